package feed

import (
	"fmt"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/header"
)

// levelColumns reads a whole snapshot from one row of a table.
type levelColumns struct {
	t             *table
	prices, sizes [2][]int
	sides         [2][]book.Level
}

// newLevelColumns takes the columns of each of header.LevelRoles, and sets the
// reader's depth.
func (t *table) newLevelColumns(columns [4][]int) (levelColumns, error) {
	l := levelColumns{t: t}
	for side := range l.sides {
		n := t.r.options.keep(len(columns[header.BidPrice+side]))
		if n > maxDepth {
			return l, fmt.Errorf("it has %d levels, more than the limit of %d: keep fewer with %s", n, maxDepth, levelsOption)
		}
		l.prices[side], l.sizes[side] = columns[header.BidPrice+side][:n], columns[header.BidSize+side][:n]
		l.sides[side] = make([]book.Level, n)
		t.r.depth = max(t.r.depth, n)
	}
	t.learnNumbers(slices.Concat(columns[:]...)...)
	return l, nil
}

func (l *levelColumns) read() (err error) {
	for side, levels := range l.sides {
		for k := range levels {
			if levels[k], err = l.t.level(l.prices[side][k], l.sizes[side][k]); err != nil {
				return err
			}
		}
	}
	return nil
}

// dropZeroPrices empties the levels with a size but a price of 0, which is how
// auctions show unmatched volume. In a book with negative prices, 0 is a price.
func (l *levelColumns) dropZeroPrices() {
	for _, levels := range l.sides {
		for k, level := range levels {
			if level.Price != 0 || level.Empty() {
				continue
			}
			negative := func(l book.Level) bool { return l.Price < 0 }
			if slices.ContainsFunc(l.sides[book.Bid], negative) || slices.ContainsFunc(l.sides[book.Ask], negative) {
				return
			}
			levels[k] = book.Level{}
			l.t.r.note(zeroPrices, nil)
		}
	}
}

const zeroPrices = "sizes at a price of 0, read as empty levels"

// emit delivers the levels last read, at the time that the row gives.
func (l *levelColumns) emit(in *instrument, t time.Time) error {
	r := l.t.r
	t, _, err := r.advance(in, t)
	if err != nil {
		return err
	}
	r.noteDisorder(l.sides)
	r.emit(in, t, l.sides[book.Bid], l.sides[book.Ask])
	return nil
}
