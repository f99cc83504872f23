package impatience

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/internal/solve"
	"github.com/go-lob/lobnb/lobnb/kou"
)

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
	inside := g.previousTilt()
	if !g.open(inside) {
		inside = scanAndPolish(func(tilt float64) float64 { return g.leastExcess(tilt).F }, g.tilts[0], g.tilts[1], 16).X
	}
	if !g.open(inside) {
		g.single, g.tilts = true, [2]float64{inside, inside}
		g.point = g.onRay(math.Exp(inside), math.Exp(g.leastExcess(inside).X))
		return g
	}
	for k, end := range g.tilts {
		g.tilts[k] = g.edge(inside, end)
	}
	return g
}

func (g *jumpRegion) previousTilt() float64 {
	return solve.Clamp(math.Log(g.from.Eta1/g.from.Eta2), g.tilts[0], g.tilts[1])
}

// start returns the tilt and share nearest to the previous sample's η.
func (g *jumpRegion) start() (tilt, share float64) {
	tilt = g.previousTilt()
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

// boxed returns the η₂ of a ray that lie in the box.
func (g *jumpRegion) boxed(ratio float64) (lo, hi float64) {
	lo, hi = max(g.box.lo[1], g.box.lo[0]/ratio), min(g.box.hi[1], g.box.hi[0]/ratio)
	return min(lo, hi), hi
}

// allowed returns those that also keep the steps in λ and p; lo > hi if none does.
func (g *jumpRegion) allowed(ratio float64) (lo, hi float64) {
	lo, hi = g.boxed(ratio)
	m, a := g.box.jumpMean, ratio*g.box.jumpVariance/2
	if step := g.limits.LambdaStep; !math.IsInf(step, 1) {
		b := (ratio - 1) * m
		reaching := func(lambda float64) float64 { return (math.Sqrt(b*b+4*a*max(lambda, 0)) - b) / (2 * a) }
		lo, hi = max(lo, reaching(g.from.Lambda-step)), min(hi, reaching(g.from.Lambda+step))
	}
	for _, sign := range [...]float64{-1, 1} {
		if p := g.from.P + sign*g.limits.PStep; p >= 0 && p <= 1 {
			// Keeping on this side of p reads slope·η₂ ≤ bound.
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

func (g *jumpRegion) open(tilt float64) bool {
	lo, hi := g.allowed(math.Exp(tilt))
	return lo <= hi
}

// edge returns the last open tilt on the way from one inside to an end.
func (g *jumpRegion) edge(inside, end float64) float64 {
	if g.open(end) {
		return end
	}
	for math.Abs(end-inside) > 1e-10 {
		if middle := (inside + end) / 2; g.open(middle) {
			inside = middle
		} else {
			end = middle
		}
	}
	return inside
}

// leastExcess returns the ln η₂ on a ray that violates the steps least, and by
// how much. An open ray gets −1, which no rounding can tie with.
func (g *jumpRegion) leastExcess(tilt float64) solve.Point {
	if g.open(tilt) {
		return solve.Point{F: -1}
	}
	ratio := math.Exp(tilt)
	lo, hi := g.boxed(ratio)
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
