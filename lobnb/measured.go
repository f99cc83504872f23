package lobnb

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
)

// MeasuredRate is the impatience rate that a day's fills show: the r under which the
// last place in every queue is worth most nearly the same. It needs no price model
// and no starting value. See docs/method/impatience.md.
type MeasuredRate struct {
	fill.Rates

	fills *Fills
}

// MeasureRate measures the impatience rate from tiny trial orders at the day's occupied
// Levels. It takes the option Horizon, which must be long beside 1/r and is 60 steps by
// default. A day that shows no rate is no error: its R is NaN, and its Reason says why.
func (d *Day) MeasureRate(options ...Option) (*MeasuredRate, error) {
	_, s, err := d.under("the measured rate", analysis.Horizon, append([]Option{Horizon(fill.RateSettings().Horizon)}, options...))
	if err != nil {
		return nil, err
	}
	fills, err := d.Fills(AtLevels(), Horizon(s.Horizon))
	if err != nil {
		return nil, err
	}
	rates, err := fill.MeasureRate(fills.Trials)
	if err != nil {
		return nil, err
	}
	return &MeasuredRate{rates, fills}, nil
}

func (m *MeasuredRate) check() error {
	return checkMade(m != nil && m.fills != nil, "MeasuredRate", "Day.MeasureRate")
}

type sideRate struct {
	side string
	fill.Rate
}

func bySide(r fill.Rates) []sideRate {
	return []sideRate{{"bid", r.Bid}, {"ask", r.Ask}, {"both", r.Both}}
}

// String gives the rate of both sides and the test of the equilibrium in words.
func (m *MeasuredRate) String() string {
	return describe(m, func() string {
		r, day := m.Both, m.fills.day
		text := fmt.Sprintf("r = %.3g (95%% interval %.3g to %.3g) from %d levels", r.R, r.Low, r.High, r.LevelsUsed)
		switch {
		case r.Reason != "":
			text = "there is no rate, because " + r.Reason
		case math.IsNaN(r.P):
			text = fmt.Sprintf("r = %.3g from %d levels, with too little data for an interval or a test", r.R, r.LevelsUsed)
		case r.P <= 0.05:
			text += fmt.Sprintf(", but the test rejects one rate for all of them (p = %.2g)", r.P)
		default:
			text += fmt.Sprintf(", and the test does not reject one rate for all of them (p = %.2g)", r.P)
		}
		return fmt.Sprintf("%s: %s. %s", day.Name(), text, advice.Basis(day.Feed.Detail, advice.FatesOf(m.fills.Trials).Least, 0, m.fills.notes))
	})
}

// Warnings says what weakens the rates, and what was doubtful in the order flow.
func (m *MeasuredRate) Warnings() []string {
	if err := m.check(); err != nil {
		return []string{err.Error()}
	}
	warnings := slices.Clone(m.Both.Warnings)
	for _, r := range bySide(m.Rates) {
		for _, warning := range r.Warnings {
			if !slices.Contains(m.Both.Warnings, warning) {
				warnings = append(warnings, fmt.Sprintf("on the %s side, %s", r.side, warning))
			}
		}
	}
	return append(warnings, m.fills.warnings...)
}

const rateColumns = "side r r_low r_high u log_u_sd p_value levels status data"

func (m *MeasuredRate) cells(r sideRate) []any {
	return []any{r.side, r.R, r.Low, r.High, r.U, r.LogUSD, r.P, r.LevelsUsed, cmp.Or(r.Reason, "ok"), m.fills.day.Feed.Detail}
}

// Frame returns a row for each side (bid, ask and both): r with the ends r_low and r_high
// of its 95% interval, the levels' utility u, the log_u_sd that is left between them, the
// p_value of one rate for all, how many levels took part, status ("ok", or why there is
// no rate), and the kind of data.
func (m *MeasuredRate) Frame() dataframe.DataFrame {
	return tabulate(m.check(), rateColumns, func(t *Table) {
		for _, r := range bySide(m.Rates) {
			t.Add(m.cells(r)...)
		}
	})
}

// ByLevel returns a row for each side and level: its trials and fills, whether it was used,
// its mean distance, its utility at the measured rate (u, u_low, u_high), and what is left
// of that when a fill gains its markout (net, net_low, net_high).
func (m *MeasuredRate) ByLevel() dataframe.DataFrame {
	return tabulate(m.check(), "side level trials fills used distance u u_low u_high net net_low net_high", func(t *Table) {
		for _, r := range bySide(m.Rates) {
			for _, l := range r.Levels {
				t.Add(r.side, l.Level, l.Trials, l.Fills, l.Used, l.Distance, l.U, l.Low, l.High, l.Net, l.NetLow, l.NetHigh)
			}
		}
	})
}

func (m *MeasuredRate) periods(period time.Duration) ([]fill.Rates, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	return fill.MeasureRateByPeriod(m.fills.Trials, period)
}

// ByPeriod measures the rate in each period of the day, such as an hour. The columns are
// from and to, and then those of Frame.
func (m *MeasuredRate) ByPeriod(period time.Duration) dataframe.DataFrame {
	periods, err := m.periods(period)
	return tabulate(err, "from to "+rateColumns, func(t *Table) {
		for _, p := range periods {
			for _, r := range bySide(p) {
				t.Add(append([]any{p.From, p.To}, m.cells(r)...)...)
			}
		}
	})
}

// Beside sets the measured rate beside the median r of some fits, such as those of
// Algorithms 1 and 2, under the columns method, r0, r_bid and r_ask.
func (m *MeasuredRate) Beside(fits ...*Fit) dataframe.DataFrame {
	unwrapped, err := unwrapFits(fits)
	return tabulate(cmp.Or(m.check(), err), "method r0 r_bid r_ask", func(t *Table) {
		t.Add("measured", nil, m.Bid.R, m.Ask.R)
		for _, f := range unwrapped {
			t.Add(f.Name, f.Settings.R0, impatience.Summarize(f.Estimates, Bid).RMedian, impatience.Summarize(f.Estimates, Ask).RMedian)
		}
	})
}

// Figure draws how unequal the levels are at each rate, and their utilities at the
// measured one, before and after the markout.
func (m *MeasuredRate) Figure() *chart.Figure {
	return draw(m, func() *chart.Figure { return figure.MeasuredRate(m.fills.day, m.Rates) })
}

// ThroughTheDay draws each side's measured rate in each period with its interval, over the r of any fits of the same day.
func (m *MeasuredRate) ThroughTheDay(period time.Duration, fits ...*Fit) *chart.Figure {
	periods, err := m.periods(period)
	unwrapped, errFits := unwrapFits(fits)
	if err := cmp.Or(err, errFits); err != nil {
		return chart.Failed(err)
	}
	return figure.MeasuredRates(m.fills.day, periods, unwrapped)
}

func (m *MeasuredRate) summary() []any {
	items := []any{m.String(), m.Frame().Drop("data")}
	if m.Both.Reason == "" && len(m.Both.Levels) > 0 {
		items = append(items, describeNetUtility(m.Both.Levels[0]))
	}
	return withWarnings(m.Warnings(), items...)
}

// describeNetUtility says how much of the best quote's utility the markout leaves.
func describeNetUtility(best fill.LevelUtility) string {
	text := fmt.Sprintf("At the best quote U is %.3g, and after the markout it is %.3g", best.U, best.Net)
	if !math.IsNaN(best.NetLow) {
		text += fmt.Sprintf(" (95%% interval %.3g to %.3g)", best.NetLow, best.NetHigh)
	}
	return text + "."
}
