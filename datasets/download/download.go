// Package download fetches the days of the catalogue into the user's cache, and
// collects Eurex's delayed files in a folder.
//
// It is apart from packages datasets and lobnb because an HTTP client adds a
// quarter to the time of linking, which every notebook cell would pay.
package download

import (
	"bytes"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-lob/lobnb/datasets"
)

// A download is given up after this long without a byte, or in all.
var silenceLimit, timeLimit = 30 * time.Second, 15 * time.Minute

// Fetch returns the path of a day's file, which it downloads unless the cache
// has it. The file appears only when whole and of the right checksum. Progress
// is written to progress, which may be io.Discard. A busy server or a broken
// connection is tried again, four times at most, until the context ends.
//
// If the environment variable LOBNB_MIRROR is set, it replaces the scheme and
// host of the day's address.
func Fetch(ctx context.Context, day datasets.Day, progress io.Writer) (path string, err error) {
	if day.Trades != nil {
		if _, err := Fetch(ctx, *day.Trades, progress); err != nil {
			return "", err
		}
	}
	path, fetched, err := day.Path()
	if err != nil || fetched {
		return path, err
	}
	address := mirrored(day.URL)
	cannotKeep := func(err error) error {
		return fmt.Errorf("cannot keep %s in the cache: %w; on Linux, XDG_CACHE_HOME chooses another folder", day.Name, err)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return "", cannotKeep(err)
	}
	_, _ = fmt.Fprintf(progress, "Downloading %s (%.1f MB). Credit: %s. Licence: %s.\n", day.Name, float64(day.Size)/1e6, day.Credit, day.Licence)

	// A day is small enough for memory, where a download that is killed leaves nothing behind.
	var content bytes.Buffer
	ctx, stop := context.WithTimeoutCause(ctx, timeLimit, fmt.Errorf("it timed out after %v", timeLimit))
	defer stop()
	err = retry(ctx, progress, func() error {
		content.Reset()
		return receive(ctx, address, day, &content, progress)
	})
	if err != nil {
		return "", fmt.Errorf("cannot download %s: %w. Check the connection (HTTPS_PROXY names a proxy) and try again, "+
			"or get %s on another machine and save it as %s. The synthetic day needs no network", day.Name, err, address, path)
	}
	removeLeftovers(filepath.Dir(path))
	if err := save(path, content.Bytes()); err != nil {
		return "", cannotKeep(err)
	}
	return path, nil
}

// mirrored returns an address with the scheme and host of LOBNB_MIRROR, if that is set.
func mirrored(address string) string {
	if u, err := url.Parse(address); err == nil && os.Getenv("LOBNB_MIRROR") != "" {
		return strings.TrimRight(os.Getenv("LOBNB_MIRROR"), "/") + u.Path
	}
	return address
}

// removeLeftovers removes the temporary files that killed programs left.
func removeLeftovers(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if isOurs, _ := filepath.Match(partName, entry.Name()); !isOurs {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > timeLimit {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// partName is the pattern of the temporary files, which are hidden from whoever reads the folder.
const partName = ".*.part"

// save writes a file by rename.
func save(path string, content []byte) error {
	part, err := os.CreateTemp(filepath.Dir(path), partName)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(part.Name()) }() // gone already if all went well
	_, err = part.Write(content)
	if err := errors.Join(err, part.Sync(), part.Close()); err != nil {
		return err
	}
	return os.Rename(part.Name(), path)
}

func receive(ctx context.Context, address string, day datasets.Day, w, progress io.Writer) error {
	hash, m := sha256.New(), &meter{out: progress, total: day.Size}
	err := transfer(ctx, address, io.MultiWriter(w, hash, m), day.Size, day.Size+1)
	if m.finish(); err != nil {
		return err
	}
	if sum := hex.EncodeToString(hash.Sum(nil)); sum != day.SHA256 {
		return fmt.Errorf("what came has the SHA-256 checksum %s, not %s, and was discarded", sum, day.SHA256)
	}
	return nil
}

// transfer copies up to most bytes of the body at an address. One of no stated length must have at least the fewest.
func transfer(ctx context.Context, address string, w io.Writer, fewest, most int64) (err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(silenceLimit, func() { cancel(fmt.Errorf("%w for %v", errSilence, silenceLimit)) })
	defer silence.Stop()
	defer func() {
		if err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
	}()

	response, err := get(ctx, address)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return refusal{response.StatusCode, retryAfter(response.Header), response.Request.Response != nil}
	}
	n, err := io.Copy(io.MultiWriter(w, reprieve{silence}), io.LimitReader(response.Body, most))
	if err == nil && response.ContentLength < 0 && n < fewest {
		err = io.ErrUnexpectedEOF // such a body ends where its connection does
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errCutShort, err)
	}
	return nil
}

// reprieve starts the time of silence afresh at each write.
type reprieve struct{ silence *time.Timer }

func (r reprieve) Write(p []byte) (int, error) {
	r.silence.Reset(silenceLimit)
	return len(p), nil
}

// get asks for a file. A failure between the start of the handshake and the end of the
// headers is errCutShort, unless the server has shown that it is not the one that was meant.
func get(ctx context.Context, address string) (*http.Response, error) {
	var connected atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn:           func(string) { connected.Store(false) },
		TLSHandshakeStart: func() { connected.Store(true) },
		GotConn:           func(httptrace.GotConnInfo) { connected.Store(true) },
	})
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		err = failure.Err // without the address, which the caller gives
		_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
		if connected.Load() && !untrusted && !errors.Is(err, http.ErrSchemeMismatch) {
			err = fmt.Errorf("%w: %w", errCutShort, err)
		}
	}
	return response, err
}

// meter shows each tenth of a download as it arrives, on one line.
type meter struct {
	out         io.Writer
	total, done int64
	tenths      int64
}

func (m *meter) Write(p []byte) (int, error) {
	m.done += int64(len(p))
	for m.tenths < min(10*m.done/max(m.total, 1), 10) {
		m.tenths++
		_, _ = fmt.Fprintf(m.out, " %d%%", 10*m.tenths)
	}
	return len(p), nil
}

func (m *meter) finish() {
	if m.tenths > 0 {
		_, _ = fmt.Fprintln(m.out)
	}
}
