package feed

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Table is columns of any kind, with a time for each row. Unlike snapshots, it is held in memory.
type Table struct {
	// Times is nil only if ReadAnyTable found none.
	Times []time.Time
	// Zoned is set if the times are instants. Otherwise they are the readings of a clock in an unknown zone, given as UTC.
	Zoned bool
	// Columns leaves out those from which the times came.
	Columns []Column
	// Symbols lists the instruments of the rows, in sorted order, if a column names them.
	Symbols []string
	Notes   []Note
}

// Column is one column of a Table.
type Column struct {
	Name string
	// Index is the column's place in the file, from 0.
	Index int
	// Text has each cell as the file has it.
	Text []string
	// Numbers has NaN for a missing cell. It is nil unless all the others are numbers.
	Numbers []float64
}

// ReadTable reads a table that need not be an order book, in any of the containers and with any of
// the times that Open reads. Its rows may be in any order, and keep it. The name is as in NewReader.
// The options that apply are Symbol, Location, Date, DateOrder, Columns and Lenient.
func ReadTable(r io.Reader, name string, o Options) (Table, error) {
	return readNamedTable(r, name, o, true)
}

// ReadAnyTable is ReadTable for a table that may have no times, or no rows. A row
// whose time is empty gets the zero time, unless Lenient is set to skip it.
func ReadAnyTable(r io.Reader, name string, o Options) (Table, error) {
	return readNamedTable(r, name, o, false)
}

func readNamedTable(r io.Reader, name string, o Options, needsTimes bool) (Table, error) {
	if err := o.Validate(); err != nil {
		return Table{}, err
	}
	t, err := readTable(input.Stream(r, name), sink.NewCollector(sink.Options(o)), needsTimes)
	if err != nil {
		return Table{}, inFile(name, err)
	}
	return t, nil
}

func readTable(file input.File, out *sink.Collector, needsTimes bool) (result Table, _ error) {
	in, err := file.Open(&out.Sink)
	if err != nil {
		return result, err
	}
	defer func() { _ = in.Close() }() // it was only read
	if _, isZip := in.Members(); isZip {
		return result, errors.New("it is a zip of several files: unpack the one to read")
	}
	rows, err := table.OpenAny(in, needsTimes)
	if err != nil {
		return result, err
	}
	others := rows.Others()
	values := make([]table.Values, len(others))
	symbols := map[string]bool{}
	var first time.Time
	addTime := func() error {
		if !needsTimes && !out.Lenient && rows.LacksTime() {
			out.Note("rows with no time, kept", nil)
			result.Times = append(result.Times, time.Time{})
			return nil
		}
		t, zoned, err := rows.Time()
		if err != nil {
			return err
		}
		if !first.IsZero() && (zoned != result.Zoned || book.Dated(t) != book.Dated(first)) {
			return out.BadRow("only some of the times have a date or a zone: write them all alike")
		}
		result.Times, result.Zoned, first = append(result.Times, t), zoned, cmp.Or(first, t)
		return nil
	}
	addRow := func() error {
		err := rows.Next()
		// Without times, only its place ties a row to those of another table, so an empty one must stay.
		for ; !rows.HasTimes() && out.Options.Symbol == "" && rows.EmptyRows > 0; rows.EmptyRows-- {
			out.Remark("rows with no values, kept", "")
			for k, column := range others {
				values[k].Add(rows.Table, column, nil)
			}
		}
		if err != nil {
			return err
		}
		symbol := rows.Symbol()
		symbols[symbol] = true
		if out.Options.Symbol != "" && symbol != out.Options.Symbol {
			return nil
		}
		if rows.HasTimes() {
			if err := addTime(); err != nil {
				return err
			}
		}
		for k, column := range others {
			values[k].Add(rows.Table, column, rows.Cell(column))
		}
		return nil
	}
	for err != io.EOF {
		err = addRow()
		if bad := report.Skippable(err); bad != nil && out.Lenient {
			out.Skipped(bad)
		} else if err != nil && err != io.EOF {
			return result, err
		}
	}
	delete(symbols, "")
	result.Symbols = slices.Sorted(maps.Keys(symbols))
	if wanted := out.Options.Symbol; wanted != "" {
		if !symbols[wanted] {
			return result, fmt.Errorf("it has no instrument %s, only [%s]", report.Quote(wanted), report.List(result.Symbols, 40))
		}
		result.Symbols = []string{wanted}
	}
	if len(result.Times) == 0 && rows.HasTimes() {
		return result, errors.New("it has no row with a time")
	}
	for k, column := range others {
		name := rows.Readable(rows.Names[column])
		result.Columns = append(result.Columns, Column{name, column, values[k].Text, values[k].Numbers(&out.Log, name)})
	}
	for _, note := range out.Notes {
		result.Notes = append(result.Notes, Note(note))
	}
	return result, nil
}
