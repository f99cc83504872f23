package feed

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

func TestChangesToBothSidesInOneList(t *testing.T) {
	want := []string{"09:30:00 3@9 | 4@10", "09:30:01 5@8 | 4@10"}
	for _, text := range []string{
		`changes,time / "[['buy', '9', '3'], ['sell', '10', '4']]",09:30:00 / "[['buy', '9', '0'], ['buy', '8', '5']]",09:30:01`,
		`{"time":"09:30:00","updates":[{"side":"bid","price":9,"qty":3},{"side":"offer","price":10,"qty":4}]} / ` +
			`{"time":"09:30:01","updates":[{"side":"bid","price":9,"qty":3e-18},{"side":"bid","price":8,"qty":5}]}`,
		`{"type":"subscriptions","channels":[]} / {"type":"snapshot","bids":[["9","1"]],"asks":[["10","4"]]} / ` +
			`{"type":"l2update","changes":[["buy","9","3"]],"time":"09:30:00"} / {"type":"heartbeat","time":"09:30:00"} / ` +
			`{"type":"l2update","changes":[["buy","9","0"],["buy","8","5"]],"time":"09:30:01"}`,
	} {
		readText(rowsOf(text), Options{}).expect(t, want...)
	}
	readText(rowsOf(`changes,time / "[['buy', '9', '3']]",09:30:00 / "[['up', '9', '0']]",09:30:01`), Options{}).expectError(t, "line 3", "list of changes")
	readTrades(rowsOf("time,price,size,changes / 09:30:00,9,3,0"), nil).expectEvents(t, book.WithTrades, "trade 3@9")
}

func TestCoinbasesChangesAndMatches(t *testing.T) {
	r, err := Open(testfiles.Shared(t, "samples/coinbase"), Options{Events: true, Columns: columnsOf("trade_side=").Columns})
	check(err)
	counts, mid := map[book.Action]int{}, 0.0
	for e, err := range r.Events() {
		check(err)
		if counts[e.Action]++; e.Action == book.Quote {
			mid = e.Book.Mid()
		} else if !(math.Abs(e.Price/mid-1) < 1e-3) {
			t.Errorf("a trade at %v meets a mid of %v", e.Price, mid)
		}
	}
	if counts[book.Quote] != 3946 || counts[book.Trade] != 53 {
		t.Errorf("the events are %v", counts)
	}
	check(r.Close())
}

func TestDustIsNoSize(t *testing.T) {
	for _, c := range []struct{ header, row, last, want string }{
		{"time,bid1,bid_size1,bid2,bid_size2,ask1,ask_size1,ask2,ask_size2", "T,9,30,8,50,10,40,11,60", "T,9,X,8,50,10,40,11,60", "50@8 - | 40@10 60@11"},
		{"time,bids,asks", `T,"[[9,30],[8,50]]","[[10,40]]"`, `T,"[[9,X],[8,50]]","[[10,40]]"`, "50@8 - | 40@10"},
		{"time,is_snapshot,side,price,amount", "T,false,bid,8,50", "T,false,bid,9,X", "50@8 |"},
		{"time,side,price,size", "T,bid,8,50 / T,ask,10,40", "T,bid,8,50 / T,ask,10,40 / T,bid,9,X", "50@8 | 40@10"},
	} {
		for size, isDust := range map[string]bool{"3e-18": true, "-6.9e-18": true, "1.862645149230957e-09": true, "0.00000001": false} {
			rows := numbered(sampleRows+50, func(i int) string { return strings.ReplaceAll(c.row, "T", fmt.Sprint(marketOpen.Unix()+int64(i))) })
			rows[0] = strings.Replace(rows[0], "false", "true", 1)
			last := strings.NewReplacer("T", fmt.Sprint(marketOpen.Unix()+9000), "X", size).Replace(c.last)
			res := readText(rowsOf(strings.Join(slices.Concat([]string{c.header}, rows, []string{last}), " / ")), Options{}).must(t)
			_, got, _ := strings.Cut(res.lines()[len(res.snapshots)-1], " ")
			if (got == c.want) != isDust || (res.noteOn("billionth").Count == 1) != isDust {
				t.Errorf("%s with %s: %s, and the notes %v", c.header, size, got, res.report.Notes)
			}
		}
	}
	readCase(t, "flow/dust/book.csv", Options{}).expectNote(t, "billionth", 29, "").expectNote(t, "stale", 0, "")
}

func TestASymbolIsFoundWithOrWithoutItsMarket(t *testing.T) {
	read := func(asked string, symbols ...string) result {
		return readText(atTimes("time,symbol", numbered(len(symbols), func(i int) string { return "09:30:00," + symbols[i] })...), Options{Symbol: asked})
	}
	for _, pair := range [][2]string{
		{"600536", "600536.SH"}, {"600536", "sh600536"}, {"600536.SH", "SH.600536"}, {"333", "000333.XSHE"},
		{"7203", "7203.T"}, {"cu1805", "SHFE.cu1805"}, {"AAPL", "NASDAQ:AAPL"}, {"AAPL", "AAPL.O"}, {"AAPL", "AAPL US Equity"},
	} {
		for i, asked := range pair {
			if got := read(asked, "600537.SH", pair[1-i]).expectNote(t, "same instrument", 1, pair[1-i]); !slices.Equal(got.symbols, []string{pair[1-i]}) {
				t.Errorf("%s finds %v", asked, got.symbols)
			}
			read(asked, pair[1-i], asked).expectTimes(t, "09:30:00").expectNote(t, "same instrument", 0, "")
		}
	}
	read("000001", "000001.SZ", "000001.SH").expectError(t, "000001.SZ, 000001.SH", "--symbol")
	read("000001.SH", "000001.SZ").expectError(t, "no instrument")
	read("BRK", "BRK.B").expectError(t, "no instrument")
	late := append(slices.Repeat([]string{"X.US"}, sampleRows), "X")
	read("X", late...).expectError(t, "X.US, X.:")
	read("X.", late...).expectTimes(t, "09:30:00")

	withTrades(t, threeQuotes, "time,symbol,price,size\n09:00:01,Y.US,5,1\n09:00:01,X.US,100,2\n", Options{}).expectNote(t, "same instrument", 1, "X.US")
	both, bare := atTimes("time,symbol", "09:00:00,1.SH", "09:00:00,2.SZ", "09:00:02,1.SH", "09:00:02,2.SZ"), "time,symbol,price,size\n09:00:01,2,1,5\n09:00:01,1,2,6\n"
	if got := withTrades(t, both, bare, Options{AllSymbols: true}).events; len(got) < 2 || !slices.Equal(got[2:], []string{"trade 6@2", got[0], "trade 5@1", got[0]}) {
		t.Errorf("the events of all symbols are %q", got)
	}
	withTrades(t, strings.ReplaceAll(both, "2.SZ", "1.SZ"), bare, Options{AllSymbols: true}).expectError(t, "1.SH or 1.SZ")
	withTrades(t, shanghaiOrders, strings.ReplaceAll(shanghaiTrades, "600000", "600000.SH"), Options{}).expectNote(t, "same instrument", 1, "600000.SH")
}

func TestASeriesWithAndWithoutDates(t *testing.T) {
	day := []byte(atTimes("time", "09:30:00", "09:30:01"))
	drain(Open(folderOf(t, map[string][]byte{"a_20240314.csv": day, "b.csv": day}), Options{})).expectNote(t, "without dates", 1, "")
}

func TestTheLimitOnLinesAboveTheHeader(t *testing.T) {
	table := atTimes("time", "09:30:00")
	readText(strings.Repeat("a remark, or two\n", 100)+table, Options{}).expectTimes(t, "09:30:00")
	readText(strings.Repeat("a remark, or two\n", 101)+table, Options{}).expectError(t, "limit of 100")
}

func TestHarmlessOdditiesAreCounted(t *testing.T) {
	readText(atTimes("time", "09:30:00")+"# reconnected\n-----\n(1 row)\n", Options{}).expectTimes(t, "09:30:00").expectNote(t, "footers", 3, "line 3")
	readText(rowsOf("time,action,side,price,size / 09:30:00,snapshot,bid,9,3 / 09:30:00,snapshot,ask,10,4 / 09:30:01,heartbeat,,, / 09:30:02,delete,bid,9,"), Options{}).
		expect(t, "09:30:00 3@9 | 4@10", "09:30:02 | 4@10").expectNote(t, "other messages", 1, "line 4")
	readTrades(rowsOf("time,price,size,side,buy_no,sell_no / 09:30:00,9,3,?,-1,7"), nil).expectEvents(t, book.WithTrades, "trade 3@9").expectNote(t, "ids of orders", 1, "-1")
	readText(atTimes("time", "12:59:59", "1:00:00"), Options{}).expectError(t, "12-hour clock")
}
