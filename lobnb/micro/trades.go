package micro

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Trade is a trade with the quotes that it met.
type Trade struct {
	book.Event
	// Bid and Ask stood before the aggressive order began, so all the trades of a sweep share them.
	// They are NaN before the first quote, after a pause, in an auction, and on an empty side.
	Bid, Ask float64
	// Sign is 1 for a buy and −1 for a sale: the data's own side, or else LeeReady.
	Sign float64
	// LeeReady is the sign by the rule of Lee and Ready (1991): that of the price less the mid or,
	// at the mid, of the last change in the price. It is 0 if there is no mid, or no such change.
	LeeReady float64
	// Continues is set if the trade seems to be of the same aggressive order as the one before:
	// it has the same time, and neither the other side nor a better price for the aggressor.
	Continues bool
}

// Mid returns the mean of the quotes that the trade met.
func (t *Trade) Mid() float64 { return (t.Bid + t.Ask) / 2 }

// Signer gives each trade of one instrument its quotes and its sign. It needs no clock, so it also
// serves a file of trades alone.
type Signer struct {
	maxPause time.Duration
	bid, ask float64
	quoted   time.Time
	crossed  bool // a later quote was locked or crossed

	last         Trade
	price, trend float64 // of the last trade, and the sign of the last change in that
}

// NewSigner returns a Signer for which a quote stands for no longer than a pause.
func NewSigner(maxPause time.Duration) *Signer {
	return &Signer{maxPause: maxPause, bid: math.NaN(), ask: math.NaN(), price: math.NaN()}
}

// Add takes the next event. It returns nil unless that is a trade, which is valid until the next call.
func (s *Signer) Add(e *book.Event) *Trade {
	if e.Action == book.Quote {
		s.quote(e)
	}
	if e.Action != book.Trade {
		return nil
	}
	t := &s.last
	// A book is crossed in an auction, and for a moment in feeds that show an aggressor as if it rested.
	switch t.Continues = s.continues(e); {
	case t.Continues:
	case s.crossed && e.NoSide || e.Time.Sub(s.quoted) > s.maxPause:
		t.Bid, t.Ask = math.NaN(), math.NaN()
	default:
		t.Bid, t.Ask = s.bid, s.ask
	}
	if t.Event, t.LeeReady = *e, 0; !math.IsNaN(e.Price) {
		if change := direction(s.price, e.Price); change != 0 {
			s.trend = change
		}
		s.price = e.Price
		if t.LeeReady = direction(t.Mid(), e.Price); t.LeeReady == 0 && !math.IsNaN(t.Mid()) {
			t.LeeReady = s.trend
		}
	}
	if t.Sign = -e.Side.Sign(); e.NoSide {
		t.Sign = t.LeeReady
	}
	return t
}

func (s *Signer) quote(e *book.Event) {
	bid, ask := e.Book.Best(book.Bid), e.Book.Best(book.Ask)
	if s.crossed = bid >= ask; s.crossed && !e.Book.Rolled {
		return
	}
	if e.Book.Rolled || e.Time.Sub(s.quoted) > s.maxPause {
		s.price, s.trend = math.NaN(), 0
	}
	if s.bid, s.ask, s.quoted = bid, ask, e.Time; s.crossed {
		s.bid, s.ask = math.NaN(), math.NaN()
	}
}

func (s *Signer) continues(e *book.Event) bool {
	last := &s.last
	if last.Action != book.Trade || e.Detail == book.WithVolume || !e.Time.Equal(last.Time) {
		return false
	}
	return (e.NoSide || last.NoSide || e.Side == last.Side) && last.Sign*direction(last.Price, e.Price) >= 0
}

// direction returns the sign of a change in price. It is 0 for mere rounding, and if a price is NaN.
func direction(from, to float64) float64 {
	switch rounding := 1e-12 * math.Abs(from); {
	case to-from > rounding:
		return 1
	case from-to > rounding:
		return -1
	}
	return 0
}
