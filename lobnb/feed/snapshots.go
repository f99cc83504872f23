package feed

import (
	"fmt"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/header"
)

// snapshotsFormat is a table with one row per snapshot, and four columns per level.
var snapshotsFormat = format{
	name: "snapshots",
	header: func(names []string, o *Options) bool {
		return header.HasLevels(names, o.Columns) || header.HasLevels(header.WithoutPrefix(names), nil)
	},
	openTable: openSnapshots,
}

type snapshotTable struct {
	*table
	symbols symbols
	times   *times
	levels  levelColumns
}

func openSnapshots(r *Reader, t *table) (source, error) {
	columns, err := t.levelColumns()
	if err != nil {
		return nil, err
	}
	s := &snapshotTable{table: t}
	if s.levels, err = t.newLevelColumns(columns); err != nil {
		return nil, err
	}
	if s.times, err = t.guessTimes(); err != nil {
		return nil, err
	}
	s.symbols, err = t.symbols(header.Symbol(t.names))
	return s, err
}

func (s *snapshotTable) step() error {
	if err := s.next(); err != nil {
		return err
	}
	in, err := s.symbols.instrument()
	if in == nil {
		return err
	}
	if err := s.levels.read(); err != nil {
		return err
	}
	s.levels.dropZeroPrices()
	t, err := s.times.read(in)
	if err == nil {
		err = s.levels.emit(in, t)
	}
	return err
}

// levelColumns finds the prices and sizes in the header.
func (t *table) levelColumns() ([4][]int, error) {
	names, given := t.names, t.r.options.Columns
	if !header.HasLevels(names, given) {
		names = header.WithoutPrefix(names)
	}
	columns, err := header.Levels(names, given)
	if missing := slices.IndexFunc(columns[:], func(c []int) bool { return len(c) == 0 }); err == nil && missing >= 0 {
		err = fmt.Errorf("no column holds the %s among %s", header.LevelRoles[missing], list(t.names, 20))
	}
	if err != nil {
		return columns, &placedError{t.place(), fmt.Sprintf("%v: name the columns with %s, as in bid_size=BQ{k}", err, columnsOption)}
	}
	if _, named := given["bid_price"]; named {
		return columns, nil
	}
	return t.withUnnumbered(names, columns), nil
}

// withUnnumbered tells the two meanings of "bid, bid1" apart by the data: bid is
// either a copy of bid1, or the level before it.
func (t *table) withUnnumbered(names []string, columns [4][]int) [4][]int {
	var more [4][]int
	for role, numbered := range columns {
		first := header.Unnumbered(names, numbered[0])
		if first < 0 {
			return columns
		}
		more[role] = append([]int{first}, numbered...)
	}
	better := 0
	t.learnNumbers(slices.Concat(more[:]...)...)
	for _, row := range t.sample() {
		first, _ := t.numbers.Parse(row[more[header.BidPrice][0]])
		if second, _ := t.numbers.Parse(row[more[header.BidPrice][1]]); first > second {
			better++
		} else if first <= second && first != 0 {
			better--
		}
	}
	if better > 0 {
		return more
	}
	return columns
}

// noteDisorder counts a snapshot whose prices do not run away from the market.
func (r *Reader) noteDisorder(sides [2][]book.Level) {
	for side, levels := range sides {
		sign := book.Side(side).Sign()
		for k := 1; k < len(levels); k++ {
			if (levels[k].Price-levels[k-1].Price)*sign < 0 && !levels[k].Empty() && !levels[k-1].Empty() {
				r.note("snapshots whose levels are not in order of price, kept as written", func() string {
					return fmt.Sprintf("%v %v after %v", book.Side(side), levels[k].Price, levels[k-1].Price)
				})
				return
			}
		}
	}
}
