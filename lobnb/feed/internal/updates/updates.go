// Package updates reads the paper's feed: time;level;bid;ask;bid size;ask size.
// A row replaces one level on both sides, and a time stamp makes one snapshot.
package updates

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Format is the feed, with or without a header.
var Format = format.Format{Name: "updates", Header: isHeader, BareRow: isRow, OpenTable: open}

func isHeader(names []string, o *sink.Options) bool {
	if name, given := o.Columns["level"]; given && name == "" || !given && header.Level(names) == table.NoColumn {
		return false
	}
	columns, _ := header.Levels(names, o.Columns)
	return len(columns[header.BidPrice]) == 1 && len(columns[header.AskPrice]) == 1
}

func isRow(cells []string, o *sink.Options) bool {
	if len(cells) != 6 {
		return false
	}
	v, err := stamp.Parse([]byte(cells[0]), stamp.DayFirst)
	_, isNumber := scan.Float([]byte(cells[0]))
	isTime := err == nil && v.Timed || o.Format != "" && isNumber
	level, ok := scan.Float([]byte(cells[1]))
	return isTime && ok && level >= 0 && level < 100 && level == float64(int(level))
}

type rows struct {
	*table.Table
	symbols     table.Symbols
	times       *table.Times
	levelColumn int
	columns     [4]int // by header.LevelRoles
	bestLevel   float64
	published   []book.Level
}

// update is one row.
type update struct {
	level    int
	bid, ask book.Level
}

// numberedBook is a book whose levels are addressed by number, not by price.
type numberedBook struct{ bids, asks []book.Level }

var papersColumns = [4]int{2, 3, 4, 5}

func open(t *table.Table) (_ format.Stepper, err error) {
	r := &rows{Table: t, levelColumn: 1, columns: papersColumns}
	if t.Names == nil {
		r.times, err = t.TimesIn(0, time.UTC)
	} else {
		err = r.findColumns()
	}
	if err != nil {
		return nil, err
	}
	t.LearnNumbers(r.columns[:]...)
	if r.symbols, err = t.Symbols(header.Symbol(t.Names)); err != nil {
		return nil, err
	}
	r.learnBestLevel()
	if slices.ContainsFunc(t.Sample(), r.isTrade) {
		t.Sink.Detail = book.WithTrades
	}
	return r, nil
}

func (r *rows) findColumns() error {
	columns, err := r.FindLevels(r.Names)
	if err != nil {
		return err
	}
	for role := range columns {
		r.columns[role] = columns[role][0]
	}
	if r.levelColumn, err = r.Column("level", header.Level(r.Names)); err != nil {
		return err
	}
	r.times, err = r.GuessTimes(time.UTC)
	return err
}

// learnBestLevel allows for files that call the best level 1. The best level
// changes most often, so a long stretch without a 0 shows that there is none.
func (r *rows) learnBestLevel() {
	const enough = 30
	cells := r.SampleColumn(r.levelColumn)
	has := func(level float64) bool {
		return slices.ContainsFunc(cells, func(cell []byte) bool { v, err := r.Numbers.Parse(cell); return err == nil && v == level })
	}
	if !has(0) && has(1) && len(cells) >= enough {
		r.bestLevel = 1
		r.Sink.Remark("no level 0 was seen, so level 1 is taken as the best", "")
	}
}

// isTrade reports whether a row of the sample has one price for the best bid and ask.
func (r *rows) isTrade(row [][]byte) bool {
	level, _ := r.Numbers.Parse(row[r.levelColumn])
	bid, _ := r.Numbers.Parse(row[r.columns[header.BidPrice]])
	ask, _ := r.Numbers.Parse(row[r.columns[header.AskPrice]])
	return level == r.bestLevel && bid == ask && bid > 0 && bid < input.NoPrice
}

func (r *rows) Step() error {
	if in := r.symbols.Only; r.symbols.NeedsNoCell() && in.Waiting && in.IsAt(in.Night.Last) && r.readOrdinary(in) {
		return nil
	}
	if err := r.Next(); err == io.EOF {
		return r.Sink.Flush(func(in *sink.Instrument) { r.publish(in, sink.State[numberedBook](in), in.Latest()) })
	} else if err != nil {
		return err
	}
	in, err := r.symbols.Instrument()
	if in == nil {
		return err
	}
	row, err := r.parse()
	if err != nil {
		return err
	}
	t, err := r.times.Read(&in.Night)
	if err != nil {
		return err
	}
	if err := r.moveTo(in, t); err != nil {
		return err
	}
	return r.apply(in, row)
}

// readOrdinary takes the rows that need no further check, up to the first that completes a snapshot, and reports whether it met that one.
func (r *rows) readOrdinary(in *sink.Instrument) (completed bool) {
	b := sink.State[numberedBook](in)
	values, stride, times := r.times.Following()
	now, taken := in.Night.Moment, 0
	for _, next := range times {
		row := values[taken*stride:]
		level := row[r.levelColumn] - r.bestLevel
		bid := book.Level{Price: row[r.columns[header.BidPrice]], Size: row[r.columns[header.BidSize]]}
		ask := book.Level{Price: row[r.columns[header.AskPrice]], Size: row[r.columns[header.AskSize]]}
		k := int(level)
		if !table.IsOrdinary(bid) || !table.IsOrdinary(ask) || float64(k) != level || uint(k) >= uint(len(b.bids)) || next.Minute != now.Minute {
			break
		}
		if step := next.Within - now.Within; step > 0 {
			r.Pass(taken + 1)
			r.Sink.CountRows(taken)
			r.publish(in, b, in.Night.Last)
			b.bids[k], b.asks[k] = bid, ask
			in.Night.MoveOn(step)
			r.Sink.MoveOn(in, in.Night.Last)
			return true
		} else if step < 0 {
			break
		}
		b.bids[k], b.asks[k] = bid, ask
		taken++
	}
	r.Pass(taken)
	r.Sink.CountRows(taken)
	return false
}

func (r *rows) parse() (row update, err error) {
	level, err := r.Float(r.levelColumn)
	if err != nil {
		return row, err
	}
	level -= r.bestLevel
	row.level = int(level)
	if level < 0 || level > sink.MaxLevelNumber || float64(row.level) != level {
		return row, r.BadCell(r.levelColumn, fmt.Sprintf("is not a level from %v to the limit of %d", r.bestLevel, sink.MaxLevelNumber))
	}
	if row.bid, err = r.parseSide(book.Bid); err != nil {
		return row, err
	}
	row.ask, err = r.parseSide(book.Ask)
	return row, err
}

func (r *rows) parseSide(side book.Side) (book.Level, error) {
	l, err := r.Level(r.columns[header.BidPrice+side], r.columns[header.BidSize+side])
	if err == nil && l.Price == 0 && !l.Empty() {
		r.Sink.Note(report.ZeroPrices, nil)
		return book.Level{}, nil
	}
	return l, err
}

// moveTo takes the time of a row. A later time completes the waiting snapshot.
func (r *rows) moveTo(in *sink.Instrument, t time.Time) error {
	waitingSince := in.Latest()
	_, later, err := r.Sink.Advance(in, t)
	if later && in.Waiting {
		r.publish(in, sink.State[numberedBook](in), waitingSince)
	}
	return err
}

func (r *rows) apply(in *sink.Instrument, row update) error {
	in.Waiting = true
	b := sink.State[numberedBook](in)
	if more := r.Sink.Keep(row.level+1) - len(b.bids); more > 0 {
		b.bids = append(b.bids, make([]book.Level, more)...)
		b.asks = append(b.asks, make([]book.Level, more)...)
	}
	if row.level < len(b.bids) {
		b.bids[row.level], b.asks[row.level] = row.bid, row.ask
	}
	return r.Sink.Holds(in, 2*len(b.bids), "levels")
}

// publish emits a copy of the book, which the row being read is about to change.
func (r *rows) publish(in *sink.Instrument, b *numberedBook, t time.Time) {
	n := len(b.bids)
	r.published = append(append(r.published[:0], b.bids...), b.asks...)
	// Equal prices at level 0 report an execution, which shows only once.
	if n > 0 && b.bids[0].Price == b.asks[0].Price {
		if size := min(b.bids[0].Size, b.asks[0].Size); size > 0 {
			r.Sink.Detail = book.WithTrades
			r.Sink.Send(in, book.Event{Time: t, Action: book.Trade, NoSide: true, Price: b.bids[0].Price, Size: size})
		}
		b.bids[0], b.asks[0] = book.Level{}, book.Level{}
	}
	r.Sink.Emit(in, t, r.published[:n:n], r.published[n:])
}
