package impatience

import (
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/gbm"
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
	if err := s.Validate(); err != nil {
		return nil, err
	}
	estimates := make([]Estimate, len(observations))
	for i := range estimates {
		estimates[i] = unfitted(0)
	}
	for _, side := range sides {
		var orders []gbmOrder
		for i := range observations {
			o, e := &observations[i], &estimates[i]
			if why := o.obstacle(side, o.SD); why != 0 {
				e.Status |= why
				continue
			}
			e.Model = kou.Model{Drift: o.Mean, Sigma: o.SD}
			e.Mu = e.Model.Mu()
			orders = append(orders, gbmOrder{model: o.GBM(), distance: o.Distance[side], b: o.Distance[side].Log(), estimate: e})
		}
		fitBlocks(orders, side, s)
	}
	return estimates, nil
}

// gbmOrder is one side of a sample that can be fitted.
type gbmOrder struct {
	model    gbm.Model
	distance book.Distance
	b        float64
	estimate *Estimate
	shift    float64 // the part of ln U_j − ln U_{j−1} that does not depend on r
}

func fitBlocks(orders []gbmOrder, side book.Side, s Settings) {
	if len(orders) == 0 {
		return
	}
	last, logRate := s.firstUtility(orders[0].model, orders[0].distance), math.Log(s.R0)
	orders[0].estimate.record(side, orders[0].distance, s.R0, last)
	orders[0].estimate.Settled[side] = true

	var block []gbmOrder
	var cuts []float64
	search := rateSearch{gaps: func(logRate float64, out []float64) {
		r, previous := rateOf(logRate), 0.0
		for j := range block {
			logDiscount := block[j].model.LogDiscount(block[j].b, r)
			out[j], previous = Gap(block[j].shift+logDiscount-previous), logDiscount
		}
	}}
	for block = range slices.Chunk(orders[1:], s.Steps) {
		cuts = append(cuts[:0], logRate)
		block[0].shift = -last.levelling(block[0].distance)
		for j := 1; j < len(block); j++ {
			block[j].shift = math.Log(block[j].distance.D / block[j-1].distance.D)
			if r := turningRate(block[j-1], block[j]); r > MinRate && r < MaxRate {
				cuts = append(cuts, math.Log(r))
			}
		}
		search.terms = len(block)
		logRate = search.minimize(cuts).X
		r := rateOf(logRate)
		for _, o := range block {
			last = utility{math.Abs(o.distance.D), o.model.LogDiscount(o.b, r)}
			o.estimate.record(side, o.distance, r, last)
		}
		block[len(block)-1].estimate.Settled[side] = true
	}
}

// turningRate returns the one r at which the difference of two orders' ln U can
// turn, where their slopes −|z|/√(2r + θ²) agree.
func turningRate(a, b gbmOrder) float64 {
	squares := func(o gbmOrder) (z2, theta2 float64) {
		z, theta := o.b/o.model.Sigma, o.model.Drift/o.model.Sigma
		return z * z, theta * theta
	}
	za, thetaA := squares(a)
	zb, thetaB := squares(b)
	return (zb*thetaA - za*thetaB) / (2 * (za - zb))
}
