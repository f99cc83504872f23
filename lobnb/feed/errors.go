package feed

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/dbn"
	"github.com/go-lob/lobnb/lobnb/internal/parquet"
	"github.com/go-lob/lobnb/lobnb/internal/unpack"
	"github.com/go-lob/lobnb/lobnb/internal/xlsx"
)

// placedError is a fault at a place in the file.
type placedError struct{ place, message string }

func (e *placedError) Error() string { return e.place + ": " + e.message }

// rowError is a fault of one row, which Options.Lenient skips.
type rowError struct {
	placedError
	kind string // what the report calls such rows
}

const corruptRows = "corrupt rows skipped"

// fatal returns an error at the current place that no option passes over.
func (r *Reader) fatal(format string, args ...any) error {
	return &placedError{r.place(), fmt.Sprintf(format, args...)}
}

// badRow returns an error about the current row.
func (r *Reader) badRow(format string, args ...any) *rowError {
	return &rowError{placedError{r.place(), fmt.Sprintf(format, args...)}, corruptRows}
}

// badValue returns an error about a column or field of the current row.
func (r *Reader) badValue(where string, value []byte, problem string) error {
	err := r.badRow("%s %s", quote(string(value)), problem)
	err.place += ", " + where
	return err
}

// readError turns an error of reading into one for the user. If the rest of the
// file is lost and that is allowed, it is noted and the result is io.EOF.
func (r *Reader) readError(err error) error {
	if err == io.EOF {
		return err
	}
	if err == io.ErrUnexpectedEOF {
		err = errors.New("the file is cut off")
	} else if !errors.As(err, new(*unpack.DamageError)) && !errors.Is(err, dbn.ErrCorrupt) && !errors.Is(err, parquet.ErrCorrupt) && !errors.Is(err, xlsx.ErrCorrupt) {
		return &placedError{"after " + r.place(), err.Error()}
	}
	if !r.options.Lenient {
		return &placedError{"after " + r.place(), fmt.Sprintf("%v: get the file again, or keep what comes before with %s", err, lenientOption)}
	}
	if what := "the end of the file is lost"; !r.noted(what) {
		r.remark(what, fmt.Sprintf("after %s, %v", r.place(), err))
	}
	return io.EOF
}

func (r *Reader) noted(what string) bool {
	for _, n := range r.report.Notes {
		if n.What == what {
			return true
		}
	}
	return false
}

// handle ends the reading with an error, unless it is one to skip.
func (r *Reader) handle(err error) {
	if row, ok := errors.AsType[*rowError](err); ok {
		if r.options.Lenient {
			if n := r.count(row.kind); n != nil {
				n.First = row.Error()
			}
			return
		}
		err = &placedError{row.place, row.message + ": correct it, or skip such rows with " + lenientOption}
	}
	// Mixed instruments explain most other faults, so they are told first.
	if err == io.EOF || r.instruments.mixed {
		if err = r.finish(); err == nil {
			r.err = io.EOF
			return
		}
	}
	r.err = r.named(err)
}

// named puts the file's name before an error.
func (r *Reader) named(err error) error {
	if errors.As(err, new(*placedError)) || errors.As(err, new(*rowError)) {
		return fmt.Errorf("%s, %w", r.name, err)
	}
	return fmt.Errorf("%s: %w", r.name, err)
}

// quote shows text from a file in a message: short, and without control codes.
func quote(text string) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(strings.ToValidUTF8(text[:most], "")) + "…"
	}
	return strconv.Quote(text)
}

// list shows up to most names from a file.
func list(names []string, most int) string {
	shown := make([]string, min(len(names), most))
	for i := range shown {
		if shown[i] = quote(names[i]); shown[i] == `"`+names[i]+`"` && names[i] != "" {
			shown[i] = names[i]
		}
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}
