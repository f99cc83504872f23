package tablefile

import (
	"io"
	"strconv"
	"time"

	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

type parquetFormat struct {
	w      io.Writer
	out    *parquet.Writer // nil until the table has begun
	shifts shifts
}

func (f *parquetFormat) begin(columns []column) {
	f.out = parquet.NewWriter(f.w, generic.Map(columns, func(c column) parquet.Column { return c.Column }))
}

// writeRow leaves any error to end.
func (f *parquetFormat) writeRow(row []cell) error {
	for j := range row {
		switch c := &row[j]; c.kind {
		case parquet.Float:
			f.out.Float(c.number)
		case parquet.Int:
			n, _ := strconv.ParseInt(c.text, 10, 64) // gota wrote it
			f.out.Int(n)
		case parquet.Bool:
			f.out.Bool(c.text == "true")
		case parquet.Time:
			f.shifts.see(c.time)
			f.out.Time(c.time)
		default:
			f.out.Text(c.text)
		}
	}
	return nil
}

func (f *parquetFormat) end(Remarks) error {
	if f.out == nil {
		return nil
	}
	if first := f.shifts.first; !first.IsZero() {
		f.out.SetZone(first.In(f.shifts.zone()))
	}
	return f.out.Close()
}

// parseTimes returns nil if a cell is neither missing nor a time.
func parseTimes(column series.Series) []time.Time {
	times := make([]time.Time, column.Len())
	for i := range times {
		var err error
		if times[i], err = ParseTime(column.Elem(i).String()); err != nil && !column.Elem(i).IsNA() {
			return nil
		}
	}
	return times
}
