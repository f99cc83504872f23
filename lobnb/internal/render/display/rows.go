package display

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// elided stands for some rows that are not shown.
const elided = -1

// chooseRows returns the rows to show of a frame. Of a long one they are the first and last few that
// have values, and a note says what is left out.
func chooseRows(frame dataframe.DataFrame) (shown []int, note string) {
	const maxRows, ends = 60, 5
	n := frame.Nrow()
	if n <= maxRows {
		return generic.Range(0, n), ""
	}
	columns := findMissing(frame)
	first, end := 0, n
	for _, c := range columns {
		// A column that is mostly empty would move the view to wherever its few values are.
		if c.count <= n/2 {
			first, end = max(first, c.leading), min(end, n-c.trailing)
		}
	}
	if end-first <= 2*ends {
		first, end = 0, n
	}

	shown = slices.Concat(generic.Range(first, first+ends), []int{elided}, generic.Range(end-ends, end))
	note = fmt.Sprintf("%d rows × %s.", n, phrase.Count(frame.Ncol(), "column"))
	if first > 0 {
		shown = slices.Insert(shown, 0, elided)
		note += fmt.Sprintf(" The view skips %s with missing values at the start.", phrase.Count(first, "row"))
	}
	if end < n {
		shown = append(shown, elided)
		note += fmt.Sprintf(" The view skips %s with missing values at the end.", phrase.Count(n-end, "row"))
	}
	return shown, note + describeMissing(columns)
}

// missing counts the missing values of one column: all, those before its first value, and those after its last.
type missing struct {
	column                   string
	count, leading, trailing int
}

// findMissing counts the missing values of each column that has any.
func findMissing(frame dataframe.DataFrame) []missing {
	var columns []missing
	for j, name := range frame.Names() {
		c := missing{column: name}
		for i := range frame.Nrow() {
			if !frame.Elem(i, j).IsNA() {
				c.trailing = 0
				continue
			}
			if c.leading == i {
				c.leading++
			}
			c.count++
			c.trailing++
		}
		if c.count > 0 {
			columns = append(columns, c)
		}
	}
	return columns
}

// describeMissing says how many values are missing where, and how to compute without them.
func describeMissing(columns []missing) string {
	if len(columns) == 0 {
		return ""
	}
	const maxNamed = 4
	var named []string
	for _, c := range columns[:min(len(columns), maxNamed)] {
		named = append(named, fmt.Sprintf("%d in %s", c.count, c.column))
	}
	counts := strings.Join(named, ", ")
	if len(columns) > maxNamed {
		bySize := func(a, b missing) int { return a.count - b.count }
		fewest, most := slices.MinFunc(columns, bySize).count, slices.MaxFunc(columns, bySize).count
		counts = fmt.Sprintf("%d to %d in each of %d columns", fewest, most, len(columns))
		if fewest == most {
			counts = fmt.Sprintf("%d in each of %d columns", most, len(columns))
		}
	}
	advice := "Unlike gota's statistics, frame.Describe skips them."
	// Only a fit has these columns.
	if slices.ContainsFunc(columns, func(c missing) bool { return c.column == "log_u_bid" }) &&
		slices.ContainsFunc(columns, func(c missing) bool { return c.column == "log_u_ask" }) {
		advice = "A fit's Fitted() has only the rows that were fitted."
	}
	return fmt.Sprintf(" Missing values: %s. %s", counts, advice)
}
