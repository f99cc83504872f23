package realized

import "math"

// Bipower is the outcome of Barndorff-Nielsen and Shephard's test.
type Bipower struct {
	// Z is standard normal if there are no jumps, and large if there are.
	Z float64
	// JumpShare estimates the share of the variance that jumps carry. Noise can
	// take it below 0.
	JumpShare float64
	// PlainZ is the textbook statistic of the returns as given, with no
	// allowance for the tick grid. It is NaN if too many of them are 0.
	PlainZ float64
	Rounding
}

// P returns the chance of so large a Z without jumps.
func (b Bipower) P() float64 { return math.Erfc(b.Z/math.Sqrt2) / 2 }

// BNS tests whether a series of returns holds any jumps, by how far its
// bipower variation falls short of its realised variance:
//
//	Z = √n·(1 − BV/RV)/√((π²/4 + π − 5)·max(1, TQ/BV²))
//
// This is the ratio test of Barndorff-Nielsen and Shephard (2006), with the
// tripower quarticity TQ and the skipped return between factors of Huang and
// Tauchen (2005). See Rounding for the tick grid. NaN returns are passed over.
func BNS(returns []float64) (Bipower, error) {
	sums, _, rounding, err := coarsen(returns)
	if err != nil {
		return Bipower{}, err
	}
	b := Bipower{Rounding: rounding}
	b.Z, b.JumpShare = ratioTest(sums, rounding.Variance)
	b.Z /= rounding.spread()
	plain, _, _ := sumEvery(returns, 1)
	b.PlainZ, _ = ratioTest(plain, 0)
	return b, nil
}

func ratioTest(returns []float64, roundingVariance float64) (z, jumpShare float64) {
	n := float64(len(returns))
	var squares, triples float64
	for j, r := range returns {
		squares += r * r
		if j >= 4 {
			product := math.Abs(r * returns[j-2] * returns[j-4])
			triples += product * math.Cbrt(product)
		}
	}
	moment := math.Cbrt(4) * math.Gamma(7.0/6) / math.SqrtPi // E|N(0, 1)|^(4/3)
	bv, quarticity := bipower(returns), triples/(n-4)/(moment*moment*moment)
	jumpShare = 1 - bv/(squares/n-roundingVariance)
	const theta = math.Pi*math.Pi/4 + math.Pi - 5
	return jumpShare * math.Sqrt(n/(theta*max(1, quarticity/(bv*bv)))), jumpShare
}

// bipower is Stats.BV without its cap, which a test must not have.
func bipower(returns []float64) float64 {
	var products float64
	for j := 2; j < len(returns); j++ {
		products += math.Abs(returns[j] * returns[j-2])
	}
	return math.Pi / 2 * products / float64(len(returns)-2)
}
