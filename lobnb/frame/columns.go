package frame

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// check returns the error that a frame holds, or one for a frame that was never made.
func check(df dataframe.DataFrame) error {
	if df.Err == nil && df.Ncol() == 0 {
		return errors.New("the dataframe has no columns")
	}
	return df.Err
}

// columnOf returns a column, or an error that names those there are.
func columnOf(df dataframe.DataFrame, name string) (series.Series, error) {
	if err := check(df); err != nil {
		return series.Series{}, err
	}
	names := df.Names()
	if slices.Contains(names, name) {
		return df.Col(name), nil
	}
	hint := ""
	if like := phrase.Nearest(name, names); like != "" {
		hint = fmt.Sprintf(" (did you mean %q?)", like)
	}
	return series.Series{}, fmt.Errorf("there is no column %q%s; the columns are %s", name, hint, strings.Join(names, ", "))
}

// numbersOf returns a column of numbers, with NaN where one is missing. True counts as 1 and false as 0.
func numbersOf(df dataframe.DataFrame, name string) ([]float64, error) {
	cells, err := columnOf(df, name)
	if err != nil {
		return nil, err
	}
	if cells.Type() == series.String {
		return nil, fmt.Errorf("the column %q holds text, not numbers", name)
	}
	return cells.Float(), nil
}
