package snapshots

import (
	"maps"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// unsized reads the best quotes of a table that gives no sizes. A book.Level with
// no size is empty, so each has the size 1.
type unsized struct {
	t       *table.Table
	prices  [2]int
	best    [2][1]book.Level
	sized   levelReader // nil unless there are columns of sizes, which may yet come to life
	sizes   []int       // those columns
	unknown bool        // no row so far has had a size
}

// bestPrices returns the columns of the best bid and ask of a table with no sizes.
func bestPrices(names []string, o *sink.Options) (best [2]int, ok bool) {
	given := maps.Clone(o.Columns)
	maps.DeleteFunc(given, func(_, name string) bool { return name == "" })
	columns, err := header.Levels(names, given)
	bids, asks := columns[header.BidPrice], columns[header.AskPrice]
	if err != nil || len(bids) == 0 || len(asks) == 0 {
		return best, false
	}
	best = [2]int{bids[0], asks[0]}
	if name, said := o.Columns["bid_size"]; said && name == "" {
		return best, true
	}
	// Beside several levels, as many other columns are likely to be sizes with unknown names.
	hasSizes := len(columns[header.BidSize])+len(columns[header.AskSize]) > 0 || len(bids) > 1 && len(names) > 2*(len(bids)+len(asks))
	isTrades := header.Find(names, "price", "tradeprice") >= 0
	isQuotes := given["bid_price"] != "" || header.IsSurelyPrice(names[bids[0]]) && header.IsSurelyPrice(names[asks[0]]) && !isTrades
	return best, isQuotes && !hasSizes && len(names) > 2
}

func hasOnlyPrices(names []string, o *sink.Options) bool {
	_, ok := bestPrices(names, o)
	return ok
}

func openUnsized(t *table.Table, names []string) *unsized {
	u := &unsized{t: t, unknown: true}
	u.prices, _ = bestPrices(names, &t.Sink.Options)
	t.LearnNumbers(u.prices[:]...)
	t.Sink.Depth = 1
	return u
}

// allowForBlankSizes returns levels, unless the sample has quotes but no size at all.
func allowForBlankSizes(t *table.Table, levels levelReader, columns table.LevelColumns) levelReader {
	isSet := func(column int, row [][]byte) bool {
		v, _ := t.Number(column, row[column])
		return v != 0 && math.Abs(v) < input.NoPrice
	}
	quotes, sizes := 0, slices.Concat(columns[header.BidSize], columns[header.AskSize])
	prices := [2]int{columns[header.BidPrice][0], columns[header.AskPrice][0]}
	for _, row := range t.Sample() {
		if slices.ContainsFunc(sizes, func(column int) bool { return isSet(column, row) }) {
			return levels
		}
		if isSet(prices[book.Bid], row) || isSet(prices[book.Ask], row) {
			quotes++
		}
	}
	if quotes < 2 {
		return levels
	}
	return &unsized{t: t, prices: prices, sized: levels, sizes: sizes, unknown: true}
}

const noSizes = "quotes without sizes, read as one level, whose depth is unknown: " +
	"if there are sizes, name them with " + report.ColumnsOption

func (u *unsized) Read() (sides [2][]book.Level, _ error) {
	for i := 0; u.unknown && i < len(u.sizes); i++ {
		size := u.t.NumberIn(u.sizes[i])
		u.unknown = !(size > 0 && size < input.NoPrice)
	}
	u.t.Sink.NoSizes = u.unknown
	if !u.unknown {
		return u.sized.Read()
	}
	for side, column := range u.prices {
		price, err := u.t.Float(column)
		if err != nil {
			return sides, err
		}
		u.best[side][0] = book.Level{}
		if price != 0 && math.Abs(price) < input.NoPrice {
			u.best[side][0] = book.Level{Price: price, Size: 1}
		}
		sides[side] = u.best[side][:]
	}
	u.t.Sink.Note(noSizes, nil)
	return sides, nil
}
