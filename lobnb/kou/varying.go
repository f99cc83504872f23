package kou

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/likelihood"
)

// VaryingEstimate is an Estimate of jumps on a diffusion whose σ changes. The
// Sigma of its Model and Diffusion is the root mean square over the returns,
// and is NaN in StdErr, Low and High. The interval for λ is that of its profile
// likelihood. It starts at 0 or ends at +Inf if the returns set no limit that way
// within the search.
type VaryingEstimate struct {
	Estimate
	// Volatility is the σ of each return, judged from it and those before it
	// under parameters fitted to them all. It is NaN where the return is.
	Volatility []float64
}

// HasJumps reports whether the jumps add more to the likelihood than chance would.
// The LikelihoodRatio has no exact law. This takes the 5% point of χ² with three
// degrees of freedom, and docs/results/checks.md gives its false alarms in simulation.
func (e VaryingEstimate) HasJumps() bool { return e.LikelihoodRatio > 7.81 }

// FitVarying is Fit for a volatility that changes, with the time of day or from
// one regime to another. The returns must be in order, with a NaN at each gap.
//
// σ is a hidden Markov chain on twelve levels. It wanders to a
// neighbouring level, which follows a daily pattern of any shape, and now and
// then it switches to any level, as it also does at a gap. The range of the
// levels and both rates are fitted with the jumps, whose law stays the same all
// day. Switches come at most once in 20 steps on average: a burst that is much
// shorter cannot be told from jumps. The search keeps λ at most 1.
func FitVarying(returns []float64, grid float64) (VaryingEstimate, error) {
	data, err := likelihood.NewReturns(returns, grid)
	if err != nil {
		return VaryingEstimate{}, fmt.Errorf("kou: %w", err)
	}
	chain := &volatilityFilter{data, make([][levels]float64, len(data.Places)), make([][levels]float64, len(data.Series))}
	space := searchSpace{data}
	lo, hi := space.bounds()
	// Many small jumps cannot be told from a diffusion, so λ and σ get tighter bounds.
	lo[1], hi[2] = max(lo[1], -2.5), 0
	// The last three parameters are the logarithms of those of a volatilityLaw.
	lawLo, lawHi := logs(0.01, 1e-4, 1e-5), logs(2.5, 0.5, 0.05)

	plain := data.Sequential(slices.Concat(lo[:2], lawLo), slices.Concat(hi[:2], lawHi), func(x, out []float64) {
		chain.filter(space.diffusion(x), lawOf(x[2:]), out)
	})
	without, deviance := plain.Maximize(append([]float64{data.Mean / data.Typical, -0.1}, logs(0.7, 0.03, 0.003)...))
	var starts [][]float64
	for _, lambda := range []float64{0.02, 0.2} {
		x := append(space.start(lambda), without[2:]...)
		x[1] += without[1]
		starts = append(starts, x)
	}
	problem := data.Sequential(append(lo, lawLo...), append(hi, lawHi...), func(x, out []float64) {
		chain.filter(space.model(x), lawOf(x[parameters:]), out)
	})
	problem.Solver.MaxSteps = 60
	best, least := problem.Maximize(starts...)

	e := VaryingEstimate{Estimate: space.estimate(problem, best)}
	e.Diffusion, e.LikelihoodRatio = space.diffusion(without), max(deviance-least, 0)
	const logLambda = 2 // its place among the parameters
	step := min(e.StdErr.Lambda/e.Model.Lambda, 0.6)
	problem.Solver.Absolute = 0.01
	e.Low.Lambda = math.Exp(problem.ProfileEnd(best, least, logLambda, -step))
	e.High.Lambda = math.Exp(problem.ProfileEnd(best, least, logLambda, step))
	e.StdErr.Sigma, e.Low.Sigma, e.High.Sigma = math.NaN(), math.NaN(), math.NaN()
	var ofModel, ofDiffusion []float64
	e.Model.Sigma, e.Volatility, ofModel = chain.describe(e.Model, lawOf(best[parameters:]))
	e.Diffusion.Sigma, _, ofDiffusion = chain.describe(e.Diffusion, lawOf(without[2:]))
	e.Cells = cells(data, ofModel, ofDiffusion)
	return e, nil
}

func logs(a, b, c float64) []float64 { return []float64{math.Log(a), math.Log(b), math.Log(c)} }

const levels = 12

// volatilityLaw is the law of the hidden volatility, around a model's Sigma.
type volatilityLaw struct {
	halfRange float64 // in ln σ, from the middle level to the lowest or the highest
	wander    float64 // the chance in a step of going up a level, and that of going down
	restart   float64 // the chance in a step of starting afresh at any level
}

func lawOf(x []float64) volatilityLaw {
	return volatilityLaw{math.Exp(x[0]), math.Exp(x[1]), math.Exp(x[2])}
}

func (v volatilityLaw) sigma(m Model, level int) float64 {
	return m.Sigma * math.Exp(v.halfRange*(2*float64(level)/(levels-1)-1))
}

// volatilityFilter is Hamilton's (1989) filter for the level of the volatility.
type volatilityFilter struct {
	data    *likelihood.Returns
	chances [][levels]float64 // of each of the data's Places, at each level
	weights [][levels]float64 // of the levels, after each return
}

// eachLevel calls use with the data's Chances set to those of each level in turn.
func (f *volatilityFilter) eachLevel(m Model, law volatilityLaw, use func(level int)) {
	lowest, calmest := law.sigma(m, 0), m
	// Far below the width of a cell σ hardly matters, and only makes the transform slow.
	calmest.Sigma = math.Hypot(lowest, f.data.Width/10)
	calmest.evaluate(f.data.Lattice)
	use(0)
	for level := 1; level < levels; level++ {
		sigma := law.sigma(m, level)
		f.data.AddNormal(sigma*sigma - lowest*lowest)
		use(level)
	}
}

// filter sets the weights, and writes the log likelihood of each return to out.
func (f *volatilityFilter) filter(m Model, law volatilityLaw, out []float64) {
	f.eachLevel(m, law, func(level int) {
		for i, place := range f.data.Places {
			f.chances[i][level] = place.Chance(f.data.Chances)
		}
	})
	even := [levels]float64(slices.Repeat([]float64{1.0 / levels}, levels))
	before := &even
	for t, place := range f.data.Series {
		if place < 0 {
			before, out[t] = &even, 0
			continue
		}
		now, total := &f.weights[t], 0.0
		for k := range levels {
			wandered := before[k] + law.wander*(before[max(k-1, 0)]+before[min(k+1, levels-1)]-2*before[k])
			now[k] = ((1-law.restart)*wandered + law.restart/levels) * f.chances[place][k]
			total += now[k]
		}
		floats.Scale(1/total, now[:])
		before, out[t] = now, math.Log(total)
	}
}

// describe returns the volatility's root mean square, its value at each return, and the chance
// of each cell over all the returns.
func (f *volatilityFilter) describe(m Model, law volatilityLaw) (rms float64, volatility, chances []float64) {
	volatility, chances = make([]float64, len(f.weights)), make([]float64, len(f.data.Chances))
	f.filter(m, law, make([]float64, len(f.weights)))
	f.eachLevel(m, law, func(level int) {
		sigma, share := law.sigma(m, level), 0.0
		for t := range f.weights {
			volatility[t] += f.weights[t][level] * sigma * sigma
			share += f.weights[t][level] / float64(f.data.N)
		}
		floats.AddScaled(chances, share, f.data.Chances)
	})
	rms = math.Sqrt(floats.Sum(volatility) / float64(f.data.N))
	for t, place := range f.data.Series {
		volatility[t] = math.Sqrt(volatility[t])
		if place < 0 {
			volatility[t] = math.NaN()
		}
	}
	return rms, volatility, chances
}
