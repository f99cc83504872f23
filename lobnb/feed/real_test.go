package feed

import (
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/testfiles"
)

func readShared(t testing.TB, name string, o Options) result {
	t.Helper()
	return drain(Open(testfiles.Shared(t, "data/"+name), o))
}

// The counts are those of wc and grep on the unpacked files.
func TestEveryRealFileOpens(t *testing.T) {
	for _, c := range []struct {
		name, symbol, format, date string
		snapshots, depth           int
	}{
		{"bitstamp/2015-05-01.log.bz2", "", "bitstamp", "2015-05-01", 29992, 20},
		{"china/sse_600519_20230201.csv.gz", "", "snapshots", "2023-02-01", 5109, 10},
		{"china/szse_000333_20230202.csv.gz", "000333", "snapshots", "2023-02-02", 5013, 10},
		{"china/tick.zip", "300918.SZ", "snapshots", "2022-06-01", 2811, 10},
		{"tardis/binance-futures_book_snapshot_25_BTCUSDT.csv", "", "snapshots", "2020-09-01", 10, 25},
	} {
		t.Run(c.name, func(t *testing.T) {
			res := readShared(t, c.name, Options{Symbol: c.symbol}).must(t)
			if res.report.Format != c.format || len(res.snapshots) != c.snapshots {
				t.Fatalf("%d snapshots as %s, want %d as %s", len(res.snapshots), res.report.Format, c.snapshots, c.format)
			}
			last := res.snapshots[len(res.snapshots)-1]
			if first := book.FormatTime(res.snapshots[0].Time); !strings.HasPrefix(first, c.date) || len(last.Bids) != c.depth {
				t.Errorf("starts at %s with %d levels, want %s and %d", first, len(last.Bids), c.date, c.depth)
			}
			t.Log(res.report)
		})
	}
}
