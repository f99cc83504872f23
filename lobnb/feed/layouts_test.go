package feed

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// rowsOf makes a file of rows that are separated by " / ".
func rowsOf(text string) string { return strings.ReplaceAll(text, " / ", "\n") + "\n" }

func columnsOf(pairs string) Options {
	o := Options{Columns: map[string]string{}}
	for pair := range strings.SplitSeq(pairs, ",") {
		role, name, _ := strings.Cut(pair, "=")
		o.Columns[role] = name
	}
	return o
}

// writeLong writes changes as Binance's history does.
func writeLong(market []event) []byte {
	text := []byte("symbol,timestamp,first_update_id,last_update_id,side,update_type,price,qty\n")
	for i, e := range market {
		kind, sides := "set", e.levels
		if i%50 == 0 {
			kind, sides = "snap", [2][]book.Level{e.book.Bids, e.book.Asks}
		}
		for side, levels := range sides {
			for _, l := range levels {
				text = fmt.Appendf(text, "XYZ,%d,%d,%[2]d,%c,%s,%v,%v\n", e.time.UnixMilli(), i, "ba"[side], kind, l.Price, l.Size)
			}
		}
	}
	return text
}

// writeOKX writes the channel "books".
func writeOKX(market []event) (text []byte) {
	for i, e := range market {
		kind, sides := "update", e.levels
		if i%50 == 0 {
			kind, sides = "snapshot", [2][]book.Level{e.book.Bids, e.book.Asks}
		}
		var lists [2][]string
		for side, levels := range sides {
			for _, l := range levels {
				lists[side] = append(lists[side], fmt.Sprintf(`["%v","%v","0","1"]`, l.Price, l.Size))
			}
		}
		text = fmt.Appendf(text, `{"arg":{"channel":"books","instId":"X-USDT"},"action":%q,"data":[{"asks":[%s],"bids":[%s],"ts":"%d","prevSeqId":%d,"seqId":%d}]}`+"\n",
			kind, strings.Join(lists[book.Ask], ","), strings.Join(lists[book.Bid], ","), e.time.UnixMilli(), i, i+1)
	}
	return text
}

func TestOrdinaryLayoutsGiveTheirTruth(t *testing.T) {
	for name, o := range map[string]Options{
		"long/long.csv": {}, "long/depth_update.csv": {}, "lists/xt.csv": {}, "lists/xt.parquet": {},
		"no-sizes/fxcm.csv": {}, "no-sizes/zero.csv": {}, "no-sizes/histdata.csv": columnsOf("time=1,bid_price=2,ask_price=3"),
		"one-side-rows/quotes.csv": {CarrySides: true}, "multirow-header/book.csv": {}, "worst-first/book.csv": {}, "thirty-seconds/zn.csv": {},
	} {
		t.Run(name, func(t *testing.T) {
			folder, _, _ := strings.Cut(name, "/")
			truth, err := os.ReadFile(testfiles.Case(t, folder+"/truth.csv"))
			check(err)
			want := strings.Fields(string(truth))[1:]
			got := drain(Open(testfiles.Case(t, name), o)).must(t).snapshots
			if len(got) != len(want) {
				t.Fatalf("%d snapshots, want %d", len(got), len(want))
			}
			for i, s := range got {
				var stamp string
				var bid, ask float64
				_, err := fmt.Sscan(strings.ReplaceAll(want[i], ",", " "), &stamp, &bid, &ask)
				check(err)
				at, err := time.Parse(time.RFC3339, stamp)
				check(err)
				if !s.Time.Equal(at) || math.Abs(s.Bids[0].Price-bid) > 1e-9 || math.Abs(s.Asks[0].Price-ask) > 1e-9 {
					t.Fatalf("got %s, want %s", describe(s), want[i])
				}
			}
		})
	}
}

func TestOrdinaryJSONFiles(t *testing.T) {
	for name, want := range map[string]string{
		"json/bookticker.jsonl": "2024-03-05T09:00:00Z 10@99.98 | 4@100",
		"json/okx.data":         "2024-03-05T09:00:00Z 10@99.98 | 4@100",
		"databento/mbp10.json":  "2025-06-10T08:00:01Z 3@23999 | 2@24001",
	} {
		if got := drain(Open(testfiles.Case(t, name), Options{Levels: 1})).must(t).lines(); len(got) == 0 || got[0] != want {
			t.Errorf("%s gives %q, want %s first", name, got, want)
		}
	}
}

func TestLongTables(t *testing.T) {
	want := []string{"09:30:00 3@9.5 4@9 | 5@10 6@11", "09:30:01 7@9 | 5@10 6@11"}
	for _, text := range []string{
		"time,side,level,price,size / 09:30:00,bid,1,9.5,3 / 09:30:00,bid,2,9,4 / 09:30:00,ask,1,10,5 / 09:30:00,ask,2,11,6 / " +
			"09:30:01,bid,1,9,7 / 09:30:01,ask,1,10,5 / 09:30:01,ask,2,11,6",
		"Time;Rank;Side;Px;Qty / 09:30:00;1;S;11;-6 / 09:30:00;0;S;10;-5 / 09:30:00;0;B;9,5;3 / 09:30:00;1;B;9;4 / " +
			"09:30:01;1;S;11;-6 / 09:30:01;0;S;10;-5 / 09:30:01;0;B;9;7",
		"time,side,position,price,size / 09:30:00,1,0,9.5,3 / 09:30:00,1,1,9,4 / 09:30:00,0,0,10,5 / 09:30:00,0,1,11,6 / " +
			"09:30:01,1,0,9,7 / 09:30:01,0,0,10,5 / 09:30:01,0,1,11,6",
		"time,type,price,amount / 09:30:00,a,11,6 / 09:30:00,a,10,5 / 09:30:00,b,9.5,3 / 09:30:00,b,9,4 / 09:30:01,a,11,6 / 09:30:01,a,10,5 / 09:30:01,b,9,7",
		"time,side,price,size / 09:30:00,buy,9.5,3 / 09:30:00,buy,9,4 / 09:30:00,sell,10,5 / 09:30:00,sell,11,6 / 09:30:01,buy,9.5,0 / 09:30:01,buy,9,7",
		"time,is_bid,price,size,snapshot / 09:29:00,True,1,1,False / 09:30:00,True,9.5,3,True / 09:30:00,True,9,4,True / 09:30:00,False,10,5,True / " +
			"09:30:00,False,11,6,True / 09:30:01,True,9.5,0,False / 09:30:01,True,9,7,False",
		"time,action,side,price,size,order_id / 09:30:00,ADD,BUY,9.5,3,0 / 09:30:00,ADD,BUY,9,4,0 / 09:30:00,ADD,SELL,10,5,0 / 09:30:00,ADD,SELL,11,6,0 / " +
			"09:30:01,TRADE,SELL,9.5,3,0 / 09:30:01,DELETE,BUY,9.5,3,0 / 09:30:01,UPDATE,BUY,9,7,0",
	} {
		if res := readText(rowsOf(text), Options{}).expect(t, want...); res.report.Format != "long" {
			t.Errorf("taken for %s: %s", res.report.Format, text)
		}
		flowOf(t, Options{}, "a.csv", "time,price,size,side\n09:30:01,9.5,3,sell\n", "b.csv", rowsOf(text)).expectNote(t, "the book's trades", 1, "a.csv")
	}
	const levels = "time,side,level,price,size / 09:30:00,bid,1,9.5,3 / 09:30:00,bid,2,9,4 / 09:30:00,ask,1,10,5 / "
	readText(rowsOf(levels+"09:30:01,bid,2,9,8 / 09:30:02,ask,1,10,1"), Options{}).
		expect(t, "09:30:00 3@9.5 4@9 | 5@10", "09:30:01 3@9.5 8@9 | 5@10", "09:30:02 3@9.5 8@9 | 1@10").expectNote(t, "replace its level", 1, "")
	readText(rowsOf(levels+"09:30:00,bid,1,9,8 / 09:30:00,ask,1,10,1"), Options{}).expect(t, "09:30:00 3@9.5 4@9 | 5@10", "09:30:00 8@9 | 1@10")
	readText(rowsOf(levels+"09:30:00,ask,70000,11,1"), Options{}).expectError(t, "line 5", "0 to 65535")
}

func TestTradesAndOrdersAreNoLongTable(t *testing.T) {
	for text, want := range map[string]string{
		"time,side,price,size / 09:30:00,buy,10,1 / 09:30:00,sell,9,2 / 09:30:01,buy,10,1 / 09:30:01,sell,9,2":         "holds trades",
		"time,side,price,size / 09:30:00,bid,9,1 / 09:30:01,ask,10,2 / 09:30:02,bid,9,1":                               "holds trades",
		"time,trade_id,type,side,price,qty / 09:30:00,1,snapshot,buy,10,1 / 09:30:01,2,update,sell,9,2":                "holds trades",
		"time,action,side,depth,price,size / 09:30:00,T,B,0,10,1 / 09:30:01,T,A,0,9,2":                                 "orders or trades",
		"time,order_id,action,side,price,size / 09:30:00,7,add,bid,9,1 / 09:30:01,7,delete,bid,9,0":                    "orders or trades",
		"time,update_type,is_buy,price,size / 09:30:00,SNAPSHOT,1,9,5 / 09:30:01,SUB,1,9,1 / 09:30:02,ADD,1,9,1":       "not an order book",
		"timestamp,percentage,depth,notional / 2024-03-05 09:00:00,-1,10.5,1050.2 / 2024-03-05 09:00:00,1,10.5,1050.2": "bands",
	} {
		readText(rowsOf(text), Options{}).expectError(t, want)
	}
	withTrades(t, threeQuotes, string(writeLong(simulate(5))), Options{}).expectError(t, "trades.csv", "not trades")
}

func TestJSONLines(t *testing.T) {
	const want = "2024-03-05T09:00:00Z 3@9.5 | 5@10"
	for text, symbol := range map[string]string{
		`{"time": 1709629200000, "bid": 9.5, "ask": 10.0, "bid_size": 3, "ask_size": 5, "symbol": "BTC\/US\u0044"}`: "BTC/USD",
		`{"e":"bookTicker","u":4,"E":1709629200000,"T":1709629200000,"s":"X","b":"9.5","B":"3","a":"10","A":"5"}`:   "X",
		`{"result":null,"id":1} / {"stream":"x@bookTicker","data":{"E":1709629200000,"s":"X","b":"9.5","B":"3","a":"10","A":"5"}} / ` +
			`{"stream":"x@aggTrade","data":{"E":1709629200001,"s":"X","a":77,"p":"10","q":"1"}}`: "X",
		`{"ts":"2024-03-05T09:00:00Z","bid":{"price":9.5,"size":3},"ask":{"price":10,"size":5}}`:                                          "",
		`{"instId":"X","action":"snapshot","ts":"1709629200000","asks":[["10","5","1"]],"bids":[["9.5","3","1"]]}`:                        "X",
		`{"type":"snapshot","data":[{"symbol":"X","bids":[{"price":9.5,"qty":3}],"asks":[{"qty":5,"price":10}],"timestamp":1709629200}]}`: "X",
		`{"timestamp":1709629200000,"datetime":null,"nonce":null,"symbol":"X","bids":[[9.5,3]],"asks":[[10,5]]}`:                          "X",
		`{"ts_recv":"1709629200000000000","hd":{"ts_event":"1709629200000000000","rtype":1,"publisher_id":1,"instrument_id":7},"flags":128,` +
			`"levels":[{"bid_px":"9500000000","ask_px":"10000000000","bid_sz":3,"ask_sz":5}],"symbol":"X"}`: "X",
		`{"ts_recv":"2024-03-05T09:00:00Z","hd":{"instrument_id":7},"action":"A","side":"B","price":"9.5","size":3,"order_id":"1","flags":0} / ` +
			`{"ts_recv":"2024-03-05T09:00:00Z","hd":{"instrument_id":7},"action":"A","side":"A","price":"10","size":5,"order_id":"2","flags":128}`: "7",
		`{"time":1709629200000,"side":"bid","price":9.5,"size":3} / {"time":1709629200000,"side":"ask","price":10,"size":5}`: "",
		"e,u,s,b,B,a,A,E / bookTicker,4,X,9.5,3,10,5,1709629200000":                                                          "X",
	} {
		if res := readText(rowsOf(text), Options{}).expect(t, want); res.symbols[0] != symbol {
			t.Errorf("the symbol is %q: %s", res.symbols[0], text)
		}
	}
	const good = `{"time":"09:30:00","bid":1,"ask":2,"bid_size":3,"ask_size":4}`
	readText(rowsOf(good+` / {"time":"09:30:01","bid":1,"as / `+good), Options{}).expectError(t, "line 2", "JSON is corrupt")
	readText(rowsOf(good+` / {"time":"09:30:01","bid":1,"as / `+good), Options{Lenient: true}).expectNote(t, "corrupt rows", 1, "line 2")
	readText(rowsOf(good+` / {"event":"heartbeat"}`), Options{}).expectNote(t, "not books", 1, "line 2")
	readText(rowsOf(`{"time":1709629200000,"price":1,"size":2,"side":"buy"}`), Options{}).expectError(t, "holds trades")
	readText("["+good+"]", Options{}).expectError(t, "JSON lines")
}

func TestSnapshotsAndChangesInJSON(t *testing.T) {
	market := simulate(3000)
	short, long := writeOKX(market[:1500]), writeOKX(market)
	readBytes("okx.jsonl", long, Options{}).expectMarket(t, market, 0)
	allocations := func(content []byte) float64 {
		return testing.AllocsPerRun(1, func() { count(t, "okx.jsonl", content) })
	}
	if more := allocations(long) - allocations(short); more > 200 {
		t.Errorf("1500 more lines take %v more allocations", more)
	}
}

func TestChangesNeverPassForWholeBooks(t *testing.T) {
	for _, text := range []string{
		`{"e":"depthUpdate","E":1709629200000,"s":"X","U":1,"u":2,"b":[["9","1"]],"a":[["10","2"],["11","1"]]}`,
		`{"instId":"X","action":"update","ts":"1709629200000","asks":[["10","5"]],"bids":[["9","3"]]}`,
		`{"data":{"timestamp":"1709629200","bids":[["9","1"]],"asks":[]},"channel":"diff_order_book_btcusd"}`,
		"time;bids;asks / 09:30:00;[[9,1],[8,0]];[[10,1]]",
	} {
		readText(rowsOf(text), Options{Format: "snapshots"}).expectError(t, "changes to a book")
	}
	lines := strings.SplitAfter(string(writeOKX(simulate(60))), "\n")
	res := readText(strings.Join(lines[48:52], "")+lines[53], Options{})
	res.expectNote(t, "before the first snapshot", 2, "line 1").expectNote(t, "gaps in the update numbers", 1, "line 5")
	// Binance's whole books of five levels are called updates too.
	readText(rowsOf(`{"e":"depthUpdate","E":1709629200000,"pu":1,"b":[[9,1],[8,1],[7,1],[6,1],[5,1]],"a":[[10,2],[11,1],[12,1],[13,1],[14,1]]}`),
		Options{Format: "snapshots", Levels: 1}).expect(t, "2024-03-05T09:00:00Z 1@9 | 2@10")
}

func TestListsAsPythonPrintsThem(t *testing.T) {
	for _, sides := range []string{
		"[(np.float64(9.5), np.int64(3)), (np.float64(9.0), np.int64(4))];[[Decimal('10'), Decimal('5')]]",
		"[{'price': 9.5, 'size': 3}, {'price': 9, 'size': 4}];[{'n': 2, 'sz': '5', 'px': '10'}]",
		"[array([9.5, 3. ]) array([9., 4.])];((10, 5),)",
		"[[9, 4], [9.5, 3]];[[10, 5]]",
	} {
		readText("time;bids;asks\n09:30:00;"+sides+"\n", Options{}).expect(t, "09:30:00 3@9.5 4@9 | 5@10")
	}
	readText("time;bids;asks\n09:30:00;[[110'315,1]];[[111'005,1]]\n", Options{}).expectError(t, `column "bids"`)
}

func TestQuotesWithoutSizes(t *testing.T) {
	want := []string{"09:30:00 1@9.5 | 1@10", "09:30:01 1@9 | 1@10"}
	for text, o := range map[string]Options{
		"Bid and ask by time / Time,Ask,Bid / 09:30:00,10,9.5 / 09:30:01,10,9":     {},
		"time,bid1,bid2,ask1,ask2 / 09:30:00,9.5,9,10,11 / 09:30:01,9,8,10,11":     {},
		"time,bid,ask,bid_size,ask_size / 09:30:00,9.5,10,, / 09:30:01,9,10,,":     {},
		"time,bid,ask,bid_size,ask_size / 09:30:00,9.5,10,0,0 / 09:30:01,9,10,0,0": {},
		"Zeit;Geld;Brief / 09:30:00;9,5;10 / 09:30:01;9;10":                        columnsOf("bid_price=Geld,ask_price=Brief"),
		"EUR/USD,09:30:00,9.5,10 / EUR/USD,09:30:01,9,10":                          columnsOf("symbol=1,time=2,bid_price=3,ask_price=4"),
		"0,1,2 / 09:30:00,9.5,10 / 09:30:01,9,10":                                  columnsOf("time=0,bid_price=1,ask_price=2"),
	} {
		readText(rowsOf(text), o).expect(t, want...).expectNote(t, "without sizes", 2, "line")
		o.Events = true
		if got := eventsOf(NewReader(strings.NewReader(rowsOf(text)), "test.csv", o)).must(t); !got.report.NoSizes {
			t.Errorf("%s: the report claims sizes", text)
		}
	}
	readText("09:30:00,9,10,3,4,0\n", columnsOf("time=1,bid_price=2,ask_price=3,bid_size=4,ask_size=5")).expect(t, "09:30:00 3@9 | 4@10")
	readText("09:30:00,9.5,10\n", Options{}).expectError(t, "positions from 1")
	readText("time,buyer,seller\n09:30:00,7,8\n", Options{}).expectError(t, "test.csv")

	late := readText("time,bid,ask,bid_size,ask_size\n"+strings.Repeat("09:30:00,9,10,0,0\n", sampleRows)+"09:30:01,9,10,3,4\n", Options{})
	if got := late.must(t).lines()[sampleRows]; got != "09:30:01 3@9 | 4@10" {
		t.Errorf("sizes that start late give %s", got)
	}
	readText(rowsOf("time,bid,ask,bid_size,ask_size / 09:30:00,9,10,3,-4 / 09:30:01,9,10,3,-5"), Options{}).
		expect(t, "09:30:00 3@9 | 4@10", "09:30:01 3@9 | 5@10").expectNote(t, "all negative", 1, "ask")
}

func TestRowsThatGiveOneSide(t *testing.T) {
	const start = "time,bid,bid_size,ask,ask_size / 09:30:00,9,1,10,2 / 09:30:01,8,3,, / "
	text := rowsOf(start + "09:30:02,,,11,4 / 15:00:00,7,1,,")
	readText(text, Options{}).expectNote(t, "--carry-sides", 2, "line 4")
	readText(text, Options{CarrySides: true}).expect(t, "09:30:00 1@9 | 2@10", "09:30:01 3@8 | 2@10", "09:30:02 3@8 | 4@11", "15:00:00 1@7 | -")
	readText(rowsOf(start+"09:30:02,8,4,,"), Options{}).expectNote(t, "--carry-sides", 0, "") // limit up
}

func TestHeadersOfSeveralRows(t *testing.T) {
	for _, header := range []string{
		",bid,bid,bid,bid,ask,ask,ask,ask / ,0,0,1,1,0,0,1,1 / ,price,size,price,size,price,size,price,size / time,,,,,,,,",
		"side,bid,bid,bid,bid,ask,ask,ask,ask / field,px,qty,px,qty,px,qty,px,qty / level,1,1,2,2,1,1,2,2 / time,,,,,,,,",
		"Time,Bid,,,,Ask,,, / ,L1,,L2,,L1,,L2, / ,Price,Size,Price,Size,Price,Size,Price,Size",
		"time,bid_price,bid_size,bid_price,bid_size,ask_price,ask_size,ask_price,ask_size / ,1,1,2,2,1,1,2,2",
		",1,1,2,2,1,1,2,2 / time,bid_price,bid_size,bid_price,bid_size,ask_price,ask_size,ask_price,ask_size",
		",bid,bid,bid,bid,ask,ask,ask,ask / ,,,,,,,, / ,1,1,2,2,1,1,2,2 /  / ,px,sz,px,sz,px,sz,px,sz /  / time,,,,,,,,",
		",X,X,X,X,X,X,X,X / time,bid1,bid_size1,bid2,bid_size2,ask1,ask_size1,ask2,ask_size2",
	} {
		const want = "09:30:00 3@9.5 4@9 | 5@10 6@11"
		text := rowsOf(header + " / 09:30:00,9.5,3,9,4,10,5,11,6")
		readText(text+text, Options{}).expect(t, want, want)
		readBytes("test.xlsx", workbookOf(sheetOf([]byte(text+text)), sheetStyles, sheetStrings), Options{}).expect(t, want, want)
	}
}

func TestLevelsWrittenWorstFirst(t *testing.T) {
	text := rowsOf("time,bp1,bq1,bp2,bq2,bp3,bq3,ap1,aq1,ap2,aq2,ap3,aq3 / 09:30:00,7,1,8,2,9,3,10,4,11,5,12,6 / 09:30:01,8,2,9,3,,,10,4,11,5,12,6")
	readText(text, Options{}).expect(t, "09:30:00 3@9 2@8 1@7 | 4@10 5@11 6@12", "09:30:01 3@9 2@8 - | 4@10 5@11 6@12").expectNote(t, "worst level first", 2, "bid")
	readText(text, Options{Levels: 1}).expect(t, "09:30:00 3@9 | 4@10", "09:30:01 3@9 | 4@10")
}

func TestPricesInThirtySeconds(t *testing.T) {
	quote := func(bid, ask string) string { return "09:30:00," + bid + "," + ask + ",1,1\n" }
	const header = "time,bid,ask,bid_size,ask_size\n"
	for quotes, want := range map[[2]string][2]float64{
		{"110'315", "111'000"}:       {110 + 31.5/32, 111},
		{"104'282", "104’287"}:       {104 + 28.25/32, 104 + 28.75/32},
		{"102'031", "102'038"}:       {102 + 3.125/32, 102 + 3.875/32},
		{"115'09", "115-10"}:         {115 + 9.0/32, 115 + 10.0/32},
		{"99-16+", "99-166"}:         {99 + 16.5/32, 99 + 16.75/32},
		{"109-07.25", "109^0750"}:    {109 + 7.25/32, 109 + 7.5/32},
		{"110-31 1/4", "110-31¾"}:    {110 + 31.25/32, 110 + 31.75/32},
		{"110 30/32", "110 31.5/32"}: {110 + 30.0/32, 110 + 31.5/32},
		// These are Swiss.
		{"18'250", "18'255"}:         {18250, 18255},
		{"110'315", "110'320"}:       {110315, 110320},
		{"110'104", "110'105"}:       {110104, 110105},
		{"110'100", "110'200"}:       {110100, 110200},
		{"110'315.50", "110'316.00"}: {110315.5, 110316},
	} {
		res := readText(header+quote(quotes[0], quotes[1]), Options{}).expect(t, fmt.Sprintf("09:30:00 1@%v | 1@%v", want[0], want[1]))
		if noted := res.noteOn("32nds").Count > 0; noted != (want[0] < 1000) {
			t.Errorf("%v has the notes %v", quotes, res.report.Notes)
		}
	}
	late := header + strings.Repeat(quote("110'305", "110'315"), sampleRows) + quote("110'315", "110'325")
	readText(late, Options{Lenient: true}).expectError(t, "line 1002", "not in 32nds")
}

func FuzzLong(f *testing.F) {
	fuzz(f, writeLong(simulate(4)), []byte(rowsOf("time,side,level,price,size / 09:30:00,bid,1,110'315,3 / 09:30:00,ask,1,111-00+,5 / 09:30:01,bid,2,9,4")))
}

func FuzzJSONLines(f *testing.F) {
	fuzz(f, writeOKX(simulate(3)), []byte(`{"ts_recv":"1709629200000000000","hd":{"s":"\u0041\/"},"levels":[{"bid_px":"9","ask_px":null,"bid_sz":3,"ask_sz":5}]}`))
}

func FuzzLayouts(f *testing.F) {
	fuzz(f, []byte(rowsOf(",bid,,ask, / ,price,size,price,size / time,,,, / 09:30:00,99-16+,-3,99 17/32,0 / 09:30:01,99'162,-3,,")),
		[]byte(rowsOf("time;bids;asks / 09:30:00;[{'price': np.float64(9), 'size': 3}];[(11, 1), (10, 2)]")), []byte(rowsOf("time,bid,ask / 09:30:00,1,2")))
}

func TestBinancesBestLevelsWithoutTheirStreamsNameAreWholeBooks(t *testing.T) {
	var text string
	for i, bid := range []int{20, 10} {
		levels := func(best, step int) (list string) {
			for k := range 5 {
				list += fmt.Sprintf(`,["%d","1"]`, best+k*step)
			}
			return list[1:]
		}
		text += fmt.Sprintf(`{"e":"depthUpdate","E":170000000000%d,"s":"X","U":%[1]d,"u":%[1]d,"pu":0,"b":[%s],"a":[%s]}`+"\n", i, levels(bid, -1), levels(30, 1))
	}
	if got := readText(text, Options{Levels: 1}).must(t).lines(); len(got) != 2 || !strings.HasSuffix(got[1], "1@10 | 1@30") {
		t.Errorf("the books are %q", got)
	}
}
