package synth

import (
	"iter"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Snapshots returns the day's books in order, or none if the market is not
// valid. As in the paper's feed, a trade shows as a level 0 whose bid equals
// its ask. The slices are reused: Clone a snapshot to keep it.
func (m Market) Snapshots() iter.Seq[book.Snapshot] {
	return func(yield func(book.Snapshot) bool) {
		if m.Validate() != nil {
			return
		}
		orders := newOrders(m)
		orders.follow(m.ticks(0))
		if !yield(orders.snapshot(m.Open)) {
			return
		}
		for clock, logPrice := range m.hiddenPrices() {
			price := m.ticks(logPrice)
			hit, moved := orders.overtaken(price)
			share := m.ExecutionShare
			if moved {
				share = tradeOnMoveChance
			} else {
				hit = book.Side(orders.rng.IntN(2))
			}
			if orders.rng.Float64() < share && !yield(orders.trade(hit, clock-time.Millisecond)) {
				return
			}
			orders.follow(price)
			orders.addAndCancel()
			if !yield(orders.snapshot(clock)) {
				return
			}
		}
	}
}

const (
	// A quote stands until the hidden price is this many ticks through it.
	staleTicks = 0.25
	// The chance that a quote is traded away rather than cancelled.
	tradeOnMoveChance = 0.6
	// The chance at each event that someone quotes inside a wide spread.
	refillChance = 0.25
)

// orders are the resting orders: on each side, a size at each of Levels
// neighbouring ticks.
type orders struct {
	rng *rand.Rand
	// The tick is tick/perUnit, both whole, so that prices are short decimals.
	tick, perUnit float64
	best          [2]float64 // in ticks
	sizes         [2][]float64
	displayed     [2][]book.Level
}

func newOrders(m Market) *orders {
	o := &orders{rng: m.rand(orderStream)}
	_, decimals, _ := strings.Cut(strconv.FormatFloat(m.Tick, 'f', -1, 64), ".")
	o.perUnit = math.Pow10(len(decimals))
	o.tick = math.Round(m.Tick * o.perUnit)
	bid := math.Floor(m.Price / m.Tick)
	o.best = [2]float64{bid, bid + 1}
	for side := range o.sizes {
		o.sizes[side], o.displayed[side] = make([]float64, m.Levels), make([]book.Level, m.Levels)
		for k := range m.Levels {
			o.sizes[side][k] = o.drawSize(k)
		}
	}
	return o
}

// usualSize grows with depth, as in the paper's excerpt: a few contracts at the
// best price and some twenty-five further out.
func usualSize(level int) float64 { return 27 - 88/float64(4+2*level+level*level) }

func (o *orders) drawSize(level int) float64 {
	return math.Ceil(usualSize(level) * (o.rng.ExpFloat64() + o.rng.ExpFloat64()) / 2)
}

// overtaken returns the side whose best quote the price has left behind, if any.
func (o *orders) overtaken(price float64) (book.Side, bool) {
	if price > o.best[book.Ask]+staleTicks {
		return book.Ask, true
	}
	return book.Bid, price < o.best[book.Bid]-staleTicks
}

// follow clears the quotes that the price has passed. The other side comes to
// within two ticks at once, and to one tick after a while.
func (o *orders) follow(price float64) {
	if side, moved := o.overtaken(price); moved {
		ticks := math.Ceil(math.Abs(price-o.best[side]) - staleTicks)
		o.shift(side, ticks)
		o.shift(side.Opposite(), 2-(o.best[book.Ask]-o.best[book.Bid]))
		return
	}
	if o.best[book.Ask]-o.best[book.Bid] > 1 && o.rng.Float64() < refillChance {
		side := book.Bid
		if o.best[book.Ask]-price > price-o.best[book.Bid] {
			side = book.Ask
		}
		o.shift(side, -1)
	}
}

// shift moves a side's best quote away from the market, or towards it if ticks
// is negative. Orders keep their prices, and new ones fill the empty places.
func (o *orders) shift(side book.Side, ticks float64) {
	o.best[side] += side.Sign() * ticks
	sizes := o.sizes[side]
	n := int(min(math.Abs(ticks), float64(len(sizes))))
	first := 0
	if ticks > 0 {
		first = copy(sizes, sizes[n:])
	} else {
		copy(sizes[n:], sizes)
	}
	for k := first; k < first+n; k++ {
		sizes[k] = o.drawSize(k)
	}
}

// addAndCancel adds or cancels a few contracts at one to three levels. An order is the
// likelier to be cancelled the more its level exceeds the usual size.
func (o *orders) addAndCancel() {
	for range 1 + o.rng.IntN(3) {
		sizes := o.sizes[o.rng.IntN(2)]
		k := min(o.rng.IntN(len(sizes)), o.rng.IntN(2*len(sizes)))
		lots := math.Ceil(o.rng.ExpFloat64() * usualSize(k) / 6)
		if o.rng.Float64() < sizes[k]/(sizes[k]+usualSize(k)) && sizes[k] > lots {
			lots = -lots
		}
		sizes[k] += lots
	}
}

// trade shows an order meeting a side's best quote, and takes its size away.
func (o *orders) trade(hit book.Side, clock time.Duration) book.Snapshot {
	s := o.snapshot(clock)
	resting := s.Level(hit, 0)
	lots := min(math.Ceil(2*o.rng.ExpFloat64()), resting.Size)
	s.Levels(hit.Opposite())[0] = book.Level{Price: resting.Price, Size: lots}
	o.sizes[hit][0] -= lots
	if o.sizes[hit][0] == 0 {
		o.sizes[hit][0] = o.drawSize(0)
	}
	return s
}

func (o *orders) snapshot(clock time.Duration) book.Snapshot {
	for side, levels := range o.displayed {
		for k := range levels {
			ticks := o.best[side] + book.Side(side).Sign()*float64(k)
			levels[k] = book.Level{Price: ticks * o.tick / o.perUnit, Size: o.sizes[side][k]}
		}
	}
	return book.Snapshot{Time: book.Undated(clock), Bids: o.displayed[book.Bid], Asks: o.displayed[book.Ask]}
}
