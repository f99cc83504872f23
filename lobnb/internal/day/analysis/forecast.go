package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Forecaster learns from the day and from the earlier days of the settings. It also returns the notes of those passes.
func (d *Sampled) Forecaster(s Settings) (*fill.Forecaster, []feed.Note, error) {
	forecaster, err := s.NewForecaster()
	if err = cmp.Or(err, d.CheckSampled(), d.Source.CheckUnchanged(d.Settings.Read.Feed)); err != nil {
		return nil, nil, err
	}
	a := d.answers
	a.mutex.Lock()
	defer a.mutex.Unlock()
	known := a.forecaster != nil && a.horizon == s.Horizon && slices.Equal(a.earlier, s.Earlier)
	if known && a.notes != nil {
		return a.forecaster, a.notes, nil
	}
	notes := []feed.Note{}
	days := slices.SortedFunc(slices.Values(s.Earlier), func(a, b *Sampled) int { return a.Census.First.Compare(b.Census.First) })
	for _, day := range days {
		if err := cmp.Or(day.CheckWhole("LearnFrom"), day.checkEndsBefore(d.Name(), d.Census.First)); err != nil {
			return nil, nil, err
		}
		if day.Symbol != d.Symbol && day.Symbol != "" && d.Symbol != "" {
			notes = append(notes, feed.Note{What: "earlier days of another instrument", Count: 1, First: day.Name()})
		}
		notes = append(notes, day.Feed.Notes...)
	}
	if known { // The passes that opened the days have done the learning.
		a.notes = append(notes, FlowNotes(d.Feed)...)
		return a.forecaster, a.notes, nil
	}
	for _, day := range append(days, d) {
		pass := *day
		pass.Settings.Read.Sampling = s.Read.Sampling
		own, err := pass.FollowQueues(forecaster.Handler())
		if err != nil {
			return nil, nil, err
		}
		notes = append(notes, slices.DeleteFunc(own, func(n feed.Note) bool { return slices.Contains(notes, n) })...)
	}
	a.horizon, a.earlier, a.forecaster, a.notes = s.Horizon, s.Earlier, forecaster, notes
	return forecaster, notes, nil
}

// NewForecaster returns one that has yet to learn.
func (s Settings) NewForecaster() (*fill.Forecaster, error) {
	settings, err := s.TrialSettings()
	if err != nil {
		return nil, err
	}
	return fill.NewForecaster(settings)
}

func (d *Sampled) checkEndsBefore(name string, start time.Time) error {
	if d.Census.Last.Before(start) {
		return nil
	}
	return fmt.Errorf("%s does not end before %s begins, so it is not earlier data; a file without dates needs one (lobnb.Date)", d.Name(), name)
}

// PlanForecast returns a plan for opening some days in order of time. Each pass teaches one Forecaster, and
// keeps the book at a time. So a day can answer a question about then, with the days before it as earlier ones.
func PlanForecast(at string, options []Option) Plan {
	var forecaster *fill.Forecaster
	var days []*Sampled
	return func(d *Sampled) (plan source.Plan, _ error) {
		s, err := d.Settings.With("the forecast of a fill", Limit|Size|Horizon|Forecast, options)
		when, errTime := parseMoment(at)
		if forecaster == nil && err == nil {
			forecaster, err = s.NewForecaster()
		}
		if err = cmp.Or(err, errTime); err != nil {
			return plan, err
		}
		earlier := slices.Clone(days)
		days = append(days, d)
		d.answers = &answers{horizon: s.Horizon, earlier: earlier, forecaster: forecaster, book: &bookWatch{next: when.firstFrom}}
		checkOrder := stream.Handler{Due: func(t time.Time) error {
			if len(earlier) == 0 {
				return nil
			}
			return earlier[len(earlier)-1].checkEndsBefore(d.Source.Label, t)
		}}
		return InOrderFlow(checkOrder, forecaster.Handler(), d.answers.book.handler()), nil
	}
}

// bookWatch keeps the last usable book at the latest of some moments that the data reaches.
type bookWatch struct {
	next  func(from time.Time) (time.Time, bool) // gives the first of the moments from a time on
	found book.Snapshot
	ticks book.Ticks
}

func (w *bookWatch) handler() stream.Handler {
	var market *stream.Market
	var quote book.Snapshot
	var due, last time.Time
	var started, more bool
	takeBefore := func(t time.Time) {
		for ; more && due.Before(t); due, more = w.next(due.In(t.Location()).Add(1)) {
			w.found, w.ticks = quote.Clone(), market.Ticks()
			w.found.Time = due
		}
	}
	return stream.Handler{
		Start: func(m *stream.Market) error { market = m; return nil },
		Event: func(e *book.Event) error {
			if !started {
				due, more = w.next(e.Time)
			}
			if started = true; e.Action != book.Quote {
				return nil
			}
			takeBefore(e.Time)
			if last = e.Time; more && e.Book.Usable() {
				quote.Bids, quote.Asks = append(quote.Bids[:0], e.Book.Bids...), append(quote.Asks[:0], e.Book.Asks...)
			}
			return nil
		},
		End: func() error { takeBefore(last.Add(1)); return nil },
	}
}

// OrderAt returns the order that a trader describes, and the last usable book of the order flow up to its time.
func (d *Sampled) OrderAt(t time.Time, side book.Side, o OrderSettings) (fill.Order, book.Snapshot, error) {
	w := d.answers.book
	if w == nil || !w.found.Time.Equal(t) {
		w = &bookWatch{next: func(from time.Time) (time.Time, bool) { return t, !from.After(t) }}
		stop := stream.Handler{Event: func(*book.Event) error {
			if !w.found.Time.IsZero() {
				return stream.ErrStop
			}
			return nil
		}}
		if _, err := d.FollowQueues(w.handler(), stop); err != nil {
			return fill.Order{}, book.Snapshot{}, err
		}
	}
	if !w.found.Usable() {
		return fill.Order{}, book.Snapshot{}, d.Source.Wrap(fmt.Errorf("there is no book yet at %s", book.FormatTime(t)))
	}
	quote := w.found
	quote.Time = t
	return o.In(quote, w.ticks, side), quote, nil
}

// In returns the order in the book of its time.
func (o OrderSettings) In(quote book.Snapshot, ticks book.Ticks, side book.Side) fill.Order {
	if !o.HasPrice {
		o.Price = ticks.Behind(quote, side, o.Behind)
	}
	return fill.Order{Time: quote.Time, Side: side, Price: o.Price, Size: o.Size}
}
