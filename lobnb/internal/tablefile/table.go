// Package tablefile builds gota's dataframes, and saves them and snapshots as CSV, Parquet or JSON.
package tablefile

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// FromRows returns a dataframe of rows with one cell for each name. A column of numbers or of
// booleans keeps its type, and any other becomes text, with every digit. A nil cell is a missing value.
func FromRows(names []string, rows ...[]any) dataframe.DataFrame {
	for i, row := range rows {
		if len(row) != len(names) {
			return Failed(fmt.Errorf("row %d of the table has %d cells, for %d columns", i+1, len(row), len(names)))
		}
	}
	columns := make([]series.Series, len(names))
	for j, name := range names {
		cells := make([]any, len(rows))
		var kind series.Type
		for i, row := range rows {
			var own series.Type
			cells[i], own = plainCell(row[j])
			kind = commonType(kind, own)
		}
		for i, cell := range cells {
			if v, ok := cell.(float64); ok && kind == series.String {
				cells[i] = string(appendFloat(nil, v))
			} else if cell != nil && kind == series.String {
				cells[i] = fmt.Sprint(cell)
			}
		}
		columns[j] = series.New(cells, cmp.Or(kind, series.Float), name)
	}
	return dataframe.New(columns...)
}

// Column returns one value of each row as a gota series.
func Column[Row any, Cell float64 | int | string | bool](name string, rows []Row, cell func(Row) Cell) series.Series {
	_, kind := plainCell(*new(Cell))
	return series.New(generic.Map(rows, cell), kind, name)
}

// Failed returns a dataframe that holds only an error.
func Failed(err error) dataframe.DataFrame { return dataframe.DataFrame{Err: err} }

// Err returns the error that a frame holds, or nil.
func Err(frame dataframe.DataFrame) error {
	if frame.Err != nil {
		return fmt.Errorf("the dataframe holds an error: %w", frame.Err)
	}
	return nil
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

// commonType returns the type that holds cells of two types. "" is no cell at all.
func commonType(a, b series.Type) series.Type {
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

// NumberFormat returns how to show the numbers of a column: whole if they are all
// short decimals, like prices, and otherwise to four significant digits, or up to
// eight if it takes those to tell them apart. A mean price keeps two decimals, lest it pass for a whole number.
func NumberFormat(values []float64) func(float64) string {
	values = slices.DeleteFunc(values, math.IsNaN)
	if !slices.ContainsFunc(values, func(v float64) bool { return !isShort(v) }) {
		return func(v float64) string { return strconv.FormatFloat(v, 'g', 9, 64) }
	}
	digits := 4
	if lo, hi := slices.Min(values), slices.Max(values); (hi-lo)/max(-lo, hi) > 1e-7 {
		digits = min(8, max(4, 3+int(math.Log10(max(-lo, hi)/(hi-lo)))))
	}
	return func(v float64) string {
		switch size := math.Abs(v); {
		case v == 0:
			return "0"
		case size >= 1e-4 && size < 1e9:
			decimals := digits - 1 - int(math.Floor(math.Log10(size)+1e-9))
			if size < 1e5 {
				decimals = max(decimals, 2)
			}
			return strconv.FormatFloat(v, 'f', max(0, decimals), 64)
		}
		return strconv.FormatFloat(v, 'e', digits-1, 64)
	}
}

// isShort reports whether v is, but for rounding, a decimal of at most nine digits.
func isShort(v float64) bool {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 8, 64), 64)
	return !(math.Abs(short-v) > 1e-13*math.Abs(v))
}
