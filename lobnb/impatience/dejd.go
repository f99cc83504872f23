package impatience

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
)

// etaReach is the factor by which an η may change from one sample to the next.
const etaReach = 2

// FitDEJD is the paper's Algorithm 2: it calibrates Kou's model and both sides'
// rates together, one sample at a time. The model matches the window's mean,
// realised variance and bipower variation, with μ = 0 wherever that can be had.
// Within that freedom it minimises the mean of the four squared Gaps of U and r
// to the previous fitted sample. There is one estimate for each observation.
// Settings.Steps plays no part.
func FitDEJD(observations []Observation, s Settings) ([]Estimate, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	estimates := make([]Estimate, len(observations))
	solver := newDEJDSolver()
	var state dejdState
	started := false
	for i := range observations {
		o := &observations[i]
		if why := o.obstacle(book.Bid, o.BV) | o.obstacle(book.Ask, o.BV); why != 0 {
			estimates[i] = unfitted(why)
			continue
		}
		var box jumpBox
		if started {
			box = newJumpBox(o.Stats, state.eta, etaReach)
			state = solver.next(state, o, box)
		} else {
			eta := 1 / math.Sqrt(o.RV)
			box = newJumpBox(o.Stats, [2]float64{eta, eta}, math.Inf(1))
			state = dejdState{r: [2]float64{s.R0, s.R0}, eta: box.nearest([2]float64{eta, eta})}
			for _, side := range sides {
				state.u[side] = s.firstUtility(box.model(state.eta), o.Distance[side])
			}
			started = true
		}
		e := Estimate{Model: box.model(state.eta), Mu: box.mu, Error: state.err, Status: box.status(state.eta), Settled: [2]bool{true, true}}
		for _, side := range sides {
			e.record(side, o.Distance[side], state.r[side], state.u[side])
		}
		estimates[i] = e
	}
	return estimates, nil
}

// dejdState is what one fitted sample hands to the next.
type dejdState struct {
	r   [2]float64
	u   [2]utility
	eta [2]float64
	err float64
}
