package frame

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"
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
	if like := closest(name, names); like != "" {
		hint = fmt.Sprintf(" (did you mean %q?)", like)
	}
	return series.Series{}, fmt.Errorf("there is no column %q%s; the columns are %s", name, hint, strings.Join(names, ", "))
}

// closest returns the name that a few slips of the keyboard would turn into the typed one, or "".
func closest(typed string, names []string) (best string) {
	least := min(len(typed)/2, 2) + 1
	for _, name := range names {
		if edits := editDistance(strings.ToLower(typed), strings.ToLower(name)); edits < least {
			best, least = name, edits
		}
	}
	return best
}

// editDistance is Levenshtein's: how many bytes must be added, dropped or changed to turn a into b.
func editDistance(a, b string) int {
	above := make([]int, len(b)+1)
	for j := range above {
		above[j] = j
	}
	for i := range len(a) {
		row := []int{i + 1}
		for j := range len(b) {
			changed := above[j]
			if a[i] != b[j] {
				changed++
			}
			row = append(row, min(changed, above[j+1]+1, row[j]+1))
		}
		above = row
	}
	return above[len(b)]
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
