package lobnb

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Table builds a small dataframe row by row, which gota makes awkward.
type Table struct {
	names []string
	rows  [][]any
}

// NewTable returns an empty table with the given columns.
func NewTable(columns ...string) *Table { return &Table{names: slices.Clone(columns)} }

// Add appends a row with one cell for each column, and returns the table. A nil
// cell is a missing value.
func (t *Table) Add(cells ...any) *Table {
	t.rows = append(t.rows, slices.Clone(cells))
	return t
}

// Frame returns the table as a dataframe. A column of numbers or of booleans
// keeps its type, and any other becomes text. A row of the wrong length sets the
// frame's Err.
func (t *Table) Frame() dataframe.DataFrame {
	for i, row := range t.rows {
		if len(row) != len(t.names) {
			return dataframe.DataFrame{Err: fmt.Errorf("row %d of the table has %d cells, for %d columns", i+1, len(row), len(t.names))}
		}
	}
	columns := make([]series.Series, len(t.names))
	for j, name := range t.names {
		cells := make([]any, len(t.rows))
		var kind series.Type
		for i, row := range t.rows {
			var own series.Type
			cells[i], own = plainCell(row[j])
			kind = widen(kind, own)
		}
		for i, cell := range cells {
			if v, ok := cell.(float64); ok && kind == series.String {
				cells[i] = numberFormat([]float64{v})(v)
			} else if cell != nil && kind == series.String {
				cells[i] = fmt.Sprint(cell)
			}
		}
		columns[j] = series.New(cells, cmp.Or(kind, series.Float), name)
	}
	return dataframe.New(columns...)
}

// frameError explains the error that gota left in a frame.
func frameError(frame dataframe.DataFrame) error {
	return fmt.Errorf("the dataframe holds an error: %w", frame.Err)
}

// plainCell returns a cell as one of the four types that gota knows, or nil.
func plainCell(cell any) (any, series.Type) {
	switch v := cell.(type) {
	case nil:
		return nil, ""
	case time.Time:
		return book.FormatTime(v), series.String
	case fmt.Stringer:
		return fmt.Sprint(v), series.String
	case bool:
		return v, series.Bool
	}
	switch v := reflect.ValueOf(cell); {
	case v.CanInt():
		return int(v.Int()), series.Int
	case v.CanUint() && v.Uint() <= math.MaxInt:
		return int(v.Uint()), series.Int
	case v.CanFloat() && math.IsNaN(v.Float()):
		return nil, series.Float
	case v.CanFloat():
		return v.Float(), series.Float
	}
	return fmt.Sprint(cell), series.String
}

// widen returns the type that holds cells of two types. "" is no cell at all.
func widen(a, b series.Type) series.Type {
	switch {
	case a == "" || a == b:
		return b
	case b == "":
		return a
	case a == series.Int && b == series.Float || a == series.Float && b == series.Int:
		return series.Float
	}
	return series.String
}

// column returns one value of each row as a gota series.
func column[Row any, Cell float64 | int | string | bool](name string, rows []Row, cell func(Row) Cell) series.Series {
	values := collect(rows, cell)
	_, kind := plainCell(*new(Cell))
	return series.New(values, kind, name)
}

func collect[Row, Value any](rows []Row, value func(Row) Value) []Value {
	values := make([]Value, len(rows))
	for i, row := range rows {
		values[i] = value(row)
	}
	return values
}
