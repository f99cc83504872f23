package feed

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// timedTrades returns the trades of a file, each with its time, and the report.
func timedTrades(t *testing.T, path string, o Options) (trades []string, _ Report) {
	t.Helper()
	o.Events = true
	r, err := Open(path, o)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { check(r.Close()) }()
	for e, err := range r.Events() {
		if err != nil {
			t.Fatal(err)
		} else if e.Action == book.Trade {
			trades = append(trades, describeEvent(e)+" at "+book.FormatTime(e.Time))
		}
	}
	return trades, r.Report()
}

func TestDatabentosTradesAloneAndBesideABook(t *testing.T) {
	named := func(name string) string { return testfiles.Case(t, "vendors/databento-trades-schema/"+name) }
	want := []string{"sell 3@100 at 2025-03-03T14:00:00.999999Z", "buy 3@100.25 at 2025-03-03T14:00:01.999999Z"}
	for _, file := range []string{named("trades.dbn"), named("trades_raw.csv")} {
		for path, beside := range map[string]string{file: "", named("bbo.dbn"): file, named("bbo_raw.csv"): file} {
			trades, report := timedTrades(t, path, Options{Trades: beside})
			if len(trades) != 599 || !slices.Equal(trades[:2], want) || report.Detail != book.WithTrades {
				t.Errorf("%s with %q: %d trades as %v, from %.2q", path, beside, len(trades), report.Detail, trades)
			}
		}
	}
	drain(Open(named("trades.dbn"), Options{})).expectError(t, "not an order book", "--trades")
}

// The exchange's trades come twice: among the best quotes, and in a file of their own.
func TestTheEMinisTradesAreTheSameInBothSchemas(t *testing.T) {
	const stem = "samples/databento/futures_%s_2024-07-01T23-58_2024-07-02T00-02.dbn.zst"
	quotes, trades := testfiles.Shared(t, fmt.Sprintf(stem, "mbp-1")), testfiles.Shared(t, fmt.Sprintf(stem, "trades"))
	want, _ := timedTrades(t, quotes, Options{})
	for path, beside := range map[string]string{trades: "", quotes: trades, testfiles.Shared(t, "samples/databento"): ""} {
		if got, _ := timedTrades(t, path, Options{Trades: beside}); len(got) != 120 || !slices.Equal(got, want) {
			t.Errorf("%s has %d trades, and the quotes alone %d", path, len(got), len(want))
		}
	}
}

const (
	quoteColumns = "ts_recv,rtype,publisher_id,instrument_id,action,side,price,size,flags,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,symbol\n"
	venuesTrades = "ts_recv,rtype,publisher_id,instrument_id,action,side,price,size,symbol\n" +
		"2024-03-14T09:00:01Z,0,21,7,T,A,10,1,X\n2024-03-14T09:00:02Z,0,22,7,T,B,11,2,X\n"
)

func TestAConsolidatedQuoteIsOneBookWithEveryVenuesTrades(t *testing.T) {
	trades, report := timedTrades(t, testfiles.Case(t, "vendors/databento-consolidated/tcbbo.dbn"), Options{})
	if len(trades) != 599 || !slices.Equal(report.Symbols, []string{"TEST"}) {
		t.Errorf("%d trades of %v", len(trades), report.Symbols)
	}
	quotes := func(recordType, first, second int) string {
		return quoteColumns + fmt.Sprintf("2024-03-14T09:00:00Z,%d,%d,7,A,B,10,5,128,10,11,5,6,X\n"+
			"2024-03-14T09:00:03Z,%[1]d,%[3]d,7,T,N,10,3,128,10,11,4,4,X\n", recordType, first, second)
	}
	const before, after = "5@10 | 6@11", "4@10 | 4@11"
	flowOf(t, Options{}, "a.csv", quotes(0xb1, 30, 21)).expectEvents(t, book.WithTrades, before, after, "trade 3@10")
	noAction := strings.NewReplacer("action,", "", ",A,B,", ",B,", ",T,N,", ",N,").Replace(quotes(0xc2, 20, 21))
	flowOf(t, Options{}, "a.csv", noAction).expectEvents(t, book.WithTrades, before, "buy 5@10", after, "trade 3@10")
	withTrades(t, quotes(0xb1, 30, 21), venuesTrades, Options{}).expectEvents(t, book.WithTrades, before, "sell 1@10", "buy 2@11", after)
	withTrades(t, quotes(1, 22, 22), venuesTrades, Options{}).expectEvents(t, book.WithTrades, before, "buy 2@11", after)
}

func TestOnlyWhatDiffersIsToldOfABookThatIsSentAgain(t *testing.T) {
	const last, snapshot = 128, 32
	opening := []mboRecord{
		mbo(afterOpen(0), 1, 'A', 'B', 10, 5, 0), mbo(afterOpen(0), 2, 'A', 'B', 10, 4, 0), mbo(afterOpen(0), 3, 'A', 'A', 12, 7, last),
	}
	flowAfter := func(records ...mboRecord) flow {
		f := eventsOf(NewReader(bytes.NewReader(writeDBN(3, 0, slices.Concat(opening, records))), "x", Options{Events: true}))
		f.events = f.events[4:]
		return f
	}
	at := afterOpen(1)
	flowAfter(mbo(at, 0, 'R', 'N', 0, 0, snapshot), mbo(at, 1, 'A', 'B', 10, 5, snapshot), mbo(at, 2, 'A', 'B', 10, 3, snapshot),
		mbo(at, 4, 'A', 'A', 13, 1, snapshot|last)).
		expectEvents(t, book.WithOrders, "replace 2 buy 3@10", "add 4 sell 1@13", "cancel 3 sell 7@12", "8@10 | 1@13").
		expectNote(t, "keep their places", 1, "order 1").expectNote(t, "history is unknown", 2, "order 2")

	// Without the flag of a snapshot, the orders that come back are those with the time of the clear.
	flowAfter(mbo(at, 0, 'R', 'N', 0, 0, last), mbo(at, 1, 'A', 'B', 10, 5, last), mbo(afterOpen(2), 2, 'A', 'B', 10, 4, last)).
		expectEvents(t, book.WithOrders, "|", "5@10 |", "cancel 2 buy 4@10", "cancel 3 sell 7@12", "add 2 buy 4@10", "9@10 |").
		expectNote(t, "history is unknown", 0, "")
}

func TestASnapshotAtAnyMomentChangesNoOrder(t *testing.T) {
	changes := func(records []mboRecord) []string {
		f := eventsOf(NewReader(bytes.NewReader(writeDBN(3, 0, records)), "x", Options{Events: true}))
		f.must(t)
		return slices.DeleteFunc(f.events, func(e string) bool { return strings.Contains(e, "|") })
	}
	rng := rand.New(rand.NewPCG(1, 1))
	market, resting := simulate(300), map[uint64]orderChange{}
	var plain, interrupted []mboRecord
	for i, e := range market {
		records := mboRecords(market[i : i+1])[1:]
		plain, interrupted = append(plain, records...), append(interrupted, records...)
		for _, o := range e.orders {
			if resting[o.id] = o; o.action == 'C' {
				delete(resting, o.id)
			}
		}
		if rng.IntN(10) == 0 {
			interrupted = append(interrupted, mbo(e.time, 0, 'R', 'N', 0, 0, 32))
			for _, id := range slices.Sorted(maps.Keys(resting)) {
				o := resting[id]
				interrupted = append(interrupted, mbo(e.time, id, 'A', "BA"[o.side], o.price, o.size, 32))
			}
			interrupted[len(interrupted)-1].Flags |= 128
		}
	}
	if got, want := changes(interrupted), changes(plain); !slices.Equal(got, want) {
		t.Errorf("%d changes, and %d without the snapshots", len(got), len(want))
	}
}

// One packet holds two trades, each with the change that it made.
func TestTradesOfAFileTakeThePlacesOfTheBooksOwn(t *testing.T) {
	quotes := quoteColumns + "2024-03-14T09:00:00Z,1,1,7,A,B,10,9,128,10,11,9,6,X\n"
	for _, row := range []string{"T,A,10,2,0,10,11,9", "C,B,10,2,128,10,11,7", "T,A,10,3,0,10,11,7", "C,B,10,3,128,10,11,4"} {
		quotes += "2024-03-14T09:00:01Z,1,1,7," + row + ",6,X\n"
	}
	withTrades(t, quotes, "time,price,size,side\n09:00:01,10,2,sell\n09:00:01,10,3,sell\n", Options{}).expectEvents(t, book.WithTrades,
		"9@10 | 6@11", "9@10 | 6@11", "sell 2@10", "7@10 | 6@11", "7@10 | 6@11", "sell 3@10", "4@10 | 6@11")
}

func TestQuotesThatDoNotYetShowTheirTradesAreMarked(t *testing.T) {
	text := quoteColumns
	for i, row := range []string{"A,B,10,9,128,10,11,9", "T,A,10,2,0,10,11,9", "T,A,10,3,128,10,11,9", "C,B,10,2,0,10,11,7",
		"C,B,10,3,128,10,11,4", "C,B,10,1,0,10,11,3", "T,A,10,1,0,10,11,8"} {
		text += fmt.Sprintf("%s,1,1,7,%s,6,X\n", book.FormatTime(marketOpen.Add(time.Duration(i)*time.Microsecond)), row)
	}
	r, err := NewReader(strings.NewReader(text), "x", Options{Events: true})
	check(err)
	var lags []bool
	for e, err := range r.Events() {
		if check(err); e.Action == book.Quote {
			lags = append(lags, e.Lags)
		}
	}
	if want := []bool{false, true, true, true, false, false, false}; !slices.Equal(lags, want) {
		t.Errorf("got %v, want %v", lags, want)
	}
}

func TestDatabentosOtherSchemasInAFolderArePassedOver(t *testing.T) {
	const definitions = 9
	undefined := mbo(marketOpen, 0, 'T', 'N', 0, 1, 0)
	undefined.Price = math.MaxInt64
	orders := writeDBN(3, 0, []mboRecord{undefined, mbo(marketOpen, 1, 'A', 'B', 10, 5, 128)})
	flowOf(t, Options{}, "a.dbn", string(writeDBN(3, definitions, []mboRecord{})), "b.dbn", string(orders)).
		expectEvents(t, book.WithOrders, "add 1 buy 5@10", "5@10 |").expectNote(t, "hold no order book", 1, "a.dbn")
}
