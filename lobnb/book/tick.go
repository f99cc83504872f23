package book

import (
	"maps"
	"math"
	"slices"
	"strconv"
)

// UsualTick returns the price grid of some samples: the largest step of which at least 95% of the
// steps among the two best levels of each side are multiples. A stray quote does not change it. If
// the prices lie on no grid it is their least step, and without samples it is 0.
func UsualTick(samples []Sample) float64 {
	steps := stepCounts{}
	for i := range samples {
		steps.addBest(&samples[i].Snapshot)
	}
	return steps.tick()
}

// stepCounts says how often each step between neighbouring prices was seen.
type stepCounts map[float64]int

func (c stepCounts) addBest(s *Snapshot) {
	const mostSteps = 100_000 // Prices on no grid would have no end of them.
	bid, ask := s.Level(Bid, 0), s.Level(Ask, 0)
	for _, step := range [...]float64{priceStep(bid, ask), priceStep(s.Level(Bid, 1), bid), priceStep(ask, s.Level(Ask, 1))} {
		if step > 0 && (len(c) < mostSteps || c[step] > 0) {
			c[step]++
		}
	}
}

func (c stepCounts) multiples(tick float64) (count int) {
	for step, n := range c {
		if isMultiple(step, tick) {
			count += n
		}
	}
	return count
}

// tick is UsualTick for these steps.
func (c stepCounts) tick() float64 {
	const strayShare, mostTried = 0.05, 100
	counts, total := map[float64]int{}, 0
	for step, n := range c {
		counts[roundStep(step)] += n
		total += n
	}
	steps := slices.Sorted(maps.Keys(counts))
	if len(steps) == 0 {
		return 0
	}
	// In a sparse book no two levels may be one tick apart, but two steps will differ by one.
	candidates := slices.Clone(steps[:min(len(steps), mostTried)])
	for i := range len(candidates) - 1 {
		if apart := roundStep(steps[i+1] - steps[i]); apart > steps[i]/mostTried {
			candidates = append(candidates, apart)
		}
	}
	// Among a few wide steps not even that may happen, but prices are written in decimals.
	power := math.Pow10(int(math.Floor(math.Log10(steps[0]))))
	candidates = append(candidates, power, roundStep(power/10))
	slices.Sort(candidates)
	for _, tick := range slices.Backward(candidates) {
		allowed := int(strayShare * float64(total))
		for i := 0; i < len(steps) && allowed >= 0; i++ {
			if !isMultiple(steps[i], tick) {
				allowed -= counts[steps[i]]
			}
		}
		if allowed >= 0 {
			return tick
		}
	}
	return steps[0]
}

// priceStep returns how far one level lies above another, or 0 if it does not or either is empty.
func priceStep(low, high Level) float64 {
	const rounding = 1e-12
	if step := high.Price - low.Price; step > rounding*math.Abs(high.Price) && !low.Empty() && !high.Empty() {
		return step
	}
	return 0
}

// roundStep keeps six digits, which drops the noise that subtracting two prices leaves.
func roundStep(step float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(step, 'g', 6, 64), 64)
	return rounded
}

func isMultiple(step, tick float64) bool {
	ticks := step / tick
	return ticks > 0.5 && math.Abs(ticks-math.Round(ticks)) < 0.02
}
