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
	return SaveWith(path, func(out *Writer) error { return out.WriteFrame(frame) })
}

// SaveWith is Save for the table that fill writes.
func SaveWith(path string, fill func(*Writer) error) error {
	if err := CheckName(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		out := NewWriter(w, path)
		return cmp.Or(fill(out), out.Close(Remarks{}))
	})
}

// WriteCSV writes a dataframe with a header. It keeps every digit, leaves a missing value
// empty, and puts an apostrophe before text that a spreadsheet would run as a formula.
func WriteCSV(w io.Writer, frame dataframe.DataFrame) error {
	return NewWriter(w, ".csv").WriteFrame(frame)
}

// WriteVerbatim is WriteCSV without the apostrophes, for text that only a program will read.
func WriteVerbatim(w io.Writer, frame dataframe.DataFrame) error {
	out := NewWriter(w, ".csv")
	out.format = &csvFormat{out: out.Writer, escape: func(text string) string { return text }}
	return out.WriteFrame(frame)
}

// Rows writes a table of any length in the memory of a few rows.
type Rows[Row any] struct {
	Writer *Writer
	Frame  func([]Row) dataframe.DataFrame
	// Fractional names the columns that may hold whole numbers for long, and then others.
	Fractional []string

	held []Row
}

// Add takes the next row. Nothing is written before there are a thousand: they show which
// columns have decimals, and an input that is bad from its start leaves no output.
func (r *Rows[Row]) Add(row Row) error {
	const first, later = 1000, 250
	if r.held = append(r.held, row); len(r.held) < later || !r.Started() && len(r.held) < first {
		return nil
	}
	r.Writer.fractional = r.Fractional
	return r.Flush()
}

// Started reports whether any row has been written.
func (r *Rows[Row]) Started() bool { return r.Writer.begun }

// Flush writes the rows that are held, or the columns alone if there have been none.
func (r *Rows[Row]) Flush() error {
	if r.Started() && len(r.held) == 0 {
		return nil
	}
	frame := r.Frame(r.held)
	r.held = r.held[:0]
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
