// Package lobnb reads price dynamics off a limit order book, after Langnau and
// Punchev (2011), Stochastic Price Dynamics Implied By the Limit Order Book.
//
// It is what a notebook imports. Open a file as a Day, fit it, and Show the
// result:
//
//	day := lobnb.Must(lobnb.Open("20100820.csv"))
//	fit := lobnb.Must(day.FitGBM(lobnb.Steps(2)))
//	lobnb.Show(fit.Frame(), fit.RateAgainstDistance(lobnb.Ask))
//
// Results come as gota dataframes and as figures. The numbers behind them are in
// the packages book, realized, gbm, kou and impatience, which work on slices.
// The unit of time is one sampling step, 30 seconds unless Step says otherwise.
package lobnb

import "github.com/go-lob/lobnb/lobnb/book"

// The two sides of a book: the buyers' and the sellers'.
const (
	Bid = book.Bid
	Ask = book.Ask
)

var sides = [2]book.Side{Bid, Ask}
