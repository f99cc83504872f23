package backtest

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Script is a list of orders with their times, such as a trader's own record of a day.
type Script struct {
	Orders []Scripted
	// Zoned is set if the times are instants. Otherwise they are readings of the data's own clock.
	// Either way they may lack their dates, as those of book.Undated do.
	Zoned bool
}

// Scripted is one order of a Script.
type Scripted struct {
	// ID is any text. If it is empty, the order goes by its place in the list, from 1.
	ID string
	Request
	// Time is when it is sent. Cancel is when its cancel is, or the zero time.
	Time, Cancel time.Time
}

// Strategy returns the strategy that sends the orders. Each Outcome has the order's place in the list as its ID.
// It is an error if the market is not open at an order's time.
func (s Script) Strategy(name string) Strategy {
	return Strategy{Name: name, Start: func(t *Trader) {
		t.name = name
		if s.spansDates() && !book.Dated(t.Now()) {
			t.fail("the orders have several dates, and the data has none; give the data its date")
		}
		for i, order := range s.Orders {
			order.ID = cmp.Or(order.ID, strconv.Itoa(i+1))
			s.plan(t, i+1, order)
		}
	}}
}

func (s Script) spansDates() bool {
	for _, o := range s.Orders {
		if first := s.Orders[0].Time; book.Dated(first) && o.Time.Format(time.DateOnly) != first.Format(time.DateOnly) {
			return true
		}
	}
	return false
}

func (s Script) plan(t *Trader, number int, o Scripted) {
	e := t.engine
	what := fmt.Sprintf("order %s at %s", o.ID, s.format(o.Time))
	if err := o.validate(); err != nil {
		t.fail("%s: %v", what, err)
	}
	if book.Dated(o.Time) && !book.Dated(e.first) {
		t.Warn("the data has no date, so the orders were taken to be of the same day")
	}
	sent := s.onClock(o.Time, e.first)
	if !book.Dated(o.Time) {
		e.schedule(sent.Add(day), t, func() {
			if e.open {
				t.fail("%s has no date, and the data has that time on several days; give the orders their dates", what)
			}
		})
	}
	var cancel time.Time
	if !o.Cancel.IsZero() {
		// A reading that is a little earlier than the order's is a mistake, and one that is much earlier is past midnight.
		if cancel = s.onClock(o.Cancel, sent.Add(-day/2)); cancel.Before(sent) {
			t.fail("%s is cancelled at %s, which is before it is sent", what, s.format(o.Cancel))
		}
	}
	t.atOpen(sent, what, func() {
		order := t.send(o.Request, number, o.ID)
		if !cancel.IsZero() {
			e.schedule(cancel, t, func() { t.Cancel(order) })
		}
	})
}

// onClock puts a time of the script on the clock of a time of the data. Without a date it is the next such moment.
func (s Script) onClock(t, from time.Time) time.Time {
	switch {
	case !book.Dated(from):
		return nextReading(t, from)
	case !book.Dated(t) && s.Zoned:
		return nextReading(t, from.In(t.Location())).In(from.Location())
	case !book.Dated(t):
		return nextReading(t, from)
	case s.Zoned:
		return t.In(from.Location())
	}
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), from.Location())
}

func (s Script) format(t time.Time) string {
	if book.Dated(t) && !s.Zoned {
		return t.Format("2006-01-02T15:04:05.999999999")
	}
	return book.FormatTime(t)
}
