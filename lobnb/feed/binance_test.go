package feed

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// writeBinance gives each event ten update numbers. Its snapshots come two updates
// late, as fetched ones do, and those updates lack what only the snapshot has.
func writeBinance(market []event, futures bool) (text []byte) {
	for i, e := range market {
		millis, last, levels := e.time.UnixMilli(), 1010+10*i, e.levels
		if i%50 == 0 && i+2 < len(market) {
			levels = [2][]book.Level{}
		}
		numbers := fmt.Sprintf(`"E":%d,"U":%d,"u":%d`, millis, last-9, last)
		if futures {
			numbers = fmt.Sprintf(`"E":%d,"T":%d,"U":%d,"u":%d,"pu":%d`, millis+7, millis, last-3, last, last-10)
		}
		line := func(format string, args ...any) {
			text = fmt.Appendf(text, "%d %s\n", e.time.UnixNano()+9e6, fmt.Sprintf(format, args...))
		}
		line(`{"stream":"xyz@depth@100ms","data":{"e":"depthUpdate","s":"XYZ",%s,"b":%s,"a":%s}}`, numbers, jsonPairs(levels[0]), jsonPairs(levels[1]))
		line(`{"stream":"xyz@bookTicker","data":{"u":%d,"s":"XYZ","b":"1","B":"2","a":"3","A":"4"}}`, last)
		line(`{"stream":"xyz@trade","data":{"e":"trade","E":%d,"T":%[1]d,"s":"XYZ","t":%d,"p":"100","q":"%[2]d","m":%t}}`, millis, i+1, i%2 == 1)
		if i%50 == 2 {
			whole := market[i-2].book
			line(`{"lastUpdateId":%d,"bids":%s,"asks":%s}`, last-21, jsonPairs(whole.Bids), jsonPairs(whole.Asks))
		}
	}
	return text
}

const binanceStart = 1710426600000

// binanceUpdate is a future's update of the bids, some seconds after binanceStart.
func binanceUpdate(second, previous, last int, bids string) string {
	return fmt.Sprintf(`{"e":"depthUpdate","T":%d,"s":"XYZ","U":%d,"u":%[2]d,"pu":%d,"b":[%s],"a":[]}`+"\n", binanceStart+1000*second, last, previous, bids)
}

func binanceTrade(second, number int, rest string) string {
	return fmt.Sprintf(`{"e":"trade","T":%d,"s":"XYZ","t":%d,"p":"9","q":"%[2]d","m":true%s}`+"\n", binanceStart+1000*second, number, rest)
}

func binanceSnapshot(number int, bids string) string {
	return fmt.Sprintf(`{"lastUpdateId":%d,"bids":[%s],"asks":[]}`+"\n", number, bids)
}

func binanceFlow(lines ...string) flow {
	return eventsOf(NewReader(strings.NewReader(strings.Join(lines, "")), "stream", Options{Events: true}))
}

func TestBinanceWithoutTheLeadingTimeOrTheEnvelope(t *testing.T) {
	market := simulate(120)
	for _, futures := range []bool{false, true} {
		bare := regexp.MustCompile(`(?m)^\d+ `).ReplaceAll(writeBinance(market, futures), nil)
		raw := regexp.MustCompile(`\{"stream":"[^"]*","data":(.*)\}`).ReplaceAll(bare, []byte("$1"))
		for _, text := range [][]byte{bare, raw} {
			res := readBytes("stream", text, Options{})
			res.expectMarket(t, market, 0)
			if res.expectNote(t, "other than depth", 120, "line 2"); len(res.report.Notes) > 1 {
				t.Errorf("a whole stream has the notes %v", res.report.Notes)
			}
		}
	}
}

func TestBinancesGapsAreCounted(t *testing.T) {
	for _, futures := range []bool{false, true} {
		lines := bytes.SplitAfter(writeBinance(simulate(30), futures), []byte("\n"))
		lines[31] = nil                                 // the update that ends at 1110
		lines[61] = slices.Concat(lines[61], lines[61]) // that at 1210
		readBytes("stream", slices.Concat(lines...), Options{}).expectNote(t, "gaps", 1, "u 1120 after 1100").expectNote(t, "came twice", 1, "u 1210")
	}
	binanceFlow(binanceSnapshot(5, "[8,1]"), binanceUpdate(0, 10, 20, "")).expectNote(t, "gaps", 1, "snapshot at 5")
	// The numbers start again.
	binanceFlow(binanceUpdate(0, 10, 20, "[8,1]"), binanceUpdate(1, 1, 2, "[8,2]")).
		expectEvents(t, book.WithSnapshots, "1@8 |", "2@8 |").expectNote(t, "gaps", 1, "u 2 after 20")
}

func TestBinancesSnapshotsGoWhereTheirNumbersSay(t *testing.T) {
	first, second, third := binanceUpdate(0, 0, 10, "[9,1]"), binanceUpdate(1, 10, 20, "[9,2]"), binanceUpdate(2, 20, 30, "[7,3]")
	snapshot := binanceSnapshot(15, "[9,5],[7,1]")
	for at := range 4 {
		binanceFlow(slices.Insert([]string{first, second, third}, at, snapshot)...).
			expectEvents(t, book.WithSnapshots, "2@9 1@7 |", "2@9 3@7 |").expectNote(t, "before the first snapshot", 1, "u 10").expectNote(t, "warm-up", 0, "")
	}
	alone := []string{"1@9 |", "2@9 |", "2@9 3@7 |"}
	binanceFlow(first, second, third).expectEvents(t, book.WithSnapshots, alone...).expectNote(t, "warm-up", 1, "14:30:00")

	// A snapshot mends a gap, unless it comes after the book has moved on.
	afterGap := binanceUpdate(10, 40, 50, "[6,1]")
	binanceFlow(first, afterGap, binanceSnapshot(45, "[8,4]")).expectEvents(t, book.WithSnapshots, "1@9 |", "4@8 1@6 |").expectNote(t, "gaps", 1, "line 2")
	binanceFlow(first, second, third, afterGap, snapshot).
		expectEvents(t, book.WithSnapshots, append(alone, "2@9 3@7 1@6 |")...).expectNote(t, "too far from the updates", 1, "15")
	binanceFlow(binanceSnapshot(999, "[1,1]"), first, binanceUpdate(61, 10, 20, "[9,2]")).
		expectEvents(t, book.WithSnapshots, "2@9 |").expectNote(t, "too far from the updates", 1, "999")

	two := snapshot + first + second + strings.ReplaceAll(third, "XYZ", "ABC")
	readText(two, Options{}).expectError(t, "2 instruments", "--symbol")
	readText(two, Options{Symbol: "ABC"}).expect(t, "2024-03-14T14:30:02Z 3@7 |").expectNote(t, "name no instrument", 1, "15")
}

func TestBinancesTradesComeBeforeTheBookThatShowsThem(t *testing.T) {
	first, second := binanceUpdate(0, 0, 10, "[9,9]"), binanceUpdate(2, 10, 20, "[9,6]")
	binanceFlow(first, second, binanceTrade(1, 1, ""), binanceTrade(2, 2, `,"X":"MARKET"`), binanceTrade(2, 2, ""),
		binanceTrade(3, 3, `,"X":"INSURANCE_FUND"`), binanceTrade(3, 0, `,"X":"NA"`), binanceTrade(4, 4, `,"m":false`),
		binanceTrade(4, 5, `,"e":"aggTrade"`), binanceUpdate(3, 20, 30, "[9,5]")).
		expectEvents(t, book.WithTrades, "9@9 |", "sell 1@9", "sell 2@9", "6@9 |", "hidden 3@9", "5@9 |", "buy 4@9").
		expectNote(t, "not from the book", 1, "INSURANCE_FUND").expectNote(t, "size of 0", 1, "line 7").
		expectNote(t, "came twice", 1, "line 5").expectNote(t, "second stream", 1, "aggTrade")
	binanceFlow(first, `{"e":"aggTrade","s":"XYZ","a":5,"p":"9","q":"3","f":1,"l":2,"T":1710426601000,"m":false}`).
		expectEvents(t, book.WithTrades, "9@9 |", "buy 3@9")
	binanceFlow(first, second, binanceUpdate(9, 20, 30, ""), binanceTrade(1, 1, "")).expectNote(t, "too late", 1, "line 4")
}

func TestBinancesFilesMakeOneSeries(t *testing.T) {
	flowOf(t, Options{}, "xyz_1", binanceSnapshot(5, "[8,1]")+binanceUpdate(0, 0, 10, "[9,1]"), "xyz_2", binanceUpdate(1, 10, 20, "[9,2]")).
		expectEvents(t, book.WithSnapshots, "1@9 1@8 |", "2@9 1@8 |").expectNote(t, "gaps", 0, "").expectNote(t, "warm-up", 0, "")
}

func TestCorruptLinesOfBinance(t *testing.T) {
	first, second := binanceUpdate(0, 0, 10, "[9,1]"), binanceUpdate(1, 10, 20, "[9,2]")
	for line, want := range map[string]string{
		second[:len(second)-4]:                      "cut off",
		"12x " + second:                             "before the JSON",
		"rubbish":                                   "no JSON",
		strings.Replace(second, `"b"`, `"c"`, 1):    "lacks its list",
		strings.Replace(second, `"s"`, `"c"`, 1):    `field "s"`,
		strings.Replace(second, `"u"`, `"c"`, 1):    `field "u"`,
		strings.Replace(second, `"T":`, `"T":x`, 1): `field "T"`,
		binanceUpdate(1, -1, 20, ""):                `field "pu"`,
		binanceUpdate(1, 10, 20, "[9,-2]"):          "not a size",
		binanceTrade(1, 1, `,"p":"x"`):              `field "p"`,
		binanceTrade(1, 1, `,"q":"-1"`):             `field "q"`,
		binanceTrade(1, 1, `,"m":null`):             `field "m"`,
		`{"lastUpdateId":5,"bids":[]}`:              "lacks its list",
	} {
		readText(first+line, Options{}).expectError(t, "line 2", want, "--lenient")
		readText(first+line, Options{Lenient: true}).expect(t, "2024-03-14T14:30:00Z 1@9 |").expectNote(t, "skipped", 1, want)
	}
	readText(first+strings.Replace(second, `"pu"`, `"c"`, 1), Options{}).expectError(t, "line 2", "spot and the futures")
	readText(first+second+binanceUpdate(-600, 0, 5, ""), Options{}).expectError(t, "line 3", "goes back")
	readText(first+binanceTrade(600, 1, "")+binanceTrade(1, 2, ""), Options{}).expectError(t, "line 3", "goes back")
	readText(binanceTrade(0, 1, ""), Options{Format: "binance"}).expectError(t, "no depthUpdate")

	// These look like updates, but would never remove a level.
	top := `{"stream":"xyz@depth5@100ms","data":` + strings.TrimSpace(second) + "}\n"
	readText(first+top, Options{}).expect(t, "2024-03-14T14:30:00Z 1@9 |").expectNote(t, "only the best levels", 1, "depth5")
}

func TestBinanceKeepsTheLimitWhileItsClockStandsStill(t *testing.T) {
	t.Parallel()
	endless("", func(w io.Writer, i int) (int, error) {
		var bids []byte
		for k := range 100 {
			bids = fmt.Appendf(bids, ",[%d,1]", 100*i+k)
		}
		return io.WriteString(w, binanceUpdate(0, i, i+1, string(bids[1:])))
	}, Options{}).expectError(t, "more live levels than the limit")
}

// The exchange's stream of best quotes is the truth for the book rebuilt from its
// updates. The two share their numbers.
func TestBinancesBookAgreesWithItsOwnBestQuotes(t *testing.T) {
	t.Parallel()
	// The counts are grep's, less the updates before the snapshot.
	checkBinance(t, "data/binance/btcusdt_20240808.gz", 6547, 21313)
	checkBinance(t, "samples/binance/spot_btcusdt_20240808.gz", 3449, 9757)
}

func checkBinance(t *testing.T, path string, wantBooks, wantTrades int) {
	file, err := os.Open(testfiles.Shared(t, path))
	check(err)
	defer func() { check(file.Close()) }()
	unpacked, err := gzip.NewReader(file)
	check(err)
	type quote struct {
		number   uint64
		bid, ask book.Level
	}
	var quotes []quote
	var updates []uint64
	var whole, noSnapshot []byte
	lines := bufio.NewScanner(unpacked)
	for lines.Buffer(nil, 1<<20); lines.Scan(); {
		whole = append(append(whole, lines.Bytes()...), '\n')
		var m struct{ Data map[string]json.RawMessage }
		check(json.Unmarshal(lines.Bytes()[20:], &m))
		if m.Data != nil {
			noSnapshot = append(append(noSnapshot, lines.Bytes()...), '\n')
		}
		value := func(key string) float64 {
			v, err := strconv.ParseFloat(strings.Trim(string(m.Data[key]), `"`), 64)
			check(err)
			return v
		}
		switch {
		case string(m.Data["e"]) == `"depthUpdate"`:
			updates = append(updates, uint64(value("u")))
		case m.Data["B"] != nil: // a spot bookTicker does not name its kind
			quotes = append(quotes, quote{uint64(value("u")), book.Level{Price: value("b"), Size: value("B")}, book.Level{Price: value("a"), Size: value("A")}})
		}
	}
	check(lines.Err())
	for name, text := range map[string][]byte{"with": whole, "without": noSnapshot} {
		res := readBytes("stream", text, Options{}).expectNote(t, "gaps", 0, "")
		agreed, next := 0, 0
		for i, number := range updates[len(updates)-len(res.snapshots):] {
			for next < len(quotes) && quotes[next].number <= number {
				next++
			}
			if s := res.snapshots[i]; next > 0 && s.Level(book.Bid, 0) == quotes[next-1].bid && s.Level(book.Ask, 0) == quotes[next-1].ask {
				agreed++
			}
		}
		t.Logf("%s the snapshot, the best prices and sizes agree at %d of %d updates", name, agreed, len(res.snapshots))
		if name == "with" && agreed != wantBooks || 100*agreed < 99*wantBooks {
			t.Error("that is too few")
		}
	}

	// The times of events are held in order, so a trade after its book would show a later time.
	r, err := NewReader(bytes.NewReader(whole), "stream", Options{Events: true})
	check(err)
	var shown time.Time
	trades := 0
	for e, err := range r.Events() {
		if check(err); e.Action == book.Quote {
			shown = e.Time
		} else if trades++; !e.Time.After(shown) {
			t.Fatalf("a trade at %v follows the book of that time", e.Time)
		}
	}
	if trades != wantTrades {
		t.Errorf("%d trades, want %d", trades, wantTrades)
	}
}

func FuzzBinance(f *testing.F) {
	fuzz(f, writeBinance(simulate(4), true), writeBinance(simulate(4), false), []byte(binanceUpdate(0, 0, 1, "[9,1]")+binanceTrade(9, 1, `,"X":"ADL"`)))
}
