// Package agree checks an instrument's trades against its book as they pass.
//
// Trades and quotes are two views of one market: a trade at the best quote takes
// its size off that level. A Stage counts how often that holds, repairs what the
// evidence settles, and at the end looks for the cause of the rest. Its times are
// Unix nanoseconds, which are cheaper to compare.
package agree

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

const (
	// longestBurst is how long trades wait for the quote that should show them.
	longestBurst = int64(5 * time.Second)
	// oneOrder is how far apart the trades of one order may be stamped.
	oneOrder = int64(100 * time.Millisecond)
	// rounding is the relative difference below which two sizes are the same.
	rounding = 1e-6
)

// Stage takes one instrument's events in order of time, and hands them on. Its
// memory is bounded, and its zero value is ready for use.
type Stage struct {
	// Given is what the user has said of the trades.
	Given Corrections
	// OwnFile is set if they come from a file of their own, so that their times can be shifted.
	OwnFile bool

	best       [2]book.Level // of the last usable quote, once quoted is set
	quoted     bool
	firstTrade time.Time
	open       [2]burst // by the side of the book that they hit

	// bursts is spread evenly. The other two keep the same prices and sizes, so
	// that a burst and its fall are both there, however far apart in time.
	bursts, prints, falls sample
	// Of the bursts that fit, prompt had their quote at their own instant.
	fitting, prompt int
	// Sides are judged by the level that fell, and by the price, which buys raise.
	rightSides, wrongSides period
	lastPrice              float64
	farBursts              int
	turned, hidden, far    period

	offBook
	holes
}

// burst is the trades on one side of the book between two quotes.
type burst struct {
	mark
	isOpen, far bool
	last        int64
	// price and opening are the first trade's price, and all that its order traded there.
	price, opening float64
	// size is what traded at the best quote, of which repeats is in rows like an earlier one.
	size, repeats float64
	sizesSeen     uint64 // a bit for each size at the last instant, by its hash
}

// Take gives the stage an event, which it may change. If the result is true the
// event goes on at once. Otherwise it is held: call Next until that returns nil.
func (s *Stage) Take(e *book.Event) bool {
	if e.Action == book.Trade {
		s.Given.apply(e)
	}
	if len(s.held) > 0 || e.Action == book.Trade && s.suspect(e) {
		s.held, s.borrowed = append(s.held, *e), e.Book != nil
		return false
	}
	if e.Detail != book.WithSnapshots {
		s.measure(e, false)
	}
	return true
}

func (s *Stage) measure(e *book.Event, isOff bool) {
	switch e.Action {
	case book.Quote:
		// Most quotes leave the best levels alone, with no trade to show.
		q, awaited := e.Book, s.open[book.Bid].isOpen || s.open[book.Ask].isOpen
		if q.Usable() && !e.Lags && (awaited || q.Bids[0] != s.best[book.Bid] || q.Asks[0] != s.best[book.Ask]) {
			s.compare(e)
		}
	case book.Trade, book.Execute:
		if s.firstTrade.IsZero() {
			s.firstTrade = e.Time
		}
		if s.pause.count > 0 {
			s.endPause()
		}
		// Where the orders are known, their executions make the fills.
		if e.Detail != book.WithOrders && !e.Hidden && e.Size > 0 {
			s.add(e, isOff)
		}
	}
	if s.missing {
		e.Detail = book.WithSnapshots
	}
}

// add puts a trade in its burst.
func (s *Stage) add(e *book.Event, isOff bool) {
	side, now, isVolume := s.sideOf(e), e.Time.UnixNano(), e.Detail == book.WithVolume
	b := &s.open[side]
	if b.isOpen && !isVolume && now-b.at > longestBurst {
		s.close(b, unseen)
	}
	if !b.isOpen {
		*b = burst{mark: mark{at: now, verdict: noFall}, isOpen: true, price: e.Price}
	}
	if now != b.last {
		b.last, b.sizesSeen = now, 0
	}
	if now-b.at <= oneOrder && e.Price == b.price {
		b.opening += e.Size
	}
	if e.Price != s.lastPrice && !e.NoSide && !isOff {
		if s.lastPrice != 0 {
			s.countSide(now, e.Price > s.lastPrice != (e.Side == book.Bid))
		}
		s.lastPrice = e.Price
	}
	switch {
	case isVolume:
		b.size, b.price = b.size+e.Size, math.NaN()
	case !s.quoted:
		return // Trades alone keep their sides.
	case samePrice(e.Price, s.best[side].Price):
		if b.size == 0 {
			b.wrongSide = !e.NoSide && e.Side == side
		}
		bit := uint64(1) << (fingerprint(0, e.Size) >> 26)
		if b.size += e.Size; b.sizesSeen&bit != 0 {
			b.repeats += e.Size
		}
		b.sizesSeen |= bit
	case s.inSpread(e.Price):
		b.verdict = inSpread
	default:
		bid, ask := s.best[book.Bid].Price, s.best[book.Ask].Price
		b.far = b.far || math.Abs(e.Price-s.best[side].Price) > max(0.01*math.Abs(bid), 20*(ask-bid))
		if !isOff {
			s.recent.widen(e.Price, e.Price)
		}
	}
	if isOff {
		b.hidden, e.Hidden = true, true
		s.hidden.add(now)
	}
	if s.wrongSides.count >= 8+4*s.rightSides.count && !e.NoSide {
		e.Side = e.Side.Opposite()
		s.turned.add(now)
	}
}

// sideOf returns the side of the book that a trade is nearer to. Volume counts as the bid's.
func (s *Stage) sideOf(e *book.Event) book.Side {
	if e.Detail != book.WithVolume && 2*e.Price > s.best[book.Bid].Price+s.best[book.Ask].Price {
		return book.Ask
	}
	return book.Bid
}

func (s *Stage) inSpread(price float64) bool {
	return price > s.best[book.Bid].Price && price < s.best[book.Ask].Price
}

func (s *Stage) countSide(at int64, isWrong bool) {
	if isWrong {
		s.wrongSides.add(at)
	} else {
		s.rightSides.add(at)
	}
}

// isPrompt reports whether the book has shown nearly every trade at the trade's own instant.
func (s *Stage) isPrompt() bool { return s.prompt >= 3 && 10*s.prompt >= 9*s.fitting }

// compare sets the open bursts beside what the best levels have lost in a new quote.
func (s *Stage) compare(quote *book.Event) {
	bid, ask, now := quote.Book.Bids[0], quote.Book.Asks[0], quote.Time.UnixNano()
	follows := s.quoted && !quote.Book.Rolled
	var falls [2]float64
	if follows {
		falls[book.Bid] = fall(s.best[book.Bid], bid, bid.Price < s.best[book.Bid].Price)
		falls[book.Ask] = fall(s.best[book.Ask], ask, ask.Price > s.best[book.Ask].Price)
	}
	if total := falls[book.Bid] + falls[book.Ask]; total > 0 {
		s.fell(now)
		if quote.Detail == book.WithVolume {
			falls = [2]float64{total}
		}
	}
	for side := range s.open {
		result := unseen
		if b := &s.open[side]; b.isOpen {
			if follows {
				result = s.judge(b, falls[side], now)
			}
			s.close(b, result)
		}
		if falls[side] > 0 && result != fits && quote.Detail == book.WithTrades {
			s.falls.add(fingerprint(s.best[side].Price, falls[side]), &mark{at: now})
		}
	}
	if bid.Price != s.best[book.Bid].Price || ask.Price != s.best[book.Ask].Price {
		s.moved(now, bid.Price, ask.Price)
	}
	s.best[book.Bid], s.best[book.Ask], s.quoted = bid, ask, true
}

// fall returns the size that a best level has lost.
func fall(old, next book.Level, isGone bool) float64 {
	switch {
	case isGone:
		return old.Size
	case next.Price == old.Price && next.Size < old.Size:
		return old.Size - next.Size
	}
	return 0
}

func (s *Stage) judge(b *burst, fall float64, now int64) verdict {
	if b.prompt = now == b.last; b.size == 0 || fall == 0 {
		return b.verdict
	}
	b.ratio = float32(b.size / fall)
	switch {
	case math.Abs(b.size-fall) <= rounding*fall:
		if s.fitting++; b.prompt {
			s.prompt++
		}
		s.countSide(b.at, b.wrongSide)
		return fits
	case b.size > fall && b.size-b.repeats <= fall*(1+rounding):
		return repeated
	}
	return otherSize
}

func (s *Stage) close(b *burst, result verdict) {
	b.verdict, b.isOpen = result, false
	if !math.IsNaN(b.price) {
		s.prints.add(fingerprint(b.price, b.opening), &b.mark)
	}
	if result == unseen {
		return
	}
	s.bursts.add(evenRank(s.bursts.offered), &b.mark)
	if b.far {
		if s.farBursts++; !b.hidden {
			s.far.add(b.at)
		}
	}
}

func samePrice(a, b float64) bool { return math.Abs(a-b) <= 1e-11*math.Abs(b) }
