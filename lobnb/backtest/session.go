package backtest

import (
	"fmt"
	"math"
	"sort"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

const day = 24 * time.Hour

// session is whether the market is open, which it is within the hours and outside the gaps.
type session struct {
	hours book.Hours
	live  bool // the book has changed since the last gap
	open  bool
	ended bool
	// gaps and closes count them, so that a task can tell whether one has passed since it was set.
	gaps, closes int

	first    time.Time // of the first event
	busy     time.Time // of the last change of the book, trade or change to an order
	acted    time.Time // of the last task
	closesAt time.Time // by the hours, or zero
	closedAt time.Time
	waiting  []task // the timers that fell due while it was closed
}

// followHours opens the market if the hours allow, and sees to it that they close and open it from then on.
func (e *engine) followHours() {
	gaps := e.gaps
	if !e.hours.Cover(e.now, e.now) {
		e.awaitOpening()
		return
	}
	e.closesAt = time.Time{}
	if !e.hours.Cover(e.now, e.now.Add(2*day)) {
		left := sort.Search(int(2*day), func(d int) bool { return !e.hours.Cover(e.now, e.now.Add(time.Duration(d+1))) })
		e.closesAt = e.now.Add(time.Duration(left))
		// The last instant is still within the hours, so all else at that time comes first.
		e.agenda.add(task{at: e.closesAt, number: math.MaxUint64, do: func() {
			if e.gaps == gaps {
				e.close()
				e.awaitOpening()
			}
		}})
	}
	e.open = true
	for _, timer := range e.waiting {
		e.schedule(e.now, timer.trader, timer.do)
	}
	e.waiting = nil
	e.opened()
	e.current = nil
}

func (e *engine) awaitOpening() {
	gaps, opening := e.gaps, e.now.Add(day)
	for _, period := range e.hours {
		if at := nextReading(book.Undated(period.From), e.now.Add(1)); at.Before(opening) {
			opening = at
		}
	}
	e.schedule(opening, nil, func() {
		if e.gaps == gaps {
			e.followHours()
		}
	})
}

// fallSilent closes the market at the start of a gap that has become certain at some time. That is when the
// data stopped, unless it was only quiet until its close. So nobody trades with the last book before a gap.
func (e *engine) fallSilent(certain time.Time) {
	end := later(e.busy, e.acted)
	if e.open && !e.closesAt.IsZero() && e.closesAt.Before(certain) {
		end = e.closesAt
	}
	e.runBefore(end.Add(1))
	e.now, e.live = end, false
	e.gaps++
	e.close()
}

func (e *engine) close() {
	if !e.open {
		return
	}
	e.open, e.closedAt = false, e.now
	e.closes++
	for _, t := range e.traders {
		t.tally.lastMid = e.quote.Mid()
		t.endAll(Closed)
		t.account.Forget()
	}
}

// whenOpen calls a trader's function now, or else at the next opening.
func (e *engine) whenOpen(t *Trader, f func()) {
	switch {
	case t.silenced:
	case e.open:
		f()
	default:
		e.waiting = append(e.waiting, task{trader: t, do: func() { e.whenOpen(t, f) }})
	}
}

func (e *engine) whyClosed() string {
	switch {
	case e.ended:
		return fmt.Sprintf("the data runs from %s to %s", book.FormatTime(e.first), book.FormatTime(e.busy))
	case !e.hours.Cover(e.now, e.now):
		return fmt.Sprintf("the hours are %v", e.hours)
	}
	return fmt.Sprintf("the data has a gap from %s on", book.FormatTime(e.closedAt))
}
