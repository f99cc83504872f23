// Package long reads tables in which a row has one side, price and size. The rows
// of one time are a whole book, or they are changes that give a price's new total.
// Tardis's incremental_book_L2 is such a table.
package long

import (
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

var (
	// Format is any such table. Trades have the same columns, so its rows decide.
	Format = format.Format{Name: "long", Header: isHeader, Holds: holdsBook, OpenTable: open}
	// Tardis is that vendor's table, which has a known clock and loses deletes.
	Tardis = format.Format{Name: "tardis", Header: isTardis, OpenTable: openTardis}
)

// The names of the columns, likeliest first.
var (
	bidFlagNames = []string{"isbid", "isbuy", "sideisbid"}
	sideNames    = slices.Concat([]string{"side", "bookside", "bidask", "askbid", "buysell", "bs", "direction", "type", "entrytype", "mdentrytype", "quotetype"}, bidFlagNames)
	priceNames   = []string{"price", "px", "prc", "entrypx", "mdentrypx", "levelprice", "pricelevel", "rate", "p"}
	sizeNames    = []string{"size", "qty", "quantity", "amount", "volume", "vol", "sz", "newsize", "newquantity", "entrysx", "mdentrysize", "shares", "lots", "q"}
	levelNames   = []string{"level", "lvl", "booklevel", "depthlevel", "levelindex", "levelno", "mdpricelevel", "pricelevel", "position", "rank", "depth"}

	// sideWords are bid and ask by turns. The first bookWords of them are seldom used of trades.
	sideWords = []string{"bid", "ask", "bids", "asks", "bid", "offer", "buy", "sell", "b", "a", "b", "s"}
)

const bookWords = 6

func isHeader(names []string, _ *sink.Options) bool {
	return !isTardis(names, nil) && header.Find(names, sideNames...) >= 0 && header.Find(names, priceNames...) >= 0 && header.Find(names, sizeNames...) >= 0
}

func isTardis(names []string, _ *sink.Options) bool {
	return header.Has(names, "issnapshot", "side", "price", "amount")
}

// rows reads what every such table has.
type rows struct {
	*table.Table
	symbols           table.Symbols
	times             *table.Times
	side, price, size int
	sideIsFlag        bool     // the column says whether the row is a bid
	sideCodes         []string // the bids' and the asks', if they are no known words
	negative          [2]bool  // the side's sizes are written below 0
}

func open(t *table.Table) (format.Stepper, error) {
	s := survey(t)
	r := s.rows
	t.LearnNumbers(r.price, r.size)
	t.LearnDust(slices.Concat(s.sizes[:]...))
	for side, sizes := range s.sizes {
		r.negative[side] = t.AreNegative(book.Side(side), sizes)
	}
	if r.sideCodes != nil {
		t.Sink.Remark("the sides have codes, and that with the lower prices is taken for the bids", report.Quote(r.sideCodes[book.Bid]))
	}
	var err error
	if _, err = t.Column("level", table.NoColumn); err != nil {
		return nil, err
	}
	if r.times, err = t.GuessTimes(time.UTC); err != nil {
		return nil, err
	}
	if r.symbols, err = t.Symbols(header.Symbol(t.Names)); err != nil {
		return nil, err
	}
	if s.kinds == nil && s.level != table.NoColumn {
		return openLevels(s), nil
	}
	p := &byPrice{rows: r, replay: replay.New(t.Sink, "levels"), kinds: s.kinds}
	switch {
	case s.kinds.Has(table.Snapshot):
		p.waits = true
	case s.kinds == nil && s.areWholeBooks():
		p.whole = true
		t.Sink.Remark("the rows of each time are read as a whole book", "")
	default:
		t.Sink.Remark(report.NoSnapshot, "")
	}
	return p, nil
}

func openTardis(t *table.Table) (_ format.Stepper, err error) {
	r := &rows{Table: t, side: t.Find("side"), price: t.Find("price"), size: t.Find("amount")}
	t.LearnNumbers(r.price, r.size)
	t.LearnDust(t.SampleNumbers(r.size))
	if column := t.Find("localtimestamp", "timestamp"); column != table.NoColumn {
		r.times, err = t.TimesIn(column, time.UTC)
	} else {
		r.times, err = t.GuessTimes(time.UTC)
	}
	if err != nil {
		return nil, err
	}
	r.symbols, err = t.Symbols(t.Find("symbol"))
	return &byPrice{rows: r, replay: replay.New(t.Sink, "levels").Mending(), kinds: t.FindKinds(), waits: true}, err
}

func (r *rows) sideOf(cell []byte) (book.Side, bool) {
	if r.sideCodes != nil {
		code := slices.Index(r.sideCodes, string(cell))
		return book.Side(code), code >= 0
	}
	if r.sideIsFlag {
		word := table.WordIn(cell, table.Truths)
		return book.Side(1 - word%2), word >= 0
	}
	word := table.WordIn(cell, sideWords)
	return book.Side(word % 2), word >= 0
}

// read returns the current row. In a whole book, a level may be missing, and is
// then the zero book.Level.
func (r *rows) read(in *sink.Instrument, whole bool, kind table.Kind) (side book.Side, l book.Level, t time.Time, err error) {
	side, ok := r.sideOf(r.Cell(r.side))
	if !ok {
		return side, l, t, r.BadCell(r.side, "is neither bid nor ask")
	}
	if l.Price, err = r.Float(r.price); err != nil {
		return side, l, t, err
	}
	if kind != table.Delete { // whose size may be blank
		if l.Size, err = r.Float(r.size); err != nil {
			return side, l, t, err
		}
	}
	if l.Size = r.Sweep(l.Size); r.negative[side] {
		l.Size = math.Abs(l.Size)
	}
	switch hasPrice := math.Abs(l.Price) < input.NoPrice; {
	case whole && (!hasPrice || l.Price == 0):
		if l.Size > 0 {
			r.Sink.Note("sizes without a price, read as empty levels", nil)
		}
		l = book.Level{}
	case !hasPrice:
		return side, l, t, r.BadCell(r.price, "is not a price")
	case !(l.Size >= 0 && l.Size < input.NoPrice):
		return side, l, t, r.BadCell(r.size, "is not a size")
	}
	t, err = r.times.Read(&in.Night)
	return side, l, t, err
}
