package feed

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-lob/lobnb/lobnb/internal/scan"
	"github.com/go-lob/lobnb/lobnb/internal/unpack"
)

// maxPreamble is how many lines of titles may stand above the data.
const maxPreamble = 100

// input is a file with its containers taken off.
type input struct {
	file  *unpack.File
	lines *scan.Lines // nil unless it is text
}

// detect tells the format of the content and sets the source.
func (r *Reader) detect(content io.Reader) error {
	file, err := unpack.Open(content)
	if err != nil {
		return err
	}
	r.closers = append(r.closers, file)
	r.report.Containers = file.Layers
	if file.Archive != nil {
		return errors.New("the zip holds several files")
	}
	in := &input{file: file, lines: scan.NewLines(file)}
	r.place = func() string { return fmt.Sprintf("line %d", in.lines.Number()) }
	for _, f := range r.options.candidates() {
		if f.content != nil && (f.name == r.options.Format || f.content(in)) {
			r.report.Format = f.name
			r.source, err = f.open(r, in)
			return err
		}
	}
	t, err := r.textTable(in)
	if err != nil {
		return err
	}
	return r.openTable(t)
}

func (r *Reader) openTable(t *table) (err error) {
	r.report.Format, r.place = t.format.name, t.place
	r.source, err = t.format.openTable(r, t)
	return err
}

// anyLine reports whether one of the first lines passes the test.
func (in *input) anyLine(test func(line []byte) bool) bool {
	if in.lines == nil {
		return false
	}
	for head := in.lines.Head(); head.Number() < maxPreamble; {
		line, err := head.Next()
		if err != nil {
			break
		}
		if test(bytes.TrimSpace(line)) {
			return true
		}
	}
	return false
}

// nextLine returns the next line that is not blank.
func (r *Reader) nextLine(lines *scan.Lines) ([]byte, error) {
	for {
		line, err := lines.Next()
		if err != nil {
			return nil, r.readError(err)
		}
		if line = bytes.TrimSpace(line); len(line) > 0 {
			return line, nil
		}
	}
}

// recognise returns the format that has the cells as its header or its first row.
func (r *Reader) recognise(cells []string) (_ *format, bare bool) {
	for _, f := range r.options.candidates() {
		if f.header != nil && f.header(cells, &r.options) {
			return f, false
		}
		if f.bareRow != nil && f.bareRow(cells) {
			return f, true
		}
	}
	return nil, false
}

// textTable finds the separator and the header or first row of delimited text.
func (r *Reader) textTable(in *input) (*table, error) {
	var above [][]string // each line before the data, split where it gives most cells
	for head := in.lines.Head(); head.Number() < maxPreamble; {
		line, err := head.Next()
		if err != nil {
			break
		}
		var widest []string
		for _, separator := range []byte(",;\t| ") {
			raw, _ := (&scan.Cells{Separator: separator}).Split(line)
			cells := cellStrings(raw)
			if f, bare := r.recognise(cells); f != nil {
				rows := &scan.Cells{Lines: in.lines, Separator: separator}
				t := &table{r: r, format: f, input: in, rows: rows, text: rows, unit: "line"}
				return t, t.beginText(head.Number(), cells, bare)
			}
			if len(cells) > len(widest) && (separator != ' ' || len(widest) == 0) {
				widest = cells
			}
		}
		above = append(above, widest)
	}
	if err := in.lines.Failure(); err != nil {
		return nil, fmt.Errorf("%w: get the file again", err)
	}
	return nil, r.unrecognised(above)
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
