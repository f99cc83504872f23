package parquet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/helper"
)

// Kind is the type of a column.
type Kind int

// The kinds of column. Each may hold nulls.
const (
	Float Kind = iota
	Int
	Text
	Bool
	// Time is a timestamp in the zone of its first value. Times in the year 0,
	// which have no date, are written as times of day.
	Time
)

// Column names a column and gives its type.
type Column struct {
	Name string
	Kind Kind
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
}

// Writer writes a table cell by cell, from left to right and then down.
type Writer struct {
	w       io.Writer
	encoder helper.Service[batch, []byte] // nil until the first row group is full
	columns []outColumn
	next    int // the column of the next cell
	size    int // bytes in the row group
	err     error
}

// NewWriter starts a table of at least one column. Close reports any error.
func NewWriter(w io.Writer, columns []Column) *Writer {
	out := &Writer{w: w}
	for _, c := range columns {
		out.columns = append(out.columns, outColumn{Column: c, Zone: "UTC"})
	}
	return out
}

// Null writes a missing value of any kind.
func (w *Writer) Null() { w.endCell(false) }

// Float writes a number. NaN is a null.
func (w *Writer) Float(v float64) {
	if math.IsNaN(v) {
		w.Null()
		return
	}
	w.value(Float, math.Float64bits(v), "")
}

// Int writes a whole number.
func (w *Writer) Int(n int64) { w.value(Int, uint64(n), "") }

// Bool writes a truth value.
func (w *Writer) Bool(truth bool) {
	var bit uint64
	if truth {
		bit = 1
	}
	w.value(Bool, bit, "")
}

// Text writes a string, with any invalid UTF-8 replaced.
func (w *Writer) Text(s string) {
	s = strings.ToValidUTF8(s, "\ufffd")
	w.value(Text, uint64(len(s)), s)
}

var undatedEpoch = time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)

// Time writes an instant or a time of day. The zero time is a null.
func (w *Writer) Time(t time.Time) {
	if t.IsZero() {
		w.Null()
		return
	}
	c, undated, nanos := &w.columns[w.next], t.Before(time.Time{}), t.UnixNano()
	if !c.hasTimes {
		c.hasTimes, c.Undated = true, undated
		c.Zone, c.Offset = zoneName(t)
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
	w.value(Time, uint64(nanos), "")
}

// SetZone gives the columns of times the zone of t, in place of that of their first values.
func (w *Writer) SetZone(t time.Time) {
	for i := range w.columns {
		if c := &w.columns[i]; c.Kind == Time {
			c.Zone, c.Offset = zoneName(t)
		}
	}
}

// zoneName returns a name for the zone of t that pandas and polars know. If there
// is none, it returns UTC and the zone's offset.
func zoneName(t time.Time) (name string, offset int) {
	name = t.Location().String()
	_, offset = t.Zone()
	if zone, err := time.LoadLocation(name); err == nil && name != "" && name != "Local" {
		if _, named := t.In(zone).Zone(); named == offset {
			return name, 0
		}
	}
	if hours := offset / 3600; offset%3600 == 0 && hours != 0 && hours >= -12 && hours <= 14 {
		return fmt.Sprintf("Etc/GMT%+d", -hours), 0 // these names count westwards
	}
	return "UTC", offset
}

// fail keeps the first error.
func (w *Writer) fail(format string, args ...any) { w.err = cmp.Or(w.err, fmt.Errorf(format, args...)) }

func (w *Writer) value(kind Kind, bits uint64, text string) {
	c := &w.columns[w.next]
	if kind != c.Kind {
		w.fail("the column %q was given a value of another type", c.Name)
	}
	c.Data = append(le.AppendUint64(c.Data, bits), text...)
	w.size += 8 + len(text)
	w.endCell(true)
}

func (w *Writer) endCell(present bool) {
	c := &w.columns[w.next]
	c.Present = append(c.Present, present)
	w.next++
	if w.next == len(w.columns) {
		w.next = 0
		if len(c.Present) == groupRows || w.size >= groupBytes {
			w.flush(false)
		}
	}
}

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
	if w.next != 0 {
		w.fail("the last row of the table is incomplete")
	}
	w.flush(true)
	if w.encoder == nil {
		return w.err
	}
	return errors.Join(w.err, w.encoder.Close())
}
