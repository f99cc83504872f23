package download

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/go-lob/lobnb/internal/eurexfile"
)

// eurexAPI is replaced before any test runs.
var eurexAPI = "https://mfs.deutsche-boerse.com/api/"

var errDamaged = errors.New("its gzip data is damaged")

// service asks Deutsche Börse's file service for one thing at a time.
type service struct {
	progress io.Writer
	// slowed is set once the server has complained of too many requests.
	slowed bool
	warned bool // of strange names
}

// unreachable is a failure to get an answer, as opposed to an answer that is not understood.
type unreachable struct{ error }

func (u unreachable) Unwrap() error { return u.error }

// isLost reports whether a failure is that of one file, which asking again will not mend.
func isLost(err error) bool {
	r, _ := errors.AsType[refusal](err)
	return r.status == http.StatusNotFound || r.status == http.StatusGone || errors.Is(err, errDamaged)
}

func (s *service) say(format string, args ...any) {
	_, _ = fmt.Fprintf(s.progress, format+"\n", args...)
}

// ask gives the body at a path to use, and tries again after a failure that may pass.
func (s *service) ask(ctx context.Context, path string, use func(body []byte) error) error {
	const mostBytes = 512 << 20 // Xetra's minutes are said to have 20 MB
	address := mirrored(eurexAPI + path)
	ctx, stop := context.WithTimeoutCause(ctx, timeLimit, fmt.Errorf("it timed out after %v", timeLimit))
	defer stop()
	var body bytes.Buffer
	var misread error
	err := retry(ctx, s.progress, func() error {
		if s.slowed {
			select {
			case <-ctx.Done():
			case <-after(time.Second):
			}
		}
		body.Reset()
		err := transfer(ctx, address, &body, 1, mostBytes+1)
		if r, ok := errors.AsType[refusal](err); ok && r.status == http.StatusTooManyRequests {
			s.slowed = true
		} else if ok && r.redirected && (r.status == http.StatusBadRequest || r.status == http.StatusForbidden) {
			return fmt.Errorf("%w, %w", err, errStale)
		}
		if err != nil {
			return err
		}
		if body.Len() > mostBytes {
			misread = fmt.Errorf("it is larger than the limit of %d MiB", mostBytes>>20)
		} else if misread = use(body.Bytes()); errors.Is(misread, errDamaged) {
			return misread
		}
		return nil
	})
	if err != nil {
		return unreachable{fmt.Errorf("cannot download %s: %w", address, err)}
	} else if misread != nil {
		return fmt.Errorf("%s: %w", address, misread)
	}
	return nil
}

// list returns the names of a series' files by their minutes. Only such names are ever used as paths.
func (s *service) list(ctx context.Context, series string) (map[time.Time]string, error) {
	names := map[time.Time]string{}
	return names, s.ask(ctx, series, func(body []byte) error {
		var listing struct{ CurrentFiles []string }
		if err := json.Unmarshal(body, &listing); err != nil || listing.CurrentFiles == nil {
			return fmt.Errorf("the answer has no list of files under CurrentFiles, so the service may have changed: %.300q", body)
		}
		var strange []string
		for _, name := range listing.CurrentFiles {
			if of, minute := eurexfile.ParseName(name); of == series {
				names[minute] = name
			} else if !strings.HasPrefix(name, series+"-daily-") { // which repeats a day's minutes
				strange = append(strange, name)
			}
		}
		if len(strange) > 0 && len(names) == 0 {
			return fmt.Errorf("no name is that of a minute, so the service may have changed: the first is %.100q", strange[0])
		} else if len(strange) > 0 && !s.warned {
			s.warned = true
			s.say("Names that are not those of minutes are left out, such as %.100q.", strange[0])
		}
		return nil
	})
}

// extract is one contract's part of a file.
type extract struct {
	packed          []byte
	rows, otherRows int
}

// extractOf keeps a contract's rows as they are written, so that a later reader can make more of them.
func extractOf(c eurexfile.Contract, file []byte, lenient bool) (kept extract, err error) {
	const longestLine = 8 << 20
	var text io.Reader = bytes.NewReader(file)
	if bytes.HasPrefix(file, []byte("\x1f")) { // unless the server has had it unpacked on the way
		if text, err = gzip.NewReader(text); err != nil {
			return kept, fmt.Errorf("%w (%w)", errDamaged, err)
		}
	}
	var packed bytes.Buffer
	out, lines := gzip.NewWriter(&packed), bufio.NewReaderSize(text, longestLine)
	for n := 1; err != io.EOF; n++ {
		var line []byte
		if line, err = lines.ReadSlice('\n'); err == bufio.ErrBufferFull {
			return kept, fmt.Errorf("line %d is longer than the limit of %d MiB", n, longestLine>>20)
		} else if err != nil && err != io.EOF {
			return kept, fmt.Errorf("%w (%w)", errDamaged, err)
		}
		switch line = bytes.TrimSpace(line); {
		case len(line) == 0:
		case !lenient && eurexfile.ISIN(line) == nil:
			// Damage garbles the text before the checksum shows it.
			if _, err := io.Copy(io.Discard, lines); err != nil {
				return kept, fmt.Errorf("%w (%w)", errDamaged, err)
			}
			return kept, fmt.Errorf("line %d: %s", n, eurexfile.NotUnderstood(line, eurexfile.NoISIN))
		case isOf(c, line):
			_, _ = fmt.Fprintf(out, "%s\n", line) // memory takes every write
			kept.rows++
		default:
			kept.otherRows++
		}
	}
	err = out.Close()
	kept.packed = packed.Bytes()
	return kept, err
}

// isOf reports whether a row may be the contract's. A doubtful one is kept, for the reader to show.
func isOf(c eurexfile.Contract, line []byte) bool {
	if isin := eurexfile.ISIN(line); string(isin) != c.ISIN {
		return isin == nil && bytes.Contains(line, []byte(c.ISIN))
	}
	var row struct{ ContractDate, ContractType string }
	if json.Unmarshal(line, &row) != nil {
		return true
	}
	_, err := time.Parse(time.DateOnly, row.ContractDate)
	return (row.ContractType == "" || row.ContractType == "S") && (c.Expiry == "" || c.Expiry == row.ContractDate || err != nil)
}
