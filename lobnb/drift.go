package lobnb

import (
	"cmp"
	"sync"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Drift is what the book says of the mid's next move, at each sample of a day. See docs/method/drift.md.
type Drift struct {
	// Forecasts has one for each sample, from earlier data alone.
	Forecasts []drift.Forecast
	// Skill scores the forecasts ten times in each horizon, and not only at the
	// samples. For a day that Between has cut, it is that of the whole day.
	Skill drift.Skill

	day       *analysis.Sampled
	byHorizon func() (analysis.Learnt, error)
}

// Drift forecasts the mid's change from the book, and learns as the day goes. It takes the options
// Horizon or HorizonDuration, one step by default, and LearnFrom. The quotes must have sizes.
// Where the book has had no skill the drift is 0, and before enough is learnt it is NaN.
func (d *Day) Drift(options ...Option) (*Drift, error) {
	horizon, earlier, err := d.orEmpty().DriftHorizon(unwrap(options))
	if err := cmp.Or(d.check(), err); err != nil {
		return nil, err
	}
	learnt, err := d.data.LearnDrift(earlier, horizon)
	if err != nil {
		return nil, err
	}
	byHorizon := sync.OnceValues(func() (analysis.Learnt, error) { return d.data.LearnDrift(earlier, analysis.SkillHorizons...) })
	return &Drift{learnt.Forecasts, learnt.Skills[0], d.data, byHorizon}, nil
}

// BookDrift puts the book's Drift over one step in the place of the rolling mean, for every fit, the
// smile, Waits and Forecasts. It is 0 until enough has been learnt, which earlier days of the
// same instrument hasten. What a book knows is soon spent, so a longer horizon gets that one move only.
func BookDrift(earlier ...*Day) Option { return bookDrift(true, earlier...) }

func bookDrift(on bool, earlier ...*Day) Option {
	days, err := unwrapDays(earlier)
	return checkedOption("BookDrift", analysis.Reading, func(s *settings) error {
		s.BookDrift, s.DriftFrom, s.NoDrift = on, days, s.NoDrift && !on
		return err
	})
}

func (d *Drift) check() error {
	return checkMade(d != nil && d.day != nil && len(d.Forecasts) == len(d.day.Samples) && d.Skill.Horizon > 0, "Drift", "Day.Drift")
}

// String says how much skill the drift has had.
func (d *Drift) String() string {
	return describe(d, func() string { return d.day.Whole().Name() + ": " + advice.Skill(d.Skill) })
}

// Warnings says what is implausible in the data, and whether it was too short for a forecast.
func (d *Drift) Warnings() []string {
	if err := d.check(); err != nil {
		return []string{err.Error()}
	}
	return advice.OnDrift(d.day, d.Skill)
}

func (d *Drift) summary() []any { return withWarnings(d.Warnings(), d.String()) }

func (d *Drift) rows() []analysis.DriftRow {
	rows := make([]analysis.DriftRow, len(d.Forecasts))
	for i, s := range d.day.Samples {
		rows[i] = analysis.DriftRow{Time: s.Time, Mid: s.Mid(), Forecast: d.Forecasts[i]}
	}
	return rows
}

// Frame returns a row for each sample, with the columns time, mid, drift and sd. The drift is
// the expected change of the mid, and sd the spread of the change around it.
func (d *Drift) Frame() dataframe.DataFrame {
	if err := d.check(); err != nil {
		return tablefile.Failed(err)
	}
	return analysis.DriftFrame(d.rows())
}

func (d *Drift) skills() ([]drift.Skill, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	learnt, err := d.byHorizon()
	return learnt.Skills, err
}

// ByHorizon learns the drift over nine horizons, from 0.1 s to ten minutes, and returns a row for each:
// the horizon in steps and in seconds, r2 out of sample with the ends r2_low and r2_high of its 95%
// interval, the same for past returns alone (r2_past), the weight that the record gives to
// the forecast at the end, and how many periods of that length were scored.
func (d *Drift) ByHorizon() dataframe.DataFrame {
	skills, err := d.skills()
	if err != nil {
		return tablefile.Failed(err)
	}
	return analysis.SkillFrame(skills, d.day.Step())
}

// Figure draws ByHorizon, which shows how long the book's knowledge lasts.
func (d *Drift) Figure() *chart.Figure {
	skills, err := d.skills()
	if err != nil {
		return chart.Failed(err)
	}
	return figure.Skill(d.day.Whole(), skills, advice.Reach(skills))
}

// ThroughTheDay draws the drift at each sample, between its standard deviations.
func (d *Drift) ThroughTheDay() *chart.Figure {
	return draw(d, func() *chart.Figure { return figure.Drift(d.day, d.Forecasts, d.Skill.Horizon) })
}
