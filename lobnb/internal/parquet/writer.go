package parquet

import (
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/klauspost/compress/zstd"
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
const groupRows, groupBytes = 1 << 16, 8 << 20

// Writer writes a table cell by cell, from left to right and then down.
type Writer struct {
	w       io.Writer
	offset  int64
	columns []outColumn
	next    int // the column of the next cell
	rows    int // in the row group being filled
	groups  []thriftFields
	total   int64
	zstd    *zstd.Encoder
	page    []byte
	stored  []byte
	err     error
}

// NewWriter starts a table of at least one column. Close reports any error.
func NewWriter(w io.Writer, columns []Column) *Writer {
	out := &Writer{w: w, columns: make([]outColumn, len(columns))}
	for i, c := range columns {
		out.columns[i].Column = c
	}
	out.zstd, out.err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	out.write([]byte(magic))
	return out
}

func (w *Writer) write(b []byte) {
	if w.err == nil {
		_, w.err = w.w.Write(b)
		w.offset += int64(len(b))
	}
}

// Null writes a missing value of any kind.
func (w *Writer) Null() { w.cell(w.columns[w.next].Kind, false) }

// Float writes a number. NaN is a null.
func (w *Writer) Float(v float64) {
	if math.IsNaN(v) {
		w.Null()
		return
	}
	w.number(Float, math.Float64bits(v))
}

// Int writes a whole number.
func (w *Writer) Int(n int64) { w.number(Int, uint64(n)) }

// Bool writes a truth value.
func (w *Writer) Bool(truth bool) {
	c := &w.columns[w.next]
	c.values = appendBit(c.values, c.count, truth)
	w.cell(Bool, true)
}

// Text writes a string, with any invalid UTF-8 replaced.
func (w *Writer) Text(s string) {
	c := &w.columns[w.next]
	s = strings.ToValidUTF8(s, "\ufffd")
	c.values = append(le.AppendUint32(c.values, uint32(len(s))), s...)
	w.cell(Text, true)
}

// Time writes an instant or a time of day. The zero time is a null.
func (w *Writer) Time(t time.Time) {
	if t.IsZero() {
		w.Null()
		return
	}
	nanos, err := w.columns[w.next].nanos(t)
	if w.err == nil {
		w.err = err
	}
	w.number(Time, uint64(nanos))
}

func (w *Writer) number(kind Kind, bits uint64) {
	c := &w.columns[w.next]
	c.values = le.AppendUint64(c.values, bits)
	w.cell(kind, true)
}

func (w *Writer) cell(kind Kind, present bool) {
	c := &w.columns[w.next]
	if kind != c.Kind && w.err == nil {
		w.err = fmt.Errorf("the column %q was given a value of another type", c.Name)
	}
	if c.levels = appendBit(c.levels, w.rows, present); present {
		c.count++
	}
	if w.next++; w.next < len(w.columns) {
		return
	}
	w.next = 0
	if w.rows++; w.rows == groupRows || w.rows%256 == 0 && w.buffered() >= groupBytes {
		w.flush()
	}
}

func (w *Writer) buffered() (n int) {
	for i := range w.columns {
		n += len(w.columns[i].values)
	}
	return n
}

// appendBit adds to b, which has n bits.
func appendBit(b []byte, n int, set bool) []byte {
	if n%8 == 0 {
		b = append(b, 0)
	}
	if set {
		b[len(b)-1] |= 1 << (n % 8)
	}
	return b
}
