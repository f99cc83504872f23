package lobnb

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Waits is how long a day's mid really took to move by each distance, beside
// what the models fitted to the same day's returns say.
type Waits struct {
	Question forecast.Question
	Measured []forecast.Measurement

	fit    *ReturnFit
	models [2]forecast.Model // the GBM and Kou's
}

// Waits measures the chance of a touch and E[exp(−rτ)] on the path of the mid,
// from every sample to levels up to six standard deviations of a return away. It
// takes the options Horizon and Rate. Under BookDrift the models take the book's
// drift in the place of their own, and their values are means over the samples.
func (d *Day) Waits(options ...Option) (*Waits, error) {
	day, s, err := d.under("the waits", analysis.Horizon|analysis.Rate, options)
	if err != nil {
		return nil, err
	}
	fit, err := d.FitReturns()
	if err != nil {
		return nil, err
	}
	q := question(s, day.Samples)
	measured, err := forecast.Measure(day.Samples, q)
	if err != nil {
		return nil, day.Source.Wrap(err)
	}
	return &Waits{q, measured, fit, [2]forecast.Model{day.OnAverage(q.Horizon, fit.Diffusion), day.OnAverage(q.Horizon, fit.Model)}}, nil
}

// question returns what the models are asked, at distances that are multiples of the samples' volatility.
func question(s settings, samples []book.Sample) forecast.Question {
	sigma := volatility(samples)
	distances := generic.Map([]float64{-6, -4, -3, -2, -1, -0.5, 0.5, 1, 2, 3, 4, 6}, func(z float64) float64 { return z * sigma })
	return forecast.Question{Distances: distances, Horizon: s.Horizon, Rate: s.Rate}
}

func (w *Waits) check() error {
	return checkMade(w != nil && w.fit != nil && len(w.Measured) > 0, "Waits", "Day.Waits")
}

// String names the data and the question.
func (w *Waits) String() string {
	return describe(w, func() string {
		return fmt.Sprintf("Waits of %s, to %d distances, at a horizon of %.4g steps and r = %.4g",
			w.fit.day.Name(), len(w.Measured), w.Question.Horizon, w.Question.Rate)
	})
}

// Frame returns one row for each distance b: the share of paths that were
// cut_off, the measured touch with the low and high ends of its 95% interval and
// each model's value (touch_low, touch_high, touch_gbm, touch_kou), and the same
// for discount.
func (w *Waits) Frame() dataframe.DataFrame {
	const columns = "b cut_off touch touch_low touch_high touch_gbm touch_kou discount discount_low discount_high discount_gbm discount_kou"
	return tabulate(w.check(), columns, func(t *Table) {
		for _, m := range w.Measured {
			row := []any{m.B, float64(m.CutOff) / float64(m.Paths)}
			for _, q := range analysis.Quantities {
				i := q.Measured(m)
				row = append(row, i.Value, i.Low, i.High, q.Model(w.models[0], m.B, w.Question), q.Model(w.models[1], m.B, w.Question))
			}
			t.Add(row...)
		}
	})
}

func (w *Waits) summary() []any {
	items := []any{w.String() + ".", w.Frame()}
	for _, q := range analysis.Quantities {
		inside := func(model forecast.Model) int {
			return generic.Count(w.Measured, func(m forecast.Measurement) bool {
				measured, value := q.Measured(m), q.Model(model, m.B, w.Question)
				return measured.Low <= value && value <= measured.High
			})
		}
		items = append(items, fmt.Sprintf("For the %s, the GBM is inside the measured interval at %d of the %d distances, and Kou's model at %d.",
			q.Name, inside(w.models[0]), len(w.Measured), inside(w.models[1])))
	}
	return withDayWarnings(w.fit.day, items...)
}

// Figure draws both quantities against the distance, with their 95% intervals
// and the two models.
func (w *Waits) Figure() *chart.Figure {
	return draw(w, func() *chart.Figure { return figure.Waits(w.fit.day, w.Question, w.Measured, w.models[0], w.models[1]) })
}

// Forecasts scores five models on the second half of a day, each from earlier
// data alone:
//
//	gbm           the paper's, with the rolling mean and standard deviation
//	dejd          Algorithm 2's model at the sample
//	gbm_no_drift  the rolling standard deviation alone
//	gbm_trained   the GBM of greatest likelihood on the first half
//	kou_trained   Kou's model, likewise
//
// Under BookDrift the first two take the book's drift, and a sixth, gbm_rolling, keeps the paper's.
// The models given by Include follow those. One from FitModel is trained again, on the first half.
type Forecasts struct {
	Question forecast.Question
	Models   []string
	Scores   []forecast.Score // one for each of the Models

	day *analysis.Sampled
}

// Forecasts asks each model, at every sample of the day's second half, what
// Waits measures. The distances too come from the first half. It takes the
// options Horizon, Rate and Include. All are scored on the samples at which all have a
// model, so an included fit that leaves some out changes the others' scores too.
func (d *Day) Forecasts(options ...Option) (*Forecasts, error) {
	day, s, err := d.under("the forecasts", analysis.Horizon|analysis.Rate|analysis.Included, options)
	names := []string{"gbm", "dejd", "gbm_no_drift", "gbm_trained", "kou_trained"}
	if s.BookDrift {
		names = append(names, "gbm_rolling")
	}
	names, errNames := modelNames(day, s.Included, names...)
	if err := cmp.Or(err, errNames); err != nil {
		return nil, err
	}
	dejd, err := day.Fit(analysis.DEJD)
	if err != nil {
		return nil, err
	}
	half := len(day.Samples) / 2
	trained, err := fitReturns(day, day.Samples[:half])
	if err != nil {
		return nil, fmt.Errorf("%w (in the first half, on which the models train)", err)
	}
	later := day.Observations[half:]
	models := []func(int) forecast.Model{
		func(i int) forecast.Model {
			return day.Over(s.Horizon, half+i, kou.Model{Drift: later[i].Mean, Sigma: later[i].SD})
		},
		func(i int) forecast.Model { return day.Over(s.Horizon, half+i, dejd.Estimates[half+i].Model) },
		func(i int) forecast.Model { return kou.Model{Sigma: later[i].SD} },
		func(int) forecast.Model { return trained.Diffusion },
		func(int) forecast.Model { return trained.Model },
	}
	if s.BookDrift {
		rolling := day.RollingMeans()[half:]
		models = append(models, func(i int) forecast.Model { return kou.Model{Drift: rolling[i], Sigma: later[i].SD} })
	}
	for _, fit := range s.Included {
		modelAt, err := fit.ModelsKnowing(half)
		if err != nil {
			return nil, fmt.Errorf("%w (in the first half, on which %q trains)", err, fit.Name)
		}
		models = append(models, func(i int) forecast.Model { return impatience.WithTouch(modelAt(half + i)) })
	}
	q := question(s, day.Samples[:half])
	scores, err := forecast.CompareModels(day.Samples[half:], q, models...)
	if err != nil {
		return nil, day.Source.Wrap(err)
	}
	return &Forecasts{q, names, scores, day}, nil
}

// modelNames returns the names of the built-in models and then of the included fits, which
// must be of the day's own samples and have names that tell them apart.
func modelNames(day *analysis.Sampled, included []*analysis.Fitted, names ...string) ([]string, error) {
	sameSample := func(a, b book.Sample) bool { return a.Time.Equal(b.Time) && a.Mid() == b.Mid() }
	for _, fit := range included {
		switch {
		case fit.Day == nil || !slices.EqualFunc(fit.Day.Samples, day.Samples, sameSample):
			return nil, fmt.Errorf("%w: the fit %q is of other samples; include only fits of the same day and step", ErrBadOption, fit.Name)
		case slices.Contains(names, fit.Name):
			return nil, fmt.Errorf("%w: two models are called %q; give the fit another name with Named", ErrBadOption, fit.Name)
		}
		names = append(names, fit.Name)
	}
	return names, nil
}

func (f *Forecasts) check() error {
	sound := f != nil && f.day != nil && len(f.Scores) > 0 && len(f.Scores) == len(f.Models)
	for k := 0; sound && k < len(f.Scores); k++ {
		sound = len(f.Scores[k].Touch.Excess) >= k && len(f.Scores[k].Discount.Excess) >= k
	}
	return checkMade(sound, "Forecasts", "Day.Forecasts")
}

// String names the data and the question.
func (f *Forecasts) String() string {
	return describe(f, func() string {
		return fmt.Sprintf("Forecasts from %d samples in the second half of %s, to %d distances, at a horizon of %.4g steps and r = %.4g",
			f.Scores[0].Origins, f.day.Name(), len(f.Question.Distances), f.Question.Horizon, f.Question.Rate)
	})
}

// Frame returns one row for each quantity (touch or discount) and model: its
// mean squared error, and the excess of that over a rival's, with the ends
// excess_low and excess_high of a 95% interval. The rival of kou_trained is
// gbm_trained, and that of the rest is gbm. Below 0 is better than the rival.
func (f *Forecasts) Frame() dataframe.DataFrame {
	return tabulate(f.check(), "quantity model error rival excess excess_low excess_high", func(t *Table) {
		for _, q := range analysis.Quantities {
			t.Add(q.Name, f.Models[0], q.Accuracy(f.Scores[0]).Error.Value, "", nil, nil, nil)
			for k := 1; k < len(f.Models); k++ {
				rival := f.rivalOf(k)
				a := q.Accuracy(f.Scores[k])
				t.Add(q.Name, f.Models[k], a.Error.Value, f.Models[rival], a.Excess[rival].Value, a.Excess[rival].Low, a.Excess[rival].High)
			}
		}
	})
}

// rivalOf returns the index of the simpler model that model k must beat.
func (f *Forecasts) rivalOf(k int) int {
	if f.Models[k] == "kou_trained" {
		return k - 1
	}
	return 0
}

// Excess returns by how much the Brier score of one of the Models exceeds that
// of another. An interval below 0 says that the first forecasts a touch better.
func (f *Forecasts) Excess(model, rival string) (forecast.Interval, error) {
	if err := f.check(); err != nil {
		return forecast.Interval{}, err
	}
	m, r := slices.Index(f.Models, model), slices.Index(f.Models, rival)
	switch {
	case m < 0 || r < 0 || m == r:
		return forecast.Interval{}, fmt.Errorf("%q and %q are not two of the models %s", model, rival, strings.Join(f.Models, ", "))
	case m < r:
		i := f.Scores[r].Touch.Excess[m]
		return forecast.Interval{Value: -i.Value, Low: -i.High, High: -i.Low}, nil
	}
	return f.Scores[m].Touch.Excess[r], nil
}

func (f *Forecasts) summary() []any {
	var verdicts []string
	for k := 1; k < len(f.Models); k++ {
		rival := f.rivalOf(k)
		excess := f.Scores[k].Touch.Excess[rival]
		verdict := "cannot be told from"
		if excess.High < 0 {
			verdict = "beats"
		} else if excess.Low > 0 {
			verdict = "loses to"
		}
		verdicts = append(verdicts, f.Models[k]+" "+verdict+" "+f.Models[rival])
	}
	return withDayWarnings(f.day, f.String()+".", f.Frame(), "In forecasting a touch, "+strings.Join(verdicts, "; ")+".")
}

// Figure draws calibration plots: the forecasts in ten groups by their value,
// against what then happened, with 95% intervals. A calibrated model lies on the
// diagonal. The rolling models are at the top, then the trained ones, then any included.
func (f *Forecasts) Figure() *chart.Figure {
	return draw(f, func() *chart.Figure { return figure.Forecasts(f.day, f.Question, f.Models, f.Scores) })
}
