package lobnb

import (
	"fmt"
	"math"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Waits is how long a day's mid really took to move by each distance, beside
// what the models fitted to the same day's returns say.
type Waits struct {
	Question forecast.Question
	Measured []forecast.Measurement

	fit *ReturnFit
}

// Waits measures the chance of a touch and E[exp(−rτ)] on the path of the mid,
// from every sample to levels up to six standard deviations of a return away. It
// takes the options Horizon and Rate.
func (d *Day) Waits(options ...Option) (*Waits, error) {
	s, err := d.settings.with("the waits", forWaits, options)
	if err != nil {
		return nil, err
	}
	w := &Waits{}
	if w.fit, err = d.FitReturns(); err != nil {
		return nil, err
	}
	w.Question = s.question(volatility(d.reading.Samples))
	if w.Measured, err = forecast.Measure(d.reading.Samples, w.Question); err != nil {
		return nil, fmt.Errorf("%s: %w", d.source.name, err)
	}
	return w, nil
}

func (s settings) question(sigma float64) forecast.Question {
	multiples := []float64{-6, -4, -3, -2, -1, -0.5, 0.5, 1, 2, 3, 4, 6}
	return forecast.Question{Distances: collect(multiples, func(z float64) float64 { return z * sigma }), Horizon: s.horizon, Rate: s.rate}
}

// String names the data and the question.
func (w *Waits) String() string {
	return fmt.Sprintf("Waits of %s, to %d distances, at a horizon of %.4g steps and r = %.4g", w.fit.day.Name(), len(w.Measured), w.Question.Horizon, w.Question.Rate)
}

// Frame returns one row for each distance b: the share of paths that were
// cut_off, the measured touch with the low and high ends of its 95% interval and
// each model's value (touch_low, touch_high, touch_gbm, touch_kou), and the same
// for discount.
func (w *Waits) Frame() dataframe.DataFrame {
	names := []string{"b", "cut_off"}
	for _, q := range quantities {
		names = append(names, q.name, q.name+"_low", q.name+"_high", q.name+"_gbm", q.name+"_kou")
	}
	t := NewTable(names...)
	for _, m := range w.Measured {
		row := []any{m.B, float64(m.CutOff) / float64(m.Paths)}
		for _, q := range quantities {
			i := q.measured(m)
			row = append(row, i.Value, i.Low, i.High, q.model(w.fit.Diffusion, m.B, w.Question), q.model(w.fit.Model, m.B, w.Question))
		}
		t.Add(row...)
	}
	return t.Frame()
}

// Figure draws both quantities against the distance, with their 95% intervals
// and the two models.
func (w *Waits) Figure() *chart.Figure {
	x := collect(w.Question.Distances, func(b float64) float64 { return basisPoints * b })
	return chart.Grid("How long the mid took, and the models of the same day's returns", 2, collect(quantities, func(q quantity) *chart.Figure {
		curve := func(name string, m kou.Model) chart.Series {
			return chart.Curve(name, func(x float64) float64 { return q.model(m, x/basisPoints, w.Question) }, 1.05*x[0], 1.05*x[len(x)-1])
		}
		measured := collect(w.Measured, q.measured)
		return chart.New(chart.Axes{Title: q.title(w.Question), X: chart.Axis{Label: "distance b (basis points)"}, Y: chanceAxis(q.symbol)},
			curve("GBM", w.fit.Diffusion).In(gbmColor), curve("Kou", w.fit.Model).In(kouColor),
			whiskers(x, measured).In(chart.Black), chart.Marks("measured", x, values(measured), chart.Circle).In(chart.Black))
	})...).Of(w.fit.day.caption())
}

// quantity is one of the two things that are measured and forecast.
type quantity struct {
	name, symbol string
	title        func(forecast.Question) string
	model        func(m kou.Model, b float64, q forecast.Question) float64
	measured     func(forecast.Measurement) forecast.Interval
	accuracy     func(forecast.Score) forecast.Accuracy
}

var quantities = []quantity{{
	name: "touch", symbol: "P(τ ≤ t)",
	title:    func(q forecast.Question) string { return fmt.Sprintf("A touch within %.4g steps", q.Horizon) },
	model:    func(m kou.Model, b float64, q forecast.Question) float64 { return m.Touch(b, q.Horizon) },
	measured: func(m forecast.Measurement) forecast.Interval { return m.Touch },
	accuracy: func(s forecast.Score) forecast.Accuracy { return s.Touch },
}, {
	name: "discount", symbol: "E[exp(−rτ)]",
	title:    func(q forecast.Question) string { return fmt.Sprintf("The discount at r = %.4g", q.Rate) },
	model:    func(m kou.Model, b float64, q forecast.Question) float64 { return m.Discount(b, q.Rate) },
	measured: func(m forecast.Measurement) forecast.Interval { return m.Discount },
	accuracy: func(s forecast.Score) forecast.Accuracy { return s.Discount },
}}

func chanceAxis(label string) chart.Axis { return chart.Axis{Label: label, Min: -0.03, Max: 1.03} }

func values(intervals []forecast.Interval) []float64 {
	return collect(intervals, func(i forecast.Interval) float64 { return i.Value })
}

// whiskers draws each interval as an upright stroke.
func whiskers(at []float64, intervals []forecast.Interval) chart.Series {
	var x, y []float64
	for k, i := range intervals {
		x, y = append(x, at[k], at[k], math.NaN()), append(y, i.Low, i.High, math.NaN())
	}
	return chart.Line("", x, y).Width(0.8)
}
