// Package format is the interface between the reader and each kind of file.
//
// A format reads bytes or lines from an input.Input, or rows from a table.Table,
// and writes snapshots, order flow and notes to the sink.Sink that either carries.
package format

import (
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Stepper is an open file of some format.
type Stepper interface {
	// Step reads on by about one row, and emits at most one snapshot. It returns
	// io.EOF at the end. After an error that is report.Skippable it can go on.
	Step() error
}

// RowSource is a Stepper with one row of a table for each snapshot, whose other columns can be kept.
type RowSource interface {
	Rows() *table.Table
}

// NotABook is the error of Open for a file of the format that holds other data.
// In a folder or a zip, such a file is passed over.
type NotABook struct{ Reason error }

func (e NotABook) Error() string { return e.Reason.Error() }

// Format tells how to recognise and read one kind of file. Only the fields that
// apply are set.
type Format struct {
	// Name is what --format calls it.
	Name string

	// Magic recognises a binary format by its first bytes, and Text a format of
	// lines. Open reads either.
	Magic func(start []byte) bool
	Text  func(in *input.Input) bool
	Open  func(in *input.Input) (Stepper, error)

	// Header recognises a format of rows and columns by their names, in text,
	// Parquet or a workbook. BareRow recognises its first row, if it may have no
	// header. OpenTable reads either.
	Header    func(names []string, o *sink.Options) bool
	BareRow   func(cells []string, o *sink.Options) bool
	OpenTable func(t *table.Table) (Stepper, error)
	// Holds looks at the first rows, if other kinds of table have the same header.
	Holds func(t *table.Table) bool

	// OnlyTrades marks a format that holds trades and no book. ReadsTrades marks
	// one that reads the file of its trades itself, from Input.Trades. For any
	// other, the reader sets the trades among the snapshots by their times.
	OnlyTrades, ReadsTrades bool

	// Partner returns the file that is read together with this one, if there is one.
	Partner func(file input.File) (input.File, bool)

	// Hint is given the first row of a file that no format took. It returns an
	// error that says what to do, if the row looks like this format's.
	Hint func(cells []string) error
}
