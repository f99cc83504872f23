// Package parquet reads and writes tables as Apache Parquet, with parquet-go.
//
// Reader and Writer turn rows into pages and back, and do not import the library.
// The decoder and the encoder do. A notebook cell runs those two in another
// process: see package helper.
package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/ahead"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/helper"
)

// ErrCorrupt reports data that cannot be Parquet.
var ErrCorrupt = errors.New("the Parquet data is corrupt")

// maxList bounds the text of a list, as scan.MaxLine bounds a line.
const maxList = 8 << 20

// pageBudget is the memory that the columns share for their current pages, and again for
// those that are decoded before they are needed.
const pageBudget = 64 << 20

var le = binary.LittleEndian

// Is reports whether data starts like Parquet.
func Is(head []byte) bool {
	return len(head) >= 4 && (string(head[:4]) == "PAR1" || string(head[:4]) == "PARE")
}

// pageRequest asks for the next page of a leaf in a row group. Group 0 asks for the layout.
type pageRequest struct{ Group, Leaf int }

// decoded is the decoder's reply.
type decoded struct {
	Layout layout
	Page   page
}

// layout is what the index of a file says.
type layout struct {
	Columns    []node
	Leaves     []leaf
	PassedOver []string
	Rows       []int64 // in each row group
}

// node is a part of the schema. It covers the leaves from First up to End.
type node struct {
	Name                   string
	Repeated               bool
	Definition, Repetition byte // Parquet's levels, at which the node exists and repeats
	First, End             int
	Children               []node
}

// page is a run of Count entries of a leaf. Levels are left out where all are the
// highest definition level, or repetition level 0. Only entries of the highest
// definition level have a value: the next of Values, or else the one in the
// dictionary that the next of Indexes names.
type page struct {
	Count                    int
	Definitions, Repetitions []byte
	Values                   values
	Dictionary               *values // replaces that of earlier pages
	Indexes                  []byte  // of IndexSize bytes each, and padded for reading four
	IndexSize                int
	Last                     bool // of its leaf in the row group
}

func (p *page) index(value int) int {
	return int(le.Uint32(p.Indexes[value*p.IndexSize:]) & (1<<(8*p.IndexSize) - 1))
}

// size returns about the memory that the page takes.
func (p *page) size() int {
	return len(p.Definitions) + len(p.Repetitions) + len(p.Indexes) + len(p.Values.Data) + 4*len(p.Values.Offsets)
}

// values are stored end to end. They have Size bytes each, or else Offsets divides them.
type values struct {
	Data    []byte
	Size    int
	Offsets []uint32
}

func (v *values) len() int {
	if v.Size > 0 {
		return len(v.Data) / v.Size
	}
	return len(v.Offsets) - 1
}

func (v *values) at(i int) []byte {
	if v.Size > 0 {
		return v.Data[i*v.Size : (i+1)*v.Size]
	}
	return v.Data[v.Offsets[i]:v.Offsets[i+1]]
}

// cursor is a place in the entries of a leaf.
type cursor struct {
	leaf
	request      pageRequest
	page         page
	dictionary   *values
	numbers      []float64 // those of the dictionary, once they are needed
	entry, value int       // the next of each in the page
	prefetched   *fetch    // the page after this one, if it has been asked for
}

// fetch is a request to the decoder, with the reply once wait has returned.
type fetch struct {
	request pageRequest
	wait    func()
	reply   decoded
	err     error
}

// column is a column's cell in the last row that it was read for.
type column struct {
	node
	group    int
	row      int64
	value    []byte // as stored, or as text for a list
	present  bool
	isNumber bool // Float has given one
	text     []byte
	textRow  int
}

func (n *node) isList() bool { return n.Repeated || n.Children != nil }

// Reader reads a table row by row. It decodes a column only if asked for it, a
// page at a time. The fields of a struct are columns, named as in "quote.price".
type Reader struct {
	decoder helper.Service[pageRequest, decoded]
	layout  layout
	columns []column
	cursors []cursor

	group  int   // the current row group, from 1
	row    int64 // the current row of that group, from 1
	number int
	cells  [][]byte
	err    error

	fetches ahead.Chain
	asked   []int // the columns of which Float has given a number
}

// NewReader reads the index at the end of a file.
func NewReader(file *io.SectionReader) (*Reader, error) {
	decoder, err := newDecoder(file)
	if err != nil {
		return nil, err
	}
	reply, err := decoder.Ask(pageRequest{})
	if err != nil {
		return nil, errors.Join(err, decoder.Close())
	}
	r := &Reader{decoder: decoder, layout: reply.Layout, cells: make([][]byte, len(reply.Layout.Columns))}
	for _, n := range r.layout.Columns {
		r.columns = append(r.columns, column{node: n})
	}
	for i, l := range r.layout.Leaves {
		r.cursors = append(r.cursors, cursor{leaf: l, request: pageRequest{Leaf: i}})
	}
	return r, nil
}

// Close releases the reader. It does not close the file.
func (r *Reader) Close() error {
	r.fetches.Wait()
	return r.decoder.Close()
}

// Names returns the names of the columns.
func (r *Reader) Names() (names []string) {
	for _, c := range r.layout.Columns {
		names = append(names, c.Name)
	}
	return names
}

// PassedOver returns the names of the columns that are not among Names because they hold maps.
func (r *Reader) PassedOver() []string { return r.layout.PassedOver }

// ListFields returns nil unless column i holds lists. It then names what they hold,
// in the order of Text: the fields of a struct, or one name for a plain value.
func (r *Reader) ListFields(i int) (names []string) {
	if c := &r.columns[i]; c.isList() {
		for _, l := range r.layout.Leaves[c.First:c.End] {
			names = append(names, l.Name)
		}
	}
	return names
}

// Advance moves to the next row without reading any of it. It returns io.EOF
// after the last.
func (r *Reader) Advance() error {
	if err := r.findRow(); err != nil {
		return err
	}
	r.row++
	r.number++
	return nil
}

// findRow turns to the row group that holds the next row.
func (r *Reader) findRow() error {
	for r.err == nil && (r.group == 0 || r.row == r.layout.Rows[r.group-1]) {
		if r.group == len(r.layout.Rows) {
			return io.EOF
		}
		r.group, r.row = r.group+1, 0
	}
	return r.err
}

// MoveTo moves on to the row of a number, which must be the current one or among those that Peek has given.
func (r *Reader) MoveTo(number int) {
	r.row += int64(number - r.number)
	r.number = number
}

// Number returns the number of the current row, from 1.
func (r *Reader) Number() int { return r.number }

// Err returns the first error of Text, Float or Null.
func (r *Reader) Err() error { return r.err }

// Next moves to the next row and returns the Text of every column.
func (r *Reader) Next() ([][]byte, error) {
	if err := r.Advance(); err != nil {
		return nil, err
	}
	for i := range r.cells {
		r.cells[i] = r.Text(i)
	}
	return r.cells, r.err
}

// Text returns a cell of the current row as text, which is empty for a null and
// valid until the next row. Times are in ISO 8601. A list is written like JSON, as
// in [1.5,NaN,null], and a struct within it as the list of its fields.
func (r *Reader) Text(i int) []byte {
	c := &r.columns[i]
	if !r.load(c) {
		return nil
	}
	l := &r.cursors[c.First].leaf
	if c.isList() || l.Type == textType {
		return c.value
	}
	if c.textRow != r.number {
		c.text, c.textRow = l.appendText(c.text[:0], c.value), r.number
	}
	return c.text
}

// Null reports whether a cell of the current row is null.
func (r *Reader) Null(i int) bool { return !r.load(&r.columns[i]) }

// Float returns a cell of the current row, which is NaN for a null. ok is false
// if the number has to be parsed from its Text instead.
func (r *Reader) Float(i int) (v float64, ok bool) {
	c := &r.columns[i]
	if !r.load(c) {
		return math.NaN(), r.err == nil
	}
	l := &r.cursors[c.First].leaf
	if c.isList() || l.Type >= boolType {
		return math.NaN(), false
	}
	if !c.isNumber {
		c.isNumber, r.asked = true, append(r.asked, i)
	}
	v = l.number(c.value)
	return v, l.Type == doubleType || !math.IsNaN(v)
}

// load brings a column up to the current row, and reports whether it has a value.
func (r *Reader) load(c *column) bool {
	if c.group != r.group {
		c.group, c.row = r.group, 0
		for i := c.First; i < c.End; i++ {
			r.cursors[i].request.Group, r.cursors[i].page, r.cursors[i].entry = r.group, page{}, 0
		}
	}
	for c.row < r.row && r.err == nil {
		if c.row+1 < r.row && !c.isList() {
			c.row += r.cursors[c.First].skip(r.row - c.row - 1)
		}
		c.row++
		if c.isList() {
			c.value = r.appendNode(c.value[:0], &c.node)
			c.present = string(c.value) != "null"
		} else {
			c.value, c.present = r.take(&r.cursors[c.First])
		}
	}
	return r.err == nil && c.present
}

// more reports whether a cursor has another entry in its row group, and turns to its page.
func (r *Reader) more(c *cursor) bool {
	if c.entry == c.page.Count && !c.page.Last && r.err == nil {
		r.turnPage(c)
	}
	return c.entry < c.page.Count
}

// turnPage takes a cursor's next page.
func (r *Reader) turnPage(c *cursor) {
	f := c.prefetched
	if f == nil || f.request != c.request {
		f = r.ask(c.request)
	}
	f.wait()
	c.page, c.entry, c.value, c.prefetched = f.reply.Page, 0, 0, nil
	if f.err != nil {
		r.fail(c, f.err)
	}
	if c.page.Dictionary != nil {
		c.dictionary, c.numbers = c.page.Dictionary, nil
	}
}

// fail ends the reading with an error that names the column of a cursor.
func (r *Reader) fail(c *cursor, err error) {
	i := slices.IndexFunc(r.layout.Columns, func(n node) bool { return c.request.Leaf < n.End })
	r.err = fmt.Errorf("in the column %q, %w", r.layout.Columns[i].Name, err)
}

// decodeAhead has the page after a cursor's own decoded on another core, if one is spare.
func (r *Reader) decodeAhead(c *cursor) {
	next := c.request
	if c.page.Last {
		next.Group++
	}
	if c.prefetched == nil && next.Group <= len(r.layout.Rows) && c.page.size() < pageBudget/len(r.cursors) && ahead.Depth() > 0 {
		c.prefetched = r.ask(next)
	}
}

func (r *Reader) ask(request pageRequest) *fetch {
	f := &fetch{request: request}
	f.wait = r.fetches.Go(func() { f.reply, f.err = r.decoder.Ask(request) }, nil)
	return f
}

// take returns the value of a cursor's next entry, if it has one, and moves on.
func (r *Reader) take(c *cursor) (value []byte, present bool) {
	p := &c.page
	if c.entry == p.Count && !r.more(c) {
		if r.err == nil {
			r.fail(c, fmt.Errorf("%w (it has too few values)", ErrCorrupt))
		}
		return nil, false
	}
	c.entry++
	if !c.has(c.entry - 1) {
		return nil, false
	}
	c.value++
	return c.at(c.value - 1), true
}

// has reports whether an entry of the current page has a value.
func (c *cursor) has(entry int) bool {
	return c.page.Definitions == nil || c.page.Definitions[entry] == c.Definition
}

// at returns a value of the current page.
func (c *cursor) at(value int) []byte {
	if c.page.IndexSize == 0 {
		return c.page.Values.at(value)
	}
	return c.dictionary.at(c.page.index(value))
}

// appendNode writes the next value of a node, which is a list if the node is repeated.
func (r *Reader) appendNode(dst []byte, n *node) []byte {
	first := &r.cursors[n.First]
	defined := first.Definition
	if r.more(first) && first.page.Definitions != nil {
		defined = first.page.Definitions[first.entry]
	}
	if defined < n.Definition {
		// Each leaf has one entry that stands for a null or an empty list.
		for i := n.First; i < n.End; i++ {
			r.take(&r.cursors[i])
		}
		if n.Repeated && defined == n.Definition-1 {
			return append(dst, "[]"...)
		}
		return append(dst, "null"...)
	}
	if !n.Repeated {
		return r.appendElement(dst, n)
	}
	dst = r.appendElement(append(dst, '['), n)
	for r.more(first) && r.err == nil && first.page.Repetitions != nil && first.page.Repetitions[first.entry] == n.Repetition {
		dst = r.appendElement(append(dst, ','), n)
		if len(dst) > maxList {
			r.fail(first, fmt.Errorf("a list is longer than the limit of %d MiB", maxList>>20))
		}
	}
	return append(dst, ']')
}

// appendElement writes one value of a node that is known to be there.
func (r *Reader) appendElement(dst []byte, n *node) []byte {
	switch len(n.Children) {
	case 0:
		c := &r.cursors[n.First]
		if value, present := r.take(c); present {
			return c.appendJSON(dst, value)
		}
		return append(dst, "null"...)
	case 1: // Parquet wraps a list and its elements in groups of one field
		return r.appendNode(dst, &n.Children[0])
	}
	separator := byte('[')
	for i := range n.Children {
		dst = r.appendNode(append(dst, separator), &n.Children[i])
		separator = ','
	}
	return append(dst, ']')
}
