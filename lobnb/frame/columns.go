package frame

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// frameOf returns a dataframe as it is, or the frame of a result.
func frameOf(table any) (df dataframe.DataFrame, err error) {
	switch t := table.(type) {
	case dataframe.DataFrame:
		return t, nil
	case interface{ Frame() dataframe.DataFrame }:
		if generic.IsNil(t) {
			return df, fmt.Errorf("the %T is nil, so it has no frame", t)
		}
		return t.Frame(), nil
	}
	return df, fmt.Errorf("a value of type %T is no table; give a dataframe, or a result such as a Day or a Fit", table)
}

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
	return series.Series{}, unknownColumn(name, names)
}

func unknownColumn(name string, names []string) error {
	hint := ""
	if like := phrase.Nearest(name, names); like != "" {
		hint = fmt.Sprintf(" (did you mean %q?)", like)
	}
	return fmt.Errorf("there is no column %q%s; the columns are %s", name, hint, strings.Join(names, ", "))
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
