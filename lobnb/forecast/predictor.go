package forecast

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Source says which features of a Row a Predictor may use.
type Source int

// The book knows something that past prices do not if FromBoth beats FromPast.
const (
	FromNothing Source = iota // the same forecast for every row
	FromPast
	FromBook
	FromBoth
)

// String returns "nothing", "past", "book" or "both".
func (s Source) String() string {
	return map[Source]string{FromNothing: "nothing", FromPast: "past", FromBook: "book", FromBoth: "both"}[s]
}

func (s Source) features(row Row) (x []float64) {
	if s == FromPast || s == FromBoth {
		x = append(x, row.Past[:]...)
	}
	if s == FromBook || s == FromBoth {
		x = append(x, row.Book[:]...)
	}
	return x
}

// Predictor forecasts a period's variance, and whether it has a large move.
type Predictor struct {
	// LargeMove is the Move that a tenth of the training rows exceed.
	LargeMove float64

	source  Source
	scales  []scale // of each feature
	typical float64 // the mean variance of the training rows
	// The coefficients of ln(variance/typical) and of the log odds of a large move.
	variance, large []float64
}

// scale describes a feature in the training rows.
type scale struct{ mean, sd, least, most float64 }

// Train fits a Predictor to 100 or more rows. The logarithm of the variance is linear
// in the features and has the least QLIKE, and the chance of a large move is a logistic
// regression. Score it on other rows: those of later days, or of other stocks.
func Train(rows []Row, source Source) (*Predictor, error) {
	const minRows = 100
	switch {
	case source.String() == "":
		return nil, fmt.Errorf("%d is not a source of features", source)
	case len(rows) < minRows:
		return nil, fmt.Errorf("there are %d rows; training takes at least %d, so pool more days", len(rows), minRows)
	case slices.ContainsFunc(rows, func(r Row) bool { return !r.isFinite() || r.Variance < 0 }):
		return nil, errors.New("a row has a negative variance, or a number that is not finite")
	}
	variances := generic.Map(rows, func(r Row) float64 { return r.Variance })
	moves := generic.Map(rows, func(r Row) float64 { return r.Move })
	p := &Predictor{LargeMove: stats.Quantile(0.9, moves), source: source, typical: stat.Mean(variances, nil)}
	if p.typical == 0 {
		return nil, errors.New("the price moves in none of the rows")
	}
	features := generic.Map(rows, source.features)
	for j := range features[0] {
		column := generic.Map(features, func(x []float64) float64 { return x[j] })
		mean, sd := stat.MeanStdDev(column, nil)
		// The floor leaves out a feature that varies only by rounding.
		p.scales = append(p.scales, scale{mean, max(sd, 1e-6), floats.Min(column), floats.Max(column)})
	}
	design := generic.Map(rows, p.standardize)
	qlike := func(i int, logVariance float64) (loss, slope, curvature float64) {
		ratio := variances[i] / p.typical * math.Exp(-logVariance)
		return ratio + logVariance, 1 - ratio, ratio
	}
	logistic := func(i int, logOdds float64) (loss, slope, curvature float64) {
		return stats.LogisticLoss(logOdds, stats.Indicator(moves[i] > p.LargeMove), 1)
	}
	p.variance = stats.Regression{Rows: design, Loss: qlike}.Fit(nil)
	p.large = stats.Regression{Rows: design, Loss: logistic}.Fit(nil)
	return p, nil
}

// standardize returns a constant and a row's features, which it keeps within the
// range of the training rows, since a line says nothing of what lies beyond them.
func (p *Predictor) standardize(row Row) []float64 {
	x := p.source.features(row)
	for j, s := range p.scales {
		x[j] = (solve.Clamp(x[j], s.least, s.most) - s.mean) / s.sd
	}
	return append(x, 1)
}

// Predict returns the forecast of a row's Variance, and the chance that its Move
// exceeds LargeMove. Both are NaN unless the Predictor came from Train.
func (p *Predictor) Predict(row Row) (variance, chance float64) {
	if p == nil || p.variance == nil {
		return math.NaN(), math.NaN()
	}
	x := p.standardize(row)
	return p.typical * math.Exp(solve.Dot(x, p.variance)), stats.Logistic(solve.Dot(x, p.large))
}

// Loss is a Predictor's mean error on some rows. Less is better.
type Loss struct {
	// QLIKE is the mean of v/f + ln f, for the variance v and its forecast f. This
	// form allows v = 0. Only differences on the same rows have a meaning.
	QLIKE float64
	// Brier is the mean squared error of the chance of a large move.
	Brier float64
}

// Loss scores the Predictor on some rows, such as one day's. It is NaN if there are none.
func (p *Predictor) Loss(rows []Row) Loss {
	var sum Loss
	for i := range rows {
		variance, chance := p.Predict(rows[i])
		if math.IsNaN(chance) {
			return Loss{math.NaN(), math.NaN()}
		}
		miss := chance - stats.Indicator(rows[i].Move > p.LargeMove)
		sum.QLIKE += rows[i].Variance/variance + math.Log(variance)
		sum.Brier += miss * miss
	}
	return Loss{sum.QLIKE / float64(len(rows)), sum.Brier / float64(len(rows))}
}
