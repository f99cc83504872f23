package impatience

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// GBM returns the geometric Brownian motion with the observation's rolling
// mean and standard deviation.
func (o Observation) GBM() gbm.Model { return gbm.Model{Drift: o.Mean, Sigma: o.SD} }

// FitGBM is the paper's Algorithm 1, on each side alone. The first sample that
// can be fitted gets r₀. After it, each block of Steps samples shares the r
// that minimises Σ Gap(ln U_j − ln U_{j−1})², starting from the block before.
// There is one estimate for each observation.
func FitGBM(observations []Observation, s Settings) ([]Estimate, error) {
	return FitWith(observations, func(o Observation) Process { return o.GBM() }, s)
}

// FitWith is FitGBM under a model of your own. It calls model once, in order,
// for each observation whose window is full and has a standard deviation above 0.
//
// A sample whose Process is nil, or gives NaN at r₀, is not fitted and has the
// status NoModel. Any other Process must stay as it is, and give a finite LogDiscount
// of at most 0 that does not rise with r, or the fit ends with an error.
//
// An estimate's Z is in units of the rolling standard deviation. Its Model and
// Mu are NaN unless the Process is a gbm.Model or a kou.Model.
func FitWith(observations []Observation, model func(Observation) Process, s Settings) ([]Estimate, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if model == nil {
		return nil, errors.New("the model is nil; give a function from an observation to a price process")
	}
	estimates := make([]Estimate, len(observations))
	var orders [2][]order
	for i := range observations {
		o, e := &observations[i], &estimates[i]
		*e = unfitted()
		var process Process
		if o.Known() && o.SD != 0 {
			process = model(*o)
		}
		for _, side := range sides {
			next := order{process: process, distance: o.Distance[side], b: o.Distance[side].Log(), sd: o.SD, estimate: e}
			if why := o.whyUnfittable(side, o.SD); why != 0 {
				e.Status |= why
				continue
			}
			next.logU0 = LogUtility(process, next.distance, s.R0)
			if math.IsNaN(next.logU0) {
				e.Status |= NoModel
				continue
			}
			if err := next.check(); err != nil {
				return nil, fmt.Errorf("the model of sample %d, at %s: %w", i, o.Time.Format(time.TimeOnly), err)
			}
			switch m := process.(type) {
			case gbm.Model:
				e.Model = kou.Model{Drift: m.Drift, Sigma: m.Sigma}
			case kou.Model:
				e.Model = m
			}
			e.Mu = e.Model.Mu()
			orders[side] = append(orders[side], next)
		}
	}
	for _, side := range sides {
		if err := fitBlocks(orders[side], side, s); err != nil {
			return nil, err
		}
	}
	return estimates, nil
}

// order is one side of a sample that can be fitted.
type order struct {
	process  Process
	distance book.Distance
	b, sd    float64
	logU0    float64 // ln U at r₀, when the process was made
	estimate *Estimate
	shift    float64 // the part of ln U_j − ln U_{j−1} that does not depend on r
}

// discountRounding is the error that a LogDiscount may have.
const discountRounding = 1e-9

// check returns an error unless the order's discount is at most 1 and falls as r rises.
func (o *order) check() error {
	previous := 0.0
	for _, r := range [...]float64{MinRate, 0.1, 1, 10, 100, 1000, MaxRate} {
		value := o.process.LogDiscount(o.b, r)
		if math.IsInf(value, -1) {
			return fmt.Errorf("LogDiscount(%.3g, %v) is −Inf; work in logarithms, since the discount itself underflows", o.b, r)
		}
		if !(value <= previous+discountRounding) {
			return fmt.Errorf("LogDiscount(%.3g, %v) is %.6g; it must be a number of at most 0 that falls as r rises", o.b, r, value)
		}
		previous = value
	}
	return nil
}

// fitBlocks fits the orders of one side, and stores the results in their estimates.
func fitBlocks(orders []order, side book.Side, s Settings) error {
	if len(orders) == 0 {
		return nil
	}
	if slices.ContainsFunc(orders, func(o order) bool { return LogUtility(o.process, o.distance, s.R0) != o.logU0 }) {
		return errors.New("a model changed after it was returned; return a new value for each observation")
	}
	first := orders[0]
	last := s.firstUtility(first.process, first.distance)
	first.estimate.record(side, s.R0, last, first.b/first.sd)
	first.estimate.Settled[side] = true

	var block []order
	var cuts []float64
	search := rateSearch{gaps: func(logRate float64, out []float64) {
		r, previous := rateOf(logRate), 0.0
		for j := range block {
			logDiscount := block[j].process.LogDiscount(block[j].b, r)
			out[j] = Gap(block[j].shift + logDiscount - previous)
			previous = logDiscount
		}
	}}
	logRate := math.Log(s.R0)
	for block = range slices.Chunk(orders[1:], s.Steps) {
		cuts = append(cuts[:0], logRate)
		block[0].shift = -last.logDiscountAt(block[0].distance)
		for j := 1; j < len(block); j++ {
			block[j].shift = math.Log(block[j].distance.D / block[j-1].distance.D)
			cuts = appendTurns(cuts, &block[j-1], &block[j])
		}
		search.terms = len(block)
		logRate = search.minimize(cuts)
		if math.IsNaN(search.least) {
			return fmt.Errorf("a model's LogDiscount is NaN or infinite at some r from %v to %v", MinRate, MaxRate)
		}
		r := rateOf(logRate)
		for _, o := range block {
			last = utility{math.Abs(o.distance.D), o.process.LogDiscount(o.b, r)}
			o.estimate.record(side, r, last, o.b/o.sd)
		}
		block[len(block)-1].estimate.Settled[side] = true
	}
	return nil
}

// appendTurns appends each ln r at which the difference of two orders' ln U
// turns, so that between them it is monotone, as a rateSearch needs.
func appendTurns(cuts []float64, a, b *order) []float64 {
	modelA, okA := a.process.(gbm.Model)
	modelB, okB := b.process.(gbm.Model)
	if okA && okB {
		square := func(x float64) float64 { return x * x }
		// There is at most one turn, where the slopes −|z|/√(2r + θ²) agree.
		za, thetaA := square(a.b/modelA.Sigma), square(modelA.Drift/modelA.Sigma)
		zb, thetaB := square(b.b/modelB.Sigma), square(modelB.Drift/modelB.Sigma)
		if r := (zb*thetaA - za*thetaB) / (2 * (za - zb)); r > MinRate && r < MaxRate {
			cuts = append(cuts, math.Log(r))
		}
		return cuts
	}

	// Other models are scanned, from just outside one bound to just outside the
	// other. A Laplace transform is smooth in ln r, so its turns lie well apart.
	const step = 0.25
	difference := func(logRate float64) float64 {
		r := math.Exp(logRate)
		return b.process.LogDiscount(b.b, r) - a.process.LogDiscount(a.b, r)
	}
	before, here := difference(minLogRate-step), difference(minLogRate)
	for x := minLogRate; x < maxLogRate+step; x += step {
		after := difference(x + step)
		if (here-before)*(after-here) < 0 {
			sign := math.Copysign(1, after-here) // −1 turns a peak into a dip
			signed := func(x float64) float64 { return sign * difference(x) }
			cuts = append(cuts, solve.Minimize(signed, x-step, x+step, solve.Point{X: x, F: sign * here}, logRateTolerance).X)
		}
		before, here = here, after
	}
	return cuts
}
