package feed

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"math"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

const fuzzedName = "fuzzed_20240314"

// The bits of a fuzzed input's mode, which chooses how it is read.
const (
	asEvents = 1 << iota
	leniently
	everySymbol
	oneLevel
)

// mostFuzzedRows ends a reading, since a few bytes of Parquet or zstd can honestly hold millions.
const mostFuzzedRows = 10_000

// keepsItsPromises reads any content at all, and checks what Reader documents.
func keepsItsPromises(t *testing.T, content []byte, mode byte) {
	o := Options{Events: mode&asEvents != 0, Lenient: mode&leniently != 0}
	o.AllSymbols = mode&everySymbol != 0
	if mode&oneLevel != 0 {
		o.Levels = 1
	}
	before := allocated()
	r, err := NewReader(bytes.NewReader(content), fuzzedName, o)
	if err == nil {
		if o.Events {
			err = checkEvents(t, r)
		} else {
			err = checkSnapshots(t, r)
		}
		check(r.Close())
	}
	checkError(t, err)
	if used := allocated() - before; used > 600<<20 {
		t.Fatalf("%d bytes took %d MiB", len(content), used>>20)
	}
}

func checkSnapshots(t *testing.T, r *Reader) error {
	latest := map[string]time.Time{}
	for n := 0; n < mostFuzzedRows && r.Next(); n++ {
		s := r.Snapshot()
		if last, ok := latest[r.Symbol()]; ok && s.Time.Before(last) {
			t.Fatalf("the time goes back from %v to %v", last, s.Time)
		}
		latest[r.Symbol()] = s.Time
		checkLevels(t, s.Bids, r.Depth())
		checkLevels(t, s.Asks, r.Depth())
	}
	return r.Err()
}

func checkEvents(t *testing.T, r *Reader) error {
	latest := map[string]time.Time{}
	n := 0
	for e, err := range r.Events() {
		if n++; err != nil || n > mostFuzzedRows {
			return err
		}
		isPriced := math.Abs(e.Price) <= math.MaxFloat64 || e.Action == book.Trade && math.IsNaN(e.Price)
		last, seen := latest[r.Symbol()]
		if seen && e.Time.Before(last) || !isPriced || !(e.Size >= 0 && e.Size <= math.MaxFloat64) || (e.Book != nil) != (e.Action == book.Quote) {
			t.Fatalf("the event %+v is unsound, or comes before %v", e, last)
		}
		if latest[r.Symbol()] = e.Time; e.Book != nil {
			checkLevels(t, e.Book.Bids, r.Depth())
			checkLevels(t, e.Book.Asks, r.Depth())
		}
	}
	return nil
}

func checkError(t *testing.T, err error) {
	if err != nil && (!strings.HasPrefix(err.Error(), fuzzedName) || len(err.Error()) > 16<<10) {
		t.Fatalf("the error does not name the file, or is too long: %.300s", err)
	}
}

func checkLevels(t *testing.T, levels []book.Level, depth int) {
	if len(levels) > sink.MaxDepth || depth > 0 && len(levels) > depth {
		t.Fatalf("%d levels, with a depth of %d", len(levels), depth)
	}
	for _, l := range levels {
		if l != (book.Level{}) && !(l.Size > 0 && l.Size <= math.MaxFloat64 && math.Abs(l.Price) <= math.MaxFloat64) {
			t.Fatalf("the level %v is neither empty nor sound", l)
		}
	}
}

func fuzz(f *testing.F, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed, byte(0))
		f.Add(seed, byte(asEvents))
		f.Add(seed[:len(seed)*9/10], byte(leniently|everySymbol))
		f.Add(seed[:len(seed)*9/10], byte(leniently|asEvents))
	}
	f.Fuzz(keepsItsPromises)
}

// fuzzPair fuzzes two files that are read together, from a zip.
func fuzzPair(f *testing.F, names [2]string, seeds ...[2]string) {
	for _, seed := range seeds {
		for _, mode := range []byte{0, asEvents, asEvents | leniently | everySymbol} {
			f.Add([]byte(seed[0]), []byte(seed[1]), mode)
		}
	}
	f.Fuzz(func(t *testing.T, first, second []byte, mode byte) {
		keepsItsPromises(t, storedZip(names[:], first, second), mode)
	})
}

// storedZip does not compress, which would take longer than the reading.
func storedZip(names []string, contents ...[]byte) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i, name := range names {
		member, err := w.CreateHeader(&zip.FileHeader{Name: name})
		check(err)
		_, err = member.Write(contents[i])
		check(err)
	}
	check(w.Close())
	return out.Bytes()
}

func FuzzUpdates(f *testing.F) {
	// Blocks start only after the rows from which the table's conventions are learnt.
	fuzz(f, []byte(datasets.RawExcerpt()), writeUpdates(simulate(2)), randomUpdates(sampleRows+20, true))
}

func FuzzSnapshots(f *testing.F) {
	fuzz(f, writeSnapshots(simulate(3)),
		[]byte("Title\r\nDate;Time;ms;Symbol;Exchange;Bid;Ask;Bid size;Ask size\r\n13/02/2024;93003;500;\"A\";X;1.234,5;1.235;3;NaN\r\n14/02/2024;93004;0;B;Y;;;;\r\n"),
		utf16Text("买一价\t卖一价\t买一量\t卖一量\t时间\n1\t2\t3\t4\t23:59:59\n1\t2\t3\t4\t0:00:01\n", true))
}

func FuzzBitstamp(f *testing.F) { fuzz(f, writeBitstamp(simulate(4))) }
func FuzzBybit(f *testing.F)    { fuzz(f, writeBybit(simulate(4))) }
func FuzzTardis(f *testing.F)   { fuzz(f, writeTardis(simulate(4))) }
func FuzzOrders(f *testing.F)   { fuzz(f, writeOrderEvents(simulate(12))) }

func FuzzDBN(f *testing.F) {
	records := mboRecords(simulate(3))
	trades := []mboRecord{{Length: 14, Instrument: 42, EventTime: uint64(marketOpen.UnixNano()), ID: 1e9, Price: 'T'<<32 | 5}}
	fuzz(f, writeDBN(1, 0, records), writeDBN(3, 0xffff, records), writeMBP10(simulate(2)),
		writeDBN(3, 0, slices.Concat(records, records)), writeDBN(3, 4, trades))
}

func FuzzDatabentoTable(f *testing.F) {
	records := mboRecords(simulate(2))
	fuzz(f, writeMBOTable(records, false), writeMBOTable(slices.Concat(records, records), true), []byte(venuesTrades),
		[]byte(quoteColumns+"2024-03-14T09:00:00Z,177,1,7,T,A,10,2,0,10,11,5,6,X\n2024-03-14T09:00:00Z,177,2,7,C,B,10,2,128,10,11,3,6,X\n"),
		[]byte("ts_recv,flags,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00\n1710426600000000000,4,99000000000,9223372036854775807,1,0\n"))
}

func FuzzContainers(f *testing.F) {
	text := writeUpdates(simulate(1))
	fuzz(f, gzipped(text), zstdFrames(text), zipOf(map[string][]byte{"a.csv": text}), fixture("excerpt.csv.bz2"), fixture("excerpt.csv.xz"),
		snapshotsAsParquet([]byte("time,bid,ask,bid_size,ask_size\n2024-03-14T09:00:00Z,1,2,3,4\n")))
}

func FuzzWorkbook(f *testing.F) {
	f.Add(sheetOf([]byte("time,bid,ask,bid_size,ask_size\n2024-03-14T09:00:00Z,1,2,3,4\n")), sheetStyles, sheetStrings, byte(0))
	f.Fuzz(func(t *testing.T, sheet []byte, styles, shared string, mode byte) {
		keepsItsPromises(t, workbookOf(sheet, styles, shared), mode)
	})
}

const lobsterMessages = "34200,1,1,50,100000,1\n34201,1,2,5,90000,-1\n34209,4,1,15,100000,1\n" +
	"34210,5,0,7,100500,-1\n34210,6,-1,7,100500,-1\n34211,3,2,5,90000,-1\n"

func FuzzLobster(f *testing.F) {
	messages, books := writeLobster(simulate(3))
	fuzzPair(f, [2]string{lobsterStem + "message_10.csv", lobsterStem + "orderbook_10.csv"},
		[2]string{string(messages), string(books)},
		[2]string{lobsterMessages, strings.Repeat("100100,5,100000,50\n", 6)},
		[2]string{"time,type,id,size,price,direction\n" + string(messages), ",a,b,c,d\n0,2,1,1,1\n1,3,1,2,1\n"})
}

func FuzzLobsterMessages(f *testing.F) {
	f.Add([]byte(lobsterMessages), byte(0))
	f.Add([]byte(lobsterMessages), byte(asEvents|leniently))
	f.Fuzz(func(t *testing.T, messages []byte, mode byte) {
		keepsItsPromises(t, storedZip([]string{lobsterStem + "message_1.csv"}, messages), mode)
	})
}

func FuzzShanghai(f *testing.F) {
	fuzzPair(f, [2]string{"a.csv", "b.csv"}, [2]string{shanghaiOrders, shanghaiTrades})
}

func FuzzBookWithTrades(f *testing.F) {
	// Trades are judged against the book only when there are enough of them.
	quotes, trades := "time,bid,ask,bid_size,ask_size\n", "time,price,size,side\n"
	for i := range 60 {
		quotes += fmt.Sprintf("9:%02d:00,%d,%d,%d,9\n", i, 7+i/9, 8+i/9, 9-i%9)
		trades += fmt.Sprintf("9:%02d:59,%d,1,s\n", i, 7+i/9)
	}
	fuzzPair(f, [2]string{"a.csv", "b.csv"},
		[2]string{quotes, trades}, [2]string{string(writeMBOTable(mboRecords(simulate(3)), true)), venuesTrades},
		[2]string{threeQuotes, "time,price,size,side\n09:00:02,100,2,buy\n"},
		[2]string{string(writeOrderEvents(simulate(6))), "timestamp,price,volume,direction,maker,taker\n1710426600000,100,1,buy,1,3\n"})
}

func FuzzTrades(f *testing.F) {
	fuzz(f, []byte(shanghaiTrades), []byte("7,100.5,2,201,1710426600000,True,True\n8,101,1,101,1710426601000,False,True\n"),
		[]byte("trade_id,time,price,size,type,cum_volume\n1,09:00:02,100,2,trade,2\n1,09:00:02,100,2,cancel,2\n2,09:00:03,99,-1,T,3\n"),
		[]byte("time,price,size,side\n09:00:02,100,2,buy\n09:00:03,99.5,1,\n"),
		[]byte("id,price,qty,time,is_buyer_maker\n7,100,2,1710426600000,true\n8,101,1,1710426601000,false\n"))
}

func FuzzReadTable(f *testing.F) {
	f.Add([]byte("time,symbol,signal,label\n2024-03-14T09:00:00Z,A,1.5,up\n2024-03-14T08:00:00Z,B,,\"a,b\"\n"), false)
	f.Add([]byte("Title\nDate;Time;x\n13/02/2024;93003;1.234,5\n14/02/2024;x;2\n"), true)
	f.Add([]byte(`{"ts":1710426600000,"data":{"x":1,"y":[2,3]}}`+"\n"), false)
	f.Add([]byte(`{"columns":["time","x"],`+"\n"+`"rows":[{"time":"09:00:00","x":1},{"time":null,"x":"a"}]}`), false)
	f.Add([]byte("rule,cost\ncross,1\n,\ntime,2\n"), false)
	f.Fuzz(func(t *testing.T, content []byte, lenient bool) {
		for _, read := range []func(io.Reader, string, Options) (Table, error){ReadTable, ReadAnyTable} {
			table, err := read(bytes.NewReader(content), fuzzedName, Options{Lenient: lenient})
			checkError(t, err)
			for _, c := range table.Columns {
				rows := len(table.Times)
				if table.Times == nil {
					rows = len(table.Columns[0].Text)
				}
				if len(c.Text) != rows || c.Numbers != nil && len(c.Numbers) != rows {
					t.Fatalf("the column %q has %d cells and %d numbers, for %d rows", c.Name, len(c.Text), len(c.Numbers), rows)
				}
			}
		}
	})
}
