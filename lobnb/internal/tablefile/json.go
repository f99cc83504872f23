package tablefile

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Remarks are the sentences that come with a table.
type Remarks struct {
	Summary  string
	Notes    []string
	Warnings []string
}

// JSON writes one table as an object with the keys columns, rows, summary, notes and warnings.
// Each row is an object on a line of its own. Give it frames or a Spool's snapshots, and then Close it.
type JSON struct {
	*bufio.Writer // which keeps an error for later calls

	keys      [][]byte // the names of the columns, quoted
	separator string   // what comes before the next row
}

// NewJSON returns a JSON that has written nothing yet.
func NewJSON(w io.Writer) *JSON { return &JSON{Writer: bufio.NewWriterSize(w, 1<<16)} }

// WriteFrame adds a dataframe's rows to the table. It keeps every digit, and a missing value is null.
func (j *JSON) WriteFrame(frame dataframe.DataFrame) error {
	if err := Err(frame); err != nil {
		return err
	}
	if j.keys == nil {
		j.begin(frame.Names())
	}
	for i := range frame.Nrow() {
		err := j.writeRow(func(line []byte, column int) []byte {
			switch cell := frame.Elem(i, column); {
			case cell.IsNA():
				return append(line, "null"...)
			case cell.Type() == series.Float:
				return appendJSONFloat(line, cell.Float())
			case cell.Type() == series.String:
				return append(line, quote(cell.String())...)
			default:
				return append(line, cell.String()...)
			}
		})
		if err != nil {
			return err
		}
	}
	return j.Flush()
}

// Close ends the object with the remarks, which come last because some are known only after the last row.
func (j *JSON) Close(r Remarks) error {
	_, err := fmt.Fprintf(j, "\n],\n\"summary\":%s,\n\"notes\":%s,\n\"warnings\":%s}\n", quote(r.Summary), quoteAll(r.Notes), quoteAll(r.Warnings))
	return cmp.Or(err, j.Flush())
}

func (j *JSON) begin(names []string) {
	j.keys = generic.Map(names, quote)
	_, _ = fmt.Fprintf(j, "{\"columns\":%s,\n\"rows\":[", quoteAll(names))
}

func (j *JSON) writeRow(appendCell func(line []byte, column int) []byte) error {
	line := append(j.AvailableBuffer(), j.separator...)
	line = append(line, "\n{"...)
	for column, key := range j.keys {
		if column > 0 {
			line = append(line, ',')
		}
		line = append(append(line, key...), ':')
		line = appendCell(line, column)
	}
	j.separator = ","
	_, err := j.Write(append(line, '}'))
	return err
}

// appendJSONFloat writes infinity, for which JSON has no number, as text that Python and JavaScript convert to it.
func appendJSONFloat(line []byte, v float64) []byte {
	switch {
	case math.IsNaN(v):
		return append(line, "null"...)
	case math.IsInf(v, 1):
		return append(line, `"Infinity"`...)
	case math.IsInf(v, -1):
		return append(line, `"-Infinity"`...)
	}
	return appendFloat(line, v)
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return quoted
}

func quoteAll(texts []string) []byte {
	quoted, _ := json.Marshal(append([]string{}, texts...)) // a nil slice would be null
	return quoted
}
