package feed

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// flow is every event that a reader gave, each in a few words.
type flow struct {
	result
	events []string
}

func describeEvent(e book.Event) string {
	switch side := [...]string{"buy", "sell"}[e.Side]; {
	case e.Action == book.Quote:
		_, levels, _ := strings.Cut(describe(*e.Book), " ")
		return levels
	case e.Action == book.Clear:
		return "clear " + side
	case e.Action != book.Trade:
		return fmt.Sprintf("%s %d %s %v@%v", [...]string{"add", "cut", "cancel", "execute", "replace"}[e.Action], e.ID, side, e.Size, e.Price)
	case e.Hidden:
		return fmt.Sprintf("hidden %v@%v", e.Size, e.Price)
	case e.NoSide:
		return fmt.Sprintf("trade %v@%v", e.Size, e.Price)
	default:
		return fmt.Sprintf("%s %v@%v", side, e.Size, e.Price)
	}
}

func eventsOf(r *Reader, err error) (f flow) {
	if f.err = err; err != nil {
		return f
	}
	defer func() { check(r.Close()) }()
	for e, err := range r.Events() {
		if f.err = err; err == nil {
			f.events = append(f.events, describeEvent(e))
		}
	}
	f.report = r.Report()
	return f
}

// flowOf reads a folder with the given files.
func flowOf(t *testing.T, o Options, namesAndTexts ...string) flow {
	files := map[string][]byte{}
	for pair := range slices.Chunk(namesAndTexts, 2) {
		files[pair[0]] = []byte(pair[1])
	}
	o.Events = true
	return eventsOf(Open(folderOf(t, files), o))
}

// withTrades reads a book, and trades that are named as an option.
func withTrades(t *testing.T, book, trades string, o Options) flow {
	dir := folderOf(t, map[string][]byte{"book.csv": []byte(book), "trades.csv": []byte(trades)})
	o.Events, o.Trades = true, filepath.Join(dir, "trades.csv")
	return eventsOf(Open(filepath.Join(dir, "book.csv"), o))
}

func (f flow) expectEvents(t *testing.T, detail book.Detail, want ...string) flow {
	t.Helper()
	if f.must(t); !slices.Equal(f.events, want) || f.report.Detail != detail {
		t.Errorf("as %v:\n got %q\nwant %q", f.report.Detail, f.events, want)
	}
	return f
}

const threeQuotes = "time,symbol,bid,ask,bid_size,ask_size\n" +
	"2024-03-14T09:00:00+04:00,X,99,100,5,6\n2024-03-14T09:00:02+04:00,X,99,100,5,4\n2024-03-14T09:00:04+04:00,X,99,100,2,4\n"

func TestTradesBesideAnyBook(t *testing.T) {
	want := []string{"5@99 | 6@100", "buy 2@100", "5@99 | 4@100", "sell 3@99", "2@99 | 4@100"}
	for _, trades := range []string{
		"time,price,size,side\n2024-03-14T05:00:02Z,100,2,buy\n2024-03-14T05:00:03Z,99,3,SELL\n",
		"time;price;qty;aggressor\n09:00:02;100,0;2;B\n09:00:03;99,0;3;S\n", // the date and the zone are the book's
		"exchange_time,time,px,amount,sign\n08:00:00,09:00:01,100,2,1\n08:00:00,09:00:04,99,3,-1\n",
		"time,symbol,price,qty,is_buyer_maker\n09:00:01,Y,5,5,true\n09:00:01,X,100,2,false\n09:00:03,X,99,3,true\n",
	} {
		withTrades(t, threeQuotes, trades, Options{}).expectEvents(t, book.WithTrades, want...)
		flowOf(t, Options{}, "a.csv", trades, "b.csv", threeQuotes).expectEvents(t, book.WithTrades, want...).expectNote(t, "the book's trades", 1, "a.csv")
	}
	named := map[string]string{"trade_time": "Zeit", "trade_price": "Kurs", "trade_size": "Menge", "bid_price": "bid"}
	withTrades(t, threeQuotes, "Zeit,Kurs,Menge\n09:00:04,99,3\n09:00:09,99,1\n", Options{Columns: named}).
		expectEvents(t, book.WithTrades, "5@99 | 6@100", "5@99 | 4@100", "trade 3@99", "2@99 | 4@100", "trade 1@99")
	flowOf(t, Options{}, "a.csv", "time,price,size\n09:00:00,1,2\n").expectEvents(t, book.WithTrades, "trade 2@1")
}

func TestTradesThatAreNotTheBooksAreRefused(t *testing.T) {
	const header = "time,price,size,side\n"
	for trades, want := range map[string]string{
		header + "2024-03-15T09:00:01+04:00,100,2,buy\n": "none falls within the book",
		header + "2024-03-13T09:00:01+04:00,100,2,buy\n": "none falls within the book",
		header + "09:00:01,10000,2,buy\n":                "far from the book's quotes",
		header + "09:00:01,100,-2,buy\n":                 `line 2, column "size"`,
		header + "09:00:01,100,2,up\n":                   "neither buy nor sell",
		header:                                           "holds no trades",
		"time,symbol,price,size\n09:00:01,Y,100,2\n":     `no instrument "X", only Y`,
		threeQuotes: "trade_price=",
	} {
		withTrades(t, threeQuotes, trades, Options{}).expectError(t, "trades.csv", want)
	}
	withTrades(t, threeQuotes, header+"09:00:01,100,x,buy\n09:00:01,100,2,buy\n", Options{Lenient: true}).expectNote(t, "in the trades, corrupt rows", 1, "line 2")
}

func TestAVolumeThatAddsUpGivesTheVolumeBetweenSnapshots(t *testing.T) {
	const top = "3@1 | 4@2"
	flowOf(t, Options{}, "a.csv", atTimes("time,last,volume", "09:00:00,2,100", "09:00:03,2,100", "09:00:06,1,130", "09:00:09,,135")).
		expectEvents(t, book.WithVolume, top, top, "trade 30@1", top, "trade 5@NaN", top)
	flowOf(t, Options{}, "a.csv", atTimes("time,volume", "09:00:00,10", "09:00:03,30", "09:00:06,5")).expectEvents(t, book.WithSnapshots, top, top, top)
}

func TestBitstampsTrades(t *testing.T) {
	log := `1430438404000 order_book {"bids": [["9", "1"]], "asks": [["10", "2"]]}` + "\n" + `1430438404645 trade {"price": 10, "amount": 0.5, "id": 81}` + "\n" +
		`1430438404700 trade {"price": 9, "amount": 1, "type": 1}` + "\n"
	flowOf(t, Options{}, "a.log", log).expectEvents(t, book.WithTrades, "1@9 | 2@10", "trade 0.5@10", "sell 1@9")
}

func TestDatabentosOrderFlow(t *testing.T) {
	at := marketOpen
	records := []mboRecord{
		mbo(at, 0, 'R', 'N', 0, 0, 0), mbo(at, 1, 'A', 'B', 10, 5, 0), mbo(at, 2, 'A', 'B', 10, 4, 0), mbo(at, 3, 'A', 'A', 12, 7, 128),
		// Order 3 moves to 10 and takes all of order 1, and part of order 2.
		mbo(at, 3, 'T', 'A', 10, 7, 0), mbo(at, 3, 'F', 'A', 10, 7, 0), mbo(at, 1, 'F', 'B', 10, 5, 0), mbo(at, 2, 'F', 'B', 10, 2, 0),
		mbo(at, 3, 'C', 'A', 12, 7, 0), mbo(at, 1, 'C', 'B', 10, 5, 0), mbo(at, 2, 'M', 'B', 10, 2, 128),
		// Order 2 is an iceberg, which shows as much as before.
		mbo(at, 9, 'T', 'A', 10, 2, 0), mbo(at, 2, 'F', 'B', 10, 2, 128),
		mbo(at, 2, 'C', 'B', 10, 1, 128),
	}
	for _, content := range [][]byte{writeDBN(3, 0, records), writeMBOTable(records, true)} {
		eventsOf(NewReader(bytes.NewReader(content), "x", Options{Events: true})).expectEvents(t, book.WithOrders,
			"clear buy", "clear sell", "add 1 buy 5@10", "add 2 buy 4@10", "add 3 sell 7@12", "9@10 | 7@12",
			"sell 7@10", "execute 1 buy 5@10", "execute 2 buy 2@10", "cancel 3 sell 7@12", "replace 2 buy 2@10", "2@10 |",
			"sell 2@10", "execute 2 buy 2@10", "replace 2 buy 2@10", "2@10 |",
			"cut 2 buy 1@10", "1@10 |")
	}
	levels := "ts_recv,action,side,price,size,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00\n2024-03-14T09:00:00Z,T,B,10.5,2,10,10.5,1,3\n"
	flowOf(t, Options{}, "a.csv", levels).expectEvents(t, book.WithTrades, "1@10 | 3@10.5", "buy 2@10.5")
}

func TestLobstersOrderFlow(t *testing.T) {
	const messages = "34200,1,1,50,100000,1\n34201,2,1,10,100000,1\n34202,4,1,15,100000,1\n34203,5,0,7,100500,-1\n34204,4,77,5,110000,-1\n34205,3,1,25,100000,1\n"
	flowOf(t, Options{}, lobsterStem+"message_1.csv", messages).expectEvents(t, book.WithOrders,
		"add 1 buy 50@10", "50@10 |", "cut 1 buy 10@10", "40@10 |", "sell 15@10", "execute 1 buy 15@10", "25@10 |", "hidden 7@10.05", "25@10 |",
		"buy 5@11", "execute 77 sell 5@11", "25@10 |", "cancel 1 buy 25@10", "|").
		expectNote(t, "rebuilt from the messages", 1, "orderbook_1.csv").expectNote(t, "executions of orders not in the book", 1, "order 77")

	// An auction's total is no further trade, and 9999999999 stands for no price whatever size is beside it.
	flowOf(t, Options{}, lobsterStem+"message_1.csv", "34200,6,-1,300,100000,1\n", lobsterStem+"orderbook_1.csv", "9999999999,1,100000,5\n").
		expectEvents(t, book.WithOrders, "5@10 | -").expectNote(t, "totals of an auction", 1, "line 1")

	// Order 1 is deleted while it is second, where a file of one level does not show it.
	flowOf(t, Options{}, lobsterStem+"message_1.csv", "34200,1,1,5,100000,1\n34201,1,2,6,101000,1\n34202,3,2,6,101000,1\n",
		lobsterStem+"orderbook_1.csv", "110000,9,100000,5\n110000,9,101000,6\n110000,9,90000,8\n").expectEvents(t, book.WithOrders,
		"add 1 buy 5@10", "5@10 | 9@11", "add 2 buy 6@10.1", "6@10.1 | 9@11", "cancel 2 buy 6@10.1", "cancel 1 buy 5@10", "8@9 | 9@11")
}

func TestTheMakerOfASaleIsTheBuyer(t *testing.T) {
	const orders = "id,timestamp,price,volume,action,direction\n1,1700000000,10,5,created,bid\n" +
		"2,1700000001,10,5,created,ask\n1,1700000001,10,5,deleted,bid\n2,1700000001,10,5,deleted,ask\n"
	got := withTrades(t, orders, "timestamp,price,volume,direction,maker,taker\n1700000001,10,5,sell,1,2\n", Options{})
	if got.must(t); !slices.Contains(got.events, "execute 1 buy 5@10") {
		t.Errorf("order 1 is not executed in %q", got.events)
	}
}

func TestEventsNeverGoBackInTime(t *testing.T) {
	const trades = "time,price,size\n09:00:05,1,1\n09:00:04,1,2\n09:00:06,1,3\n"
	r, err := NewReader(strings.NewReader(trades), "trades.csv", Options{Events: true})
	check(err)
	var seconds []int
	for e, err := range r.Events() {
		check(err)
		seconds = append(seconds, e.Time.Second())
	}
	if !slices.Equal(seconds, []int{5, 5, 6}) {
		t.Errorf("the events are at the seconds %v", seconds)
	}
}

func TestOrderEventsWithTradesThatNameBothOrders(t *testing.T) {
	// Order 3 buys all of order 1 and rests with what is left. Order 2 is cancelled.
	const orders = "id,timestamp,price,volume,action,direction\n1,1700000000,10,5,created,ask\n2,1700000000,11,4,created,ask\n" +
		"3,1700000001,10,8,created,bid\n1,1700000001,10,5,deleted,ask\n3,1700000001,10,3,changed,bid\n2,1700000002,11,4,deleted,ask\n"
	for _, trades := range []string{
		"timestamp,price,amount,buy_order_id,sell_order_id,side\n1700000002,10,5,3,1,buy\n",
		"timestamp,price,volume,direction,maker,taker\n1700000002,10,5,buy,1,3\n",
	} {
		withTrades(t, orders, trades, Options{}).expectEvents(t, book.WithOrders, "add 1 sell 5@10", "add 2 sell 4@11", "| 5@10 4@11",
			"execute 1 sell 5@10", "replace 3 buy 3@10", "3@10 | 4@11", "buy 5@10", "cancel 2 sell 0@11", "3@10 |")
	}
	withTrades(t, orders, "timestamp,price,amount\n1700000002,10,5\n", Options{}).
		expectEvents(t, book.WithTrades, "| 5@10 4@11", "3@10 | 4@11", "trade 5@10", "3@10 |")
	withTrades(t, orders, "timestamp,price,amount\n1700090000,10,5\n", Options{}).expectError(t, "same day")
}

func TestAnOrderThatIsRefusedAtOnceNeverRests(t *testing.T) {
	// Orders 2, 3 and 4 meet order 1 without a trade. Only order 2 is deleted in the next row.
	const orders = "id,timestamp,price,volume,action,direction\n1,1700000000,10,5,created,ask\n" +
		"2,1700000001,10,8,created,bid\n2,1700000002,10,8,deleted,bid\n3,1700000003,10,7,created,bid\n4,1700000003,11,6,created,bid\n"
	withTrades(t, orders, "timestamp,price,amount,buy_order_id,sell_order_id,side\n1700000000,10,1,8,9,buy\n", Options{}).
		expectEvents(t, book.WithOrders, "buy 1@10", "add 1 sell 5@10", "| 5@10", "8@10 | 5@10", "| 5@10",
			"add 3 buy 7@10", "add 4 buy 6@11", "6@11 7@10 | 5@10").
		expectNote(t, "deleted at once", 1, "line 4")
}

// An auction crosses orders 1 and 2. Then order 3 buys the rest of order 2, and rests.
const (
	shanghaiOrders = "SecurityID,OrderTime,OrderType,OrderNO,OrderPrice,Balance,OrderBSFlag,BizIndex\n" +
		"600000,09:15:00.020,A,1,10.1,100,B,1\n600000,09:15:00.020,A,2,9.9999999999999,300,S,2\n" +
		"600000,09:30:01.000,A,3,10,400,B,5\n600000,09:30:02.000,D,3,10,400,B,6\n"
	shanghaiTrades = "SecurityID,TradTime,TradPrice,TradVolume,TradeBuyNo,TradeSellNo,TradeBSFlag,BizIndex\n" +
		"600000,09:25:00.000,10,100,1,2,N,3\n600000,09:30:01.000,10,200,3,2,B,4\n"
)

func TestShanghaisTwoLayouts(t *testing.T) {
	want := []string{"add 1 buy 100@10.1", "add 2 sell 300@10", "100@10.1 | 300@10", "trade 100@10", "execute 1 buy 100@10", "execute 2 sell 100@10", "| 200@10",
		"buy 200@10", "execute 2 sell 200@10", "add 3 buy 400@10", "400@10 |", "cancel 3 buy 400@10", "|"}
	other := strings.NewReplacer("SecurityID", "Symbol,MDDate,SecurityID", "600000", "浦发银行,2023.07.11,600000.SH", "OrderTime", "MDTime", "TradTime", "MDTime",
		"Balance", "OrderQty", "BizIndex", "ApplSeqNum", "TradPrice", "TradePrice", "TradVolume", "TradeQty", ",A,", ",2,", ",D,", ",10,", ",B,", ",1,", ",S,", ",2,", ",N,", ",0,").Replace
	for _, layout := range []func(string) string{strings.Clone, other} {
		orders, trades := layout(shanghaiOrders), layout(shanghaiTrades)
		if notes := withTrades(t, orders, trades, Options{}).expectEvents(t, book.WithOrders, want...).report.Notes; len(notes) > 0 {
			t.Errorf("sound files have the notes %v", notes)
		}
		flowOf(t, Options{}, "a.csv", trades, "b.csv", orders).expectEvents(t, book.WithOrders, want...)
		readText(orders, Options{}).expectError(t, "--trades")
	}
	withTrades(t, shanghaiOrders, shanghaiTrades[:strings.Index(shanghaiTrades, "\n")+1], Options{}).expectError(t, "no rows")
	withTrades(t, strings.ReplaceAll(other(shanghaiOrders), ".SH", ".SZ"), other(shanghaiTrades), Options{}).expectError(t, "Shenzhen")
	withTrades(t, other(shanghaiOrders), strings.ReplaceAll(other(shanghaiTrades), "07.11", "07.12"), Options{}).expectError(t, "different days")
	flowOf(t, Options{}, "20230201/a.csv", shanghaiOrders, "20230201/b.csv", shanghaiTrades, "20230202/a.csv", shanghaiOrders, "20230202/b.csv", shanghaiTrades).
		expectEvents(t, book.WithOrders, slices.Concat(want, want)...)
}

func TestCorruptOrderFlowIsCountedOrRefused(t *testing.T) {
	trades := func(old, now string) flow {
		return withTrades(t, shanghaiOrders, strings.Replace(shanghaiTrades, old, now, 1), Options{})
	}
	trades("200,3,2", "200,3,99").expectNote(t, "executions of orders not in the book", 1, "line 3 of trades.csv, order 99")
	trades("200,3,2", "900,3,2").expectNote(t, "larger than their order", 1, "order 2")
	trades(",B,4", ",B,5").expectError(t, "sequence number 5 follows 5")
	trades("TradeSellNo", "x").expectError(t, "numbers of the orders")
	trades("1,2,N,3\n600000,09:30:01.000,10,200,3,2", "7,8,N,3\n600000,09:30:01.000,10,200,9,6").expectError(t, "only 0 of 3 executions", "different days")
	withTrades(t, strings.Replace(shanghaiOrders, "D,3", "D,4", 1), shanghaiTrades, Options{}).expectNote(t, "cancels and changes of orders not in the book", 1, "order 4")
}

func TestSnapshotsServeForTheBookAndOrdersForTheEvents(t *testing.T) {
	day := zipOf(map[string][]byte{"entrust.csv": []byte(shanghaiOrders), "trade.csv": []byte(shanghaiTrades), "snapshot.csv": []byte(atTimes("time", "09:30:00"))})
	res := readBytes("day.zip", day, Options{}).expectTimes(t, "09:30:00").expectNote(t, "serve for fills", 1, "entrust.csv")
	events := eventsOf(NewReader(bytes.NewReader(day), "day.zip", Options{Events: true})).must(t)
	replayed := readBytes("day.zip", day, Options{Format: "shanghai"}).must(t)
	if res.report.Detail != book.WithOrders || events.report.Format != "shanghai" || len(replayed.snapshots) != 4 {
		t.Errorf("%v, with events from %s, and %d snapshots when replayed", res.report.Detail, events.report.Format, len(replayed.snapshots))
	}
}

// Applied to a book of its own, the order flow of a real file must give the
// snapshots that the file's reader gives.
func TestRealOrderFlowRebuildsItsQuotes(t *testing.T) {
	shared := func(name string) string { return testfiles.Shared(t, "data/"+name) }
	for path, o := range map[string]Options{
		shared("databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst"): {},
		shared("shanghai-orders/20230201.zip"):                  {},
		shared("shanghai-orders/SHorders.zip"):                  {Symbol: "601825.SH", Trades: shared("shanghai-orders/SHtrans.zip")},
	} {
		o.Events = true
		r, err := Open(path, o)
		check(err)
		var orders book.Orders
		var traded, sideless, executed float64
		for e, err := range r.Events() {
			check(err)
			known := orders.Apply(e)
			switch {
			case e.Action == book.Trade && !e.NoSide:
				traded += e.Size
			case e.Action == book.Trade:
				sideless += e.Size
			case e.Action == book.Execute:
				executed += e.Size
			case e.Action == book.Quote:
				own := book.Snapshot{Time: e.Time, Bids: orders.AppendBest(nil, book.Bid, 10), Asks: orders.AppendBest(nil, book.Ask, 10)}
				if !slices.Equal(own.Bids, e.Book.Bids) || !slices.Equal(own.Asks, e.Book.Asks) {
					t.Fatalf("%s:\n got %s\nwant %s", path, describe(own), describe(*e.Book))
				}
			case !known && e.Action != book.Add && e.Action != book.Clear && e.Action != book.Replace:
				t.Fatalf("%s: %s names no order", path, describeEvent(e))
			}
		}
		// An auction executes both orders, but a trade with another contract's book only one.
		if traded == 0 || executed < traded+sideless || executed > traded+2*sideless {
			t.Errorf("%s: %v and %v were traded, and %v executed", path, traded, sideless, executed)
		}
		check(r.Close())
	}
}

// The exchange stamps its snapshots to the second, so each must equal the
// replayed book at some moment within a second of its time.
func TestShanghaisOrdersGiveTheExchangesSnapshots(t *testing.T) {
	t.Parallel()
	truth := readShared(t, "shanghai-orders/20230201.zip", Options{}).must(t).snapshots
	replayed := readShared(t, "shanghai-orders/20230201.zip", Options{Format: "shanghai"}).must(t).snapshots
	hours, err := book.ParseHours("09:30-11:30,13:00-14:57")
	check(err)
	same := func(a, b book.Level) bool { return math.Abs(a.Price-b.Price) < 1e-6 && a.Size == b.Size }
	compared, quotes, books := 0, 0, 0
	for _, want := range truth {
		if !hours.Cover(want.Time, want.Time.Add(time.Second)) {
			continue
		}
		after := func(t time.Time) int {
			i, _ := slices.BinarySearchFunc(replayed, t, func(s book.Snapshot, t time.Time) int { return s.Time.Compare(t) })
			return i
		}
		near := replayed[after(want.Time.Add(-time.Second))-1 : after(want.Time.Add(time.Second+1))]
		compared++
		if slices.ContainsFunc(near, func(s book.Snapshot) bool {
			return math.Abs(s.Best(book.Bid)-want.Best(book.Bid))+math.Abs(s.Best(book.Ask)-want.Best(book.Ask)) < 1e-6
		}) {
			quotes++
		}
		if slices.ContainsFunc(near, func(s book.Snapshot) bool {
			return slices.EqualFunc(s.Bids, want.Bids, same) && slices.EqualFunc(s.Asks, want.Asks, same)
		}) {
			books++
		}
	}
	t.Logf("of %d snapshots, the best quotes match at %d, and all ten levels with their sizes at %d", compared, quotes, books)
	if compared < 4700 || quotes < compared || 100*books < 95*compared {
		t.Error("that is too few")
	}
}

func TestEveryShanghaiInstrumentInOnePass(t *testing.T) {
	t.Parallel()
	trades := testfiles.Shared(t, "data/shanghai-orders/SHtrans.zip")
	all := readShared(t, "shanghai-orders/SHorders.zip", Options{AllSymbols: true, Levels: 1, Trades: trades}).must(t)
	var got []string
	for i, line := range all.lines() {
		if all.symbols[i] == "601825.SH" {
			got = append(got, line)
		}
	}
	readShared(t, "shanghai-orders/SHorders.zip", Options{Symbol: "601825.SH", Levels: 1, Trades: trades}).expect(t, got...)
	if len(all.report.Symbols) != 5 || len(all.report.Notes) > 0 {
		t.Errorf("%v, with the notes %v", all.report.Symbols, all.report.Notes)
	}
}
