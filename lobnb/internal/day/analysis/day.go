// Package analysis holds a sampled day, its settings and its fits, in the form that figures,
// advice and studies work on. Package lobnb wraps them for users, and checks what those pass.
package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
)

// Sides are the two sides of a book, in the order of every table.
var Sides = [2]book.Side{book.Bid, book.Ask}

// Sampled is the sampled book of one instrument, for a day or more. It never changes once it is made.
type Sampled struct {
	Source   source.Origin
	Settings Settings
	source.Reading
	Observations []impatience.Observation
	// KeptColumns are those of the Reading as series. KeptNotes say which were renamed.
	KeptColumns []series.Series
	KeptNotes   []feed.Note
	// LaterWarnings are about the samples that the Reading does not hold, by the number of their check.
	LaterWarnings map[int]string

	// plainGBM is the GBM fit under the day's own settings. The warnings need it, and so do most users.
	plainGBM func() ([]impatience.Estimate, error)
	answers  *answers
	cut      *cut // nil for a whole day
}

// Plan adds to the pass that opens a day, so that a command needs no other. It is given
// the day, which has only its source and its settings until that pass has ended.
type Plan func(*Sampled) (source.Plan, error)

// During returns the option that gives Open a plan.
func During(plan Plan) Option {
	return NewOption("a plan", Keep, func(s *Settings) error { s.Plan = plan; return nil })
}

// Locate checks the options, which may be those of reading and some more, and then finds what a name stands for.
func Locate(caller string, more Kind, name string, options []Option) (source.Origin, Settings, error) {
	s, err := Defaults().With(caller, Reading|Series|more, options)
	if err != nil {
		return source.Origin{}, s, err
	}
	src, err := source.LocateSeries(append([]string{name}, s.Also...)...)
	return src, s, err
}

// Open reads and samples a source. Without a plan, the day may read it again for later questions.
func Open(src source.Origin, s Settings) (_ *Sampled, err error) {
	ctx, planner := cmp.Or(s.Context, context.Background()), s.Plan
	s.Context, s.Plan = nil, nil
	d := &Sampled{Source: src, Settings: s, answers: new(answers)}
	var plan source.Plan
	if planner == nil {
		d.Source = src.Pinned(s.Read.Feed)
	} else if plan, err = planner(d); err != nil {
		return nil, err
	}
	if err := d.read(ctx, plan); err != nil {
		return nil, err
	}
	// Beside the trial orders of a folder's orders, the samples are still those of its snapshots.
	if d.Feed.OrdersApart && d.answers.trials != nil {
		notes := d.Feed.Notes
		if err := d.read(ctx, source.Plan{View: source.Quotes}); err != nil {
			return nil, err
		}
		d.Feed.Notes = slices.Concat(d.Feed.Notes, slices.DeleteFunc(notes, func(n feed.Note) bool { return slices.Contains(d.Feed.Notes, n) }))
	}
	d.observe()
	return d, nil
}

func (d *Sampled) read(ctx context.Context, plan source.Plan) (err error) {
	var drifts []float64
	if plan.Keep = d.Settings.Keep; d.Settings.BookDrift {
		if plan, err = withBookDrift(ctx, d.Settings, plan, &drifts); err != nil {
			return err
		}
	}
	d.Reading, err = d.Source.Read(ctx, d.Settings.Read, plan)
	d.Drifts = drifts
	return cmp.Or(err, d.checkFollows(d.Settings.DriftFrom))
}

// Observe makes a day of samples that have been read.
func Observe(src source.Origin, s Settings, r source.Reading) *Sampled {
	d := &Sampled{Source: src, Settings: s, Reading: r, answers: new(answers)}
	d.observe()
	return d
}

func (d *Sampled) observe() {
	d.setObservations(impatience.Observe(d.Samples, d.Settings.Rule, d.Settings.Window))
	d.nameKept()
}

func (d *Sampled) setObservations(observations []impatience.Observation) {
	if d.Observations = observations; d.Settings.NoDrift {
		d.Observations = impatience.WithoutDrift(observations)
	} else if d.Settings.BookDrift {
		d.Observations = d.underBookDrift(observations)
	}
	d.plainGBM = sync.OnceValues(func() ([]impatience.Estimate, error) { return impatience.FitGBM(d.Observations, d.Settings.Fit) })
}

// WithSamples returns the day with other samples, whose rolling window starts afresh. They have no volume or kept columns.
func (d *Sampled) WithSamples(samples []book.Sample) *Sampled {
	reading := d.Reading
	reading.Samples, reading.Traded, reading.Kept = samples, nil, nil
	reading.Drifts = d.driftsAt(samples)
	return Observe(d.Source, d.Settings, reading)
}

// Name returns the source's label, and the symbol and dates where that does not give them.
func (d *Sampled) Name() string {
	if d.cut != nil {
		return d.cut.whole.Name() + ", " + d.cut.hours.String()
	}
	name := d.Source.Label
	if d.Source.Synthetic {
		return name
	}
	if !strings.Contains(name, d.Symbol) {
		name += ", " + d.Symbol
	}
	if census := d.Census; census.Snapshots > 0 && book.Dated(census.First) {
		first, last := census.First.Format(time.DateOnly), census.Last.Format(time.DateOnly)
		if last != first {
			first += " to " + last
		}
		if !strings.Contains(name, first) {
			name += ", " + first
		}
	}
	return name
}

// TickOf returns the tick that the first n samples show, which owes nothing to the later ones.
func (d *Sampled) TickOf(n int) float64 {
	if d.cut != nil && n > 0 {
		return d.cut.whole.TickOf(d.cut.rows[n-1] + 1)
	}
	if n == len(d.Samples) {
		return d.Census.Tick
	}
	return book.UsualTick(d.Samples[:n])
}

// Step returns the time between samples.
func (d *Sampled) Step() time.Duration { return d.Settings.Read.Sampling.Step }

// SampleAt returns the index of the sample that was taken at a time.
func (d *Sampled) SampleAt(t time.Time) int {
	i, _ := slices.BinarySearchFunc(d.Samples, t, func(s book.Sample, t time.Time) int { return s.Time.Compare(t) })
	return i
}

// CheckFittable returns an error, with what would help, if the day has no rolling statistics to work with.
func (d *Sampled) CheckFittable() error {
	err := d.whyNotFittable()
	if err != nil && d.Misreading() != "" {
		return fmt.Errorf("%s: %s", d.Source.Name, d.Misreading())
	}
	return err
}

func (d *Sampled) whyNotFittable() error {
	census, name := d.Census, d.Source.Name
	if census.Snapshots == census.OneSided.Count+census.Crossed.Count {
		return fmt.Errorf("%s: none of its %d snapshots is usable: %d lack a side and %d are locked or crossed; "+
			"a fit needs a bid below an ask, so use a file from continuous trading", name, census.Snapshots, census.OneSided.Count, census.Crossed.Count)
	}
	if hours := d.Settings.Read.Sampling.Hours; len(d.Samples) == 0 && len(hours) > 0 {
		return fmt.Errorf("%s: no sample lies within %v: %s", name, hours, d.HoursAdvice())
	}
	for _, s := range d.Samples {
		if s.Best(book.Bid) <= 0 {
			return fmt.Errorf("%s: the bid is %v at %s, and log returns need positive prices; "+
				"choose other hours (--hours, lobnb.Hours) or another instrument", name, s.Best(book.Bid), book.FormatTime(s.Time))
		}
	}
	if !slices.ContainsFunc(d.Observations, func(o impatience.Observation) bool { return o.Known() }) {
		return fmt.Errorf("%s: too few samples: it has %d at a step of %v, with %d gaps, and a window of %d returns needs %d without a gap; "+
			"shorten the step (--step, lobnb.Step) or the window (--window, lobnb.Window), or use a longer file",
			name, len(d.Samples), d.Step(), census.GapCount, d.Settings.Window, d.Settings.Window+2)
	}
	if !slices.ContainsFunc(d.Observations, func(o impatience.Observation) bool { return o.RV > 0 }) {
		return fmt.Errorf("%s: the mid never moves within a window, so there is no volatility to fit; use a longer file or a busier instrument", name)
	}
	return nil
}

// HoursAdvice is for a day whose hours hold no sample.
func (d *Sampled) HoursAdvice() string {
	return fmt.Sprintf("the file runs from %s to %s, so check --hours and --tz (lobnb.Hours, lobnb.TimeZone)",
		book.FormatTime(d.Census.First), book.FormatTime(d.Census.Last))
}
