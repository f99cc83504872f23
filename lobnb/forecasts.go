package lobnb

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Forecasts scores five models on the second half of a day, each from earlier
// data alone:
//
//	gbm           the paper's, with the rolling mean and standard deviation
//	dejd          Algorithm 2's model at the sample
//	gbm_no_drift  the rolling standard deviation alone
//	gbm_trained   the GBM of greatest likelihood on the first half
//	kou_trained   Kou's model, likewise
type Forecasts struct {
	Question forecast.Question
	Models   []string
	Scores   []forecast.Score // one for each of the Models

	day *Day
}

// Forecasts asks each model, at every sample of the day's second half, what
// Waits measures. The distances too come from the first half. It takes the
// options Horizon and Rate.
func (d *Day) Forecasts(options ...Option) (*Forecasts, error) {
	s, err := d.settings.with("the forecasts", forWaits, options)
	if err != nil {
		return nil, err
	}
	dejd, err := d.FitDEJD()
	if err != nil {
		return nil, err
	}
	samples, half := d.reading.Samples, len(d.reading.Samples)/2
	trained, err := d.fitReturns(samples[:half])
	if err != nil {
		return nil, fmt.Errorf("%w (in the first half, on which the models train)", err)
	}
	later := d.observations[half:]
	f := &Forecasts{Question: s.question(volatility(samples[:half])), Models: []string{"gbm", "dejd", "gbm_no_drift", "gbm_trained", "kou_trained"}, day: d}
	f.Scores, err = forecast.Compare(samples[half:], f.Question,
		func(i int) kou.Model { return kou.Model{Drift: later[i].Mean, Sigma: later[i].SD} },
		func(i int) kou.Model { return dejd.estimates[half+i].Model },
		func(i int) kou.Model { return kou.Model{Sigma: later[i].SD} },
		func(int) kou.Model { return trained.Diffusion },
		func(int) kou.Model { return trained.Model })
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.source.name, err)
	}
	return f, nil
}

// String names the data and the question.
func (f *Forecasts) String() string {
	return fmt.Sprintf("Forecasts from %d samples in the second half of %s, to %d distances, at a horizon of %.4g steps and r = %.4g",
		f.Scores[0].Origins, f.day.Name(), len(f.Question.Distances), f.Question.Horizon, f.Question.Rate)
}

// Frame returns one row for each quantity (touch or discount) and model: its
// mean squared error, and the excess of that over a rival's, with the ends
// excess_low and excess_high of a 95% interval. The rival of kou_trained is
// gbm_trained, and that of the rest is gbm. Below 0 is better than the rival.
func (f *Forecasts) Frame() dataframe.DataFrame {
	t := NewTable("quantity", "model", "error", "rival", "excess", "excess_low", "excess_high")
	for _, q := range quantities {
		for k, model := range f.Models {
			a, rival := q.accuracy(f.Scores[k]), 0
			if model == "kou_trained" {
				rival = k - 1
			}
			if k == rival {
				t.Add(q.name, model, a.Error.Value, "", nil, nil, nil)
			} else {
				excess := a.Excess[rival]
				t.Add(q.name, model, a.Error.Value, f.Models[rival], excess.Value, excess.Low, excess.High)
			}
		}
	}
	return t.Frame()
}

// Excess returns by how much the Brier score of one of the Models exceeds that
// of another. An interval below 0 says that the first forecasts a touch better.
func (f *Forecasts) Excess(model, rival string) (forecast.Interval, error) {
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

func (f *Forecasts) summary() []any { return []any{f.String() + ".", f.Frame()} }

// Figure draws calibration plots: the forecasts in ten groups by their value,
// against what then happened, with 95% intervals. A calibrated model lies on the
// diagonal. The rolling models are above, and the trained ones below.
func (f *Forecasts) Figure() *chart.Figure {
	colors := []color.Color{gbmColor, kouColor, controlColor, gbmColor, kouColor}
	shapes := []chart.Shape{chart.Square, chart.Circle, chart.Triangle, chart.Square, chart.Circle}
	var panels []*chart.Figure
	for _, models := range [][]int{{0, 1, 2}, {3, 4}} {
		for _, q := range quantities {
			series := []chart.Series{chart.Line("", []float64{0, 1}, []float64{0, 1}).In(chart.Mid).Width(0.8).Dashed()}
			for _, k := range models {
				var x []float64
				var observed []forecast.Interval
				for _, g := range q.accuracy(f.Scores[k]).ByForecast {
					// So few forecasts come from one or two moments, and show only luck.
					if g.N >= 30 {
						x, observed = append(x, g.Forecast), append(observed, g.Observed)
					}
				}
				series = append(series, whiskers(x, observed).In(colors[k]), chart.Marks(f.Models[k], x, values(observed), shapes[k]).In(colors[k]))
			}
			panels = append(panels, chart.New(chart.Axes{Title: q.title(f.Question), X: chanceAxis("forecast " + q.symbol), Y: chanceAxis("observed")}, series...))
		}
	}
	return chart.Grid("Calibration, out of sample", 2, panels...).Of(f.day.caption())
}
