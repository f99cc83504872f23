package tablefile

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

var parquetKinds = map[series.Type]parquet.Kind{
	series.Float: parquet.Float, series.Int: parquet.Int, series.Bool: parquet.Bool, series.String: parquet.Text,
}

type parquetWriter struct {
	w       io.Writer
	out     *parquet.Writer // nil until the first frame
	columns []parquet.Column
	first   time.Time
	shifts  shifts
}

func (p *parquetWriter) Close(Remarks) error {
	if p.out == nil {
		return nil
	}
	if !p.first.IsZero() {
		p.out.SetZone(p.shifts.follow()(p.first))
	}
	return p.out.Close()
}

func (p *parquetWriter) WriteFrame(frame dataframe.DataFrame) error {
	if err := Err(frame); err != nil {
		return err
	}
	if frame.Ncol() == 0 {
		return errors.New("the dataframe has no columns")
	}
	var times []time.Time
	timeColumn := slices.Index(frame.Names(), "time")
	if timeColumn >= 0 && frame.Types()[timeColumn] == series.String {
		times = parseTimes(frame.Col("time"))
	}
	if p.out == nil {
		for j, name := range frame.Names() {
			p.columns = append(p.columns, parquet.Column{Name: name, Kind: parquetKinds[frame.Types()[j]]})
		}
		if times != nil {
			p.columns[timeColumn].Kind = parquet.Time
		}
		p.out = parquet.NewWriter(p.w, p.columns)
	}
	for _, t := range times {
		p.first = cmp.Or(p.first, t)
		p.shifts.see(t)
	}
	out := p.out
	for i := range frame.Nrow() {
		for j, c := range p.columns {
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
	return nil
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
