package tablefile

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/temporary"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/zones"
)

// SnapshotFrame returns the first limit snapshots, or all if limit is 0, to a depth of so many levels.
func SnapshotFrame(snapshots iter.Seq2[book.Snapshot, error], depth, limit int, noSizes bool) (dataframe.DataFrame, error) {
	names := snapshotColumns(depth)
	times, columns := []string{}, make([][]float64, len(names)-1)
	for s, err := range snapshots {
		if err != nil {
			return dataframe.DataFrame{}, err
		}
		times = append(times, book.FormatTime(s.Time))
		for j := range columns {
			columns[j] = append(columns[j], snapshotCell(s, j, noSizes))
		}
		if len(times) == limit {
			break
		}
	}
	all := []series.Series{series.New(times, series.String, names[0])}
	for j, values := range columns {
		all = append(all, series.New(values, series.Float, names[j+1]))
	}
	return dataframe.New(all...), nil
}

func snapshotColumns(depth int) []string {
	names := []string{"time"}
	for k := range max(depth, 1) {
		for _, name := range []string{"bid_price", "ask_price", "bid_size", "ask_size"} {
			names = append(names, fmt.Sprintf("%s_%d", name, k))
		}
	}
	return names
}

// snapshotCell returns the value of column j, counted from the one after time.
func snapshotCell(s book.Snapshot, j int, noSizes bool) float64 {
	switch level := s.Level(book.Side(j%2), j/4); {
	case level.Empty(), noSizes && j%4 >= 2:
		return math.NaN()
	case j%4 < 2:
		return level.Price
	default:
		return level.Size
	}
}

// Spool holds snapshots in a temporary file until all have been read. A table's header needs
// the depth, which some formats tell only at their end, and a file that turns out to be bad
// should leave no half of a table behind.
//
// A record is a head of six numbers (the time's seconds, nanoseconds and zone offset, the
// trading day, the rolls so far and the number of cells), and then the cells of snapshotCell.
type Spool struct {
	// NoSizes leaves the sizes empty, since they are not the data's own.
	NoSizes bool

	file      temporary.File
	out       *bufio.Writer
	record    []byte
	count     int
	levels    []column       // those of snapshotCell, to the greatest depth so far
	zone      *time.Location // of the first snapshot
	symbol    string
	hasNights bool // some snapshot counts to a later date than its own
	rolls     int
}

// NewSpool returns an empty Spool, which must be closed.
func NewSpool() (*Spool, error) {
	file, err := temporary.Scratch()
	if err != nil {
		return nil, err
	}
	return &Spool{file: file, out: bufio.NewWriterSize(file, 1<<16), levels: make([]column, 4)}, nil
}

// Close removes the temporary file.
func (s *Spool) Close() { _ = s.file.Discard() }

// Add appends a snapshot of the one instrument.
func (s *Spool) Add(symbol string, snap *book.Snapshot) error {
	s.symbol = symbol
	s.hasNights = s.hasNights || snap.TradingDay != 0
	if snap.Rolled {
		s.rolls++
	}
	s.zone = cmp.Or(s.zone, snap.Time.Location())
	cells := 4 * max(len(snap.Bids), len(snap.Asks))
	s.record = s.record[:0]
	put := func(v float64) { s.record = binary.LittleEndian.AppendUint64(s.record, math.Float64bits(v)) }
	put(float64(snap.Time.Unix()))
	for _, n := range [...]int{snap.Time.Nanosecond(), zones.Offset(snap.Time), int(snap.TradingDay), s.rolls, cells} {
		put(float64(n))
	}
	s.levels = append(s.levels, make([]column, max(cells-len(s.levels), 0))...)
	for j := range cells {
		v := snapshotCell(*snap, j, false)
		s.levels[j].see(s.count, v)
		put(v)
	}
	s.count++
	_, err := s.out.Write(s.record)
	return err
}

// label is a column after the levels. Without it, a saved table would not open as the same series.
type label struct {
	name string
	text func(snap book.Snapshot, rolls int) string
}

// labels returns those that the snapshots need.
func (s *Spool) labels() (labels []label) {
	if s.symbol != "" {
		labels = append(labels, label{"symbol", func(book.Snapshot, int) string { return s.symbol }})
	}
	if s.hasNights {
		labels = append(labels, label{"trading_day", func(snap book.Snapshot, _ int) string { return strconv.Itoa(int(snap.Date())) }})
	}
	if s.rolls > 0 {
		labels = append(labels, label{"roll_count", func(_ book.Snapshot, rolls int) string { return strconv.Itoa(rolls) }})
	}
	return labels
}

// replay visits the records in the order in which they were added. The snapshots have no levels.
func (s *Spool) replay(visit func(snap book.Snapshot, rolls int, cells []float64) error) error {
	err := s.out.Flush()
	in := bufio.NewReaderSize(io.NewSectionReader(s.file, 0, math.MaxInt64), 1<<16)
	read := func(numbers []float64) error {
		s.record = slices.Grow(s.record[:0], 8*len(numbers))[:8*len(numbers)]
		_, err := io.ReadFull(in, s.record)
		for i := range numbers {
			numbers[i] = math.Float64frombits(binary.LittleEndian.Uint64(s.record[8*i:]))
		}
		return err
	}
	head, cells := make([]float64, 6), make([]float64, len(s.levels))
	for i := 0; i < s.count && err == nil; i++ {
		if err := read(head); err != nil {
			return err
		}
		cells = cells[:int(head[5])]
		if err := read(cells); err != nil {
			return err
		}
		at := time.Unix(int64(head[0]), int64(head[1])).In(s.zone)
		if offset := int(head[2]); offset != zones.Offset(at) {
			at = at.In(time.FixedZone("", offset))
		}
		err = visit(book.Snapshot{Time: at, TradingDay: int32(head[3])}, int(head[4]), cells)
	}
	return err
}

// Print writes the snapshots with the columns of SnapshotFrame, and then their labels.
// They become the table of a writer that is a *Writer, and any other gets CSV.
func (s *Spool) Print(w io.Writer) error {
	out, isTable := w.(*Writer)
	if !isTable {
		out = NewWriter(w, ".csv")
	}
	columns, labels := append([]column{{}}, s.levels...), s.labels()
	for j, name := range snapshotColumns(len(s.levels) / 4) {
		columns[j].Name = name
	}
	columns[0].Kind = parquet.Time
	for _, l := range labels {
		columns = append(columns, column{Column: parquet.Column{Name: l.name, Kind: parquet.Text}})
	}
	out.format.begin(columns)
	row := generic.Map(columns, func(c column) cell { return cell{Kind: c.Kind} })
	err := s.replay(func(snap book.Snapshot, rolls int, cells []float64) error {
		row[0].Time = snap.Time
		for j := range s.levels {
			row[1+j].Number = math.NaN()
			if j < len(cells) && (j%4 < 2 || !s.NoSizes) {
				row[1+j].Number = cells[j]
			}
		}
		for k, l := range labels {
			row[1+len(s.levels)+k].Text = l.text(snap, rolls)
		}
		return out.format.writeRow(row)
	})
	return cmp.Or(err, out.Flush())
}
