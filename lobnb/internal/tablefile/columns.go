package tablefile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/feed"
)

// FromFile returns a column of a user's file as whole numbers, numbers, booleans or text,
// whichever comes first of those that hold all its cells. An empty cell is missing.
func FromFile(c feed.Column) series.Series {
	cells := make([]any, len(c.Text))
	// fill reports whether every cell that is not missing can be converted.
	fill := func(convert func(i int) (any, bool)) bool {
		for i, text := range c.Text {
			if text == "" || c.Numbers != nil && math.IsNaN(c.Numbers[i]) {
				continue
			}
			cell, ok := convert(i)
			if !ok {
				return false
			}
			cells[i] = cell
		}
		return true
	}
	whole := func(i int) (any, bool) {
		n, err := strconv.Atoi(c.Text[i])
		return n, err == nil
	}
	boolean := func(i int) (any, bool) {
		word := strings.ToLower(c.Text[i])
		return word == "true", word == "true" || word == "false"
	}
	switch {
	case c.Numbers != nil && fill(whole):
		return series.New(cells, series.Int, c.Name)
	case c.Numbers != nil:
		fill(func(i int) (any, bool) { return c.Numbers[i], true })
		return series.New(cells, series.Float, c.Name)
	case len(cells) > 0 && fill(boolean):
		return series.New(cells, series.Bool, c.Name)
	}
	fill(func(i int) (any, bool) { return c.Text[i], true })
	return series.New(cells, series.String, c.Name)
}

// FreeName returns a name with a suffix added as often as it takes to differ from those that are taken.
// Left to itself, gota would rename both columns of a clash.
func FreeName(name, suffix string, taken []string) string {
	for slices.Contains(taken, name) {
		name += suffix
	}
	return name
}
