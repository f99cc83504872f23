// Package table reads rows and columns for a format, whether they come as
// delimited text, Parquet or a workbook. It finds the header, and reads numbers,
// times, symbols and levels from the cells.
package table

import (
	"bytes"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

// A table's conventions are learnt from this many rows, or bytes in memory.
const sampleRows, sampleBytes = 1000, 8 << 20

// comment matches the lines that loggers and database clients set among the rows, such as "(12 rows)".
var comment = regexp.MustCompile(`^(#|//|[-=]{3}|\(\d+ rows?\b)`)

// rows is a file of rows and columns.
type rows interface {
	// Next returns the cells of the next row as text, or io.EOF.
	Next() ([][]byte, error)
	// Number returns the number of the last row read, from 1.
	Number() int
}

// typedRows are rows whose numbers and times are decoded in bulk, so that a format need not go through their text.
type typedRows interface {
	// Run returns the rows from the next one on that are sure to be data, since each has the
	// table's width and a time. It uses none of them up. If there are none, the next is to be read as text.
	Run() run
	// Cell returns a cell of one of those rows. It is never asked to go back.
	Cell(row, column int) []byte
	// Skip uses up some of those rows.
	Skip(rows int)
}

// run is a stretch of rows.
type run struct {
	values []float64 // stride for each row, with NaN for a cell that is not known to be a number
	stride int
	times  []stamp.Moment // by the table's clock
}

// Table is a file of rows, on its current row. It passes over blank rows and
// repeated headers, and checks the width of the rest.
type Table struct {
	Input *input.Input
	Sink  *sink.Sink
	// Names names the columns, or is nil if nothing does. It is the header, unless
	// that has been spelt out or the user names columns by position.
	Names []string
	// First is the row that was recognised: the header, or else the first row of data.
	First []string
	Width int
	// Label names the file in messages, if its format has two files.
	Label string
	// RolePrefix comes before the roles by which the user names this table's columns.
	RolePrefix string
	// Text is set if the rows are delimited text.
	Text    *scan.Cells
	Numbers scan.Numbers
	// EmptyRows counts the rows passed over so far that have the table's width, and no values.
	EmptyRows int

	written     []string   // the header as the file has it
	headerRows  [][]string // its rows, if it has several
	fractions   []int      // the columns of prices in 32nds
	dust        float64    // the largest size that may be a rounding error
	swept       bool       // such a size has been met since the last CloseUp
	inEighths   bool       // how their third digit counts
	rows        rows
	typed       typedRows                 // nil if the rows are only text
	parquet     *parquet.Reader           // nil for any other file
	clock       *Times                    // the first that was asked for, whose times typed decodes
	corrupt     error                     // by which rows reports damage
	inSheet     bool                      // a cell cannot slip into the next column, as it can in text
	otherHeader func(cells []string) bool // recognises a header that is not this table's
	titles      map[string]bool           // the lines above the header

	bookColumns []int // in which the rows of one book agree

	held      []heldRow // read early, and delivered in their turn
	heldBytes int
	doublings int  // of the sample
	paused    bool // the sample is all that had been written, and stays so
	heldEmpty int  // the empty rows since the last of them
	heldEnd   bool // the last of them is an error that ends the table

	run        run
	inRun      int      // the index of the current row
	cellsOfRun [][]byte // room for that row as text

	// The current row has cells, or else it is in the run, and values starts with its numbers.
	cells  [][]byte
	values []float64
	number int
}

type heldRow struct {
	cells  [][]byte
	number int
	err    error
	empty  int // rows before it
}

// Place names the current row.
func (t *Table) Place() string { return t.placeOf(t.number) }

func (t *Table) placeOf(number int) string {
	unit := "row"
	if _, isJSON := t.rows.(*jsonRows); isJSON || t.Text != nil {
		unit = "line"
	}
	if t.Label != "" {
		return fmt.Sprintf("%s %d of %s", unit, number, t.Label)
	}
	return fmt.Sprintf("%s %d", unit, number)
}

// Next moves to the next row of data, or returns io.EOF.
func (t *Table) Next() error {
	if t.inRun+1 < len(t.run.times) {
		t.Pass(1)
		return nil
	}
	return t.nextAfterRun()
}

// Pass moves on by some of the rows that Times.Following gives.
func (t *Table) Pass(rows int) {
	t.inRun += rows
	t.number += rows
	t.values = t.values[rows*t.run.stride:]
}

func (t *Table) nextAfterRun() error {
	for t.leaveRun(); !t.enterRun(); {
		switch err := t.read(); {
		case err == scan.ErrQuote, err == errJSON, err == errBatch:
			return t.Sink.BadRow("%v", err)
		case err == errOtherMessage:
			t.Sink.Note(report.OtherMessages, nil)
		case err == io.EOF:
			t.noteOpenEnd()
			return err
		case err != nil:
			return t.Input.ReadError(err, t.corrupt)
		case blank(t.cells):
			if len(t.cells) == t.Width {
				t.EmptyRows++
			}
		case t.isHeader(t.cells):
			t.Sink.Note("repeated headers skipped", nil)
			t.Sink.Reconnected()
		case len(t.cells) == t.Width || len(t.cells) > t.Width && blank(t.cells[t.Width:]):
			return nil
		case t.titles[strings.Join(cellStrings(t.cells), " ")]:
			t.Sink.Note("repeated titles skipped", nil)
		case t.Text != nil && comment.Match(t.cells[0]):
			t.Sink.Note("comments, rules and footers skipped", func() string { return report.Quote(string(t.cells[0])) })
		case t.inSheet && len(t.cells) > t.Width:
			t.Sink.Note("cells to the right of the table, passed over", func() string { return report.Quote(string(bytes.Join(t.cells[t.Width:], nil))) })
			if !blank(t.cells[:t.Width]) {
				return nil
			}
		default:
			row := report.Quote(string(bytes.Join(t.cells, []byte(","))))
			return t.explain(t.Sink.BadRow("the row %s should have %d cells, but has %d", row, t.Width, len(t.cells)))
		}
	}
	return nil
}

// enterRun moves to the first row of a run, if one comes next.
func (t *Table) enterRun() bool {
	if t.typed == nil || len(t.held) > 0 || t.clock == nil || t.fractions != nil {
		return false
	}
	if t.run = t.typed.Run(); len(t.run.times) == 0 {
		return false
	}
	t.cells, t.values, t.inRun, t.number = nil, t.run.values, 0, t.rows.Number()+1
	return true
}

// leaveRun uses up the rows of the run as far as the current one.
func (t *Table) leaveRun() {
	if t.values != nil {
		t.typed.Skip(t.inRun + 1)
		t.run, t.values = run{}, nil
	}
}

// read makes the next row, held or not, the current one.
func (t *Table) read() (err error) {
	if len(t.held) == 0 {
		t.EmptyRows, t.heldEmpty = t.EmptyRows+t.heldEmpty, 0
		t.cells, err = t.rows.Next()
		t.number = t.rows.Number()
		return err
	}
	row := t.held[0]
	t.EmptyRows, t.held[0].empty = t.EmptyRows+row.empty, 0
	if len(t.held) > 1 || !t.heldEnd {
		t.held[0] = heldRow{}
		t.held = t.held[1:]
	}
	t.cells, t.number = row.cells, row.number
	return row.err
}

// hold keeps a copy of the row last read, unless it is blank.
func (t *Table) hold(cells [][]byte, err error) {
	row := heldRow{number: t.rows.Number(), err: err}
	t.heldEnd = err != nil && err != scan.ErrQuote && err != errJSON && err != errBatch && err != errOtherMessage
	t.heldBytes += rowSize(cells)
	if err == nil {
		if blank(cells) {
			if len(cells) == t.Width {
				t.heldEmpty++
			}
			return
		}
		text := bytes.Join(cells, nil)
		row.cells = make([][]byte, len(cells))
		for i, cell := range cells {
			row.cells[i], text = text[:len(cell):len(cell)], text[len(cell):]
		}
	}
	row.empty, t.heldEmpty = t.heldEmpty, 0
	t.held = append(t.held, row)
}

// rowSize returns the memory that a copy of a row takes.
func rowSize(cells [][]byte) int {
	size := 64 + 24*len(cells)
	for _, cell := range cells {
		size += len(cell)
	}
	return size
}

// Sample returns the first rows of data that are wide enough, without using them up.
func (t *Table) Sample() (rows [][][]byte) {
	size := sampleRows << t.doublings
	t.holds(size-1, min(sampleBytes<<t.doublings, maxDateSearch))
	for _, row := range t.held[:min(len(t.held), size)] {
		if len(row.cells) >= max(t.Width, 1) && !t.isHeader(row.cells) {
			rows = append(rows, row.cells)
		}
	}
	return rows
}

// readOn doubles the sample, for a doubt that more rows may settle. It reports whether there are any.
func (t *Table) readOn() bool {
	before := len(t.Sample())
	t.doublings = min(t.doublings+1, 5)
	return len(t.Sample()) > before
}

// cellsAhead numbers and yields a column's cells from the first row on, without using them up.
func (t *Table) cellsAhead(column int) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for i := 0; t.holds(i, maxDateSearch); i++ {
			if row := t.held[i].cells; column < len(row) && !yield(i, row[column]) {
				return
			}
		}
	}
}

// holds reads ahead until there is a row at some place among those held, or limit bytes are held.
func (t *Table) holds(i, limit int) bool {
	for i >= len(t.held) && !t.heldEnd && t.heldBytes < limit && !t.paused {
		if t.paused = t.Input.Pauses(len(t.held)); !t.paused {
			t.hold(t.rows.Next())
		}
	}
	return i < len(t.held)
}

// SampleColumn returns the cells of a column's sample that are not missing.
func (t *Table) SampleColumn(column int) (cells [][]byte) {
	for _, row := range t.Sample() {
		if !scan.Missing(row[column]) {
			cells = append(cells, row[column])
		}
	}
	return cells
}

// noteOpenEnd warns that a number cut short at the very end would go unseen.
func (t *Table) noteOpenEnd() {
	const what = "the last line has no line ending, so its last cell may be cut short"
	if t.Text != nil && t.Text.Unterminated() && !t.Sink.Noted(what) {
		t.Sink.Note(what, nil)
	}
}

// explain replaces an error about the current row by its cause, if that is damage
// to the file, or a different header, after which every row would be misread.
func (t *Table) explain(err error) error {
	if t.values != nil && t.parquet != nil && t.parquet.Err() != nil {
		return t.Input.ReadError(t.parquet.Err(), t.corrupt)
	}
	if t.otherHeader != nil && t.Names != nil && len(t.cells) > 3 && !slices.ContainsFunc(t.cells, isNumber) {
		if names := cellStrings(t.cells); t.otherHeader(names) {
			return t.Sink.Fatal("a different header starts here (%s): keep the parts in files of their own", report.List(names, 8))
		}
	}
	return err
}

func (t *Table) isHeader(cells [][]byte) bool {
	for _, row := range t.headerRows {
		if len(cells) >= len(row) && blank(cells[len(row):]) &&
			slices.EqualFunc(cells[:len(row)], row, func(cell []byte, name string) bool { return string(cell) == name }) {
			return true
		}
	}
	if t.written == nil || len(cells) < t.Width {
		return false
	}
	for i := t.Width - 1; i >= 0; i-- {
		if string(cells[i]) != t.written[i] {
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

// cellStrings copies a row, without the empty cells at its end.
func cellStrings(cells [][]byte) []string {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = string(cell)
	}
	return texts
}
