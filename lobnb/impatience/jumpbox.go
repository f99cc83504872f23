package impatience

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/internal/solve"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// jumpBox is the set of Kou models that match a window's moments. The diffusion
// takes the bipower variation, which leaves the jumps
//
//	λp/η₁ − λq/η₂ = M = mean + bv/2 − μ      2λp/η₁² + 2λq/η₂² = J = rv − bv
//
// These are linear in λp and λq, so the set is a box in (η₁, η₂).
type jumpBox struct {
	bv, sigma              float64
	jumpMean, jumpVariance float64 // M and J
	mu                     float64
	floor, ceiling         float64 // of either η, whatever it was before
	lo, hi                 [2]float64
}

// newJumpBox returns the box of a window, in which each η stays within a factor
// reach of the given one.
func newJumpBox(s realized.Stats, eta [2]float64, reach float64) jumpBox {
	// Kou's price has no variance unless η₁ > 2. The other limits keep a mean
	// jump between a hundredth of a typical return and twenty of them.
	typical := math.Sqrt(s.RV)
	b := jumpBox{bv: s.BV, sigma: math.Sqrt(s.BV), jumpVariance: s.RV - s.BV, floor: max(2.001, 1/(20*typical))}
	b.ceiling = max(b.floor, 100/typical)
	for k := range eta {
		from := solve.Clamp(eta[k], b.floor, b.ceiling)
		b.lo[k], b.hi[k] = max(b.floor, from/reach), min(b.ceiling, from*reach)
	}

	mean := s.Mean + s.BV/2
	if b.jumpVariance == 0 {
		b.mu = mean
		return b
	}
	// λp and λq are non-negative when η₁ ≥ 2M/J and η₂ ≥ −2M/J.
	k := 0
	if mean < 0 {
		k = 1
	}
	need := 2 * math.Abs(mean) / b.jumpVariance
	b.lo[k], b.jumpMean = solve.Clamp(need, b.lo[k], b.hi[k]), mean
	if need > b.hi[k] {
		b.jumpMean = math.Copysign(b.hi[k]*b.jumpVariance/2, mean)
		b.mu = mean - b.jumpMean
	}
	return b
}

// nearest returns the point of the box nearest to eta.
func (b *jumpBox) nearest(eta [2]float64) [2]float64 {
	return [2]float64{solve.Clamp(eta[0], b.lo[0], b.hi[0]), solve.Clamp(eta[1], b.lo[1], b.hi[1])}
}

// model returns the model at a point of the box.
func (b *jumpBox) model(eta [2]float64) kou.Model {
	m := kou.Model{Drift: b.mu - b.bv/2, Sigma: b.sigma, P: 0.5, Eta1: eta[0], Eta2: eta[1]}
	// On the edge of the box one rate is 0, and rounding must not leave a trace
	// of it: far from the market even that would outweigh the diffusion.
	rate := func(own, other, mean float64) float64 {
		spread := other * b.jumpVariance / 2
		if spread+mean <= 1e-14*spread {
			return 0
		}
		return own * own * (spread + mean) / (own + other)
	}
	up, down := rate(eta[0], eta[1], b.jumpMean), rate(eta[1], eta[0], -b.jumpMean)
	if m.Lambda = up + down; m.Lambda > 0 {
		m.P = up / m.Lambda
	}
	return m
}

// status returns the remarks on a point of the box.
func (b *jumpBox) status(eta [2]float64) (s Status) {
	if b.jumpVariance == 0 {
		return NoJumps
	}
	if b.mu != 0 {
		s |= NonzeroMu
	}
	if min(eta[0], eta[1]) == b.floor {
		s |= EtaFloor
	}
	if max(eta[0], eta[1]) == b.ceiling {
		s |= EtaCeiling
	}
	return s
}
