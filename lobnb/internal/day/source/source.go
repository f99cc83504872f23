// Package source finds where a day's snapshots come from, and reads and samples them.
package source

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/filename"
	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// Origin is a file, a stream, a simulation or a user's sequence of snapshots.
type Origin struct {
	Name      string   // for errors
	Label     string   // for figures and tables, so without a folder
	Paths     []string // of the files, folders or patterns, if there are any
	Synthetic bool
	Hours     string // of continuous trading, if the catalogue knows them
	// Each makes one pass over the snapshots. It stops at the first error, and returns that of visit as it is.
	Each func(o feed.Options, visit Visitor) (feed.Report, error)
	// Events makes one pass over the order flow, until visit returns false.
	Events func(o feed.Options, visit func(book.Event) bool) (feed.Report, error)
	// Fingerprint identifies the content. It is nil if that cannot be known in advance.
	Fingerprint func() (string, error)

	open      func(feed.Options) (*feed.Reader, error)                                       // nil unless a file can be opened again
	columnsAt func(o feed.Options, times []time.Time, names []string) ([]feed.Column, error) // nil unless a table can be read again
}

// Visitor is given each snapshot, with its instrument. It must not change the snapshot, or keep it or its slices.
type Visitor func(symbol string, s *book.Snapshot) error

// SyntheticName stands for the simulated day wherever a file can be named.
const SyntheticName = "synthetic"

// simulations make the source of each simulated market's name from a seed.
var simulations = map[string]func(seed uint64) Origin{
	SyntheticName: func(seed uint64) Origin { return Simulated(synth.FDAX(seed)) },
	"equilibrium": func(seed uint64) Origin { return Equilibrium(synth.InEquilibrium(1, seed)) },
}

// Locate returns the source that a name stands for. A file of that name comes first.
func Locate(name string) (Origin, error) {
	if name == "-" {
		return fromReader("standard input", func(o feed.Options) (*feed.Reader, error) { return feed.Open(name, o) }).readableOnce(), nil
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
	case !info.Mode().IsRegular() && !info.IsDir():
		return fromFiles(name).readableOnce(), nil
	}
	return fromFiles(name), nil
}

// LocateSeries returns the source that is some files, folders or patterns read as one, or that of a single name.
func LocateSeries(names ...string) (Origin, error) {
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
	s := Origin{Name: name, Label: name, open: open}
	s.Each = func(o feed.Options, visit Visitor) (feed.Report, error) {
		r, err := open(o)
		if err != nil {
			return feed.Report{}, err
		}
		defer func() { _ = r.Close() }()
		err = visitSnapshots(r, visit)
		return r.Report(), cmp.Or(err, r.Err())
	}
	s.Events = func(o feed.Options, visit func(book.Event) bool) (feed.Report, error) {
		o.Events = true
		r, err := open(o)
		if err != nil {
			return feed.Report{}, err
		}
		defer func() { _ = r.Close() }()
		for e, err := range r.Events() {
			if err != nil || !visit(e) {
				return r.Report(), err
			}
		}
		return r.Report(), nil
	}
	s.columnsAt = func(o feed.Options, times []time.Time, names []string) ([]feed.Column, error) {
		r, err := open(o)
		if err != nil {
			return nil, err
		}
		defer func() { _ = r.Close() }()
		return r.ColumnsAt(times, names...)
	}
	return s
}

// visitSnapshots is a function of its own because the compiler did not inline its calls within the closure.
func visitSnapshots(r *feed.Reader, visit Visitor) (err error) {
	var snapshot book.Snapshot
	for err == nil && r.Next() {
		snapshot = r.Snapshot()
		err = visit(r.Symbol(), &snapshot)
	}
	return err
}

// ColumnsAt makes one pass over the source's table, as feed.Reader.ColumnsAt does.
func (s Origin) ColumnsAt(o feed.Options, times []time.Time, names []string) ([]feed.Column, error) {
	if s.columnsAt == nil {
		return nil, fmt.Errorf("%s is not a file that can be read again, so no column of it can be kept; save it to one", s.Name)
	}
	return s.columnsAt(o, times, names)
}

// Watched returns the source with an Each that first shows its reader, if it has one, to a function.
func (s Origin) Watched(opened func(*feed.Reader)) Origin {
	if open := s.open; open != nil {
		s.Each = fromReader(s.Name, func(o feed.Options) (*feed.Reader, error) {
			r, err := open(o)
			if err == nil {
				opened(r)
			}
			return r, err
		}).Each
	}
	return s
}

// Within returns the source with only the snapshots and events whose times pass a test.
func (s Origin) Within(covers func(time.Time) bool) Origin {
	each, events := s.Each, s.Events
	s.Fingerprint, s.open = nil, nil
	s.Each = func(o feed.Options, visit Visitor) (feed.Report, error) {
		return each(o, func(symbol string, snapshot *book.Snapshot) error {
			if !covers(snapshot.Time) {
				return nil
			}
			return visit(symbol, snapshot)
		})
	}
	s.Events = func(o feed.Options, visit func(book.Event) bool) (feed.Report, error) {
		return events(o, func(e book.Event) bool { return !covers(e.Time) || visit(e) })
	}
	return s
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

// fingerprint identifies the content of the files that opening some paths reads. Every cell and every
// file of a study waits for it, and it only has to notice change, so its hash is not a cryptographic one.
func fingerprint(paths ...string) (string, error) {
	files, err := feed.Files(paths...)
	if err != nil {
		return "", err
	}
	atomicfile.Protect(files...) // a day from the cache opens them in no other way
	hash := xxh3.New()
	for _, name := range files {
		f, err := os.Open(name)
		if err != nil {
			return "", err
		}
		size, err := io.Copy(hash, f)
		if err := errors.Join(err, f.Close()); err != nil {
			return "", err
		}
		_, _ = fmt.Fprintf(hash, "%q %d", name, size) // the name counts too, since it may give the date
	}
	return fmt.Sprintf("%x", hash.Sum128().Bytes()), nil
}

// FingerprintWith identifies the content of a source that has a Fingerprint, and of the trades that the options add to it.
func (s Origin) FingerprintWith(o feed.Options) (string, error) {
	content, err := s.Fingerprint()
	if err != nil || o.Trades == "" {
		return content, err
	}
	trades, err := fingerprint(o.Trades)
	return content + trades, err
}

// readableOnce refuses a second pass, which would find a pipe empty.
func (s Origin) readableOnce() Origin {
	var used atomic.Bool
	each, events := s.Each, s.Events
	s.Fingerprint, s.open, s.columnsAt = nil, nil, nil
	s.Each = func(o feed.Options, visit Visitor) (feed.Report, error) {
		if used.Swap(true) {
			return feed.Report{}, fmt.Errorf("%s can be read only once; save it to a file to go through its snapshots again", s.Name)
		}
		return each(o, visit)
	}
	s.Events = func(o feed.Options, visit func(book.Event) bool) (feed.Report, error) {
		if used.Swap(true) {
			return feed.Report{}, fmt.Errorf("%s can be read only once; save it to a file to go through its order flow too", s.Name)
		}
		return events(o, visit)
	}
	return s
}

// Generated reads text as a function writes it, through the same reader as any file.
func Generated(name string, write func(io.Writer) error) Origin {
	// Closing the pipe stops the writer, if the pass ends early.
	start := func() (Origin, io.Closer) {
		in, out := io.Pipe()
		go func() { out.CloseWithError(write(out)) }()
		return fromReader(name, func(o feed.Options) (*feed.Reader, error) { return feed.NewReader(in, name, o) }), in
	}
	s := Origin{Name: name, Label: name}
	s.Each = func(o feed.Options, visit Visitor) (feed.Report, error) {
		text, pipe := start()
		defer func() { _ = pipe.Close() }()
		return text.Each(o, visit)
	}
	s.Events = func(o feed.Options, visit func(book.Event) bool) (feed.Report, error) {
		text, pipe := start()
		defer func() { _ = pipe.Close() }()
		return text.Events(o, visit)
	}
	s.columnsAt = func(o feed.Options, times []time.Time, names []string) ([]feed.Column, error) {
		text, pipe := start()
		defer func() { _ = pipe.Close() }()
		return text.columnsAt(o, times, names)
	}
	return s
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

// fromCatalogue reads a day of the catalogue on its own date and clock, unless the options give others.
func fromCatalogue(day datasets.Day) (Origin, error) {
	path, errPath := fetched(day, day.Name)
	var trades string
	if day.Trades != nil && errPath == nil {
		trades, errPath = fetched(*day.Trades, day.Name)
	}
	zone, errZone := time.LoadLocation(day.Zone)
	date, errDate := time.Parse(time.DateOnly, day.Date)
	s := fromReader(day.Name, func(o feed.Options) (*feed.Reader, error) {
		o.Location = cmp.Or(o.Location, zone)
		o.Date = cmp.Or(o.Date, date)
		o.Trades = cmp.Or(o.Trades, trades)
		if day.Symbol != "" {
			o.Symbol, o.AllSymbols = cmp.Or(o.Symbol, day.Symbol), false
		}
		return feed.Open(path, o)
	})
	day.Trades = nil // an address, which has no place in a fingerprint
	s.Paths, s.Hours = []string{path, trades}, day.Hours
	atomicfile.Protect(path, trades)
	s.Fingerprint = func() (string, error) { return fmt.Sprintf("%+v", day), nil }
	return s, cmp.Or(errPath, errZone, errDate)
}

// fetched returns the path of one file of the day of a name. This package links no HTTP client,
// which would slow every cell, so a notebook has another program download it.
func fetched(day datasets.Day, name string) (string, error) {
	path, ok, err := day.Path()
	if err == nil && !ok && cell.InNotebook() {
		fetch := exec.Command("go", "run", "github.com/go-lob/lobnb/datasets/internal/fetch", name)
		fetch.Dir = os.Getenv("GONB_TMP_DIR") // the cell's module, which knows where lobnb is
		fetch.Stderr = os.Stderr              // its progress, or why it failed
		if fetch.Run() == nil {
			path, ok, err = day.Path()
		}
	}
	if err == nil && !ok {
		err = fmt.Errorf(`%s has not been downloaded: run "lobnb fetch %[1]s", or call Fetch of the package datasets/download`, name)
	}
	return path, err
}
