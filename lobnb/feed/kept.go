package feed

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Kept collects further columns of a table while its snapshots are read.
type Kept struct {
	reader *Reader
	names  []string
	values []table.Values
	// rows has the row in force, and then those that have been read since.
	rows []keptRow
}

type keptRow struct {
	time    time.Time
	table   *table.Table
	columns []int
	cells   [][]byte
}

// Keep has the reader remember some columns from here on. The file must be a table with one row for each snapshot.
func (r *Reader) Keep(names ...string) *Kept {
	r.kept = &Kept{reader: r, names: names, values: make([]table.Values, len(names)), rows: make([]keptRow, 1)}
	return r.kept
}

// At returns a function that adds to the columns the chosen instrument's last row at or before a time,
// which the reading must have passed. It forgets the rows before that, so times must not go back.
func (k *Kept) At(t time.Time) (add func()) {
	for len(k.rows) > 1 && !k.rows[1].time.After(t) {
		k.rows = k.rows[1:]
	}
	row := k.rows[0]
	if row.table == nil && len(k.rows) > 1 { // Before the first row, every cell is empty.
		row = keptRow{table: k.rows[1].table, columns: k.rows[1].columns, cells: make([][]byte, len(k.names))}
	}
	return func() {
		for i, cell := range row.cells {
			k.values[i].Add(row.table, row.columns[i], cell)
		}
	}
}

// Columns returns the rows that have been added.
func (k *Kept) Columns() []Column {
	columns, last := make([]Column, len(k.names)), k.rows[len(k.rows)-1]
	for i, name := range k.names {
		columns[i] = Column{Name: name, Text: k.values[i].Text, Numbers: k.values[i].Numbers(&k.reader.out.Log, name)}
		if last.table != nil {
			columns[i].Index = last.columns[i]
		}
	}
	return columns
}

// addRow follows each step of the format.
func (k *Kept) addRow() error {
	r := k.reader
	source, ok := r.source.(format.RowSource)
	if !ok {
		return fmt.Errorf("columns can be kept only from a table with one row for each snapshot, and its format is %q; "+
			"frame.Read and frame.JoinAsOf join any other table by time", r.format)
	}
	if !r.out.Emitted() {
		return nil
	}
	last := k.rows[len(k.rows)-1]
	row := keptRow{time: r.out.Latest().Time, table: source.Rows(), columns: last.columns}
	if row.table != last.table { // Each file of a series has columns of its own.
		row.columns = nil
		for _, name := range k.names {
			column := slices.Index(row.table.Names, name)
			if column < 0 && header.Key(name) != "" {
				column = header.Find(row.table.Names, header.Key(name))
			}
			if column < 0 {
				return fmt.Errorf("it has no column %s to keep, only %s", report.Quote(name), report.List(row.table.Names, 200))
			}
			row.columns = append(row.columns, column)
		}
	}
	for _, column := range row.columns {
		row.cells = append(row.cells, bytes.Clone(row.table.Cell(column)))
	}
	k.rows = append(k.rows, row)
	return nil
}

// ColumnsAt reads the file in place of Next. It returns some of its columns, with the cells of the chosen
// instrument's last row at or before each of some times, which must be in order. The file must be a
// table with one row for each snapshot.
func (r *Reader) ColumnsAt(times []time.Time, names ...string) ([]Column, error) {
	kept := r.Keep(names...)
	for more := true; more; {
		more = r.Next()
		for ; len(times) > 0 && (!more || times[0].Before(r.Snapshot().Time)); times = times[1:] {
			kept.At(times[0])()
		}
		kept.At(r.Snapshot().Time)
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	return kept.Columns(), nil
}
