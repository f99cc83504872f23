package lobnb

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/parquet"
)

// Save writes a dataframe as CSV or Parquet, by the ending of the name. CSV is
// as WriteCSV writes it. In Parquet a missing value is a null, and the column
// "time" is a timestamp with its offset from UTC, or a time of day if it has no
// dates. An existing file is replaced only by a whole new one.
func Save(path string, frame dataframe.DataFrame) error {
	isParquet, err := tableFormat(path)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		if isParquet {
			return writeParquet(w, frame)
		}
		return WriteCSV(w, frame)
	})
}

func tableFormat(path string) (isParquet bool, _ error) {
	ending := strings.ToLower(filepath.Ext(path))
	if ending != ".csv" && ending != ".parquet" {
		return false, fmt.Errorf("cannot save a table as %s: the name must end in .csv or .parquet", path)
	}
	return ending == ".parquet", nil
}

func writeParquet(w io.Writer, frame dataframe.DataFrame) error {
	if frame.Err != nil {
		return frameError(frame)
	}
	if frame.Ncol() == 0 {
		return errors.New("the dataframe has no columns")
	}
	kinds := map[series.Type]parquet.Kind{series.Float: parquet.Float, series.Int: parquet.Int, series.Bool: parquet.Bool, series.String: parquet.Text}
	columns := make([]parquet.Column, frame.Ncol())
	var times []time.Time
	for j, name := range frame.Names() {
		if columns[j] = (parquet.Column{Name: name, Kind: kinds[frame.Types()[j]]}); name == "time" && columns[j].Kind == parquet.Text {
			if times = parseTimes(frame.Col(name)); times != nil {
				columns[j].Kind = parquet.Time
			}
		}
	}
	out := parquet.NewWriter(w, columns)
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
				out.Time(times[i])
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

func (s *spool) writeParquet(w io.Writer) error {
	columns := collect(snapshotColumns(s.depth), func(name string) parquet.Column { return parquet.Column{Name: name, Kind: parquet.Float} })
	columns[0].Kind = parquet.Time
	out := parquet.NewWriter(w, columns)
	for snap, err := range s.snapshots() {
		if err != nil {
			return err
		}
		out.Time(snap.Time)
		for j := range len(columns) - 1 {
			out.Float(snapshotCell(snap, j))
		}
	}
	return out.Close()
}
