package lobnb

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Fills is what became of trial orders through a day. A trial order joins the back
// of a queue, changes nothing in the market, and is never cancelled. Only price-time
// priority is modelled. See docs/fills.md.
type Fills struct {
	// Trials are in order of time, side and distance.
	Trials []fill.Trial

	day      *analysis.Sampled
	settings fill.Settings
	basis    string
	warnings []string
	models   func() *kou.Estimate // of the day's returns, or nil if they cannot be fitted
}

// Fills places trial orders on both sides at each sample time. It takes the
// options Ticks or AtLevels, Size and Horizon.
func (d *Day) Fills(options ...Option) (*Fills, error) {
	day, s, err := d.under("the trial orders", analysis.Ladder|analysis.Size|analysis.Horizon, options)
	if err != nil {
		return nil, err
	}
	settings, err := day.TrialSettings(s)
	if err != nil {
		return nil, err
	}
	trials, notes, err := day.Trials(settings)
	if err != nil {
		return nil, err
	}
	models := sync.OnceValue(func() *kou.Estimate {
		fit, err := d.FitReturns()
		if err != nil {
			return nil
		}
		return &fit.Estimate
	})
	least := day.Feed.Detail
	for _, t := range trials {
		least = min(least, t.Detail)
	}
	basis := advice.Basis(day.Feed.Detail, least, settings.Size, slices.Concat(day.Feed.Notes, notes))
	return &Fills{trials, day, settings, basis, advice.OnFlow(day, notes), models}, nil
}

// CheckFills tests the rules of trial orders on the day's real orders, as fill.Check
// does: a trial order just ahead of a real one must fill exactly when that first trades.
// It needs data with every order.
func (d *Day) CheckFills() (fill.Agreement, error) {
	if err := cmp.Or(d.check(), d.orEmpty().CheckWhole("CheckFills")); err != nil {
		return fill.Agreement{}, err
	}
	return fill.Check(d.data.Flow(new([]feed.Note)), d.data.Settings.Read.Sampling.Hours)
}

func (f *Fills) check() error {
	return checkMade(f != nil && f.day != nil && len(f.Trials) > 0, "Fills", "Day.Fills")
}

// String counts the orders, and says what kind of data they rest on.
func (f *Fills) String() string {
	return describe(f, func() string {
		filled := generic.Count(f.Trials, func(t fill.Trial) bool { return !math.IsNaN(t.Wait) })
		censored := generic.Count(f.Trials, func(t fill.Trial) bool { return t.Censored })
		return fmt.Sprintf("%s: of %d trial orders, %d filled within %.4g steps, %d did not, and %d were cut off by a gap or the close. %s",
			f.day.Name(), len(f.Trials), filled, f.settings.Horizon, len(f.Trials)-filled-censored, censored, f.basis)
	})
}

// Warnings says what was doubtful in the order flow.
func (f *Fills) Warnings() []string {
	if err := f.check(); err != nil {
		return []string{err.Error()}
	}
	return slices.Clone(f.warnings)
}

// Frame returns one row for each trial order, with the columns time, side, ticks,
// price, distance, ahead, wait, touch, markout, censored, watched, earliest, latest
// and data. Size adds filled, and AtLevels adds level. Times are in steps. An order
// without a wait is a miss only if it is not censored.
func (f *Fills) Frame() dataframe.DataFrame {
	if err := f.check(); err != nil {
		return tablefile.Failed(err)
	}
	type row = fill.Trial
	number := func(name string, value func(row) float64) series.Series {
		return tablefile.Column(name, f.Trials, value)
	}
	columns := []series.Series{
		tablefile.Column("time", f.Trials, func(t row) string { return book.FormatTime(t.Time) }),
		tablefile.Column("side", f.Trials, func(t row) string { return t.Side.String() }),
		series.New(f.ticksBehind(), series.Int, "ticks"),
		number("price", func(t row) float64 { return t.Price }),
		number("distance", func(t row) float64 { return t.Distance }),
		number("ahead", func(t row) float64 { return t.Ahead }),
		number("wait", func(t row) float64 { return t.Wait }),
		number("touch", func(t row) float64 { return t.Touch }),
		number("markout", func(t row) float64 { return t.Markout }),
		tablefile.Column("censored", f.Trials, func(t row) bool { return t.Censored }),
		number("watched", func(t row) float64 { return t.Watched }),
		number("earliest", func(t row) float64 { return t.Earliest }),
		number("latest", func(t row) float64 { return t.Latest }),
		tablefile.Column("data", f.Trials, func(t row) string { return t.Detail.String() }),
	}
	if f.settings.Size > 0 {
		columns = append(columns, number("filled", func(t row) float64 { return t.Filled }))
	}
	if f.settings.AtLevels {
		columns = append(columns, tablefile.Column("level", f.Trials, func(t row) int { return t.Behind }))
	}
	return dataframe.New(columns...)
}

// ticksBehind counts ticks for orders at levels too, from the order at the best quote that comes before them.
func (f *Fills) ticksBehind() (ticks []int) {
	best := f.Trials[0].Price
	for _, t := range f.Trials {
		if t.Behind == 0 {
			best = t.Price
		}
		ticks = append(ticks, int(math.Round(math.Abs(t.Price-best)/f.settings.Tick)))
	}
	return ticks
}

// place is the name of the column that says where in the book the orders were.
func (f *Fills) place() string {
	if f != nil && f.settings.AtLevels {
		return "level"
	}
	return "ticks"
}

func (f *Fills) curves() ([]analysis.FillCurve, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	return analysis.FillCurves(f.Trials, f.settings.Horizon, f.models())
}

// Chances returns, for both sides together, one row for each of the ticks (or each
// level) and each of eight times within the horizon. The columns are ticks, within
// (in steps), the mean distance, and the chance of a fill with the ends of its 95%
// interval (fill, fill_low, fill_high). fill_least and fill_most are its bounds where the data
// lacks order ids. touch is the measured chance of a touch, and touch_gbm and touch_kou
// are those of FitReturns' models. markout is the mean of all fills at that place.
func (f *Fills) Chances() dataframe.DataFrame {
	const columns = " within distance fill fill_low fill_high fill_least fill_most touch touch_gbm touch_kou markout"
	curves, err := f.curves()
	return tabulate(err, f.place()+columns, func(t *Table) {
		for _, curve := range curves {
			for i, c := range curve.Chances {
				t.Add(curve.Behind, c.Time, curve.Distance, c.Fill.Value, c.Fill.Low, c.Fill.High, c.Least, c.Most,
					c.Touch.Value, curve.GBM[i], curve.Kou[i], curve.Markout.Value)
			}
		}
	})
}

// Figure draws the chance of a fill against time, and against distance beside the chances of a touch.
func (f *Fills) Figure() *chart.Figure {
	curves, err := f.curves()
	if err != nil {
		return chart.Failed(err)
	}
	return figure.Fills(f.day, f.settings, curves)
}

func (f *Fills) summary() []any {
	atHorizon := f.Chances().Filter(dataframe.F{Colname: "within", Comparator: series.Eq, Comparando: f.settings.Horizon})
	return withWarnings(f.warnings, f.String(), atHorizon)
}
