package display

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"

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
		return span(0, n), ""
	}
	gaps := findGaps(frame)
	first, end := 0, n
	for _, g := range gaps {
		// A column that is mostly empty would move the view to wherever its few values are.
		if g.count <= n/2 {
			first, end = max(first, g.leading), min(end, n-g.trailing)
		}
	}
	if end-first <= 2*ends {
		first, end = 0, n
	}

	shown = slices.Concat(span(first, first+ends), []int{elided}, span(end-ends, end))
	note = fmt.Sprintf("%d rows × %s.", n, phrase.Count(frame.Ncol(), "column"))
	if first > 0 {
		shown = slices.Insert(shown, 0, elided)
		note += fmt.Sprintf(" The view skips %s with missing values at the start.", phrase.Count(first, "row"))
	}
	if end < n {
		shown = append(shown, elided)
		note += fmt.Sprintf(" The view skips %s with missing values at the end.", phrase.Count(n-end, "row"))
	}
	return shown, note + describeGaps(gaps)
}

// span returns the numbers from first up to, but without, end.
func span(first, end int) []int {
	var rows []int
	for i := first; i < end; i++ {
		rows = append(rows, i)
	}
	return rows
}

// gap counts the missing values of a column: all, those before its first value, and those after its last.
type gap struct {
	column                   string
	count, leading, trailing int
}

// findGaps returns a gap for each column that has missing values.
func findGaps(frame dataframe.DataFrame) []gap {
	var gaps []gap
	for j, name := range frame.Names() {
		g := gap{column: name}
		for i := range frame.Nrow() {
			if !frame.Elem(i, j).IsNA() {
				g.trailing = 0
				continue
			}
			if g.leading == i {
				g.leading++
			}
			g.count++
			g.trailing++
		}
		if g.count > 0 {
			gaps = append(gaps, g)
		}
	}
	return gaps
}

// describeGaps says how many values are missing where, and how to compute without them.
func describeGaps(gaps []gap) string {
	if len(gaps) == 0 {
		return ""
	}
	const maxNamed = 4
	var named []string
	for _, g := range gaps[:min(len(gaps), maxNamed)] {
		named = append(named, fmt.Sprintf("%d in %s", g.count, g.column))
	}
	counts := strings.Join(named, ", ")
	if len(gaps) > maxNamed {
		bySize := func(a, b gap) int { return a.count - b.count }
		fewest, most := slices.MinFunc(gaps, bySize).count, slices.MaxFunc(gaps, bySize).count
		counts = fmt.Sprintf("%d to %d in each of %d columns", fewest, most, len(gaps))
		if fewest == most {
			counts = fmt.Sprintf("%d in each of %d columns", most, len(gaps))
		}
	}
	advice := "Unlike gota's statistics, frame.Describe skips them."
	// Only a fit has these columns.
	if slices.ContainsFunc(gaps, func(g gap) bool { return g.column == "log_u_bid" }) &&
		slices.ContainsFunc(gaps, func(g gap) bool { return g.column == "log_u_ask" }) {
		advice = "A fit's Fitted() has only the rows that were fitted."
	}
	return fmt.Sprintf(" Missing values: %s. %s", counts, advice)
}
