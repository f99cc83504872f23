package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
)

// savedStart tells the JSON of lobnb.Save and of the command, however it has been laid out or reordered since.
var savedStart = regexp.MustCompile(`^\{\s*("columns"\s*:\s*\[|(.*,\s*)?"rows"\s*:\s*\[\s*[{\]])`)

func isSaved(in *input.Input) bool {
	var start []byte
	in.AnyLine(func(line []byte) bool {
		start = append(start, line...)
		return false
	})
	return savedStart.Match(start)
}

// savedRows are those of lobnb's own JSON: one object, with the names under columns and an object for each row under rows.
type savedRows struct {
	names  []string
	rows   []json.RawMessage
	number int
}

func openSaved(in *input.Input) (*Table, error) {
	var text bytes.Buffer
	for {
		line, err := in.NextLine()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		text.Write(line)
	}
	var saved struct {
		Columns []string
		Rows    []json.RawMessage
	}
	if err := json.Unmarshal(text.Bytes(), &saved); err != nil {
		return nil, fmt.Errorf("%w: %w", errJSON, err)
	}
	if saved.Rows == nil || len(saved.Columns) == 0 {
		return nil, errors.New(`its JSON is neither an object on each line nor lobnb's own, with "columns" and "rows"`)
	}
	names := saved.Columns
	return &Table{Input: in, Sink: in.Sink, Names: names, First: names, Width: len(names), rows: &savedRows{names: names, rows: saved.Rows}}, nil
}

// Next returns the cells of the next row. A null is an empty cell.
func (r *savedRows) Next() ([][]byte, error) {
	if r.number == len(r.rows) {
		return nil, io.EOF
	}
	r.number++
	var fields map[string]json.RawMessage
	if json.Unmarshal(r.rows[r.number-1], &fields) != nil {
		return nil, errJSON
	}
	cells := make([][]byte, len(r.names))
	for k, name := range r.names {
		cells[k] = fields[name]
		if text := ""; len(cells[k]) > 0 && (cells[k][0] == '"' || cells[k][0] == 'n') && json.Unmarshal(cells[k], &text) == nil {
			cells[k] = []byte(text)
		}
	}
	return cells, nil
}

// Number returns the number of the last row read.
func (r *savedRows) Number() int { return r.number }
