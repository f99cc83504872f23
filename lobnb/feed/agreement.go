package feed

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
)

// agreement checks one instrument's trades against its book, as its events pass.
type agreement struct {
	// pass hands an event on. It copies the event but not a quote's book, which must stand until the next add.
	pass func(*book.Event)
	// beside is set if the trades come from a file of their own, and bookEnded once only trades are left.
	beside, bookEnded bool

	// How well the trades fit the book, judged by the last usable quote before each.
	bid, ask, lowest, highest float64
	first, last               time.Time
	firstTrade                time.Time
	within, far               int
	firstFar                  string
	rightSide, wrongSide      int
}

func (a *agreement) add(e *book.Event) {
	if a.beside && e.Action == book.Quote {
		a.remember(e.Book)
	} else if a.beside {
		a.compare(e)
	}
	a.pass(e)
}

// finish passes on what is still held, and returns an error if the trades cannot be those of the book.
func (a *agreement) finish() error {
	if !a.beside {
		return nil
	}
	return a.checkFit()
}

// notes returns what has been found so far.
func (a *agreement) notes() []report.Note {
	if a.far == 0 {
		return nil
	}
	return []report.Note{{What: "trades far from the book's quotes", Count: a.far, First: a.firstFar, DoubtsFills: true}}
}

func (a *agreement) remember(quote *book.Snapshot) {
	a.first, a.last = cmp.Or(a.first, quote.Time), quote.Time
	if !quote.Usable() {
		return
	}
	a.bid, a.ask = quote.Best(book.Bid), quote.Best(book.Ask)
	// A trade may be well away from a quote that is some seconds old.
	reach := max(0.01*math.Abs(quote.Mid()), 20*quote.Spread())
	a.lowest, a.highest = a.bid-reach, a.ask+reach
}

func (a *agreement) compare(trade *book.Event) {
	a.firstTrade = cmp.Or(a.firstTrade, trade.Time)
	if a.bookEnded && trade.Time.After(a.last) || a.bid == a.ask {
		return // before the book or after it
	}
	a.within++
	if trade.Price < a.lowest || trade.Price > a.highest {
		a.far++
		a.firstFar = cmp.Or(a.firstFar, fmt.Sprintf("%v beside %v and %v", trade.Price, a.bid, a.ask))
	}
	if atBid, atAsk := trade.Price <= a.bid, trade.Price >= a.ask; !trade.NoSide && (atBid || atAsk) {
		if atAsk == (trade.Side == book.Bid) {
			a.rightSide++
		} else {
			a.wrongSide++
		}
	}
}

// checkFit refuses trades that cannot be those of the book.
func (a *agreement) checkFit() error {
	switch {
	case a.firstTrade.IsZero():
		return errors.New("it holds no trades")
	case a.within == 0:
		return fmt.Errorf("its trades start at %s, and none falls within the book, which runs from %s to %s: give the trades of the same day, in the same zone",
			book.FormatTime(a.firstTrade), book.FormatTime(a.first), book.FormatTime(a.last))
	case 2*a.far > a.within:
		return fmt.Errorf("%d of %d trades are far from the book's quotes: give the trades of the same instrument and day, in the same units", a.far, a.within)
	case a.wrongSide > 20+4*a.rightSide:
		return fmt.Errorf("%d of %d buys and sells are at the wrong quote, so its column of sides seems to name the resting order: pass over it with trade_side= in %s",
			a.wrongSide, a.wrongSide+a.rightSide, report.ColumnsOption)
	}
	return nil
}
