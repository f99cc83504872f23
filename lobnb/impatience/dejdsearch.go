package impatience

import "math"

// searchJumps descends from the previous parameters. The error often has a
// second minimum on the far side of the box, so it also descends from the most
// promising point of the rim. Each r is then made the global best for that η,
// and if this finds a new well the descent goes on from there.
func (s *dejdSolver) searchJumps() {
	const negligible, maxRounds = 1e-6, 4
	sum := s.descend()
	if sum > negligible {
		sum = s.tryFrom(s.bestOfRim(), sum)
		if s.region != nil {
			sum = s.tryFrom(s.bestOfRegion(), sum)
		}
	}
	for round := 1; ; round++ {
		s.bestRates()
		if round == maxRounds || s.objective(&s.x) > sum*(1-1e-4)-negligible {
			return
		}
		sum = s.descend()
	}
}

func (s *dejdSolver) descend() float64 { return s.leastSquares.Minimize(s.x[:], s.lo[:], s.hi[:]) }

// tryFrom descends from another start, and stays there if that beats the sum.
func (s *dejdSolver) tryFrom(start dejdPoint, sum float64) float64 {
	before := s.x
	s.x = start
	if other := s.descend(); other < sum {
		return other
	}
	s.x = before
	return sum
}

// bestOfRegion returns, with the current rates, the best point of a grid over a
// jumpRegion, whose rim has corners at tilts that bestOfRim does not know.
func (s *dejdSolver) bestOfRegion() dejdPoint {
	const tilts = 12
	best, least := s.x, math.Inf(1)
	for k := range tilts + 1 {
		for _, share := range [...]float64{0, 1} {
			x := s.x
			x[2], x[3] = min(s.lo[2]+float64(k)/tilts*(s.hi[2]-s.lo[2]), s.hi[2]), share
			if sum := s.objective(&x); sum < least {
				best, least = x, sum
			}
		}
	}
	return best
}

// bestOfRim returns, with the current rates, the best of the corners and edge
// midpoints of the η box that are not next to the current point.
func (s *dejdSolver) bestOfRim() dejdPoint {
	best, least := s.x, math.Inf(1)
	for _, share := range [][2]float64{{0, 0}, {0, 0.5}, {0, 1}, {0.5, 1}, {1, 1}, {1, 0.5}, {1, 0}, {0.5, 0}} {
		x, far := s.x, false
		for k := 2; k < 4; k++ {
			width := s.hi[k] - s.lo[k]
			x[k] = min(s.lo[k]+share[k-2]*width, s.hi[k])
			far = far || math.Abs(x[k]-s.x[k]) > 0.6*width
		}
		if !far {
			continue
		}
		if sum := s.objective(&x); sum < least {
			best, least = x, sum
		}
	}
	return best
}

// bestRates moves each side's r to its global minimum for the current η.
func (s *dejdSolver) bestRates() {
	s.model = s.box.model(s.eta(s.x[:]))
	for _, s.side = range s.sides {
		cuts := [2]float64{s.x[s.side], s.logRate[s.side]}
		s.x[s.side] = s.search.minimize(cuts[:]).X
	}
}
