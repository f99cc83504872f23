package drift

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/micro"
)

// The regression's inputs have no unit, so days of other prices and sizes can teach it. Each changes
// its sign if the book is mirrored, so there is no intercept to learn a day's trend.
const (
	spans      = 4 // over which each flow is summed
	pastInputs = spans
	allInputs  = 3*spans + 8

	// One wild quote must teach little. So most limits an input and an outcome, and wild
	// is how many times its usual size a move, a spread or a depth may count.
	most, wild = 5, 20
)

// fading is how much of each flow's sum is left after a look. The sums reach back over
// about 1, 3, 10 and 30 looks, and 10 looks make a horizon.
var fading = [spans]float64{math.Exp(-1), math.Exp(-1.0 / 3), math.Exp(-1.0 / 10), math.Exp(-1.0 / 30)}

// view is what one look at the book gives to the regression.
type view struct {
	// inputs starts with those that past returns alone give.
	inputs [allInputs]float64
	mid    float64
	// variance is that of a move over the horizon, as the recent moves show it.
	variance float64
	// scale is the unit in which moves are measured. It is never less than the usual spread.
	scale float64
}

// addSize adds a positive value to a mean, within a limit.
func addSize(a *stats.Fading, value, last float64) float64 {
	if a.Sum > 0 {
		value = min(value, wild*a.Mean())
	}
	return a.Add(value, last)
}

// memory is what the looks so far have left. Only looks that find the book changed count, so that
// a feed with a snapshot every few seconds is remembered for as many snapshots as a fast one.
type memory struct {
	squares, paces [2]stats.Fading // of the moves between looks, and the time that they took
	spread         stats.Fading
	scale          float64 // at the last look
	session
}

// session is the part of the memory that a gap wipes.
type session struct {
	moves, bestFlows, deepFlows [spans]float64
	depth, lean, imbalance      stats.Fading
}

// look takes in a book some paces after the one before, which is nil at the start of a session.
func (m *memory) look(before, now *book.Snapshot, paces float64) (v view) {
	v.mid = now.Mid()
	bidSize, askSize := totalSize(now.Bids), totalSize(now.Asks)
	depth := addSize(&m.depth, (bidSize+askSize)/float64(len(now.Bids)+len(now.Asks)), 100)
	spread := addSize(&m.spread, now.Spread(), 100)
	if before != nil {
		m.addFlows(before, now, depth, paces)
	}
	for k := range m.squares {
		if m.paces[k].Sum > 0 {
			v.variance += pacesInHorizon * m.squares[k].Sum / m.paces[k].Sum / float64(len(m.squares))
		}
	}
	v.scale = math.Sqrt(v.variance + spread*spread)
	m.scale = v.scale

	inputs := v.inputs[:0]
	for _, move := range m.moves {
		inputs = append(inputs, move/v.scale)
	}
	inputs = append(append(inputs, m.bestFlows[:]...), m.deepFlows[:]...)
	lean := func(size float64) float64 {
		return ((meanPrice(now.Bids, size, -spread)+meanPrice(now.Asks, size, spread))/2 - v.mid) / v.scale
	}
	near, imbalance := lean(0.3*depth), balance(bidSize, askSize)
	inputs = append(inputs,
		math.Tanh(2*near), lean(depth), lean(3*depth), m.lean.Add(limited(near), 30),
		balance(now.Bids[0].Size, now.Asks[0].Size), imbalance, m.imbalance.Add(imbalance, 100),
		((secondPrice(now.Bids)+secondPrice(now.Asks))/2-v.mid)/v.scale)
	for i, x := range inputs {
		if inputs[i] = limited(x); math.IsNaN(x) { // as prices or sizes near the largest number make it
			inputs[i] = 0
		}
	}
	return v
}

func (m *memory) addFlows(before, now *book.Snapshot, depth, paces float64) {
	move := min(max(now.Mid()-before.Mid(), -wild*m.scale), wild*m.scale)
	for k, last := range [...]float64{30, 300} {
		m.squares[k].Add(move*move, last)
		m.paces[k].Add(paces, last)
	}
	// At the best quotes the sign says more than the size, which a few large orders would rule.
	best := micro.OFI(before, now, 0)
	if best != 0 {
		best = math.Copysign(1, best)
	}
	deep := (growth(before.Bids, now.Bids, book.Bid) - growth(before.Asks, now.Asks, book.Ask)) / depth
	deep = math.Copysign(math.Log1p(math.Abs(deep)), deep)
	for k, keep := range fading {
		share := math.Sqrt(1 - keep) // which makes the sums about equally large
		m.moves[k] = keep*m.moves[k] + move
		m.bestFlows[k] = keep*m.bestFlows[k] + share*best
		m.deepFlows[k] = keep*m.deepFlows[k] + share*deep
	}
}

// growth returns by how much a side has grown, at the prices that are in sight in both books.
// Levels are not matched by their rank, since every rank shifts when the best quote moves.
func growth(before, now []book.Level, side book.Side) (size float64) {
	outward := side.Sign()
	edge := min(outward*lastPrice(before), outward*lastPrice(now))
	within := func(levels []book.Level) (size float64) {
		for _, level := range levels {
			if outward*level.Price <= edge {
				size += level.Size
			}
		}
		return size
	}
	return within(now) - within(before)
}

// meanPrice returns the mean price at which a size would trade against a side.
// What the side cannot fill is priced some way beyond its last level.
func meanPrice(levels []book.Level, size, beyond float64) float64 {
	left, cost := size, 0.0
	for _, level := range levels {
		if level.Size >= left {
			return (cost + left*level.Price) / size
		}
		left, cost = left-level.Size, cost+level.Size*level.Price
	}
	return (cost + left*(lastPrice(levels)+beyond)) / size
}

func lastPrice(levels []book.Level) float64 {
	k := len(levels) - 1
	for levels[k].Empty() {
		k--
	}
	return levels[k].Price
}

func secondPrice(levels []book.Level) float64 { return lastPrice(levels[:min(2, len(levels))]) }

func totalSize(levels []book.Level) (size float64) {
	for _, level := range levels {
		size += level.Size
	}
	return size
}

func balance(bid, ask float64) float64 { return (bid - ask) / (bid + ask) }

func limited(x float64) float64 { return min(max(x, -most), most) }
