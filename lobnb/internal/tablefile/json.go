package tablefile

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

// Remarks are the sentences that come with a table.
type Remarks struct {
	Summary  string
	Notes    []string
	Warnings []string
}

// jsonFormat is an object with the keys columns, rows, summary, notes and warnings.
// Each row is an object on a line of its own, in which a missing value is null.
type jsonFormat struct {
	out       *bufio.Writer
	keys      [][]byte // the names of the columns, quoted
	separator string   // what comes before the next row
}

func (f *jsonFormat) begin(columns []column) {
	names := generic.Map(columns, func(c column) string { return c.Name })
	f.keys = generic.Map(names, quote)
	_, _ = fmt.Fprintf(f.out, "{\"columns\":%s,\n\"rows\":[", quoteAll(names))
}

func (f *jsonFormat) writeRow(row []cell) error {
	line := append(f.out.AvailableBuffer(), f.separator...)
	line = append(line, "\n{"...)
	for j, key := range f.keys {
		if j > 0 {
			line = append(line, ',')
		}
		line = append(append(line, key...), ':')
		switch c := &row[j]; c.Kind {
		case parquet.Float:
			line = appendJSONFloat(line, c.Number)
		case parquet.Time:
			line = append(book.AppendTime(append(line, '"'), c.Time), '"')
		case parquet.Text:
			line = append(line, quote(c.Text)...)
		default:
			line = append(line, c.Text...)
		}
	}
	f.separator = ","
	_, err := f.out.Write(append(line, '}'))
	return err
}

// end writes the remarks, which come last because some are known only after the last row.
func (f *jsonFormat) end(r Remarks) error {
	_, err := fmt.Fprintf(f.out, "\n],\n\"summary\":%s,\n\"notes\":%s,\n\"warnings\":%s}\n", quote(r.Summary), quoteAll(r.Notes), quoteAll(r.Warnings))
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
