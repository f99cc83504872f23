package stream

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Handler is told what happens to one instrument, in order of time. Set only the
// functions that you need. An error from any of them ends the pass.
//
// A gap is known only in hindsight. So a sample time is first Due, and its Sample
// follows at the next change of the book, unless a Gap or the End comes first.
// AtSamples takes care of that for a value that is measured at each sample.
type Handler struct {
	// Start comes before the first event. The handler may keep the Market, and ask it at any time.
	Start func(*Market) error
	// Event is given each quote, trade and change to an order, before the Market
	// has taken it in. It must not change the event, or keep it.
	Event func(*book.Event) error
	// Due comes for each sample time, after all events up to that time and before any later one.
	Due func(time.Time) error
	// Sample is given each sample, once it is certain.
	Sample func(book.Sample) error
	// Change comes after each quote whose sampled levels differ from those before.
	Change func() error
	// Gap comes once a gap is certain. It runs From the last change of the book
	// To that moment, which is the end of the longest pause or a roll of the contract.
	Gap func(book.Gap) error
	// End comes after the last event.
	End func() error
}

// AtSamples returns a handler that measures something as each sample time passes, and hands it on
// with its sample once that is certain. What was measured within a gap is dropped.
func AtSamples[Value any](measure func(time.Time) Value, each func(book.Sample, Value) error) Handler {
	var waiting []Value
	return Handler{
		Due: func(t time.Time) error {
			waiting = append(waiting, measure(t))
			return nil
		},
		Sample: func(s book.Sample) error {
			value := waiting[0]
			waiting = waiting[1:]
			return each(s, value)
		},
		Gap: func(book.Gap) error {
			waiting = nil
			return nil
		},
	}
}
