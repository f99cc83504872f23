package table

import (
	"slices"

	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/ahead"
)

// Blocks says when a table is read a block at a time. Tests change it, to show that the results are the same.
var Blocks = struct {
	After int // how many rows are first read singly, so that a glance at a file starts no work
	Size  int // of a block of text, in bytes
}{After: sampleRows, Size: scan.GridSize}

// textRows are the rows of delimited text. After the first, they are cut and parsed in blocks on
// other cores. Whatever is unusual is left to scan.Cells, which so decides every doubt and words
// every error: it splits an odd line, and takes the text back at its end or at a quoted line break.
type textRows struct {
	*scan.Cells
	t *Table

	singly int                 // rows read since the last block
	queue  *ahead.Queue[block] // nil while rows are read singly
	block  *block
	line   int // the next one of the block
}

type block struct {
	scan.Grid
	stride int
	times  []stamp.Moment // of each line; none for a line that belongs in no run
}

// Next returns the cells of the next row as text.
func (r *textRows) Next() ([][]byte, error) {
	if r.inBlock() {
		if cells, err := r.Split(r.block.Line(r.line)); err != scan.ErrQuote {
			r.Skip(1)
			return cells, err
		}
		r.stop()
	}
	r.singly++
	return r.Cells.Next()
}

// Run implements typedRows.
func (r *textRows) Run() run {
	if r.queue == nil && r.singly >= Blocks.After && r.Separator != ' ' {
		r.start()
	}
	if !r.inBlock() {
		return run{}
	}
	return run{r.block.Values(r.line), r.block.stride, whileTimed(r.block.times[r.line:])}
}

func whileTimed(times []stamp.Moment) []stamp.Moment {
	for i := range times {
		if times[i].Minute == 0 {
			return times[:i]
		}
	}
	return times
}

// Cell implements typedRows.
func (r *textRows) Cell(row, column int) []byte { return r.block.Cell(r.line+row, column) }

// Skip implements typedRows.
func (r *textRows) Skip(rows int) {
	r.line += rows
	r.Count(rows)
}

// inBlock reports whether the next line is in a block, and turns to that block.
func (r *textRows) inBlock() bool {
	if r.queue != nil && (r.block == nil || r.line == r.block.Len()) {
		if r.block, r.line = r.queue.Next(), 0; r.block.Len() == 0 {
			r.stop()
		}
	}
	return r.queue != nil
}

func (r *textRows) start() {
	t, size := r.t, Blocks.Size
	lines, cutter := r.Lines, &scan.Cutter{Separator: r.Separator, Newline: r.Newline(), DecimalMark: t.Numbers.PlainMark()}
	width, column, series := t.Width, t.clock.Column, t.clock.series()
	stored := t.Input.Content.IsStored()
	r.queue = ahead.NewQueue(t.Input.Content.QueueDepth(), func(b *block) { b.Fill(lines, size, stored) }, func(b *block) {
		cutter.Cut(&b.Grid)
		b.parseTimes(width, column, series)
	})
}

// parseTimes gives a time to each line that has the table's width, or else, as some programs write them, a blank cell more.
func (b *block) parseTimes(width, column int, series stamp.Series) {
	b.times, b.stride = slices.Grow(b.times[:0], b.Len())[:b.Len()], width
	if b.Len() > 0 && b.Width(0) == width+1 {
		b.stride++
	}
	for line := range b.times {
		b.times[line] = stamp.Moment{}
		if b.Width(line) == b.stride && (b.stride == width || len(b.Cell(line, width)) == 0) {
			b.times[line] = series.Parse(b.Cell(line, column))
		}
	}
}

// stop gives the rest of the current block, and all the later ones, back to the lines.
func (r *textRows) stop() {
	unread := [][]byte{r.block.From(r.line)}
	for _, b := range r.queue.Stop() {
		unread = append(unread, b.From(0))
	}
	r.PutBack(unread...)
	r.queue, r.block, r.singly = nil, nil, 0
}

// Close ends the work on other cores.
func (r *textRows) Close() error {
	if r.queue != nil {
		r.queue.Stop()
	}
	return nil
}
