package download

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// No test can reach the exchange: its address is gone before the first one runs.
func init() { eurexAPI = "unset:" }

const (
	juneRow      = `{"instrumentIdentificationCode":"DE0008469594","contractDate":"2026-06-19","contractType":"S"}` + "\n"
	septemberRow = `{"instrumentIdentificationCode": "DE0008469594", "contractDate": "2026-09-18", "contractType": "S"}` + "\n"
	spreadRow    = `{"instrumentIdentificationCode":"DE0008469594","contractDate":"2026-06-19","contractType":"C"}` + "\n"
	bundRow      = `{"instrumentIdentificationCode":"DE0009652644","contractDate":"2026-06-08","contractType":"S"}` + "\n"
	allRows      = bundRow + juneRow + spreadRow + septemberRow
)

func bookOf(minute string) string   { return "DEUR-pretradeOthers-2026-05-" + minute + ".json.gz" }
func tradesOf(minute string) string { return "DEUR-posttrade-2026-05-" + minute + ".json.gz" }

func packed(text string) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.Bytes()
}

// exchange lists files on one local server, and redirects to them on another, at an address that serves once.
type exchange struct {
	sync.Mutex
	files    map[string][]byte // one that is nil is listed, but has expired
	failures map[string][]int  // the statuses of the next answers for a file or a list
	listing  string            // in place of the true one
	tickets  map[string]bool
	requests int
	sent     []string
	waits    *[]time.Duration
}

func newExchange(t *testing.T, minutes ...string) (*exchange, Eurex) {
	x := &exchange{files: map[string][]byte{}, failures: map[string][]int{}, tickets: map[string]bool{}, waits: skipWaits(t)}
	x.publish(minutes...)
	store := httptest.NewServer(x.handler(func(w http.ResponseWriter, r *http.Request, name string) {
		isValid := x.tickets[r.URL.RawQuery]
		switch delete(x.tickets, r.URL.RawQuery); {
		case !isValid:
			w.WriteHeader(http.StatusBadRequest)
		case x.fails(w, name):
		case x.files[name] == nil:
			http.NotFound(w, r)
		default:
			x.sent = append(x.sent, name)
			_, _ = w.Write(x.files[name])
		}
	}))
	api := httptest.NewServer(x.handler(func(w http.ResponseWriter, r *http.Request, name string) {
		switch {
		case r.URL.Path == "/api/download/"+name:
			x.tickets[fmt.Sprint(x.requests)] = true
			http.Redirect(w, r, fmt.Sprint(store.URL, "/", name, "?", x.requests), http.StatusMovedPermanently)
		case x.fails(w, name):
		case x.listing != "":
			_, _ = io.WriteString(w, x.listing)
		default:
			names := []string{name + "-daily-2026-05-25.json.gz"}
			for _, file := range slices.Backward(slices.Sorted(maps.Keys(x.files))) {
				if strings.HasPrefix(file, name) {
					names = append(names, file)
				}
			}
			_ = json.NewEncoder(w).Encode(map[string]any{"CurrentFiles": names})
		}
	}))
	t.Setenv("LOBNB_MIRROR", "")
	eurexAPI = api.URL + "/api/"
	t.Cleanup(func() {
		eurexAPI, now = "unset:", time.Now
		api.Close()
		store.Close()
	})
	return x, Eurex{AcceptTerms: true, Folder: filepath.Join(t.TempDir(), "fdax")}
}

func (x *exchange) handler(answer func(w http.ResponseWriter, r *http.Request, name string)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		x.Lock()
		defer x.Unlock()
		x.requests++
		answer(w, r, path.Base(r.URL.Path))
	}
}

func (x *exchange) fails(w http.ResponseWriter, name string) bool {
	statuses := x.failures[name]
	if len(statuses) > 0 {
		w.WriteHeader(statuses[0])
		x.failures[name] = statuses[1:]
	}
	return len(statuses) > 0
}

func (x *exchange) publish(minutes ...string) {
	for _, minute := range minutes {
		x.files[bookOf(minute)], x.files[tradesOf(minute)] = packed(allRows), packed(allRows)
	}
}

// collect also returns the files that were sent.
func (x *exchange) collect(ctx context.Context, e Eurex) (Minutes, []string, error) {
	x.Lock()
	x.sent = nil
	x.Unlock()
	minutes, err := e.Collect(ctx, io.Discard)
	x.Lock()
	defer x.Unlock()
	return minutes, x.sent, err
}

func unpacked(t *testing.T, e Eurex, name string) string {
	t.Helper()
	content, _ := os.ReadFile(filepath.Join(e.Folder, name))
	r, err := gzip.NewReader(bytes.NewReader(content))
	if err != nil {
		return "absent"
	}
	text, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestNothingIsAskedForUnderBadSettings(t *testing.T) {
	x, good := newExchange(t, "26T09_34")
	for want, e := range map[string]Eurex{
		EurexTerms:          {Folder: good.Folder},
		"no folder":         {AcceptTerms: true},
		"names no contract": {AcceptTerms: true, Folder: good.Folder, Contract: "DAX"},
		"neither yesterday": {AcceptTerms: true, Folder: good.Folder, Date: "26.5.2026"},
		"limited to a date": {AcceptTerms: true, Folder: good.Folder, Date: "yesterday", Follow: true},
	} {
		_, _, err := x.collect(t.Context(), e)
		if _, noFolder := os.Stat(good.Folder); err == nil || !strings.Contains(err.Error(), want) || x.requests > 0 || noFolder == nil {
			t.Errorf("want %q, and got %v after %d requests", want, err, x.requests)
		}
	}
}

func TestMinutesAreCollectedInOrderAndOnlyOnce(t *testing.T) {
	x, e := newExchange(t, "26T09_34", "26T09_35", "26T09_36", "26T09_37")
	x.files[bookOf("26T09_34")], x.files[bookOf("26T09_35")] = nil, packed("")
	x.failures[bookOf("26T09_37")] = slices.Repeat([]int{http.StatusServiceUnavailable}, mostAttempts)
	got, sent, err := x.collect(t.Context(), e)
	want := []string{tradesOf("26T09_34"), tradesOf("26T09_35"), bookOf("26T09_35"), tradesOf("26T09_36"), bookOf("26T09_36"), tradesOf("26T09_37")}
	if got != (Minutes{Fetched: 2, Missing: 1, Rows: 10, OtherRows: 10}) || !slices.Equal(sent, want) || err == nil || !strings.Contains(err.Error(), "503") {
		t.Fatalf("got %+v from %v, and the error %v", got, sent, err)
	}
	got, sent, err = x.collect(t.Context(), e)
	if got != (Minutes{Fetched: 1, Present: 2, Missing: 1, Rows: 2, OtherRows: 2}) || !slices.Equal(sent, []string{bookOf("26T09_37")}) || err != nil {
		t.Fatalf("the second time, got %+v from %v, and the error %v", got, sent, err)
	}
	for minute, want := range map[string]string{"26T09_34": "absent", "26T09_35": "", "26T09_37": juneRow + septemberRow} {
		if got := unpacked(t, e, bookOf(minute)); got != want {
			t.Errorf("%s has %q", minute, got)
		}
	}
	if entries, _ := os.ReadDir(e.Folder); len(entries) != 8 {
		t.Errorf("the folder has %v", entries)
	}
}

func TestAFolderKeepsOneContract(t *testing.T) {
	x, e := newExchange(t, "26T09_34")
	for _, e.Contract = range []string{"DE0008469594@2026-09-18", "fdax@20260918"} {
		if _, _, err := x.collect(t.Context(), e); err != nil || unpacked(t, e, tradesOf("26T09_34")) != septemberRow {
			t.Fatalf("%s: the error is %v", e.Contract, err)
		}
	}
	e.Contract = "FGBL"
	if _, _, err := x.collect(t.Context(), e); err == nil || !strings.Contains(err.Error(), "is that of FDAX@2026-09-18") {
		t.Errorf("the error is %v", err)
	}
}

func TestATildeInTheFolderIsTheHomeFolder(t *testing.T) {
	x, home := newExchange(t, "26T09_34")
	t.Setenv("HOME", home.Folder)
	t.Chdir(t.TempDir())
	if _, _, err := x.collect(t.Context(), Eurex{AcceptTerms: true, Folder: "~"}); err != nil || unpacked(t, home, tradesOf("26T09_34")) == "" {
		t.Errorf("the home folder has no trades, and the error is %v", err)
	}
}

func TestYesterdayIsTheLastDayOnOfferBeforeTodayInFrankfurt(t *testing.T) {
	x, e := newExchange(t, "21T12_00", "21T23_00", "22T20_00", "24T23_00")
	now, e.Date = func() time.Time { return time.Date(2026, 5, 24, 23, 30, 0, 0, time.UTC) }, "yesterday"
	if got, sent, err := x.collect(t.Context(), e); got.Fetched != 2 || err != nil || sent[0] != tradesOf("21T23_00") {
		t.Errorf("got %v, and the error %v", sent, err)
	}
	e.Date = "2026-05-20"
	if _, _, err := x.collect(t.Context(), e); err == nil || !strings.Contains(err.Error(), "only of 2026-05-21, 2026-05-22, 2026-05-25") {
		t.Errorf("the error is %v", err)
	}
}

func TestAStaleAddressIsAskedForAgainAndABusyServerSlowsTheRest(t *testing.T) {
	x, e := newExchange(t, "26T09_34")
	x.failures[tradesOf("26T09_34")] = []int{http.StatusBadRequest, http.StatusTooManyRequests}
	got, _, err := x.collect(t.Context(), e)
	if waits := *x.waits; got.Fetched != 1 || err != nil || len(waits) != 4 || waits[2] != time.Second || waits[3] != time.Second {
		t.Errorf("got %+v after the waits %v, and the error %v", got, waits, err)
	}
}

func TestADamagedMinuteIsLeftOut(t *testing.T) {
	x, e := newExchange(t, "26T09_34", "26T09_35")
	x.files[bookOf("26T09_34")] = packed(allRows)[:80]
	if got, _, err := x.collect(t.Context(), e); got.Fetched != 1 || got.Missing != 1 || err != nil || unpacked(t, e, bookOf("26T09_34")) != "absent" {
		t.Errorf("got %+v, and the error %v", got, err)
	}
}

func TestAChangedServiceIsShownAndNothingIsSaved(t *testing.T) {
	x, e := newExchange(t, "26T09_34")
	const changed = `{"isin":"DE0008469594"}`
	x.files[tradesOf("26T09_34")] = packed(juneRow + changed + "\n" + `{"isin":"DE0009652644"}`)
	for listing, want := range map[string]string{
		"": "line 2: a row is not understood", "<html>Moved</html>": "<html>Moved", `{"Files":[]}`: "CurrentFiles",
		`{"CurrentFiles":["../0934.gz"]}`: "../0934.gz", `{"CurrentFiles":[]}`: "no minute on offer",
	} {
		x.listing = listing
		_, _, err := x.collect(t.Context(), e)
		if entries, _ := os.ReadDir(e.Folder); err == nil || !strings.Contains(err.Error(), want) || len(entries) != 1 {
			t.Errorf("%q: the folder has %v, and the error is %v", listing, entries, err)
		}
	}
	x.listing, e.Lenient = "", true
	if _, _, err := x.collect(t.Context(), e); err != nil || unpacked(t, e, tradesOf("26T09_34")) != juneRow+changed+"\n" {
		t.Errorf("the error is %v", err)
	}
}

func TestFollowingWaitsForAMinutesTradesAndOutlastsAFailure(t *testing.T) {
	x, e := newExchange(t, "26T09_34")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	rounds := []func(){
		func() { x.files[bookOf("26T09_35")] = packed(allRows) },
		func() { x.failures["DEUR-posttrade"] = slices.Repeat([]int{http.StatusBadGateway}, mostAttempts) },
		func() { x.publish("26T09_35", "26T09_36") },
		func() {},
		stop,
	}
	after = func(wait time.Duration) <-chan time.Time {
		x.Lock()
		defer x.Unlock()
		if wait == 30*time.Second {
			if rounds[0](); ctx.Err() != nil {
				return nil
			}
			rounds = rounds[1:]
		}
		return time.After(0)
	}
	e.Follow = true
	got, sent, err := x.collect(ctx, e)
	want := []string{tradesOf("26T09_34"), bookOf("26T09_34"), tradesOf("26T09_35"), bookOf("26T09_35"), tradesOf("26T09_36"), bookOf("26T09_36")}
	if got.Fetched != 3 || got.Present != 0 || !slices.Equal(sent, want) || !errors.Is(err, context.Canceled) {
		t.Errorf("got %+v from %v, and the error %v", got, sent, err)
	}
}
