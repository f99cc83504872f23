package tablefile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

// Save writes a dataframe as CSV, Parquet or JSON, by the ending of the name.
func Save(path string, frame dataframe.DataFrame) error {
	if err := CheckName(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		switch {
		case IsParquet(path):
			return writeParquet(w, frame)
		case IsJSON(path):
			out := NewJSON(w)
			return cmp.Or(out.WriteFrame(frame), out.Close(Remarks{}))
		}
		return WriteCSV(w, frame)
	})
}

// CheckName returns an error unless a file's name says which format to save it in.
func CheckName(path string) error {
	if !IsParquet(path) && !IsJSON(path) && !strings.EqualFold(filepath.Ext(path), ".csv") {
		return fmt.Errorf("cannot save a table as %s: the name must end in .csv, .parquet or .json", path)
	}
	return nil
}

// IsParquet reports whether a name is that of a Parquet file.
func IsParquet(path string) bool { return strings.EqualFold(filepath.Ext(path), ".parquet") }

// IsJSON reports whether a name is that of a JSON file.
func IsJSON(path string) bool { return strings.EqualFold(filepath.Ext(path), ".json") }

var parquetKinds = map[series.Type]parquet.Kind{
	series.Float: parquet.Float, series.Int: parquet.Int, series.Bool: parquet.Bool, series.String: parquet.Text,
}

func writeParquet(w io.Writer, frame dataframe.DataFrame) error {
	if err := Err(frame); err != nil {
		return err
	}
	if frame.Ncol() == 0 {
		return errors.New("the dataframe has no columns")
	}
	columns := make([]parquet.Column, frame.Ncol())
	var times []time.Time
	for j, name := range frame.Names() {
		columns[j] = parquet.Column{Name: name, Kind: parquetKinds[frame.Types()[j]]}
		if name == "time" && columns[j].Kind == parquet.Text {
			if times = parseTimes(frame.Col(name)); times != nil {
				columns[j].Kind = parquet.Time
			}
		}
	}
	var changes shifts
	for _, t := range times {
		changes.see(t)
	}
	out, inZone := parquet.NewWriter(w, columns), changes.follow()
	for i := range frame.Nrow() {
		for j, c := range columns {
			switch cell := frame.Elem(i, j); {
			case cell.IsNA():
				out.Null()
			case c.Kind == parquet.Float:
				out.Float(cell.Float())
			case c.Kind == parquet.Int:
				n, _ := cell.Int() // fails only on a missing value
				out.Int(int64(n))
			case c.Kind == parquet.Bool:
				out.Bool(cell.Float() != 0)
			case c.Kind == parquet.Time:
				out.Time(inZone(times[i]))
			default:
				out.Text(cell.String())
			}
		}
	}
	return out.Close()
}

// parseTimes undoes book.FormatTime. It returns nil if a cell is other text.
func parseTimes(column series.Series) []time.Time {
	times := make([]time.Time, column.Len())
	for i := range times {
		cell := column.Elem(i)
		if cell.IsNA() {
			continue
		}
		layout := time.RFC3339Nano
		if !strings.Contains(cell.String(), "T") {
			layout = time.TimeOnly
		}
		var err error
		if times[i], err = time.ParseInLocation(layout, cell.String(), time.UTC); err != nil {
			return nil
		}
	}
	return times
}
