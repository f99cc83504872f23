package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// SkillHorizons are those over which the drift's skill is shown.
var SkillHorizons = []time.Duration{
	100 * time.Millisecond, 300 * time.Millisecond, time.Second, 3 * time.Second, 10 * time.Second,
	30 * time.Second, time.Minute, 3 * time.Minute, 10 * time.Minute,
}

// DriftRow is the forecast at one sample.
type DriftRow struct {
	Time time.Time
	Mid  float64
	drift.Forecast
}

// DriftFrame is lobnb.Drift.Frame.
func DriftFrame(rows []DriftRow) dataframe.DataFrame {
	return dataframe.New(
		tablefile.Column("time", rows, func(r DriftRow) string { return book.FormatTime(r.Time) }),
		tablefile.Column("mid", rows, func(r DriftRow) float64 { return r.Mid }),
		tablefile.Column("drift", rows, func(r DriftRow) float64 { return r.Drift }),
		tablefile.Column("sd", rows, func(r DriftRow) float64 { return r.SD }))
}

// SkillFrame is lobnb.Drift.ByHorizon.
func SkillFrame(skills []drift.Skill, step time.Duration) dataframe.DataFrame {
	header := []string{"horizon", "seconds", "r2", "r2_low", "r2_high", "r2_past", "r2_past_low", "r2_past_high", "weight", "periods"}
	return tablefile.FromRows(header, generic.Map(skills, func(s drift.Skill) []any {
		return []any{
			float64(s.Horizon) / float64(step), s.Horizon.Seconds(), s.Book.R2, s.Book.Low, s.Book.High,
			s.Past.R2, s.Past.Low, s.Past.High, s.Book.Weight, int(s.Scored / s.Horizon),
		}
	})...)
}

// DriftHorizon returns the horizon that some options give to the drift, which is one step by default, and its earlier days.
func (d *Sampled) DriftHorizon(options []Option) (time.Duration, []*Sampled, error) {
	s := d.Settings
	s.Horizon, s.Earlier = 1, s.DriftFrom
	s, err := s.With("the drift", Horizon|Earlier, options)
	const ages = 1e18 // which still is a Duration, so that it can be refused
	return time.Duration(math.Round(min(s.Horizon*float64(d.Step()), ages))), s.Earlier, err
}

// NewLearner returns a learner of the drift that has seen some earlier days, under a day's own sampling.
func NewLearner(ctx context.Context, sampling book.Sampling, earlier []*Sampled, horizons ...time.Duration) (*drift.Learner, error) {
	learner, err := drift.NewLearner(drift.Settings{Horizons: horizons})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrBadOption, err)
	}
	days := slices.SortedFunc(slices.Values(earlier), func(a, b *Sampled) int { return a.Census.First.Compare(b.Census.First) })
	for _, day := range slices.Compact(days) {
		if err := cmp.Or(day.CheckWhole("learning the drift"), day.passQuotes(ctx, sampling, learner.Handler())); err != nil {
			return nil, err
		}
	}
	learner.TakeSkills()
	return learner, nil
}

var errDriftNeedsSizes = errors.New("the quotes have no sizes, and the drift is learnt from them: use a file that has them")

// NeedSizes returns a handler that ends a pass over quotes which give prices alone.
func NeedSizes(pass *source.Pass) stream.Handler {
	check := func() error {
		if pass.NoSizes() {
			return pass.Origin.Wrap(errDriftNeedsSizes)
		}
		return nil
	}
	return stream.Handler{Start: func(*stream.Market) error { return check() }, End: check}
}

func (d *Sampled) passQuotes(ctx context.Context, sampling book.Sampling, handlers ...stream.Handler) error {
	pass := source.Pass{Origin: d.Source, Settings: d.Settings.Read, View: source.Quotes}
	pass.Settings.Sampling = sampling
	return pass.Run(ctx, func(string) []stream.Handler { return append(handlers, NeedSizes(&pass)) })
}

// EachDrift returns the handlers that let a learner learn, and give its forecast at each sample to a function.
func EachDrift(l *drift.Learner, horizon time.Duration, each func(DriftRow) error) []stream.Handler {
	return []stream.Handler{l.Handler(), stream.AtSamples(
		func(t time.Time) drift.Forecast { return l.Forecast(t, horizon) },
		func(s book.Sample, f drift.Forecast) error { return each(DriftRow{s.Time, s.Mid(), f}) })}
}

// Learnt is what a pass of the drift's learner gives.
type Learnt struct {
	// Forecasts has one for each sample, over the first of the horizons.
	Forecasts []drift.Forecast
	Skills    []drift.Skill
}

// LearnDrift makes a further pass over the day's quotes. A day that was cut still learns, and is scored, on all of its file.
func (d *Sampled) LearnDrift(earlier []*Sampled, horizons ...time.Duration) (Learnt, error) {
	if d.cut != nil {
		learnt, err := d.cut.whole.LearnDrift(earlier, horizons...)
		if err == nil {
			learnt.Forecasts = pick(learnt.Forecasts, d.cut.rows)
		}
		return learnt, err
	}
	learn := func() (learnt Learnt, err error) {
		ctx, sampling := context.Background(), d.Settings.Read.Sampling
		learner, err := NewLearner(ctx, sampling, earlier, horizons...)
		if err != nil {
			return learnt, err
		}
		err = d.passQuotes(ctx, sampling, EachDrift(learner, horizons[0], func(r DriftRow) error {
			learnt.Forecasts = append(learnt.Forecasts, r.Forecast)
			return nil
		})...)
		if learnt.Skills = learner.TakeSkills(); err == nil && len(learnt.Forecasts) != len(d.Samples) {
			err = d.Source.Wrap(errors.New("it has given other quotes than when it was opened; open it again"))
		}
		return learnt, err
	}
	if err := cmp.Or(d.CheckSampled(), d.checkFollows(earlier), d.Source.CheckUnchanged(d.Settings.Read.Feed)); err != nil {
		return Learnt{}, err
	}
	if len(earlier) > 0 {
		return learn()
	}
	learnt, _, err := source.Cached(d.Source, d.Settings.Read, fmt.Sprint("drift ", horizons), learn)
	return learnt, err
}

func (d *Sampled) checkFollows(earlier []*Sampled) error {
	return cmp.Or(generic.Map(earlier, func(day *Sampled) error { return day.checkEndsBefore(d.Name(), d.Census.First) })...)
}
