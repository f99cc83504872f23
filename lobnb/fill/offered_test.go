package fill_test

import (
	"slices"
	"sort"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

var everyDetail = []book.Detail{book.WithOrders, book.WithTrades, book.WithVolume, book.WithSnapshots}

// shownAs returns a flow of orders as it is, or thinned to less detail.
func shownAs(flow fill.Flow, detail book.Detail) fill.Flow {
	if detail == flow.Detail {
		return flow
	}
	return thin(flow, detail, 3*time.Second)
}

// One order of 10 moves back and forth with no trade, while a trial bid of 100 waits at 100.
func TestARepricedOrderFillsOnlyOnce(t *testing.T) {
	for name, c := range map[string]struct {
		side     book.Side
		from, to float64
		atMost   bool
	}{
		"an ask onto the price":   {book.Ask, 101, 100, false},
		"an ask within the price": {book.Ask, 100, 99.5, false},
		"a bid below the price":   {book.Bid, 99.5, 98, true}, // Snapshots alone take that for a trade.
	} {
		groups := [][]book.Event{{
			{Time: opening, ID: 1, Side: book.Bid, Price: 99, Size: 5}, {Time: opening, ID: 2, Side: book.Ask, Price: 102, Size: 5},
		}}
		for i := range 20 {
			price := [...]float64{c.from, c.to}[i%2]
			groups = append(groups, []book.Event{{Time: second(6 + 6*float64(i)), Action: book.Replace, ID: 3, Side: c.side, Price: price, Size: 10}})
		}
		for _, detail := range everyDetail {
			order := fill.Order{Time: opening, Price: 100, Size: 100}
			got := must(fill.Follow(shownAs(withQuotes(groups), detail), fill.DefaultSettings(), order))(t).Trial
			want := 10 * count(!c.atMost || detail == book.WithSnapshots)
			if got.Filled != want || got.Wait >= 0 || got.Latest >= 0 || got.Earliest >= 0 != (detail == book.WithSnapshots) {
				t.Errorf("%s, %v: got %+v, want %v filled", name, detail, got, want)
			}
		}
	}
}

func TestAnAuctionsShareFillsOnlyOnce(t *testing.T) {
	order := func(at float64, action book.Action, id uint64, side book.Side, price, size float64) book.Event {
		return book.Event{Time: second(at), Action: action, ID: id, Side: side, Price: price, Size: size}
	}
	flow := withQuotes([][]book.Event{
		{order(0, book.Add, 1, book.Bid, 99, 20), order(0, book.Add, 2, book.Ask, 102, 5)},
		{order(1, book.Add, 3, book.Ask, 98, 10)},
		{
			{Time: second(2), Action: book.Trade, NoSide: true, Price: 99, Size: 10},
			order(2, book.Execute, 1, book.Bid, 99, 10), order(2, book.Execute, 3, book.Ask, 99, 10),
		},
	})
	if got := must(fill.Follow(flow, fill.DefaultSettings(), fill.Order{Time: opening, Price: 100, Size: 100}))(t); got.Filled != 10 {
		t.Errorf("got %+v, want the 10 that were for sale", got.Trial)
	}
}

// supply returns all that traded while a trial order was watched, and the most that rested
// on the other side within its price: by the quotes, or by the orders where there are any.
func supply(events []book.Event, trial fill.Trial, step time.Duration) float64 {
	var traded, rested float64
	var added book.Orders // within the price
	other, end := trial.Side.Opposite(), trial.Time.Add(time.Duration(trial.Watched*float64(step)))
	within := func(price float64) bool { return trial.Side.Sign()*(price-trial.Price) > -1e-9 }
	see := func(levels []book.Level) {
		size := 0.0
		for _, level := range levels {
			size += level.Size * count(within(level.Price))
		}
		rested = max(rested, size)
	}
	for _, e := range events[sort.Search(len(events), func(i int) bool { return events[i].Time.After(trial.Time) }):] {
		switch {
		case e.Time.After(end):
			return traded + rested
		case e.Action == book.Trade:
			traded += e.Size
		case e.Action == book.Quote:
			see(e.Book.Levels(other))
		case e.Side == other && within(e.Price):
			if added.Apply(e); e.Action == book.Add {
				see(added.AppendBest(nil, other, added.Len()))
			}
		}
	}
	return traded + rested
}

func TestNoOrderGetsMoreThanTheRealMarketHad(t *testing.T) {
	rts := realFlow(t, "moex/Stock.RTS-12.13_FT.2013-12-10.qsh", feed.Options{
		Levels: 10, Trades: testfiles.Shared(t, "data/moex/Ticks.RTS-12.13_FT.2013-12-10.qsh"),
	})
	rts.Detail = book.WithTrades
	for name, day := range map[string]fill.Flow{"RTS": rts, "600536": shanghaiDay(t, "600536")} {
		s := shanghaiSettings(t)
		if s.Size, s.Ticks, s.Sampling.Step, s.Horizon = 1e12, 2, time.Minute, 5; name == "RTS" {
			s.Sampling.Hours = nil
		}
		events := recorded(day)
		for _, detail := range everyDetail[slices.Index(everyDetail, day.Detail):] {
			var over, total float64
			trials := must(fill.Collect(shownAs(listed(day.Detail, events...), detail), s))(t)
			for _, trial := range trials {
				over += count(trial.Filled > supply(events, trial, s.Sampling.Step)*(1+1e-9))
				total += trial.Filled
			}
			t.Logf("%s, %v: %v of %d orders get too much; the mean fill is %.0f", name, detail, over, len(trials), total/float64(len(trials)))
			// Snapshots alone cannot tell a trade from a cancel.
			if over > count(detail == book.WithSnapshots) || total == 0 {
				t.Errorf("%s, %v: %v orders get too much", name, detail, over)
			}
		}
	}
}
