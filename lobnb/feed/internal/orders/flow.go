package orders

import (
	"io"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/trades"
)

// nearby is how far the time of a trade may lie from those of the changes that
// it makes to its two orders, since the feed sends them apart.
const nearby = 10 * time.Second

// moment is the longest that an aggressor is taken to show in the book before its trade.
const moment = time.Second

// flow sends the order flow. The table of orders shows only that an order shrank,
// so the trades must tell an execution from a cancel. They also tell the orders
// that came to trade, which the feed shows for a moment as if they rested.
type flow struct {
	rows   *trades.Rows
	replay *replay.Replay
	night  clock.Night
	ended  bool
	within int     // the trades that were near an order in time
	recent []trade // within nearby of the present, before or after it

	// The habits of the feed, as far as its trades have shown them.
	makersSide      bool // its column of sides names the resting order
	showsAggressors bool // it creates an aggressor whole, and not only what is left to rest
	matched         bool // a trade has been matched to the change of its resting order
	apart           bool // a trade has lacked such a change at its very time

	// An order that arrives across the spread waits here for the next row.
	held   book.Event
	heldIn *sink.Instrument // nil if none waits
}

type trade struct {
	trades.Row
	sent      bool
	settled   bool    // the aggressor's side is final
	justAdded bool    // one of its orders was created a moment before it, as an aggressor is
	used      [2]bool // by side: that order's change has been seen
}

func (r *trade) names(in *sink.Instrument, id uint64) bool {
	return (r.Orders[book.Bid] == id || r.Orders[book.Ask] == id) && r.Instrument == in
}

// settle finds a trade's aggressor by its ids, whatever the column of sides says: the resting
// order is the older of the two at the trade's price. A lone order that has only just come may
// be the aggressor of one older than the file, so then the column is read as it was last time.
func (f *flow) settle(r *trade) {
	if r.settled || !f.rows.NamesOrders {
		return
	}
	b := sink.State[book.Orders](r.Instrument)
	aggressor, oldest, inBook, misplaced := r.Side, uint64(math.MaxUint64), 0, false
	for listed, id := range r.Orders {
		side, order, known := b.Find(id)
		if !known {
			continue
		}
		inBook, misplaced = inBook+1, misplaced || side != book.Side(listed)
		if math.Abs(order.Price-r.Price) <= 1e-9*math.Abs(r.Price) && b.Ticket(id) < oldest {
			aggressor, oldest = side.Opposite(), b.Ticket(id)
		}
	}
	switch found := oldest < math.MaxUint64; {
	case found && (inBook == 2 || misplaced || !r.justAdded || r.NoSide):
		f.makersSide = !r.NoSide && aggressor != r.Side
		f.setAggressor(r, aggressor)
	case f.makersSide && !r.NoSide:
		f.setAggressor(r, r.Side.Opposite())
	}
}

func (f *flow) setAggressor(r *trade, side book.Side) {
	if !r.NoSide && side != r.Side {
		f.rows.Sink.Note(report.MakersSide, func() string { return book.FormatTime(r.Time) })
	}
	r.Side, r.NoSide, r.settled = side, false, true
}

// takes reports whether a row is that of a recent trade's aggressor. The flow may be nil.
func (f *flow) takes(in *sink.Instrument, e book.Event) bool {
	return f != nil && slices.ContainsFunc(f.recent, func(r trade) bool { return r.names(in, e.ID) && r.Side == e.Side })
}

// moveTo reads the trades up to a little after t, and sends those up to t.
func (f *flow) moveTo(t time.Time) error {
	for !f.ended && (len(f.recent) == 0 || f.recent[len(f.recent)-1].Time.Sub(t) <= nearby) {
		row, err := f.read()
		if err != nil {
			return err
		}
		if !f.ended {
			f.recent = append(f.recent, trade{Row: row})
		}
		f.sendUpTo(t)
	}
	f.sendUpTo(t)
	return nil
}

func (f *flow) read() (trades.Row, error) {
	s := f.rows.Sink
	defer func(place func() string) { s.Place = place }(s.Place)
	s.Place = f.rows.Place
	for {
		row, err := f.rows.Read(func(*sink.Instrument) *clock.Night { return &f.night })
		if bad := report.Skippable(err); bad != nil && s.Lenient {
			s.Skipped(bad) // here, or the row of the order would be lost with it
			continue
		}
		if err == io.EOF {
			f.ended = true
			return row, nil
		}
		return row, err
	}
}

func (f *flow) sendUpTo(t time.Time) {
	for i := range f.recent {
		if r := &f.recent[i]; !r.sent && !r.Time.After(t) {
			f.settle(r)
			r.sent = true
			if t.Sub(r.Time) <= nearby {
				f.within++
			}
			f.rows.Sink.Send(r.Instrument, r.Event)
		}
	}
	for len(f.recent) > 0 && t.Sub(f.recent[0].Time) > nearby {
		if r := f.recent[0]; f.rows.NamesOrders && !r.used[r.Side.Opposite()] {
			f.apart = true
			f.replay.Repaired("trades whose resting order was not seen to shrink", func() string { return book.FormatTime(r.Time) })
		}
		f.recent = f.recent[1:]
	}
}

// send passes on a change to an order, before it is applied to the book.
func (f *flow) send(in *sink.Instrument, b *book.Orders, e book.Event) {
	if !f.rows.NamesOrders {
		return
	}
	_, old, known := b.Find(e.ID)
	shrinks, stillTakes := known && e.Size < old.Size, false
	across := e.Action != book.Cancel && crosses(b, e)
	for i := range f.recent {
		r := &f.recent[i]
		if !r.names(in, e.ID) || r.used[e.Side] {
			continue
		}
		r.justAdded = r.justAdded || e.Action == book.Add && r.Time.Sub(e.Time) < moment
		if f.matched && !f.apart && r.Time.After(e.Time) && !across {
			continue // This is a cut, and the trade will have a row of its own.
		}
		if shrinks || across {
			f.settle(r)
		}
		isAggressor := !r.NoSide && r.Side == e.Side
		f.showsAggressors = f.showsAggressors || isAggressor && across
		switch {
		case isAggressor && !f.showsAggressors:
		case shrinks && isAggressor:
			shrinks, r.used[e.Side] = false, true
		case shrinks:
			shrinks, r.used[e.Side] = false, true
			f.matched, f.apart = true, f.apart || !r.Time.Equal(e.Time)
			e.Action, e.Price, e.Size = book.Execute, old.Price, old.Size-e.Size
		case isAggressor && (across || r.settled):
			stillTakes = true
		}
	}
	switch {
	case stillTakes && e.Action != book.Cancel && e.Action != book.Execute:
	case e.Action == book.Add && across:
		f.held, f.heldIn = e, in
	default:
		f.rows.Sink.Send(in, e)
	}
}

func crosses(b *book.Orders, e book.Event) bool {
	id, ok := b.Stalest(e.Side.Opposite())
	_, best, _ := b.Find(id)
	return ok && (e.Price-best.Price)*e.Side.Sign() <= 0
}

// refuses reports whether a row deletes the held order. Such an order, which was
// post-only for instance, never rested, and so is no part of the flow.
func (f *flow) refuses(in *sink.Instrument, e book.Event) bool {
	if in != f.heldIn || e.Action != book.Cancel || e.ID != f.held.ID {
		f.release()
		return false
	}
	f.heldIn = nil
	f.rows.Sink.Note("orders across the spread that were deleted at once without a trade, left out of the order flow", nil)
	return true
}

// release sends the held order, if there is one.
func (f *flow) release() {
	if f.heldIn != nil {
		f.rows.Sink.Send(f.heldIn, f.held)
		f.heldIn = nil
	}
}
