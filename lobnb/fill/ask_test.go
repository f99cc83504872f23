package fill_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// quickSettings keep the models of the made-up markets small.
func quickSettings() fill.Settings {
	s := fill.DefaultSettings()
	s.Ticks, s.Horizon, s.Sampling.Step, s.Sampling.MaxPause = 3, 4, 15*time.Second, time.Minute
	return s
}

// shifted returns a flow some time later.
func shifted(flow fill.Flow, by time.Duration) fill.Flow {
	events := recorded(flow)
	for i := range events {
		events[i].Time = events[i].Time.Add(by)
	}
	return listed(flow.Detail, events...)
}

// expecting learns from a flow, and records its market at one moment.
func expecting(t *testing.T, s fill.Settings, flow fill.Flow, at time.Time) *fill.Forecaster {
	f := must(fill.NewForecaster(s))(t)
	f.Expect(func(from time.Time) (time.Time, bool) { return at, !from.After(at) })
	if err := stream.Run(t.Context(), stream.Events(flow.Events, flow.Detail), s.Sampling, f.Handler()); err != nil {
		t.Fatal(err)
	}
	return f
}

// The forecast from a whole flow must be that from the flow cut off at the time
// of the question, and that from one which goes on in another way.
func TestLaterEventsNeverChangeAForecast(t *testing.T) {
	answered := 0
	for seed := range uint64(8) {
		rng, s := rand.New(rand.NewPCG(seed, 3)), quickSettings()
		flow := withQuotes(randomMarket(seed, 1400, 0.002))
		if detail := book.Detail(seed % 4); detail != book.WithOrders {
			flow = thin(flow, detail, 3*time.Second)
		}
		events := recorded(flow)
		flow = listed(flow.Detail, events...)
		for i := range 4 {
			at := events[len(events)/2+rng.IntN(len(events)/2)].Time.Add(time.Duration(rng.IntN(70)) * time.Second)
			if rng.IntN(2) == 0 {
				at = at.Truncate(s.Sampling.Step)
			}
			learn := func(flow fill.Flow) *fill.Forecaster {
				if i%2 == 0 {
					return must(fill.Learn(s, flow))(t)
				}
				return expecting(t, s, flow, at)
			}
			whole, past := learn(flow), recorded(until(flow, at))
			crash := quote(0, book.Level{Price: 95, Size: 1}, book.Level{Price: 95.001, Size: 1})
			crash.Time = at.Add(1)
			sample, _ := whole.Book(at)
			q := fill.Question{Order: fill.Order{Time: at, Side: book.Ask, Price: sample.Best(book.Ask) + 0.01, Size: 5}}
			want, wantErr := whole.Ask(q)
			answered += int(count(wantErr == nil))
			for _, other := range [][]book.Event{past, append(slices.Clone(past), crash)} {
				got, err := learn(listed(flow.Detail, other...)).Ask(q)
				if !reflect.DeepEqual(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
					t.Fatalf("seed %d at %v: got\n%+v and %v, want\n%+v and %v", seed, at, got, err, want, wantErr)
				}
			}
		}
	}
	if answered < 20 {
		t.Errorf("only %d questions had an answer", answered)
	}
}

func TestChancesRiseWithTheHorizonAndFallWithDistanceAndSize(t *testing.T) {
	for seed := range uint64(6) {
		f := must(fill.Learn(quickSettings(), withQuotes(randomMarket(seed, 1500, 0))))(t)
		at, side := second(float64(700+100*seed)), book.Side(seed%2)
		other := must(f.Book(at))(t).Best(side.Opposite())
		ask := func(ticks int, size float64) []fill.Outlook {
			order := fill.Order{Time: at, Side: side, Price: other + side.Sign()*float64(ticks)/100, Size: size}
			return must(f.Ask(fill.Question{Order: order, Horizons: []float64{1, 1.5, 2, 3, 3.9, 4}}))(t).Outlooks
		}
		for ticks := 1; ticks < 30; ticks += 1 + ticks/4 {
			for _, size := range []float64{0, 3, 40, 1e4} {
				base, farther, larger := ask(ticks, size), ask(ticks+1, size), ask(ticks, 2*size+1)
				for k, o := range base {
					if !(o.Chance >= 0 && o.Chance <= 1) || o.Chance < base[max(k-1, 0)].Chance ||
						farther[k].Chance > o.Chance || larger[k].Chance > o.Chance || o.BestSaving < max(o.Saving, 0) ||
						!(o.Share >= o.Chance && o.Share <= 1) || larger[k].Share > o.Share+1e-12 || o.Share < base[max(k-1, 0)].Share {
						t.Fatalf("seed %d, %d ticks, size %v: %+v, farther %+v, larger %+v", seed, ticks, size, base, farther, larger)
					}
				}
			}
		}
		nearest, farthest := ask(1, 0)[5].Chance, ask(30, 0)[5].Chance
		if nearest < 10*farthest {
			t.Errorf("seed %d: the chance is %v at one tick and %v at thirty", seed, nearest, farthest)
		}
	}
}

// In this market the quotes never move, and large sales at the bid come as a
// Poisson process. So a bid at the best quote fills within t steps with the chance
// 1 − exp(−rate·t), and then saves the spread. A bid behind it never fills.
func TestForecastInAMarketWhoseChancesAreKnown(t *testing.T) {
	const rate, spread, steps = 0.3, 1, 2000
	rng := rand.New(rand.NewPCG(4, 4))
	var events []book.Event
	for i := range 3 * steps {
		at := 10 * float64(i)
		if rng.Float64() < 1-math.Exp(-rate/3) {
			for _, side := range []book.Side{book.Bid, book.Ask} {
				events = append(events, book.Event{Time: second(at), Action: book.Trade, Side: side, Price: 101 - float64(side), Size: 1e4})
			}
		}
		size := float64(100 + i%2)
		events = append(events, quote(at, book.Level{Price: 100, Size: size}, book.Level{Price: 100 + spread, Size: size}))
	}
	s := fill.DefaultSettings()
	s.Ticks, s.Horizon = 2, 5
	f := must(fill.Learn(s, listed(book.WithTrades, events...)))(t)
	q := fill.Question{Order: fill.Order{Time: second(30 * (steps - 1)), Price: 100, Size: 20}, Horizons: []float64{1, 2, 4, 5}}
	free := must(f.Ask(q))(t)
	q.MakerFee, q.TakerFee = -0.1, 0.4
	rebated := must(f.Ask(q))(t)
	q.MakerFee, q.TakerFee, q.Price = 2, 0, 99
	dear := must(f.Ask(q))(t)
	for k, got := range free.Outlooks {
		want := 1 - math.Exp(-rate*got.Horizon)
		// One forecast also has the noise of inputs that tell nothing here.
		if !near(got.Chance, want, 0.08) || !near(got.Saving, want*spread, 0.08) || got.BestPrice != 100 || got.BestSaving != got.Saving ||
			got.Advice != fill.Rest || got.BestChance != got.Chance {
			t.Errorf("got %+v, want a chance and a saving of %.3f, and the best price 100", got, want)
		}
		if gain := rebated.Outlooks[k].Saving - got.Saving; !near(gain, 0.5*got.Chance, 0.005) {
			t.Errorf("fees add %v to the saving, want %v", gain, 0.5*got.Chance)
		}
		if o := dear.Outlooks[k]; o.Chance > 0.02 || o.BestPrice != 101 || o.BestSaving != 0 || o.Advice != fill.CrossNow || o.BestChance != 1 {
			t.Errorf("got %+v, want no chance at 99, and to cross now when resting costs more than the spread", o)
		}
	}
	if free.Crossing != 101 || free.Tick != 1 || free.Detail != book.WithTrades || len(free.Warnings) > 0 {
		t.Errorf("got %+v", free)
	}
}

func TestAForecasterThatForgetsKeepsItsAnswers(t *testing.T) {
	s, events := quickSettings(), recorded(withQuotes(randomMarket(1, 9000, 0)))
	ask := func(events []book.Event, remembered int) (*fill.Forecaster, fill.Answer) {
		f := must(fill.NewForecaster(s))(t)
		f.Remember(remembered)
		if err := stream.Run(t.Context(), stream.Events(listed(book.WithOrders, events...).Events, book.WithOrders), s.Sampling, f.Handler()); err != nil {
			t.Fatal(err)
		}
		at := events[len(events)-1].Time.Add(-s.Sampling.Step)
		return f, must(f.Ask(fill.Question{Order: fill.Order{Time: at, Price: must(f.Book(at))(t).Best(book.Bid)}}))(t)
	}
	_, want := ask(events, 0)
	f, got := ask(events, want.Samples/3)
	if _, err := f.Book(events[len(events)/2].Time); err == nil || got.Samples > want.Samples/2 {
		t.Errorf("it has kept %d samples of %d, and the error on an early one is %v", got.Samples, want.Samples, err)
	}
	for k, o := range got.Outlooks {
		if w := want.Outlooks[k]; math.Abs(o.Chance-w.Chance) > 0.1 || math.Abs(o.Saving-w.Saving) > got.Tick {
			t.Errorf("it says %+v, and with all the samples %+v", o, w)
		}
	}
}

func TestEarlierDaysServeFromTheFirstSample(t *testing.T) {
	s, monday := quickSettings(), withQuotes(randomMarket(1, 1200, 0))
	tuesday := shifted(thin(withQuotes(randomMarket(2, 300, 0)), book.WithTrades, 0), 24*time.Hour)
	at := second(30).Add(24 * time.Hour)
	both := must(fill.Learn(s, monday, tuesday))(t)
	q := fill.Question{Order: fill.Order{Time: at, Price: must(both.Book(at))(t).Best(book.Bid)}}
	if got := must(both.Ask(q))(t); got.Samples < 60 || got.Detail != book.WithTrades || len(got.Outlooks) != 4 {
		t.Errorf("got %+v, want an answer from Monday's samples", got)
	}
	if _, err := must(fill.Learn(s, tuesday))(t).Ask(q); !errors.Is(err, fill.ErrTooLittleData) {
		t.Errorf("without Monday the error is %v, want too little data", err)
	}
	if _, err := fill.Learn(s, tuesday, monday); err == nil || !strings.Contains(err.Error(), "days in order") {
		t.Errorf("with the days out of order the error is %v", err)
	}
	first := until(monday, second(600))
	rest := listed(book.WithOrders, recorded(monday)[len(recorded(first)):]...)
	if _, err := fill.Learn(s, first, rest); err != nil {
		t.Errorf("two files of one day, one straight after the other, are refused: %v", err)
	}
}

func TestDoubtfulQuestionsAreWarnedOfAndBadOnesRefused(t *testing.T) {
	s, flow := quickSettings(), withQuotes(randomMarket(1, 1500, 0))
	s.Sampling.Hours = must(book.ParseHours("09:00-09:20"))(t)
	f, rough := must(fill.Learn(s, flow))(t), must(fill.Learn(s, thin(flow, book.WithSnapshots, time.Second)))(t)
	at := second(900)
	sample := must(f.Book(at))(t)
	wide := book.Snapshot{Bids: sample.Bids, Asks: []book.Level{{Price: 60, Size: 5}}}
	ask := func(f *fill.Forecaster, change func(*fill.Question)) string {
		q := fill.Question{Order: fill.Order{Time: at, Price: sample.Best(book.Bid), Size: 2}}
		change(&q)
		answer, err := f.Ask(q)
		if err != nil {
			return "error: " + err.Error()
		}
		return strings.Join(answer.Warnings, " ")
	}
	if got := ask(f, func(*fill.Question) {}); got != "" {
		t.Errorf("an ordinary question gets %q", got)
	}
	for want, got := range map[string]string{
		"has snapshots only":       ask(rough, func(*fill.Question) {}),
		"order's distance":         ask(f, func(q *fill.Question) { q.Price = 40 }),
		"large for this market":    ask(f, func(q *fill.Question) { q.Size = 1e5 }),
		"crossing would cost more": ask(f, func(q *fill.Question) { q.Size = 1e3 }),
		"the spread is outside":    ask(f, func(q *fill.Question) { q.Book = &wide }),
		"whole number of ticks":    ask(f, func(q *fill.Question) { q.Price -= 0.005 }),
		"closes within 4 steps":    ask(f, func(q *fill.Question) { q.Time, q.Price = second(1170), 49 }),
		"few for a horizon":        ask(f, func(q *fill.Question) { q.Time, q.Price = second(630), 49 }),
		"error: too little":        ask(f, func(q *fill.Question) { q.Time, q.Price = second(300), 49 }),
		"error: there is no book":  ask(f, func(q *fill.Question) { q.Time = second(1201) }),
		"error: at 2024":           ask(f, func(q *fill.Question) { q.Price = 60 }),
		"error: the horizon is 5":  ask(f, func(q *fill.Question) { q.Horizons = []float64{5} }),
		"error: the horizon is 0":  ask(f, func(q *fill.Question) { q.Horizons = []float64{0} }),
		"error: the fees are NaN":  ask(f, func(q *fill.Question) { q.MakerFee = math.NaN() }),
		"error: the order's size":  ask(f, func(q *fill.Question) { q.Size = -1 }),
		"error: the question's":    ask(f, func(q *fill.Question) { q.Book = &book.Snapshot{} }),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}
	if _, err := f.Score(second(5000), 2); err == nil {
		t.Error("there is a score of no samples")
	}
}

func TestAMarketThatStandsStillGivesAWarningAndNoChance(t *testing.T) {
	var events []book.Event
	for i := range 200 {
		events = append(events, quote(30*float64(i), book.Level{Price: 100, Size: float64(1 + i)}, book.Level{Price: 101, Size: 1}))
	}
	f := must(fill.Learn(fill.DefaultSettings(), listed(book.WithTrades, events...)))(t)
	got := must(f.Ask(fill.Question{Order: fill.Order{Time: second(30 * 204), Price: 100}}))(t)
	warnings := strings.Join(got.Warnings, " ")
	if !(got.Outlooks[5].Chance < 0.01) || !strings.Contains(warnings, "Only 0 earlier") || !strings.Contains(warnings, "not changed for 2m30s") {
		t.Errorf("got %+v", got)
	}
}
