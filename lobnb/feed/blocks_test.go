package feed

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

// A way says how a table is read. None may change the result.
type way struct {
	cores, blockSize int // A size of 0 reads each row singly, as text.
	pipe             bool
}

var (
	rowByRow = way{cores: 1}
	ways     = []way{{1, scan.GridSize, false}, {2, 700, false}, {8, 5000, false}, {2, 5000, true}}
)

func (w way) read(name string, content []byte, o Options) result {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(w.cores))
	usual := table.Blocks
	defer func() { table.Blocks = usual }()
	if table.Blocks.Size = w.blockSize; w.blockSize == 0 {
		table.Blocks.After = math.MaxInt
	}
	var source io.Reader = bytes.NewReader(content)
	if w.pipe {
		source = iotest.HalfReader(source)
	}
	return drain(NewReader(source, name, o))
}

// expectSameEveryWay compares the snapshots, the notes and the error, with the lines that they name.
func expectSameEveryWay(t *testing.T, name string, content []byte, o Options, ways ...way) result {
	t.Helper()
	want := rowByRow.read(name, content, o)
	for _, w := range ways {
		got := w.read(name, content, o)
		if fmt.Sprint(got.err) != fmt.Sprint(want.err) || !reflect.DeepEqual(got.report, want.report) {
			t.Fatalf("%s, %+v:\n got %v, %v\nwant %v, %v", name, w, got.err, got.report, want.err, want.report)
		}
		same := func(a, b book.Snapshot) bool {
			return a.Time.Equal(b.Time) && a.Time.Hour() == b.Time.Hour() && a.TradingDay == b.TradingDay && slices.Equal(a.Bids, b.Bids) && slices.Equal(a.Asks, b.Asks)
		}
		if !slices.EqualFunc(got.snapshots, want.snapshots, same) || !slices.Equal(got.symbols, want.symbols) {
			t.Errorf("%s, %+v: the snapshots differ", name, w)
			got.err = nil
			got.expect(t, want.lines()...)
		}
	}
	return want
}

// spoil changes one row, in one of the ways in which real files are odd or broken.
func spoil(rng *rand.Rand, rows []string, separator string) {
	i := sampleRows + rng.IntN(len(rows)-sampleRows-1)
	cells := strings.Split(rows[i], separator)
	k := rng.IntN(len(cells))
	cell := cells[k]
	otherCells := []string{"", "0", "-0", "-" + cell, "+" + cell, "NaN", "null", "x", "1e400", "1e2", "1,5", "1.2.3", "9999999999", "123456789012345678901",
		" " + cell + " ", `"` + cell + `"`, `="` + cell + `"`, `"` + cell, `"` + cell + "\n" + `"`, `"` + separator + `"`, cell + "0", cell + "\x1a", "\ufeff" + cell, "\u00a0" + cell, "\x00"}
	otherRows := []string{"", " ", rows[0], rows[i-1], rows[i-40], rows[len(rows)-2], rows[i] + "\r", rows[i] + separator, rows[i] + separator + "7", rows[i][:len(rows[i])/2],
		"# " + rows[i], strings.Repeat(separator, len(cells)-1), rows[i] + strings.Repeat(" ", 6000)}
	if n := rng.IntN(len(otherCells) + len(otherRows)); n < len(otherRows) {
		rows[i] = otherRows[n]
	} else {
		cells[k] = otherCells[n-len(otherRows)]
		rows[i] = strings.Join(cells, separator)
	}
}

func TestBlocksAndCoresChangeNoResultOfAnOddOrBrokenTable(t *testing.T) {
	market := simulate(1300)
	tables := append(samplesOf(market), sample{name: "feed.csv", content: randomUpdates(2000, true)}, sample{name: "two.csv", content: twoStocks(2000, marketOpen, time.RFC3339Nano)})
	failed, noted := 0, 0
	for _, s := range tables {
		if !strings.HasSuffix(s.name, ".csv") {
			continue
		}
		separator := ","
		if bytes.ContainsRune(s.content, ';') {
			separator = ";"
		}
		for seed := range uint64(24) {
			rng := rand.New(rand.NewPCG(seed, uint64(len(s.content))))
			rows := strings.Split(string(s.content), "\n")
			rows = rows[:min(len(rows), 2000)]
			o := Options{Lenient: seed%3 > 0, AllSymbols: true, CarrySides: seed%8 == 7}
			for range 1 + seed%3*4 {
				spoil(rng, rows, separator)
			}
			res := expectSameEveryWay(t, s.name, []byte(strings.Join(rows, "\n")), o, ways[seed%4])
			if res.err != nil {
				failed++
			} else if res.noteOn("skipped").Count > 0 {
				noted++
			}
		}
	}
	if failed < 10 || noted < 10 {
		t.Errorf("only %d errors and %d notes of skipped rows were compared", failed, noted)
	}
}

func TestRowsThatShareATimeAreAllCountedAgainstTheBadOnes(t *testing.T) {
	var feed []byte
	for i := range 7000 {
		size := "1"
		if i >= 3000 {
			size = "x"
		}
		feed = fmt.Appendf(feed, "09:00:%02d.%03d;%d;%d;%d;1;%s\n", i/3000, i/3%1000, i%3, 99-i%3, 101+i%3, size)
	}
	expectSameEveryWay(t, "feed.csv", feed, Options{Lenient: true}, ways...).expectError(t, "line 3001", "4000 of the 7000 rows")
}

func TestBlocksAndCoresChangeNoResultOfAnyFormatOrContainer(t *testing.T) {
	market := simulate(1500)
	for _, s := range samplesOf(market) {
		if s.name == "snapshots.xlsx" {
			continue // A workbook has no blocks, and is slow.
		}
		expectSameEveryWay(t, s.name, s.content, Options{}, ways...).expectMarket(t, market, 0)
		packed := gzipped(s.content)
		expectSameEveryWay(t, s.name, packed, Options{}, ways[1]).expectMarket(t, market, 0)
		if cut := expectSameEveryWay(t, s.name, packed[:len(packed)*19/20], Options{}, ways[1:3]...); cut.err == nil && cut.noteOn("cut").Count == 0 {
			t.Errorf("%s: nothing is said about the cut", s.name)
		}
	}
}

// twoStocks returns quotes about four seconds apart, and now and then out of order.
func twoStocks(rows int, start time.Time, layout string) []byte {
	rng := rand.New(rand.NewPCG(3, 4))
	text := []byte("time,symbol,bid,ask,bid_size,ask_size\n")
	for i := range rows {
		start = start.Add(time.Duration(rng.IntN(9)) * 937 * time.Millisecond)
		at := start
		if rng.IntN(200) == 0 {
			at = at.Add(-4 * time.Second)
		}
		text = fmt.Appendf(text, "%s,%c,%d,101,%d,%d\n", at.Format(layout), "AB"[i/3%2], 99+rng.IntN(2), 1+rng.IntN(9), 1+rng.IntN(9))
	}
	return text
}

func TestBlocksKeepTheClockThroughMidnightAndTheChangesOfSummerTime(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	check(err)
	const rows = 3500 // The change comes after about 1,900.
	for _, change := range []string{"2024-03-31T01:00:00Z", "2024-10-27T01:00:00Z", "2024-06-01T22:00:00Z"} {
		at, err := time.Parse(time.RFC3339, change)
		check(err)
		start := at.Add(-2 * time.Hour).In(berlin)
		for _, layout := range []string{time.RFC3339Nano, "2006-01-02 15:04:05.000", "15:04:05:000", "20060102 150405", "01/02/2006 3:04:05 PM"} {
			for _, zone := range []*time.Location{nil, berlin} {
				o := Options{AllSymbols: true, Lenient: true, Location: zone, DateOrder: "mdy"}
				res := expectSameEveryWay(t, "quotes.csv", twoStocks(rows, start, layout), o, ways[2])
				if layout == time.RFC3339Nano && len(res.must(t).snapshots) != rows {
					t.Errorf("%s: %d snapshots", change, len(res.snapshots))
				}
			}
		}
	}
}

func TestTypedParquetColumnsAgreeWithTheirText(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	check(err)
	rng := rand.New(rand.NewPCG(5, 6))
	var out bytes.Buffer
	w := parquet.NewWriter(&out, []parquet.Column{{Name: "time", Kind: parquet.Time}, {Name: "bid"}, {Name: "ask"}, {Name: "bid_size"}, {Name: "ask_size"}})
	const rows = 70_000 // more than one row group
	now := time.Date(2024, 10, 26, 23, 0, 0, 0, berlin)
	for i := range rows {
		now = now.Add(time.Duration(rng.IntN(1000)) * time.Millisecond)
		odd := func() bool { return i > sampleRows && rng.IntN(3000) == 0 }
		row := []parquet.Cell{{Kind: parquet.Time, Time: now}}
		if odd() {
			row[0].Time = time.Time{}
		}
		for _, v := range []float64{100 - rng.Float64(), 101, float64(1 + rng.IntN(9)), float64(1 + rng.IntN(900))} {
			switch {
			case odd():
				v = math.NaN()
			case odd():
				v = []float64{0, -1, math.NaN(), math.Inf(1)}[rng.IntN(4)]
			}
			row = append(row, parquet.Cell{Number: v})
		}
		w.WriteRow(row)
	}
	check(w.Close())
	if res := expectSameEveryWay(t, "day.parquet", out.Bytes(), Options{Lenient: true}, ways[:3]...).must(t); len(res.snapshots) < rows*99/100 || res.noteOn("skipped").Count == 0 {
		t.Errorf("%d snapshots, with the notes %v", len(res.snapshots), res.report.Notes)
	}
	expectSameEveryWay(t, "day.parquet", out.Bytes(), Options{}, ways[:3]...).expectError(t, "row ")
}

func TestClosingEarlyLeavesNoWorkBehind(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for name, content := range map[string][]byte{
		"feed.csv.gz": gzipped(randomUpdates(200_000, false)),
		"quotes.qsh":  writeQScalpQuotes(4, simulate(30_000)),
	} {
		source := &watchedFile{Reader: bytes.NewReader(content)}
		r, err := NewReader(source, name, Options{})
		check(err)
		for range 10_000 {
			r.Next()
		}
		check(r.Close())
		source.closed = true // The race detector would see any later read.
		if source.Len() == 0 {
			t.Errorf("all of %s was read", name)
		}
	}
}

type watchedFile struct {
	*bytes.Reader
	closed bool
}

func (f *watchedFile) Read(p []byte) (int, error) {
	if f.closed {
		panic("a read after Close")
	}
	return f.Reader.Read(p)
}
