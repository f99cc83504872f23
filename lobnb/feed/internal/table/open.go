package table

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/xlsx"
)

// Recogniser reports whether a row starts a table that is wanted: as its header
// or, if bare, as its first row of data.
type Recogniser func(cells []string) (starts, bare bool)

// NotFound is the error for a file in which no row was recognised.
type NotFound struct {
	// Rows are the file's first rows, from which to tell the user what it is.
	Rows [][]string
}

func (*NotFound) Error() string { return "no table was recognised" }

// Widest returns the row that is likeliest to be the header.
func (e *NotFound) Widest() (widest []string) {
	for i, row := range e.Rows {
		if len(row) > len(widest) && (i < 10 || widest == nil) {
			widest = row
		}
	}
	return widest
}

// IsBinary reports whether a file is Parquet or a workbook, which hold only tables.
func IsBinary(in *input.Input) bool { return parquet.Is(in.Magic) || in.Content.Archive != nil }

// Open finds the first table in a file that is recognised.
func Open(in *input.Input, recognise Recogniser) (t *Table, err error) {
	switch {
	case parquet.Is(in.Magic):
		t, err = openParquet(in, recognise)
	case in.Content.Archive != nil:
		t, err = openWorkbook(in, recognise)
	case isJSON(in):
		t, err = openJSON(in, recognise)
	default:
		t, err = openText(in, recognise)
	}
	if err != nil {
		return nil, err
	}
	t.otherHeader = func(cells []string) bool {
		starts, bare := recognise(cells)
		return starts && !bare
	}
	return t, nil
}

// openWorkbook reads the first sheet that holds a table.
func openWorkbook(in *input.Input, recognise Recogniser) (chosen *Table, _ error) {
	workbook, err := xlsx.Open(in.Content.Whole())
	if err != nil {
		return nil, err
	}
	in.CloseWith(workbook)
	in.Content.Layers[len(in.Content.Layers)-1] = "xlsx"
	var firstRows [][]string
	for sheet, name := range workbook.Sheets() {
		t := &Table{Input: in, Sink: in.Sink, corrupt: xlsx.ErrCorrupt, inSheet: true}
		above, found, err := t.findInSheet(workbook, sheet, recognise)
		switch {
		case err != nil && chosen == nil:
			return nil, fmt.Errorf("in the sheet %s, %w: save it again", report.Quote(name), err)
		case found && chosen != nil:
			in.Sink.Remark("further sheets with an order book, not read", report.Quote(name))
		case found:
			chosen = t
			for i, cells := range above {
				t.passTitle(cells, i+1)
			}
		case len(firstRows) == 0:
			firstRows = above
		}
	}
	if chosen == nil {
		return nil, &NotFound{firstRows}
	}
	return chosen, nil
}

// findInSheet reads up to the start of the table, and returns the rows above it.
func (t *Table) findInSheet(workbook *xlsx.Workbook, sheet int, recognise Recogniser) (above [][]string, found bool, err error) {
	if t.rows, err = workbook.Rows(sheet); err != nil {
		return nil, false, err
	}
	t.holds(input.MaxTitles+maxHeaderRows, sampleBytes)
	var rows [][]string
	for _, row := range t.held {
		rows = append(rows, cellStrings(row.cells))
	}
	for i, row := range t.held {
		if row.err == io.EOF || len(above) > input.MaxTitles {
			break
		} else if row.err != nil {
			return above, false, row.err
		}
		names, height := stackedHeader(rows[i:], recognise)
		if starts, bare := recognise(names); starts {
			t.First, t.Width, t.number = names, len(names), row.number
			if bare {
				height = 0
			} else {
				t.Names, t.written = names, names
			}
			if height > 1 {
				t.headerRows = rows[i : i+height]
			}
			t.held = t.held[i+height:]
			return above, true, nil
		}
		for len(above) < min(row.number-1, input.MaxTitles) { // a sheet leaves out its blank rows
			above = append(above, nil)
		}
		above = append(above, names)
	}
	return above, false, nil
}

// Start is where the header or the first row of delimited text was found.
type Start struct {
	Line      int
	Separator byte
	Cells     []string
	// Bare is set if the line is a row of data, and no header.
	Bare bool
	// Above has each line before it, split where that gives most cells.
	Above [][]string

	more int // further lines of the header
}

// FindStart tries each separator on each of the first lines.
func FindStart(in *input.Input, recognise Recogniser) (start Start, ok bool) {
	for head := in.Lines().Head(); head.Number() <= input.MaxTitles; {
		line, err := head.Next()
		if err != nil {
			break
		}
		var widest []string
		for _, separator := range []byte(",;\t| ") {
			raw, _ := (&scan.Cells{Separator: separator}).Split(line)
			cells := cellStrings(raw)
			names, height := cells, 1
			if separator != ' ' && mayBeStacked(cells) {
				names, height = stackedHeader(append([][]string{cells}, nextRows(head, separator, 2*maxHeaderRows)...), recognise)
			}
			if starts, bare := recognise(names); starts && (bare || separator != ' ' || !isSentence(head)) {
				return Start{head.Number(), separator, names, bare, start.Above, height - 1}, true
			}
			if len(cells) > len(widest) && (separator != ' ' || len(widest) < 2) {
				widest = cells
			}
		}
		start.Above = append(start.Above, widest)
	}
	return start, false
}

// nextRows splits the next n lines without using them up.
func nextRows(lines *scan.Lines, separator byte, n int) (rows [][]string) {
	for ahead := lines.Head(); len(rows) < n; {
		line, err := ahead.Next()
		if err != nil {
			break
		}
		cells, _ := (&scan.Cells{Separator: separator}).Split(line)
		rows = append(rows, cellStrings(cells))
	}
	return rows
}

// isSentence tells a title such as "Bid and ask by time" from a header with spaces
// between its names: the next line does not have several words that start with digits.
func isSentence(lines *scan.Lines) bool {
	for _, words := range nextRows(lines, ' ', maxHeaderRows) {
		if len(words) > 0 {
			return len(slices.DeleteFunc(words, func(word string) bool { return word == "" || word[0]-'0' > 9 })) < 2
		}
	}
	return false
}

func openText(in *input.Input, recognise Recogniser) (*Table, error) {
	start, ok := FindStart(in, recognise)
	if ok && start.Bare {
		hasHeader := start.includeCorruptRows(in.Lines())
		ok = !hasHeader || in.Sink.Options.Format != ""
	}
	if !ok {
		return nil, notFound(in, start.Above)
	}
	return OpenAt(in, start)
}

// notFound returns the error for text in which no table starts. Its first rows are given.
func notFound(in *input.Input, rows [][]string) error {
	switch err := in.Lines().Failure(); {
	case err == scan.ErrLongLine:
		return err
	case err != nil:
		return fmt.Errorf("%w: get the file again", err)
	}
	return &NotFound{rows}
}

// includeCorruptRows moves the start of bare data back over corrupt rows, so that
// they do not pass for titles. If the data turns out to have a header, that is
// the header of some other kind of table.
func (s *Start) includeCorruptRows(lines *scan.Lines) (hasHeader bool) {
	for head := (&scan.Cells{Lines: lines.Head(), Separator: s.Separator}); head.Number() < s.Line-1; {
		line, _ := head.Lines.Next() // FindStart has read it before
		cells, _ := head.Split(line)
		if blank(cells) {
			continue
		}
		fullWidth := len(cellStrings(cells)) == len(s.Cells)
		v, err := stamp.Parse(cells[0], stamp.DayFirst)
		if err == nil && v.Timed && len(cells) > 1 || fullWidth && slices.ContainsFunc(cells, isNumber) {
			s.Line = head.Number()
			break
		}
		hasHeader = fullWidth
	}
	return hasHeader
}

// OpenAt returns the table of delimited text that has a given start.
func OpenAt(in *input.Input, start Start) (*Table, error) {
	text := &scan.Cells{Lines: in.Lines(), Separator: start.Separator}
	t := &Table{Input: in, Sink: in.Sink, First: slices.Clone(start.Cells), Width: len(start.Cells), Text: text, number: start.Line - 1}
	rows := &textRows{Cells: text, t: t}
	t.rows, t.typed = rows, rows
	in.CloseWith(rows)
	if !start.Bare {
		t.Names, t.written, t.number = start.Cells, start.Cells, start.Line+start.more
	}
	for text.Number() < t.number {
		line, err := text.Lines.Next()
		if err != nil {
			return nil, err
		}
		if cells, _ := text.Split(line); text.Number() < start.Line {
			t.passTitle(cellStrings(cells), text.Number())
		} else if start.more > 0 && !blank(cells) {
			t.headerRows = append(t.headerRows, cellStrings(cells))
		}
	}
	if t.Names != nil && t.hasUnnamedRowNumbers() {
		t.Names = slices.Insert(t.Names, 0, "")
		t.written = t.Names
		t.Width++
	}
	return t, nil
}

func (t *Table) passTitle(cells []string, number int) {
	title := strings.Join(cells, " ")
	if title == "" {
		return
	}
	if t.titles == nil {
		t.titles = map[string]bool{}
	}
	t.titles[title] = true
	if len(cells) == t.Width && !slices.ContainsFunc(cells, IsValue) {
		t.headerRows = append(t.headerRows, cells) // its width would not set it apart if it came again
	}
	t.Sink.Remark(report.TitleLines, t.placeOf(number)+", "+report.Quote(title))
}

// hasUnnamedRowNumbers recognises R's way of writing row numbers under no name at all.
func (t *Table) hasUnnamedRowNumbers() bool {
	rows := t.Sample()
	var first uint64
	for i, row := range rows {
		index, ok := scan.Uint(row[0])
		if i == 0 {
			first = index
		}
		if !ok || len(row) != t.Width+1 || first > 1 || index != first+uint64(i) {
			return false
		}
	}
	return len(rows) > 1 && slices.ContainsFunc(rows, func(row [][]byte) bool { return len(row[t.Width]) > 0 })
}
