package lobnb

import (
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Table builds a small dataframe row by row, which gota has no simple way to do.
type Table struct {
	names []string
	rows  [][]any
}

// NewTable returns an empty table with the given columns.
func NewTable(columns ...string) *Table { return &Table{names: slices.Clone(columns)} }

// Add appends a row with one cell for each column, and returns the table. A nil
// cell is a missing value.
func (t *Table) Add(cells ...any) *Table {
	if t != nil {
		t.rows = append(t.rows, slices.Clone(cells))
	}
	return t
}

// Frame returns the table as a dataframe. A column of numbers or of booleans
// keeps its type, and any other becomes text. A row of the wrong length sets the
// frame's Err.
func (t *Table) Frame() dataframe.DataFrame {
	if err := checkMade(t != nil, "Table", "NewTable"); err != nil {
		return tablefile.Failed(err)
	}
	return tablefile.FromRows(t.names, t.rows...)
}

// tabulate returns the rows that fill adds under some columns, whose names are separated by
// spaces. If err is not nil, it returns a frame that holds only that.
func tabulate(err error, columns string, fill func(*Table)) dataframe.DataFrame {
	if err != nil {
		return tablefile.Failed(err)
	}
	t := NewTable(strings.Fields(columns)...)
	fill(t)
	return t.Frame()
}
