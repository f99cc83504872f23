package feed

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/header"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// noColumn stands for a role that no column has.
const noColumn = -1

// column returns the column that the options name for a role, or else guess.
func (t *table) column(role string, guess int) (int, error) {
	name, given := t.r.options.Columns[role]
	if !given {
		return guess, nil
	}
	if name == "" {
		return noColumn, nil
	}
	i := slices.Index(t.names, name)
	if i < 0 {
		i = header.Find(t.names, header.Key(name))
	}
	if i < 0 {
		return i, fmt.Errorf("it has no column %s, only %s: correct the %s in %s", quote(name), list(t.names, 30), role, columnsOption)
	}
	return i, nil
}

func (t *table) cell(column int) []byte {
	if t.cells == nil {
		return t.typed.Text(column)
	}
	return t.cells[column]
}

func (t *table) columnName(column int) string {
	if column < len(t.names) && t.names[column] != "" {
		return "column " + quote(t.names[column])
	}
	return fmt.Sprintf("column %d", column+1)
}

// badCell returns an error about a cell of the current row.
func (t *table) badCell(column int, problem string) error {
	return t.checked(t.r.badValue(t.columnName(column), t.cell(column), problem))
}

// learnNumbers settles the decimal mark from the columns that hold numbers.
func (t *table) learnNumbers(columns ...int) {
	if t.numbers.Mark != 0 {
		return
	}
	commas := false
	for _, row := range t.sample() {
		for _, column := range columns {
			if t.numbers.Learn(row[column]); t.numbers.Mark != 0 {
				return
			}
			commas = commas || slices.Contains(row[column], ',')
		}
	}
	// Semicolons stand between cells because commas stand in numbers.
	if commas && t.text != nil && t.text.Separator == ';' {
		t.numbers.Mark = ','
		t.r.remark("commas in numbers taken as decimal marks, since the cells are separated by semicolons", "")
	}
}

// float returns the number in a cell, or NaN if it is missing.
func (t *table) float(column int) (float64, error) {
	if t.cells == nil {
		if v, ok := t.typed.Float(column); ok {
			return v, nil
		}
		if err := t.checked(nil); err != nil {
			return 0, err
		}
	}
	v, err := t.numbers.Parse(t.cell(column))
	switch err {
	case nil:
		return v, nil
	case scan.ErrNumber:
		return 0, t.badCell(column, "is not a number")
	case scan.ErrMixed:
		return 0, t.badCell(column, "is not a number, for "+err.Error())
	}
	return 0, &placedError{t.place() + ", " + t.columnName(column),
		fmt.Sprintf("in %s %v: save the file with decimal points and no marks between thousands", quote(string(t.cell(column))), err)}
}

// noPrice is the least of the huge numbers that feeds write for "none".
const noPrice = 1e300

// level returns the level in two cells. It is empty if either is missing or the
// size is 0. The caller decides what a price of 0 means.
func (t *table) level(priceColumn, sizeColumn int) (book.Level, error) {
	price, err := t.float(priceColumn)
	if err != nil {
		return book.Level{}, err
	}
	size, err := t.float(sizeColumn)
	switch {
	case err != nil:
		return book.Level{}, err
	case size > 0 && size < noPrice && math.Abs(price) < noPrice:
		return book.Level{Price: price, Size: size}, nil
	case size < 0 && price != 0 && math.Abs(price) < noPrice:
		return book.Level{}, t.badCell(sizeColumn, "is a negative size")
	case math.IsNaN(size) && price != 0 && math.Abs(price) < noPrice:
		t.r.note("prices without a size, read as empty levels", func() string { return t.columnName(sizeColumn) })
	case size > 0 && size < noPrice:
		t.r.note("sizes without a price, read as empty levels", func() string { return t.columnName(priceColumn) })
	}
	return book.Level{}, nil
}

// count returns the whole number in a cell, or 0 if there is no such column.
func (t *table) count(column int, most uint64) (uint64, error) {
	if column == noColumn {
		return 0, nil
	}
	v, err := t.float(column)
	if err == nil && !(v >= 0 && v <= float64(most) && v == math.Trunc(v)) {
		return 0, t.badCell(column, fmt.Sprintf("is not a whole number from 0 to %d", most))
	}
	return uint64(v), err
}

// word returns which of the lower-case words is in a cell, in any case, or −1.
func (t *table) word(column int, words ...string) int {
	cell := t.cell(column)
	for i, word := range words {
		if len(word) == len(cell) && (word == string(cell) || word[0] == cell[0]|0x20 && strings.EqualFold(word, string(cell))) {
			return i
		}
	}
	return -1
}
