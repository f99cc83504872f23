package feed

import (
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/scan"
	"github.com/go-lob/lobnb/lobnb/internal/stamp"
)

// textStart is where the header or first row of delimited text was found.
type textStart struct {
	line      int
	separator byte
	cells     []string
	above     [][]string // each line before it, split where that gives most cells
}

// findStart tries each separator on each of the first lines.
func findStart(lines *scan.Lines, test func(cells []string) bool) (start textStart, ok bool) {
	for head := lines.Head(); head.Number() < maxPreamble; {
		line, err := head.Next()
		if err != nil {
			break
		}
		var widest []string
		for _, separator := range []byte(",;\t| ") {
			raw, _ := (&scan.Cells{Separator: separator}).Split(line)
			cells := cellStrings(raw)
			if test(cells) {
				start.line, start.separator, start.cells = head.Number(), separator, cells
				return start, true
			}
			if len(cells) > len(widest) && (separator != ' ' || len(widest) < 2) {
				widest = cells
			}
		}
		start.above = append(start.above, widest)
	}
	return start, false
}

// takeInRowsAbove moves the start of headerless data back over corrupt rows, so
// that they do not pass for titles. It returns false if the data turns out to
// have a header, which is then that of some other kind of table.
func (s *textStart) takeInRowsAbove(lines *scan.Lines) (bare bool) {
	bare = true
	for head := (&scan.Cells{Lines: lines.Head(), Separator: s.separator}); head.Number() < s.line-1; {
		line, _ := head.Lines.Next() // findStart has read it before
		cells, _ := head.Split(line)
		if blank(cells) {
			continue
		}
		wide := len(cellStrings(cells)) == len(s.cells)
		if v, err := stamp.Parse(cells[0], stamp.DayFirst); err == nil && v.Timed && len(cells) > 1 || wide && slices.ContainsFunc(cells, isNumber) {
			s.line = head.Number()
			break
		}
		bare = !wide
	}
	return bare
}
