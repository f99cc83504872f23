package screen

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Findings describe the snapshots within the sampled hours.
type Findings struct {
	Snapshots int
	Spikes    Tally // if they are dropped, it counts those outside the hours too
	Leaps     Tally // by more than half the price, with no gap before and no quick return
	Inverted  Tally // the bid is above the ask
	OneSided  Tally
	// Turns counts the snapshots with only one side that come straight after one with only the other.
	Turns   int
	Freezes []Freeze
	// Calls are the stretches in which the book stayed locked or crossed, as it does in a call
	// auction. They may lie outside the hours.
	Calls []book.Gap
}

// Tally counts snapshots of one kind, and describes the first.
type Tally struct {
	Count int
	First string
}

// Merge adds the snapshots of another tally.
func (t *Tally) Merge(other Tally) {
	t.Count += other.Count
	t.First = cmp.Or(t.First, other.First)
}

func (t *Tally) add(at time.Time) {
	if t.Count == 0 {
		t.First = book.FormatTime(at)
	}
	t.Count++
}

// Freeze is a stretch in which one side stood while the other's best price kept moving.
type Freeze struct {
	book.Gap
	Text string
}

const (
	shortestCall = 30 * time.Second
	maxStretches = 1000 // of each kind

	// Freezes are sought in glances at the book, so that a flickering quote counts for little. A large order
	// can hold a price for long, so it takes more moves of the other side if the sizes still change.
	glanceEvery           = 30 * time.Second
	movesPastFrozenLevels = 8
	movesPastFrozenPrices = 12
)

// watch makes the findings other than spikes.
type watch struct {
	Findings
	hours     book.Hours
	openUntil time.Time // the hours are known to last so long

	onlyBid, onlyAsk bool     // of the last snapshot
	call             book.Gap // the one that is going on
	glanced          book.Snapshot
	stands           [2]stand
}

// stand is the stretch, up to the last glance, in which a side's prices have not changed.
type stand struct {
	from      time.Time
	left      float64 // the price that the other side's best quote last moved from
	onward    int     // its moves, except straight back
	sameSizes int     // all its moves since this side's sizes changed
	frozen    bool
}

func (w *watch) add(s *book.Snapshot) {
	hasBid, hasAsk := len(s.Bids) > 0 && !s.Bids[0].Empty(), len(s.Asks) > 0 && !s.Asks[0].Empty()
	twoSided := hasBid && hasAsk
	if twoSided && s.Bids[0].Price >= s.Asks[0].Price {
		w.call.To = s.Time
		if w.call.From.IsZero() {
			w.call.From = s.Time
		}
	} else if twoSided && !w.call.From.IsZero() {
		w.endCall()
	}
	if len(w.hours) > 0 && !w.covers(s.Time) {
		return
	}
	w.Snapshots++
	if hasBid != hasAsk {
		w.OneSided.add(s.Time)
		if hasBid && w.onlyAsk || hasAsk && w.onlyBid {
			w.Turns++
		}
	}
	w.onlyBid, w.onlyAsk = hasBid && !hasAsk, hasAsk && !hasBid
	if twoSided && s.Bids[0].Price > s.Asks[0].Price {
		w.Inverted.add(s.Time)
	}
	if twoSided && (w.glanced.Bids == nil || s.Time.Unix()-w.glanced.Time.Unix() >= int64(glanceEvery/time.Second)) {
		w.glance(s)
	}
}

// covers reports whether a time lies within the hours. Reading a zone's clock is slow, so it looks some seconds ahead.
func (w *watch) covers(t time.Time) bool {
	if !w.openUntil.IsZero() && t.Before(w.openUntil) {
		return true
	}
	if soon := t.Add(10 * time.Second); w.hours.Cover(t, soon) {
		w.openUntil = soon
	}
	return w.hours.Cover(t, t)
}

func (w *watch) glance(s *book.Snapshot) {
	for i := range w.stands {
		side, stand := book.Side(i), &w.stands[i]
		before, now := w.glanced.Levels(side), s.Levels(side)
		if !slices.EqualFunc(before, now, func(a, b book.Level) bool { return a.Price == b.Price }) {
			w.endStand(side, s.Time)
			continue
		}
		if !slices.Equal(before, now) {
			stand.sameSizes = 0
		}
		if other := side.Opposite(); s.Best(other) != w.glanced.Best(other) {
			if s.Best(other) != stand.left {
				stand.onward++
			}
			stand.left = w.glanced.Best(other)
			stand.sameSizes++
		}
		stand.frozen = stand.frozen || stand.onward >= movesPastFrozenPrices || stand.sameSizes >= movesPastFrozenLevels
	}
	w.glanced = s.Clone()
}

// endStand records a side's stand if it was a freeze, and starts the next at a time.
func (w *watch) endStand(side book.Side, next time.Time) {
	if s := w.stands[side]; s.frozen && len(w.Freezes) < maxStretches {
		w.Freezes = append(w.Freezes, Freeze{book.Gap{From: s.from, To: w.glanced.Time}, fmt.Sprintf(
			"the %v is frozen at %.10g from %s to %s, while the %v keeps moving",
			side, w.glanced.Best(side), book.FormatTime(s.from), book.FormatTime(w.glanced.Time), side.Opposite())})
	}
	w.stands[side] = stand{from: next}
}

func (w *watch) endCall() {
	if w.call.To.Sub(w.call.From) >= shortestCall && len(w.Calls) < maxStretches {
		w.Calls = append(w.Calls, w.call)
	}
	w.call = book.Gap{}
}

func (w *watch) finish() Findings {
	w.endCall()
	w.endStand(book.Bid, time.Time{})
	w.endStand(book.Ask, time.Time{})
	return w.Findings
}
