package impatience

import (
	"fmt"
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// Constraints are those that the paper proposes for Algorithm 2 but could not
// fit. Start from NoConstraints, where each limit is +Inf, and set any of them.
type Constraints struct {
	// EtaRatio is the most by which either η may exceed the other, as a factor.
	// At 1 they are equal. It can always be met, and always is.
	EtaRatio float64
	// LambdaStep and PStep are the most by which λ and p may differ from those
	// of the previous fitted sample.
	LambdaStep, PStep float64
	// Skip leaves a side out of the fit, so that the jumps serve the other alone.
	Skip [2]bool
}

// NoConstraints returns those of plain Algorithm 2, on both sides.
func NoConstraints() Constraints {
	return Constraints{EtaRatio: math.Inf(1), LambdaStep: math.Inf(1), PStep: math.Inf(1)}
}

// Validate returns an error if a limit is out of range.
func (c Constraints) Validate() error {
	switch {
	case !(c.EtaRatio >= 1):
		return fmt.Errorf("the ratio of the two η is limited to %v; the limit must be at least 1, which makes them equal", c.EtaRatio)
	case !(c.LambdaStep >= 0 && c.PStep >= 0):
		return fmt.Errorf("the steps in λ and p are limited to %v and %v; neither limit may be negative", c.LambdaStep, c.PStep)
	case c.Skip[book.Bid] && c.Skip[book.Ask]:
		return fmt.Errorf("both sides are skipped; fit at least one")
	}
	return nil
}

// excess returns the sum of the squares of what the steps in λ and p exceed
// their limits by.
func (c *Constraints) excess(from, to *kou.Model) float64 {
	lambda, p := max(math.Abs(to.Lambda-from.Lambda)-c.LambdaStep, 0), max(math.Abs(to.P-from.P)-c.PStep, 0)
	return lambda*lambda + p*p
}

// jumpBox is the set of Kou models that match a window's moments. The diffusion
// takes the bipower variation, which leaves the jumps
//
//	λp/η₁ − λq/η₂ = M = mean + bv/2 − μ      2λp/η₁² + 2λq/η₂² = J = rv − bv
//
// These are linear in λp and λq, so the set is a box in (η₁, η₂).
type jumpBox struct {
	bv                     float64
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
	b := jumpBox{bv: s.BV, jumpVariance: s.RV - s.BV, floor: max(2.001, 1/(20*typical))}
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
	b.lo[k] = solve.Clamp(need, b.lo[k], b.hi[k])
	b.jumpMean = mean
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
	m := kou.Model{Drift: b.mu - b.bv/2, Sigma: math.Sqrt(b.bv), P: 0.5, Eta1: eta[0], Eta2: eta[1]}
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
	m.Lambda = up + down
	if m.Lambda > 0 {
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

// jumpRegion is the part of a jumpBox that meets the Constraints, laid out as a
// box again. That is what makes the constrained fit converge. Along a ray
// η₁ = ρη₂ the moments give
//
//	λ = ρJη₂²/2 + (ρ − 1)Mη₂      λp = ρ²η₂(Jη₂/2 + M)/(1 + ρ)
//
// so every constraint leaves an interval of η₂, in closed form. A point of the
// region is a tilt ln ρ, and a share of the way through that ray's interval.
type jumpRegion struct {
	box    *jumpBox
	limits *Constraints
	from   kou.Model // of the previous sample

	tilts [2]float64 // the least and greatest
	// If the steps in λ and p cannot hold, the region is the one point of least violation.
	single bool
	point  [2]float64
}

func newJumpRegion(box *jumpBox, limits *Constraints, from kou.Model) *jumpRegion {
	g := &jumpRegion{box: box, limits: limits, from: from}
	most := math.Log(limits.EtaRatio)
	g.tilts = [2]float64{
		solve.Clamp(math.Log(box.lo[0]/box.hi[1]), -most, most),
		solve.Clamp(math.Log(box.hi[0]/box.lo[1]), -most, most),
	}
	inside, _ := g.start()
	if !g.feasible(inside) {
		inside = scanAndPolish(func(tilt float64) float64 { return g.leastExcess(tilt).F }, g.tilts[0], g.tilts[1], 16).X
	}
	if !g.feasible(inside) {
		g.single, g.tilts = true, [2]float64{inside, inside}
		g.point = g.onRay(math.Exp(inside), math.Exp(g.leastExcess(inside).X))
		return g
	}
	for k, end := range g.tilts {
		g.tilts[k] = g.edge(inside, end)
	}
	return g
}

// start returns the tilt and share nearest to the previous sample's η.
func (g *jumpRegion) start() (tilt, share float64) {
	tilt = solve.Clamp(math.Log(g.from.Eta1/g.from.Eta2), g.tilts[0], g.tilts[1])
	if lo, hi := g.allowed(math.Exp(tilt)); lo < hi && !g.single {
		share = solve.Clamp((math.Sqrt(g.from.Eta1*g.from.Eta2/math.Exp(tilt))-lo)/(hi-lo), 0, 1)
	}
	return tilt, share
}

// eta returns the point of a tilt and a share.
func (g *jumpRegion) eta(tilt, share float64) [2]float64 {
	if g.single {
		return g.point
	}
	ratio := math.Exp(tilt)
	lo, hi := g.allowed(ratio)
	if lo > hi {
		// The region has two parts, and this ray passes between them.
		ratio = math.Exp(g.tilts[0])
		lo, hi = g.allowed(ratio)
	}
	return g.onRay(ratio, lo+share*(hi-lo))
}

// onRay returns (ratio·η₂, η₂) within the box, and the box's edges exactly.
func (g *jumpRegion) onRay(ratio, eta2 float64) [2]float64 {
	eta := [2]float64{ratio * eta2, eta2}
	for k := range eta {
		for _, edge := range [...]float64{g.box.lo[0], g.box.lo[1], g.box.hi[0], g.box.hi[1]} {
			if math.Abs(eta[k]-edge) < 1e-12*edge {
				eta[k] = edge
			}
		}
	}
	return g.box.nearest(eta)
}

// inBox returns the η₂ of a ray that lie in the box.
func (g *jumpRegion) inBox(ratio float64) (lo, hi float64) {
	lo, hi = max(g.box.lo[1], g.box.lo[0]/ratio), min(g.box.hi[1], g.box.hi[0]/ratio)
	return min(lo, hi), hi
}

// allowed returns the η₂ of inBox that also keep the steps in λ and p. If none does, lo > hi.
func (g *jumpRegion) allowed(ratio float64) (lo, hi float64) {
	lo, hi = g.inBox(ratio)
	m, a := g.box.jumpMean, ratio*g.box.jumpVariance/2
	if step := g.limits.LambdaStep; !math.IsInf(step, 1) {
		b := (ratio - 1) * m
		reaching := func(lambda float64) float64 { return (math.Sqrt(b*b+4*a*max(lambda, 0)) - b) / (2 * a) }
		lo, hi = max(lo, reaching(g.from.Lambda-step)), min(hi, reaching(g.from.Lambda+step))
	}
	for _, sign := range [...]float64{-1, 1} {
		if p := g.from.P + sign*g.limits.PStep; p >= 0 && p <= 1 {
			// This limit on p holds where slope·η₂ ≤ bound.
			slope, bound := sign*a*(ratio-p*(1+ratio)), sign*m*(p*(ratio*ratio-1)-ratio*ratio)
			switch {
			case slope > 0:
				hi = min(hi, bound/slope)
			case slope < 0:
				lo = max(lo, bound/slope)
			case bound < 0:
				hi = 0
			}
		}
	}
	return lo, hi
}

// feasible reports whether some η of a tilt meets the Constraints.
func (g *jumpRegion) feasible(tilt float64) bool {
	lo, hi := g.allowed(math.Exp(tilt))
	return lo <= hi
}

// edge returns the last feasible tilt on the way from one inside to an end.
func (g *jumpRegion) edge(inside, end float64) float64 {
	if g.feasible(end) {
		return end
	}
	for math.Abs(end-inside) > 1e-10 {
		if middle := (inside + end) / 2; g.feasible(middle) {
			inside = middle
		} else {
			end = middle
		}
	}
	return inside
}

// leastExcess returns the ln η₂ on a ray that violates the steps least, and by
// how much. A feasible ray gets −1, which no rounding can tie with.
func (g *jumpRegion) leastExcess(tilt float64) solve.Point {
	if g.feasible(tilt) {
		return solve.Point{F: -1}
	}
	ratio := math.Exp(tilt)
	lo, hi := g.inBox(ratio)
	return scanAndPolish(func(logEta float64) float64 {
		eta2 := math.Exp(logEta)
		m := g.box.model([2]float64{ratio * eta2, eta2})
		return g.limits.excess(&g.from, &m)
	}, math.Log(lo), math.Log(hi), 4)
}

// scanAndPolish returns the minimum of f next to the best of an even scan.
func scanAndPolish(f func(float64) float64, lo, hi float64, intervals int) solve.Point {
	best, width := solve.Point{X: lo, F: f(lo)}, (hi-lo)/float64(intervals)
	for i := 1; i <= intervals && width > 0; i++ {
		x := min(lo+float64(i)*width, hi)
		if value := f(x); value < best.F {
			best = solve.Point{X: x, F: value}
		}
	}
	return solve.Minimize(f, max(lo, best.X-width), min(hi, best.X+width), best, 1e-11)
}
