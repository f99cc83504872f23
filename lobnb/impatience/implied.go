package impatience

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/hyper"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/regime"
)

// Implied is Equilibrium for any price process: it says how nearly the model
// makes all the levels of a book worth the same to a trader of impatience Rate.
type Implied struct {
	Model  Process
	Rate   float64
	LogU   float64 // the mean of ln U over the levels
	LogUSD float64 // its population standard deviation: 0 in equilibrium
}

// ImpliedOf measures a given model on a book.
func ImpliedOf(m Process, levels []Rung, r float64) Implied {
	logU := generic.Map(levels, func(level Rung) float64 { return LogUtility(m, level.Distance, r) })
	mean, sd := stat.PopMeanStdDev(logU, nil)
	return Implied{m, r, mean, sd}
}

// BookSigma returns the book's smile at a level: the volatility of a driftless
// GBM under which the level is worth the mean utility.
func (e Implied) BookSigma(level Rung) float64 {
	return gbm.ImpliedSigma(0, level.Log(), e.Rate, e.LogU-math.Log(math.Abs(level.D)))
}

// ModelSigma returns the model's smile at the log distance b: the volatility
// of a driftless GBM that discounts the wait as the model does. In equilibrium
// it passes through BookSigma at every level.
func (e Implied) ModelSigma(b float64) float64 {
	if generic.IsNil(e.Model) {
		return math.NaN()
	}
	return gbm.ImpliedSigma(0, b, e.Rate, e.Model.LogDiscount(b, e.Rate))
}

// Family is a set of models for Imply to search. KouFamily, HyperFamily and
// RegimeFamily are three, and you can write your own.
type Family struct {
	// Model returns the member at the point x, whose numbers should be of like
	// scale, such as logarithms. It is given the σ of ImplyGBM and the rate r as
	// units, so that the same x can serve every book.
	Model func(x []float64, sigma, r float64) Process
	// The search starts from each of the Starts, and stays from Low to High.
	Starts    [][]float64
	Low, High []float64
	// Plain, if it is not nil, returns the member that is a GBM. The search may
	// only come near that one, so it is tried too.
	Plain func(sigma, r float64) Process
}

func (f Family) validate() error {
	atMost := func(a, b float64) bool { return a <= b }
	isOutside := func(x []float64) bool {
		return !slices.EqualFunc(f.Low, x, atMost) || !slices.EqualFunc(x, f.High, atMost)
	}
	if f.Model == nil || len(f.Starts) == 0 || slices.ContainsFunc(f.Starts, isOutside) {
		return errors.New("a family of models needs a Model and some Starts, each of which lies from Low to High")
	}
	return nil
}

// Imply returns the member of a family under which ln U varies least across the
// levels. A book fixes a model only in proportion to r, which is the caller's
// choice. More parameters fit any book better, whatever its price does.
func Imply(family Family, levels []Rung, r float64) (Implied, error) {
	if err := family.validate(); err != nil {
		return Implied{}, err
	}
	plain, err := ImplyGBM(levels, r)
	if err != nil {
		return Implied{}, err
	}
	sigma, best := plain.Model.Sigma, Implied{LogUSD: math.Inf(1)}
	if family.Plain != nil {
		best = Implied{family.Plain(sigma, r), r, plain.LogU, plain.LogUSD}
	}

	// The surface has long flat valleys and several wells: take a few steps from
	// many starts, and follow only the best of them to its end.
	solver := solve.NewLeastSquares(len(family.Low), len(levels), family.residuals(levels, sigma, r))
	solver.MaxSteps, solver.Absolute, solver.Relative = 60, 1e-26, 1e-6
	bestStart, least := slices.Clone(family.Starts[0]), math.Inf(1)
	for _, start := range family.Starts {
		x := slices.Clone(start)
		if sum := solver.Minimize(x, family.Low, family.High); sum < least {
			bestStart, least = x, sum
		}
	}
	solver.MaxSteps, solver.Relative = 3000, 1e-10
	solver.Minimize(bestStart, family.Low, family.High)
	if found := ImpliedOf(family.Model(bestStart, sigma, r), levels, r); found.LogUSD < best.LogUSD {
		best = found
	}
	if best.Model == nil {
		return Implied{}, errors.New("no model of the family gives every level of the book a utility")
	}
	return best, nil
}

// residuals returns a function that writes the deviations of ln U from its mean, under the member at x.
func (f Family) residuals(levels []Rung, sigma, r float64) func(x, out []float64) {
	b := generic.Map(levels, Rung.Log)
	logD := generic.Map(levels, func(level Rung) float64 { return math.Log(math.Abs(level.D)) })
	return func(x, out []float64) {
		m := f.Model(x, sigma, r)
		if generic.IsNil(m) {
			floats.AddConst(math.NaN(), out)
			return
		}
		for i := range b {
			out[i] = logD[i] + m.LogDiscount(b[i], r)
		}
		floats.AddConst(-stat.Mean(out, nil), out)
	}
}

// KouFamily returns the kou.Model values with ν = 0.
func KouFamily() Family {
	// x holds the logarithms of σ, λp, λq, η₁ and η₂.
	model := func(x []float64, sigma, r float64) kou.Model {
		up, down, eta := math.Exp(x[1]), math.Exp(x[2]), math.Sqrt(2*r)/sigma
		return kou.Model{
			Sigma: sigma * math.Exp(x[0]), Lambda: r * (up + down), P: up / (up + down),
			Eta1: eta * math.Exp(x[3]), Eta2: eta * math.Exp(x[4]),
		}
	}
	f := Family{
		Model: func(x []float64, sigma, r float64) Process { return model(x, sigma, r) },
		Low:   []float64{-12, -12, -12, -8, -8}, High: []float64{5, 16, 16, 10, 10},
		Plain: func(sigma, r float64) Process {
			m := model(make([]float64, 5), sigma, r)
			m.Lambda = 0
			return m
		},
	}
	for _, sigma := range []float64{-3, -1.5, -0.3} {
		for _, rate := range []float64{-2, 0.5} {
			for _, eta := range [][2]float64{{-1, -1}, {1, 1}, {-1, 2}, {2, -1}} {
				f.Starts = append(f.Starts, []float64{sigma, rate, rate, eta[0], eta[1]})
			}
		}
	}
	return f
}

// HyperFamily returns the hyper.Model values with ν = 0 and two sizes of jump
// each way. That is nine parameters, so it can fit a book of five levels a side exactly.
func HyperFamily() Family {
	// x holds ln σ, and then ln λ and ln η of each size.
	f := Family{
		Model: func(x []float64, sigma, r float64) Process {
			jumps := make([]hyper.Jump, 4)
			for i := range jumps {
				jumps[i] = hyper.Jump{Lambda: r * math.Exp(x[1+2*i]), Eta: math.Sqrt(2*r) / sigma * math.Exp(x[2+2*i])}
			}
			return hyper.Model{Sigma: sigma * math.Exp(x[0]), Up: jumps[:2:2], Down: jumps[2:]}
		},
		Low:   append([]float64{-12}, slices.Repeat([]float64{-12, -8}, 4)...),
		High:  append([]float64{5}, slices.Repeat([]float64{16, 10}, 4)...),
		Plain: func(sigma, _ float64) Process { return hyper.Model{Sigma: sigma} },
	}
	for _, sigma := range []float64{-3, -1} {
		for _, side := range [][]float64{{-2, -1, 0.5, 1}, {-1, -1, 2, 2}, {0.5, 0, 3, 3}} {
			f.Starts = append(f.Starts, slices.Concat([]float64{sigma}, side, side))
		}
	}
	return f
}

// RegimeFamily returns the regime.Model values with ν = 0 whose Start is their
// Share, as suits a typical book. The calm state comes first. These models are
// the same up and down, so they cannot follow a book whose sides differ.
func RegimeFamily() Family {
	// x holds the logarithms of σ₀, σ₁/σ₀ and the two rates of leaving.
	f := Family{
		Model: func(x []float64, sigma, r float64) Process {
			m := regime.Model{
				Sigma: [2]float64{sigma * math.Exp(x[0]), sigma * math.Exp(x[0]+x[1])},
				Leave: [2]float64{r * math.Exp(x[2]), r * math.Exp(x[3])},
			}
			m.Start = m.Share()
			return m
		},
		Low: []float64{-12, 0, -12, -12}, High: []float64{5, 16, 12, 12},
		Plain: func(sigma, _ float64) Process { return regime.Model{Sigma: [2]float64{sigma, sigma}} },
	}
	for _, calm := range []float64{-3, -1.5, -0.3} {
		for _, leave := range [][2]float64{{-3, -3}, {-2, 0}, {0, 2}} {
			f.Starts = append(f.Starts, []float64{calm, 0.7 - calm, leave[0], leave[1]})
		}
	}
	return f
}
