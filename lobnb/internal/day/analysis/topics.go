package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/micro"
)

// need is the data that a measure needs.
type need struct {
	sizes  bool
	detail book.Detail
	enough string // what is missing if the data is of the right kind, and there is still no value
}

var (
	needsQuotes    = need{enough: "a book that stands for some time"}
	needsSteps     = need{enough: fmt.Sprintf("%d steps without a gap, in which the mid moves", micro.FewestSteps)}
	needsOFI       = need{sizes: true, enough: needsSteps.enough}
	needsVolume    = need{detail: book.WithVolume, enough: needsSteps.enough + " and there are trades with prices"}
	needsTrades    = need{detail: book.WithTrades, enough: "trades that met a quote"}
	needsLaterMid  = need{detail: book.WithTrades, enough: "trades with no gap for the horizon after them"}
	needsOwnSides  = need{detail: book.WithTrades, enough: "trades whose side the data gives"}
	needsSigns     = need{detail: book.WithTrades, enough: fmt.Sprintf("more than %d trades, on both sides", micro.FewestSteps)}
	needsMoves     = need{sizes: true, enough: "moves of the mid, after best queues of unequal size"}
	needsHistory   = need{sizes: true, enough: fmt.Sprintf("%d moves of the mid to learn from, and then %d steps with further moves", micro.WarmUp, micro.FewestSteps)}
	needsSizes     = need{sizes: true, enough: "a sample"}
	needsReturns   = need{enough: fmt.Sprintf("%d returns of a positive mid", micro.FewestSteps)}
	needsOrders    = need{detail: book.WithOrders, enough: "orders that were placed beside a usable quote"}
	needsLifetimes = need{detail: book.WithOrders, enough: "half the orders to be seen to end"}
)

// whyNone says why a measure with some need has no value.
func (m *Described) whyNone(n need) string {
	switch report := m.Day.Feed; {
	case n.sizes && report.NoSizes:
		return "needs quotes with sizes, and these have none"
	case report.Detail < n.detail:
		kinds := map[book.Detail]string{book.WithVolume: "trades or volume", book.WithTrades: "single trades", book.WithOrders: "every order"}
		return fmt.Sprintf("needs %s, and the data has %v", kinds[n.detail], report.Detail)
	}
	return "needs " + n.enough
}

// SummaryFrame is lobnb.Measures.Overview.
func (m *Described) SummaryFrame() dataframe.DataFrame {
	const price, perSize = "price", "price per unit of size"
	var rows [][]any
	add := func(name string, value float64, unit string, n need) {
		note := ""
		if math.IsNaN(value) {
			note = m.whyNone(n)
		}
		rows = append(rows, []any{name, value, unit, note})
	}
	whole, memory := m.Whole, m.SignMemory()
	add("ofi_r2", whole.OnOFI.R2, "share", needsOFI)
	add("ofi_slope", whole.OnOFI.Slope, perSize, needsOFI)
	add("volume_r2", whole.OnVolume.R2, "share", needsVolume)
	add("kyle_lambda", whole.OnVolume.Slope, perSize, needsVolume)
	add("tick", m.Tick(), price, needsQuotes)
	add("quoted_spread", whole.Quoted, price, needsQuotes)
	add("effective_spread", whole.Effective.Mean, price, needsTrades)
	add("effective_spread_per_trade", whole.Effective.PerTrade, price, needsTrades)
	add("realised_spread", whole.Realised.Mean, price, needsLaterMid)
	add("realised_spread_per_trade", whole.Realised.PerTrade, price, needsLaterMid)
	add("lee_ready_error", m.Signs.LeeReadyError, "share", needsOwnSides)
	add("sign_autocorrelation", memory.Trades, "correlation", needsSigns)
	add("order_sign_autocorrelation", memory.Orders, "correlation", needsSigns)
	add("next_move_called", m.Called.Value, "share", needsMoves)
	add("microprice_r2", m.Score.MicropriceR2, "share", needsHistory)
	add("weighted_mid_r2", m.Score.WeightedMidR2, "share", needsHistory)
	add("best_depth", whole.Depth, "size", needsSizes)
	add("volatility_1s", m.VolatilityAt(time.Second), "log price per step", needsReturns)
	add("volatility_1min", m.VolatilityAt(time.Minute), "log price per step", needsReturns)
	add("cancelled_share", m.Orders.Cancelled, "share", needsOrders)
	add("median_lifetime", m.Orders.Median, "steps", needsLifetimes)
	return tablefile.FromRows([]string{"measure", "value", "unit", "note"}, rows...)
}

// topic is one table of the measures.
type topic struct {
	name, columns string
	need          need
	rows          func(*Described) [][]any // which are none if it has nothing to show
}

var topics = []topic{
	{"impact", "time steps ofi_slope ofi_r2 kyle_lambda volume_r2 best_depth", needsOFI, func(m *Described) [][]any {
		if math.IsNaN(m.Whole.OnOFI.R2) && math.IsNaN(m.Whole.OnVolume.R2) {
			return nil
		}
		return generic.Map(m.Periods, func(p micro.Period) []any {
			return []any{p.From, max(p.OnOFI.Steps, p.OnVolume.Steps), p.OnOFI.Slope, p.OnOFI.R2, p.OnVolume.Slope, p.OnVolume.R2, p.Depth}
		})
	}},
	{"spreads", "time quoted trades effective effective_per_trade realised realised_per_trade", needsQuotes, func(m *Described) [][]any {
		return generic.Map(m.Periods, func(p micro.Period) []any {
			return []any{p.From, p.Quoted, p.Effective.Trades, p.Effective.Mean, p.Effective.PerTrade, p.Realised.Mean, p.Realised.PerTrade}
		})
	}},
	{"signs", "lag trades orders", needsSigns, func(m *Described) [][]any {
		if math.IsNaN(m.SignMemory().Trades) {
			return nil
		}
		return generic.Map(m.Signs.Memory, func(s micro.SignMemory) []any { return []any{s.Lag, s.Trades, s.Orders} })
	}},
	{"next-move", "imbalance books up up_low up_high", needsMoves, func(m *Described) [][]any {
		return generic.Map(m.NextMove, func(n micro.NextMove) []any { return []any{n.Imbalance, n.Up.Books, n.Up.Value, n.Up.Low, n.Up.High} })
	}},
	{"microprice", "spread imbalance books premium", needsHistory, func(m *Described) [][]any {
		return generic.Map(m.Premiums, func(p micro.Premium) []any { return []any{p.Spread, p.Imbalance, p.Books, p.Value} })
	}},
	{"depth", "side behind at_tick at_level level_ticks", needsSizes, func(m *Described) [][]any {
		return generic.Map(m.Depth, func(d micro.Depth) []any { return []any{d.Side, d.Behind, d.AtTick, d.AtLevel, d.LevelTicks} })
	}},
	{"volatility", "seconds returns volatility", needsReturns, func(m *Described) [][]any {
		known := slices.DeleteFunc(slices.Clone(m.Signature), func(v micro.Volatility) bool { return math.IsNaN(v.PerStep) })
		return generic.Map(known, func(v micro.Volatility) []any { return []any{v.Interval.Seconds(), v.Returns, v.PerStep} })
	}},
	{"lifetimes", "ticks orders filled cancelled open median_lifetime", needsOrders, func(m *Described) [][]any {
		return generic.Map(m.Lifetimes, func(l micro.Lifetimes) []any {
			return []any{DistanceClass(l), l.Orders, l.Filled, l.Cancelled, l.Open, l.Median}
		})
	}},
}

// Topics returns the names of the tables of measures.
func Topics() []string { return generic.Map(topics, func(t topic) string { return t.name }) }

// CheckTopic returns an error unless a name is one of the Topics.
func CheckTopic(name string) error {
	if slices.Contains(Topics(), name) {
		return nil
	}
	return fmt.Errorf("the measures have no topic %q; choose from %s", name, strings.Join(Topics(), ", "))
}

// Lacks is lobnb.Measures.Lacks.
func (m *Described) Lacks(name string) error {
	i := slices.Index(Topics(), name)
	if i < 0 || len(topics[i].rows(m)) > 0 {
		return CheckTopic(name)
	}
	return m.Day.Source.Wrap(fmt.Errorf("the topic %q %s", name, m.whyNone(topics[i].need)))
}

// Table is lobnb.Measures.Table.
func (m *Described) Table(name string) dataframe.DataFrame {
	if err := m.Lacks(name); err != nil {
		return tablefile.Failed(err)
	}
	t := topics[slices.Index(Topics(), name)]
	return tablefile.FromRows(strings.Fields(t.columns), t.rows(m)...)
}

// DistanceClass names the distances of some orders, in ticks behind the best quote.
func DistanceClass(l micro.Lifetimes) string {
	switch {
	case l.To < 0:
		return "inside"
	case math.IsInf(l.To, 1):
		return fmt.Sprintf("%v up", l.From)
	case l.From == l.To:
		return fmt.Sprint(l.From)
	}
	return fmt.Sprintf("%v to %v", l.From, l.To)
}
