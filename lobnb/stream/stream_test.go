package stream_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/stream"
)

var opening = time.Date(2024, time.March, 4, 9, 0, 0, 0, time.UTC)

func quote(second int, bid float64) book.Event {
	return book.Event{Time: opening.Add(time.Duration(second) * time.Second), Action: book.Quote, Book: &book.Snapshot{
		Bids: []book.Level{{Price: bid, Size: 1}}, Asks: []book.Level{{Price: bid + 1, Size: 1}},
	}}
}

func trade(second int, size float64) book.Event {
	return book.Event{Time: opening.Add(time.Duration(second) * time.Second), Action: book.Trade, Price: 100, Size: size}
}

func sourceOf(events ...book.Event) stream.Source {
	return stream.Events(func(yield func(book.Event, error) bool) {
		for _, e := range events {
			if !yield(e, nil) {
				return
			}
		}
	}, book.WithTrades)
}

func ExampleAtSamples() {
	source := sourceOf(quote(0, 100), trade(10, 1), trade(30, 2), trade(40, 4), quote(70, 101))
	trades := 0
	count := stream.Handler{Event: func(e *book.Event) error {
		if e.Action == book.Trade {
			trades++
		}
		return nil
	}}
	report := stream.AtSamples(func(time.Time) int { return trades }, func(s book.Sample, trades int) error {
		fmt.Println(s.Time.Format(time.TimeOnly), s.Mid(), trades)
		return nil
	})
	if err := stream.Run(context.Background(), source, book.DefaultSampling(), count, report); err != nil {
		fmt.Println(err)
	}
	// Output:
	// 09:00:00 100.5 0
	// 09:00:30 100.5 2
	// 09:01:00 100.5 3
}

func TestHandlersAreToldEverythingInOrder(t *testing.T) {
	var told []string
	tell := func(what string, at time.Time) error {
		told = append(told, fmt.Sprint(what, at.Sub(opening).Seconds()))
		return nil
	}
	var market *stream.Market
	handler := stream.Handler{
		Start:  func(m *stream.Market) error { market = m; return nil },
		Event:  func(e *book.Event) error { return tell("event", e.Time) },
		Due:    func(at time.Time) error { return tell("due", at) },
		Sample: func(s book.Sample) error { return tell("sample", s.Time) },
		Change: func() error { return tell("change", market.Book().Time) },
		Gap:    func(g book.Gap) error { return errors.Join(tell("gap", g.From), tell("to", g.To)) },
		End:    func() error { return tell("end", market.Census().Last) },
	}
	rolled := quote(215, 50)
	rolled.Book.Rolled = true
	source := sourceOf(quote(5, 100), trade(31, 1), quote(32, 100), quote(40, 101), quote(200, 102), rolled)
	err := stream.Run(t.Context(), source, book.Sampling{Step: 30 * time.Second, Levels: 1, MaxPause: time.Minute}, handler)
	want := "event5 change5 due30 event31 event32 event40 sample30 change40 due60 due90 gap40 to100 event200 change200 " +
		"due210 gap200 to215 event215 change215 due240 due270 end215"
	if got := strings.Join(told, " "); got != want || err != nil {
		t.Errorf("got  %s, %v\nwant %s", got, err, want)
	}
}

func TestEachInstrumentHasItsOwnClockAndSeesOnlyThePast(t *testing.T) {
	sampling := book.Sampling{Step: 10 * time.Second, Levels: 1, MaxPause: 25 * time.Second}
	for seed := range uint64(50) {
		rng := rand.New(rand.NewPCG(seed, 2))
		events, seconds, symbols := map[string][]book.Event{}, map[string]int{}, []string{}
		for i := range 200 {
			symbol := string(rune('A' + rng.IntN(3)))
			seconds[symbol] += 1 + rng.IntN(30)
			e := quote(seconds[symbol], float64(100+i))
			e.Book.Time = e.Time
			events[symbol], symbols = append(events[symbol], e), append(symbols, symbol)
		}
		source := func(visit stream.Visitor) (err error) {
			next := map[string]int{}
			for _, symbol := range symbols {
				err = errors.Join(err, visit(symbol, &events[symbol][next[symbol]]))
				next[symbol]++
			}
			return err
		}
		got := map[string][]string{}
		err := stream.RunEach(t.Context(), source, sampling, func(symbol string) []stream.Handler {
			var bid float64
			return []stream.Handler{
				{Event: func(e *book.Event) error { bid = e.Book.Best(book.Bid); return nil }},
				stream.AtSamples(func(time.Time) float64 { return bid }, func(s book.Sample, bid float64) error {
					got[symbol] = append(got[symbol], fmt.Sprint(s.Time, s.Best(book.Bid), bid))
					return nil
				}),
			}
		})
		for symbol, own := range events {
			// A time has a sample if a quote is at it, or if the two around it are no further apart than the longest pause.
			var want []string
			for at := opening; !at.After(own[len(own)-1].Time); at = at.Add(sampling.Step) {
				i, isAt := slices.BinarySearchFunc(own, at, func(e book.Event, at time.Time) int { return e.Time.Compare(at) })
				if !isAt {
					i--
				}
				if isAt || i >= 0 && own[i+1].Time.Sub(own[i].Time) <= sampling.MaxPause {
					want = append(want, fmt.Sprint(at, own[i].Book.Best(book.Bid), own[i].Book.Best(book.Bid)))
				}
			}
			if !slices.Equal(got[symbol], want) || err != nil {
				t.Fatalf("seed %d, %s: got %v, %v\nwant %v", seed, symbol, got[symbol], err, want)
			}
		}
	}
}

func TestAPassEndsEarly(t *testing.T) {
	endless := stream.Events(func(yield func(book.Event, error) bool) {
		for i := 0; yield(trade(i, 1), nil); i++ {
		}
	}, book.WithTrades)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	failure := errors.New("failed")
	for _, c := range []struct {
		onEvent func() error
		want    error
	}{
		{func() error { return stream.ErrStop }, nil},
		{func() error { return failure }, failure},
		{func() error { cancel(); return nil }, context.Canceled},
	} {
		handler := stream.Handler{Event: func(*book.Event) error { return c.onEvent() }, End: func() error { return errors.New("ended") }}
		if err := stream.Run(ctx, endless, book.DefaultSampling(), handler); err != c.want {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
}

func TestBadSourcesAreRefusedByName(t *testing.T) {
	two := func(visit stream.Visitor) error {
		return errors.Join(visit("A", new(trade(0, 1))), visit("B", new(trade(0, 1))))
	}
	for want, source := range map[string]stream.Source{
		"sort the events by time": sourceOf(trade(2, 1), trade(1, 1)),
		"has the size -1":         sourceOf(trade(2, -1)),
		"a quote without a book":  sourceOf(book.Event{Action: book.Quote}),
		`second instrument, "B"`:  two,
	} {
		if err := stream.Run(t.Context(), source, book.DefaultSampling()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
