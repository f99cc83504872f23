package parquet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/helper"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/zones"
)

// Kind is the type of a column.
type Kind int

// The kinds of column. Each may hold nulls.
const (
	Float Kind = iota
	Int
	Text
	Bool
	// Time is a timestamp in a zone that suits its values. Times in the year 0,
	// which have no date, are written as times of day.
	Time
)

// Column names a column and gives its type.
type Column struct {
	Name string
	Kind Kind
}

// Cell is one value of a row. A null of any kind is the Float NaN, or the zero Time.
type Cell struct {
	Kind   Kind
	Number float64
	Text   string // also of an Int or a Bool
	Time   time.Time
}

// A row group ends at this many rows or bytes, which bounds the memory of
// writing and of reading.
const groupRows, groupBytes = 1 << 16, 4 << 20

// batch is a row group for the encoder, which replies with the next bytes of the file.
type batch struct {
	Columns []outColumn
	Last    bool
}

// outColumn is a column with its cells in a row group.
type outColumn struct {
	Column
	Present []bool
	Data    []byte // eight bytes for each value; for a text they are its length, and it follows

	// These describe the times so far.
	Zone     string // a name that pandas and polars know
	Offset   int    // seconds east of UTC, if the zone has no such name
	Undated  bool
	Duration bool // an undated time has nanoseconds or lies past midnight, so pandas cannot make it a time of day
	hasTimes bool
	shifts   zones.Shifts
}

// Writer writes a table row by row.
type Writer struct {
	w       io.Writer
	encoder helper.Service[batch, []byte] // nil until the first row group is full
	columns []outColumn
	size    int // bytes in the row group
	err     error
}

// NewWriter starts a table of at least one column. Close reports any error.
func NewWriter(w io.Writer, columns []Column) *Writer {
	out := &Writer{w: w}
	for _, c := range columns {
		out.columns = append(out.columns, outColumn{Column: c})
	}
	return out
}

// WriteRow takes a cell for each column. In a text, any invalid UTF-8 is replaced.
func (w *Writer) WriteRow(row []Cell) {
	for i := range w.columns {
		w.add(&w.columns[i], &row[i])
	}
	if len(w.columns[0].Present) == groupRows || w.size >= groupBytes {
		w.flush(false)
	}
}

func (w *Writer) add(c *outColumn, cell *Cell) {
	isNull := math.IsNaN(cell.Number) || cell.Kind == Time && cell.Time.IsZero()
	c.Present = append(c.Present, !isNull)
	if isNull {
		return
	}
	bits, text := math.Float64bits(cell.Number), ""
	switch {
	case cell.Kind != c.Kind:
		w.fail("the column %q was given a value of another type", c.Name)
	case c.Kind == Int:
		n, err := strconv.ParseInt(cell.Text, 10, 64)
		bits, w.err = uint64(n), cmp.Or(w.err, err)
	case c.Kind == Bool && cell.Text == "true":
		bits = 1
	case c.Kind == Time:
		bits = uint64(w.nanoseconds(c, cell.Time))
	case c.Kind == Text:
		text = strings.ToValidUTF8(cell.Text, "\ufffd")
		bits = uint64(len(text))
	}
	c.Data = append(le.AppendUint64(c.Data, bits), text...)
	w.size += 8 + len(text)
}

var undatedEpoch = time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)

// nanoseconds returns what is stored of an instant or a time of day.
func (w *Writer) nanoseconds(c *outColumn, t time.Time) int64 {
	undated, nanos := t.Before(time.Time{}), t.UnixNano()
	c.shifts.See(t)
	if !c.hasTimes {
		c.hasTimes, c.Undated = true, undated
	}
	switch {
	case undated != c.Undated:
		w.fail("the column %q has times with and without a date, and Parquet cannot hold both: save it as CSV", c.Name)
	case undated:
		since := t.Sub(undatedEpoch)
		nanos = int64(since)
		c.Duration = c.Duration || since%time.Microsecond != 0 || since >= 24*time.Hour
	case !time.Unix(0, nanos).Equal(t):
		w.fail("the column %q has the time %v, outside the years 1678 to 2261 that Parquet holds: save it as CSV", c.Name, t)
	}
	return nanos
}

// zoneName returns a name for the zone of t that pandas and polars know. If there
// is none, it returns UTC and the zone's offset.
func zoneName(t time.Time) (name string, offset int) {
	name, offset = t.Location().String(), zones.Offset(t)
	if zone, err := time.LoadLocation(name); err == nil && name != "" && name != "Local" && zones.Offset(t.In(zone)) == offset {
		return name, 0
	}
	if hours := offset / 3600; offset%3600 == 0 && hours != 0 && hours >= -12 && hours <= 14 {
		return fmt.Sprintf("Etc/GMT%+d", -hours), 0 // these names count westwards
	}
	return "UTC", offset
}

// fail keeps the first error.
func (w *Writer) fail(format string, args ...any) { w.err = cmp.Or(w.err, fmt.Errorf(format, args...)) }

func (w *Writer) flush(last bool) {
	if w.err == nil && w.encoder == nil {
		w.encoder, w.err = newEncoder(io.NewSectionReader(nil, 0, 0))
	}
	var encoded []byte
	if w.err == nil {
		encoded, w.err = w.encoder.Ask(batch{w.columns, last})
	}
	if w.err == nil {
		_, w.err = w.w.Write(encoded)
	}
	w.size = 0
	for i := range w.columns {
		c := &w.columns[i]
		c.Present, c.Data = c.Present[:0], c.Data[:0]
	}
}

// Close writes the last rows and the index. It does not close the destination.
func (w *Writer) Close() error {
	for i := range w.columns {
		c := &w.columns[i]
		c.Zone, c.Offset = zoneName(c.shifts.First())
	}
	w.flush(true)
	if w.encoder == nil {
		return w.err
	}
	return errors.Join(w.err, w.encoder.Close())
}
