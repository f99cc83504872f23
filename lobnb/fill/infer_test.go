package fill_test

import (
	"math"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
)

// thinned compares the trials of thinned data with those of the full flow.
type thinned struct {
	trials, held, wrong  float64 // all; with the truth within the bounds; with the wrong outcome in two steps
	late                 float64 // with the truth after the latest bound
	earliest, latest     float64 // filled within two steps at each bound
	truth, estimate      float64 // filled within two steps
	errorSum, worstError float64 // of the chance of a fill within two steps, over the ticks of each day
	groups               float64
}

func count(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func orNever(wait float64) float64 {
	if math.IsNaN(wait) {
		return math.Inf(1)
	}
	return wait
}

// add compares the trials of one day that both kinds of data watched to the horizon.
func (c *thinned) add(tb testing.TB, full, less []fill.Trial, horizon float64) {
	truths := map[fill.Order]fill.Trial{}
	for _, trial := range full {
		truths[trial.Order] = trial
	}
	errors, counts := map[int]float64{}, map[int]float64{}
	for _, got := range less {
		want, found := truths[got.Order]
		if !found || min(got.Watched, want.Watched) < horizon {
			continue
		}
		if orNever(got.Earliest) > orNever(got.Wait) || orNever(got.Wait) > orNever(got.Latest) {
			tb.Fatalf("the estimate is outside the bounds: %+v", got)
		}
		c.trials++
		c.held += count(orNever(got.Earliest) <= orNever(want.Wait) && orNever(want.Wait) <= orNever(got.Latest))
		c.late += count(orNever(want.Wait) > orNever(got.Latest))
		c.wrong += count((got.Wait <= 2) != (want.Wait <= 2))
		c.earliest += count(got.Earliest <= 2)
		c.latest += count(got.Latest <= 2)
		c.truth += count(want.Wait <= 2)
		c.estimate += count(got.Wait <= 2)
		errors[got.Behind] += count(got.Wait <= 2) - count(want.Wait <= 2)
		counts[got.Behind]++
	}
	for k, n := range counts {
		c.groups++
		c.errorSum += math.Abs(errors[k]) / n
		c.worstError = max(c.worstError, math.Abs(errors[k])/n)
	}
}

// With -v this prints the table of errors in docs/method/fills.md.
func TestErrorOfThinnedShanghaiDays(t *testing.T) {
	s := shanghaiSettings(t)
	kinds := []struct {
		detail                book.Detail
		meanLimit, worstLimit float64
		thinned
	}{
		{detail: book.WithTrades, meanLimit: 0.001, worstLimit: 0.005},
		{detail: book.WithVolume, meanLimit: 0.012, worstLimit: 0.05},
		{detail: book.WithSnapshots, meanLimit: 0.03, worstLimit: 0.11},
	}
	for _, symbol := range shanghaiSymbols {
		day := shanghaiDay(t, symbol)
		full := must(fill.Collect(day, s))(t)
		for i := range kinds {
			kinds[i].add(t, full, must(fill.Collect(thin(day, kinds[i].detail, 3*time.Second), s))(t), s.Horizon)
		}
	}
	for _, k := range kinds {
		n := k.trials
		t.Logf("%-20v %.0f trials, bounds hold %.2f%%; filled in two steps %.4f, estimate %.4f, bounds %.4f to %.4f",
			k.detail, n, 100*k.held/n, k.truth/n, k.estimate/n, k.latest/n, k.earliest/n)
		t.Logf("%-20v error in that chance: mean %.4f, worst %.4f; wrong outcomes %.2f%%",
			"", k.errorSum/k.groups, k.worstError, 100*k.wrong/n)
		if n < 30_000 || k.held < 0.999*n || k.errorSum/k.groups > k.meanLimit || k.worstError > k.worstLimit {
			t.Errorf("with %v the error is larger than it was", k.detail)
		}
	}
}

// splitReplaces shows each replace that loses its place as a cancel and an add.
// In one step it changes only a level's total, which hides the size that left.
func splitReplaces(groups [][]book.Event) (split [][]book.Event) {
	var orders book.Orders
	for _, group := range groups {
		e := group[0]
		if _, old, _ := orders.Find(e.ID); e.Action == book.Replace && e.Size > old.Size {
			split = append(split, []book.Event{{Time: e.Time, Action: book.Cancel, ID: e.ID}})
		}
		for _, e := range group {
			orders.Apply(e)
		}
		split = append(split, group)
	}
	return split
}

func TestBoundsHoldTheTruthInRandomMarkets(t *testing.T) {
	for seed := range uint64(12) {
		s := fill.DefaultSettings()
		s.Tick, s.Ticks, s.Size = 0.01, 14, float64(seed%3*6) // The deepest orders are out of view.
		flow := withQuotes(splitReplaces(randomMarket(seed, 1500, 0)))
		full := must(fill.Collect(flow, s))(t)
		for _, detail := range []book.Detail{book.WithTrades, book.WithVolume, book.WithSnapshots} {
			var c thinned
			less := must(fill.Collect(thin(flow, detail, 3*time.Second), s))(t)
			c.add(t, full, less, s.Horizon)
			// Volume misses an order of the other side that came and went between two snapshots.
			allowed := 0.01 * c.trials * count(detail == book.WithVolume)
			if c.trials < 500 || c.late > 0 || c.held < c.trials-allowed || less[0].Detail != detail {
				t.Errorf("seed %d, %v: the bounds hold %v of %v true waits", seed, detail, c.held, c.trials)
			}
		}
	}
}

func quote(at float64, bid, ask book.Level) book.Event {
	deep := book.Snapshot{Bids: []book.Level{bid, {Price: 90, Size: 1}}, Asks: []book.Level{ask, {Price: 110, Size: 1}}}
	return book.Event{Time: second(at), Action: book.Quote, Book: &deep}
}

// Ten rest ahead of the order and ten join behind it. Then eight are cancelled,
// so from two to ten are ahead, six by proportion, and trades of three come every 30 seconds.
func TestCancelsAreAheadBehindOrShared(t *testing.T) {
	bid := func(at, size float64) book.Event {
		return quote(at, book.Level{Price: 100, Size: size}, book.Level{Price: 101, Size: 1})
	}
	for _, sale := range []book.Event{{Side: book.Ask}, {NoSide: true}} {
		events := []book.Event{bid(0, 10), bid(1, 20), bid(2, 12)}
		events = append(events, book.Event{Time: second(3), Action: book.Trade, Side: book.Ask, Hidden: true, Price: 100, Size: 50})
		for at := 30.0; at <= 120; at += 30 {
			sale.Time, sale.Action, sale.Price, sale.Size = second(at), book.Trade, 100, 3
			events = append(events, sale, bid(at, 12-at/10))
		}
		life := must(fill.Follow(listed(book.WithTrades, events...), fill.DefaultSettings(), fill.Order{Time: opening, Price: 100}))(t)
		if life.Ahead != 10 || life.Earliest != 1 || life.Latest != 4 || life.Wait != 3 {
			t.Errorf("got %+v, want 10 ahead and a fill at the third trade, between the first and the fourth", life.Trial)
		}
	}
}
