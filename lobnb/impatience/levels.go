package impatience

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// DefaultSmileRate is the impatience at which the paper draws its smile.
const DefaultSmileRate = 0.5

// DefaultSmileUtility returns 0.471 times the samples' median spread. On a
// one-tick FDAX book that is the paper's 0.2355. It is NaN without samples.
func DefaultSmileUtility(samples []book.Sample) float64 {
	return 0.471 * stats.Median(generic.Map(samples, book.Sample.Spread))
}

// SmilePoint is one level of one sample, seen as an option trader would.
type SmilePoint struct {
	Time      time.Time
	Side      book.Side
	Level     int
	Moneyness float64 // (S + D)/S
	Sigma     float64 // the implied volatility per step; NaN if none gives the utility
}

// Smile returns, for every level of every sample whose rolling mean is known,
// the volatility under which an order there is worth u to a trader of
// impatience r. The observations must be those of the samples: if their numbers
// differ, there are no points.
func Smile(samples []book.Sample, observations []Observation, r, u float64) []SmilePoint {
	if len(samples) != len(observations) {
		return nil
	}
	var points []SmilePoint
	for i, o := range observations {
		if !o.Known() {
			continue
		}
		for _, side := range sides {
			for k, level := range samples[i].Levels(side) {
				if level.Empty() {
					continue
				}
				origin := o.Distance[side].S
				d := book.Distance{S: origin, D: level.Price - origin}
				sigma := gbm.ImpliedSigma(o.Mean, d.Log(), r, math.Log(u/math.Abs(d.D)))
				points = append(points, SmilePoint{o.Time, side, k, level.Price / origin, sigma})
			}
		}
	}
	return points
}

// Rung is one level of a typical book.
type Rung struct {
	Side  book.Side
	Level int
	book.Distance
}

// MedianBook returns, for each level of each side, the median over the samples
// of its distance D to fill, with the median mid as S. Of the rule only FromMid
// counts. A level that is empty in most samples is left out. Bids come first.
func MedianBook(samples []book.Sample, rule book.Rule) []Rung {
	values, depth := make([]float64, len(samples)), 0
	for i, s := range samples {
		values[i], depth = s.Mid(), max(depth, len(s.Bids), len(s.Asks))
	}
	mid := stats.Median(values)
	var levels []Rung
	for _, side := range sides {
		for level := range depth {
			rule.Target, values = book.AtLevel(level), values[:0]
			for i := range samples {
				if d := rule.Distance(samples[i], side).D; !math.IsNaN(d) {
					values = append(values, d)
				}
			}
			if 2*len(values) >= len(samples) {
				levels = append(levels, Rung{side, level, book.Distance{S: mid, D: stats.Median(values)}})
			}
		}
	}
	return levels
}

// Equilibrium says how nearly a model makes all the levels of a book worth the
// same to a trader of impatience Rate.
type Equilibrium struct {
	Model  kou.Model // without jumps for a GBM
	Rate   float64
	LogU   float64 // the mean of ln U over the levels
	LogUSD float64 // its population standard deviation: 0 in equilibrium
}

// EquilibriumOf measures a given model on a book.
func EquilibriumOf(m kou.Model, levels []Rung, r float64) Equilibrium {
	e := ImpliedOf(m, levels, r)
	return Equilibrium{m, r, e.LogU, e.LogUSD}
}

// Implied returns the same in the form that serves any model.
func (e Equilibrium) Implied() Implied { return Implied{e.Model, e.Rate, e.LogU, e.LogUSD} }

// BookSigma returns the book's smile at a level, as Implied.BookSigma does.
func (e Equilibrium) BookSigma(level Rung) float64 { return e.Implied().BookSigma(level) }

// ModelSigma returns the model's smile at the log distance b, as Implied.ModelSigma does.
func (e Equilibrium) ModelSigma(b float64) float64 { return e.Implied().ModelSigma(b) }

// ImplyGBM returns the driftless GBM under which ln U varies least across the
// levels. Since ln U = ln|D| − |b|·√(2r)/σ, that is a regression of ln|D| on |b|.
func ImplyGBM(levels []Rung, r float64) (Equilibrium, error) {
	if !(r > 0) || math.IsInf(r, 1) {
		return Equilibrium{}, fmt.Errorf("r is %v; it must be a positive number", r)
	}
	var b, logD []float64
	for _, level := range levels {
		if !onSide(level.Distance, level.Side) {
			return Equilibrium{}, fmt.Errorf("%v level %d lies %v from the price %v; a book needs positive prices, with bids below and asks above",
				level.Side, level.Level, level.D, level.S)
		}
		b, logD = append(b, math.Abs(level.Log())), append(logD, math.Log(math.Abs(level.D)))
	}
	if len(levels) < 3 || floats.Max(logD)-floats.Min(logD) < 1e-6 {
		return Equilibrium{}, fmt.Errorf("the book has %d levels in all; comparing them takes at least 3, at different distances", len(levels))
	}
	_, slope := stat.LinearRegression(b, logD, nil, false)
	if !(slope > 0) {
		return Equilibrium{}, fmt.Errorf("no volatility evens out these %d levels: use more of them", len(levels))
	}
	return EquilibriumOf(kou.Model{Sigma: math.Sqrt(2*r) / slope}, levels, r), nil
}

// ImplyKou returns the Kou model with ν = 0 under which ln U varies least
// across the levels. The book fixes at most σ²/r, λ/r, p, η₁ and η₂, so r is
// the caller's choice; see Leeway for how firmly. A GBM is a special case, so
// the result is never worse than ImplyGBM's, whether or not the price jumps.
func ImplyKou(levels []Rung, r float64) (Equilibrium, error) {
	e, err := Imply(KouFamily(), levels, r)
	m, _ := e.Model.(kou.Model)
	return Equilibrium{m, e.Rate, e.LogU, e.LogUSD}, err
}

// Leeway says how firmly a book fixes a model's σ, λp, λq, η₁ and η₂. It
// returns the standard error of the logarithm of each, were every level's ln U
// off by an independent error of the given size. Above 1 or so, the book says
// next to nothing about that parameter.
func (e Equilibrium) Leeway(levels []Rung, noise float64) [5]float64 {
	m := e.Model
	residuals := KouFamily().residuals(levels, m.Sigma, e.Rate)
	eta := math.Sqrt(2*e.Rate) / m.Sigma
	x := []float64{1, m.Lambda * m.P / e.Rate, m.Lambda * (1 - m.P) / e.Rate, m.Eta1 / eta, m.Eta2 / eta}
	for j := range x {
		x[j] = math.Log(x[j])
	}
	errs := solve.StdErrs(residuals, len(levels), x)
	floats.Scale(noise, errs)
	return [5]float64(errs)
}
