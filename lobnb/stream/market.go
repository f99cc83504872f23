package stream

import (
	"context"
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Market is what the loop knows of one instrument, up to the event that is being handled.
type Market struct {
	Symbol   string
	Sampling book.Sampling

	clock    *book.Clock
	handlers []Handler
	onEvent  []func(*book.Event) error
	onChange []func() error
	started  bool // now has been set
	now      time.Time
}

// Book returns the sampled levels of the last usable quote, with the time at which they
// last changed. Its slices are reused: Clone it to keep it.
func (m *Market) Book() book.Snapshot { return m.clock.Book() }

// Ticks returns the price grid near the mid.
func (m *Market) Ticks() book.Ticks { return m.clock.Ticks() }

// Census describes the quotes so far.
func (m *Market) Census() book.Census { return m.clock.Census() }

func newMarket(ctx context.Context, symbol string, sampling book.Sampling, handlers []Handler) (*Market, error) {
	clock, err := book.NewClock(sampling)
	if err != nil {
		return nil, err
	}
	// One event can bring a great many sample times.
	handlers = append([]Handler{{Sample: func(book.Sample) error { return ctx.Err() }}}, handlers...)
	m := &Market{Symbol: symbol, Sampling: sampling, clock: clock, handlers: handlers}
	for _, h := range handlers {
		if h.Event != nil {
			m.onEvent = append(m.onEvent, h.Event)
		}
		if h.Change != nil {
			m.onChange, clock.OnChange = append(m.onChange, h.Change), m.changed
		}
	}
	clock.OnDue = tellAll(handlers, func(h Handler) func(time.Time) error { return h.Due })
	clock.OnSample = tellAll(handlers, func(h Handler) func(book.Sample) error { return h.Sample })
	clock.OnGap = tellAll(handlers, func(h Handler) func(book.Gap) error { return h.Gap })
	return m, tellAll(handlers, func(h Handler) func(*Market) error { return h.Start })(m)
}

// tellAll returns a function that calls one function of each handler that has it, until one fails.
func tellAll[T any](handlers []Handler, of func(Handler) func(T) error) func(T) error {
	var calls []func(T) error
	for _, h := range handlers {
		if call := of(h); call != nil {
			calls = append(calls, call)
		}
	}
	return func(value T) (err error) {
		for i := 0; i < len(calls) && err == nil; i++ {
			err = calls[i](value)
		}
		return err
	}
}

func (m *Market) changed() (err error) {
	for i := 0; i < len(m.onChange) && err == nil; i++ {
		err = m.onChange[i]()
	}
	return err
}

func (m *Market) add(e *book.Event) error {
	// Where there are only quotes, and no handler looks at them, the clock does all that is needed.
	if len(m.onEvent) == 0 && !m.started && e.Action == book.Quote && e.Book != nil {
		return m.clock.Add(e.Book)
	}
	if m.started && e.Time.Before(m.now) {
		return fmt.Errorf("the event at %s follows one at %s: sort the events by time", book.FormatTime(e.Time), book.FormatTime(m.now))
	}
	if err := e.Check(); err != nil {
		return fmt.Errorf("the event at %s cannot be replayed: %w", book.FormatTime(e.Time), err)
	}
	m.started, m.now = true, e.Time
	err := m.clock.Advance(e.Time, e.Action == book.Quote && e.Book.Rolled)
	for i := 0; i < len(m.onEvent) && err == nil; i++ {
		err = m.onEvent[i](e)
	}
	if err != nil || e.Action != book.Quote {
		return err
	}
	return m.clock.Add(e.Book)
}

func (m *Market) finish() error {
	err := m.clock.Finish()
	for _, h := range m.handlers {
		if h.End != nil && err == nil {
			err = h.End()
		}
	}
	return err
}
