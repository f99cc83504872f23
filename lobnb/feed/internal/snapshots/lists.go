package snapshots

import (
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// lists reads levels that stand in one cell for each side, as [[price, size], …],
// or in two, as [price, …] and [size, …].
type lists struct {
	t             *table.Table
	prices, sizes [2]int       // the same column, if it holds pairs
	parsers       [2]scan.List // of each side's prices or pairs
	sizeParser    scan.List
	negative      [2]bool // the side's sizes are written below 0
	sides         [2][]book.Level
}

// mayHavePairs recognises a header with columns for the prices, though none for the sizes.
func mayHavePairs(names []string, o *sink.Options) bool {
	return header.Has(names, "bids", "asks") || slices.Contains(names, o.Columns["bid_price"]) && o.Columns["bid_price"] != ""
}

func holdsLists(t *table.Table, column int) bool {
	for _, row := range t.Sample() {
		if cell := row[column]; !scan.Missing(cell) {
			return cell[0] == '[' || cell[0] == '(' && cell[len(cell)-1] == ')'
		}
	}
	return false
}

// openLists is given the names of the columns that hold lists, with the rest blank.
func openLists(t *table.Table, names []string) (*lists, error) {
	columns, err := header.Levels(names, t.Sink.Options.Columns)
	l := &lists{t: t}
	for side := range l.sides {
		prices, sizes := columns[header.BidPrice+side], columns[header.BidSize+side]
		parser := &l.parsers[side]
		parser.At = [2]int{0, 1}
		hasPairs := func(cell []byte) bool { return parser.Parse(cell) && len(parser.Sizes) > 0 }
		hasNumbers := func(cell []byte) bool { return parser.Parse(cell) && len(parser.Numbers) > 0 }
		if len(prices) == 1 && (slices.ContainsFunc(t.SampleColumn(prices[0]), hasPairs) ||
			len(sizes) == 0 && !slices.ContainsFunc(t.SampleColumn(prices[0]), hasNumbers)) {
			sizes = prices
		}
		if err != nil || len(prices) != 1 || len(sizes) != 1 {
			return nil, t.Sink.Fatal("the lists among %s do not give prices and sizes for both sides: name the columns with %s",
				report.List(t.Names, 20), report.ColumnsOption)
		}
		l.prices[side], l.sizes[side] = prices[0], sizes[0]
		if fields := t.ListFields(prices[0]); len(fields) > 1 {
			parser.At = [2]int{header.Find(fields, scan.PriceFields...), header.Find(fields, scan.SizeFields...)}
		}
		if slices.Contains(parser.At[:], -1) {
			return nil, t.Sink.Fatal("the levels in %s have the fields %s: call two of them price and size",
				report.Quote(t.Names[prices[0]]), report.List(t.ListFields(prices[0]), 8))
		}
		var sample []float64
		for _, row := range t.Sample() {
			_, sizes, _ := l.parse(side, row[prices[0]], row[sizes[0]])
			sample = append(sample, sizes...)
		}
		l.negative[side] = t.AreNegative(book.Side(side), sample)
		t.LearnDust(sample)
	}
	return l, nil
}

// parse returns the numbers in a side's cells. If one is corrupt, it returns its column.
func (l *lists) parse(side int, priceCell, sizeCell []byte) (prices, sizes []float64, corrupt int) {
	parser := &l.parsers[side]
	if !parser.Parse(priceCell) {
		return nil, nil, l.prices[side]
	}
	prices, sizes = parser.Numbers, parser.Sizes
	if l.sizes[side] != l.prices[side] {
		if len(sizes) > 0 || !l.sizeParser.Parse(sizeCell) || len(l.sizeParser.Sizes) > 0 {
			return nil, nil, l.sizes[side]
		}
		sizes = l.sizeParser.Numbers
	}
	for k := 0; l.negative[side] && k < len(sizes); k++ {
		sizes[k] = math.Abs(sizes[k])
	}
	return prices, sizes, table.NoColumn
}

// readSide returns the prices and sizes of a side of the current row, as written.
func (l *lists) readSide(side int) (prices, sizes []float64, _ error) {
	prices, sizes, corrupt := l.parse(side, l.t.Cell(l.prices[side]), l.t.Cell(l.sizes[side]))
	switch inPairs := l.prices[side] == l.sizes[side]; {
	case inPairs && (corrupt != table.NoColumn || len(prices) != len(sizes)):
		return nil, nil, l.t.BadCell(l.prices[side], "is not a whole list of pairs of a price and a size")
	case corrupt != table.NoColumn:
		return nil, nil, l.t.BadCell(corrupt, "is not a whole list of numbers")
	case len(prices) != len(sizes):
		return nil, nil, l.t.BadCell(l.sizes[side], "is not as long as the list of prices")
	}
	return prices, sizes, nil
}

func (l *lists) Read() ([2][]book.Level, error) {
	for side := range l.sides {
		prices, sizes, err := l.readSide(side)
		if err != nil {
			return l.sides, err
		}
		levels := l.sides[side][:0]
		for k := range prices {
			level, err := l.t.LevelOf(prices[k], sizes[k], l.prices[side], l.sizes[side])
			if err != nil {
				return l.sides, err
			}
			if isDelete(prices[k], sizes[k]) {
				l.t.Sink.Note(report.ZeroSizes, nil)
			}
			levels = append(levels, level)
		}
		if l.t.CloseUp(levels); table.WorstFirst(book.Side(side), levels) {
			l.t.PutInOrder(book.Side(side), levels)
		}
		l.sides[side] = levels[:l.t.Sink.Keep(len(levels))]
	}
	return l.sides, nil
}
