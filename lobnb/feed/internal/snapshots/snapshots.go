// Package snapshots reads a table with one row for each snapshot. Its levels
// have four columns each, or are lists within a few cells.
package snapshots

import (
	"fmt"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Format is the table.
var Format = format.Format{Name: "snapshots", Header: recognise, Holds: holds, OpenTable: open}

func recognise(names []string, o *sink.Options) bool {
	return hasSides(names, o) || header.Changes(names) != table.NoColumn
}

func holds(t *table.Table) bool {
	column, _ := changesColumn(t)
	return column != table.NoColumn || hasSides(t.Names, &t.Sink.Options)
}

func hasSides(names []string, o *sink.Options) bool {
	return header.HasLevels(names, o.Columns) || header.HasLevels(header.WithoutPrefix(names), nil) || mayHavePairs(names, o) ||
		hasOnlyPrices(names, o)
}

// levelReader returns the levels of a table's current row.
type levelReader interface {
	Read() ([2][]book.Level, error)
}

type rows struct {
	*table.Table
	symbols table.Symbols
	times   *table.Times
	levels  levelReader
	columns *table.Levels // the same, if each level has columns of its own
	volume  *volume       // nil if there is none
}

// state is what is kept for an instrument.
type state struct {
	volume table.Total
	sides  standingSides
}

func open(t *table.Table) (_ format.Stepper, err error) {
	r := &rows{Table: t}
	if hasSides(t.Names, &t.Sink.Options) {
		if r.levels, err = findLevels(t); err != nil {
			return nil, err
		}
	}
	if r.times, err = t.GuessTimes(time.UTC); err != nil {
		return nil, err
	}
	if r.symbols, err = t.Symbols(header.Symbol(t.Names)); err != nil {
		return nil, err
	}
	if l, ok := r.levels.(*lists); ok || r.levels == nil {
		if kinds := t.FindKinds(); l == nil || kinds.Has(table.Snapshot) {
			return openChanges(r, l, kinds), nil
		}
		if err := l.refuseChanges(); err != nil {
			return nil, err
		}
	}
	r.columns, _ = r.levels.(*table.Levels)
	r.volume, err = findVolume(t)
	return r, err
}

// findLevels prefers columns of single numbers, unless the user names lists.
func findLevels(t *table.Table) (levelReader, error) {
	given, plain, onlyLists := t.Sink.Options.Columns, slices.Clone(t.Names), slices.Clone(t.Names)
	var listNames []string
	for column, name := range t.Names {
		if holdsLists(t, column) {
			plain[column] = ""
			listNames = append(listNames, name)
		} else {
			onlyLists[column] = ""
		}
	}
	listsArePrices := header.MissingRole(onlyLists, given) != header.BidPrice || !hasOnlyPrices(plain, &t.Sink.Options)
	if len(listNames) > 0 && (!header.HasLevels(plain, given) && listsArePrices || slices.Contains(listNames, given["bid_price"])) {
		return openLists(t, onlyLists)
	}
	if len(listNames) > 0 {
		t.Sink.Remark(fmt.Sprintf("columns of lists, passed over: if they hold prices and sizes, name them with %s", report.ColumnsOption), report.List(listNames, 8))
	}
	if hasOnlyPrices(plain, &t.Sink.Options) {
		return openUnsized(t, plain), nil
	}
	columns, err := t.FindLevels(plain)
	if err != nil {
		return nil, err
	}
	t.Sink.LevelColumns = header.Patterns(t.Names, columns)
	levels, err := t.Levels(columns)
	if err != nil {
		return nil, err
	}
	return allowForBlankSizes(t, levels, columns), nil
}

func (r *rows) Step() error {
	in, err := r.symbols.Next()
	if in == nil {
		return err
	}
	ordinary := r.columns != nil && r.columns.ReadOrdinary()
	var sides [2][]book.Level
	if !ordinary {
		if sides, err = r.levels.Read(); err != nil {
			return err
		}
		r.dropZeroPrices(sides)
	}
	t, err := r.times.Advance(in)
	if err != nil {
		return err
	}
	if r.volume != nil {
		r.volume.send(in, t)
	}
	standing := &sink.State[state](in).sides
	if ordinary && standing.suspect == [2]int{} && !r.Sink.Options.CarrySides {
		r.Sink.EmitInOrder(in, t, r.columns.Sides[book.Bid], r.columns.Sides[book.Ask])
		return nil
	} else if ordinary {
		sides = r.columns.Sides
	}
	sides = standing.complete(r.Sink, t, sides)
	r.Sink.EmitAsWritten(in, t, sides)
	return nil
}

// Rows implements format.RowSource.
func (r *rows) Rows() *table.Table { return r.Table }

// dropZeroPrices empties the levels with a size but a price of 0, which is how
// auctions show unmatched volume. In a book with negative prices, 0 is a price.
func (r *rows) dropZeroPrices(sides [2][]book.Level) {
	negative := func(l book.Level) bool { return l.Price < 0 }
	for _, levels := range sides {
		for k, level := range levels {
			if level.Price != 0 || level.Empty() {
				continue
			}
			if slices.ContainsFunc(sides[book.Bid], negative) || slices.ContainsFunc(sides[book.Ask], negative) {
				return
			}
			levels[k] = book.Level{}
			r.Sink.Note(report.ZeroPrices, nil)
		}
	}
}
