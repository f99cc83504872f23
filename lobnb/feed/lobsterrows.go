package feed

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// isLobsterMessage recognises time, type, order, size, price, direction and
// maybe a market participant.
func isLobsterMessage(cells []string) bool {
	if len(cells) < 6 || len(cells) > 7 {
		return false
	}
	kind, _ := scan.Float([]byte(cells[1]))
	direction, _ := scan.Float([]byte(cells[5]))
	return kind >= 1 && kind <= 7 && kind == math.Trunc(kind) && math.Abs(direction) == 1 && allNumbers(cells[2:5])
}

func isLobsterBook(cells []string) bool {
	return len(cells) >= 4 && len(cells)%4 == 0 && allNumbers(cells)
}

func allNumbers(cells []string) bool {
	var numbers scan.Numbers
	return !slices.ContainsFunc(cells, func(cell string) bool {
		_, err := numbers.Parse([]byte(cell))
		return err == scan.ErrNumber
	})
}

// lobsterRow recognises a row of data, with or without a row number before it.
func lobsterRow(test func([]string) bool) func([]string) bool {
	return func(cells []string) bool {
		return !isCounting(cells) && (test(cells) || len(cells) > 1 && test(cells[1:]))
	}
}

// isCounting recognises the header 0,1,2,… that pandas gives a file with none.
func isCounting(cells []string) bool {
	if len(cells) > 0 && cells[0] == "" {
		cells = cells[1:]
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// lobsterTable opens one file of a pair. A line of the same width just above
// the numbers is a header.
func (r *Reader) lobsterTable(in *input, test func([]string) bool) (*table, error) {
	label := filepath.Base(in.name)
	if in.lines == nil {
		return nil, fmt.Errorf("%s is not text, but %s", label, lobsterNames)
	}
	start, ok := findStart(in.lines, lobsterRow(test))
	if !ok {
		return nil, fmt.Errorf("%s does not start like that file of LOBSTER's: get it again", label)
	}
	bare, numbered := true, !test(start.cells)
	if n := len(start.above); n > 0 && len(start.above[n-1]) >= min(len(start.cells), 6) && len(start.above[n-1]) <= len(start.cells) {
		names := start.above[n-1]
		if slices.ContainsFunc(names, func(name string) bool { return isNumber([]byte(name)) }) && !isCounting(names) {
			return nil, fmt.Errorf("%s, line %d: the row %s is neither a header nor data: correct it", label, n, quote(strings.Join(names, ",")))
		}
		unnamed := 0 // R gives the row numbers no name
		if numbered && len(names) < len(start.cells) {
			unnamed = 1
		}
		start.line, start.cells, bare = n, slices.Concat(make([]string, unnamed), names, make([]string, len(start.cells)-len(names)-unnamed)), false
	}
	t := r.newTextTable(in, &format{header: func([]string, *Options) bool { return false }}, start.separator)
	if t.label = label; numbered {
		t.indexColumns = 1
	}
	return t, t.beginText(start.line, start.cells, bare)
}
