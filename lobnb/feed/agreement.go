package feed

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/agree"
)

// agreement checks one instrument's trades against its book, as its events pass.
type agreement struct {
	agree.Stage
	// pass hands an event on. It copies the event but not a quote's book, which must stand until the next add.
	pass        func(*book.Event)
	first, last time.Time // of the quotes, if the trades have a file of their own
}

func (a *agreement) add(e *book.Event) {
	if e.Action == book.Quote {
		if a.last = e.Time; a.first.IsZero() {
			a.first = e.Time
		}
	}
	if a.Take(e) {
		a.pass(e)
	} else {
		a.release()
	}
}

func (a *agreement) release() {
	for e := a.Next(); e != nil; e = a.Next() {
		a.pass(e)
	}
}

// finish passes on what is still held, and returns an error if the trades cannot be those of the book.
func (a *agreement) finish() error {
	a.End()
	a.release()
	if !a.OwnFile {
		return nil
	}
	return a.Misfit(a.first, a.last)
}
