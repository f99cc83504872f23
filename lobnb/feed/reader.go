// Package feed reads order-book files as a stream of snapshots, or of order flow.
//
// Open tells the format, the compression and the encoding from the content.
// Memory does not grow with the length of a file. Bad input gives an error that
// names the place and the remedy, and whatever is skipped or repaired is
// counted in the Report. The formats and limits are listed in docs/reference/formats.md.
package feed

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/agree"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Reader is a stream of snapshots, used like a bufio.Scanner.
type Reader struct {
	name       string // of the file, folder or zip, for messages
	format     string
	containers []string
	out        *sink.Collector

	zip      *input.Input // that holds the files, if one does
	current  *input.Input
	source   format.Stepper // reads current
	later    []input.File   // the rest of a series
	arrivals *arrivals      // brings more of it, if it is followed

	trades          []input.File      // that go with the book, in order of time
	corrections     agree.Corrections // that the user gives for them
	readsTrades     bool              // the format reads them itself
	tradesAreOrders bool              // they are files of orders, which show their own trades
	beside          *tradeFile        // reads them otherwise, once there are events
	onlyTrades      bool              // this is such a reader
	ordersApart     bool              // a folder or zip has both snapshots and files of orders

	flow   outflow
	kept   *Kept
	tally  tally
	taken  int // of the last step's events
	symbol string
	err    error
}

// Open opens an order-book file. The path "-" is standard input. The order books
// in a folder or a zip, or that match a pattern such as data/*.csv, are read as one series.
func Open(path string, o Options) (*Reader, error) { return OpenSeries([]string{path}, o) }

// OpenSeries opens several files, folders or patterns as one series, in order of time.
func OpenSeries(paths []string, o Options) (*Reader, error) {
	paths = generic.Map(paths, tilde.Expand)
	switch {
	case len(paths) == 0:
		return nil, errors.New("no file was named")
	case len(paths) > 1:
		return open(fmt.Sprintf("%s and %d more", paths[0], len(paths)-1), o, func(r *Reader) error { return r.openPaths("list", paths) })
	case paths[0] == "-":
		return NewReader(os.Stdin, "standard input", o)
	}
	return open(paths[0], o, func(r *Reader) error {
		switch {
		case isFolder(paths[0]):
			r.containers = []string{"folder"}
			return r.openPaths("folder", paths)
		case isPattern(paths[0]):
			return r.openPaths("list", paths)
		}
		return r.openFile(input.OnDisk(paths[0]))
	})
}

// NewReader reads an order-book file from r, which Close does not close. The
// name is used in messages, and for the date if the content has none.
func NewReader(r io.Reader, name string, o Options) (*Reader, error) {
	return open(name, o, func(reader *Reader) error { return reader.openFile(input.Stream(r, name)) })
}

func open(name string, o Options, start func(*Reader) error) (*Reader, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	o.Trades = tilde.Expand(o.Trades)
	r := &Reader{name: name, out: sink.NewCollector(sink.Options(o))}
	r.corrections, _ = agree.ParseCorrections(o.Columns) // Validate has seen them
	if o.Trades != "" {
		var err error
		if r.trades, err = expand([]string{o.Trades}); err == nil && len(r.trades) == 0 {
			err = fmt.Errorf("the folder %s holds no data file", o.Trades)
		} else if err == nil {
			_, err = os.Stat(r.trades[0].Path)
		}
		if err != nil {
			return nil, fmt.Errorf("the trades: %w", err)
		}
	}
	if err := start(r); err != nil {
		_ = r.Close() // the first error is the one to tell
		return nil, r.named(err)
	}
	return r, nil
}

func (r *Reader) openFile(file input.File) (err error) {
	if r.current, err = file.Open(&r.out.Sink); err != nil {
		return err
	}
	members, isZip := r.current.Members()
	if !isZip {
		return r.begin()
	}
	r.zip, r.current, r.containers = r.current, nil, r.current.Content.Layers
	return r.openSeries("zip", members)
}

func (r *Reader) openPaths(container string, paths []string) error {
	files, err := expand(paths)
	if err != nil {
		return err
	}
	return r.openSeries(container, files)
}

func (r *Reader) openSeries(container string, files []input.File) (err error) {
	if r.later, err = r.arrange(container, files); err != nil {
		return err
	}
	return r.nextFile()
}

// nextFile moves on in a series.
func (r *Reader) nextFile() (err error) {
	if r.current != nil {
		_ = r.current.Close() // it has been read to its end
	}
	file := r.later[0]
	if len(r.later) > 1 || r.out.File != "" {
		r.out.File = file.Within
	}
	r.later = r.later[1:]
	r.out.BeginFile()
	if r.current, err = file.Open(&r.out.Sink); err != nil {
		return err
	}
	return r.begin()
}

// begin hands the current file to its format.
func (r *Reader) begin() error {
	if len(r.trades) > 0 && r.current.Trades == nil {
		r.current.Trades = &r.trades[0]
	}
	f, source, err := detect(r.current, r.onlyTrades)
	if err != nil {
		return err
	}
	if r.format == "" {
		r.format, r.containers = f.Name, append(r.containers, r.current.Content.Layers...)
	}
	if f.ReadsTrades && len(r.trades) > 1 && r.out.File == "" {
		return fmt.Errorf("one file of orders needs one of trades, not %d", len(r.trades))
	}
	r.source, r.readsTrades = source, f.ReadsTrades
	return nil
}

// Next advances to the next snapshot. It returns false at the end of the file
// and on an error, which Err then returns.
func (r *Reader) Next() bool {
	for r.err == nil {
		r.step()
		if r.out.Emitted() {
			r.symbol = r.out.Symbol()
			return true
		}
	}
	return false
}

// step has the format read on, and ends the reading unless that may continue.
func (r *Reader) step() {
	r.out.BeginStep()
	err := r.source.Step()
	if err == io.EOF && len(r.later) == 0 && r.arrivals != nil {
		if r.later, err = r.arrivals.next(r); err == nil {
			err = io.EOF
		}
	}
	if err == io.EOF && len(r.later) > 0 {
		err = r.nextFile()
	}
	if err == nil && r.kept != nil {
		err = r.kept.addRow()
	}
	if err == nil || err == sink.ErrRepeated {
		r.tally.good++
		return
	}
	if row := report.Skippable(err); row != nil {
		r.tally.add(row)
		if r.out.Lenient {
			r.out.Skipped(row)
			return
		}
		if r.out.Live { // To read on would be to wait.
			err = fmt.Errorf("%w; %s passes over such rows", row, report.LenientOption)
		} else if !r.out.Mixed() {
			err = r.advise(row)
		}
	}
	// Mixed instruments explain most other faults, so they are told first.
	if err == io.EOF || r.out.Mixed() {
		r.out.File = ""
		err = cmp.Or(r.out.Finish(), r.checkSkipped())
	}
	r.err = io.EOF
	if err != nil {
		r.err = r.named(err)
	}
}

// named puts before an error the name of its file, and of the folder or zip that holds that.
func (r *Reader) named(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Path == r.name {
		return err
	}
	if r.out.File != "" {
		err = inFile(r.out.File, err)
	}
	return inFile(r.name, err)
}

func inFile(name string, err error) error {
	if _, hasPlace := err.(*report.Error); hasPlace { //nolint:errorlint // a wrapped error has its file's name already
		return fmt.Errorf("%s, %w", name, err)
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Snapshot returns the current snapshot. Its slices are reused by the next call
// of Next. An instrument's times never decrease, and an empty level is the zero
// book.Level.
func (r *Reader) Snapshot() book.Snapshot { return r.out.Snapshot() }

// Symbol returns the instrument of the current snapshot or event, or "" if the file
// names none.
func (r *Reader) Symbol() string { return r.symbol }

// FullName returns SYMBOL@VENUE for a result of Symbol that stands for the first of
// several books, as far as the file has been read. It returns any other as it is.
func (r *Reader) FullName(symbol string) string { return r.out.FullName(symbol) }

// Depth returns the most levels that a side of any snapshot will have, or 0 if
// the format does not tell in advance.
func (r *Reader) Depth() int {
	if r.out.File != "" {
		return 0 // a later file of the series may be deeper
	}
	return r.out.Depth
}

// Err returns the error that stopped Next, or nil at the end of the file.
func (r *Reader) Err() error {
	if r.err == io.EOF {
		return nil
	}
	return r.err
}

// Close releases the file. Next returns false from then on.
func (r *Reader) Close() (err error) {
	for _, in := range []*input.Input{r.current, r.zip} {
		if in != nil {
			err = errors.Join(err, in.Close())
		}
	}
	if r.beside != nil {
		err = errors.Join(err, r.beside.Close())
	}
	r.err, r.flow.ended, r.flow.ready = cmp.Or(r.err, io.EOF), true, nil
	return err
}
