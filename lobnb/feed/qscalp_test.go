package feed

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/unpack"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// qshWriter writes a file of QScalp's, whose prices are in steps of 0.05.
type qshWriter struct {
	version      byte
	out          []byte
	clock, ticks int64
}

const qshInstrument = "Plaza2:XYZ:TQBR::0.05"

func sinceYearOne(t time.Time) int64 { return t.UnixMilli() - time.Time{}.UnixMilli() }

func newQSH(version byte, instrument string, streams ...byte) *qshWriter {
	w := &qshWriter{version: version, clock: sinceYearOne(marketOpen)}
	w.out = append(append([]byte("QScalp History Data"), version), "\x04test\x00"...)
	w.out = append(binary.LittleEndian.AppendUint64(w.out, uint64(10_000*w.clock)), byte(len(streams)))
	for _, stream := range streams {
		w.out = append(append(w.out, stream, byte(len(instrument))), instrument...)
	}
	return w
}

func (w *qshWriter) time(t time.Time) *qshWriter {
	d := sinceYearOne(t) - w.clock
	switch {
	case w.version == 3 && 0 <= d && d < 0xffff:
		w.out = binary.LittleEndian.AppendUint16(w.out, uint16(d))
		return w
	case w.version == 3:
		w.out = binary.LittleEndian.AppendUint64(append(w.out, 0xff, 0xff), uint64(10_000*sinceYearOne(t)))
	case 0 <= d && d < 1<<28-1:
		w.out = binary.AppendUvarint(w.out, uint64(d))
	default:
		w.out = binary.AppendUvarint(w.out, 1<<28-1)
		w.integer(d)
	}
	w.clock += d
	return w
}

func (w *qshWriter) integer(v int64) *qshWriter {
	if w.version == 4 {
		for ; v < -64 || v > 63; v >>= 7 {
			w.out = append(w.out, byte(v)|0x80)
		}
		w.out = append(w.out, byte(v)&0x7f)
		return w
	}
	var sign byte
	if v < 0 {
		sign, v = 0x80, ^v
	}
	more := slices.IndexFunc([]int64{1 << 6, 1 << 13, 1 << 20, 1 << 27, 1 << 31}, func(limit int64) bool { return v < limit })
	w.out = append(w.out, sign|[]byte{0, 0x40, 0x60, 0x70, 0x78}[more]|byte(v>>(8*more)))
	w.out = append(w.out, binary.LittleEndian.AppendUint32(nil, uint32(v))[:more]...)
	return w
}

func (w *qshWriter) price(price float64) *qshWriter {
	ticks := int64(math.Round(20 * price))
	switch d := ticks - w.ticks; {
	case w.version == 4:
		w.integer(d)
	case -128 < d && d < 128:
		w.out = append(w.out, byte(d))
		return w
	default:
		w.out = binary.LittleEndian.AppendUint32(append(w.out, 0x80), uint32(ticks))
	}
	w.ticks = ticks
	return w
}

// quotes writes new totals by price, those of bids being negative.
func (w *qshWriter) quotes(t time.Time, totals map[float64]int64) *qshWriter {
	w.time(t).integer(int64(len(totals)))
	for _, price := range slices.Sorted(maps.Keys(totals)) {
		w.price(price).integer(totals[price])
	}
	return w
}

// trade writes every field that the version has. The aggressor is 1 for a buyer and 2 for a seller.
func (w *qshWriter) trade(t time.Time, aggressor byte, price float64, size int64) *qshWriter {
	if w.time(t); w.version == 3 {
		w.out = append(w.out, 0x1c|aggressor, 7, 0)
		return w.price(price).integer(size)
	}
	w.out = append(w.out, 0xfc|aggressor, 7, 1, 0x7f)
	return w.price(price).integer(size).integer(-500)
}

func writeQScalpQuotes(version byte, market []event) []byte {
	w := newQSH(version, qshInstrument, 0x10)
	held := map[float64]int64{}
	for _, e := range market {
		changed := map[float64]int64{}
		for side, levels := range e.levels {
			for _, l := range levels {
				if total := int64(l.Size * book.Side(side).Sign()); total != held[l.Price] {
					changed[l.Price], held[l.Price] = total, total
				}
			}
		}
		w.quotes(e.time, changed)
	}
	return w.out
}

func afterOpen(seconds int) time.Time { return marketOpen.Add(time.Duration(seconds) * time.Second) }

// qshPair has a size of each length, and a price that turns from an ask into a bid.
func qshPair(version byte) (quotes, trades []byte) {
	q := newQSH(version, qshInstrument, 0x10).quotes(afterOpen(-1), map[float64]int64{99.85: -2e9, 99.95: -5000, 100.15: 1e6, 120: 1e8})
	q.quotes(afterOpen(100), map[float64]int64{99.85: 0, 100.15: -64})
	w := newQSH(version, qshInstrument, 0x20).trade(afterOpen(1), 2, 99.95, 3).trade(afterOpen(100), 1, 100.15, 70).time(afterOpen(101))
	return q.out, append(w.out, 0) // which repeats the price and size, with no aggressor
}

func TestQScalpsTradesBesideTheirQuotesAndAlone(t *testing.T) {
	want := []string{"5000@99.95 2e+09@99.85 | 1e+06@100.15 1e+08@120", "sell 3@99.95", "buy 70@100.15", "64@100.15 5000@99.95 | 1e+08@120", "trade 70@100.15"}
	for _, version := range []byte{3, 4} {
		quotes, trades := qshPair(version)
		withTrades(t, string(quotes), string(trades), Options{}).expectEvents(t, book.WithTrades, want...)
		dir := folderOf(t, map[string][]byte{"q.qsh": quotes, "t.qsh": gzipped(trades), "log.qsh": newQSH(version, qshInstrument, 0x70).out})
		eventsOf(Open(dir, Options{Events: true})).expectEvents(t, book.WithTrades, want...).expectNote(t, "hold no order book", 1, "log.qsh")
		eventsOf(Open(filepath.Join(dir, "t.qsh"), Options{Events: true})).expectEvents(t, book.WithTrades, want[1], want[2], want[4])

		res := drain(Open(dir, Options{})).expect(t, "2024-03-14T17:29:59+03:00 "+want[0], "2024-03-14T17:31:40+03:00 "+want[3])
		if res.symbols[0] != "XYZ" {
			t.Errorf("the symbol is %q", res.symbols[0])
		}
		readBytes("t.qsh", trades, Options{}).expectError(t, "holds trades", "--trades")
		readBytes("q.qsh", quotes, Options{Symbol: "ABC"}).expectError(t, "only XYZ")
		withTrades(t, string(quotes), string(quotes), Options{}).expectError(t, "not a file of trades")
		withTrades(t, string(quotes), string(bytes.Replace(trades, []byte("XYZ"), []byte("ABC"), 1)), Options{}).expectError(t, "only ABC")
	}
}

func TestAFaultInTheTradesOfAZipNamesTheZip(t *testing.T) {
	quotes, trades := qshPair(4)
	zipped := zipOf(map[string][]byte{"q.qsh": quotes, "t.qsh": trades[:len(trades)-1]})
	eventsOf(NewReader(bytes.NewReader(zipped), "day.zip", Options{Events: true})).expectError(t, "day.zip: t.qsh, after record 2", "cut off")
}

func TestQScalpsOtherFilesAreRefusedByName(t *testing.T) {
	for want, w := range map[string]*qshWriter{
		"stream OrdLog":            newQSH(4, qshInstrument, 0x70),
		"stream type 0x11":         newQSH(4, qshInstrument, 0x11),
		"(Quotes, Deals, AuxInfo)": newQSH(4, qshInstrument, 0x10, 0x20, 0x60),
		"no stream":                newQSH(4, qshInstrument),
		"version 2":                newQSH(2, qshInstrument, 0x10),
		"a price step":             newQSH(3, "Plaza2:XYZ:::0", 0x10),
	} {
		readBytes("x.qsh", w.out, Options{}).expectError(t, want)
	}
}

func TestQScalpCutOffAtEveryByte(t *testing.T) {
	market := simulate(6)
	for _, version := range []byte{3, 4} {
		whole := writeQScalpQuotes(version, market)
		for records := range market {
			start, end := len(writeQScalpQuotes(version, market[:records])), len(writeQScalpQuotes(version, market[:records+1]))
			for n := start + 1; n < end; n++ {
				readBytes("x.qsh", whole[:n], Options{}).expectError(t, fmt.Sprint("after record ", records), "cut off", "--lenient")
				readBytes("x.qsh", whole[:n], Options{Lenient: true}).expectNote(t, "end of the file is lost", 1, "cut off").expectMarket(t, market[:records], 0)
			}
		}
		for n := len("QScalp History Data"); n < len(writeQScalpQuotes(version, nil)); n++ {
			readBytes("x.qsh", whole[:n], Options{}).expectError(t, "cut off in its header")
		}
	}
}

// strayRemovals removes more levels that were never in the book than a sound file does.
func strayRemovals() map[float64]int64 {
	totals := map[float64]int64{}
	for price := range 101 {
		totals[float64(200+price)] = 0
	}
	return totals
}

func TestQScalpsHarmlessOdditiesAreCounted(t *testing.T) {
	w := newQSH(4, qshInstrument, 0x10).quotes(afterOpen(0), map[float64]int64{99: -1})
	for i := range 31 {
		w.quotes(afterOpen(1+i), map[float64]int64{98: 0, 100: 2})
	}
	res := readBytes("x.qsh", w.out, Options{}).expectNote(t, "not in the book", 31, "record 2, at 98")
	if got := res.lines(); len(got) != 32 || !strings.HasSuffix(got[31], " 1@99 | 2@100") {
		t.Errorf("the books are %q", got)
	}
	w = newQSH(4, qshInstrument, 0x20).trade(afterOpen(0), 1, 99, 0).trade(afterOpen(1), 1, 99, 3)
	eventsOf(NewReader(bytes.NewReader(w.out), "x.qsh", Options{Events: true})).
		expectEvents(t, book.WithTrades, "buy 3@99").expectNote(t, "size of 0", 1, "record 1")
}

func TestCorruptRecordsOfQScalp(t *testing.T) {
	begun := func() *qshWriter {
		return newQSH(4, qshInstrument, 0x10).quotes(afterOpen(0), map[float64]int64{99: -1})
	}
	for want, content := range map[string][]byte{
		"not in the book":    begun().quotes(afterOpen(1), strayRemovals()).out,
		"a price is":         begun().quotes(afterOpen(1), map[float64]int64{1e12: 1}).out,
		"leaps to 2025":      begun().quotes(marketOpen.AddDate(1, 0, 0), nil).out,
		"changes -1 levels":  begun().time(afterOpen(1)).integer(-1).out,
		"the limit is 10000": begun().time(afterOpen(1)).integer(1e9).out,
		"more than 64 bits":  append(begun().out, bytes.Repeat([]byte{0x80}, 11)...),
	} {
		readBytes("x.qsh", content, Options{}).expectError(t, "after record 1", "corrupt", want)
		readBytes("x.qsh", content, Options{Lenient: true}).expect(t, "2024-03-14T17:30:00+03:00 1@99 |").expectNote(t, "is lost", 1, want)
	}
	for want, w := range map[string]*qshWriter{
		"the size -3":   newQSH(4, qshInstrument, 0x20).trade(afterOpen(0), 1, 99, -3),
		"unknown flags": newQSH(3, qshInstrument, 0x20).trade(afterOpen(0), 0x41, 99, 3),
	} {
		eventsOf(NewReader(bytes.NewReader(w.out), "x.qsh", Options{Events: true})).expectError(t, "after record 0", want)
	}
}

func TestAFaultOfQScalpIsAtTheSameRecordOnAnyNumberOfCores(t *testing.T) {
	const good = 9000 // several batches
	for want, spoil := range map[string]func(*qshWriter){
		"not in the book": func(w *qshWriter) { w.quotes(afterOpen(good), strayRemovals()) },
		"leaps to 2025":   func(w *qshWriter) { w.quotes(marketOpen.AddDate(1, 0, 0), nil) },
	} {
		w := newQSH(3, qshInstrument, 0x10)
		for i := range 2 * good {
			if i == good {
				spoil(w)
			}
			w.quotes(afterOpen(i), map[float64]int64{99: -1 - int64(i)})
		}
		expectSameEveryWay(t, "x.qsh", w.out, Options{}, ways...).expectError(t, "after record 9000", want)
		kept := expectSameEveryWay(t, "x.qsh", gzipped(w.out), Options{Lenient: true}, ways...).snapshots
		if len(kept) != good || kept[good-1].Bids[0].Size != good {
			t.Errorf("%s: %d snapshots are kept, want %d", want, len(kept), good)
		}
	}
}

func TestQScalpKeepsTheLimitOfLevels(t *testing.T) {
	t.Parallel()
	w := newQSH(4, qshInstrument, 0x10)
	endless(string(w.out), func(out io.Writer, i int) (int, error) {
		w.out = nil
		w.time(marketOpen).integer(1000)
		for k := range 1000 {
			w.price(float64(1000*i + k)).integer(-1)
		}
		return out.Write(w.out)
	}, Options{}).expectError(t, "more live levels than the limit")
}

func TestTradesOfQScalpAndBinanceDoNotAllocate(t *testing.T) {
	for name, write := range map[string]func(n int) []byte{
		"binance": func(n int) []byte { return writeBinance(simulate(n), true) },
		"qscalp": func(n int) []byte {
			w := newQSH(4, qshInstrument, 0x20)
			for i := range n {
				w.trade(afterOpen(i), 1, 100, 1)
			}
			return w.out
		},
	} {
		allocations := func(content []byte) float64 {
			return testing.AllocsPerRun(1, func() {
				r, err := NewReader(bytes.NewReader(content), name, Options{Events: true})
				check(err)
				for _, err := range r.Events() {
					check(err)
				}
			})
		}
		if more := allocations(write(2000)) - allocations(write(1000)); more > 100 {
			t.Errorf("%s: 1000 more trades take %v more allocations", name, more)
		}
	}
}

// The conversion has a row each time that the best ten levels change.
func TestTheRTSBookEqualsItsIndependentConversion(t *testing.T) {
	t.Parallel()
	r, err := Open(testfiles.Shared(t, "data/moex/Stock.RTS-12.13_FT.2013-12-10.qsh"), Options{})
	check(err)
	truth, err := Open(testfiles.Shared(t, "data/moex/rts_2013-12-10_book.csv.xz"), Options{})
	check(err)
	defer func() { check(r.Close()); check(truth.Close()) }()
	same := func(a, b book.Snapshot) bool {
		for k := range defaultDepth {
			if a.Level(book.Bid, k) != b.Level(book.Bid, k) || a.Level(book.Ask, k) != b.Level(book.Ask, k) {
				return false
			}
		}
		return true
	}
	compared := 0
	for r.Next() {
		got := r.Snapshot()
		if compared > 0 && same(got, truth.Snapshot()) {
			continue
		}
		if compared++; !truth.Next() || !same(got, truth.Snapshot()) || book.FormatTime(got.Time) != book.FormatTime(truth.Snapshot().Time) {
			t.Fatalf("change %d:\n got %s\nwant %s", compared, describe(got), describe(truth.Snapshot()))
		}
	}
	if check(r.Err()); compared != 196789 || truth.Next() {
		t.Errorf("%d changes, want 196789", compared)
	}
}

func TestTheRTSTradesEqualTheirIndependentConversion(t *testing.T) {
	t.Parallel()
	file, err := os.Open(testfiles.Shared(t, "data/moex/rts_2013-12-10_trades.csv.xz"))
	check(err)
	defer func() { check(file.Close()) }()
	text, err := unpack.Open(file)
	check(err)
	rows, err := csv.NewReader(text).ReadAll()
	check(err)
	r, err := Open(testfiles.Shared(t, "data/moex/Ticks.RTS-12.13_FT.2013-12-10.qsh"), Options{Events: true})
	check(err)
	defer func() { check(r.Close()) }()
	n := 1
	for e, err := range r.Events() {
		check(err)
		row := rows[n]
		got, want := e.Time.Format("2006-01-02T15:04:05.000Z07:00 ")+describeEvent(e), fmt.Sprintf("%s %s %s@%s", row[0], row[4], row[3], row[2])
		if got != want {
			t.Fatalf("trade %d is %s, want %s", n, got, want)
		}
		n++
	}
	if n != len(rows) {
		t.Errorf("%d trades, want %d", n-1, len(rows)-1)
	}
}

// No conversion of this day is at hand, so its two files are each other's check.
func TestGazpromsTradesFitItsBook(t *testing.T) {
	t.Parallel()
	stem := testfiles.Shared(t, "data/moex") + "/GAZP.2017-04-24."
	r, err := Open(stem+"Quotes.qsh", Options{Events: true, Trades: stem + "Deals.qsh"})
	check(err)
	defer func() { check(r.Close()) }()
	hours, err := book.ParseHours("10:00-18:39")
	check(err)
	var bid, ask float64
	var quotes, usable, trades, near, rightSide, wrongSide int
	for e, err := range r.Events() {
		switch check(err); {
		case !hours.Cover(e.Time, e.Time):
		case e.Action == book.Quote:
			if quotes++; e.Book.Usable() {
				usable++
				bid, ask = e.Book.Best(book.Bid), e.Book.Best(book.Ask)
			}
		default:
			if trades++; bid-0.1 <= e.Price && e.Price <= ask+0.1 {
				near++
			}
			switch {
			case bid < e.Price && e.Price < ask:
			case (e.Price >= ask) == (e.Side == book.Bid):
				rightSide++
			default:
				wrongSide++
			}
		}
	}
	t.Logf("%d of %d books are usable; of %d trades, %d are within ten ticks of the quotes, %d at the quote that they take and %d at the other",
		usable, quotes, trades, near, rightSide, wrongSide)
	if trades < 10_000 || 100*usable < 99*quotes || 100*near < 99*trades || rightSide < 10*wrongSide {
		t.Error("that is too few")
	}
}

func FuzzQScalp(f *testing.F) {
	quotes3, trades3 := qshPair(3)
	quotes4, trades4 := qshPair(4)
	fuzz(f, quotes3, trades3, quotes4, trades4, writeQScalpQuotes(4, simulate(5)), zipOf(map[string][]byte{"q.qsh": quotes4, "t.qsh": trades4}))
}
