package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
)

// LevelColumns are the columns of each of header.LevelRoles, best level first.
type LevelColumns = [4][]int

// FindLevels finds the prices and sizes among some names: the table's own, or
// a copy in which those to pass over are blank.
func (t *Table) FindLevels(names []string) (LevelColumns, error) {
	given := t.Sink.Options.Columns
	if !header.HasLevels(names, given) {
		names = header.WithoutPrefix(names)
	}
	columns, err := header.Levels(names, given)
	if missing := slices.IndexFunc(columns[:], func(c []int) bool { return len(c) == 0 }); err == nil && missing >= 0 {
		err = fmt.Errorf("no column holds the %s among %s", header.LevelRoles[missing], report.List(t.Names, 20))
	}
	if err != nil {
		return columns, t.Sink.Fatal("%v: name the columns with %s, as in bid_size=BQ{k}", err, report.ColumnsOption)
	}
	if _, named := given["bid_price"]; named {
		return columns, nil
	}
	return t.withUnnumbered(names, columns), nil
}

// withUnnumbered tells the two meanings of "bid, bid1" apart by the data: bid is
// either a copy of bid1, or the level before it.
func (t *Table) withUnnumbered(names []string, columns LevelColumns) LevelColumns {
	var more LevelColumns
	for role, numbered := range columns {
		first := header.Unnumbered(names, numbered[0])
		if first < 0 {
			return columns
		}
		more[role] = append([]int{first}, numbered...)
	}
	t.LearnNumbers(slices.Concat(more[:]...)...)
	votes := 0
	for _, row := range t.Sample() {
		unnumbered, _ := t.Number(more[header.BidPrice][0], row[more[header.BidPrice][0]])
		numbered, _ := t.Number(more[header.BidPrice][1], row[more[header.BidPrice][1]])
		if unnumbered > numbered {
			votes++
		} else if unnumbered <= numbered && unnumbered != 0 {
			votes--
		}
	}
	if votes > 0 {
		return more
	}
	return columns
}

// Levels reads a whole snapshot from one row of a table.
type Levels struct {
	// Sides holds the levels of the row last read.
	Sides [2][]book.Level
	// Prices are the columns of each side's prices.
	Prices [2][]int

	t        *Table
	sizes    [2][]int
	negative [2]bool // the side's sizes are written below 0
	reversed [2]bool // the side is written worst level first
}

// Levels reads as many of the levels as are wanted, and tells the sink their number.
func (t *Table) Levels(columns LevelColumns) (*Levels, error) {
	l := &Levels{t: t}
	t.LearnNumbers(slices.Concat(columns[:]...)...)
	t.Sink.Depth = 0
	var sample []float64
	for side := range l.Sides {
		prices, sizes := columns[header.BidPrice+side], columns[header.BidSize+side]
		n := t.Sink.Keep(len(prices))
		t.Sink.Depth = max(t.Sink.Depth, n)
		if l.reversed[side] = t.isWorstFirst(book.Side(side), prices, sizes); l.reversed[side] {
			n = len(prices) // any of them may be the best
		}
		bestSizes := t.SampleNumbers(sizes[0])
		sample = append(sample, bestSizes...)
		l.negative[side] = t.AreNegative(book.Side(side), bestSizes)
		l.Prices[side], l.sizes[side] = prices[:n], sizes[:n]
		l.Sides[side] = make([]book.Level, n)
	}
	t.LearnDust(sample)
	return l, nil
}

// isWorstFirst reports whether nearly all of the sample has a side in reverse order.
func (t *Table) isWorstFirst(side book.Side, prices, sizes []int) bool {
	const enough = 100
	reversed, deep := 0, 0
	var levels []book.Level
	for _, row := range t.Sample() {
		levels = levels[:0]
		for k := range prices {
			price, _ := t.Number(prices[k], row[prices[k]])
			size, _ := t.Number(sizes[k], row[sizes[k]])
			if price != 0 && math.Abs(price) < input.NoPrice && math.Abs(size) > 0 {
				levels = append(levels, book.Level{Price: price, Size: size})
			}
		}
		if WorstFirst(side, levels) {
			reversed++
		}
		if len(levels) > 1 {
			deep++
		}
		if deep == enough {
			break
		}
	}
	return reversed > 1 && 10*reversed >= 9*deep
}

// WorstFirst reports whether there are several levels, each better than the one before.
func WorstFirst(side book.Side, levels []book.Level) bool {
	n, last := 0, 0.0
	for _, level := range levels {
		if level.Empty() || level.Price == 0 {
			continue
		}
		if n > 0 && (level.Price-last)*side.Sign() >= 0 {
			return false
		}
		n, last = n+1, level.Price
	}
	return n > 1
}

// PutInOrder sorts a side best level first, with its empty levels last, and counts it.
func (t *Table) PutInOrder(side book.Side, levels []book.Level) {
	distance := func(l book.Level) float64 {
		if l.Empty() || l.Price == 0 {
			return math.Inf(1)
		}
		return side.Sign() * l.Price
	}
	slices.Reverse(levels)
	slices.SortStableFunc(levels, func(a, b book.Level) int { return cmp.Compare(distance(a), distance(b)) })
	t.Sink.Note("sides written worst level first, put in order", side.String)
}

// AreNegative reports, and notes, that a sample of a side's sizes is written below
// 0, as some feeds mark their asks. A lone negative size is a corrupt cell.
func (t *Table) AreNegative(side book.Side, sizes []float64) bool {
	negative := 0
	for _, size := range sizes {
		if size > 0 {
			return false
		} else if size < 0 {
			negative++
		}
	}
	if negative > 1 {
		t.Sink.Remark("sides whose sizes are all negative, read without the sign", side.String())
	}
	return negative > 1
}

// ReadOrdinary fills Sides from the current row, and reports whether that row is ordinary: its numbers have
// been decoded already, every price and size is positive, and each side is in order. If not, Read must follow.
func (l *Levels) ReadOrdinary() bool {
	values, dust := l.t.values, l.t.dust
	if values == nil || l.reversed != [2]bool{} {
		return false
	}
	bids, asks := l.Sides[book.Bid], l.Sides[book.Ask]
	prices, sizes, last := l.Prices[book.Bid][:len(bids)], l.sizes[book.Bid][:len(bids)], input.NoPrice
	for k := range bids {
		price, size := values[prices[k]], values[sizes[k]]
		if !(price < last && size > dust && size < input.NoPrice) {
			return false
		}
		bids[k], last = book.Level{Price: price, Size: size}, price
	}
	if last <= 0 {
		return false
	}
	prices, sizes, last = l.Prices[book.Ask][:len(asks)], l.sizes[book.Ask][:len(asks)], 0
	for k := range asks {
		price, size := values[prices[k]], values[sizes[k]]
		if !(price > last && size > dust && size < input.NoPrice) {
			return false
		}
		asks[k], last = book.Level{Price: price, Size: size}, price
	}
	return last < input.NoPrice
}

// Read returns the levels of the current row.
func (l *Levels) Read() ([2][]book.Level, error) {
	sides := l.Sides
	for side, levels := range sides {
		prices, sizes := l.Prices[side][:len(levels)], l.sizes[side][:len(levels)]
		for k := range levels {
			var err error
			if levels[k], err = l.t.level(prices[k], sizes[k], l.negative[side]); err != nil {
				return sides, err
			}
		}
		if l.t.CloseUp(levels); l.reversed[side] {
			l.t.PutInOrder(book.Side(side), levels)
			sides[side] = levels[:l.t.Sink.Keep(len(levels))]
		}
	}
	return sides, nil
}

// Level returns the level in two cells.
func (t *Table) Level(priceColumn, sizeColumn int) (book.Level, error) {
	return t.level(priceColumn, sizeColumn, false)
}

func (t *Table) level(priceColumn, sizeColumn int, negative bool) (l book.Level, err error) {
	if l.Price, err = t.Float(priceColumn); err != nil {
		return l, err
	}
	if l.Size, err = t.Float(sizeColumn); err != nil || IsOrdinary(l) && l.Size > t.dust {
		return l, err
	}
	if negative && l.Size != l.Price { // -1 in both stands for no level
		l.Size = math.Abs(l.Size)
	}
	return t.LevelOf(l.Price, l.Size, priceColumn, sizeColumn)
}

// IsOrdinary reports whether a price and a size need no further look.
func IsOrdinary(l book.Level) bool {
	return l.Price > 0 && l.Size > 0 && l.Price+l.Size < input.NoPrice
}

// LevelOf returns the level of two numbers from those columns. It is empty if
// either is missing or the size is 0. The caller decides what a price of 0 means.
func (t *Table) LevelOf(price, size float64, priceColumn, sizeColumn int) (book.Level, error) {
	size = t.Sweep(size)
	hasPrice, hasSize := math.Abs(price) < input.NoPrice, size > 0 && size < input.NoPrice
	switch {
	case hasPrice && hasSize:
		return book.Level{Price: price, Size: size}, nil
	case hasSize:
		t.Sink.Note("sizes without a price, read as empty levels", func() string { return t.columnName(priceColumn) })
	case hasPrice && price != 0 && size < 0:
		return book.Level{}, t.BadCell(sizeColumn, "is a negative size")
	case hasPrice && price != 0 && math.IsNaN(size):
		t.Sink.Note("prices without a size, read as empty levels", func() string { return t.columnName(sizeColumn) })
	}
	return book.Level{}, nil
}
