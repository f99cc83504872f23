package analysis

import (
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/micro"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// Columns returns those with which both the table of samples and that of a fit begin.
func (d *Sampled) Columns() []series.Series {
	type row = impatience.Observation
	samples, rows := d.Samples, d.Observations
	return []series.Series{
		tablefile.Column("time", rows, func(o row) string { return book.FormatTime(o.Time) }),
		tablefile.Column("bid", samples, func(s book.Sample) float64 { return s.Best(book.Bid) }),
		tablefile.Column("ask", samples, func(s book.Sample) float64 { return s.Best(book.Ask) }),
		tablefile.Column("mid", rows, func(o row) float64 { return o.Mid }),
		tablefile.Column("d_bid", rows, func(o row) float64 { return o.Distance[book.Bid].D }),
		tablefile.Column("d_ask", rows, func(o row) float64 { return o.Distance[book.Ask].D }),
		tablefile.Column("mean", rows, func(o row) float64 { return o.Mean }),
		tablefile.Column("sd", rows, func(o row) float64 { return o.SD }),
		tablefile.Column("rv", rows, func(o row) float64 { return o.RV }),
		tablefile.Column("bv", rows, func(o row) float64 { return o.BV }),
	}
}

// Frame is lobnb.Day.Frame.
func (d *Sampled) Frame() dataframe.DataFrame {
	return dataframe.New(slices.Concat(d.Columns(), d.marketColumns(), d.KeptColumns)...)
}

// marketColumns returns the spread, the sizes and the volume, which no fit uses.
func (d *Sampled) marketColumns() []series.Series {
	size := func(side book.Side) func(book.Sample) float64 {
		if d.Feed.NoSizes {
			return func(book.Sample) float64 { return math.NaN() }
		}
		return func(s book.Sample) float64 { return s.Level(side, 0).Size }
	}
	bid, ask := size(book.Bid), size(book.Ask)
	spread := func(s book.Sample) float64 {
		return generic.Tidy(s.Spread(), max(math.Abs(s.Best(book.Bid)), math.Abs(s.Best(book.Ask))))
	}
	return []series.Series{
		tablefile.Column("spread", d.Samples, spread),
		tablefile.Column("bid_size", d.Samples, bid),
		tablefile.Column("ask_size", d.Samples, ask),
		tablefile.Column("imbalance", d.Samples, func(s book.Sample) float64 { return (bid(s) - ask(s)) / (bid(s) + ask(s)) }),
		tablefile.Column("volume", d.Traded, func(t source.Traded) float64 { return t.Volume }),
	}
}

// TradedSample is a sample with what traded in the step before it.
type TradedSample struct {
	book.Sample
	source.Traded
}

// Framer returns a function that makes the Frame of a pass piece by piece, from its samples in order.
func (d *Sampled) Framer(pass *source.Pass) func([]TradedSample) dataframe.DataFrame {
	window := realized.Window{Length: d.Settings.Window}
	var last book.Sample
	return func(rows []TradedSample) dataframe.DataFrame {
		piece := Sampled{Settings: d.Settings}
		piece.Feed.NoSizes = pass.NoSizes()
		piece.Samples = generic.Map(rows, func(row TradedSample) book.Sample { return row.Sample })
		piece.Traded = generic.Map(rows, func(row TradedSample) source.Traded { return row.Traded })
		observations := impatience.Observe(piece.Samples, d.Settings.Rule, 0)
		for i, r := range realized.Returns(append([]book.Sample{last}, piece.Samples...))[1:] {
			observations[i].Stats, last = window.Next(r), piece.Samples[i]
		}
		piece.setObservations(observations)
		return piece.Frame()
	}
}

// TrialFrame is lobnb.Fills.Frame.
func TrialFrame(trials []fill.Trial, s fill.Settings) dataframe.DataFrame {
	type row = fill.Trial
	number := func(name string, value func(row) float64) series.Series { return tablefile.Column(name, trials, value) }
	columns := []series.Series{
		tablefile.Column("time", trials, func(t row) string { return book.FormatTime(t.Time) }),
		tablefile.Column("side", trials, func(t row) string { return t.Side.String() }),
		tablefile.Column("ticks", trials, func(t row) int { return t.Ticks }),
		number("price", func(t row) float64 { return t.Price }),
		number("distance", func(t row) float64 { return t.Distance }),
		number("ahead", func(t row) float64 { return t.Ahead }),
		number("wait", func(t row) float64 { return t.Wait }),
		number("touch", func(t row) float64 { return t.Touch }),
		number("markout", func(t row) float64 { return t.Markout }),
		tablefile.Column("censored", trials, func(t row) bool { return t.Censored }),
		number("watched", func(t row) float64 { return t.Watched }),
		number("earliest", func(t row) float64 { return t.Earliest }),
		number("latest", func(t row) float64 { return t.Latest }),
		tablefile.Column("data", trials, func(t row) string { return t.Detail.String() }),
	}
	if s.Size > 0 {
		columns = append(columns, number("filled", func(t row) float64 { return t.Filled }))
	}
	if s.AtLevels {
		columns = append(columns, tablefile.Column("level", trials, func(t row) int { return t.Behind }))
	}
	return dataframe.New(columns...)
}

// TradeFrame is lobnb.Tape.Frame.
func TradeFrame(trades []micro.Trade) dataframe.DataFrame {
	type row = micro.Trade
	return dataframe.New(
		tablefile.Column("time", trades, func(t row) string { return book.FormatTime(t.Time) }),
		tablefile.Column("price", trades, func(t row) float64 { return t.Price }),
		tablefile.Column("size", trades, func(t row) float64 { return t.Size }),
		tablefile.Column("side", trades, func(t row) string { return Aggressor(t.Event) }),
		tablefile.Column("kind", trades, func(t row) string {
			switch {
			case t.Detail == book.WithVolume:
				return "volume"
			case t.Hidden:
				return "hidden"
			}
			return "trade"
		}),
		tablefile.Column("bid", trades, func(t row) float64 { return t.Bid }),
		tablefile.Column("ask", trades, func(t row) float64 { return t.Ask }))
}
