package long

import (
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// sample is what the first rows of a table show.
type sample struct {
	*rows
	kinds     *table.Kinds
	level     int // the column that numbers the levels, or table.NoColumn
	bestLevel float64

	groups         []*group
	sizes          [2][]float64
	count, deletes int
	saysBid        bool // the sides are called bid and ask, and not buy and sell
}

// group is the rows of one instrument and time.
type group struct {
	rows           int
	prices, levels [2][]float64
}

// survey finds the columns and sorts the first rows. It leaves no note, since the
// table may turn out to be of another format.
func survey(t *table.Table) *sample {
	s := &sample{rows: &rows{Table: t, price: t.Find(priceNames...), size: t.Find(sizeNames...)}, kinds: t.FindKinds(), bestLevel: 1}
	s.findSide()
	s.findLevel()
	// Only a table that cannot be of trades may have its sides told by their prices.
	if s.side == table.NoColumn && (s.level != table.NoColumn || s.kinds.Has(table.Snapshot)) {
		s.learnSideCodes(s.Find(sideNames...))
	}
	if s.side == table.NoColumn {
		return s
	}
	clock := max(header.Date(t.Names), 0)
	if times := header.Times(t.Names); len(times) > 0 {
		clock = times[0]
	}
	clock, _ = t.Column("time", clock) // a wrong name is reported when the table is opened
	symbol, _ := t.Column("symbol", header.Symbol(t.Names))
	keys := []int{clock, symbol, header.Subsecond(t.Names, "millisecond"), t.Find("exchange", "venue")}
	groups := map[[4]string]*group{}
	for _, row := range t.Sample() {
		side, ok := s.sideOf(row[s.side])
		if !ok {
			continue
		}
		var key [4]string
		for i, column := range keys {
			if column != table.NoColumn {
				key[i] = string(row[column])
			}
		}
		if groups[key] == nil {
			groups[key] = &group{}
			s.groups = append(s.groups, groups[key])
		}
		s.add(groups[key], side, row)
	}
	return s
}

func (s *sample) add(g *group, side book.Side, row [][]byte) {
	g.rows++
	s.saysBid = s.saysBid || table.WordIn(row[s.side], sideWords[:bookWords]) >= 0
	if s.level != table.NoColumn {
		level, _ := s.Number(s.level, row[s.level])
		g.levels[side] = append(g.levels[side], level)
		if level == 0 {
			s.bestLevel = 0
		}
	}
	price, size := s.number(row[s.price]), s.number(row[s.size])
	if price == 0 || math.IsNaN(price) {
		return
	}
	s.count++
	if math.Abs(size) < 1e-12 { // or its rounding error
		s.deletes++
	}
	g.prices[side], s.sizes[side] = append(g.prices[side], price), append(s.sizes[side], size)
}

// number reads a cell well enough to compare it, before the table's notation is learnt.
func (s *sample) number(cell []byte) float64 {
	if f, ok := scan.ParseFraction(cell); ok {
		v, _ := f.Value(false)
		return v
	}
	numbers := s.Numbers
	v, err := numbers.Parse(cell)
	if err != nil {
		numbers.Mark = ','
		if v, err = numbers.Parse(cell); err != nil {
			return math.NaN()
		}
	}
	return v
}

// findSide takes the first column that is named like a side and holds sides.
func (s *sample) findSide() {
	for _, name := range sideNames {
		s.side, s.sideIsFlag = s.Find(name), slices.Contains(bidFlagNames, name)
		if s.side != table.NoColumn && s.mostly(s.side, func(cell []byte) bool { _, ok := s.sideOf(cell); return ok }) {
			return
		}
	}
	s.side = table.NoColumn
}

// learnSideCodes takes a column of two codes, such as 0 and 1, on which vendors do
// not agree. The bids' code is that with the lower price wherever the code changes.
func (s *sample) learnSideCodes(column int) {
	votes, changes := map[[2]string]int{}, 0
	rows := s.Sample()
	for i := 1; i < len(rows); i++ {
		codes := [2]string{string(rows[i-1][column]), string(rows[i][column])}
		if codes[0] == codes[1] {
			continue
		}
		if s.number(rows[i-1][s.price]) > s.number(rows[i][s.price]) {
			slices.Reverse(codes[:])
		}
		votes[codes]++
		changes++
	}
	for codes, n := range votes {
		if 10*n >= 9*changes && codes[0] != "" && codes[1] != "" {
			s.side, s.sideCodes = column, codes[:]
		}
	}
}

// findLevel takes the first column that is named like a level and counts from 0 or 1.
func (s *sample) findLevel() {
	s.level = table.NoColumn
	isCount := func(cell []byte) bool { v := s.number(cell); return v >= 0 && v == math.Trunc(v) }
	for _, name := range levelNames {
		column := s.Find(name)
		if column != table.NoColumn && column != s.price && s.mostly(column, isCount) &&
			slices.ContainsFunc(s.SampleColumn(column), func(cell []byte) bool { return s.number(cell) <= 1 }) {
			s.level = column
			break
		}
	}
	s.level, _ = s.Column("level", s.level)
}

// mostly reports whether a test passes for three quarters of a column's sample, which allows for corrupt cells.
func (s *sample) mostly(column int, test func(cell []byte) bool) bool {
	cells := s.SampleColumn(column)
	passed := 0
	for _, cell := range cells {
		if test(cell) {
			passed++
		}
	}
	return passed > 0 && 4*passed >= 3*len(cells)
}

// holdsBook tells a book from trades and from single orders, which have a side, a
// price and a size too. It takes a table only on evidence, or on the user's word.
func holdsBook(t *table.Table) bool {
	s := survey(t)
	if s.side == table.NoColumn || s.hasValues("tradeid", "trdmatchid", "matchid", "execid", "aggtradeid", "orderid", "orderno", "orderref", "isbuyermaker") {
		return false
	}
	switch {
	case s.kinds == nil && s.hasValues("action", "updatetype", "operation", "mdupdateaction"):
		return false // the rows do things that are not known here, such as to subtract
	case t.Sink.Options.Format == "long", s.kinds.Has(table.Snapshot):
		return true
	case s.kinds != nil:
		return s.kinds.Has(table.Change) && !s.hasValues("id") && (s.saysBid || s.deletes > 0 || s.kinds.Has(table.Delete))
	case s.level != table.NoColumn:
		return s.saysBid || s.haveEveryLevel()
	}
	// Trades of size 0 are rare, and deletes are not.
	return 20*s.deletes > s.count || s.saysBid && s.deletes > 0 || s.areWholeBooks() || s.saysBid && s.opensWithBook()
}

// hasValues reports whether one of the columns is there, and holds more than zeros.
func (s *sample) hasValues(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		column := s.Find(name)
		return column != table.NoColumn && slices.ContainsFunc(s.SampleColumn(column), func(cell []byte) bool { return string(cell) != "0" })
	})
}

// most reports whether a test passes for most times, of which the last may be cut short.
func (s *sample) most(test func(*group) bool) bool {
	passed := 0
	for _, g := range s.groups {
		if test(g) {
			passed++
		}
	}
	return passed > 0 && 5*passed >= 4*(len(s.groups)-1)
}

// haveEveryLevel reports whether most times list both sides from the best level on.
func (s *sample) haveEveryLevel() bool {
	return len(s.groups) == 1 || s.most(func(g *group) bool {
		if 2*g.rows <= s.groups[0].rows {
			return false
		}
		for _, levels := range g.levels {
			levels = slices.Compact(slices.Sorted(slices.Values(levels)))
			if len(levels) == 0 || levels[len(levels)-1] != s.bestLevel+float64(len(levels)-1) {
				return false
			}
		}
		return true
	})
}

// areWholeBooks reports whether nothing is deleted, and most times have a sound book
// that is not much smaller than the first.
func (s *sample) areWholeBooks() bool {
	if len(s.groups) == 1 { // a deep book can fill the sample with one side
		return s.deletes == 0 && (s.groups[0].isBook() || s.count >= 500 && s.groups[0].hasNoRepeats())
	}
	return s.deletes == 0 && s.most(func(g *group) bool { return g.isBook() && 2*g.rows > s.groups[0].rows })
}

// opensWithBook reports whether a whole book is followed by a row or two at a time.
func (s *sample) opensWithBook() bool {
	return len(s.groups) > 0 && s.groups[0].isBook() && s.groups[0].size() > 3 && s.most(func(g *group) bool { return g.rows <= 2 })
}

func (g *group) size() int { return len(g.prices[book.Bid]) + len(g.prices[book.Ask]) }

// isBook reports whether the bids lie below the asks. Among trades, the buys lie above the sells.
func (g *group) isBook() bool {
	bids, asks := g.prices[book.Bid], g.prices[book.Ask]
	return len(bids) > 0 && len(asks) > 0 && slices.Max(bids) < slices.Min(asks) && g.hasNoRepeats()
}

func (g *group) hasNoRepeats() bool {
	prices := slices.Concat(g.prices[:]...)
	slices.Sort(prices)
	return len(slices.Compact(prices)) == g.size()
}
