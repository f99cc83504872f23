package feed

import (
	"cmp"
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

const (
	// maxLive bounds the orders or levels held, for all instruments together.
	maxLive = 1_000_000
	// staleAfter is how long a crypto book may stay crossed before it is mended.
	staleAfter = 5 * time.Second
)

// fullBook is a book.Ladder or a book.Orders.
type fullBook interface {
	AppendBest(dst []book.Level, side book.Side, n int) []book.Level
	Len() int
	Crossed() bool
	DropStale() (book.Side, book.Level)
}

// stateOf returns what a format keeps for an instrument.
func stateOf[T any](in *instrument) *T {
	if in.state == nil {
		in.state = new(T)
	}
	return in.state.(*T)
}

// replay makes snapshots of the books that a format rebuilds.
type replay struct {
	r    *Reader
	unit string // what the books hold: "orders" or "levels"
	// lossy is set for feeds that lose deletes. An exchange's own book is crossed
	// only in an auction, and is never mended.
	lossy bool
	live  int
	out   [2][]book.Level
}

func (r *Reader) newReplay(unit string, lossy bool) replay {
	r.depth = cmp.Or(r.options.Levels, defaultDepth)
	return replay{r: r, unit: unit, lossy: lossy}
}

// changed checks the limit after a change to an instrument's book.
func (p *replay) changed(in *instrument, size int) error {
	p.live, in.live = p.live+size-in.live, size
	if p.live > maxLive {
		return p.r.fatal("there are more live %s than the limit of %d: if the file has several instruments, choose one with %s; if not, it lacks its deletes",
			p.unit, maxLive, symbolOption)
	}
	return nil
}

// publish emits the book as it stands after an event.
func (p *replay) publish(in *instrument, b fullBook, t time.Time) {
	if p.lossy {
		p.mend(in, b, t)
	}
	for side := range p.out {
		p.out[side] = b.AppendBest(p.out[side][:0], book.Side(side), p.r.depth)
	}
	p.r.emit(in, t, p.out[book.Bid], p.out[book.Ask])
}

func (p *replay) mend(in *instrument, b fullBook, t time.Time) {
	wasCrossed := in.crossed
	if in.crossed = b.Crossed(); !in.crossed {
		return
	}
	if !wasCrossed {
		in.crossedSince = t
	}
	for ; in.crossed && t.Sub(in.crossedSince) >= staleAfter; in.crossed = b.Crossed() {
		side, stale := b.DropStale()
		p.r.note("stale "+p.unit+" dropped from a book that had been crossed for 5 s", func() string {
			return fmt.Sprintf("%v of %v at %v", side, stale.Size, stale.Price)
		})
	}
}

// moveTo takes the time of a row, in a format whose rows with one time are one
// event. A later time completes the waiting event.
func (p *replay) moveTo(in *instrument, b fullBook, t time.Time) error {
	waitingSince := in.latest
	_, later, err := p.r.advance(in, t)
	if later && in.waiting {
		in.waiting = false
		p.publish(in, b, waitingSince)
	}
	return err
}

// side reads a cell that names a side of the book.
func (t *table) side(column int) (book.Side, error) {
	switch t.word(column, "bid", "ask", "buy", "sell") {
	case 0, 2:
		return book.Bid, nil
	case 1, 3:
		return book.Ask, nil
	}
	return 0, t.badCell(column, "is neither bid nor ask")
}

// priceAndSize reads two cells that must both be there.
func (t *table) priceAndSize(priceColumn, sizeColumn int) (l book.Level, err error) {
	if l.Price, err = t.float(priceColumn); err != nil {
		return l, err
	}
	if !(l.Price > -noPrice && l.Price < noPrice) {
		return l, t.badCell(priceColumn, "is not a price")
	}
	if l.Size, err = t.float(sizeColumn); err == nil && !(l.Size >= 0 && l.Size < noPrice) {
		err = t.badCell(sizeColumn, "is not a size")
	}
	return l, err
}
