package micro_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/micro"
)

func TestOFIFollowsEachWayThatALevelCanChange(t *testing.T) {
	before := quote(0, 100, 5, 102, 7).Book
	for _, c := range []struct{ bid, bidSize, ask, askSize, want float64 }{
		{100, 5, 102, 7, 0}, {100, 8, 102, 7, 3}, {101, 2, 102, 7, 2}, {99, 9, 102, 7, -5},
		{100, 5, 102, 3, 4}, {100, 5, 101, 2, -2}, {100, 5, 103, 9, 7}, {101, 1, 103, 1, 8}, {0, 0, 103, 1, 7},
	} {
		after := quote(1, c.bid, c.bidSize, c.ask, c.askSize).Book
		deeper := func(s *book.Snapshot) *book.Snapshot {
			return &book.Snapshot{Bids: append([]book.Level{{}}, s.Bids...), Asks: append([]book.Level{{}}, s.Asks...)}
		}
		near(t, fmt.Sprint(c), micro.OFI(before, after, 0), c.want, 0)
		near(t, fmt.Sprint(c, " at level 1"), micro.OFI(deeper(before), deeper(after), 1), c.want, 0)
		near(t, fmt.Sprint(c, " at missing levels"), micro.OFI(before, deeper(after), 1)+micro.OFI(before, after, -1), 0, 0)
	}
}

func TestAStepEndsAtItsOwnTimeAndSpansNoGap(t *testing.T) {
	var rows []micro.Row
	run(t, everySecond, book.WithTrades, []book.Event{
		quote(0, 100, 5, 102, 7),
		quote(0.5, 103, 1, 102, 7), // crossed, and so passed over
		trade(1, 1, 102, 3), quote(1, 100, 5, 102, 4),
		trade(1.5, 0, 100, 2), quote(1.5, 100, 3, 102, 4),
		quote(2.5, 100, 9, 102, 4), trade(3, 1, 102, 50),
		quote(60, 200, 1, 202, 1), quote(61, 201, 6, 202, 1),
	}, micro.Rows(collect(&rows)))
	want := []micro.Row{
		{at(0), 101, nan, nan, nan, 0, nan}, {at(1), 101, 0, 3, 3, 0, nan}, {at(2), 101, 0, -2, -2, 1, nan},
		{at(60), 201, nan, nan, nan, 0, nan}, {at(61), 201.5, 0.5, 6, 0, 0, nan},
	}
	if fmt.Sprint(rows) != fmt.Sprint(want) {
		t.Errorf("got  %v\nwant %v", rows, want)
	}
}

func TestSignedVolumeIsUnknownWithoutTradesOrTheirPrices(t *testing.T) {
	for detail, events := range map[book.Detail][]book.Event{
		book.WithSnapshots: {quote(0, 100, 5, 102, 7), quote(1, 100, 5, 102, 4)},
		book.WithVolume:    {quote(0, 100, 5, 102, 7), trade(1, 0, nan, 3), quote(1, 100, 5, 102, 4)},
	} {
		var rows []micro.Row
		run(t, everySecond, detail, events, micro.Rows(collect(&rows)))
		near(t, detail.String(), rows[1].SignedVolume, nan, 0)
	}
}

func TestTheMicropriceIsRightWhereItIsKnown(t *testing.T) {
	// With a persistent imbalance, the next move alone is only 60% of the premium.
	for _, market := range []leaningMarket{{0.3, 0.9, 0.7}, {0.5, -0.5, 0.2}, {0.3, 0, 0.7}} {
		events := market.events(1, 200_000)
		summary, rows := summarize(t, micro.Settings{}, everySecond, events)
		worst := 0.0
		for i := len(rows) / 2; i < len(rows); i++ {
			worst = max(worst, math.Abs(rows[i].Microprice-rows[i].Mid-market.premium(events[10*i].Book)))
		}
		near(t, fmt.Sprint("the worst error in ", market), worst, 0, 0.06)
		if first := slices.IndexFunc(rows, func(r micro.Row) bool { return !math.IsNaN(r.Microprice) }); first < 15 || first > 45 {
			t.Errorf("%v: the first microprice is in row %d", market, first)
		}
		var squares, errors float64
		for i, row := range rows {
			if later := midAfterSixMoves(events[10*i:]); !math.IsNaN(later + row.Microprice) {
				change, miss := later-row.Mid, later-row.Microprice
				squares, errors = squares+change*change, errors+miss*miss
			}
		}
		near(t, "its R²", summary.Score.MicropriceR2, 1-errors/squares, 1e-9)
		if knows := market.pull != 0; knows != (summary.Score.MicropriceR2 > 0.001) {
			t.Errorf("%v: its R² is %v", market, summary.Score.MicropriceR2)
		}
	}
}

func midAfterSixMoves(quotes []book.Event) float64 {
	moves := 0
	for i := 1; i < len(quotes); i++ {
		if mid := quotes[i].Book.Mid(); mid != quotes[i-1].Book.Mid() {
			if moves++; moves == 6 {
				return mid
			}
		}
	}
	return nan
}

func TestLaterEventsNeverChangeARow(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	withTradesAndGaps := func(seed uint64) (events []book.Event) {
		for i, e := range (leaningMarket{0.4, 0.8, 0.6}).events(seed, 2000) {
			if i%700 < 580 {
				events = append(events, trade(float64(i)/10, float64(rng.IntN(3)-1), e.Book.Mid()+float64(rng.IntN(3)-1), 1), e)
			}
		}
		return events
	}
	rowsOf := func(events []book.Event) (rows []micro.Row) {
		run(t, everySecond, book.WithTrades, events, micro.Rows(collect(&rows)))
		return rows
	}
	for seed := range uint64(30) {
		events, other := withTradesAndGaps(seed), withTradesAndGaps(100+seed)
		cut := 2 * (400 + rng.IntN(len(events)/2-400))
		whole := rowsOf(events)
		for _, future := range [][]book.Event{nil, other[cut:]} {
			changed := rowsOf(slices.Concat(events[:cut], future))
			n := slices.IndexFunc(whole, func(r micro.Row) bool { return r.Time.After(events[cut-1].Time) })
			if n < 0 {
				n = len(whole)
			}
			if fmt.Sprint(changed[:n]) != fmt.Sprint(whole[:n]) || math.IsNaN(whole[n-1].Microprice) {
				t.Fatalf("seed %d: the first %d rows differ, or lack a microprice", seed, n)
			}
		}
	}
}

func TestSpreadsOfEverySizeShareBoundedClasses(t *testing.T) {
	var events []book.Event
	for i := range 3000 {
		events = append(events, quote(float64(i)/10, 1, float64(1+i%7), 1+math.Exp2(float64(i%60-30)), 3))
	}
	summary, rows := summarize(t, micro.Settings{}, everySecond, events)
	if last := rows[len(rows)-1]; len(summary.Premiums) > 120 || math.IsNaN(last.Microprice) {
		t.Errorf("there are %d states, and the last row is %v", len(summary.Premiums), last)
	}
}
