// Package sink receives what a format reads: snapshots, order flow and notes,
// sorted by instrument and kept in order of time.
//
// A format is given a Sink. The reader holds the Collector around it, and takes
// the results from there.
package sink

import (
	"cmp"
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/memory"
)

// Limits on what is held in memory.
const (
	// MaxDepth is the most levels that a side of a snapshot can have.
	MaxDepth = 5000
	// MaxLevelNumber is the highest number that a row can give its level without being corrupt.
	MaxLevelNumber = 1<<16 - 1
	// MaxInstruments is the most symbols that a file can have.
	MaxInstruments = 200_000
	// maxLive bounds the orders or levels of one instrument, and for each GiB of memory those of all together.
	maxLive = 1_000_000
)

// Options are the user's, as feed.Options describes them.
type Options struct {
	Format     string
	Symbol     string
	AllSymbols bool
	Levels     int
	Location   *time.Location
	Date       time.Time
	DateOrder  string
	Columns    map[string]string
	Lenient    bool
	Events     bool
	Trades     string
	Sort       bool
	CarrySides bool
	BookFirst  bool
	WholeBook  bool
}

// WantsFlow reports whether order flow will do without a book, as a file of trades alone has it.
func (o *Options) WantsFlow() bool { return o.Events && !o.BookFirst }

// Sink is what a format writes to.
type Sink struct {
	report.Log
	Options Options

	// A format sets these as it opens, where it knows them.
	Depth        int               // the most levels that a side will have
	TimeColumn   string            // the name of the column that gives the times
	LevelColumns map[string]string // those that give the levels, by role
	Detail       book.Detail       // how much of the order flow the file shows
	Shallow      bool              // whether it shows no orders beyond its levels

	// Live is set if the data is followed as it is written.
	Live bool

	// OnBook, if set, is shown each rebuilt book whole, as its snapshot is made.
	OnBook func(time.Time, book.Depth)

	// NoSizes is set while no row has given a size.
	NoSizes bool
	// SymbolIsGuess is set if Options.Symbol comes from another file, not from the user.
	SymbolIsGuess bool
	// HasExactSymbol is set once the file is known to spell Options.Symbol as it was given.
	HasExactSymbol bool
	// LikelyVenue is the venue of that symbol in the other file.
	LikelyVenue string
	// Sortable is set if Options.Sort applies to the file.
	Sortable bool
	// SplitBy names a column that tells books apart by its behaviour alone.
	SplitBy string

	instruments
	start time.Time // the first time of any instrument
	timed int       // rows whose time was accepted
	// furtherRows were read by the steps, beyond one each.
	furtherRows int
	live        int // orders or levels in all the books

	snapshot book.Snapshot
	owner    *Instrument // of the snapshot, or nil once it has been taken
	events   []Sent
}

// Sent is an event of an instrument.
type Sent struct {
	book.Event
	Of *Instrument
}

// Keep returns how many of the n levels in a file are wanted, and within the limit.
func (s *Sink) Keep(n int) int {
	const what = "a book has more levels than the limit of 5,000 on a side, and the rest are left out"
	if n > MaxDepth && s.Options.Levels == 0 && !s.Noted(what) {
		s.Remark(what, "")
	}
	return min(n, cmp.Or(s.Options.Levels, MaxDepth))
}

// Emit delivers a snapshot, and may be called once in each step of a format. The
// slices must not change before the next step.
func (s *Sink) Emit(in *Instrument, t time.Time, bids, asks []book.Level) {
	s.snapshot.Time, s.snapshot.Bids, s.snapshot.Asks = t, bids, asks
	s.snapshot.TradingDay, s.snapshot.Rolled = in.Night.TradingDay, in.rolled
	in.rolled = false
	s.owner = in
	if s.Options.Events {
		e := s.next(in, t)
		e.Action, e.Book, e.Shallow = book.Quote, &s.snapshot, s.Shallow
	}
}

// EmitAsWritten delivers levels that the file lists whole, cut to Keep, and counts the
// snapshot if its prices are out of order.
func (s *Sink) EmitAsWritten(in *Instrument, t time.Time, sides [2][]book.Level) {
	s.noteDisorder(sides)
	s.EmitInOrder(in, t, sides[book.Bid], sides[book.Ask])
}

// EmitInOrder is EmitAsWritten for levels that are known to be in order.
func (s *Sink) EmitInOrder(in *Instrument, t time.Time, bids, asks []book.Level) {
	in.mixed.see(t, bids, asks)
	s.Emit(in, t, bids, asks)
}

func (s *Sink) noteDisorder(sides [2][]book.Level) {
	for side, levels := range sides {
		sign := book.Side(side).Sign()
		for k := 1; k < len(levels); k++ {
			if (levels[k].Price-levels[k-1].Price)*sign < 0 && !levels[k].Empty() && !levels[k-1].Empty() {
				s.Note("snapshots whose levels are not in order of price, kept as written", func() string {
					return fmt.Sprintf("%v %v after %v", book.Side(side), levels[k].Price, levels[k-1].Price)
				})
				return
			}
		}
	}
}

// CountRows counts further good rows that the current step has read, whose time was that of the row before.
func (s *Sink) CountRows(n int) {
	s.timed += n
	s.furtherRows += n
}

// MarkLagging marks the snapshot that has just been emitted, as book.Event.Lags describes.
func (s *Sink) MarkLagging() {
	if s.Options.Events {
		s.events[len(s.events)-1].Lags = true
	}
}

// Emitted reports whether the current step has delivered its snapshot.
func (s *Sink) Emitted() bool { return s.owner != nil }

// Send delivers a trade or a change to an order, if the user asked for events.
// A time before that of the event before it is held at that time.
func (s *Sink) Send(in *Instrument, e book.Event) {
	if !s.Options.Events || s.Options.BookFirst && e.Action < book.Trade {
		return
	}
	sent := s.next(in, e.Time)
	e.Time, e.Detail = sent.Time, sent.Detail
	*sent = e
}

// next adds an event for the caller to fill in, since to copy one for each quote takes a noticeable time.
func (s *Sink) next(in *Instrument, t time.Time) *book.Event {
	if !in.sent || !t.Before(in.lastEvent) {
		in.sent, in.lastEvent = true, t
	}
	s.events = append(s.events, Sent{})
	e := &s.events[len(s.events)-1]
	e.Of, e.Time, e.Detail = in, in.lastEvent, s.Detail
	return &e.Event
}

// Holds takes the number of orders or levels now in an instrument's book, and
// returns an error if all the books together are past the limit.
func (s *Sink) Holds(in *Instrument, size int, unit string) error {
	s.live += size - in.live
	in.live = size
	switch {
	case s.live <= maxLive:
	case size > maxLive:
		return s.Fatal("there are more live %s than the limit of %d in one book, so the file lacks its deletes", unit, maxLive)
	case s.live > memory.Most(maxLive):
		return s.Fatal("there are more live %s than the limit of %d in the memory at hand: choose fewer instruments with %s",
			unit, max(maxLive, memory.Most(maxLive)), report.SymbolOption)
	}
	return nil
}
