package feed

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

func readShared(t testing.TB, name string, o Options) result {
	t.Helper()
	return drain(Open(testfiles.Shared(t, "data/"+name), o))
}

// realFile says what the files that match a pattern hold. The count is of their
// snapshots or, if the depth is onlyTrades, of their trades.
type realFile struct {
	pattern, symbol, format, date string
	count, depth                  int
}

const onlyTrades = -1

// The counts are those of wc, grep and uniq on the unpacked text, of the
// databento package on DBN, and of a separate decoder in Python on QScalp's files.
var realFiles = []realFile{
	{"binance/*", "", "binance", "2024-08-08", 6547, 10}, // four more updates come before its snapshot
	{"bitstamp/*.log.bz2", "", "bitstamp", "2015-05-01", 29992, 20},
	{"bitstamp/orders.csv.xz", "", "orders", "2015-05-01", 50291, 10},
	{"bybit/*", "", "bybit", "2024-12-01", 50, 10},
	{"china/sse_*01.csv.gz", "", "snapshots", "2023-02-01", 5109, 10},
	{"china/sse_*02.csv.gz", "", "snapshots", "2023-02-02", 5127, 10},
	{"china/szse_*01.csv.gz", "", "snapshots", "2023-02-01", 5011, 10},
	{"china/szse_*02.csv.gz", "", "snapshots", "2023-02-02", 5013, 10},
	{"china/tick.zip", "300918.SZ", "snapshots", "2022-06-01", 2811, 10},
	{"databento/*.mbo.v*", "", "databento", "2020-12-28", 2, 0},
	{"databento/*.mbp-10.v*", "", "databento", "2020-12-28", 2, 10},
	{"databento/dbeq*", "RIOT", "databento", "2024-07-03", 27235, 10},
	{"databento/esh4*", "", "databento", "2023-12-25", 47022, 10},
	{"lobster/*", "", "lobster", "2012-06-21", 1000, 50},
	{"moex/GAZP*Deals.qsh", "", "qscalp-trades", "2017-04-24", 78870, onlyTrades},
	{"moex/GAZP*Quotes.qsh", "", "qscalp", "2017-04-24", 101562, 0},
	{"moex/Stock.RTS*", "", "qscalp", "2013-12-10", 224661, 10},
	{"moex/Ticks.RTS*", "", "qscalp-trades", "2013-12-10", 221022, onlyTrades},
	{"moex/rts_*_book.csv.xz", "", "snapshots", "2013-12-10", 196789, 10},
	{"moex/rts_*_trades.csv.xz", "", "trades", "2013-12-10", 221022, onlyTrades},
	{"shanghai-orders/20230201.zip", "", "snapshots", "2023-02-01", 5109, 10},
	{"shanghai-orders/SHorders.zip", "601825.SH", "shanghai", "2023-07-11", 7750, 10},
	{"shanghai-orders/SHtrans.zip", "601825.SH", "trades", "2023-07-11", 5370, onlyTrades},
	{"tardis/*snapshot_25*", "", "snapshots", "2020-09-01", 10, 25},
	{"tardis/*snapshot_5*", "", "snapshots", "2020-09-01", 10, 5},
	{"tardis/deltas*", "", "tardis", "2022-01-01", 7, 2},
	{"tardis/deribit*", "", "tardis", "2020-04-01", 1, 10},
	{"tsinghua/sym0.*", "", "snapshots", "2000-01-03", 291854, 5},
	{"tsinghua/sym5.*", "", "snapshots", "2000-01-05", 265867, 5},
	{"tsinghua/sym6.*", "", "snapshots", "2000-01-11", 291854, 5},
	{"tsinghua/sym[1-48].*", "", "snapshots", "2000-01-03", 311844, 5},
	{"tsinghua/sym[79].*", "", "snapshots", "2000-01-03", 315842, 5},
}

// These files of orders cannot be read without their trades.
var tradesOf = map[string]string{"shanghai-orders/SHorders.zip": "shanghai-orders/SHtrans.zip"}

func TestEveryRealFileOpens(t *testing.T) {
	root := testfiles.Shared(t, "data")
	used := map[string]bool{}
	check(fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || name == "README.md" {
			return err
		}
		i := slices.IndexFunc(realFiles, func(c realFile) bool {
			matches, _ := path.Match(c.pattern, name)
			return matches
		})
		if i < 0 {
			t.Errorf("%s is not listed in realFiles", name)
			return nil
		}
		c := realFiles[i]
		used[c.pattern] = true
		o := Options{Symbol: c.symbol, Events: c.depth == onlyTrades}
		if trades, ok := tradesOf[name]; ok {
			o.Trades = filepath.Join(root, trades)
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got, err := c.read(filepath.Join(root, name), o)
			if err != nil || got != c {
				t.Errorf("got %+v and the error %v, want %+v", got, err, c)
			}
		})
		return nil
	}))
	for _, c := range realFiles {
		if !used[c.pattern] {
			t.Errorf("no file matches %s", c.pattern)
		}
	}
}

// read describes a file without keeping its snapshots, of which there may be many.
func (c realFile) read(name string, o Options) (realFile, error) {
	got := realFile{pattern: c.pattern, symbol: c.symbol}
	r, err := Open(name, o)
	if err != nil {
		return got, err
	}
	defer func() { check(r.Close()) }()
	count := func(t time.Time, depth int) {
		if got.count == 0 {
			got.date = t.Format(time.DateOnly)
		}
		got.count++
		got.depth = depth
	}
	if o.Events {
		for e, err := range r.Events() {
			if err == nil && e.Action == book.Trade {
				count(e.Time, onlyTrades)
			}
		}
	}
	for r.Next() {
		count(r.Snapshot().Time, len(r.Snapshot().Asks))
	}
	got.format = r.Report().Format
	return got, r.Err()
}

// The exchange's own snapshots are the truth for the book rebuilt from its orders.
func TestOrderEventsAgreeWithTheBitstampLog(t *testing.T) {
	t.Parallel()
	rebuilt := readShared(t, "bitstamp/orders.csv.xz", Options{Levels: 1}).must(t).snapshots
	log, err := Open(testfiles.Shared(t, "data/bitstamp/2015-05-01.log.bz2"), Options{})
	check(err)
	defer func() { check(log.Close()) }()
	compared, agreed := 0, 0
	for log.Next() && !log.Snapshot().Time.After(rebuilt[len(rebuilt)-1].Time) {
		truth := log.Snapshot()
		if truth.Time.Sub(rebuilt[0].Time) < 15*time.Minute {
			continue
		}
		after, _ := slices.BinarySearchFunc(rebuilt, truth.Time.Add(1), func(s book.Snapshot, t time.Time) int { return s.Time.Compare(t) })
		if compared++; rebuilt[after-1].Best(book.Bid) == truth.Best(book.Bid) && rebuilt[after-1].Best(book.Ask) == truth.Best(book.Ask) {
			agreed++
		}
	}
	t.Logf("the best bid and ask agree at %d of %d snapshots", agreed, compared)
	if compared < 4000 || 100*agreed < 99*compared {
		t.Error("that is below 99%")
	}
}

func TestTheExchangesAuctionIsLeftCrossed(t *testing.T) {
	open := time.Date(2023, time.December, 25, 23, 0, 0, 0, time.UTC) // 17:00 in Chicago
	res := readShared(t, "databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst", Options{}).must(t)
	var crossed []time.Time
	for _, s := range res.snapshots {
		if !s.Usable() {
			crossed = append(crossed, s.Time)
		}
	}
	if len(crossed) < 2 || open.Sub(crossed[0]) < 15*time.Minute || open.Sub(crossed[len(crossed)-1]).Abs() > time.Minute {
		t.Errorf("the book is crossed at %d snapshots, want all those of the auction and none after it", len(crossed))
	}
	if len(res.report.Notes) > 0 {
		t.Errorf("a whole feed has the notes %v", res.report.Notes)
	}
}
