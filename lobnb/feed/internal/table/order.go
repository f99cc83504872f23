package table

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/temporary"
)

// Limits on a table that is sorted. A row takes 16 bytes of memory.
const maxSortedRows, maxSortedBytes = 16_000_000, 16 << 30

// later yields the rows after the current one that are of the same book, without
// using them up, until limit bytes of rows are held.
func (t *Table) later(limit int) iter.Seq[[][]byte] {
	return func(yield func([][]byte) bool) {
		current := slices.Clone(t.currentCells())
		for i, cell := range current {
			current[i] = bytes.Clone(cell) // reading on reuses their memory
		}
		t.leaveRun()
		t.cells = current
		for i, size := 0, 0; size < limit && t.holds(i, math.MaxInt); i++ {
			row := t.held[i].cells
			size += rowSize(row)
			differs := func(column int) bool { return !bytes.Equal(row[column], current[column]) }
			if len(row) >= t.Width && !slices.ContainsFunc(t.bookColumns, differs) && !yield(row) {
				return
			}
		}
	}
}

func (t *Table) currentCells() [][]byte {
	if t.values == nil {
		return t.cells
	}
	t.cellsOfRun = t.cellsOfRun[:0]
	for column := range t.Width {
		t.cellsOfRun = append(t.cellsOfRun, t.Cell(column))
	}
	return t.cellsOfRun
}

// checkLeap is given the time of a row that lies far after the row before, or is
// the first. The row is bad if the next few carry on as though it were not there.
func (ts *Times) checkLeap(leap time.Time, night clock.Night) error {
	const witnesses, mostBytes = 3, 1 << 20
	t, last := ts.t, night.Last
	var next time.Time
	seen := 0
	for row := range t.later(mostBytes) {
		current := t.cells
		t.cells, ts.probing = row, true
		at, err := ts.read(&night)
		t.cells, ts.probing = current, false
		if err != nil || leap.Sub(at) <= clock.MaxStepBack || !last.IsZero() && at.Before(last) {
			return nil
		}
		last, next = at, cmp.Or(next, at)
		seen++
		if seen == witnesses {
			break
		}
	}
	if seen < witnesses-1 { // the table may end before the last
		return nil
	}
	bad := t.Sink.BadRow("the time %s lies far ahead of the rows around it, which go on at %s", book.FormatTime(leap), book.FormatTime(next))
	bad.SkipAs = "rows with a time far ahead of their neighbours skipped"
	return bad
}

// sortIfAsked has the table deliver its rows in order of time, if the user wants
// that. They go to a temporary file, and only their times and places stay in memory.
func (ts *Times) sortIfAsked() error {
	t := ts.t
	t.Sink.Sortable = true
	if !t.Sink.Options.Sort {
		return nil
	}
	file, err := temporary.Scratch()
	if err != nil {
		return err
	}
	sorted := &sortedRows{file: file}
	t.Input.CloseWith(sorted)
	t.Sink.Place = t.Place
	if err := ts.spill(sorted); err != nil {
		return err
	}
	backward, forward := 0, 0
	for i := 1; i < len(sorted.index); i++ {
		if step := sorted.index[i].time - sorted.index[i-1].time; step < 0 {
			backward++
		} else if step > 0 {
			forward++
		}
	}
	if backward > 0 {
		t.Sink.Notes = append(t.Sink.Notes, report.Note{What: "steps back in time, mended by sorting", Count: backward})
	}
	// Rows of one time keep their order, or reverse it in a file that runs newest first.
	if backward > 3*forward {
		slices.Reverse(sorted.index)
	}
	slices.SortStableFunc(sorted.index, func(a, b sortedRow) int { return cmp.Compare(a.time, b.time) })
	t.rows, t.typed, t.parquet = sorted, nil, nil
	t.held, t.heldBytes, t.heldEnd = nil, 0, false
	return nil
}

// spill writes out the rest of the table. A row whose time is bad stays after the
// row before it, and gives its error when it is read again.
func (ts *Times) spill(sorted *sortedRows) error {
	t, out := ts.t, bufio.NewWriter(sorted.file)
	ts.probing = true
	defer func() { ts.probing = false }()
	var row sortedRow
	var origin time.Time
	var record []byte
	for {
		err := t.Next()
		if bad := report.Skippable(err); bad != nil && t.Sink.Lenient {
			t.Sink.Skipped(bad)
			continue
		} else if err == io.EOF {
			return out.Flush()
		} else if err != nil {
			return err
		}
		if len(sorted.index) == maxSortedRows || row.offset > maxSortedBytes {
			return fmt.Errorf("it is past the limit for sorting, of %d rows and %d GiB: split the file", maxSortedRows, maxSortedBytes>>30)
		}
		if at, err := ts.read(new(clock.Night)); err == nil {
			origin = cmp.Or(origin, at)
			row.time = at.Sub(origin)
		}
		record = binary.AppendUvarint(append(record[:0], 0, 0, 0, 0), uint64(t.number))
		for _, cell := range t.currentCells() {
			record = append(binary.AppendUvarint(record, uint64(len(cell))), cell...)
		}
		binary.LittleEndian.PutUint32(record, uint32(len(record)-4))
		if _, err := out.Write(record); err != nil {
			return err
		}
		sorted.index = append(sorted.index, row)
		row.offset += int64(len(record))
	}
}

// sortedRows reads rows back from a temporary file. Each has its length, its
// number in the table, and then every cell after its length.
type sortedRows struct {
	file   temporary.File
	index  []sortedRow // of the rows to come
	record []byte
	cells  [][]byte
	number int
}

type sortedRow struct {
	time   time.Duration
	offset int64
}

func (s *sortedRows) Next() ([][]byte, error) {
	if len(s.index) == 0 {
		return nil, io.EOF
	}
	offset := s.index[0].offset
	s.index = s.index[1:]
	s.record = append(s.record[:0], 0, 0, 0, 0)
	_, errLength := s.file.ReadAt(s.record, offset)
	length := int(binary.LittleEndian.Uint32(s.record))
	s.record = slices.Grow(s.record[:0], length)[:length]
	_, err := s.file.ReadAt(s.record, offset+4)
	if err := errors.Join(errLength, err); err != nil {
		return nil, fmt.Errorf("reading the sorted rows back: %w", err)
	}
	number, n := binary.Uvarint(s.record)
	s.number, s.cells = int(number), s.cells[:0]
	for rest := s.record[n:]; len(rest) > 0; {
		size, n := binary.Uvarint(rest)
		s.cells = append(s.cells, rest[n:][:size])
		rest = rest[n:][size:]
	}
	return s.cells, nil
}

func (s *sortedRows) Number() int { return s.number }

func (s *sortedRows) Close() error { return s.file.Discard() }
