package screen

import (
	"fmt"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// A spike leaps away from the book before it, and leaps back soon. These limits keep real jumps,
// and sweeps of a thin book, from passing for one.
const (
	leastLeap     = 0.01 // of the price, for a best quote
	leastDeepLeap = 0.05 // of the price, for a deeper level
	usualSizes    = 20   // a leap is also this many times the usual move, or the usual reach of the book
	usualSpreads  = 5
	grossLeap     = 0.5 // of the price: enough at the end of the data, where no return can be seen

	weight = 0.02 // of the latest move in the running means

	spikeRows     = 20 // a spike lasts at most this many snapshots, or
	spikeTime     = 5 * time.Minute
	maxHeldLevels = 250_000
)

// judge gives a verdict on each of one instrument's snapshots, in order. It holds back those that may be a spike until it can tell.
type judge struct {
	sampling book.Sampling
	drop     bool
	verdict  func(snap *book.Snapshot, kept bool) error
	watch    watch

	passed     time.Time // of the last snapshot that was passed on
	started    bool
	anchor     outline // of the last snapshot that was trusted
	usual      usual
	held       []book.Snapshot
	heldLevels int
	suspect    outline // of the last held snapshot that can be judged
}

// add takes the next snapshot, whose slices the caller may then reuse.
func (s *judge) add(snap *book.Snapshot) error {
	if snap.Rolled { // Another contract has prices of its own.
		if err := s.flush(); err != nil {
			return err
		}
		s.started = false
		return s.release(snap)
	}
	now, judged := s.outline(snap)
	switch {
	case judged && now == s.anchor && len(s.held) == 0: // Most snapshots change only a size.
		return s.release(snap)
	case !judged && len(s.held) == 0:
		return s.release(snap)
	case !judged || !s.started || s.leap(s.anchor, now) > 1:
		return s.hold(snap, now, judged)
	case len(s.held) == 0:
		s.trust(now)
		return s.release(snap)
	}
	// A price that went away and crept back was really there.
	settle := s.believeHeld
	if s.leap(now, s.suspect) > 0.5 {
		settle = s.rejectHeld
	}
	if err := settle(); err != nil {
		return err
	}
	return s.add(snap)
}

// finish judges what is still held. Call it once, after the last add.
func (s *judge) finish() (Findings, error) {
	err := s.flush()
	return s.watch.finish(), err
}

func (s *judge) flush() error {
	for len(s.held) > 0 {
		settle := s.believeHeld
		if first, _ := s.outline(&s.held[0]); s.started && s.isGross(first) && s.isGross(s.suspect) {
			settle = s.rejectHeld
		}
		if err := settle(); err != nil {
			return err
		}
	}
	return nil
}

// outline is as much of a snapshot as tells a spike.
type outline struct {
	bid, ask float64
	reach    float64 // how far the furthest sampled level lies from the best of its side
}

// outline also reports whether the snapshot can be judged. It must have both sides, and as
// auctions and marketable orders cross a book by any amount, a crossed one must be grossly wrong.
func (s *judge) outline(snap *book.Snapshot) (o outline, judged bool) {
	if len(snap.Bids) == 0 || len(snap.Asks) == 0 || snap.Bids[0].Empty() || snap.Asks[0].Empty() {
		return o, false
	}
	n := s.sampling.Levels
	o = outline{snap.Bids[0].Price, snap.Asks[0].Price, math.Float64frombits(max(reach(snap.Bids, n), reach(snap.Asks, n)))}
	return o, o.bid < o.ask || s.started && s.isGross(o)
}

// reach returns the bits of how far the furthest of n levels lies from the first. Distances are in the same
// order as their bits, and the larger of two integers is found without a branch that could be guessed wrongly.
func reach(levels []book.Level, n int) (furthest uint64) {
	best := levels[0].Price
	for _, level := range levels[1:min(len(levels), n)] {
		if !level.Empty() {
			furthest = max(furthest, math.Float64bits(math.Abs(level.Price-best)))
		}
	}
	return furthest
}

func (o outline) price() float64  { return math.Abs(o.bid+o.ask) / 2 }
func (o outline) spread() float64 { return math.Abs(o.ask - o.bid) }

func (o outline) moveTo(p outline) float64 { return max(math.Abs(p.bid-o.bid), math.Abs(p.ask-o.ask)) }

// usual holds running means over the recent moves of the best quotes.
type usual struct{ move, spread, reach float64 }

// leap measures the way from one outline to another, in units of the least that counts as a leap.
func (s *judge) leap(from, to outline) float64 {
	move, growth, price := from.moveTo(to), to.reach-from.reach, s.anchor.price()
	if move == 0 && growth <= 0 {
		return 0
	}
	// A sweep takes the best quote as far as orders were resting.
	swept := min(from.reach, grossLeap*price/2)
	return max(move/max(leastLeap*price, usualSizes*s.usual.move, usualSpreads*s.usual.spread, 2*swept),
		growth/max(leastDeepLeap*price, usualSizes*s.usual.reach))
}

func (s *judge) isGross(o outline) bool {
	return max(s.anchor.moveTo(o), o.reach-s.anchor.reach) > grossLeap*s.anchor.price()
}

func (s *judge) trust(now outline) {
	if move := s.anchor.moveTo(now); move > 0 {
		s.usual.move += weight * (move - s.usual.move)
		s.usual.spread += weight * (now.spread() - s.usual.spread)
		s.usual.reach += weight * (now.reach - s.usual.reach)
	}
	s.anchor = now
}

func (s *judge) hold(snap *book.Snapshot, now outline, judged bool) error {
	s.held = append(s.held, snap.Clone())
	s.heldLevels += 4 + len(snap.Bids) + len(snap.Asks) // the snapshot itself is about as large as four levels
	if judged {
		s.suspect = now
	}
	lasts := len(s.held) > spikeRows && snap.Time.Sub(s.held[0].Time) > spikeTime
	if s.heldLevels > maxHeldLevels || s.started && lasts || !s.started && len(s.held) > 2*spikeRows {
		return s.believeHeld()
	}
	return nil
}

func (s *judge) takeHeld() []book.Snapshot {
	held := s.held
	s.held, s.heldLevels = nil, 0
	return held
}

// believeHeld trusts the first held snapshot, and judges the others afresh. At the start of the
// data, where there is nothing to compare it with, it judges them all against their medians.
func (s *judge) believeHeld() error {
	held := s.takeHeld()
	if s.started {
		first, _ := s.outline(&held[0])
		at := held[0].Time
		if s.anchor.moveTo(first) > grossLeap*s.anchor.price() && at.Sub(s.passed) <= s.sampling.MaxPause && s.sampling.Hours.Cover(s.passed, at) {
			s.count(&s.watch.Leaps, held[0])
		}
		// One leap must not raise the usual move so far that it hides the next.
		s.usual.move += weight * min(s.anchor.moveTo(first), leastLeap*s.anchor.price()+usualSizes*s.usual.move)
		s.anchor = first
	} else {
		s.start(held)
	}
	for _, snap := range held {
		if err := s.add(&snap); err != nil {
			return err
		}
	}
	return nil
}

func (s *judge) start(first []book.Snapshot) {
	var outlines []outline
	var moves []float64
	for i := range first {
		if o, judged := s.outline(&first[i]); judged {
			if n := len(outlines); n > 0 && outlines[n-1].moveTo(o) > 0 {
				moves = append(moves, outlines[n-1].moveTo(o))
			}
			outlines = append(outlines, o)
		}
	}
	typical := func(of func(outline) float64) float64 { return median(generic.Map(outlines, of)) }
	s.started = true
	s.anchor = outline{
		bid:   typical(func(o outline) float64 { return o.bid }),
		ask:   typical(func(o outline) float64 { return o.ask }),
		reach: typical(func(o outline) float64 { return o.reach }),
	}
	// In a quiet start the only moves may be those of a spike.
	s.usual = usual{min(median(moves), leastLeap*s.anchor.price()), typical(outline.spread), s.anchor.reach}
}

// rejectHeld counts the held snapshots as spikes, except for those that cannot be judged.
func (s *judge) rejectHeld() error {
	for _, snap := range s.takeHeld() {
		_, isSpike := s.outline(&snap)
		if isSpike && (s.drop || s.sampling.Hours.Cover(snap.Time, snap.Time)) {
			s.count(&s.watch.Spikes, snap)
		}
		var err error
		if isSpike && s.drop {
			err = s.verdict(&snap, false)
		} else {
			err = s.release(&snap)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// count adds a snapshot to a tally. Of the first it names the price that lies furthest from the trusted book.
func (s *judge) count(tally *Tally, snap book.Snapshot) {
	tally.Count++
	if tally.Count > 1 {
		return
	}
	furthest := -1.0
	o, _ := s.outline(&snap)
	levels := s.sampling.Levels
	if s.anchor.moveTo(o) >= o.reach-s.anchor.reach {
		levels = 1
	}
	for side, best := range [...]float64{s.anchor.bid, s.anchor.ask} {
		for k := range min(levels, len(snap.Levels(book.Side(side)))) {
			level := snap.Level(book.Side(side), k)
			if away := math.Abs(level.Price - best); away > furthest && !level.Empty() {
				furthest = away
				tally.First = fmt.Sprintf("%s, where level %d of the %vs is at %.10g and the market at %.10g",
					book.FormatTime(snap.Time), k, book.Side(side), level.Price, best)
			}
		}
	}
}

func (s *judge) release(snap *book.Snapshot) error {
	s.watch.add(snap)
	s.passed = snap.Time
	return s.verdict(snap, true)
}

// median returns the lower middle value, or 0 if there are none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return stats.Quantile(0.5, values)
}
