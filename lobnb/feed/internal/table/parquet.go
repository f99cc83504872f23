package table

import (
	"io"
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/ahead"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

// parquetRows are the rows of a Parquet file. Only the cells that are asked for are decoded.
type parquetRows struct {
	*parquet.Reader
	t     *Table
	used  int // the number of the last row that was used up
	batch run // from the next row on

	block *parquet.Block // what the queue has yet to cut into batches
	queue *ahead.Queue[batch]
	left  int // the rows of the block that come after the current batch
}

type batch struct {
	parquet.Block
	run
}

func openParquet(in *input.Input, recognise Recogniser) (*Table, error) {
	content, err := in.Content.Random()
	if err != nil {
		return nil, err
	}
	file, err := parquet.NewReader(content)
	if err != nil {
		return nil, err
	}
	in.CloseWith(file)
	in.Content.Layers = append(in.Content.Layers, "parquet")
	names := file.Names()
	if maps := file.PassedOver(); len(maps) > 0 {
		in.Sink.Remark("columns of maps, passed over", report.List(maps, 8))
	}
	if starts, bare := recognise(names); !starts || bare {
		return nil, &NotFound{[][]string{names}}
	}
	t := &Table{Input: in, Sink: in.Sink, Names: names, First: names, written: names, Width: len(names), parquet: file, corrupt: parquet.ErrCorrupt}
	rows := &parquetRows{Reader: file, t: t}
	t.rows, t.typed = rows, rows
	return t, nil
}

// Next returns the cells of the next row as text.
func (r *parquetRows) Next() ([][]byte, error) {
	r.MoveTo(r.used)
	cells, err := r.Reader.Next()
	if err != io.EOF {
		r.Skip(1)
	}
	return cells, err
}

// Number returns the number of the last row that was used up.
func (r *parquetRows) Number() int { return r.used }

// Run implements typedRows.
func (r *parquetRows) Run() run {
	if len(r.batch.times) == 0 && r.used >= Blocks.After {
		r.nextBatch()
	}
	return run{r.batch.values, r.batch.stride, whileTimed(r.batch.times)}
}

func (r *parquetRows) nextBatch() {
	if r.left == 0 || r.IsStale(r.block) {
		r.MoveTo(r.used)
		block, width, series := r.Peek(r.t.clock.Column), r.t.Width, r.t.clock.series()
		r.block, r.left = &block, block.Rows
		r.queue = ahead.NewQueue(ahead.Depth(), func(b *batch) { block.Cut(&b.Block) }, func(b *batch) { b.decode(width, series) })
	}
	if r.left > 0 {
		r.batch = r.queue.Next().run
		r.left -= len(r.batch.times)
	}
}

func (b *batch) decode(width int, series stamp.Series) {
	var start parquet.TimeCell // of the last time's minute
	var minute int64
	b.stride, b.times = width, b.times[:0]
	b.values = b.Decode(b.values, func(t parquet.TimeCell) {
		m := stamp.Moment{Minute: minute, Within: t.Wall - start.Wall}
		if t.Text != nil {
			m = series.Parse(t.Text)
		} else if m.Within < 0 || m.Within >= time.Minute || t.Offset != start.Offset || t.Timed != start.Timed {
			m = stamp.Value{Days: int(t.Wall / stamp.Day), Clock: t.Wall % stamp.Day, Offset: t.Offset, Dated: t.Dated, Timed: t.Timed, Zoned: t.Zoned}.Moment()
			start, minute = t, m.Minute
			start.Wall -= m.Within
		}
		b.times = append(b.times, m)
	})
}

// Cell implements typedRows.
func (r *parquetRows) Cell(row, column int) []byte {
	r.MoveTo(r.used + 1 + row)
	return r.Text(column)
}

// Skip implements typedRows.
func (r *parquetRows) Skip(rows int) {
	r.used += rows
	if rows > len(r.batch.times) { // A row was read as text, past the end of the batch.
		rows, r.left = len(r.batch.times), 0
	}
	r.batch.values, r.batch.times = r.batch.values[rows*r.batch.stride:], r.batch.times[rows:]
}
