package synth

import (
	"fmt"
	"math"
	"slices"
)

// depths are the lengths of a side's queues in lots, best first. Level k is
// k + 1 ticks from the opposite quote.
type depths [allLevels]int

const (
	// farthest is the level beyond which an order counts as never filled.
	farthest = 40
	// longestQueue bounds the work of finding the depths, which grows with its square.
	longestQueue = 3000
)

// Depths returns the lengths in lots of the best ten queues of either side,
// Crowding included. It returns an error if the market has no equilibrium.
//
// They are the fixed point of "measure U, and lengthen the queues that are worth
// more than Utility". U is computed from its definition and the laws of the
// price and the market orders. No random number is drawn, so Seed plays no part.
func (m Equilibrium) Depths() ([]int, error) {
	d, err := m.depths()
	if err != nil {
		return nil, err
	}
	return d[:quotedLevels], nil
}

func (m Equilibrium) depths() (depths, error) {
	if err := m.Validate(); err != nil {
		return depths{}, err
	}
	d, err := m.fixedPoint()
	for _, k := range [...]int{1, 2} {
		d[k] = int(math.Round(float64(d[k]) * (1 + m.Crowding)))
	}
	return d, err
}

// fixedPoint adjusts the total size up to the end of each queue, since that is
// what a market order has to get past. If single market orders did all the
// filling, the odds of the discount would fall as that total to the power
// sizeTail, and one round would do.
func (m Equilibrium) fixedPoint() (depths, error) {
	const rounds, closeEnough, tolerated = 60, 0.001, 0.01
	var totals [quotedLevels]float64
	// In a book with no depth, market orders fill nothing.
	for k, touch := range m.lastPlaces(depths{}) {
		if worth := float64(k+1) * touch; worth >= m.Utility {
			return depths{}, fmt.Errorf("synth: the moves of the price alone make level %d worth %.2f ticks at r = %v, "+
				"so its queue would never end; raise Utility or Rate, or lower Sigma", k, worth, m.Rate)
		}
		totals[k] = m.OrderSize * float64(k+1)
	}
	odds := func(p float64) float64 { return p / (1 - p) }
	var best depths
	leastError, idleRounds := math.Inf(1), 0
	// Whole lots leave a small error, about which the rounds would circle for ever.
	for round := 0; round < rounds && leastError > closeEnough && idleRounds < 8; round++ {
		d, worst := depthsOf(totals), 0.0
		for k, discount := range m.lastPlaces(d) {
			wanted := m.Utility / float64(k+1)
			worst = max(worst, math.Abs(discount/wanted-1))
			totals[k] *= math.Pow(odds(discount)/odds(wanted), 1/sizeTail)
		}
		idleRounds++
		if worst < leastError {
			best, leastError, idleRounds = d, worst, 0
		}
	}
	if leastError > tolerated {
		return depths{}, fmt.Errorf("synth: no queues of 1 to %d lots make every level worth %v ticks at r = %v (the nearest are %v); "+
			"very short ones call for more MarketOrders or a lower Sigma, and very long ones for a smaller OrderSize",
			longestQueue, m.Utility, m.Rate, best[:quotedLevels])
	}
	return best, nil
}

// depthsOf returns the queues in whole lots whose running totals are nearest to those given.
func depthsOf(totals [quotedLevels]float64) (d depths) {
	before := 0.0
	for k, total := range totals {
		lots := min(max(math.Round(total-before), 1), longestQueue)
		d[k] = int(lots)
		before += lots
	}
	for k := quotedLevels; k < allLevels; k++ {
		d[k] = d[k-1]
	}
	return d
}

// lastPlaces returns E[exp(−rτ)] for a tiny order that joins the back of each
// queue and is never cancelled.
//
// The book always returns to d, so the order's state is its level k and the
// lots a ahead of it in its queue. Its discount V(k, a) solves
//
//	(r + Σ rate)·V(k, a) = Σ rate·V(the state after the event),
//
// summed over the events that change the state, with V = 1 once it is filled. A
// market order fills it or lowers a. A move of the price fills it or changes k,
// and lowers a if the queue is shorter there, since traders leave from the back.
// So a never rises, and the equations can be solved for a = 0, 1, 2, … in turn.
func (m Equilibrium) lastPlaces(d depths) [quotedLevels]float64 {
	var before [allLevels + 1]int // the lots at better prices
	longest := 0
	for k, lots := range d {
		before[k+1] = before[k] + lots
		longest = max(longest, lots)
	}
	// larger[x] is the rate of market orders for more than x lots. They leave the
	// last lot of a side alone.
	larger := make([]float64, before[allLevels]+1)
	for x := range before[allLevels] - 1 {
		larger[x] = m.MarketOrders * m.largerThan(x)
	}

	moves := m.moveRates()
	// V(k, a) is v[longestJump+k], or V at the back where the queue is shorter than a. The margins
	// are where a move of the price fills the order, and where it leaves it too far behind.
	v := slices.Concat(slices.Repeat([]float64{1}, longestJump), make([]float64, farthest+longestJump))
	var earlier [allLevels][]float64 // V(k, 0) to V(k, a − 1)
	for a := 0; a <= longest; a++ {
		// Market orders add these rates to the left side of the equation, and these gains to the right.
		var rates, gains [farthest]float64
		var open []int
		for k := range farthest {
			if k < allLevels && a <= d[k] {
				reach := larger[before[k]:]
				rates[k], gains[k] = reach[0], reach[a]
				for left, value := range earlier[k] {
					gains[k] += (reach[a-left-1] - reach[a-left]) * value
				}
			} else if a > 0 {
				continue
			}
			open = append(open, k)
		}
		m.relax(v, open, &moves, &rates, &gains)
		for k := range earlier {
			if a < d[k] {
				earlier[k] = append(earlier[k], v[longestJump+k])
			}
		}
	}
	return [quotedLevels]float64(v[longestJump:])
}

// relax solves the equations of the open levels, which the moves of the price
// tie together, by Gauss–Seidel iteration.
func (m Equilibrium) relax(v []float64, open []int, moves *[longestJump + 1]float64, rates, gains *[farthest]float64) {
	leaving := m.Rate + m.Sigma*m.Sigma + m.Jumps
	for change := 1.0; change > 1e-7*m.Rate/leaving; {
		change = 0
		for _, k := range open {
			sum, at := gains[k], longestJump+k
			for ticks := 1; ticks <= longestJump; ticks++ {
				sum += moves[ticks] * (v[at-ticks] + v[at+ticks])
			}
			value := sum / (leaving + rates[k])
			change = max(change, math.Abs(value-v[at]))
			v[at] = value
		}
	}
}
