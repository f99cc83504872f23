package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// SignScore tests whether each term was as likely to have the other sign. It
// returns the z ≥ 0 whose two normal tails hold the chance that random signs
// give a sum as far from 0 as that of the terms.
//
// Among many like terms that is |Σa|/√Σa². Where a few outweigh the rest, their
// sum is far from normal, so the signs of the largest are counted out, and only
// the sum of the others is taken as normal.
func SignScore(terms []float64) float64 {
	var largest [8]float64 // in falling order
	var sum, rest float64
	for _, term := range terms {
		sum += term
		size := math.Abs(term)
		for k := 0; k < len(largest) && size > largest[len(largest)-1]; k++ {
			if size > largest[k] {
				largest[k], size = size, largest[k]
			}
		}
		rest += size * size
	}
	if sum == 0 {
		return 0
	}
	// The least spread lets a sum that ties with the one seen count in full.
	spread := max(math.Sqrt(rest), 1e-12*largest[0])
	seen := math.Abs(sum) - 1e-10*largest[0]
	const patterns = 1 << len(largest)
	tail := 0.0
	for signs := range patterns {
		gap := seen
		for k, size := range largest {
			gap -= size * float64(1-2*(signs>>k&1))
		}
		tail += math.Erfc(gap/spread/math.Sqrt2) / 2 / float64(patterns)
	}
	if math.IsNaN(tail) {
		return tail
	}
	return math.Abs(distuv.UnitNormal.Quantile(min(max(tail, 1e-300), 0.5)))
}
