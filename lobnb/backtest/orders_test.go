package backtest_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/queue"
)

var nan = math.NaN()

// fate is what a test expects of an order.
type fate struct {
	status        backtest.Status
	filled, price float64
}

func expect(t *testing.T, r backtest.Result, fates ...fate) {
	t.Helper()
	if len(r.Orders) != len(fates) {
		t.Fatalf("got %d orders, want %d", len(r.Orders), len(fates))
	}
	for i, o := range r.Orders {
		if want := fates[i]; o.Status != want.status || !near(o.Filled, want.filled) || !near(o.AveragePrice, want.price) {
			t.Errorf("order %d: got %v with %v at %v, want %+v", o.ID, o.Status, o.Filled, o.AveragePrice, want)
		}
	}
}

func TestEachKindOfOrderMeetsTheBook(t *testing.T) {
	for _, c := range []struct {
		kind        backtest.Kind
		price, size float64
		want        fate
	}{
		{backtest.Market, 0, 15, fate{backtest.Filled, 15, (10*101 + 5*102) / 15.0}},
		{backtest.Market, 0, 50, fate{backtest.Expired, 30, 102}},
		{backtest.Limit, 101, 15, fate{backtest.Closed, 10, 101}},
		{backtest.PostOnly, 101, 5, fate{backtest.Refused, 0, nan}},
		{backtest.PostOnly, 100, 5, fate{backtest.Closed, 0, nan}},
		{backtest.ImmediateOrCancel, 102, 25, fate{backtest.Expired, 20, 101.5}},
		{backtest.FillOrKill, 102, 21, fate{backtest.Expired, 0, nan}},
		{backtest.FillOrKill, 102, 20, fate{backtest.Filled, 20, 101.5}},
	} {
		for _, detail := range everyDetail {
			expect(t, must(try(smallMarket().until(10).source(detail), backtest.Settings{}, backtest.Strategy{Start: func(t *backtest.Trader) {
				t.After(time.Second, func() { t.Send(backtest.Request{Side: buy, Price: c.price, Size: c.size, Kind: c.kind}) })
			}}))(t), c.want)
		}
	}
}

func TestCrossingWalksBeyondTheQuote(t *testing.T) {
	m := smallMarket()
	for k := range 97 {
		m.submit(uint64(10+k), sell, float64(104+k), 10)
	}
	r := m.until(10).run(t, backtest.Settings{}, func(t *backtest.Trader) { t.Market(buy, 1000) })
	expect(t, r, fate{backtest.Filled, 1000, 150.5})
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "best five levels") {
		t.Errorf("got the warnings %q, want one about the depth", r.Warnings)
	}
}

func TestWhatWasTakenIsGoneWhileThoseOrdersRest(t *testing.T) {
	twice := func(t *backtest.Trader) {
		t.After(seconds(2), func() { t.Market(buy, 10) })
		t.After(seconds(5), func() { t.Market(buy, 10) })
	}
	first := fate{backtest.Filled, 10, 101}
	two := func() *tape { return smallMarket().at(1).submit(7, sell, 101, 10).at(3) }
	for _, detail := range everyDetail {
		expect(t, must(try(smallMarket().until(9).source(detail), backtest.Settings{}, backtest.Strategy{Start: twice}))(t), first, fate{backtest.Filled, 10, 102})
		renewed := smallMarket().at(3).cancel(4).at(4).submit(7, sell, 101, 10).until(9)
		expect(t, must(try(renewed.source(detail), backtest.Settings{}, backtest.Strategy{Start: twice}))(t), first, first)
	}
	// With ids it is known which of two orders was taken.
	expect(t, two().cancel(4).until(9).run(t, backtest.Settings{}, twice), first, first)
	expect(t, two().cancel(7).until(9).run(t, backtest.Settings{}, twice), first, fate{backtest.Filled, 10, 102})
}

func TestASellerWhoWasTakenFillsNothingMore(t *testing.T) {
	for _, detail := range everyDetail[:2] {
		// The order takes the ask at 101 and rests there. A real buyer then takes the same ask.
		m := smallMarket().until(1).at(2).submit(7, buy, 101, 10).until(9)
		expect(t, must(try(m.source(detail), backtest.Settings{}, backtest.Strategy{Start: func(t *backtest.Trader) { t.Limit(buy, 101, 15) }}))(t),
			fate{backtest.Closed, 10, 101})

		// A seller comes to rest at the order's price, and is no longer there for a market order.
		m = smallMarket().at(2).submit(7, sell, 100, 5).until(9)
		expect(t, must(try(m.source(detail), backtest.Settings{}, backtest.Strategy{Start: func(t *backtest.Trader) {
			t.Limit(buy, 100, 5)
			t.After(seconds(3), func() { t.Market(buy, 5) })
		}}))(t), fate{backtest.Filled, 5, 100}, fate{backtest.Filled, 5, 101})

		// A seller who leaves and comes back is not new.
		m = smallMarket().at(2).submit(7, sell, 100, 5).at(3).cancel(7).at(4).submit(8, sell, 100, 5).until(9)
		expect(t, must(try(m.source(detail), backtest.Settings{}, backtest.Strategy{Start: func(t *backtest.Trader) {
			t.Limit(buy, 100, 5)
			t.Limit(buy, 100, 5)
		}}))(t), fate{backtest.Filled, 5, 100}, fate{backtest.Closed, 0, nan})
	}
}

func TestOwnOrdersShareByPriceAndThenTime(t *testing.T) {
	// The sale takes 10 at 99 and 7 at 98. Only the second part reaches an order behind the bid at 99.
	m := smallMarket().at(2).submit(7, sell, 98, 17).until(9)
	orders := func(t *backtest.Trader) {
		t.Limit(buy, 99, 2)
		t.Limit(buy, 99, 6)
		t.Limit(buy, 100, 13)
	}
	for _, detail := range everyDetail[:2] {
		expect(t, must(try(m.source(detail), backtest.Settings{}, backtest.Strategy{Start: orders}))(t),
			fate{backtest.Filled, 2, 99}, fate{backtest.Closed, 2, 99}, fate{backtest.Filled, 13, 100})
	}
}

func TestACutKeepsItsPlaceAndARiseLosesIt(t *testing.T) {
	m := smallMarket().at(1).submit(7, buy, 99, 10).at(3).submit(8, sell, 99, 15).until(9)
	for size, want := range map[float64]fate{3: {backtest.Filled, 3, 99}, 5: {backtest.Closed, 0, nan}} {
		expect(t, m.run(t, backtest.Settings{}, func(t *backtest.Trader) {
			o := t.Limit(buy, 99, 4)
			t.After(seconds(2), func() { t.Change(o, 99, size) })
		}), want)
	}
}

func TestLatencyDelaysOrdersCancelsAndReports(t *testing.T) {
	s := backtest.Settings{Latency: backtest.FixedLatency(seconds(2), seconds(3)), MakerFee: -0.1, TakerFee: 0.3, Markouts: []time.Duration{seconds(5), time.Hour}}
	m := smallMarket().at(1).cancel(4).at(5).submit(7, sell, 99, 4).at(8).cancel(1).until(20)
	var heard []float64
	r := m.run(t, s, func(t *backtest.Trader) {
		t.Market(buy, 1)
		o := t.Limit(buy, 100, 6)
		t.After(seconds(4), func() { t.Cancel(o) })
		t.OnReport(func(*backtest.Order) { heard = append(heard, t.Now().Sub(opening).Seconds(), t.Position()) })
	})
	// The best ask is gone when the first order arrives, and the second fills in part while its cancel is on the way.
	expect(t, r, fate{backtest.Filled, 1, 102}, fate{backtest.Cancelled, 4, 100})
	if want := []float64{5, 1, 5, 1, 8, 5, 9, 5}; !slices.Equal(heard, want) {
		t.Errorf("the reports came with the times and positions %v, want %v", heard, want)
	}
	crossed, rested := r.Orders[0], r.Orders[1]
	if !near(crossed.Cost, 2.3) || !near(rested.Cost, -0.1) || !near(rested.CostVWAP, 0.9) || !rested.Done.Equal(second(6)) || rested.VolumeShare != 1 {
		t.Errorf("got %+v and %+v", crossed, rested)
	}
	if !near(crossed.Markouts[0], 100.5-102) || !near(rested.Markouts[0], 0) || !math.IsNaN(rested.Markouts[1]) {
		t.Errorf("got the markouts %v and %v", crossed.Markouts, rested.Markouts)
	}
	if own := r.Totals[0]; !near(own.Cash, -502+0.1) || !near(own.Profit, -502+0.1+5*100) || !near(own.PassiveShare, 0.8) {
		t.Errorf("got the totals %+v", own)
	}
}

// shrinking is a latency by which later messages would overtake earlier ones.
type shrinking struct{}

func (shrinking) Entry(sent time.Time) time.Duration { return max(seconds(5)-4*sent.Sub(opening), 0) }
func (shrinking) Response(time.Time) time.Duration   { return 0 }

func TestACancelNeverOvertakesItsOrder(t *testing.T) {
	r := smallMarket().until(9).run(t, backtest.Settings{Latency: shrinking{}}, func(t *backtest.Trader) {
		o := t.Limit(buy, 101, 15)
		t.After(time.Second, func() { t.Cancel(o) })
	})
	expect(t, r, fate{backtest.Cancelled, 10, 101})
}

type always float64

func (a always) ShareAhead(float64, float64) float64 { return float64(a) }

func TestTheQueueModelSaysWhereCancelsFall(t *testing.T) {
	// With 10 ahead and 30 behind, 8 are cancelled, and then 12 trade.
	m := smallMarket().at(1).submit(7, buy, 99, 22).submit(8, buy, 99, 8).at(2).cancel(8).at(3).submit(9, sell, 99, 12).until(9)
	wanted := []float64{4, 2 + 8*0.1, 10, 2}
	var strategies []backtest.Strategy
	for _, s := range []backtest.Settings{{}, {Queue: queue.Power(2)}, {Queue: always(1)}, {Latest: true}} {
		strategies = append(strategies, backtest.Strategy{Settings: &s, Start: func(t *backtest.Trader) { t.Limit(buy, 99, 100) }})
	}
	for i, o := range must(try(m.source(book.WithTrades), backtest.Settings{}, strategies...))(t).Orders {
		if !near(o.Filled, wanted[i]) {
			t.Errorf("under model %d the order filled %v, want %v", i, o.Filled, wanted[i])
		}
	}
}

func TestAGapCancelsAllAndNobodyTradesInIt(t *testing.T) {
	m := smallMarket().until(10)
	for s := 20.0; s < 1000; s += 10 { // Some feeds repeat their last book through a break.
		m.at(s).quote()
	}
	var fired []time.Time
	r := m.until(1000).until(1005).run(t, backtest.Settings{}, func(t *backtest.Trader) {
		t.Limit(buy, 98, 1)
		t.After(time.Minute, func() {
			fired = append(fired, t.Now())
			t.Market(buy, 1)
		})
	})
	expect(t, r, fate{backtest.Closed, 0, nan}, fate{backtest.Filled, 1, 101})
	if !r.Orders[0].Done.Equal(second(10)) || !slices.Equal(fired, []time.Time{second(1000)}) || !slices.Contains(r.Warnings, "a gap or the close cancelled 1 order") {
		t.Errorf("the order ended at %v, the timer fired at %v, and the warnings are %q", r.Orders[0].Done, fired, r.Warnings)
	}
}

func TestTheHoursOpenAndCloseTheMarket(t *testing.T) {
	s := backtest.Settings{Hours: must(book.ParseHours("09:00:05-09:00:20"))(t)}
	r := smallMarket().until(30).at(40).submit(7, sell, 97, 30).run(t, s, func(t *backtest.Trader) { t.Limit(buy, 99, 1) })
	if o := r.Orders[0]; o.Status != backtest.Closed || !o.Sent.Equal(second(5)) || !o.Done.Equal(second(20)) {
		t.Errorf("got %+v, want an order that lasts from 5 s to 20 s", o)
	}
}

func TestMistakesGetClearErrors(t *testing.T) {
	script := func(o backtest.Scripted) func(*backtest.Trader) {
		o.ID, o.Size, o.Price = "mine", 1, 99
		return backtest.Script{Orders: []backtest.Scripted{o}}.Strategy("orders").Start
	}
	clock := func(s float64) time.Time { return book.Undated(9*time.Hour + seconds(s)) }
	m := smallMarket().until(10).until(1000).until(1010)
	for want, start := range map[string]func(*backtest.Trader){
		"order 1 to buy at 2024-03-04T09:00:01Z: its price 99.5 is off the tick": func(t *backtest.Trader) {
			t.After(time.Second, func() { t.Limit(buy, 99.5, 1) })
		},
		"its price 98.25 is off the tick": func(t *backtest.Trader) { t.Reprice(t.Limit(buy, 99, 1), 98.25) },
		"its size is 0":                   func(t *backtest.Trader) { t.Market(sell, 0) },
		"its price is NaN":                func(t *backtest.Trader) { t.Limit(sell, nan, 1) },
		"neither bid nor ask":             func(t *backtest.Trader) { t.Market(2, 1) },
		"did not send":                    func(t *backtest.Trader) { t.Cancel(&backtest.Order{}) },
		"is not a time of day":            func(t *backtest.Trader) { t.At("noon", func() {}) },
		"the period must be above 0":      func(t *backtest.Trader) { t.Every(0, func() {}) },

		"timer for 17:00 is outside the day: the data runs from":        func(t *backtest.Trader) { t.At("17:00", func() {}) },
		"order mine at 09:01:00 is outside the day: the data has a gap": script(backtest.Scripted{Time: clock(60)}),
		"order mine at 08:59:00 is outside the day":                     script(backtest.Scripted{Time: clock(-60)}),
		"is outside the day: trading starts at":                         script(backtest.Scripted{Time: second(-1)}),
		"which is before it is sent":                                    script(backtest.Scripted{Time: clock(5), Cancel: clock(4)}),

		"panicked at 2024-03-04T09:00:10Z, in line": func(t *backtest.Trader) {
			t.After(seconds(10), func() { t.Market(buy, t.Book().Bids[99].Size) })
		},
		"orders open at once, so it seems to send orders without end": func(t *backtest.Trader) {
			for {
				t.Limit(buy, 98, 1)
			}
		},
		"between two events of the market, so it seems to send orders without end": func(t *backtest.Trader) {
			t.OnReport(func(*backtest.Order) { t.Market(buy, backtest.Tiny) })
			t.Market(buy, backtest.Tiny)
		},
		"seems to go on without end": func(t *backtest.Trader) {
			for o := t.Limit(buy, 98, 1); !o.Done(); {
				t.Cancel(o)
			}
		},
	} {
		_, err := try(m.source(book.WithOrders), backtest.Settings{TotalsOnly: true}, backtest.Strategy{Name: "mine", Start: start})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAScriptsTimesAreOnTheDataClock(t *testing.T) {
	east := time.FixedZone("", 8*3600)
	m := smallMarket().until(100)
	for i := range m.events {
		if m.events[i].Time = m.events[i].Time.In(east); m.events[i].Book != nil {
			m.events[i].Book.Time = m.events[i].Time
		}
	}
	for _, s := range []backtest.Script{
		{Orders: []backtest.Scripted{{Time: book.Undated(17*time.Hour + seconds(5))}}},
		{Orders: []backtest.Scripted{{Time: second(5).Add(8 * time.Hour)}}},
		{Orders: []backtest.Scripted{{Time: second(5)}}, Zoned: true},
		{Orders: []backtest.Scripted{{Time: book.Undated(9*time.Hour + seconds(5))}}, Zoned: true},
	} {
		s.Orders[0].Size, s.Orders[0].Kind = 1, backtest.Market
		if sent := m.run(t, backtest.Settings{}, s.Strategy("").Start).Orders[0].Sent; !sent.Equal(second(5)) {
			t.Errorf("%+v was sent at %v", s, sent)
		}
	}
	twoDays := smallMarket().until(100).until(86400).until(86500)
	s := backtest.Script{Orders: []backtest.Scripted{{Time: book.Undated(9*time.Hour + seconds(5)), Request: backtest.Request{Size: 1, Price: 99}}}}
	if _, err := try(twoDays.source(book.WithOrders), backtest.Settings{}, s.Strategy("")); err == nil || !strings.Contains(err.Error(), "on several days") {
		t.Errorf("got %v, want an error about the missing date", err)
	}
}
