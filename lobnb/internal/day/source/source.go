// Package source finds where a day's data comes from, and makes the passes over it.
package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/filename"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/stream"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// Origin is a file, a stream, a simulation or a user's sequence of snapshots or events.
type Origin struct {
	Name      string   // for errors
	Label     string   // for figures and tables, so without a folder
	Paths     []string // of the files, folders or patterns, if there are any
	Synthetic bool
	Hours     string // of continuous trading, if the catalogue knows them
	// Each makes one pass over the events that the options ask for. If there is a reader, it shows that
	// to opened first. It stops at the first error, and returns that of visit as it is.
	Each func(o feed.Options, opened func(*feed.Reader), visit stream.Visitor) (feed.Report, error)
	// Fingerprint identifies the content. It is nil if that cannot be known in advance.
	Fingerprint func() (string, error)

	// content is what FingerprintWith gave when a day was opened, if that day may read it again.
	content string
}

// SyntheticName stands for the simulated day wherever a file can be named.
const SyntheticName = "synthetic"

// simulations make the source of each simulated market's name from a seed.
var simulations = map[string]func(seed uint64) Origin{
	SyntheticName: func(seed uint64) Origin { return Simulated(synth.FDAX(seed)) },
	"equilibrium": func(seed uint64) Origin { return Equilibrium(synth.InEquilibrium(1, seed)) },
}

// Locate returns the source that a name stands for. A file of that name comes first.
func Locate(name string) (Origin, error) {
	name = tilde.Expand(name)
	if name == "-" {
		return fromReader("standard input", func(o feed.Options) (*feed.Reader, error) { return feed.Open(name, o) }).readableOnce("standard input"), nil
	}
	info, err := os.Stat(name)
	isFile := err == nil && !info.IsDir()
	if kind, seed, seeded := strings.Cut(name, ":"); simulations[kind] != nil && !isFile {
		if !seeded {
			seed = "1"
		}
		n, err := strconv.ParseUint(seed, 10, 64)
		if err != nil {
			return Origin{}, fmt.Errorf("%s: the seed must be a whole number, as in %s:7", name, kind)
		}
		return simulations[kind](n), nil
	}
	if day, ok := datasets.Find(name); ok && !isFile {
		return fromCatalogue(day)
	}
	if files, _ := feed.Files(name); err != nil && len(files) > 0 && files[0] != name {
		return fromFiles(name), nil // a pattern
	}
	switch {
	case errors.Is(err, fs.ErrNotExist) && strings.ContainsAny(name, "*?["):
		return Origin{}, filename.Missing(name, "")
	case errors.Is(err, fs.ErrNotExist):
		return Origin{}, filename.Missing(name, fmt.Sprintf("give the path of an order-book file, %q for a simulated day, or a day of the catalogue (%s)",
			SyntheticName, strings.Join(datasets.Names(), ", ")))
	case err != nil:
		return Origin{}, err
	case isPipe(name):
		return fromFiles(name).readableOnce(name), nil
	}
	return fromFiles(name), nil
}

// Follow is Locate for data that is still being written, which is read until a pipe ends or the context does.
func Follow(ctx context.Context, name string) (Origin, error) {
	name = tilde.Expand(name)
	s, err := Locate(name)
	if err != nil || name != "-" && !slices.Equal(s.Paths, []string{name}) {
		return s, err // A simulated day, or one of the catalogue, is finished.
	}
	followed := fromReader(s.Name, func(o feed.Options) (*feed.Reader, error) { return feed.Follow(ctx, name, o) })
	followed.Label = s.Label
	return followed, nil
}

// LocateSeries returns the source that is some files, folders or patterns read as one, or that of a single name.
func LocateSeries(names ...string) (Origin, error) {
	names = generic.Map(names, tilde.Expand)
	for _, name := range names {
		s, err := Locate(name)
		if err != nil || len(names) == 1 {
			return s, err
		}
		if s.Fingerprint == nil || !slices.Equal(s.Paths, []string{name}) {
			return Origin{}, fmt.Errorf("%s cannot be part of a series, which is made of files, folders and patterns; open it alone, or in a study", s.Name)
		}
	}
	return fromFiles(names...), nil
}

func fromReader(name string, open func(feed.Options) (*feed.Reader, error)) Origin {
	each := func(o feed.Options, opened func(*feed.Reader), visit stream.Visitor) (feed.Report, error) {
		r, err := open(o)
		if err != nil {
			return feed.Report{}, err
		}
		defer func() { _ = r.Close() }()
		opened(r)
		for e := r.NextEvent(); e != nil; e = r.NextEvent() {
			if err := visit(r.Symbol(), e); err != nil {
				return r.Report(), err
			}
		}
		return r.Report(), r.Err()
	}
	return Origin{Name: name, Label: name, Each: each}
}

func fromFiles(paths ...string) Origin {
	more := ""
	if len(paths) > 1 {
		more = fmt.Sprintf(" and %d more", len(paths)-1)
	}
	s := fromReader(paths[0]+more, func(o feed.Options) (*feed.Reader, error) { return feed.OpenSeries(paths, o) })
	s.Label, s.Paths = filepath.Base(paths[0])+more, paths
	s.Fingerprint = func() (string, error) { return fingerprint(paths...) }
	return s
}

// Start returns the time of the first quote, for which it reads no further. That is the zero
// time for a pipe, which a look would use up, and for a source that cannot be read.
func (s Origin) Start(settings Settings) (start time.Time) {
	if s.Fingerprint != nil {
		_, _ = s.Each(settings.Options(Quotes), func(*feed.Reader) {}, func(_ string, e *book.Event) error {
			start = e.Time
			return stream.ErrStop
		})
	}
	return start
}

// Within returns the source with only the events whose times pass a test.
func (s Origin) Within(covers func(time.Time) bool) Origin {
	each := s.Each
	s.Each = func(o feed.Options, opened func(*feed.Reader), visit stream.Visitor) (feed.Report, error) {
		return each(o, opened, func(symbol string, e *book.Event) error {
			if !covers(e.Time) {
				return nil
			}
			return visit(symbol, e)
		})
	}
	return s
}

func isPipe(name string) bool {
	info, err := os.Stat(name)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// readableOnce refuses a second pass, which would find a pipe empty.
func (s Origin) readableOnce(pipe string) Origin {
	var used atomic.Bool
	each := s.Each
	s.Fingerprint = nil
	s.Each = func(o feed.Options, opened func(*feed.Reader), visit stream.Visitor) (feed.Report, error) {
		if used.Swap(true) {
			return feed.Report{}, fmt.Errorf("%s can be read only once; save it to a file to go through its snapshots or its order flow again", pipe)
		}
		return each(o, opened, visit)
	}
	return s
}

// Generated reads text as a function writes it, through the same reader as any file.
func Generated(name string, write func(io.Writer) error) Origin {
	each := func(o feed.Options, opened func(*feed.Reader), visit stream.Visitor) (feed.Report, error) {
		in, out := io.Pipe()
		defer func() { _ = in.Close() }() // which stops the writer, if the pass ends early
		go func() { out.CloseWithError(write(out)) }()
		return fromReader(name, func(o feed.Options) (*feed.Reader, error) { return feed.NewReader(in, name, o) }).Each(o, opened, visit)
	}
	return Origin{Name: name, Label: name, Each: each}
}

// Simulated reads a synthetic market's feed.
func Simulated(m synth.Market) Origin {
	s := Generated("synthetic day", m.WriteFeed)
	s.Label = fmt.Sprintf("synthetic day, seed %d", m.Seed)
	s.Synthetic = true
	s.Fingerprint = func() (string, error) { return fmt.Sprintf("%+v", m), nil }
	return s
}

// Equilibrium reads the orders of a synthetic market in equilibrium.
func Equilibrium(m synth.Equilibrium) Origin {
	s := Generated("synthetic market", m.WriteMBO)
	kind := "market in equilibrium"
	if m.Crowding > 0 {
		kind = "crowded market"
	}
	s.Label = fmt.Sprintf("synthetic %s, r = %v, seed %d", kind, m.Rate, m.Seed)
	s.Synthetic = true
	s.Fingerprint = func() (string, error) { return fmt.Sprintf("%#v", m), nil }
	return s
}

// Wrap puts the source's name before an error, unless that is nil.
func (s *Origin) Wrap(err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	return nil
}

// Reason returns the text of an error without the name that Wrap put before it.
func (s *Origin) Reason(err error) string { return strings.TrimPrefix(err.Error(), s.Name+": ") }
