package table

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
)

// NoColumn stands for a role that no column has.
const NoColumn = -1

// Find returns the first column with one of the keys, as header.Find does, or NoColumn.
func (t *Table) Find(keys ...string) int { return header.Find(t.Names, keys...) }

// Column returns the column that the user has named for a role, or else guess.
func (t *Table) Column(role string, guess int) (int, error) {
	role = t.RolePrefix + role
	name, given := t.Sink.Options.Columns[role]
	if !given {
		return guess, nil
	}
	if name == "" {
		return NoColumn, nil
	}
	i := max(slices.Index(t.Names, name), slices.Index(t.written, name))
	if i < 0 {
		i = t.Find(header.Key(name))
	}
	if i < 0 {
		return i, fmt.Errorf("it has no column %s, only %s: correct the %s in %s", report.Quote(name), report.List(t.Names, 30), role, report.ColumnsOption)
	}
	return i, nil
}

// Cell returns a cell of the current row as text.
func (t *Table) Cell(column int) []byte {
	if t.values != nil {
		return t.typed.Cell(t.inRun, column)
	}
	return t.cells[column]
}

// ListFields names the fields of the structs in a column of lists, if the file says.
func (t *Table) ListFields(column int) []string {
	if t.parquet == nil {
		return nil
	}
	return t.parquet.ListFields(column)
}

func (t *Table) columnName(column int) string {
	if column < len(t.Names) && t.Names[column] != "" {
		return "column " + report.Quote(t.Names[column])
	}
	return fmt.Sprintf("column %d", column+1)
}

// BadCell returns an error about a cell that spoils only its row.
func (t *Table) BadCell(column int, problem string) error {
	return t.explain(t.Sink.BadValue(t.columnName(column), t.Cell(column), problem))
}

// badColumn returns an error about a cell that shows its whole column to be unreadable.
func (t *Table) badColumn(column int, cause error, remedy string) error {
	return &report.Error{
		Place:   t.Place() + ", " + t.columnName(column),
		Message: fmt.Sprintf("in %s %v: %s", report.Quote(string(t.Cell(column))), cause, remedy),
	}
}

// LearnNumbers settles the decimal mark from the columns that hold numbers, and
// finds those that are in 32nds.
func (t *Table) LearnNumbers(columns ...int) {
	t.LearnFractions(columns...)
	if t.Numbers.Mark != 0 {
		return
	}
	commas := false
	for _, row := range t.Sample() {
		for _, column := range columns {
			t.Numbers.Learn(row[column])
			if t.Numbers.Mark != 0 {
				return
			}
			commas = commas || slices.Contains(row[column], ',')
		}
	}
	// Semicolons stand between cells because commas stand in numbers.
	if commas && t.Text != nil && t.Text.Separator == ';' {
		t.Numbers.Mark = ','
		t.Sink.Remark("commas in numbers taken as decimal marks, since the cells are separated by semicolons", "")
	}
}

// Float returns the number in a cell, or NaN if it is missing.
func (t *Table) Float(column int) (float64, error) {
	if column < len(t.values) && math.Abs(t.values[column]) <= math.MaxFloat64 {
		return t.values[column], nil
	}
	return t.parseFloat(column)
}

func (t *Table) parseFloat(column int) (float64, error) {
	if t.values != nil && t.parquet != nil {
		t.parquet.MoveTo(t.number)
		if v, ok := t.parquet.Float(column); ok && !math.IsInf(v, 0) { // As text, an infinity is a missing value.
			return v, nil
		}
		if err := t.explain(nil); err != nil {
			return 0, err
		}
	}
	if t.fractions != nil && slices.Contains(t.fractions, column) && !scan.Missing(t.Cell(column)) {
		if v, ok := t.parseFraction(t.Cell(column)); ok {
			return v, nil
		}
		if _, ok := t.Number(NoColumn, t.Cell(column)); ok {
			return 0, t.badColumn(column, errNoFraction, "save the file with decimal points and no marks between thousands")
		}
		return 0, t.BadCell(column, "is not a price in 32nds")
	}
	switch v, err := t.Numbers.Parse(t.Cell(column)); err {
	case nil:
		return v, nil
	case scan.ErrNumber:
		return 0, t.BadCell(column, "is not a number")
	case scan.ErrMixed:
		return 0, t.BadCell(column, "is not a number, for "+err.Error())
	default:
		return 0, t.badColumn(column, err, "save the file with decimal points and no marks between thousands")
	}
}

var errNoFraction = errors.New("the price is not in 32nds, as those before it were taken to be")

// Number returns the number in a cell of a column, or false and NaN if there is none.
// It suits cells of the sample, since it reports nothing and learns nothing.
func (t *Table) Number(column int, cell []byte) (float64, bool) {
	if slices.Contains(t.fractions, column) {
		if v, ok := t.parseFraction(cell); ok {
			return v, true
		}
		return math.NaN(), false
	}
	numbers := t.Numbers
	v, err := numbers.Parse(cell)
	if err != nil {
		return math.NaN(), false
	}
	return v, !math.IsNaN(v)
}

// SampleNumbers returns the number in each cell of a column's sample, or NaN.
func (t *Table) SampleNumbers(column int) (numbers []float64) {
	for _, row := range t.Sample() {
		v, _ := t.Number(column, row[column])
		numbers = append(numbers, v)
	}
	return numbers
}

// NumberIn returns the number in a cell of the current row, or NaN if there is none or no such column.
func (t *Table) NumberIn(column int) float64 {
	if column == NoColumn {
		return math.NaN()
	}
	if column < len(t.values) && math.Abs(t.values[column]) <= math.MaxFloat64 {
		return t.values[column]
	}
	v, _ := t.Number(column, t.Cell(column))
	return v
}

// Count returns the whole number in a cell, or 0 if there is no such column.
func (t *Table) Count(column int, most uint64) (uint64, error) {
	if column == NoColumn {
		return 0, nil
	}
	v, err := t.Float(column)
	if err == nil && !(v >= 0 && v <= float64(most) && v == math.Trunc(v)) {
		return 0, t.BadCell(column, fmt.Sprintf("is not a whole number from 0 to %d", most))
	}
	return uint64(v), err
}

// Word returns which of the lower-case words is in a cell, in any case, or −1.
func (t *Table) Word(column int, words ...string) int { return WordIn(t.Cell(column), words) }

// WordIn is Word for any cell.
func WordIn(cell []byte, words []string) int {
	for i, word := range words {
		if len(word) == len(cell) && (word == string(cell) || word[0] == cell[0]|0x20 && strings.EqualFold(word, string(cell))) {
			return i
		}
	}
	return -1
}

// Side reads a cell that names a side of the book.
func (t *Table) Side(column int) (book.Side, error) {
	word := t.Word(column, "bid", "ask", "buy", "sell")
	if word < 0 {
		return 0, t.BadCell(column, "is neither bid nor ask")
	}
	return book.Side(word % 2), nil
}

// PriceAndSize reads two cells that must both be there.
func (t *Table) PriceAndSize(priceColumn, sizeColumn int) (l book.Level, err error) {
	if l.Price, err = t.Float(priceColumn); err != nil {
		return l, err
	}
	if !(math.Abs(l.Price) < input.NoPrice) {
		return l, t.BadCell(priceColumn, "is not a price")
	}
	if l.Size, err = t.Float(sizeColumn); err == nil && !(l.Size >= 0 && l.Size < input.NoPrice) {
		err = t.BadCell(sizeColumn, "is not a size")
	}
	return l, err
}

// OrderLabel returns the text of an id that OrderID has read, if that is
// more than a way to write a number. Only a reader of orders has a use for it.
func (t *Table) OrderLabel(column int) string {
	if !t.Sink.Options.WantsFlow() {
		return ""
	}
	cell := t.Cell(column)
	if _, isNumber := scan.Uint(cell); isNumber {
		if cell[0] != '0' || len(cell) == 1 {
			return ""
		}
	} else if _, err := t.Numbers.Parse(cell); err == nil && len(cell) < 24 {
		return ""
	}
	return string(cell)
}

// OrderID reads a number, or makes one from a text such as a UUID.
func (t *Table) OrderID(column int) (uint64, error) {
	cell := t.Cell(column)
	if id, ok := scan.Uint(cell); ok {
		return id, nil
	}
	if scan.Missing(cell) {
		return 0, t.BadCell(column, "is not the id of an order")
	}
	if v, err := t.Numbers.Parse(cell); err == nil && len(cell) < 24 {
		// R writes 65600000 as 6.56e+07, but a spreadsheet's 2.00235E+15 is rounded.
		if v < 0 || v >= 1<<53 || v != float64(uint64(v)) || v >= 1e11 && len(cell) < 12 {
			return 0, t.BadCell(column, "is not the whole id of an order")
		}
		return uint64(v), nil
	}
	h := fnv.New64a()
	_, _ = h.Write(cell) // never fails
	return h.Sum64(), nil
}
