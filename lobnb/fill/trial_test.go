package fill_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
)

// recorded returns the events of a flow, each quote with a book of its own.
func recorded(flow fill.Flow) (events []book.Event) {
	for e, err := range flow.Events {
		if err != nil {
			panic(err) // Only sound flows are recorded.
		}
		if e.Book != nil {
			own := e.Book.Clone()
			e.Book = &own
		}
		events = append(events, e)
	}
	return events
}

// slowTrial replays all the events for one order, watched for a time. It keeps
// the real orders in one list, marks those that were there before the trial order,
// and after each event counts anew all that the trial order has been offered.
func slowTrial(events []book.Event, order fill.Order, step, watched time.Duration) fill.Trial {
	type real struct {
		book.Event
		ahead bool
	}
	nan, sign := math.NaN(), order.Side.Sign()
	trial := fill.Trial{Ahead: nan, Wait: nan, Touch: nan, Markout: nan}
	orders := map[uint64]real{}
	var filledAt time.Time
	var executed float64
	crosses := func(e book.Event) bool { return e.Side != order.Side && sign*(e.Price-order.Price) >= 0 }
	for _, e := range events {
		placed := e.Time.After(order.Time)
		if placed && math.IsNaN(trial.Ahead) {
			trial.Ahead = 0
			for _, o := range orders {
				trial.Ahead += o.Size * count(o.Side == order.Side && o.Price == order.Price)
			}
		}
		old := orders[e.ID]
		wait := float64(e.Time.Sub(order.Time)) / float64(step)
		watching := placed && e.Time.Sub(order.Time) <= watched
		switch e.Action {
		case book.Quote:
			if !e.Book.Usable() {
				break
			}
			if !placed {
				trial.Distance = math.Abs(order.Price - e.Book.Best(order.Side.Opposite()))
			}
			if !filledAt.IsZero() && e.Time.Sub(filledAt) <= 2*step {
				trial.Markout = sign * (order.Price - e.Book.Mid())
			}
		case book.Add, book.Replace:
			samePrice := e.Action == book.Replace && e.Price == old.Price
			orders[e.ID] = real{e, !placed || samePrice && e.Size <= old.Size && old.ahead}
		case book.Cut, book.Cancel, book.Execute:
			old.Size -= e.Size
			if orders[e.ID] = old; old.Size == 0 {
				delete(orders, e.ID)
			}
			worse := sign*(e.Price-order.Price) > 0
			if placed && e.Action == book.Execute && (crosses(e) || e.Side == order.Side && (worse || e.Price == order.Price && !old.ahead)) {
				executed += e.Size
			}
		}
		if !watching {
			continue
		}
		offered := executed
		for _, o := range orders {
			offered += o.Size * count(crosses(o.Event))
		}
		if offered > executed && math.IsNaN(trial.Touch) {
			trial.Touch = wait
		}
		if offered > 0 && filledAt.IsZero() {
			trial.Filled = min(max(trial.Filled, offered), order.Size)
			if trial.Filled == order.Size {
				trial.Wait, filledAt = wait, e.Time
			}
		}
	}
	return trial
}

func sameOutcome(got, want fill.Trial) bool {
	// The slow replay knows nothing of gaps, which may come before a markout.
	return near(got.Distance, want.Distance, 1e-9) && got.Ahead == want.Ahead && got.Filled == want.Filled &&
		near(got.Wait, want.Wait, 0) && near(got.Earliest, want.Wait, 0) && near(got.Latest, want.Wait, 0) &&
		near(got.Touch, want.Touch, 0) && (near(got.Markout, want.Markout, 1e-9) || math.IsNaN(got.Markout) && got.Watched < 10)
}

func TestTrialsEqualASlowReplay(t *testing.T) {
	for seed := range uint64(8) {
		s := fill.DefaultSettings()
		s.Ticks, s.Horizon, s.Size, s.AtLevels = 4, 10, []float64{0, 7, 14, 40}[seed%4], seed >= 4
		events := recorded(withQuotes(randomMarket(seed, 900, 0)))
		end := events[len(events)-1].Time
		var filled, missed int
		for _, got := range must(fill.Collect(listed(book.WithOrders, events...), s))(t) {
			if got.Time.Equal(end) {
				continue
			}
			want := slowTrial(events, got.Order, s.Sampling.Step, 5*time.Minute)
			if end.Sub(got.Time).Seconds()/30 < want.Wait+2 {
				want.Markout = math.NaN()
			}
			cutShort := end.Sub(got.Time) < 5*time.Minute
			if !sameOutcome(got, want) || got.Censored != (cutShort && math.IsNaN(want.Wait)) || s.AtLevels && got.Ahead == 0 {
				t.Fatalf("seed %d: got\n%+v, want\n%+v", seed, got, want)
			}
			filled += int(count(got.Wait >= 0))
			missed += int(count(math.IsNaN(got.Wait) && !got.Censored))
		}
		if filled < 20 || missed < 10 {
			t.Errorf("seed %d: with %d fills and %d misses the market tests too little", seed, filled, missed)
		}
	}
}

func TestOneOrderEqualsASlowReplay(t *testing.T) {
	events := recorded(withQuotes(randomMarket(7, 1200, 0)))
	rng := rand.New(rand.NewPCG(7, 7))
	followed := 0
	for range 150 {
		order := fill.Order{
			Time: second(60 + 600*rng.Float64()), Side: book.Side(rng.IntN(2)),
			Price: float64(4988+rng.IntN(24)) / 100, Size: float64(rng.IntN(3) * 5),
		}
		life, err := fill.Follow(listed(book.WithOrders, events...), fill.DefaultSettings(), order)
		if err != nil && strings.Contains(err.Error(), "would trade at once") {
			continue
		}
		followed++
		if want := slowTrial(events, order, 30*time.Second, 5*time.Minute); err != nil || !sameOutcome(life.Trial, want) {
			t.Fatalf("got\n%+v and %v, want\n%+v", life.Trial, err, want)
		}
		last := fill.Move{Ahead: life.Ahead}
		for _, move := range life.Moves {
			if move.Ahead > last.Ahead || move.Filled < last.Filled || last.Complete {
				t.Fatalf("%+v follows %+v", move, last)
			}
			// Were the size ahead not gone by the first fill, the moves would not add up.
			if (move.Filled > 0 || move.Complete) && last.Ahead > 0 {
				t.Fatalf("the order filled with %v still ahead of it: %+v", last.Ahead, life)
			}
			last = move
		}
		if last.Complete != (life.Wait >= 0) || last.Filled != life.Filled {
			t.Fatalf("the last move is not the outcome: %+v", life)
		}
	}
	if followed < 50 {
		t.Errorf("only %d orders were followed", followed)
	}
}

func TestOrdersArePlacedAtTheSamplersTimes(t *testing.T) {
	for seed := range uint64(20) {
		s := fill.DefaultSettings()
		s.Ticks, s.Sampling.Levels, s.Sampling.Step = 1, 1+int(seed%3), []time.Duration{30 * time.Second, 7 * time.Second}[seed%2]
		s.Sampling.MaxPause = []time.Duration{5 * time.Minute, time.Minute, 10 * time.Second}[seed/2%3]
		if seed%4 < 2 {
			s.Sampling.Hours = must(book.ParseHours("09:05-09:20,09:20:10-09:31,09:40-11:00"))(t)
		}
		flow := withQuotes(randomMarket(seed, 1500, 0.006))
		events := recorded(flow)
		for i := range events {
			if e := &events[i]; seed%4 == 3 { // the market passes midnight, and rolls now and then
				e.Time = e.Time.Add(14*time.Hour + 50*time.Minute)
				if e.Book != nil {
					e.Book.Time, e.Book.Rolled = e.Time, i%100 == 0
				}
			}
		}
		flow.Events = func(yield func(book.Event, error) bool) {
			for _, e := range events {
				if !yield(e, nil) {
					return
				}
			}
		}
		sampler := must(book.NewSampler(s.Sampling))(t)
		for _, e := range events {
			if e.Action == book.Quote {
				must(0, sampler.Add(*e.Book))(t)
			}
		}
		samples, _, err := sampler.Finish()
		trials := must(fill.Collect(flow, s))(t)
		if err != nil || len(trials) != 2*len(samples) || samples[len(samples)-1].Session == 0 {
			t.Fatalf("seed %d: %d trials for %d samples, error %v", seed, len(trials), len(samples), err)
		}
		for i, got := range trials {
			want := samples[i/2]
			if !got.Time.Equal(want.Time) || got.Session != want.Session || got.Price != want.Best(got.Side) {
				t.Fatalf("seed %d: got %+v, want an order at the best quote of %+v", seed, got, want)
			}
		}
	}
}

func TestAGapOrTheCloseCensorsAnOrder(t *testing.T) {
	news := func(times ...float64) (events []book.Event) {
		for i, at := range times {
			events = append(events, quote(at, book.Level{Price: 100, Size: float64(1 + i)}, book.Level{Price: 101, Size: 1}))
		}
		return events
	}
	for name, c := range map[string]struct {
		events  []book.Event
		hours   string
		watched float64
	}{
		"a whole horizon":         {news(0, 200, 400), "", 10},
		"the end of the data":     {news(0, 90), "", 3},
		"a gap":                   {news(0, 60, 1000), "", 2},
		"repeated quotes":         {slices.Concat(news(0), news(0, 60)[1:], news(0, 300)[1:], news(0, 1000)[1:]), "", 2},
		"the close":               {news(0, 200, 400), "09:00-09:04", 8},
		"a quiet time to a close": {news(0, 200, 4000), "09:00-09:05,10:00-11:00", 10},
	} {
		s := fill.DefaultSettings()
		s.Sampling.Hours = must(book.ParseHours(c.hours))(t)
		got := must(fill.Collect(listed(book.WithTrades, c.events...), s))(t)[0]
		if got.Watched != c.watched || got.Censored != (c.watched < 10) || !math.IsNaN(got.Wait) {
			t.Errorf("%s: got %+v, want an order watched for %v steps", name, got, c.watched)
		}
	}
}

func TestOrdersOlderThanTheFlowAreAhead(t *testing.T) {
	bid := func(at, size float64) book.Event {
		return quote(at, book.Level{Price: 100, Size: size}, book.Level{Price: 101, Size: 1})
	}
	order := func(at float64, action book.Action, id uint64, size float64) book.Event {
		return book.Event{Time: second(at), Action: action, ID: id, Price: 100, Size: size}
	}
	flow := listed(book.WithOrders,
		order(0, book.Add, 10, 2), bid(0, 9),
		order(5, book.Add, 11, 4), bid(5, 13),
		order(10, book.Cancel, 1, 3), bid(10, 10),
		order(20, book.Execute, 2, 4), order(20, book.Execute, 10, 2), bid(20, 4),
		order(45, book.Execute, 11, 1), bid(45, 3))
	life := must(fill.Follow(flow, fill.DefaultSettings(), fill.Order{Time: second(0), Price: 100}))(t)
	want := []fill.Move{
		{Time: second(10), Action: book.Cancel, Ahead: 6},
		{Time: second(20), Action: book.Execute, Ahead: 2},
		{Time: second(20), Action: book.Execute},
		{Time: second(45), Action: book.Execute, Complete: true},
	}
	if life.Ahead != 9 || life.Wait != 1.5 || !slices.Equal(life.Moves, want) {
		t.Errorf("got %+v, want 9 ahead, a wait of 1.5 and the moves %+v", life, want)
	}
}

func TestCheckPassesAFairExchangeAndNotAnUnfairOne(t *testing.T) {
	for seed := range uint64(5) {
		got := must(fill.Check(withQuotes(randomMarket(seed, 3000, 0)), nil))(t)
		if got.Failed() > 0 || got.Traded < 100 || got.Cancelled < 100 {
			t.Errorf("seed %d: %+v", seed, got)
		}
	}
	order := func(at float64, action book.Action, id uint64) book.Event {
		return book.Event{Time: second(at), Action: action, ID: id, Price: 100, Size: 1}
	}
	lastComeFirstServed := listed(book.WithOrders, order(1, book.Add, 1), order(2, book.Add, 2), order(3, book.Add, 3),
		order(4, book.Execute, 3), order(5, book.Execute, 2), order(6, book.Cancel, 1))
	got := must(fill.Check(lastComeFirstServed, nil))(t)
	first := fill.Failure{ID: 2, Order: fill.Order{Time: second(2), Price: 100, Size: 1}, Ended: second(5), Traded: true, Filled: second(4)}
	if got.Traded != 2 || got.TradedApart != 1 || got.Cancelled != 1 || got.PassedOver != 1 || got.Failures[0] != first {
		t.Errorf("got %+v, want orders 2 and 1 to fail", got)
	}
}

func TestMemoryDoesNotGrowWithTheFlow(t *testing.T) {
	const quotes = 20_000
	flow := fill.Flow{Detail: book.WithTrades, Events: func(yield func(book.Event, error) bool) {
		for i := range quotes {
			if !yield(quote(30*float64(i), book.Level{Price: 100, Size: float64(1 + i%2)}, book.Level{Price: 101, Size: 1}), nil) {
				return
			}
		}
	}}
	s := fill.DefaultSettings()
	s.Ticks = 1
	var heaps []int64
	n := 0
	for _, err := range fill.Trials(flow, s) {
		must(0, err)(t)
		if n++; n == 1000 || n == 2*quotes-1000 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heaps = append(heaps, int64(stats.HeapAlloc))
		}
	}
	if grown := heaps[1] - heaps[0]; grown > 5*quotes {
		t.Errorf("the heap grew by %d bytes over %d samples", grown, quotes)
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	good := quote(0, book.Level{Price: 100, Size: 1}, book.Level{Price: 101, Size: 1})
	later := quote(290, book.Level{Price: 100, Size: 2}, book.Level{Price: 101, Size: 1})
	collect := func(change func(*fill.Settings), events ...book.Event) error {
		s := fill.DefaultSettings()
		change(&s)
		_, err := fill.Collect(listed(book.WithOrders, events...), s)
		return err
	}
	follow := func(order fill.Order) error {
		_, err := fill.Follow(listed(book.WithOrders, good, later), fill.DefaultSettings(), order)
		return err
	}
	keep := func(*fill.Settings) {}
	broken := fill.Flow{Events: func(yield func(book.Event, error) bool) { yield(book.Event{}, errors.New("the disk failed")) }}
	_, readError := fill.Collect(broken, fill.DefaultSettings())
	_, noEvents := fill.Collect(fill.Flow{}, fill.DefaultSettings())
	_, noOrders := fill.Check(listed(book.WithTrades), nil)
	for want, err := range map[string]error{
		"number of ticks is 0": collect(func(s *fill.Settings) { s.Ticks = 0 }),
		"tick is -1":           collect(func(s *fill.Settings) { s.Tick = -1 }),
		"size is NaN":          collect(func(s *fill.Settings) { s.Size = math.NaN() }),
		"horizon is +Inf":      collect(func(s *fill.Settings) { s.Horizon = math.Inf(1) }),
		"step is 0s":           collect(func(s *fill.Settings) { s.Sampling.Step = 0 }),
		"open at once":         collect(func(s *fill.Settings) { s.Sampling.Step, s.Horizon = time.Millisecond, 1 }, good, later),
		"sort the events":      collect(keep, later, good),
		"without a book":       collect(keep, book.Event{Action: book.Quote}),
		"neither side":         collect(keep, book.Event{Side: 2}),
		"has the price NaN":    collect(keep, book.Event{Price: math.NaN(), Size: 1}),
		"has the size -1":      collect(keep, book.Event{Size: -1}),
		"unknown action":       collect(keep, book.Event{Action: 99}),
		"would trade at once":  follow(fill.Order{Time: opening, Price: 101}),
		"no book at":           follow(fill.Order{Time: second(-1), Price: 100}),
		"there is no book":     follow(fill.Order{Time: second(291), Price: 100}),
		"price is NaN":         follow(fill.Order{Time: opening, Price: math.NaN()}),
		"the disk failed":      readError,
		"needs its events":     noEvents,
		"needs every order":    noOrders,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}
