// Package micro has the standard measures of a market's microstructure: order-flow imbalance,
// price impact, spreads, the signs of trades, the microprice, depth, the volatility signature and
// the lives of real orders.
//
// Each is a handler of package stream, so any number of them share one pass. A handler sees only
// the past and keeps bounded state. No measure spans a gap, or time outside the hours.
// See docs/method/measures.md.
package micro
