package analysis

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/filename"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// WholeBook is the option of a pass in which orders may cross to any depth.
var WholeBook = NewOption("the whole book", Reading, func(s *Settings) error { s.Read.Feed.WholeBook = true; return nil })

// Trade makes a further pass for a handler that trades. It returns the notes of that pass which bear on fills.
func (d *Sampled) Trade(h stream.Handler, wholeBook bool) ([]feed.Note, error) {
	if err := d.CheckSampled(); err != nil {
		return nil, err
	}
	pass := *d
	pass.Settings.Read.Feed.WholeBook = wholeBook
	return pass.FollowQueues(h)
}

// Within returns the part of some hours that lies in the period to which the day was cut.
func (d *Sampled) Within(hours book.Hours) (book.Hours, error) {
	if d.cut == nil {
		return hours, nil
	}
	both, overlap := hours.Intersect(d.cut.hours)
	if !overlap {
		return nil, fmt.Errorf("the hours %v lie outside this period, %v", hours, d.cut.hours)
	}
	return d.cut.whole.Within(both)
}

// ReadOrders returns the strategy that sends the orders of a file, and what had to be guessed in reading it.
func ReadOrders(path string, o feed.Options) (_ backtest.Script, _ []feed.Note, err error) {
	file := os.Stdin
	if path = tilde.Expand(path); path != "-" {
		if file, err = os.Open(path); os.IsNotExist(err) {
			return backtest.Script{}, nil, filename.Missing(path, "")
		} else if err != nil {
			return backtest.Script{}, nil, err
		}
		defer func() { _ = file.Close() }() // it was only read
	}
	blotter, err := feed.ReadBlotter(file, path, o)
	return backtest.Script{Zoned: blotter.Zoned, Orders: generic.Map(blotter.Orders, func(o feed.OwnOrder) backtest.Scripted {
		kind := backtest.Limit
		for kind < backtest.FillOrKill && kind.String() != o.Kind {
			kind++
		}
		return backtest.Scripted{ID: o.ID, Time: o.Time, Cancel: o.Cancel, Request: backtest.Request{Side: o.Side, Price: o.Price, Size: o.Size, Kind: kind}}
	})}, blotter.Notes, err
}

// Verb returns "buy" or "sell" for the side of an order.
func Verb(side book.Side) string { return [...]string{"buy", "sell"}[side] }

// OutcomeFrame returns a row for each order of a backtest, with its waits in steps.
func OutcomeFrame(orders []backtest.Outcome, step time.Duration, markouts []time.Duration) dataframe.DataFrame {
	type row = backtest.Outcome
	number := func(name string, cell func(row) float64) series.Series { return tablefile.Column(name, orders, cell) }
	text := func(name string, cell func(row) string) series.Series { return tablefile.Column(name, orders, cell) }
	id := tablefile.Column("id", orders, func(o row) int { return o.ID })
	if slices.ContainsFunc(orders, func(o row) bool { return o.Label != "" && o.Label != strconv.Itoa(o.ID) }) {
		id = text("id", func(o row) string { return cmp.Or(o.Label, strconv.Itoa(o.ID)) })
	}
	columns := []series.Series{
		id,
		text("side", func(o row) string { return Verb(o.Side) }),
		number("price", func(o row) float64 { return o.Price }),
		number("size", func(o row) float64 { return o.Size }),
		number("filled", func(o row) float64 { return o.Filled }),
		number("wait", func(o row) float64 {
			if o.Status != backtest.Filled {
				return math.NaN()
			}
			return float64(o.Done.Sub(o.Sent)) / float64(step)
		}),
		number("average_price", func(o row) float64 { return o.AveragePrice }),
		number("cost", func(o row) float64 { return o.Cost }),
		text("time", func(o row) string { return book.FormatTime(o.Sent) }),
		text("kind", func(o row) string { return o.Kind.String() }),
		text("status", func(o row) string { return o.Status.String() }),
		text("done", func(o row) string { return book.FormatTime(o.Done) }),
		number("mid", func(o row) float64 { return o.Mid }),
		number("ahead", func(o row) float64 { return o.Ahead }),
		number("passive_share", func(o row) float64 { return o.PassiveShare }),
		number("fees", func(o row) float64 { return o.Fees }),
		number("vwap", func(o row) float64 { return o.VWAP }),
		number("cost_vwap", func(o row) float64 { return o.CostVWAP }),
		number("volume_share", func(o row) float64 { return o.VolumeShare }),
		number("depth_share", func(o row) float64 { return o.DepthShare }),
	}
	for k, after := range markouts {
		columns = append(columns, number("markout_"+inWholeUnits(after), func(o row) float64 { return o.Markouts[k] }))
	}
	return dataframe.New(columns...)
}

// inWholeUnits writes a duration in the largest unit that it is a whole number of, so that it can end a column's name.
func inWholeUnits(d time.Duration) string {
	names := []string{"h", "m", "s", "ms", "us", "ns"}
	units := []time.Duration{time.Hour, time.Minute, time.Second, time.Millisecond, time.Microsecond, 1}
	i := slices.IndexFunc(units, func(unit time.Duration) bool { return d%unit == 0 })
	return fmt.Sprint(int64(d/units[i]), names[i])
}

// RuleFrame returns a row for each rule of a comparison.
func RuleFrame(c backtest.Comparison) dataframe.DataFrame {
	names := []string{
		"rule", "orders", "cost", "cost_low", "cost_high", "cost_sd", "passive_share", "cost_ticks", "saving", "saving_low", "saving_high",
		"cost_latest", "cost_latest_low", "cost_latest_high", "cost_latest_ticks", "volume_share", "depth_share",
	}
	return tablefile.FromRows(names, generic.Map(c.Rules, func(r backtest.Score) []any {
		return []any{
			r.Rule, len(c.Parents), r.Cost.Value, r.Cost.Low, r.Cost.High, r.SD, r.PassiveShare, r.Ticks, r.Saving.Value, r.Saving.Low, r.Saving.High,
			r.Latest.Value, r.Latest.Low, r.Latest.High, r.LatestTicks, c.VolumeShare, c.DepthShare,
		}
	})...)
}

// ParentFrame returns a row for each parent order of a comparison and each rule.
func ParentFrame(c backtest.Comparison) dataframe.DataFrame {
	n := len(c.Rules)
	rows := generic.Range(0, n*len(c.Parents))
	parent := func(i int) *backtest.Worked { return &c.Parents[i/n] }
	return dataframe.New(
		tablefile.Column("time", rows, func(i int) string { return book.FormatTime(parent(i).Time) }),
		tablefile.Column("side", rows, func(i int) string { return Verb(parent(i).Side) }),
		tablefile.Column("rule", rows, func(i int) string { return c.Rules[i%n].Rule }),
		tablefile.Column("mid", rows, func(i int) float64 { return generic.Tidy(parent(i).Mid, parent(i).Mid) }),
		tablefile.Column("tick", rows, func(i int) float64 { return parent(i).Tick }),
		tablefile.Column("cost", rows, func(i int) float64 { return parent(i).ByRule[i%n].Cost }),
		tablefile.Column("cost_latest", rows, func(i int) float64 { return parent(i).ByRule[i%n].Latest }),
		tablefile.Column("passive_share", rows, func(i int) float64 { return parent(i).ByRule[i%n].PassiveShare }),
		tablefile.Column("unfilled_share", rows, func(i int) float64 { return parent(i).ByRule[i%n].Unfilled }),
		tablefile.Column("volume_share", rows, func(i int) float64 { return parent(i).VolumeShare }),
		tablefile.Column("depth_share", rows, func(i int) float64 { return parent(i).DepthShare }),
	)
}
