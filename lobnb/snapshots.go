package lobnb

import (
	"fmt"
	"iter"
	"math"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Snapshots reads the day's source again, and yields every snapshot in order,
// usable or not. An error ends the sequence. The slices are reused: Clone a
// snapshot to keep it.
func (d *Day) Snapshots() iter.Seq2[book.Snapshot, error] {
	return func(yield func(book.Snapshot, error) bool) {
		r, done, err := d.source.open(d.settings.read)
		if err != nil {
			yield(book.Snapshot{}, err)
			return
		}
		defer done()
		for r.Next() {
			if !yield(r.Snapshot(), nil) {
				return
			}
		}
		if err := r.Err(); err != nil {
			yield(book.Snapshot{}, err)
		}
	}
}

// SnapshotFrame returns the first limit snapshots, or all of them if limit is 0.
// The columns are time, then bid_price_k, ask_price_k, bid_size_k and ask_size_k
// from k = 0. An empty level is NaN. A whole day takes gota some hundreds of MB.
func (d *Day) SnapshotFrame(limit int) (dataframe.DataFrame, error) {
	names := snapshotColumns(d.reading.Census.Depth)
	times, columns := []string{}, make([][]float64, len(names)-1)
	for s, err := range d.Snapshots() {
		if err != nil {
			return dataframe.DataFrame{}, err
		}
		times = append(times, book.FormatTime(s.Time))
		for j := range columns {
			columns[j] = append(columns[j], snapshotCell(s, j))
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
func snapshotCell(s book.Snapshot, j int) float64 {
	switch level := s.Level(sides[j%2], j/4); {
	case level.Empty():
		return math.NaN()
	case j%4 < 2:
		return level.Price
	default:
		return level.Size
	}
}
