package micro_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/micro"
)

func bid(seconds float64, action book.Action, id uint64, price, size float64) book.Event {
	return book.Event{Time: at(seconds), Action: action, ID: id, Price: price, Size: size}
}

// quoted adds, after each time stamp, a quote of the bids beside an ask at 101.
func quoted(events ...book.Event) (all []book.Event) {
	var orders book.Orders
	for i, e := range events {
		orders.Apply(e)
		if all = append(all, e); i+1 == len(events) || events[i+1].Time.After(e.Time) {
			all = append(all, book.Event{Time: e.Time, Action: book.Quote, Book: &book.Snapshot{
				Bids: orders.AppendBest(nil, book.Bid, 6), Asks: []book.Level{{Price: 101, Size: 1}},
			}})
		}
	}
	return all
}

func TestEachOrderHasOneRow(t *testing.T) {
	restated, labelled := bid(1, book.Add, 2, 100, 4), bid(1, book.Add, 2, 100, 4)
	restated.Restated, labelled.Label = true, "a-b"
	placed := bid(1, book.Add, 2, 100, 4)
	type events = []book.Event
	for name, c := range map[string]struct {
		events events
		want   string // name, ahead, filled, lifetime, fate, watched and replaced, of each order but the first
	}{
		"filled in parts":        {events{placed, bid(2, book.Execute, 2, 100, 1), bid(4, book.Execute, 2, 100, 3)}, "2 5 4 3 filled 3 0"},
		"cancelled after a fill": {events{labelled, bid(2, book.Execute, 2, 100, 1), bid(3, book.Cancel, 2, 0, 0)}, "a-b 5 1 2 cancelled 2 0"},
		"cut, and then filled":   {events{placed, bid(2, book.Cut, 2, 100, 3), bid(3, book.Execute, 2, 100, 1)}, "2 5 1 2 filled 2 0"},
		"cut to nothing":         {events{placed, bid(2, book.Cut, 2, 100, 4)}, "2 5 0 1 cancelled 1 0"},
		"deleted after its fill": {events{placed, bid(2, book.Execute, 2, 100, 4), bid(2, book.Cancel, 2, 100, 0), bid(3, book.Cancel, 2, 100, 0)}, "2 5 4 1 filled 1 0"},
		"moved, and made smaller": {
			events{placed, bid(2, book.Replace, 2, 99, 4), bid(3, book.Replace, 2, 99, 3), bid(4, book.Add, 3, 99, 1), bid(5, book.Replace, 2, 99, 0)},
			"2 5 0 4 cancelled 4 1, 3 3 0 NaN open 1 0",
		},
		"moved across the spread": {events{placed, bid(2, book.Trade, 2, 101, 4), bid(2, book.Cancel, 2, 100, 4)}, "2 5 4 1 filled 1 0"},
		"an iceberg":              {events{placed, bid(2, book.Execute, 2, 100, 4), bid(2, book.Replace, 2, 100, 4), bid(3, book.Execute, 2, 100, 4)}, "2 5 8 2 filled 2 1"},
		"older than the data":     {events{restated, bid(2, book.Cancel, 2, 100, 4), bid(3, book.Execute, 9, 100, 1)}, "2 5 0 NaN cancelled 1 0"},
		"through a gap": {
			events{placed, bid(3, book.Cut, 1, 100, 1), bid(60, book.Add, 3, 100, 1), bid(61, book.Execute, 2, 100, 4), bid(62, book.Cancel, 3, 100, 1)},
			"2 5 4 NaN filled 2 0, 3 8 0 2 cancelled 2 0",
		},
		"cleared":          {events{placed, bid(3, book.Clear, 0, 0, 0), bid(4, book.Add, 2, 100, 1)}, "2 5 0 NaN open 2 0, 2 0 0 NaN open 0 0"},
		"an id used again": {events{placed, bid(2, book.Execute, 2, 100, 4), bid(2, book.Add, 2, 100, 1), bid(3, book.Add, 2, 100, 1)}, "2 5 4 1 filled 1 0, 2 5 0 NaN open 1 0, 2 5 0 NaN open 0 0"},
	} {
		var orders []micro.Order
		run(t, everySecond, book.WithOrders, quoted(append(events{bid(0, book.Add, 1, 100, 5)}, c.events...)...), micro.Orders(collect(&orders)))
		var got []string
		for _, o := range slices.DeleteFunc(orders, func(o micro.Order) bool { return o.ID == 1 }) {
			got = append(got, fmt.Sprintf("%s %v %v %v %v %v %v", o.Name(), o.Ahead, o.Filled, o.Lifetime, o.Fate, o.Watched, o.Replaced))
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%s: got %q, want %s", name, got, c.want)
		}
	}
}

func TestOrdersAreThosePlacedWithinTheHours(t *testing.T) {
	sampling := everySecond
	sampling.Hours, _ = book.ParseHours("10:00:01-10:00:03")
	var orders []micro.Order
	run(t, sampling, book.WithOrders, quoted(
		bid(0, book.Add, 1, 100, 5), bid(1, book.Add, 2, 100, 4), bid(3, book.Cancel, 1, 100, 5), bid(5, book.Execute, 2, 100, 4),
	), micro.Orders(collect(&orders)))
	if len(orders) != 1 || fmt.Sprint(orders[0].Ahead, orders[0].Fate, orders[0].Lifetime, orders[0].Watched) != "5 filled NaN 2" {
		t.Errorf("got %+v", orders)
	}
}

// The data ends while many orders rest, so the median of the finished lives alone would be far too short.
func TestMedianLifetimesAllowForOrdersThatOutliveTheData(t *testing.T) {
	const length, n = 100.0, 30_000
	rng := rand.New(rand.NewPCG(5, 5))
	events := []book.Event{bid(0, book.Add, n, 100, 1)}
	medians, cancelled := map[float64]float64{0: 2, 2: 50}, map[float64]float64{0: 0.3, 2: 1}
	for id := range uint64(n) {
		ticks, placed := float64(2*(id%2)), 1+(length-1)*rng.Float64()
		ending := book.Execute
		if rng.Float64() < cancelled[ticks] {
			ending = book.Cancel
		}
		events = append(events, bid(placed, book.Add, id, 100-ticks, 1))
		if end := placed + rng.ExpFloat64()*medians[ticks]/math.Ln2; end < length {
			events = append(events, bid(end, ending, id, 100-ticks, 1))
		}
	}
	slices.SortStableFunc(events, func(a, b book.Event) int { return a.Time.Compare(b.Time) })
	handler, take := micro.Summarize(micro.Settings{Horizon: time.Second}, nil)
	run(t, everySecond, book.WithOrders, quoted(events...), handler)
	s := take()
	if len(s.Lifetimes) != 2 || s.Orders.Orders != n || s.Lifetimes[1].To != 3 || s.Lifetimes[1].Open < 0.5 {
		t.Fatalf("got %+v", s.Lifetimes)
	}
	for _, class := range s.Lifetimes {
		near(t, "the median", class.Median, medians[class.From], 0.05*medians[class.From])
		near(t, "the share cancelled", class.Cancelled/(1-class.Open), cancelled[class.From], 0.015)
	}
	if again := take().Orders.Orders; again != 0 {
		t.Errorf("%d orders were counted twice", again)
	}
}
