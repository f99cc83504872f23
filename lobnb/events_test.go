package lobnb_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/stream"
)

func ExampleFromEvents() {
	// Two orders rest, a third joins the bid after the first sample, and a seller then takes both bids.
	at := func(second int) time.Time { return time.Date(2024, time.March, 1, 9, 0, second, 0, time.UTC) }
	events := func(yield func(book.Event, error) bool) {
		for _, e := range []book.Event{
			{Time: at(0), Action: book.Add, ID: 1, Side: book.Bid, Price: 100, Size: 5},
			{Time: at(0), Action: book.Add, ID: 2, Side: book.Ask, Price: 101, Size: 5},
			{Time: at(10), Action: book.Add, ID: 3, Side: book.Bid, Price: 100, Size: 5},
			{Time: at(15), Action: book.Trade, Side: book.Ask, Price: 100, Size: 7},
			{Time: at(15), Action: book.Execute, ID: 1, Side: book.Bid, Price: 100, Size: 5},
			{Time: at(15), Action: book.Execute, ID: 3, Side: book.Bid, Price: 100, Size: 2},
		} {
			if !yield(e, nil) {
				return
			}
		}
	}
	day := lobnb.Must(lobnb.FromEvents("my database", book.WithOrders, events))
	bid := lobnb.Must(day.Fills(lobnb.Ticks(1))).Trials[0]
	fmt.Printf("A bid at %v with %v ahead of it waits %v steps.\n", bid.Price, bid.Ahead, bid.Wait)
	// Output: A bid at 100 with 5 ahead of it waits 0.5 steps.
}

func ExampleDay_Run() {
	day := lobnb.Must(lobnb.PaperExcerpt())
	widest := 0.0
	err := day.Run(context.Background(), stream.Handler{Event: func(e *book.Event) error {
		if e.Action == book.Quote && e.Book.Usable() {
			widest = max(widest, e.Book.Spread())
		}
		return nil
	}})
	fmt.Println("The widest spread is", widest, err)
	// Output: The widest spread is 0.5 <nil>
}

// eventsOfFile yields those of a file's events that pass a test.
func eventsOfFile(path string, o feed.Options, keep func(book.Event) bool) iter.Seq2[book.Event, error] {
	return func(yield func(book.Event, error) bool) {
		o.Events = true
		r := lobnb.Must(feed.Open(path, o))
		defer func() { _ = r.Close() }()
		for e, err := range r.Events() {
			if keep(e) && !yield(e, err) {
				return
			}
		}
	}
}

func TestAUsersEventsGiveWhatTheirFileGives(t *testing.T) {
	quotes, trades := testfiles.Case(t, "flow/control/book.csv"), testfiles.Case(t, "flow/control/trades.csv")
	orders := filepath.Join(t.TempDir(), "orders.csv")
	file := lobnb.Must(os.Create(orders))
	if err := errors.Join(shortMarket().WriteMBO(file), file.Close()); err != nil {
		t.Fatal(err)
	}
	for detail, days := range map[book.Detail][2]*lobnb.Day{
		book.WithTrades: {
			lobnb.Must(lobnb.Open(quotes, lobnb.Trades(trades))),
			lobnb.Must(lobnb.FromEvents("", book.WithTrades, eventsOfFile(quotes, feed.Options{Trades: trades}, func(book.Event) bool { return true }))),
		},
		book.WithOrders: {
			lobnb.Must(lobnb.Open(orders)),
			lobnb.Must(lobnb.FromEvents("", book.WithOrders, eventsOfFile(orders, feed.Options{}, func(e book.Event) bool { return e.Action != book.Quote }))),
		},
	} {
		if csvOf(t, days[0].Frame()) != csvOf(t, days[1].Frame()) {
			t.Errorf("%v: the samples differ", detail)
		}
		if csvOf(t, lobnb.Must(days[0].Fills()).Frame()) != csvOf(t, lobnb.Must(days[1].Fills()).Frame()) {
			t.Errorf("%v: the fills differ", detail)
		}
	}
}

func TestEventsThatTheirDetailCannotHaveAreRefused(t *testing.T) {
	events := func(yield func(book.Event, error) bool) {
		yield(book.Event{Time: time.Now(), Action: book.Add, Price: 1, Size: 1}, nil)
	}
	if _, err := lobnb.FromEvents("mine", book.WithTrades, events); !errorSays(err, "mine: event 1", "no place in data with levels and trades") {
		t.Error(err)
	}
}

func TestAFileThatChangesAfterOpenIsAnError(t *testing.T) {
	for _, changed := range []string{"book.csv", "trades.csv"} {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(testfiles.Case(t, "flow/control"))); err != nil {
			t.Fatal(err)
		}
		day := lobnb.Must(lobnb.Open(filepath.Join(dir, "book.csv"), lobnb.Trades(filepath.Join(dir, "trades.csv"))))
		// The file keeps its size and its time.
		path := filepath.Join(dir, changed)
		then, text := lobnb.Must(os.Stat(path)).ModTime(), string(lobnb.Must(os.ReadFile(path)))
		if err := errors.Join(os.WriteFile(path, []byte(strings.Replace(text, "00,", "01,", 1)), 0o600), os.Chtimes(path, then, then)); err != nil {
			t.Fatal(err)
		}
		for question, err := range map[string]error{
			"Fills":         errorOf(day.Fills()),
			"MeasureRate":   errorOf(day.MeasureRate()),
			"WillItFill":    errorOf(day.WillItFill("10:14", lobnb.Bid)),
			"Follow":        errorOf(day.Follow("10:05", lobnb.Bid)),
			"Trades":        errorOf(day.Trades()),
			"SnapshotFrame": errorOf(day.SnapshotFrame(1)),
			"SaveSnapshots": day.SaveSnapshots(filepath.Join(dir, "saved.csv")),
			"With":          errorOf(day.With(lobnb.Step(time.Second))),
			"Run":           day.Run(t.Context()),
		} {
			if !errorSays(err, "changed since it was opened") {
				t.Errorf("%s after a change to %s: %v", question, changed, err)
			}
		}
	}
}

func TestAContextStopsOpen(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := lobnb.Open("synthetic", lobnb.Context(ctx)); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
