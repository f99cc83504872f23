package micro

import "math"

// movesAhead is how many moves of the mid a forecast waits for. The microprice is a limit over all later
// moves, and a fixed time would wrong it where the mid seldom moves. Stoikov finds six enough.
const movesAhead = 6

// Score compares forecasts of the mid six moves after each sample. An R² is the share of the squared
// change that a forecast foresaw, and is negative if the mid itself was the better forecast.
type Score struct {
	Samples      int
	MicropriceR2 float64
	// WeightedMidR2 is that of the mean of the best quotes, each weighted by the size of the other.
	WeightedMidR2 float64
}

// scorer gathers a Score. The samples between two moves share their outcome, so it holds only their sums.
type scorer struct {
	waiting [movesAhead]struct {
		samples, mid float64
		rivals       [2]struct{ sum, squares float64 } // of the forecasts of the change
	}
	newest int

	samples, outcomes int
	squares           float64    // of the changes
	gains             [2]float64 // those less the squares of each rival's errors
}

func (s *scorer) restart() { clear(s.waiting[:]) }

func (s *scorer) forecast(now top, microprice float64) {
	if math.IsNaN(microprice) {
		return
	}
	w := &s.waiting[s.newest]
	w.samples, w.mid = w.samples+1, now.mid
	for i, change := range [...]float64{microprice - now.mid, now.imbalance * now.spread / 2} {
		w.rivals[i].sum += change
		w.rivals[i].squares += change * change
	}
}

// move takes the mid after a move.
func (s *scorer) move(mid float64) {
	s.newest = (s.newest + 1) % movesAhead
	oldest := &s.waiting[s.newest]
	if oldest.samples == 0 {
		return
	}
	change := mid - oldest.mid
	s.samples, s.outcomes, s.squares = s.samples+int(oldest.samples), s.outcomes+1, s.squares+oldest.samples*change*change
	for i, rival := range oldest.rivals {
		s.gains[i] += 2*change*rival.sum - rival.squares
	}
	clear(s.waiting[s.newest : s.newest+1])
}

func (s *scorer) score() Score {
	if s.outcomes < FewestSteps || s.squares == 0 {
		return Score{s.samples, math.NaN(), math.NaN()}
	}
	return Score{s.samples, s.gains[0] / s.squares, s.gains[1] / s.squares}
}
