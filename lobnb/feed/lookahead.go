package feed

import (
	"bytes"

	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// A table's conventions are learnt from this many rows, or bytes in memory.
const sampleRows, sampleBytes = 1000, 8 << 20

// lookahead holds rows that were read early, to be delivered in their turn.
type lookahead struct {
	rows  []heldRow
	bytes int
	ended bool // the last of the rows is an error that ends the table
}

type heldRow struct {
	cells  [][]byte
	number int
	err    error
}

// read returns the next row and its number.
func (t *table) read() ([][]byte, int, error) {
	if a := &t.ahead; len(a.rows) > 0 {
		row := a.rows[0]
		if len(a.rows) > 1 || !a.ended {
			a.rows[0] = heldRow{}
			a.rows = a.rows[1:]
		}
		return row.cells, row.number, row.err
	}
	cells, err := t.rows.Next()
	return cells, t.rows.Number(), err
}

// readAhead holds one more row, and returns its cells if it has data. It
// returns false at the end of the table, or once limit bytes are held.
func (t *table) readAhead(limit int) ([][]byte, bool) {
	a := &t.ahead
	if a.ended || a.bytes >= limit {
		return nil, false
	}
	cells, err := t.rows.Next()
	return a.hold(cells, t.rows.Number(), err), true
}

// hold keeps and returns a copy of a row, unless it is blank.
func (a *lookahead) hold(cells [][]byte, number int, err error) [][]byte {
	row := heldRow{number: number, err: err}
	a.ended = err != nil && err != scan.ErrQuote
	if a.bytes += rowSize(cells); err == nil && blank(cells) {
		return nil
	}
	if err == nil {
		text := bytes.Join(cells, nil)
		row.cells = make([][]byte, len(cells))
		for i, cell := range cells {
			row.cells[i], text = text[:len(cell):len(cell)], text[len(cell):]
		}
	}
	a.rows = append(a.rows, row)
	return row.cells
}

// rowSize returns the memory that a copy of a row takes.
func rowSize(cells [][]byte) int {
	size := 64 + 24*len(cells)
	for _, cell := range cells {
		size += len(cell)
	}
	return size
}

// sample returns the first rows of data that are wide enough, without using
// them up.
func (t *table) sample() (rows [][][]byte) {
	for more := true; more && len(t.ahead.rows) < sampleRows; {
		_, more = t.readAhead(sampleBytes)
	}
	for _, row := range t.ahead.rows[:min(len(t.ahead.rows), sampleRows)] {
		if len(row.cells) >= max(t.width, 1) && !t.isHeader(row.cells) {
			rows = append(rows, row.cells)
		}
	}
	return rows
}

// sampleColumn returns the cells of a column's sample that are not missing.
func (t *table) sampleColumn(column int) (cells [][]byte) {
	for _, row := range t.sample() {
		if !scan.Missing(row[column]) {
			cells = append(cells, row[column])
		}
	}
	return cells
}
