package download

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"strconv"
	"time"
)

const (
	mostAttempts = 5
	longestWait  = 2 * time.Minute // a server that asks for more is not waited for
)

var (
	errSilence  = errors.New("it timed out with no data")
	errCutShort = errors.New("it was cut short")
	// errStale is a refusal at the end of a redirect whose address lasts only seconds.
	errStale = errors.New("as if the address that it gave had expired")
)

// after is replaced by tests, which do not wait.
var after = time.After

// refusal is an answer other than the file.
type refusal struct {
	status     int
	wait       time.Duration // what the server asked for, if anything
	redirected bool
}

func (r refusal) Error() string {
	return fmt.Sprintf("the server answered %d %s", r.status, http.StatusText(r.status))
}

// retry repeats an attempt while its failure may pass. It waits about 1, 2, 4 and 8 seconds, or longer if the server asks.
func retry(ctx context.Context, progress io.Writer, attempt func() error) error {
	for n := 1; ; n++ {
		err := attempt()
		if err == nil || ctx.Err() != nil || !mayPass(err) {
			return err
		}
		if n == mostAttempts {
			return fmt.Errorf("%w, at the last of %d attempts", err, n)
		}
		wait := time.Second << (n - 1)
		wait += rand.N(wait / 4) // so that a cluster's tasks do not all come back at once
		if r, ok := errors.AsType[refusal](err); ok {
			wait = max(wait, r.wait)
		}
		if wait > longestWait {
			return fmt.Errorf("%w, and asks for a wait of %v", err, wait.Round(time.Second))
		}
		_, _ = fmt.Fprintf(progress, "Trying again in %v: %v.\n", wait.Round(time.Second), err)
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-after(wait):
		}
	}
}

// mayPass reports whether a failure is that of a busy server or a broken connection. A machine
// that cannot connect at all is more likely offline, and its user should hear so at once.
func mayPass(err error) bool {
	if errors.Is(err, errStale) || errors.Is(err, errDamaged) {
		return true
	}
	if r, ok := errors.AsType[refusal](err); ok {
		return slices.Contains([]int{
			http.StatusRequestTimeout, http.StatusTooManyRequests, http.StatusInternalServerError,
			http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout,
		}, r.status)
	}
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		return failure.Op == "read" || failure.Op == "write"
	}
	return errors.Is(err, errSilence) || errors.Is(err, errCutShort) || errors.Is(err, io.EOF)
}

// retryAfter reads the header Retry-After, which is a number of seconds or a date.
// A date is measured from the server's own clock if it gives one.
func retryAfter(header http.Header) time.Duration {
	text := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(text, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	date, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	if now, err := http.ParseTime(header.Get("Date")); err == nil {
		return date.Sub(now)
	}
	return time.Until(date)
}
