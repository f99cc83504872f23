package feed

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/parquet"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// rowReader is a file of rows and columns.
type rowReader interface {
	// Next returns the cells of the next row as text, or io.EOF.
	Next() ([][]byte, error)
	// Number returns the number of the last row read, from 1.
	Number() int
}

// table reads the rows of delimited text, a spreadsheet or Parquet for a
// format. It passes over blank rows and repeated headers, and checks the width
// of the rest.
type table struct {
	r      *Reader
	format *format
	input  *input
	rows   rowReader
	text   *scan.Cells     // the same as rows, if they are delimited text
	typed  *parquet.Reader // the same as rows, if they are Parquet
	unit   string          // what a row is called: "line" or "row"

	label string // the file's name, if the format has two files

	indexColumns int // 1 if a file without names has row numbers first

	names   []string // nil if there is no header
	width   int
	titles  map[string]bool // the lines above the header
	numbers scan.Numbers

	ahead  lookahead
	cells  [][]byte // nil while typed holds the row
	number int
}

func (t *table) place() string {
	if t.label != "" {
		return fmt.Sprintf("%s %d of %s", t.unit, t.number, t.label)
	}
	return fmt.Sprintf("%s %d", t.unit, t.number)
}

// next moves to the next row of data.
func (t *table) next() error {
	for {
		var err error
		if t.typed != nil && len(t.ahead.rows) == 0 {
			// Only the cells that the format asks for are decoded.
			if err = t.typed.Advance(); err != nil {
				return t.r.readError(err)
			}
			if t.cells, t.number = nil, t.typed.Number(); t.typed.Null(0) && blank(t.typed.Cells()) {
				continue
			}
			return nil
		}
		switch t.cells, t.number, err = t.read(); {
		case err == scan.ErrQuote:
			return t.r.badRow("%v", err)
		case err == io.EOF:
			t.noteOpenEnd()
			return err
		case err != nil:
			return t.r.readError(err)
		case blank(t.cells):
		case t.isHeader(t.cells):
			t.r.note("repeated headers skipped", nil)
		case len(t.cells) == t.width || len(t.cells) > t.width && blank(t.cells[t.width:]):
			return nil
		case t.titles[strings.Join(cellStrings(t.cells), " ")]:
			t.r.note("repeated titles skipped", nil)
		default:
			return t.checked(t.r.badRow("the row %s should have %d cells, but has %d", quote(string(bytes.Join(t.cells, []byte(",")))), t.width, len(t.cells)))
		}
	}
}

// noteOpenEnd warns that a number cut short at the very end would go unseen.
func (t *table) noteOpenEnd() {
	const what = "the last line has no line ending, so its last cell may be cut short"
	if t.text != nil && t.text.Unterminated() && !t.r.noted(what) {
		t.r.note(what, nil)
	}
}

// checked makes an error final if its row is a different header, since the rows
// after it would be misread.
func (t *table) checked(err error) error {
	if t.typed != nil && t.cells == nil && t.typed.Err() != nil {
		return t.r.readError(t.typed.Err())
	}
	if t.names != nil && len(t.cells) > 3 && !slices.ContainsFunc(t.cells, isNumber) {
		if names := cellStrings(t.cells); t.format.header(names, &t.r.options) {
			return t.r.fatal("a different header starts here (%s): keep the parts in files of their own", list(names, 8))
		}
	}
	return err
}

func (t *table) isHeader(cells [][]byte) bool {
	if t.names == nil || len(cells) < t.width {
		return false
	}
	for i := t.width - 1; i >= 0; i-- {
		if string(cells[i]) != t.names[i] {
			return false
		}
	}
	return true
}

func blank(cells [][]byte) bool {
	for _, cell := range cells {
		if len(cell) > 0 {
			return false
		}
	}
	return true
}

func isNumber(cell []byte) bool {
	_, ok := scan.Float(cell)
	return ok
}
