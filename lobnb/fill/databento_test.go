package fill_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

func openEvents(t *testing.T, path string) *feed.Reader {
	t.Helper()
	r := must(feed.Open(path, feed.Options{Events: true}))(t)
	t.Cleanup(func() { _ = r.Close() })
	return r
}

func trialsAtTicks(t *testing.T, r *feed.Reader, ticks int, step time.Duration, horizon float64) []fill.Trial {
	t.Helper()
	s := fill.DefaultSettings()
	s.Ticks, s.Sampling.Step, s.Horizon = ticks, step, horizon
	return must(fill.Collect(fill.Flow{Events: r.Events(), Detail: r.Report().Detail}, s))(t)
}

// isWait compares two waits, of which NaN is none.
func isWait(got, want float64) bool {
	return math.Abs(got-want) < 1e-3 || math.IsNaN(got) && math.IsNaN(want)
}

func TestTheFirstBidInDatabentosRecords(t *testing.T) {
	none := math.NaN()
	for name, want := range map[string]float64{
		"mbp-trade-counted-twice/mbp1.csv":         none, // 80 of the 100 ahead trade
		"xnas-fill-without-trade/after-a-buy.csv":  0.3,
		"xnas-fill-without-trade/after-a-sell.csv": 0.3,
		"databento-midnight-snapshot/with.csv":     none, // 1 of the 500 ahead trades
		"databento-midnight-snapshot/without.csv":  none,
	} {
		bid := trialsAtTicks(t, openEvents(t, testfiles.Case(t, "vendors/"+name)), 1, 30*time.Second, 10)[0]
		if bid.Side != book.Bid || !isWait(bid.Wait, want) || !isWait(bid.Earliest, want) {
			t.Errorf("%s: want a wait of %v, got %+v", name, want, bid)
		}
	}
}

func TestOrdersThatAreSentAgainKeepTheirPlaces(t *testing.T) {
	trials := trialsAtTicks(t, openEvents(t, testfiles.Case(t, "flow/resent-book/mbo.csv")), 2, 10*time.Second, 6)
	waits := map[string]float64{}
	for _, row := range testfiles.ReadCSV(t, testfiles.Case(t, "flow/resent-book/truth.csv")) {
		waits[row["time"]+row["side"]+row["ticks"]] = row.Float("wait")
	}
	compared := 0
	for _, got := range trials {
		if want, known := waits[fmt.Sprint(book.FormatTime(got.Time), got.Side.String(), got.Behind)]; known {
			if compared++; !isWait(got.Wait, want) {
				t.Errorf("want a wait of %v, got %+v", want, got)
			}
		}
	}
	if compared != 172 {
		t.Errorf("%d trial orders were compared, want 172", compared)
	}
}

// asMBP writes order flow as Databento's market by price: the trades of an event with
// the book before it, and then the book after each change.
func asMBP(t *testing.T, r *feed.Reader, depth int) []byte {
	text := []byte("ts_recv,action,side,price,size,flags")
	for k := range depth {
		text = fmt.Appendf(text, ",bid_px_%02d,bid_sz_%02[1]d,ask_px_%02[1]d,ask_sz_%02[1]d", k)
	}
	var orders book.Orders
	var shown book.Snapshot
	write := func(e book.Event, action string, flags int) {
		side := [...]string{"B", "A"}[e.Side]
		if e.NoSide {
			side = "N"
		}
		text = fmt.Appendf(text, "\n%s,%s,%s,%v,%v,%d", book.FormatTime(e.Time), action, side, e.Price, e.Size, flags)
		for k := range depth {
			bid, ask := shown.Level(book.Bid, k), shown.Level(book.Ask, k)
			text = fmt.Appendf(text, ",%v,%v,%v,%v", bid.Price, bid.Size, ask.Price, ask.Size)
		}
	}
	var changes []book.Event
	for e, err := range r.Events() {
		switch {
		case err != nil:
			t.Fatal(err)
		case e.Action == book.Trade:
			write(e, "T", 0)
		case e.Action != book.Quote:
			changes = append(changes, e)
		default:
			for i, change := range changes {
				orders.Apply(change)
				change.Time = e.Time
				bids, asks := orders.AppendBest(nil, book.Bid, depth), orders.AppendBest(nil, book.Ask, depth)
				isSame := slices.Equal(bids, shown.Bids) && slices.Equal(asks, shown.Asks)
				if shown.Bids, shown.Asks = bids, asks; i == len(changes)-1 {
					write(change, "M", 128)
				} else if !isSame {
					write(change, "M", 0)
				}
			}
			changes = changes[:0]
		}
	}
	return append(text, '\n')
}

// The E-mini's orders give the true waits, which its price levels alone must enclose.
func TestTheEMiniThinnedToLevelsEnclosesItsTrueWaits(t *testing.T) {
	t.Parallel()
	path := testfiles.Shared(t, "data/databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst")
	truth := map[fill.Order]float64{}
	for _, trial := range trialsAtTicks(t, openEvents(t, path), 1, 2*time.Second, 15) {
		truth[trial.Order] = trial.Wait
	}
	for _, depth := range []int{1, 10} {
		text := asMBP(t, openEvents(t, path), depth)
		r := must(feed.NewReader(bytes.NewReader(text), "mbp.csv", feed.Options{Events: true}))(t)
		var compared, outside, filled, estimated, tight int
		for _, trial := range trialsAtTicks(t, r, 1, 2*time.Second, 15) {
			wait, known := truth[trial.Order]
			if !known {
				continue
			}
			compared++
			if orNever(wait) < orNever(trial.Earliest)-1e-3 || orNever(wait) > orNever(trial.Latest)+1e-3 {
				outside++
			}
			if isWait(trial.Earliest, wait) {
				tight++
			}
			if !math.IsNaN(wait) {
				filled++
			}
			if !math.IsNaN(trial.Wait) {
				estimated++
			}
		}
		if notes := r.Report().Notes; len(notes) > 0 {
			t.Errorf("MBP-%d has the notes %v", depth, notes)
		}
		t.Logf("MBP-%d: of %d orders %d fill, and %d by the estimate; %d true waits are outside the bounds, and %d at the earliest",
			depth, compared, filled, estimated, outside, tight)
		if compared < 1000 || outside > 0 || 20*max(estimated-filled, filled-estimated) > filled {
			t.Error("the levels are too far from the truth")
		}
	}
}
