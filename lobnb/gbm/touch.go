package gbm

import "math"

// Touch returns P(τ ≤ t), the chance that X reaches b within the time t. With
// θ the drift towards b over σ, and z = |b|/σ, it is
//
//	Φ((θt − z)/√t) + exp(2θz)·Φ(−(θt + z)/√t)
//
// by the reflection principle. It is NaN unless σ > 0 and t ≥ 0.
func (m Model) Touch(b, t float64) float64 {
	switch {
	case !(m.Sigma > 0 && t >= 0) || math.IsNaN(b+m.Drift):
		return math.NaN()
	case b == 0:
		return 1
	case t == 0 || math.IsInf(b, 0):
		return 0
	}
	theta, z := towards(b, m.Drift)/m.Sigma, math.Abs(b)/m.Sigma
	if math.IsInf(t, 1) {
		return math.Exp(2 * min(theta, 0) * z)
	}
	direct, mirrored := (z-theta*t)/math.Sqrt(2*t), (z+theta*t)/math.Sqrt(2*t)
	if mirrored < 25 {
		return min(1, (math.Erfc(direct)+math.Exp(2*theta*z)*math.Erfc(mirrored))/2)
	}
	// Here exp may overflow as erfc underflows: join them by erfc's asymptotic series.
	w := 1 / (2 * mirrored * mirrored)
	series := 1 - w*(1-3*w*(1-5*w*(1-7*w)))
	return min(1, (math.Erfc(direct)+math.Exp(-direct*direct)*series/(mirrored*math.SqrtPi))/2)
}
