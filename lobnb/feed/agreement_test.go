package feed

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

const (
	rtsBook   = "data/moex/Stock.RTS-12.13_FT.2013-12-10.qsh"
	rtsTrades = "data/moex/Ticks.RTS-12.13_FT.2013-12-10.qsh"
)

// agreementOf returns what the check of trades against the book says of each instrument of a real file.
func agreementOf(tb testing.TB, name, trades string, roles map[string]string) (notes []Note) {
	tb.Helper()
	o := Options{Events: true, AllSymbols: true, Columns: roles}
	if trades != "" {
		o.Trades = testfiles.Shared(tb, trades)
	}
	r, err := Open(testfiles.Shared(tb, name), o)
	check(err)
	for r.NextEvent() != nil {
	}
	for _, in := range r.flow.instruments {
		check(r.TradesErr(in.symbol))
		for _, note := range in.agreement.Notes() {
			notes = append(notes, Note(note))
		}
	}
	check(cmp.Or(r.Err(), r.Close()))
	return notes
}

func TestRealTradesAgreeWithTheirBooks(t *testing.T) {
	t.Parallel()
	for name, trades := range map[string]string{
		rtsBook:                                rtsTrades,
		"data/moex/rts_2013-12-10_book.csv.xz": "data/moex/rts_2013-12-10_trades.csv.xz",
		"data/moex/GAZP.2017-04-24.Quotes.qsh": "data/moex/GAZP.2017-04-24.Deals.qsh",
		"data/shanghai-orders/SHorders.zip":    "data/shanghai-orders/SHtrans.zip",

		"data/shanghai-orders/20230201.zip": "", "data/bitstamp/2015-05-01.log.bz2": "", "data/lobster": "",
		"data/binance/btcusdt_20240808.gz": "", "samples/binance/spot_btcusdt_20240808.gz": "",
		"data/databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst": "", "data/databento/dbeq-basic-20240703.mbp-10.dbn.zst": "",
		"samples/databento/futures_mbp-1_2024-07-01T23-58_2024-07-02T00-02.dbn.zst": "",
		"data/china/sse_600519_20230201.csv.gz":                                     "", "data/china/sse_600519_20230202.csv.gz": "",
		"data/china/szse_000333_20230201.csv.gz": "", "data/china/szse_000333_20230202.csv.gz": "",
		"data/china/tick.zip": "", "data/tsinghua/sym5.csv.xz": "", "data/tardis/deribit_incremental_book_L2_BTC-PERPETUAL.csv": "",
	} {
		for _, note := range agreementOf(t, name, trades, nil) {
			// The US stocks have prints inside the spread, and one venue's quotes come microseconds before its trades.
			if note.DoubtsFills || !strings.Contains(name, "dbeq") {
				t.Errorf("%s: %v", name, note)
			}
			t.Log(name, note)
		}
	}
}

// A correction that sound trades do not need is a fault, and the advice must be to undo it.
func TestFaultsInARealDayAreNamed(t *testing.T) {
	t.Parallel()
	for _, c := range [][3]string{
		{"trade_shift", "1h", "stamped 1h0m0s after the quotes that show them: give trade_shift=0s"},
		{"trade_shift", "-1h", "stamped 1h0m0s before the quotes that show them: give trade_shift=0s"},
		{"trade_shift", "-20s", "stamped 20s before"},
		{"trade_scale", "0.01", "0.01 times what the book loses, as if in other units: give trade_scale=1 "},
		{"trade_side_of", "maker", "give trade_side_of=taker"},
	} {
		notes := slices.DeleteFunc(agreementOf(t, rtsBook, rtsTrades, map[string]string{c[0]: c[1]}), func(n Note) bool { return !n.DoubtsFills })
		if len(notes) != 1 || !strings.Contains(notes[0].What, c[2]) {
			t.Errorf("%s=%s gives %v", c[0], c[1], notes)
		}
	}
}

func TestCoinbasesSideIsFoundToBeTheMakers(t *testing.T) {
	const changes, matches = "samples/coinbase/l2update.csv", "samples/coinbase/match.csv"
	if notes := agreementOf(t, changes, matches, nil); !strings.Contains(fmt.Sprint(notes), "give trade_side_of=maker") {
		t.Error(notes)
	}
	if notes := agreementOf(t, changes, matches, map[string]string{"trade_side_of": "maker"}); len(notes) > 0 {
		t.Error(notes)
	}
}

func TestCorrectionsOfTrades(t *testing.T) {
	const trades = "time,price,size,side\n10:00:02,100,200,sell\n"
	withTrades(t, threeQuotes, trades, Options{Columns: map[string]string{"trade_shift": "-1h", "trade_scale": "0.01", "trade_side_of": "maker"}}).
		expectEvents(t, book.WithTrades, "5@99 | 6@100", "buy 2@100", "5@99 | 4@100", "2@99 | 4@100")
	for _, c := range [][2]string{{"trade_shift", "1"}, {"trade_scale", "0"}, {"trade_scale", "NaN"}, {"trade_scale", "Inf"}, {"trade_side_of", "buy"}} {
		withTrades(t, threeQuotes, trades, Options{Columns: map[string]string{c[0]: c[1]}}).expectError(t, c[0], "takes", c[1])
	}
}

// atBid returns a book of clock times whose bid loses one lot each second, and the trades that do that.
func atBid(seconds int, trade func(second int) string) (quotes, trades string) {
	quotes, trades = "time,bid,ask,bid_size,ask_size\n", "time,price,size\n"
	for i := range seconds {
		quotes += fmt.Sprintf("09:%02d:%02d,99,100,%d,5\n", i/60, i%60, 1000-i)
		trades += fmt.Sprintf("09:%02d:%02d,%s\n", i/60, i%60, trade(i))
	}
	return quotes, trades
}

func TestAFaultsPeriodIsOnTheFilesOwnClock(t *testing.T) {
	quotes, trades := atBid(300, func(i int) string {
		if i >= 60 && i <= 180 {
			return "99,7"
		}
		return "99,1"
	})
	notes := withTrades(t, quotes, trades, Options{}).must(t).report.Notes
	if want := "from 09:01:00 to 09:03:00, trades are 7 times"; !strings.Contains(fmt.Sprint(notes), want) {
		t.Errorf("%q is not in %v", want, notes)
	}
}

func TestHoldingAPrintBackChangesNoOtherEvent(t *testing.T) {
	quotes, trades := atBid(30, func(int) string { return "99,1" })
	trades = strings.NewReplacer(",99", ".0,99", "09:00:09,", "09:00:08.5,90,4\n09:00:09.0,").Replace(trades)
	quotes = strings.ReplaceAll(quotes, ",99,", ".1,99,") // A book that is not prompt has its quotes held too.
	var want []string
	for i := range 30 {
		if i == 9 {
			want = append(want, "hidden 4@90")
		}
		want = append(want, "trade 1@99", fmt.Sprintf("%d@99 | 5@100", 1000-i))
	}
	withTrades(t, quotes, trades, Options{}).expectEvents(t, book.WithTrades, want...).expectNote(t, "left the book standing", 1, "09:00:08.5")
}
