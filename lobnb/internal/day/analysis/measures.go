package analysis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/memory"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/micro"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Described is a day with the standard measures of its book.
type Described struct {
	Day      *Sampled
	Settings micro.Settings
	micro.Summary
	// Steps are the rows behind the Summary, and Rows those of the day's samples. They differ only where the
	// snapshots and the orders are in files of their own. A command holds neither.
	Steps, Rows []micro.Row
	Tally       RowTally
	Notes       []feed.Note
}

// RowTally counts what a warning about some rows needs to know.
type RowTally struct{ Rows, WithMicroprice, Inferred int }

// Add counts one more.
func (t *RowTally) Add(row micro.Row) {
	t.Rows, t.Inferred = t.Rows+1, t.Inferred+row.Inferred
	if !math.IsNaN(row.Microprice) {
		t.WithMicroprice++
	}
}

// Describe makes a pass over the day's order flow, and takes every measure.
func (d *Sampled) Describe(s micro.Settings) (*Described, error) {
	if err := s.Validate(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrBadOption, err)
	}
	if err := d.CheckSampled(); err != nil {
		return nil, err
	}
	given := s.WithDefaults()
	s.Covers = func(t time.Time) bool { return d.Covers(t) && given.Covers(t) }
	m := &Described{Day: d, Settings: s.WithDefaults()}
	into := func(rows *[]micro.Row) func(micro.Row) error {
		return func(row micro.Row) error {
			if d.Covers(row.Time) {
				*rows = append(*rows, SizedRow(row, d.Feed.NoSizes))
			}
			return nil
		}
	}
	handler, take := micro.Summarize(s, into(&m.Steps))
	notes, err := d.Run(context.Background(), d.Source, handler)
	if m.Rows = m.Steps; err == nil && d.Feed.OrdersApart {
		m.Rows = nil
		pass := source.Pass{Origin: d.Source, Settings: d.Settings.Read, View: source.QuotesAndTrades}
		err = pass.Run(context.Background(), func(string) []stream.Handler { return []stream.Handler{micro.Rows(into(&m.Rows))} })
	}
	if err != nil {
		return nil, err
	}
	for _, row := range m.Rows {
		m.Tally.Add(row)
	}
	m.Finish(take(), notes)
	return m, nil
}

// Finish takes the results of the pass. It drops what rests on the size 1 that quotes without sizes are given.
func (m *Described) Finish(s micro.Summary, notes []feed.Note) {
	m.Tally.Inferred = max(m.Tally.Inferred, s.Signs.Inferred) // A trade after the last sample is in no row.
	if m.Summary, m.Notes = s, notes; !m.Day.Feed.NoSizes {
		return
	}
	nan := math.NaN()
	blank := func(p micro.Period) micro.Period {
		p.OnOFI, p.Depth = micro.Line{Slope: nan, Intercept: nan, R2: nan}, nan
		return p
	}
	m.Whole, m.Periods = blank(s.Whole), generic.Map(s.Periods, blank)
	m.Called, m.Score = micro.Chance{Value: nan, Low: nan, High: nan}, micro.Score{MicropriceR2: nan, WeightedMidR2: nan}
	m.NextMove, m.Premiums, m.Depth = nil, nil, nil
}

// Tick returns the day's tick, or NaN if its prices show none.
func (m *Described) Tick() float64 { return cmp.Or(m.Day.Census.Tick, math.NaN()) }

// SizedRow returns a row without what it cannot show, if the quotes have no sizes.
func SizedRow(row micro.Row, noSizes bool) micro.Row {
	if noSizes {
		row.OFI, row.Microprice = math.NaN(), math.NaN()
	}
	return row
}

// MeasureFrame is lobnb.Measures.Frame.
func MeasureFrame(rows []micro.Row) dataframe.DataFrame {
	type row = micro.Row
	return dataframe.New(
		tablefile.Column("time", rows, func(r row) string { return book.FormatTime(r.Time) }),
		tablefile.Column("mid", rows, func(r row) float64 { return r.Mid }),
		tablefile.Column("ofi", rows, func(r row) float64 { return r.OFI }),
		tablefile.Column("signed_volume", rows, func(r row) float64 { return r.SignedVolume }),
		tablefile.Column("microprice", rows, func(r row) float64 { return r.Microprice }))
}

// CheckOrders returns an error unless some data shows every order.
func CheckOrders(src source.Origin, report feed.Report) error {
	if report.Detail == book.WithOrders {
		return nil
	}
	advice := "use a file of orders, such as LOBSTER's messages or Databento's MBO"
	if report.Format == "orders" {
		advice = "only trades that name their orders tell a fill from a cancel, so give a file of those (--trades, lobnb.Trades)"
	}
	return src.Wrap(fmt.Errorf("real orders need data with every order, and it has %v: %s", report.Detail, advice))
}

// RealOrders makes a pass over the day's order flow, and returns the orders that were placed within it.
func (d *Sampled) RealOrders() ([]micro.Order, error) {
	const ordersInGiB = 800_000
	if err := CheckOrders(d.Source, d.Feed); err != nil {
		return nil, err
	}
	var orders generic.Pile[micro.Order]
	_, err := d.Run(context.Background(), d.Source, micro.Orders(func(o micro.Order) error {
		if d.Covers(o.Time) {
			orders.Add(o)
		}
		return d.Source.Wrap(memory.Check(orders.Len(), memory.Most(ordersInGiB),
			"orders", `list them with "lobnb orders", or give micro.Orders to Day.Run`))
	}))
	all := orders.All()
	slices.SortStableFunc(all, func(a, b micro.Order) int { return a.Time.Compare(b.Time) })
	return all, err
}

// OrderFrame is lobnb.Measures.Orders.
func OrderFrame(orders []micro.Order) dataframe.DataFrame {
	type row = micro.Order
	return dataframe.New(
		tablefile.Column("id", orders, func(o row) string { return o.Name() }),
		tablefile.Column("time", orders, func(o row) string { return book.FormatTime(o.Time) }),
		tablefile.Column("side", orders, func(o row) string { return o.Side.String() }),
		tablefile.Column("price", orders, func(o row) float64 { return o.Price }),
		tablefile.Column("size", orders, func(o row) float64 { return o.Size }),
		tablefile.Column("ahead", orders, func(o row) float64 { return generic.Tidy(o.Ahead, o.Ahead+o.Size) }),
		tablefile.Column("filled", orders, func(o row) float64 { return generic.Tidy(o.Filled, o.Filled) }),
		tablefile.Column("lifetime", orders, func(o row) float64 { return o.Lifetime }),
		tablefile.Column("fate", orders, func(o row) string { return o.Fate.String() }),
		tablefile.Column("ticks", orders, func(o row) float64 { return o.Ticks }),
		tablefile.Column("watched", orders, func(o row) float64 { return o.Watched }),
		tablefile.Column("replaced", orders, func(o row) int { return o.Replaced }),
		tablefile.Column("older", orders, func(o row) bool { return o.Older }))
}
