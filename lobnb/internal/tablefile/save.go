package tablefile

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
)

// Save writes a dataframe as CSV, Parquet or JSON, by the ending of the name.
func Save(path string, frame dataframe.DataFrame) error {
	if err := CheckName(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		out := NewWriter(w, path)
		return cmp.Or(out.WriteFrame(frame), out.Close(Remarks{}))
	})
}

// Writer writes one table, which may come as several frames with the same columns.
type Writer interface {
	WriteFrame(dataframe.DataFrame) error
	// Close ends the table. Only JSON has a place for the remarks.
	Close(Remarks) error
}

// NewWriter returns a Writer of Parquet or JSON if a file's name ends so, and otherwise of CSV.
func NewWriter(w io.Writer, name string) Writer {
	switch {
	case IsParquet(name):
		return &parquetWriter{w: w}
	case IsJSON(name):
		return NewJSON(w)
	}
	return &csvWriter{w: w, escape: escapeFormula}
}

// Rows writes a table of any length in the memory of a few rows.
type Rows[Row any] struct {
	Writer Writer
	Frame  func([]Row) dataframe.DataFrame
	// Fractional names the columns that may hold whole numbers for long, and then others.
	Fractional []string

	held    []Row
	started bool
}

// Add takes the next row. Nothing is written before there are a thousand: they show which
// columns have decimals, and an input that is bad from its start leaves no output.
func (r *Rows[Row]) Add(row Row) error {
	const first, later = 1000, 250
	if r.held = append(r.held, row); len(r.held) < later || !r.started && len(r.held) < first {
		return nil
	}
	if csv, ok := r.Writer.(*csvWriter); ok {
		csv.fractional = r.Fractional
	}
	return r.Flush()
}

// Started reports whether any row has been written.
func (r *Rows[Row]) Started() bool { return r.started }

// Flush writes the rows that are held, or the columns alone if there have been none.
func (r *Rows[Row]) Flush() error {
	if r.started && len(r.held) == 0 {
		return nil
	}
	frame := r.Frame(r.held)
	r.held, r.started = r.held[:0], true
	return r.Writer.WriteFrame(frame)
}

// CheckName returns an error unless a file's name says which format to save it in.
func CheckName(path string) error {
	if !IsParquet(path) && !IsJSON(path) && !strings.EqualFold(filepath.Ext(path), ".csv") {
		return fmt.Errorf("cannot save a table as %s: the name must end in .csv, .parquet or .json", path)
	}
	return nil
}

// IsParquet reports whether a name is that of a Parquet file.
func IsParquet(path string) bool { return strings.EqualFold(filepath.Ext(path), ".parquet") }

// IsJSON reports whether a name is that of a JSON file.
func IsJSON(path string) bool { return strings.EqualFold(filepath.Ext(path), ".json") }
