package feed

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// second writes a time some seconds after 1970-01-01 + 1,700,000,000 s, which
// is 22:13:20.
func second(n int) string { return fmt.Sprintf("2023-11-14T22:13:%02dZ", 20+n) }

func TestOrderEvents(t *testing.T) {
	text := "id,timestamp,exchange.timestamp,price,volume,action,direction\n"
	for _, e := range []string{
		"0 a 10 1 created bid", "0 6.56e+07 12 0.1 changed ask", "0 c 12 0.2 created ask",
		"1 c 99 NA deleted ask", "1 d 13 1 deleted bid", "1 d 13 1 created bid", // d comes after its delete
		"2 e 12.5 3 created bid", "6 a 11 2 changed bid", "7 a 11 1 changed bid", // the ask at 12 is stale
	} {
		f := strings.Fields(e)
		text += fmt.Sprintf("%s,170000000%s000,0,%s\n", f[1], f[0], strings.Join(f[2:], ","))
	}
	readText(text, Options{}).expect(t, second(0)+" 1@10 | 0.30000000000000004@12", second(1)+" 1@10 | 0.1@12",
		second(2)+" 3@12.5 1@10 | 0.1@12", second(6)+" 3@12.5 2@11 | 0.1@12", second(7)+" 3@12.5 1@11 |").
		expectNote(t, "after their order was deleted", 1, "line 7, order d").expectNote(t, "not in the book", 2, "line 3").
		expectNote(t, "crossed for 5 s", 1, "ask of 0.1 at 12").expectNote(t, "warm-up", 1, "line 2")
	readText(strings.Replace(text, "6.56e+07", "2.00235E+15", 1), Options{}).expectError(t, `line 3, column "id"`)
}

func TestTardis(t *testing.T) {
	text := "exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\n"
	for _, e := range []string{
		"0 A false bid 9 1", "1 A true bid 10 1", "1 B true bid 1 1", "1 A true ask 11 2",
		"2 A false ask 11 0", "2 A false ask 12 3", "3 A false bid 12 5", "8 A false bid 9 1",
		"9 A false bid 8 1", "9 A true ask 20 1",
	} {
		f := strings.Fields(e)
		text += fmt.Sprintf("x,%s,1,170000000%s000000,%s\n", f[1], f[0], strings.Join(f[2:], ","))
	}
	readText(text, Options{Symbol: "A"}).expect(t, second(1)+" 1@10 | 2@11", second(2)+" 1@10 | 3@12",
		second(3)+" 5@12 1@10 | 3@12", second(8)+" 5@12 1@10 1@9 |", second(9)+" | 1@20").
		expectNote(t, "before the first snapshot", 1, "line 2").expectNote(t, "stale levels", 1, "ask of 3 at 12")
	if all := readText(text, Options{AllSymbols: true}).must(t); strings.Join(all.symbols, "") != "AAAAAB" {
		t.Errorf("the symbols are %v", all.symbols)
	}
}

func TestBybit(t *testing.T) {
	message := func(n int, kind string, u int, bids string) string {
		return fmt.Sprintf(`{"topic":"orderbook.50.A","data":{"u":%d,"b":%s,"a":[],"s":"A"},"type":%q,"ts":170000000%d000}`+"\n", u, bids, kind, n)
	}
	text := `{"success":true,"op":"subscribe"}` + "\n" + message(0, "delta", 6, `[["1","1"]]`) + message(1, "snapshot", 7, `[["2","1"],["3","1"]]`) +
		message(2, "delta", 9, `[["3","0"]]`) + message(3, "delta", 1, `[["5","1"]]`)
	readText(text, Options{}).expect(t, second(1)+" 1@3 1@2 |", second(2)+" 1@2 |", second(3)+" 1@5 |").
		expectNote(t, "gaps in the update numbers", 1, "u 9 after 7").expectNote(t, "before the first snapshot", 1, "line 2")
	// A corrupt message changes nothing, not even by its good first level.
	corrupt := text + message(4, "delta", 2, `[["6","1"],["x","1"]]`) + message(5, "delta", 3, "[]")
	readText(corrupt, Options{}).expectError(t, `line 6, field "b": "x" is not a price`)
	if got := readText(corrupt, Options{Lenient: true}).must(t).lines(); got[3] != second(5)+" 1@5 |" {
		t.Error(got)
	}
	readText(text[:len(text)-9], Options{}).expectError(t, "line 5", "cut off")
}

func TestMarketByOrder(t *testing.T) {
	at := func(n int) time.Time { return time.Unix(1_700_000_000+int64(n), 0) }
	records := []mboRecord{
		mbo(at(0), 1, 'A', 'B', 10, 5, 0), mbo(at(0), 2, 'A', 'A', 9, 1, 128),
		mbo(at(9), 1, 'T', 'A', 10, 2, 0), mbo(at(9), 1, 'C', 'B', 10, 2, 128|4), // still crossed, and not mended
		mbo(at(10), 2, 'M', 'A', 11, 0, 0), mbo(at(10), 7, 'M', 'A', 12, 4, 0), mbo(at(10), 8, 'A', 'A', 0, 1, 128),
		mbo(at(11), 0, 'A', 'B', 8, 6, 64|128), mbo(at(12), 0, 'A', 'A', 13, 1, 16), mbo(at(12), 0, 'A', 'A', 13, 2, 16|128),
		mbo(at(13), 0, 'R', 'N', 0, 0, 128), mbo(at(14), 9, 'A', 'B', -1.5, 1, 128), mbo(at(15), 10, 'A', 'B', 1, 1, 0),
	}
	records[6].Price = math.MaxInt64
	records[11].ReceiveTime, records[11].EventTime = math.MaxUint64, math.MaxUint64
	for name, content := range map[string][]byte{"dbn": writeDBN(3, 0, records), "csv": writeMBOTable(records, false)} {
		readBytes(name, content, Options{}).expect(t, second(0)+" 5@10 | 1@9", second(9)+" 3@10 | 1@9", second(10)+" 3@10 | 4@12",
			second(11)+" 6@8 | 4@12", second(12)+" 6@8 | 4@12 2@13", second(13)+" |", second(13)+" 1@-1.5 |").
			expectNote(t, "no snapshot or clear", 1, "").expectNote(t, "gap in the feed", 1, "").expectNote(t, "whole level", 3, "").
			expectNote(t, "no price or side", 1, "order 8").expectNote(t, "without a time", 1, "").expectNote(t, "ends in the middle", 1, "")
	}
	records[1].Action = 'X'
	readBytes("dbn", writeDBN(3, 0, records), Options{}).expectError(t, `record 2, column "action": "X"`)
}

func TestDBNWithSeveralInstrumentsAndTypes(t *testing.T) {
	other, venue, trade := mbo(marketOpen, 1, 'A', 'A', 50, 1, 128), mbo(marketOpen, 1, 'A', 'A', 60, 1, 128), mbo(marketOpen, 1, 'A', 'A', 70, 1, 128)
	other.Instrument, venue.Publisher, trade.Type = 43, 2, 0
	part := writeDBN(2, 0, []mboRecord{mbo(marketOpen, 1, 'A', 'B', 10, 5, 128), other, venue, trade})
	joined := slices.Concat(part, writeDBN(1, 0, []mboRecord{mbo(marketOpen, 1, 'C', 'B', 10, 1, 128)}))
	const at = "2024-03-14T14:30:00Z"
	readBytes("x", joined, Options{}).expectError(t, "43, XYZ@1, XYZ@2")
	readBytes("x", joined, Options{Symbol: "XYZ"}).expect(t, at+" 5@10 |", at+" 4@10 |").expectNote(t, "other types", 1, "record 4, trades")
	readBytes("x", joined, Options{Symbol: "42"}).expect(t, at+" 5@10 |", at+" 4@10 |")
	readBytes("x", joined, Options{Symbol: "43"}).expect(t, at+" | 1@50")
	readBytes("x", joined[:len(joined)-1], Options{Symbol: "43"}).expectError(t, "after record 4", "cut off")
	readBytes("x", append([]byte("DBN\x04"), part[4:]...), Options{}).expectError(t, "version 4")
}

func TestLobsterFiles(t *testing.T) {
	market := simulate(20)
	messages, books := writeLobster(market)
	stem := filepath.Join(t.TempDir(), lobsterStem)
	read := func(messages, books []byte, o Options) result {
		check(os.WriteFile(stem+"message_10.csv", messages, 0o600))
		check(os.WriteFile(stem+"orderbook_10.csv", books, 0o600))
		res := drain(Open(stem+"message_10.csv", o))
		if other := drain(Open(stem+"orderbook_10.csv", o)); !slices.Equal(res.lines(), other.lines()) || (res.err == nil) != (other.err == nil) {
			t.Errorf("the two names give different results: %v, %v", res.err, other.err)
		}
		return res
	}
	res := read(messages, books, Options{Symbol: "XYZ"})
	if res.expectMarket(t, market, 0); !strings.Contains(res.lines()[0], "T10:30:00") {
		t.Errorf("%s is not New York time", res.lines()[0])
	}
	var named, counted string
	for k := range 10 {
		named += fmt.Sprintf(",ask_price_%d,ask_size_%[1]d,bid_price_%[1]d,bid_size_%[1]d", k+1)
		counted += fmt.Sprintf(",%d,%d,%d,%d", 4*k, 4*k+1, 4*k+2, 4*k+3)
	}
	numbered := func(header string, text []byte) []byte {
		out := []byte(header + "\n")
		for i, line := range strings.Fields(string(text)) {
			out = fmt.Appendf(out, "%d,%s\r\n", i, line)
		}
		return out
	}
	const names = "Time,Type,Order ID,Size,Price,Direction"
	read(append([]byte(names+"\n"), messages...), append([]byte(named[1:]+"\n"), books...), Options{}).expectMarket(t, market, 0)
	read(numbered(",0,1,2,3,4,5", messages), numbered(counted, books), Options{}).expectMarket(t, market, 0)
	read(numbered(names, messages), numbered(named[1:], books), Options{}).expectMarket(t, market, 0)
	read(bytes.ReplaceAll(messages, []byte(",1,"), []byte(",1.0,")), books, Options{}).expectMarket(t, market, 0)
	read(gzipped(messages), bytes.ReplaceAll(books, []byte(","), []byte(";")), Options{}).expectMarket(t, market, 0)

	read(append(messages, "57000,7,0,0,-1,-1\n"...), books, Options{}).expectError(t, "line 21 of XYZ", "same number of rows")
	read(append(messages, "57000,7,0,0,-1,-1\n"...), append(books, bytes.SplitAfter(books, []byte("\n"))[0]...), Options{}).expectNote(t, "halt", 1, "line 21")
	read(messages, books, Options{Symbol: "ABC"}).expectError(t, "only XYZ")
	lines := bytes.SplitAfter(slices.Clone(messages), []byte("\n"))
	lines[5] = []byte("x\n")
	read(bytes.Join(lines, nil), books, Options{Lenient: true}).expectMarket(t, slices.Delete(market, 5, 6), 0)
	check(os.Remove(stem + "message_10.csv"))
	drain(Open(stem+"orderbook_10.csv", Options{})).expectError(t, "message_10.csv", "missing")
}

// Eurex reports trades off the market under a publisher of their own.
func TestTradesOffTheMarketAreNoSecondBook(t *testing.T) {
	off := mbo(marketOpen, 0, 'T', 'N', 10, 5, 128)
	off.Publisher = 103
	records := []mboRecord{off, mbo(marketOpen, 1, 'A', 'B', 10, 5, 128), off}
	const want = "2024-03-14T14:30:00Z 5@10 |"
	readBytes("x", writeDBN(3, 0, records), Options{}).expect(t, want)
	readBytes("x", writeMBOTable(records, true), Options{}).expect(t, want)
	readText("ts_recv,publisher_id,instrument_id,action,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00\n"+
		"2024-03-14T14:30:00Z,103,1,T,,,0,0\n2024-03-14T14:30:00Z,101,1,A,10,,5,0\n2024-03-14T14:30:00Z,103,1,T,,,0,0\n", Options{}).expect(t, want+" -")
}

// A fill only names the order. The cancel after it takes the size off, once.
func TestDatabentosFillsLeaveTheBookAlone(t *testing.T) {
	records := []mboRecord{
		mbo(marketOpen, 1, 'A', 'B', 10, 5, 128),
		mbo(marketOpen, 9, 'T', 'A', 10, 2, 128), mbo(marketOpen, 1, 'F', 'B', 10, 2, 128), mbo(marketOpen, 1, 'C', 'B', 10, 2, 128),
	}
	const before, after = "2024-03-14T14:30:00Z 5@10 |", "2024-03-14T14:30:00Z 3@10 |"
	readBytes("x", writeDBN(3, 0, records), Options{}).expect(t, before, before, before, after)
	readBytes("x", writeMBOTable(records, true), Options{}).expect(t, before, before, before, after)
}

func TestLobstersHiddenTradesAndAuctions(t *testing.T) {
	messages := testfiles.Case(t, "vendors/lobster-hidden-and-cross/TEST_2024-03-04_34200000_57600000_message_1.csv")
	for year, hidden := range map[int]book.Event{2024: {NoSide: true}, 2012: {Side: book.Ask}} {
		r, err := Open(messages, Options{Events: true, Date: time.Date(year, time.March, 5, 0, 0, 0, 0, time.UTC)})
		check(err)
		shares := 0.0
		for e, err := range r.Events() {
			if check(err); e.Action == book.Trade {
				shares += e.Size
			}
			if e.Hidden && (e.Size != 70 || e.NoSide != hidden.NoSide || !e.NoSide && e.Side != hidden.Side) {
				t.Errorf("in %d the hidden trade is %+v", year, e)
			}
		}
		if check(r.Close()); shares != 270 {
			t.Errorf("%v shares traded, want 270", shares)
		}
	}
}

// The second book was matched before the second trade, and sent after it.
func TestBybitsBooksMeetTheirTradesOnTheMatchingEnginesClock(t *testing.T) {
	const line = `{"topic":"orderbook.50.A","type":"snapshot","ts":1700000000%d,"data":{"s":"A","b":[["9","%d"]],"a":[["10","1"]],"u":%[2]d},"cts":1700000000%d}` + "\n"
	books := fmt.Sprintf(line, 110, 9, 100) + fmt.Sprintf(line, 210, 8, 200) + fmt.Sprintf(line, 310, 6, 205)
	const trades = "timestamp,symbol,side,size,price\n1700000000.200,A,Sell,1,9\n1700000000.205,A,Sell,2,9\n"
	want := []string{"9@9 | 1@10", "sell 1@9", "8@9 | 1@10", "sell 2@9", "6@9 | 1@10"}
	withTrades(t, books, trades, Options{}).expectEvents(t, book.WithTrades, want...)
	flowOf(t, Options{}, "a.data", books, "b.csv", trades).expectEvents(t, book.WithTrades, want...)
	if first := readText(books, Options{}).must(t).lines()[0]; !strings.Contains(first, "20.11Z") {
		t.Errorf("without trades the first book is %s, which is not at its ts", first)
	}
}

func TestOtherStreamsInARecordingAreCounted(t *testing.T) {
	update := binanceUpdate(0, 0, 10, "[9,1]")
	readText("2024-03-14T14:30:00.1234567Z "+update+`1710426600000 [{"e":"24hrTicker","b":"9"}]`+"\n", Options{}).
		expect(t, "2024-03-14T14:30:00Z 1@9 |").expectNote(t, "other than depth", 1, "line 2")
	readText(string(writeBybit(simulate(1)))+`{"topic":"tickers.XYZ","data":{"s":"XYZ","b":"9"}}`+"\n", Options{}).
		expectNote(t, "not books", 1, "line 2")
}

func TestAFaultInATradeOrAnOrderLeavesWholeBooksReadable(t *testing.T) {
	const bitstamp = `1430438404000 order_book {"bids": [["10", "5"]], "asks": [["11", "6"]]}` + "\n"
	for _, files := range [][]string{
		{"a.log", bitstamp + `1430438404645 trade {"price": "x"}` + "\n" + `1 trade {"price": 9, "amount": 1}` + "\n"},
		{"a.csv", quoteColumns + "2024-03-14T09:00:00Z,1,1,7,T,A,10,-2,0,10,11,5,6,X\n"},
		{lobsterStem + "message_1.csv", "34200,1,1,-5,100000,1\n", lobsterStem + "orderbook_1.csv", "110000,6,100000,5\n"},
	} {
		f := flowOf(t, Options{}, files...)
		if note := f.must(t).noteOn("corrupt trades or orders"); !note.DoubtsFills || !slices.Equal(f.events, []string{"5@10 | 6@11"}) {
			t.Errorf("%s gives %q, with the notes %v", files[0], f.events, f.report.Notes)
		}
	}
}

// A pipe cannot be read twice, so the first quote must already tell that trades will follow.
func TestTheDetailIsKnownBeforeTheFirstTrade(t *testing.T) {
	for text, want := range map[string]book.Detail{
		binanceUpdate(0, 0, 10, "[9,1]") + binanceTrade(9, 1, ""):                                                  book.WithTrades,
		string(writeBitstamp(simulate(2))) + `1710426700000 trade {"price": 9, "amount": 1}` + "\n":                book.WithTrades,
		"09:30:00;0;1;2;3;4\n09:30:01;0;1;2;3;5\n09:30:02;0;2;2;1;1\n":                                             book.WithTrades,
		"09:30:00;0;1;2;3;4\n09:30:01;0;0;0;0;0\n":                                                                 book.WithSnapshots,
		quoteColumns + "2024-03-14T09:00:00Z,1,1,7,A,B,10,5,128,10,11,5,6,X\n":                                     book.WithTrades,
		"ts_recv,side,price,size,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00\n2024-03-14T09:00:00Z,B,10,1,10,11,5,6\n": book.WithSnapshots,
		string(writeMBP10(simulate(1))):                                                                            book.WithTrades,
		string(writeDBN(3, 0, mboRecords(simulate(1)))):                                                            book.WithOrders,
	} {
		r, err := NewReader(strings.NewReader(text), "x", Options{Events: true})
		if check(err); r.Report().Detail != want {
			t.Errorf("%.80q opens as %v, want %v", text, r.Report().Detail, want)
		}
	}
}
