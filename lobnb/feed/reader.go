// Package feed reads order-book files as a stream of snapshots.
//
// Open tells the format, the compression and the encoding from the content.
// Memory does not grow with the length of a file. Bad input gives an error that
// names the place and the remedy, and whatever is skipped or repaired is
// counted in the Report. The formats and limits are listed in docs/formats.md.
package feed

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// source is what each format implements.
type source interface {
	// step reads on, and calls Reader.emit at most once. It returns io.EOF at the
	// end. After a *rowError it can go on with the next row.
	step() error
}

// Reader is a stream of snapshots, used like a bufio.Scanner.
type Reader struct {
	name    string // for messages
	path    string // "" unless the input is a named file
	options Options
	source  source
	place   func() string // where in the file the source is, such as "line 12"
	depth   int
	closers []io.Closer

	instruments instruments
	report      Report

	snapshot book.Snapshot
	symbol   string
	ready    bool
	err      error
}

// Open opens an order-book file. The path "-" is standard input.
func Open(path string, o Options) (*Reader, error) {
	if path == "-" {
		return NewReader(os.Stdin, "standard input", o)
	}
	file, err := openFile(path)
	if err != nil {
		return nil, err
	}
	return start(&Reader{name: path, path: path, options: o, closers: []io.Closer{file}}, file)
}

func openFile(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder: name a file in it", path)
	}
	return os.Open(path)
}

// NewReader reads an order-book file from r, which Close does not close. The
// name is used in messages, and for the date if the content has none.
func NewReader(r io.Reader, name string, o Options) (*Reader, error) {
	return start(&Reader{name: name, options: o}, r)
}

func start(r *Reader, content io.Reader) (*Reader, error) {
	err := r.options.Validate()
	if err == nil {
		if err = r.detect(content); err != nil {
			err = r.named(err)
		}
	}
	if err != nil {
		_ = r.Close() // the first error is the one to tell
		return nil, err
	}
	return r, nil
}

// Next advances to the next snapshot. It returns false at the end of the file
// and on an error, which Err then returns.
func (r *Reader) Next() bool {
	for r.ready = false; !r.ready && r.err == nil; {
		if err := r.source.step(); err != nil {
			r.handle(err)
		}
	}
	return r.ready
}

// emit makes the next snapshot. The slices must not change before the next step.
func (r *Reader) emit(in *instrument, t time.Time, bids, asks []book.Level) {
	r.snapshot.Time, r.snapshot.Bids, r.snapshot.Asks = t, bids, asks
	r.symbol, r.ready = in.symbol, true
}

// Snapshot returns the current snapshot. Its slices are reused by the next call
// of Next. An instrument's times never decrease, and an empty level is the zero
// book.Level.
func (r *Reader) Snapshot() book.Snapshot { return r.snapshot }

// Symbol returns the instrument of the current snapshot, or "" if the file
// names none.
func (r *Reader) Symbol() string { return r.symbol }

// Depth returns the most levels that a side of any snapshot will have, or 0 if
// the format does not tell in advance.
func (r *Reader) Depth() int { return r.depth }

// Err returns the error that stopped Next, or nil at the end of the file.
func (r *Reader) Err() error {
	if r.err == io.EOF {
		return nil
	}
	return r.err
}

// Close releases the file. Next returns false from then on.
func (r *Reader) Close() (err error) {
	for i := len(r.closers) - 1; i >= 0; i-- {
		err = errors.Join(err, r.closers[i].Close())
	}
	r.closers = nil
	if r.err == nil {
		r.err = io.EOF
	}
	return err
}
