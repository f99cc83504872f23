package download

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-lob/lobnb/datasets"
)

// skipWaits makes every wait end at once, and returns where their lengths are noted.
func skipWaits(t *testing.T) *[]time.Duration {
	waits := new([]time.Duration)
	after = func(d time.Duration) <-chan time.Time {
		*waits = append(*waits, d)
		return time.After(0)
	}
	t.Cleanup(func() { after = time.After })
	return waits
}

func refuse(status int, wait string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Date", "Mon, 01 Jan 2001 00:00:00 GMT")
		w.Header().Set("Retry-After", wait)
		w.WriteHeader(status)
	}
}

func TestWhatMayPassIsTriedAgain(t *testing.T) {
	cut := func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", fmt.Sprint(len(content)))
		_, _ = w.Write(content[:100])
	}
	for name, c := range map[string]struct {
		fail     http.HandlerFunc
		failures int32
		seconds  []float64 // the least wait before each retry
		err      string
	}{
		"seconds":      {refuse(429, "7"), 1, []float64{7}, ""},
		"a date":       {refuse(503, "Mon, 01 Jan 2001 00:00:40 GMT"), 1, []float64{40}, ""},
		"a past date":  {refuse(503, "Sun, 31 Dec 2000 00:00:00 GMT"), 1, []float64{1}, ""},
		"nonsense":     {refuse(502, "-3"), 2, []float64{1, 2}, ""},
		"half a file":  {cut, 1, []float64{1}, ""},
		"no answer":    {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, 1, []float64{1}, ""},
		"always busy":  {refuse(503, ""), 99, []float64{1, 2, 4, 8}, "last of 5 attempts"},
		"a long wait":  {refuse(429, "3600"), 1, nil, "a wait of 1h"},
		"a vast wait":  {refuse(429, "99999999999999999999"), 1, nil, "a wait of"},
		"forbidden":    {refuse(403, "1"), 1, nil, "403"},
		"another file": {refuse(200, ""), 1, nil, "checksum"},
	} {
		t.Run(name, func(t *testing.T) {
			var requests atomic.Int32
			day, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
				if requests.Add(1) <= c.failures {
					c.fail(w, r)
					return
				}
				_, _ = w.Write(content)
			})
			waits := skipWaits(t)
			_, err := Fetch(t.Context(), day, io.Discard)
			_, fetched, _ := day.Path()
			if fetched != (c.err == "") || !strings.Contains(fmt.Sprint(err), c.err) || len(*waits) != len(c.seconds) {
				t.Fatalf("error %v after the waits %v", err, *waits)
			}
			for i, wait := range *waits {
				if wait.Seconds() < c.seconds[i] || wait.Seconds() > 1.25*c.seconds[i] {
					t.Errorf("it waited %v, want the seconds %v", *waits, c.seconds)
				}
			}
		})
	}
}

// cuttingListener closes its first connection once the server has written so many bytes to it.
type cuttingListener struct {
	net.Listener
	bytes int
	first sync.Once
}

func (l *cuttingListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	l.first.Do(func() { conn = &cutConn{conn, l.bytes} })
	return conn, err
}

type cutConn struct {
	net.Conn
	left int
}

func (c *cutConn) Write(p []byte) (int, error) {
	n, err := c.Conn.Write(p[:min(len(p), c.left)])
	if c.left -= n; c.left == 0 {
		return n, errors.Join(net.ErrClosed, c.Close())
	}
	return n, err
}

// serveCut is serve for a body of no stated length, whose first connection breaks.
func serveCut(t *testing.T, start func(*httptest.Server), bytes int) (datasets.Day, *httptest.Server) {
	day, _ := serve(t, nil)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Transfer-Encoding", "identity")
		_, _ = w.Write(content)
	}))
	server.Listener = &cuttingListener{Listener: server.Listener, bytes: bytes}
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	start(server)
	t.Cleanup(server.Close)
	day.URL = server.URL + "/day.csv"
	return day, server
}

func TestAConnectionMayBreakAtAnyByte(t *testing.T) {
	defer func(old *http.Client) { http.DefaultClient = old }(http.DefaultClient)
	for name, start := range map[string]func(*httptest.Server){
		"http":   (*httptest.Server).Start,
		"https":  (*httptest.Server).StartTLS,
		"http/2": func(s *httptest.Server) { s.EnableHTTP2 = true; s.StartTLS() },
	} {
		// The cuts are dense in the handshake and the headers, which come first.
		for bytes := 0; bytes < len(content); bytes += 3 + bytes/4 {
			t.Run(fmt.Sprint(name, " ", bytes), func(t *testing.T) {
				day, server := serveCut(t, start, bytes)
				http.DefaultClient = server.Client()
				if _, err := Fetch(t.Context(), day, io.Discard); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func TestTheWrongServerIsNotTriedAgain(t *testing.T) {
	for want, start := range map[string]func(*httptest.Server){
		"certificate":   (*httptest.Server).StartTLS,
		"HTTP response": (*httptest.Server).Start,
	} {
		day, _ := serveCut(t, start, 2*len(content))
		day.URL = strings.Replace(day.URL, "http:", "https:", 1)
		waits := skipWaits(t)
		if _, err := Fetch(t.Context(), day, io.Discard); !strings.Contains(fmt.Sprint(err), want) || len(*waits) > 0 {
			t.Errorf("error %v after the waits %v", err, *waits)
		}
	}
}

func TestTheContextEndsAWait(t *testing.T) {
	day, _ := serve(t, refuse(429, "60"))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	after = func(time.Duration) <-chan time.Time {
		cancel()
		return nil
	}
	if _, err := Fetch(ctx, day, io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
