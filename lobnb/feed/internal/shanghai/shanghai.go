// Package shanghai reads the Shanghai Stock Exchange's two files of orders and
// trades, in the layouts of both common vendors. The rows of the two are merged
// by their shared sequence number, and the rows with one time make one snapshot.
//
// An added order is what was left to rest after trading. So a continuous trade
// executes only the resting order, and a trade in an auction executes both.
package shanghai

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
	"github.com/go-lob/lobnb/lobnb/feed/internal/trades"
)

// Format is the file of orders, which is read together with that of trades.
var Format = format.Format{Name: "shanghai", Header: isHeader, OpenTable: open, ReadsTrades: true}

var sequenceNames = []string{"bizindex", "applseqnum"}

func isHeader(names []string, _ *sink.Options) bool {
	return header.Has(names, "orderno", "ordertype", "orderprice", "orderbsflag") &&
		header.Find(names, "balance", "orderqty") >= 0 && header.Find(names, sequenceNames...) >= 0
}

// maxEarly bounds the trades that were read before their turn. They pile up only
// if all instruments are read, and the two files list them in different orders.
const maxEarly = 2_000_000

type files struct {
	sink    *sink.Sink
	replay  *replay.Replay
	current *table.Table // the one that errors are about

	orders                                  *table.Table
	symbols                                 table.Symbols
	times                                   *table.Times
	sequence, id, action, side, price, size int
	next                                    *row // the order whose turn is next, if it has been read
	held                                    row  // the memory of next
	ordersEnded                             bool

	trades        *trades.Rows // nil if none were given
	tradeSequence int
	tradesEnded   bool
	early         int
	instruments   []*sink.Instrument // that have had a trade

	tried, matched int // trades, and those that named a resting order
}

// row is an order or a trade.
type row struct {
	trades.Row
	sequence uint64
}

// state is what is kept for an instrument.
type state struct {
	book.Orders
	early      []row // trades whose turn has not come
	last       row   // the last that was applied
	listed     bool
	expired    bool // the order flow has yet to be told that an earlier file's orders are gone
	tradeNight clock.Night
}

func open(t *table.Table) (_ format.Stepper, err error) {
	f := &files{
		sink: t.Sink, replay: replay.New(t.Sink, "orders"), current: t, orders: t,
		sequence: t.Find(sequenceNames...), id: t.Find("orderno"), action: t.Find("ordertype"),
		side: t.Find("orderbsflag"), price: t.Find("orderprice"), size: t.Find("balance", "orderqty"),
	}
	f.sink.Detail, f.sink.Place = book.WithOrders, func() string { return f.current.Place() }
	t.LearnNumbers(f.price, f.size)
	if isShenzhen(t) {
		return nil, errors.New("it holds Shenzhen's orders, which follow other rules than Shanghai's and cannot be read: use its snapshots")
	}
	if f.times, err = t.GuessTimes(time.UTC); err != nil {
		return nil, err
	}
	if f.symbols, err = t.Symbols(t.Find("securityid", "htscsecurityid", "symbol")); err != nil || t.Input.Trades == nil {
		return f, err
	}
	if f.trades, err = trades.OpenBeside(t); err != nil {
		return nil, err
	}
	if f.tradeSequence = f.trades.Find(sequenceNames...); f.tradeSequence == table.NoColumn || !f.trades.NamesOrders {
		return nil, fmt.Errorf("its trades, %s, lack the sequence number or the numbers of the orders: use the exchange's own file of trades", t.Input.Trades.Path)
	}
	if len(t.Sample()) == 0 || len(f.trades.Sample()) == 0 {
		return nil, errors.New("its orders or its trades have a header and no rows")
	}
	return f, nil
}

func isShenzhen(t *table.Table) bool {
	ends := func(key, ending string) bool {
		column := t.Find(key)
		return column != table.NoColumn && slices.ContainsFunc(t.SampleColumn(column), func(cell []byte) bool { return bytes.HasSuffix(cell, []byte(ending)) })
	}
	return ends("securityid", ".SZ") || ends("securityidsource", "102")
}

func (f *files) Step() error {
	if f.next == nil && !f.ordersEnded {
		return f.readOrder()
	}
	if f.trades == nil {
		return f.lacksTrades()
	}
	if f.next == nil {
		return f.finish()
	}
	s := sink.State[state](f.next.Instrument)
	if len(s.early) == 0 && !f.tradesEnded {
		return f.readTrade()
	}
	if len(s.early) > 0 && s.early[0].sequence < f.next.sequence {
		return f.applyTrade(s)
	}
	order := f.next
	f.next, f.current = nil, f.orders
	if isNew, err := f.moveTo(order, s); !isNew {
		return err
	}
	return f.replay.Apply(order.Instrument, &s.Orders, order.Event)
}

func (f *files) lacksTrades() error {
	if f.next != nil {
		// In a folder, this time pairs the file with its trades.
		_, _, _ = f.sink.Advance(f.next.Instrument, f.next.Time)
	}
	return fmt.Errorf("it holds Shanghai's orders, which make a book only together with their trades: name that file with %s", report.TradesOption)
}

// finish applies the trades after the last order, and then publishes each book.
func (f *files) finish() error {
	for _, in := range f.instruments {
		if s := sink.State[state](in); len(s.early) > 0 {
			return f.applyTrade(s)
		}
	}
	if !f.tradesEnded {
		return f.readTrade()
	}
	if err := f.checkMatches(1); err != nil {
		return err
	}
	return f.sink.Flush(func(in *sink.Instrument) {
		s := sink.State[state](in)
		f.replay.Publish(in, s, in.Latest())
		*s = state{expired: s.Len() > 0} // orders do not outlast their day, and the next file numbers them anew
	})
}

func (f *files) readOrder() (err error) {
	t := f.orders
	f.current = t
	if err := t.Next(); err == io.EOF {
		f.ordersEnded = true
		return nil
	} else if err != nil {
		return err
	}
	var order row
	if order.Instrument, err = f.symbols.Instrument(); order.Instrument == nil {
		return err
	}
	action, side := t.Word(f.action, "a", "d", "2", "10"), t.Word(f.side, "b", "s", "1", "2")
	switch {
	case t.Word(f.action, "s", "11") >= 0:
		f.sink.Note("messages on the state of trading, passed over", nil)
		return nil
	case action < 0:
		return t.BadCell(f.action, "is not A or 2 for an add, nor D or 10 for a cancel")
	case side < 0:
		return t.BadCell(f.side, "is not B or 1 for a buy, nor S or 2 for a sell")
	}
	order.Action, order.Side = [...]book.Action{book.Add, book.Cancel}[action%2], book.Side(side%2)
	level, err := t.PriceAndSize(f.price, f.size)
	if err != nil && order.Action == book.Add {
		return err
	} else if err != nil {
		f.sink.Note("cancels with no price or size, applied by their order's number", nil)
		level = book.Level{}
	}
	order.Price, order.Size = onGrid(level.Price), level.Size
	if order.ID, err = t.OrderID(f.id); err != nil {
		return err
	}
	if order.Action == book.Add {
		order.Label = t.OrderLabel(f.id)
	}
	if order.sequence, err = t.Count(f.sequence, 1<<53); err != nil {
		return err
	}
	if order.Time, err = f.times.Read(&order.Instrument.Night); err != nil {
		return err
	}
	f.held = order
	f.next = &f.held
	return nil
}

// onGrid undoes the noise in prices such as 15.929999999999999.
func onGrid(price float64) float64 { return math.Round(price*1e4) / 1e4 }

func (f *files) readTrade() error {
	f.current = f.trades.Table
	trade, err := f.trades.Read(func(in *sink.Instrument) *clock.Night { return &sink.State[state](in).tradeNight })
	if err == io.EOF {
		f.tradesEnded = true
		return nil
	} else if err != nil {
		return err
	}
	sequence, err := f.trades.Count(f.tradeSequence, 1<<53)
	if err != nil {
		return err
	}
	if f.early++; f.early > maxEarly {
		return f.sink.Fatal("more trades wait for their instrument's orders than the limit of %d: choose one with %s", maxEarly, report.SymbolOption)
	}
	s := sink.State[state](trade.Instrument)
	if !s.listed {
		s.listed, f.instruments = true, append(f.instruments, trade.Instrument)
	}
	trade.Price = onGrid(trade.Price)
	s.early = append(s.early, row{trade, sequence})
	return nil
}

func (f *files) applyTrade(s *state) error {
	trade := s.early[0]
	if len(s.early) == 1 {
		s.early = s.early[:0] // which reuses the memory, in the usual case
	} else {
		s.early = s.early[1:]
	}
	f.early--
	f.current = f.trades.Table
	if isNew, err := f.moveTo(&trade, s); !isNew {
		return err
	}
	// The ids show which order rested, whatever the column of sides says.
	rests := func(side book.Side) bool {
		own, level, known := s.Find(trade.Orders[side])
		return known && own == side && (trade.NoSide || level.Price == trade.Price)
	}
	resting := [...]bool{rests(book.Bid), rests(book.Ask)}
	if resting[book.Bid] != resting[book.Ask] {
		aggressor := book.Bid
		if resting[book.Bid] {
			aggressor = book.Ask
		}
		if !trade.NoSide && trade.Side != aggressor {
			f.sink.Note(report.MakersSide, nil)
		}
		trade.Side, trade.NoSide = aggressor, false
	}
	f.sink.Send(trade.Instrument, trade.Event)
	for side, id := range trade.Orders {
		if book.Side(side) == trade.Side && !trade.NoSide {
			continue // the aggressor never rested
		}
		f.tried++
		if resting[side] {
			f.matched++
		}
		e := book.Event{Time: trade.Time, Action: book.Execute, Side: book.Side(side), ID: id, Price: trade.Price, Size: trade.Size}
		if err := f.replay.Apply(trade.Instrument, &s.Orders, e); err != nil {
			return err
		}
	}
	return f.checkMatches(1000)
}

const otherDays = "the orders and the trades seem to be of different days or instruments: give the two files of one day"

// checkMatches refuses the files if, of at least so many executions, hardly any
// named a resting order. A file that starts within the day still has a good share.
func (f *files) checkMatches(least int) error {
	if f.tried >= least && 5*f.matched < f.tried {
		return f.sink.Fatal("only %d of %d executions name an order that rests at their price, so %s", f.matched, f.tried, otherDays)
	}
	return nil
}

// moveTo takes the sequence number and the time of the row whose turn it is,
// and reports whether the row is to be applied.
func (f *files) moveTo(r *row, s *state) (isNew bool, _ error) {
	in, last := r.Instrument, &s.last
	switchesFile := last.sequence > 0 && (r.Action == book.Trade) != (last.Action == book.Trade)
	switch {
	case switchesFile && in.Latest().Sub(r.Time) > clock.MaxStepBack:
		return false, f.sink.Fatal("by its sequence number, the row at %s follows one at %s in the other file, so %s",
			book.FormatTime(r.Time), book.FormatTime(in.Latest()), otherDays)
	case r.sequence > last.sequence:
	case switchesFile:
		return false, f.sink.Fatal("the sequence number %d follows %d in the other file, so a file is out of order, or %s",
			r.sequence, last.sequence, otherDays)
	case r.sequence == last.sequence && r.Action == last.Action && r.ID == last.ID && r.Orders == last.Orders && r.Size == last.Size:
		f.sink.Note("rows that repeat the one before, passed over", nil)
		return false, nil
	default:
		return false, f.sink.BadRow("the sequence number %d follows %d, so the row is repeated or out of order", r.sequence, last.sequence)
	}
	if err := f.replay.MoveTo(in, s, r.Time); err != nil {
		return false, err
	}
	if r.Time = in.Latest(); s.expired {
		s.expired = false
		f.sink.Send(in, book.Event{Time: r.Time, Action: book.Clear, Side: book.Bid})
		f.sink.Send(in, book.Event{Time: r.Time, Action: book.Clear, Side: book.Ask})
	}
	*last = *r
	return true, nil
}
