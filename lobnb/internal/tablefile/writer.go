package tablefile

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

// Writer writes one table, which may come as several frames with the same columns, or from a Spool.
type Writer struct {
	*bufio.Writer // which keeps an error for later calls

	format format
	begun  bool
	// fractional names columns that may have their first decimals after the first frame.
	fractional []string
}

// format is how one kind of file holds a table. Each keeps every digit.
type format interface {
	begin([]column)
	writeRow([]cell) error
	end(Remarks) error
}

type column struct {
	parquet.Column
	firstDecimals int // the row of the first number that is not whole, from 1
}

func (c *column) see(row int, v float64) {
	if c.firstDecimals == 0 && v != math.Trunc(v) && !math.IsNaN(v) {
		c.firstDecimals = row + 1
	}
}

type cell = parquet.Cell

// NewWriter returns a Writer of Parquet or JSON if a file's name ends so, and otherwise of CSV.
func NewWriter(w io.Writer, name string) *Writer {
	out := bufio.NewWriterSize(w, 1<<16)
	switch {
	case IsParquet(name):
		return &Writer{Writer: out, format: &parquetFormat{w: out}}
	case IsJSON(name):
		return &Writer{Writer: out, format: &jsonFormat{out: out}}
	}
	return &Writer{Writer: out, format: &csvFormat{out: out, escape: escapeFormula, emptyCell: `""`}}
}

var kinds = map[series.Type]parquet.Kind{
	series.Float: parquet.Float, series.Int: parquet.Int, series.Bool: parquet.Bool, series.String: parquet.Text,
}

// WriteFrame adds a dataframe's rows to the table.
func (w *Writer) WriteFrame(frame dataframe.DataFrame) error {
	if err := Err(frame); err != nil {
		return err
	}
	_, isParquet := w.format.(*parquetFormat)
	if isParquet && frame.Ncol() == 0 {
		return errors.New("the dataframe has no columns")
	}
	var times []time.Time
	columns, types := make([]column, frame.Ncol()), frame.Types()
	for j, name := range frame.Names() {
		c := &columns[j]
		c.Name, c.Kind = name, kinds[types[j]]
		if isParquet && name == "time" && c.Kind == parquet.Text {
			if times = parseTimes(frame.Col(name)); times != nil {
				c.Kind = parquet.Time
			}
		}
		for i := 0; !w.begun && c.Kind == parquet.Float && i < frame.Nrow() && c.firstDecimals == 0; i++ {
			c.see(i, frame.Elem(i, j).Float())
		}
		if slices.Contains(w.fractional, name) {
			c.see(frame.Nrow(), 0.5)
		}
	}
	if !w.begun {
		w.format.begin(columns)
		w.begun = true
	}
	row := make([]cell, len(columns))
	for i := range frame.Nrow() {
		for j := range row {
			switch kind, element := columns[j].Kind, frame.Elem(i, j); {
			case kind == parquet.Float || element.IsNA():
				row[j] = cell{Number: element.Float()}
			case kind == parquet.Time:
				row[j] = cell{Kind: kind, Time: times[i]}
			default:
				row[j] = cell{Kind: kind, Text: element.String()}
			}
		}
		if err := w.format.writeRow(row); err != nil {
			return err
		}
	}
	return w.Flush()
}

// Close ends the table. Only JSON has a place for the remarks.
func (w *Writer) Close(r Remarks) error { return cmp.Or(w.format.end(r), w.Flush()) }

// parquetFormat leaves any error to its end.
type parquetFormat struct {
	w   io.Writer
	out *parquet.Writer // nil until the table has begun
}

func (f *parquetFormat) begin(columns []column) {
	f.out = parquet.NewWriter(f.w, generic.Map(columns, func(c column) parquet.Column { return c.Column }))
}

func (f *parquetFormat) writeRow(row []cell) error {
	f.out.WriteRow(row)
	return nil
}

func (f *parquetFormat) end(Remarks) error {
	if f.out == nil {
		return nil
	}
	return f.out.Close()
}

// ParseTime undoes book.FormatTime.
func ParseTime(text string) (time.Time, error) {
	if strings.Contains(text, "T") {
		return time.ParseInLocation(time.RFC3339Nano, text, time.UTC)
	}
	return time.Parse(time.TimeOnly, text)
}

// parseTimes returns nil if a cell is neither missing nor a time.
func parseTimes(column series.Series) []time.Time {
	times := make([]time.Time, column.Len())
	for i := range times {
		var err error
		if times[i], err = ParseTime(column.Elem(i).String()); err != nil && !column.Elem(i).IsNA() {
			return nil
		}
	}
	return times
}
