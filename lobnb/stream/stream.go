// Package stream is the one loop through which all data goes:
//
//	source → events in order of time → a clock for each instrument → handlers
//
// Samples, volume, trial orders and forecasts are all handlers, and so is any that a user
// writes. A handler sees only the past, and any number of them share one pass.
package stream

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Source makes one pass over the events of some instruments, each in order of time. It
// stops at the first error, and returns that of visit as it is.
type Source func(visit Visitor) error

// Visitor is given an event and the symbol of its instrument. It must not change the event, or keep it.
type Visitor func(symbol string, e *book.Event) error

// Events returns the source of one instrument's events, all of some detail. The book of a
// quote gets the time of its event. An error among the events ends the pass.
func Events(events iter.Seq2[book.Event, error], detail book.Detail) Source {
	return func(visit Visitor) error {
		var event book.Event
		var quote book.Snapshot
		for e, err := range events {
			if err != nil {
				return err
			}
			if event, event.Detail = e, detail; e.Book != nil {
				quote, quote.Time, event.Book = *e.Book, e.Time, &quote
			}
			if err := visit("", &event); err != nil {
				return err
			}
		}
		return nil
	}
}

// ErrStop ends the pass at once and without an error, if a handler returns it.
var ErrStop = errors.New("a handler has stopped the pass")

// Run makes one pass over a source of one instrument. It ends early if the context does.
func Run(ctx context.Context, source Source, sampling book.Sampling, handlers ...Handler) error {
	instruments := 0
	return RunEach(ctx, source, sampling, func(symbol string) []Handler {
		if instruments++; instruments > 1 {
			return []Handler{{Start: func(*Market) error { return fmt.Errorf("the source has a second instrument, %q: use RunEach", symbol) }}}
		}
		return handlers
	})
}

// RunEach is Run for any number of instruments. It asks for the handlers of each at its first event.
func RunEach(ctx context.Context, source Source, sampling book.Sampling, handlers func(symbol string) []Handler) error {
	const eventsBetweenLooks = 256 // at the context, which takes a lock
	if err := sampling.Validate(); err != nil {
		return err
	}
	var markets []*Market
	var current *Market
	bySymbol, count := map[string]*Market{}, 0
	err := source(func(symbol string, e *book.Event) (err error) {
		if count++; count%eventsBetweenLooks == 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		if current == nil || current.Symbol != symbol {
			if current = bySymbol[symbol]; current == nil {
				if current, err = newMarket(ctx, symbol, sampling, handlers(symbol)); err != nil {
					return err
				}
				bySymbol[symbol], markets = current, append(markets, current)
			}
		}
		return current.add(e)
	})
	for i := 0; i < len(markets) && err == nil; i++ {
		err = markets[i].finish()
	}
	if errors.Is(err, ErrStop) {
		return nil
	}
	return err
}
