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

// TimeCell is a cell of a column of times. It has Text unless the column has the type of a time, and the zero TimeCell is a null.
type TimeCell struct {
	Text []byte
	// Wall is what the clock shows, counted from 1970 if Dated, and otherwise from midnight.
	Wall                time.Duration
	Offset              int // seconds east of UTC, if Zoned
	Dated, Timed, Zoned bool
}

// Block is some rows that lie within one page of each column. It has its own place in those pages,
// which never change, so it can be decoded on another core while the Reader moves on.
type Block struct {
	Rows int

	width   int
	columns []int    // of numbers
	cursors []cursor // of those columns, and then of the times
}

// Peek leaves the current row, and returns those after it up to the end of the shortest page.
// There may be none. Any of their cells can still be read as text. The block has the numbers
// of the columns that Float has been asked for, and no other column is decoded for it.
func (r *Reader) Peek(timeColumn int) Block {
	if r.group == 0 || r.columns[timeColumn].isList() || r.findRow() != nil {
		return Block{}
	}
	b := Block{Rows: int(min(r.layout.Rows[r.group-1]-r.row, math.MaxInt32)), width: len(r.columns), columns: slices.Clip(r.asked)}
	columns := append(slices.Clone(b.columns), timeColumn)
	for _, i := range columns {
		r.load(&r.columns[i])
		c := &r.cursors[r.columns[i].First]
		r.more(c)
		if c.page.IndexSize > 0 && c.numbers == nil && r.columns[i].isNumber {
			c.numbers = make([]float64, 0, 256)
			for k := range c.dictionary.len() {
				c.numbers = append(c.numbers, c.number(c.dictionary.at(k)))
			}
		}
		if c.Zone != "" {
			c.inZone(time.Time{}) // so that each copy need not load the zone
		}
		b.Rows, b.cursors = min(b.Rows, c.page.Count-c.entry), append(b.cursors, *c)
	}
	if r.err != nil {
		return Block{}
	}
	for _, i := range columns {
		r.decodeAhead(&r.cursors[r.columns[i].First])
	}
	return b
}

// IsStale reports whether a block lacks a column that Float has since been asked for.
func (r *Reader) IsStale(b *Block) bool { return len(r.asked) != len(b.columns) }

// Cut moves the first rows of a block to part, whose memory it reuses.
func (b *Block) Cut(part *Block) {
	rows := min(b.Rows, max(batchCells/b.width, 1))
	*part = Block{rows, b.width, b.columns, append(part.cursors[:0], b.cursors...)}
	b.Rows -= rows
	for i := range b.cursors {
		b.cursors[i].skip(int64(rows))
	}
}

// Decode returns the cells as numbers, row by row, and gives each row's time to a function. A number is NaN
// wherever Float must be asked. It reuses the memory of an earlier result for the same columns. Taking a column's
// values from its page in one loop is several times quicker than taking them singly.
func (b *Block) Decode(earlier []float64, each func(TimeCell)) []float64 {
	n := b.Rows * b.width
	if cap(earlier) < n {
		earlier = slices.Repeat([]float64{math.NaN()}, n)
	}
	if n > 0 {
		for k, column := range b.columns {
			b.cursors[k].peekNumbers(earlier[column:n], b.width)
		}
		b.cursors[len(b.columns)].peekTimes(b.Rows, each)
	}
	return earlier[:n]
}

func (c *cursor) peekTimes(rows int, each func(TimeCell)) {
	var text []byte
	for entry, value := c.entry, c.value; entry < c.entry+rows; entry++ {
		if !c.has(entry) {
			each(TimeCell{})
			continue
		}
		stored := c.at(value)
		value++
		if c.Type == textType {
			each(TimeCell{Text: stored})
		} else if t, ok := c.time(stored); ok {
			each(t)
		} else {
			text = c.appendText(text[:0], stored)
			each(TimeCell{Text: text})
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
