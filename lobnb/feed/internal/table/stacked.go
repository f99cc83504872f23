package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
)

// maxHeaderRows is how many rows a header may have, such as symbol, side, level and field.
const maxHeaderRows = 4

// mayBeStacked reports whether a row has the repeats or the gaps of the top of such a header.
func mayBeStacked(row []string) bool {
	return len(row) > 2 && (slices.Contains(row[1:], "") || !areDistinct(row))
}

func areDistinct(names []string) bool {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
	slices.Sort(names)
	return len(slices.Compact(names)) == len(names)
}

// stackedHeader joins the first rows into one header, if that is recognised: pandas
// writes a MultiIndex so, and spreadsheets merge cells so. It returns the names, and
// the number of rows that they take. Failing that, it returns the first row.
func stackedHeader(rows [][]string, recognise Recogniser) (names []string, height int) {
	isHeader := func(names []string) bool {
		starts, bare := recognise(names)
		return starts && !bare && areDistinct(names)
	}
	stack := [][]string{rows[0]}
	for i := 1; mayBeStacked(rows[0]) && i < len(rows) && len(stack) < maxHeaderRows; i++ {
		if len(rows[i]) == 0 {
			continue
		}
		if slices.ContainsFunc(rows[i], IsValue) || isHeader(rows[i]) {
			break
		}
		stack = append(stack, rows[i])
		if names = joinRows(stack); !isHeader(names) {
			continue
		}
		next := i + 1 + slices.IndexFunc(rows[i+1:], func(row []string) bool { return len(row) > 0 })
		if next == i || !namesIndex(rows[next], len(names)) {
			return names, i + 1
		}
		names = append(names, make([]string, max(len(rows[next])-len(names), 0))...)
		for column, name := range rows[next] {
			names[column] = cmp.Or(name, names[column])
		}
		return names, next + 1
	}
	return rows[0], 1
}

// namesIndex reports whether a row is that in which pandas names its index, and nothing else.
func namesIndex(row []string, width int) bool {
	named := slices.DeleteFunc(slices.Clone(row), func(cell string) bool { return cell == "" })
	return 2*len(named) < width && !slices.ContainsFunc(row, IsValue)
}

// IsValue reports whether a cell is a time or a number, other than that of a level.
func IsValue(cell string) bool {
	_, isCount := scan.Uint([]byte(cell))
	return cell != "" && cell[0]-'0' <= 9 && (!isCount || len(cell) > 4)
}

// joinRows names each column by the cells above one another. A blank cell above a
// name is merged with the one to its left.
func joinRows(rows [][]string) []string {
	last := rows[len(rows)-1]
	names := make([]string, len(slices.MaxFunc(rows, func(a, b []string) int { return len(a) - len(b) })))
	left := make([]string, len(rows))
	for column := range names {
		merged := column < len(last) && last[column] != ""
		for r, row := range rows {
			cell := ""
			if column < len(row) && !strings.HasPrefix(row[column], "Unnamed: ") {
				cell = row[column]
			}
			if cell == "" && merged {
				cell = left[r]
			}
			merged = merged && cell == left[r]
			left[r] = cell
		}
		names[column] = strings.Join(strings.Fields(strings.Join(left, " ")), " ")
	}
	return names
}
