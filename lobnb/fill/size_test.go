package fill_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
)

// stillMarket has quotes at 100 and 101 every ten seconds, with a millionth of a lot at each. Before each quote,
// it trades the sizes that a function gives, against the bid and against the ask. A trial order there has nearly all of them.
func stillMarket(steps int, sizes func(seconds float64) (sold, bought float64)) fill.Flow {
	var events []book.Event
	for i := range 3 * steps {
		at := 10 * float64(i)
		sold, bought := sizes(at)
		for side, size := range [2]float64{book.Bid: bought, book.Ask: sold} {
			if size > 0 {
				events = append(events, book.Event{Time: second(at), Action: book.Trade, Side: book.Side(side), Price: 101 - float64(side), Size: size})
			}
		}
		shown := 1e-6 * float64(100+i%2) / 100
		events = append(events, quote(at, book.Level{Price: 100, Size: shown}, book.Level{Price: 101, Size: shown}))
	}
	return listed(book.WithTrades, events...)
}

// Trades of exponential size come with a fixed chance, so what an order is
// offered is a binomial mixture of gamma distributions.
func TestChanceAndShareOfAnySizeWhereTheTruthIsKnown(t *testing.T) {
	const steps, often, mean = 1500, 0.3, 50
	rng := rand.New(rand.NewPCG(7, 7))
	draw := func() float64 { return count(rng.Float64() < often) * mean * rng.ExpFloat64() }
	s := fill.DefaultSettings()
	s.Ticks, s.Horizon = 2, 3
	f := must(fill.Learn(s, stillMarket(steps, func(float64) (float64, float64) { return draw(), draw() })))(t)
	truth := func(size, horizon float64) (chance float64) {
		for n := 1.0; n <= 3*horizon; n++ {
			chance += distuv.Binomial{N: 3 * horizon, P: often}.Prob(n) * distuv.Gamma{Alpha: n, Beta: 1.0 / mean}.Survival(size)
		}
		return chance
	}
	for _, size := range []float64{1, 20, 60, 150, 400, 1e4} {
		for _, horizon := range []float64{1, 3} {
			const questions, slices = 100, 1000
			var chance, share, volume, trueShare float64
			for i := range questions {
				order := fill.Order{Time: second(30 * float64(steps-1-5*i)), Side: book.Side(i % 2), Price: float64(100 + i%2), Size: size}
				answer := must(f.Ask(fill.Question{Order: order, Horizons: []float64{horizon}}))(t)
				chance += answer.Outlooks[0].Chance / questions
				share += answer.Outlooks[0].Share / questions
				volume += answer.Volume / questions
			}
			for i := range slices {
				trueShare += truth(size*(float64(i)+0.5)/slices, horizon) / slices
			}
			if !near(chance, truth(size, horizon), 0.04) || !near(share, trueShare, 0.04) || size == 1e4 && chance > 0 || !near(volume, 6*often*mean, 8) {
				t.Errorf("%v lots in %v steps: a chance of %.3f and a share of %.3f, want %.3f and %.3f; the volume is %.1f",
					size, horizon, chance, share, truth(size, horizon), trueShare, volume)
			}
		}
	}
}

// The book never changes, so only the trades can tell that sellers are about, for ten minutes at a time.
func TestTheForecastFollowsTheOrderFlowUpToItsVeryMoment(t *testing.T) {
	const steps = 1200
	flow := stillMarket(steps, func(seconds float64) (sold, bought float64) {
		selling := count(int((seconds-5)/600)%2 == 0)
		return 10 * selling, 10 * (1 - selling)
	})
	s := fill.DefaultSettings()
	s.Ticks, s.Horizon = 2, 1
	// Sellers come back just after this sample time, and the question comes two trades later.
	turn := second(1200 * 29)
	f := expecting(t, s, flow, turn.Add(25*time.Second))
	chance := func(after time.Duration) float64 {
		return must(f.Ask(fill.Question{Order: fill.Order{Time: turn.Add(after), Price: 100, Size: 10}}))(t).Outlooks[0].Chance
	}
	if idle, busy := chance(-5*time.Minute), chance(5*time.Minute); idle > 0.15 || busy < 0.85 {
		t.Errorf("the chance is %.2f without sellers and %.2f with them", idle, busy)
	}
	if stale, fresh := chance(24*time.Second), chance(25*time.Second); stale != chance(0) || fresh <= stale {
		t.Errorf("the chance is %.2f from the last sample, and %.2f at the moment that was expected", stale, fresh)
	}
}

// The ask falls a tick in most steps after its queue was the longer, and the bid keeps far out of its way.
func TestAdviceThatAmountsToWaitingSaysSo(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var events []book.Event
	price, heavy := 1000.0, 0
	for i := range 1000 {
		price, heavy = price+float64(1-2*heavy), rng.IntN(2)
		bid, ask := book.Level{Price: price, Size: float64(90 - 80*heavy)}, book.Level{Price: price + 1, Size: float64(10 + 80*heavy)}
		events = append(events, quote(30*float64(i), bid, ask))
	}
	s := fill.DefaultSettings()
	s.Horizon = 1
	f := must(fill.Learn(s, listed(book.WithTrades, events...)))(t)
	for _, e := range events[900:920] {
		// A fill costs more than it could save, so the only gain is from the fall.
		answer := must(f.Ask(fill.Question{Order: fill.Order{Time: e.Time, Price: e.Book.Best(book.Bid)}, MakerFee: 5}))(t)
		got, falls := answer.Outlooks[0], e.Book.Asks[0].Size == 90
		waits := got.Advice == fill.WaitThenCross && got.BestChance < 0.05 && near(got.BestSaving, 1, 0.3)
		if falls && !waits || !falls && got.Advice != fill.CrossNow || falls != (answer.Drift < 0) {
			t.Errorf("got %+v and a drift of %v, where a fall is %v", got, answer.Drift, falls)
		}
	}
}

// The examples come from orders that are never complete, and must agree with orders that have the size.
func TestExamplesAndScoresHaveTheFillsOfOrdersOfTheirSize(t *testing.T) {
	for detail := range book.WithOrders + 1 {
		s, flow := quickSettings(), withQuotes(randomMarket(uint64(detail), 2500, 0.001))
		if detail != book.WithOrders {
			flow = thin(flow, detail, 3*time.Second)
		}
		f := must(fill.Learn(s, flow))(t)
		events := recorded(flow)
		split := events[2*len(events)/3].Time
		for _, s.Size = range []float64{0, 4, 15} {
			trials := map[fill.Order]fill.Trial{}
			for _, trial := range must(fill.Collect(flow, s))(t) {
				trials[trial.Order] = trial
			}
			var n, squares, shares, partial float64
			for e := range must(f.Examples(split, 4, s.Size))(t) {
				if e.Scored == e.Time.Before(split) || e.Scored == math.IsNaN(e.Chance) || len(e.Inputs) != len(fill.InputNames()) {
					t.Fatalf("%v: got %+v", detail, e)
				}
				if !e.Scored {
					continue
				}
				trial := trials[e.Order]
				complete := count(trial.Wait >= 0)
				if want := max(complete, trial.Filled/max(s.Size, 1)); !near(e.Filled, want, 1e-9) {
					t.Fatalf("%v: got %+v, want the fill of %+v", detail, e, trial)
				}
				n, squares, shares = n+1, squares+(e.Chance-complete)*(e.Chance-complete), shares+e.Filled
				partial += count(e.Filled > complete)
			}
			score := must(f.ScoreSize(split, 4, s.Size))(t)
			if score.Trials != int(n) || !near(score.Learnt.Brier.Value, squares/n, 1e-9) || !near(score.Shares.Observed.Value, shares/n, 1e-9) ||
				s.Size > 0 && partial == 0 {
				t.Errorf("%v, size %v: got %+v from %v orders, of which %v were partly filled", detail, s.Size, score, n, partial)
			}
		}
	}
}

// With -v this prints the calibration by size in docs/method/fills.md.
func TestCalibrationAtEachSizeOnTheAfternoons(t *testing.T) {
	const horizon = 2
	for _, share := range []float64{0.01, 0.03, 0.1, 1, 100} {
		var tenths [10]struct{ n, gap float64 }
		var chance, filled, worstDay float64
		for _, symbol := range shanghaiSymbols {
			f, noon := shanghaiForecaster(t, symbol)
			score := must(f.ScoreSize(noon, horizon, share*must(f.Score(noon, horizon))(t).Volume))(t)
			var gaps float64
			for _, g := range score.Learnt.Calibration {
				tenth, n := &tenths[int(10*g.Forecast)], float64(g.N)
				tenth.n, tenth.gap = tenth.n+n, tenth.gap+n*(g.Forecast-g.Observed.Value)
				gaps += n * math.Abs(g.Forecast-g.Observed.Value)
				weight := n / float64(score.Trials*len(shanghaiSymbols))
				chance, filled = chance+weight*g.Forecast, filled+weight*g.Observed.Value
			}
			worstDay = max(worstDay, gaps/float64(score.Trials))
			if !near(score.Shares.Forecast, score.Shares.Observed.Value, 0.05) {
				t.Errorf("%s at %v of the volume: the shares are %+v", symbol, share, score.Shares)
			}
		}
		var worstTenth float64
		for _, tenth := range tenths {
			if tenth.n >= 200 {
				worstTenth = max(worstTenth, math.Abs(tenth.gap)/tenth.n)
			}
		}
		t.Logf("%v of the volume: chance %.3f, filled %.3f; the worst tenth is %.3f out, and the worst day %.3f", share, chance, filled, worstTenth, worstDay)
		if share <= 0.1 && max(worstTenth, worstDay) > 0.1 || share == 100 && chance > 0.001 {
			t.Error("that is not calibrated")
		}
	}
}
