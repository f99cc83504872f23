package lobnb

import (
	"cmp"
	"slices"
	"sync"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Fills is what became of trial orders through a day. A trial order joins the back
// of a queue, changes nothing in the market, and is never cancelled. Only price-time
// priority is modelled. See docs/method/fills.md.
type Fills struct {
	// Trials are in order of time, side and distance.
	Trials []fill.Trial

	day      *analysis.Sampled
	settings fill.Settings
	notes    []feed.Note
	warnings []string
	models   func() *kou.Estimate // of the day's returns, or nil if they cannot be fitted
}

// Fills places trial orders on both sides at each sample time. It takes the
// options Ticks or AtLevels, Size and Horizon.
func (d *Day) Fills(options ...Option) (*Fills, error) {
	day := d.orEmpty()
	settings, err := day.TrialSettings(unwrap(options))
	if err := cmp.Or(d.check(), err); err != nil {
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
	return &Fills{trials, day, settings, notes, advice.OnFlow(day, notes), models}, nil
}

// CheckFills tests the rules of trial orders on the day's real orders, as fill.Check
// does: a trial order just ahead of a real one must fill exactly when that first trades.
// It needs data with every order.
func (d *Day) CheckFills() (fill.Agreement, error) {
	if err := cmp.Or(d.check(), d.orEmpty().CheckWhole("CheckFills")); err != nil {
		return fill.Agreement{}, err
	}
	return fill.Check(d.data.Flow(), d.data.Settings.Read.Sampling.Hours)
}

func (f *Fills) check() error {
	return checkMade(f != nil && f.day != nil && len(f.Trials) > 0, "Fills", "Day.Fills")
}

// String counts the orders, and says what kind of data they rest on.
func (f *Fills) String() string {
	return describe(f, func() string { return advice.FatesOf(f.Trials).Describe(f.day, f.settings, f.notes) })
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
	return analysis.TrialFrame(f.Trials, f.settings)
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
