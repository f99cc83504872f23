package feed

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// recognise returns the format that has the cells as its header or its first row.
func (r *Reader) recognise(cells []string) (_ *format, bare bool) {
	for _, f := range r.options.candidates() {
		if f.header != nil && f.header(cells, &r.options) {
			return f, false
		}
		if f.bareRow != nil && f.bareRow(cells, &r.options) {
			return f, true
		}
	}
	return nil, false
}

func (r *Reader) textTable(in *input) (*table, error) {
	var f *format
	var bare bool
	start, ok := findStart(in.lines, func(cells []string) bool {
		f, bare = r.recognise(cells)
		return f != nil
	})
	if ok && bare {
		ok = start.takeInRowsAbove(in.lines) || r.options.Format != ""
	}
	if ok {
		t := r.newTextTable(in, f, start.separator)
		return t, t.beginText(start.line, start.cells, bare)
	}
	if err := in.lines.Failure(); err == scan.ErrLongLine {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%w: get the file again", err)
	}
	return nil, r.unrecognised(start.above, in.magic)
}

func (r *Reader) newTextTable(in *input, f *format, separator byte) *table {
	rows := &scan.Cells{Lines: in.lines, Separator: separator}
	return &table{r: r, format: f, input: in, rows: rows, text: rows, unit: "line"}
}

// beginText passes over the titles and the header, which is on the given line.
func (t *table) beginText(line int, cells []string, bare bool) error {
	if bare {
		line--
	} else {
		t.names = cells
	}
	t.width, t.titles = len(cells), map[string]bool{}
	for t.text.Number() < line {
		text, err := t.text.Lines.Next()
		if err != nil {
			return err
		}
		raw, _ := t.text.Split(text)
		t.passTitle(cellStrings(raw), t.text.Number(), !bare && t.text.Number() == line)
	}
	t.number = line
	t.nameIndexColumn()
	return nil
}

func (t *table) passTitle(cells []string, number int, isHeader bool) {
	if title := strings.Join(cells, " "); title != "" && !isHeader {
		t.titles[title] = true
		t.r.remark(titleLines, fmt.Sprintf("%s %d, %s", t.unit, number, quote(title)))
	}
}

// nameIndexColumn allows for R's way of writing row numbers under no name at all.
func (t *table) nameIndexColumn() {
	rows := t.sample()
	previous := -1
	for _, row := range rows {
		index, ok := scan.Uint(row[0])
		if !ok || len(row) != t.width+1 || previous >= 0 && int(index) != previous+1 || previous < 0 && index > 1 {
			return
		}
		previous = int(index)
	}
	if t.names != nil && len(rows) > 1 && slices.ContainsFunc(rows, func(row [][]byte) bool { return len(row[t.width]) > 0 }) {
		t.names, t.width = slices.Insert(t.names, 0, ""), t.width+1
	}
}

// cellStrings copies a row, without the empty cells at its end.
func cellStrings(cells [][]byte) []string {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = string(cell)
	}
	return texts
}
