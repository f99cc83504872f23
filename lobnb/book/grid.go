package book

import (
	"maps"
	"math"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Ticks is the price grid near the market. Many exchanges widen the tick from some round price
// upwards, so it is Below up to Edge and Above from there on. Most often the two are the same.
type Ticks struct{ Below, Edge, Above float64 }

// At returns the tick just above a price.
func (t Ticks) At(price float64) float64 {
	if price < t.Edge {
		return t.Below
	}
	return t.Above
}

// Behind returns the price n ticks behind a side's best quote. With a negative n it is inside the spread.
func (t Ticks) Behind(quote Snapshot, side Side, n int) float64 {
	best := quote.Best(side)
	if n == 0 {
		return best
	}
	ticks := t.fromEdge(best) + side.Sign()*float64(n)
	price := t.Edge + ticks*t.At(t.Edge+ticks*t.Below)
	return generic.Tidy(price, math.Abs(best)+math.Abs(price-best))
}

// Count is the inverse of Behind, to the nearest tick.
func (t Ticks) Count(quote Snapshot, side Side, price float64) int {
	return int(math.Round(side.Sign() * (t.fromEdge(price) - t.fromEdge(quote.Best(side)))))
}

func (t Ticks) fromEdge(price float64) float64 { return (price - t.Edge) / t.At(price) }

// grid learns the ticks from the recent books. It counts their steps as a whole, and within
// each band between two round prices, which are those with two digits, such as 250 or 3,000.
type grid struct {
	all     band
	bands   map[float64]*band // by their lowest price
	current *band             // that of the last step
	last    [2]Level          // the best quotes of the last book

	known Ticks
	stale int // how many steps have been added since that was worked out
}

type band struct {
	from, to float64
	steps    stepCounts
	total    int
	prices   map[float64]bool // a few, since the same book seen again is no further evidence
}

// The grid looks at every book until it has newSteps, and halves its counts at mostSteps.
const newSteps, mostSteps = 1000, 8000

func (g *grid) isNew() bool { return g.all.total < newSteps }

func (g *grid) add(s *Snapshot) {
	g.addStep(s.Bids[0], s.Asks[0])
	for side, levels := range [...][]Level{s.Bids, s.Asks} {
		g.addStep(g.last[side], levels[0]) // A file of best quotes alone shows little else.
		g.last[side] = levels[0]
		for k := 1; k < len(levels); k++ {
			g.addStep(levels[k-1], levels[k])
		}
	}
	if g.all.total > mostSteps {
		g.all.halve()
		g.current = nil
		maps.DeleteFunc(g.bands, func(_ float64, b *band) bool { return b.halve() == 0 })
	}
}

func (g *grid) addStep(low, high Level) {
	if low.Price > high.Price {
		low, high = high, low
	}
	if priceStep(low, high) == 0 {
		return
	}
	if b := g.current; b == nil || low.Price < b.from || low.Price >= b.to {
		from, to := bandOf(low.Price)
		if g.bands == nil {
			g.bands = map[float64]*band{}
		}
		if g.bands[from] == nil {
			g.bands[from] = &band{from: from, to: to}
		}
		g.current = g.bands[from]
	}
	g.current.add(low, high)
	g.all.add(low, high)
	g.stale++
}

func (b *band) add(low, high Level) {
	const enoughPrices = 16
	if b.steps == nil {
		b.steps, b.prices = stepCounts{}, map[float64]bool{}
	}
	b.steps[high.Price-low.Price]++
	b.total++
	if len(b.prices) < enoughPrices {
		b.prices[low.Price], b.prices[high.Price] = true, true
	}
}

// halve lets the past count for less, and returns how many steps are left.
func (b *band) halve() int {
	b.total = 0
	for step, n := range b.steps {
		b.total += n / 2
		if b.steps[step] = n / 2; n < 2 {
			delete(b.steps, step)
		}
	}
	return b.total
}

// bandOf returns the round prices on either side of a price. All that are not positive share a band.
func bandOf(price float64) (from, to float64) {
	if !(price > 0) {
		return 0, 0
	}
	const rounding = 1 + 1e-12
	width := math.Pow10(int(math.Floor(math.Log10(price*rounding))) - 1)
	n := math.Floor(price * rounding / width)
	return generic.Tidy(n*width, price), generic.Tidy((n+1)*width, price)
}

// near returns the ticks on both sides of the round price that is nearest to a price.
func (g *grid) near(price float64) Ticks {
	from, to := bandOf(price)
	edge := from
	if to-price < price-from {
		edge = to
	}
	if edge != g.known.Edge || 20*g.stale > g.all.total || g.isNew() {
		steps := g.all.steps
		if len(steps) < 4 && g.all.total < 8 {
			// A wide spread is all that a thin book may have shown, but its prices are whole ticks too.
			steps = stepCounts{math.Abs(g.last[Bid].Price): 1, math.Abs(g.last[Ask].Price): 1}
			delete(steps, 0)
			maps.Copy(steps, g.all.steps)
		}
		usual := steps.tick()
		below, _ := bandOf(edge * (1 - 1e-6))
		g.known, g.stale = Ticks{g.tickOf(below, usual), edge, g.tickOf(edge, usual)}, 0
	}
	return g.known
}

// tickOf returns a band's own tick where that can hardly be chance, and otherwise the usual one.
func (g *grid) tickOf(from, usual float64) float64 {
	const fewestSteps, leastOdds = 20, 100
	b := g.bands[from]
	if b == nil {
		return usual
	}
	own := b.steps.tick()
	if own < usual && b.total >= fewestSteps {
		return own
	} else if own <= usual {
		return usual
	}
	// A wider step comes about by chance as often as it does in the other bands, or among all the prices.
	chance := min(float64(g.all.steps.multiples(own)-b.steps.multiples(own)+1)/float64(g.all.total-b.total+1), usual/own)
	if g.all.total == b.total || math.Pow(max(chance, 0.1), float64(len(b.prices)-1)) > 1.0/leastOdds {
		return usual
	}
	// Traders like round prices, but no exchange's tick narrows as the price rises.
	for higher, other := range g.bands {
		if higher > from && other.steps.tick() < own {
			return usual
		}
	}
	return own
}
