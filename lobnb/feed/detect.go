package feed

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/go-lob/lobnb/lobnb/internal/dbn"
	"github.com/go-lob/lobnb/lobnb/internal/parquet"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
	"github.com/go-lob/lobnb/lobnb/internal/unpack"
)

// maxPreamble is how many lines of titles may stand above the data.
const maxPreamble = 100

// input is a file with its containers taken off.
type input struct {
	name  string // its own, inside any zip
	file  *unpack.File
	magic []byte      // its first bytes
	lines *scan.Lines // nil unless it may be text
}

func (r *Reader) unpack(content io.Reader, name string) (*input, error) {
	file, err := unpack.Open(content)
	if err != nil {
		return nil, err
	}
	r.closers = append(r.closers, file)
	return newInput(file, name), nil
}

func newInput(file *unpack.File, name string) *input {
	in := &input{name: cmp.Or(file.Member, name), file: file}
	magic, _ := file.Peek(512) // an error comes again at the next read
	in.magic = bytes.Clone(magic)
	if file.Archive == nil && !dbn.Is(magic) && !parquet.Is(magic) {
		in.lines = scan.NewLines(file)
	}
	return in
}

// detect tells the format of the content and sets the source.
func (r *Reader) detect(content io.Reader) error {
	in, err := r.unpack(content, r.name)
	if err != nil {
		return err
	}
	r.report.Containers = in.file.Layers
	switch {
	case len(in.magic) > 262 && string(in.magic[257:262]) == "ustar":
		// Left to the readers, the table inside would be found, and fail at its padding.
		return errors.New("it is a tar archive, which cannot be read: unpack it first")
	case in.file.Archive != nil:
		return r.openArchive(in)
	case parquet.Is(in.magic):
		return r.openParquet(in)
	}
	return r.openContent(in)
}

// openContent reads DBN or text.
func (r *Reader) openContent(in *input) (err error) {
	if in.lines != nil {
		r.place = func() string { return fmt.Sprintf("line %d", in.lines.Number()) }
	}
	for _, f := range r.options.candidates() {
		// A format that is asked for by name is tried even on content that it would
		// not recognise, unless it may be a table.
		if f.content != nil && (f.content(in) || f.name == r.options.Format && f.header == nil && in.lines != nil) {
			r.report.Format = f.name
			r.source, err = f.open(r, in)
			return err
		}
	}
	if in.lines == nil {
		return fmt.Errorf("it is DBN, not %q: leave out %s", r.options.Format, formatOption)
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
