package main

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// mirror makes a local server the source of the catalogue, with an empty cache.
func mirror(t *testing.T, handler http.HandlerFunc) *httptest.Server {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	t.Setenv("LOBNB_MIRROR", server.URL)
	home := t.TempDir()
	for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(name, home)
	}
	return server
}

func (o outcome) expect(t *testing.T, status int, stdout, stderr string) {
	t.Helper()
	if o.status != status || !strings.Contains(o.stdout, stdout) || !strings.Contains(o.stderr, stderr) {
		t.Errorf("want status %d with %q and %q; got %d with\n%.600s\n%s", status, stdout, stderr, o.status, o.stdout, o.stderr)
	}
}

// The shared files are the published ones, so this checks each size and checksum.
func TestEveryDayOfTheCatalogueIsFetchedOnceAndOpens(t *testing.T) {
	published := map[string][]byte{}
	files := datasets.Days()
	for _, day := range files {
		if day.Trades != nil {
			files = append(files, *day.Trades)
		}
	}
	for _, day := range files {
		var content []byte
		if strings.HasSuffix(day.URL, ".zip") {
			content = lobnb.Must(os.ReadFile(testfiles.Shared(t, "data/shanghai-orders/"+filepath.Base(day.URL))))
		} else if strings.HasSuffix(day.URL, ".qsh") {
			content = lobnb.Must(os.ReadFile(testfiles.Shared(t, "data/moex/"+filepath.Base(day.URL))))
		} else if strings.HasSuffix(day.URL, ".bz2") {
			content = lobnb.Must(os.ReadFile(testfiles.Shared(t, "data/bitstamp/2015-05-01.log.bz2")))
		} else {
			packed := lobnb.Must(os.ReadFile(testfiles.Shared(t, "data/china/"+strings.ReplaceAll(day.Name, "-", "_")+".csv.gz")))
			content = lobnb.Must(io.ReadAll(lobnb.Must(gzip.NewReader(bytes.NewReader(packed)))))
		}
		if published[strings.TrimPrefix(day.URL, "https://raw.githubusercontent.com")] = content; int64(len(content)) != day.Size {
			t.Errorf("%s has %d bytes, not %d", day.Name, len(content), day.Size)
		}
	}
	var requests atomic.Int32
	mirror(t, func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		_, _ = w.Write(published[r.URL.Path])
	})
	invoke("snapshots", "sse_600519_20230202", "--levels", "1").expect(t, 0, "\n2023-02-02T08:45:", "100%")
	for _, day := range datasets.Days() {
		invoke("fetch", day.Name).expect(t, 0, filepath.Join("lobnb", "data"), day.Hours)
	}
	invoke("watch", "szse-000333-20230201").expect(t, 0, "r_bid", "--hours 09:30-11:30,13:00-14:57")
	invoke("fills", "sse-600761-20230711-orders").expect(t, 0, "\n2023-07-11T09:30:30+08:00,bid,0,", "includes auctions")
	invoke("trades", "sse-600519-20230201-orders").expect(t, 0, "\n2023-02-01T09:30:", "")
	invoke("check", "rts-20131210").expect(t, 0, "levels and trades", "")
	invoke("check", "szse-000333-20230201").expect(t, 0, "first,2023-02-01T08:15:48+08:00", "")
	invoke("fit", "szse-000333-20230201").expect(t, 0, "r_bid", "--hours 09:30-11:30,13:00-14:57")
	if int(requests.Load()) != len(published) {
		t.Errorf("%d requests for %d days", requests.Load(), len(published))
	}
}

func TestTheCatalogueOffline(t *testing.T) {
	mirror(t, http.NotFound).Close()
	invoke("fetch").expect(t, 0, "\nbitstamp-20150501,,", "")
	invoke("fetch", "ftse").expect(t, 2, "", "sse-600519-20230201")
	invoke("fit", "bitstamp-20150501").expect(t, 1, "", "on another machine and save it as")
	if _, err := lobnb.Open("bitstamp-20150501"); err == nil || !strings.Contains(err.Error(), "lobnb fetch bitstamp-20150501") {
		t.Errorf("Open gives %v", err)
	}
}

func TestCheckReportsWhatOtherCommandsRefuse(t *testing.T) {
	path := fileOf(t, "short.csv", datasets.RawExcerpt()+"13:59:33:000;0;x;1;1;1\n")
	invoke("check", path).expect(t, 1, "", "line 33")
	for _, row := range []string{"format,updates\n", "snapshots,9\n", "levels,5\n", "tick,0.5\n", "corrupt rows skipped: 1 (first: line 33", "warning,\"too few samples"} {
		invoke("check", path, "--lenient").expect(t, 0, row, "")
	}
	invoke("samples", path, "--lenient").expect(t, 0, "time,", "warning: too few samples")
	refused := invoke("fit", path, "--lenient")
	if refused.expect(t, 1, "", "lobnb check"); strings.Count(refused.stderr, "too few samples") != 1 {
		t.Errorf("it does not say so once: %s", refused.stderr)
	}
}

func TestTablesAreSavedAsParquet(t *testing.T) {
	input, out := thinFeed(t), filepath.Join(t.TempDir(), "out.parquet")
	for _, command := range []string{"check", "samples", "fit", "smile", "snapshots"} {
		_ = os.Remove(out)
		invoke(command, input, "--out", out).expect(t, 0, "", "")
		if content, _ := os.ReadFile(out); !bytes.HasPrefix(content, []byte("PAR1")) {
			t.Errorf("%s wrote %.20q", command, content)
		}
	}
	volume := regexp.MustCompile(`,[^,]*\n`) // Saved snapshots have no trades.
	if volume.ReplaceAllString(invoke("fit", out).stdout, "\n") != volume.ReplaceAllString(invoke("fit", input).stdout, "\n") {
		t.Error("the saved snapshots fit differently")
	}
	invoke("simulate", "--out", out).expect(t, 2, "", "Parquet")
}
