package agree

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

const (
	// slack is how far a trade's time may be from that of its quote, unless the book is prompt.
	slack = 2 * time.Second
	// margin is how far a trade may then lie outside the range of prices, in widths of that range.
	margin = 2
	// A print that no quote has judged goes on as it is, after this time or this many events.
	longestHold = time.Minute
	mostHeld    = 256
)

// offBook finds the prints at a price that the best quotes did not reach, before or after.
type offBook struct {
	held     []book.Event // a suspect print, and all that has come since
	borrowed bool         // the last of them has a book that is still the reader's
	ended    bool

	// The prices of the best quotes and the trades lay in these two ranges of late.
	recent, earlier priceRange
	recentFrom      int64
}

type priceRange struct{ low, high float64 }

func (r *priceRange) widen(low, high float64) {
	if low < r.low {
		r.low = low
	}
	if high > r.high {
		r.high = high
	}
}

// excludes reports whether a price is so far outside the range that no fleeting move would reach it.
func (r priceRange) excludes(price float64) bool {
	reach := margin * (r.high - r.low)
	return price < r.low-reach || price > r.high+reach
}

// moved takes new best prices.
func (s *Stage) moved(now int64, bid, ask float64) {
	switch quotes := (priceRange{bid, ask}); {
	case !s.quoted:
		s.earlier, s.recent, s.recentFrom = quotes, quotes, now
	case time.Duration(now-s.recentFrom) > slack:
		s.earlier, s.recent, s.recentFrom = s.recent, quotes, now
	default:
		s.recent.widen(bid, ask)
	}
}

func (o *offBook) lateRange() priceRange {
	r := o.recent
	r.widen(o.earlier.low, o.earlier.high)
	return r
}

// suspect reports whether nothing so far accounts for a trade's price.
func (s *Stage) suspect(e *book.Event) bool {
	if e.Detail != book.WithTrades || e.Hidden || !s.quoted {
		return false
	}
	side := s.sideOf(e)
	switch b := &s.open[side]; {
	case samePrice(e.Price, s.best[side].Price) || math.IsNaN(e.Price):
		return false
	case s.inSpread(e.Price):
		return s.isPrompt()
	case b.isOpen && b.size >= s.best[side].Size*(1-rounding):
		return false // An order has taken the best level, and walks on.
	}
	return s.isPrompt() || s.lateRange().excludes(e.Price)
}

// End says that no more events will come, so that Next gives all that are held.
func (s *Stage) End() { s.ended = true }

// Next returns a held event that may now go on, or nil. It is valid until the next call.
func (s *Stage) Next() *book.Event {
	if len(s.held) == 0 {
		return nil
	}
	e, isOff := &s.held[0], false
	if e.Action == book.Trade && s.suspect(e) {
		var known bool
		if isOff, known = s.leftBookStanding(e, s.held[1:]); !known {
			if last := &s.held[len(s.held)-1]; s.borrowed {
				last.Book, s.borrowed = new(last.Book.Clone()), false
			}
			return nil
		}
	}
	s.held = s.held[1:]
	s.measure(e, isOff)
	return e
}

// leftBookStanding judges a suspect print by the events after it, if they are enough. A prompt
// book must keep its best price for that instant. Any other must keep it in the next quote,
// and neither its quotes nor other trades may come near the print for a while.
func (s *Stage) leftBookStanding(trade *book.Event, after []book.Event) (standing, known bool) {
	side, prompt, prices := s.sideOf(trade), s.isPrompt(), s.lateRange()
	quoted, lagging := false, false
	for i := range after {
		e := &after[i]
		wait := e.Time.Sub(trade.Time)
		switch {
		case e.Lags && i < mostHeld:
			lagging = true
			continue
		case prompt && wait > 0 && !lagging:
			return true, true
		case wait > longestHold || i >= mostHeld || e.Action == book.Quote && !e.Book.Usable():
			return false, true
		case e.Action == book.Quote:
			if (prompt || !quoted) && e.Book.Best(side) != s.best[side].Price {
				return false, true
			}
			quoted, lagging = true, false
			prices.widen(e.Book.Best(book.Bid), e.Book.Best(book.Ask))
		case e.Action == book.Trade && e.Price != trade.Price:
			prices.widen(e.Price, e.Price)
		}
		if !prompt && !prices.excludes(trade.Price) {
			return false, true
		}
		if wait > slack && e.Action == book.Quote {
			return true, true
		}
	}
	return false, s.ended
}
