package feed

import (
	"bytes"
	"math"
	"runtime/metrics"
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

// keepsItsPromises reads any content at all, and checks what Reader documents.
func keepsItsPromises(t *testing.T, content []byte, lenient bool) {
	before := allocated()
	r, err := NewReader(bytes.NewReader(content), fuzzedName, Options{Lenient: lenient, AllSymbols: lenient})
	if err == nil {
		latest := map[string]time.Time{}
		// A few bytes of Parquet or zstd can honestly hold millions of rows.
		for n := 0; n < 10_000 && r.Next(); n++ {
			s := r.Snapshot()
			if last, ok := latest[r.Symbol()]; ok && s.Time.Before(last) {
				t.Fatalf("the time goes back from %v to %v", last, s.Time)
			}
			latest[r.Symbol()] = s.Time
			checkLevels(t, s.Bids, r.Depth())
			checkLevels(t, s.Asks, r.Depth())
		}
		err = r.Err()
		check(r.Close())
	}
	checkError(t, err)
	if r, err = NewReader(bytes.NewReader(content), fuzzedName, Options{Lenient: lenient, Events: true}); err == nil {
		err = checkEvents(t, r)
		check(r.Close())
	}
	checkError(t, err)
	if used := allocated() - before; used > 1200<<20 {
		t.Fatalf("%d bytes took %d MiB", len(content), used>>20)
	}
}

func checkEvents(t *testing.T, r *Reader) error {
	var last time.Time
	n := 0
	for e, err := range r.Events() {
		if n++; err != nil || n > 10_000 {
			return err
		}
		isPriced := math.Abs(e.Price) <= math.MaxFloat64 || e.Action == book.Trade && math.IsNaN(e.Price)
		if n > 1 && e.Time.Before(last) || !isPriced || !(e.Size >= 0 && e.Size <= math.MaxFloat64) || (e.Book != nil) != (e.Action == book.Quote) {
			t.Fatalf("the event %+v is unsound, or comes before %v", e, last)
		}
		last = e.Time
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
		f.Add(seed, false)
		f.Add(seed[:len(seed)*9/10], true)
	}
	f.Fuzz(keepsItsPromises)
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
	fuzz(f, writeDBN(1, 0, records), writeDBN(3, 0xffff, records), writeMBP10(simulate(2)))
}

func FuzzDatabentoTable(f *testing.F) {
	records := mboRecords(simulate(2))
	fuzz(f, writeMBOTable(records, false), writeMBOTable(records, true),
		[]byte("ts_recv,flags,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00\n1710426600000000000,4,99000000000,9223372036854775807,1,0\n"))
}

func FuzzContainers(f *testing.F) {
	text := writeUpdates(simulate(1))
	fuzz(f, gzipped(text), zstdFrames(text), zipOf(map[string][]byte{"a.csv": text}), fixture("excerpt.csv.bz2"), fixture("excerpt.csv.xz"),
		snapshotsAsParquet([]byte("time,bid,ask,bid_size,ask_size\n2024-03-14T09:00:00Z,1,2,3,4\n")))
}

func FuzzLobster(f *testing.F) {
	messages, books := writeLobster(simulate(3))
	f.Add(messages, books, false)
	f.Add(append([]byte("time,type,id,size,price,direction\n"), messages...), []byte(",a,b,c,d\n0,2,1,1,1\n1,3,1,2,1\n"), true)
	f.Fuzz(func(t *testing.T, messages, books []byte, lenient bool) {
		keepsItsPromises(t, lobsterZip(messages, books), lenient)
	})
}

func FuzzWorkbook(f *testing.F) {
	f.Add(sheetOf([]byte("time,bid,ask,bid_size,ask_size\n2024-03-14T09:00:00Z,1,2,3,4\n")), sheetStyles, sheetStrings, false)
	f.Fuzz(func(t *testing.T, sheet []byte, styles, shared string, lenient bool) {
		keepsItsPromises(t, workbookOf(sheet, styles, shared), lenient)
	})
}

func FuzzBookWithTrades(f *testing.F) {
	f.Add([]byte(shanghaiOrders), []byte(shanghaiTrades), false)
	f.Add([]byte(threeQuotes), []byte("time,price,size,side\n09:00:02,100,2,buy\n"), true)
	f.Add(writeOrderEvents(simulate(6)), []byte("timestamp,price,volume,direction,maker,taker\n1710426600000,100,1,buy,1,3\n"), false)
	f.Fuzz(func(t *testing.T, book, trades []byte, lenient bool) {
		keepsItsPromises(t, zipOf(map[string][]byte{"a.csv": book, "b.csv": trades}), lenient)
	})
}

func FuzzLobsterMessages(f *testing.F) {
	f.Add([]byte("34200,1,1,50,100000,1\n34201,1,2,5,90000,-1\n34209,4,1,15,100000,1\n34210,5,0,7,100500,-1\n"), false)
	f.Fuzz(func(t *testing.T, messages []byte, lenient bool) {
		keepsItsPromises(t, zipOf(map[string][]byte{lobsterStem + "message_1.csv": messages}), lenient)
	})
}
