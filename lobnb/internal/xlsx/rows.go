package xlsx

import (
	"bytes"
	"errors"
	"io"
	"strconv"

	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// maxColumns is Excel's own limit.
const maxColumns = 1 << 14

var errLongRow = errors.New("the row is longer than the limit of 8 MiB")

// Rows reads one sheet.
type Rows struct {
	book   *Workbook
	tags   *tags
	number int
	cells  [][]byte // as wide as the widest row so far
	text   []byte
	shared int // bytes of shared strings in the row
	ended  bool
}

// Number returns the number of the last row read, as the spreadsheet shows it.
func (r *Rows) Number() int { return r.number }

// Next returns the cells of the next row that the sheet stores, or io.EOF. Dates
// and times are in ISO 8601. The cells are valid until the next call.
func (r *Rows) Next() ([][]byte, error) {
	t := r.tags
	clear(r.cells)
	r.text, r.shared = r.text[:0], 0
	for column := -1; !r.ended && t.err == nil && t.next(); {
		switch {
		case t.opens("c"):
			if column = columnOf(t.attribute("r"), column+1); column >= maxColumns {
				return nil, ErrCorrupt
			}
			for len(r.cells) <= column {
				r.cells = append(r.cells, nil)
			}
			if r.cells[column] = bytes.TrimSpace(r.cell()); len(r.text) > scan.MaxLine {
				return nil, errLongRow
			}
			continue
		case t.opens("row"):
			n, ok := scan.Uint(t.attribute("r"))
			if r.number++; ok && n < 1<<31 {
				r.number = int(n)
			}
		case t.closes("sheetData"), t.closes("chartsheet"):
			r.ended = true
		}
		if t.closes("row") {
			return r.cells, nil
		}
	}
	// The zip checks its sum only at the end of the part.
	for more := r.ended; more && t.err == nil; {
		more = t.next()
	}
	switch {
	case t.err != nil:
		return nil, t.err
	case !r.ended:
		return nil, ErrCorrupt
	}
	return nil, io.EOF
}

// columnOf returns the column of a reference such as AB12, from 0.
func columnOf(reference []byte, otherwise int) int {
	n := 0
	for _, c := range reference {
		if c < 'A' || c > 'Z' || n > maxColumns {
			break
		}
		n = 26*n + int(c-'A') + 1
	}
	if n == 0 {
		return otherwise
	}
	return n - 1
}

func (r *Rows) cell() []byte {
	t, w := r.tags, r.book
	kind := t.attribute("t")
	shared, number := string(kind) == "s", len(kind) == 0 || string(kind) == "n"
	style, _ := scan.Uint(t.attribute("s"))
	start := len(r.text)
	r.text = t.appendContent(r.text, "c")
	content := r.text[start:]
	switch {
	case len(content) == 0:
	case shared:
		i, ok := scan.Uint(content)
		if !ok || i >= uint64(len(w.ends)) {
			t.err = ErrCorrupt
			return nil
		}
		if start = 0; i > 0 {
			start = int(w.ends[i-1])
		}
		if r.shared += int(w.ends[i]) - start; r.shared > scan.MaxLine {
			t.err = errLongRow
		}
		return w.text[start:w.ends[i]]
	case number && style < uint64(len(w.isTime)) && w.isTime[style]:
		if days, ok := scan.Float(content); ok {
			r.text = w.appendTime(r.text[:start], days)
		}
	case number && bytes.ContainsAny(content, "eE"):
		// In full, so that an exact 1.6E+15 is not taken for a rounded time.
		if v, ok := scan.Float(content); ok && v >= 1 && v < 1e20 {
			r.text = strconv.AppendFloat(r.text[:start], v, 'f', -1, 64)
		}
	}
	return r.text[start:]
}
