package evidence

import (
	"cmp"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// These analyses score forecasts on data that they have not seen. A gain is the rival's loss less the forecast's own.

// touch gives the gains in Brier's score for a touch in the second half of the day: of the DEJD and of the
// driftless GBM over the paper's GBM, and of Kou's model over the GBM where both are fitted to the first half.
func touch(d Subject) ([]float64, []string, error) {
	half := len(d.Samples) / 2
	q, forecasters, err := touchForecasts(d, half)
	if err != nil {
		return nil, nil, err
	}
	scores, err := forecast.Compare(d.Samples[half:], q, forecasters...)
	if err != nil {
		return nil, nil, err
	}
	brier := generic.Map(scores, func(s forecast.Score) float64 { return s.Touch.Error.Value })
	return []float64{brier[0] - brier[1], brier[0] - brier[2], brier[3] - brier[4]}, nil, nil
}

// touchForecasts returns a question and five forecasters for the samples from one on, which they count from 0.
func touchForecasts(d Subject, from int) (forecast.Question, []forecast.Forecaster, error) {
	trained, errTrained := kou.Fit(realized.Returns(d.Samples[:from]), gridOf(d.Samples[:from]))
	dejd, errDEJD := d.Fit(analysis.DEJD)
	distances := generic.Map([]float64{-6, -3, -1, 1, 3, 6}, func(z float64) float64 { return z * trained.Diffusion.Sigma })
	later := d.Observations[from:]
	return forecast.Question{Distances: distances, Horizon: d.Settings.Horizon, Rate: d.Settings.Rate}, []forecast.Forecaster{
		func(i int) kou.Model {
			return d.Over(d.Settings.Horizon, from+i, kou.Model{Drift: later[i].Mean, Sigma: later[i].SD})
		},
		func(i int) kou.Model { return d.Over(d.Settings.Horizon, from+i, dejd.Estimates[from+i].Model) },
		func(i int) kou.Model { return kou.Model{Sigma: later[i].SD} },
		func(int) kou.Model { return trained.Diffusion },
		func(int) kou.Model { return trained.Model },
	}, cmp.Or(errTrained, errDEJD)
}

var futureColumns = strings.Fields(`variance_gain move_gain variance_gain_book_alone variance_gain_past
	variance_gain_others move_gain_others`)

// periods measures the features and outcomes of each period of 20 steps, one after another.
// The book's features start afresh after a gap, since some feeds change the unit of their sizes there.
func periods(d Subject) (values []float64, _ []string, _ error) {
	const period = 20
	rows, err := forecast.Rows(d.Samples, period)
	for _, row := range rows {
		session := d.Samples[row.Sample].Session
		start := slices.IndexFunc(d.Samples, func(s book.Sample) bool { return s.Session == session })
		own, _ := forecast.Rows(d.Samples[start:row.Sample+period+1], period) // the period is valid, or there were no rows
		if n := len(own); n > 0 && start+own[n-1].Sample == row.Sample {
			values = slices.Concat(values, row.Past[:], own[n-1].Book[:], []float64{row.Variance, row.Move})
		}
	}
	return values, nil, err
}

// rowsOf reads what periods wrote.
func rowsOf(day Measured) (rows []forecast.Row) {
	for v := day.Values; len(v) >= 16; v = v[16:] {
		rows = append(rows, forecast.Row{Past: [7]float64(v), Book: [7]float64(v[7:]), Variance: v[14], Move: v[15]})
	}
	return rows
}

// scorePeriods trains on the earlier half of the dates, and scores each day of the later half. The columns that end in
// _others leave the day's own stock out of the training, along with every tenth stock if there are more than ten.
func scorePeriods(days []Measured) [][]float64 {
	const folds = 10
	dates := generic.Group(days, func(day Measured) string { return day.Date })
	stocks := generic.Group(days, func(day Measured) string { return day.Stock })
	firstScored, foldOf := dates[len(dates)/2][0].Date, map[string]int{}
	for k, own := range stocks {
		foldOf[own[0].Stock] = k % folds
	}
	// With too few rows train returns nil, whose losses are NaN.
	train := func(source forecast.Source, withoutFold int) *forecast.Predictor {
		var rows []forecast.Row
		for _, day := range days {
			if day.Date < firstScored && foldOf[day.Stock] != withoutFold {
				rows = append(rows, rowsOf(day)...)
			}
		}
		p, _ := forecast.Train(rows, source)
		return p
	}
	const none = -1
	nothing, past := train(forecast.FromNothing, none), train(forecast.FromPast, none)
	alone, both := train(forecast.FromBook, none), train(forecast.FromBoth, none)
	var othersPast, othersBoth []*forecast.Predictor
	for fold := range min(len(stocks), folds) {
		othersPast = append(othersPast, train(forecast.FromPast, fold))
		othersBoth = append(othersBoth, train(forecast.FromBoth, fold))
	}
	return generic.Map(days, func(day Measured) []float64 {
		if day.Date < firstScored {
			return nil
		}
		rows, fold := rowsOf(day), foldOf[day.Stock]
		added, addedByOthers := gain(both, past, rows), gain(othersBoth[fold], othersPast[fold], rows)
		return []float64{
			added.QLIKE, added.Brier, gain(alone, past, rows).QLIKE, gain(past, nothing, rows).QLIKE,
			addedByOthers.QLIKE, addedByOthers.Brier,
		}
	})
}

func gain(p, rival *forecast.Predictor, rows []forecast.Row) forecast.Loss {
	own, other := p.Loss(rows), rival.Loss(rows)
	return forecast.Loss{QLIKE: other.QLIKE - own.QLIKE, Brier: other.Brier - own.Brier}
}
