package parquet

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"time"
)

// batchCells keeps a batch within the processor's cache.
const batchCells = 16 << 10

// Reading is a cell of a column of times. It has Text unless the column has the type of a time, and the zero Reading is a null.
type Reading struct {
	Text []byte
	// Wall is what the clock shows, counted from 1970 if Dated, and otherwise from midnight.
	Wall                time.Duration
	Offset              int // seconds east of UTC, if Zoned
	Dated, Timed, Zoned bool
}

// Stretch is some rows that lie within one page of each column. It has its own place in those pages,
// which never change, so it can be decoded on another core while the Reader moves on.
type Stretch struct {
	Rows int

	width   int
	columns []int    // of numbers
	cursors []cursor // of those columns, and then of the times
}

// Peek returns the rows after the current one, up to the end of the shortest current page, without moving on. There may be
// none. Any of their cells can still be read as text. The stretch has the numbers of the columns that Float has been asked for.
func (r *Reader) Peek(timeColumn int) Stretch {
	if r.group == 0 || r.columns[timeColumn].isList() {
		return Stretch{}
	}
	s := Stretch{Rows: int(min(r.layout.Rows[r.group-1]-r.row, math.MaxInt32)), width: len(r.columns), columns: slices.Clip(r.asked)}
	columns := append(slices.Clone(s.columns), timeColumn)
	for _, i := range columns {
		r.load(&r.columns[i])
		c := &r.cursors[r.columns[i].First]
		if c.page.IndexSize > 0 && c.numbers == nil && r.columns[i].isNumber {
			c.numbers = make([]float64, 0, 256)
			for k := range c.dictionary.len() {
				c.numbers = append(c.numbers, c.number(c.dictionary.at(k)))
			}
		}
		if c.Zone != "" {
			c.inZone(time.Time{}) // so that each copy need not load the zone
		}
		s.Rows, s.cursors = min(s.Rows, c.page.Count-c.entry), append(s.cursors, *c)
	}
	if r.err != nil {
		return Stretch{}
	}
	for _, i := range columns {
		r.decodeAhead(&r.cursors[r.columns[i].First])
	}
	return s
}

// Outdates reports whether Float has been asked for a column that a stretch lacks.
func (r *Reader) Outdates(s *Stretch) bool { return len(r.asked) != len(s.columns) }

// Cut moves the first rows of a stretch to part, whose memory it reuses.
func (s *Stretch) Cut(part *Stretch) {
	rows := min(s.Rows, max(batchCells/s.width, 1))
	*part = Stretch{rows, s.width, s.columns, append(part.cursors[:0], s.cursors...)}
	s.Rows -= rows
	for i := range s.cursors {
		s.cursors[i].skip(int64(rows))
	}
}

// Decode returns the cells as numbers, row by row, and gives each row's time to a function. A number is NaN
// wherever Float must be asked. It reuses the memory of an earlier result for the same columns. Taking a column's
// values from its page in one loop is several times quicker than taking them singly.
func (s *Stretch) Decode(earlier []float64, each func(Reading)) []float64 {
	n := s.Rows * s.width
	if cap(earlier) < n {
		earlier = slices.Repeat([]float64{math.NaN()}, n)
	}
	if n > 0 {
		for k, column := range s.columns {
			s.cursors[k].peekNumbers(earlier[column:n], s.width)
		}
		s.cursors[len(s.columns)].peekTimes(s.Rows, each)
	}
	return earlier[:n]
}

func (c *cursor) peekTimes(rows int, each func(Reading)) {
	var text []byte
	for entry, value := c.entry, c.value; entry < c.entry+rows; entry++ {
		if !c.has(entry) {
			each(Reading{})
			continue
		}
		stored := c.at(value)
		value++
		if c.Type == textType {
			each(Reading{Text: stored})
		} else if t, ok := c.time(stored); ok {
			each(t)
		} else {
			text = c.appendText(text[:0], stored)
			each(Reading{Text: text})
		}
	}
}

// peekNumbers sets every stride-th element of dst to the next entries of the page, without moving on.
func (c *cursor) peekNumbers(dst []float64, stride int) {
	p := &c.page
	numbers, value := c.numbers, c.value
	switch {
	case p.Definitions == nil && p.IndexSize == 1:
		few := (*[256]float64)(numbers[:256])
		for i, index := range p.Indexes[value:][:(len(dst)+stride-1)/stride] {
			dst[i*stride] = few[index]
		}
	case p.Definitions == nil && p.IndexSize == 0 && c.Type == doubleType:
		for i, data := 0, p.Values.Data[8*value:]; i < len(dst); i, data = i+stride, data[8:] {
			dst[i] = math.Float64frombits(le.Uint64(data))
		}
	default:
		for i, entry := 0, c.entry; i < len(dst); i, entry = i+stride, entry+1 {
			switch {
			case !c.has(entry):
				dst[i] = math.NaN()
				continue
			case p.IndexSize > 0:
				dst[i] = numbers[p.index(value)]
			default:
				dst[i] = c.number(p.Values.at(value))
			}
			value++
		}
	}
}

// skip passes over up to n entries of the current page, and returns how many it has.
func (c *cursor) skip(n int64) int64 {
	n = min(n, int64(c.page.Count-c.entry))
	present := int(n)
	if c.page.Definitions != nil {
		present = bytes.Count(c.page.Definitions[c.entry:][:n], []byte{c.Definition})
	}
	c.entry, c.value = c.entry+int(n), c.value+present
	return n
}

// number returns a value of a leaf of numbers as its text would be read.
func (l *leaf) number(value []byte) float64 {
	switch l.Type {
	case doubleType:
		return math.Float64frombits(le.Uint64(value))
	case signedType:
		return float64(signed(value))
	case unsignedType:
		return float64(unsigned(value))
	}
	var text [32]byte
	v, err := strconv.ParseFloat(string(l.appendText(text[:0], value)), 64)
	if err != nil || math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}
