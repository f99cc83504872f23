// Package databento reads Databento's schemas of orders (MBO), of price levels
// (MBP) and of trades, as DBN or as a table.
package databento

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/databento/dbn"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

var (
	// Format is the schemas that have a book, in either encoding.
	Format = format.Format{Name: "databento", Magic: isBook, Open: openDBN, Header: isHeader, OpenTable: openTable}
	// Trades is the schema of trades.
	Trades = format.Format{
		Name: "databento-trades", OnlyTrades: true,
		Magic: dbn.IsTrades, Open: openDBN, Header: isTradesHeader, OpenTable: openTable,
	}
)

func isBook(start []byte) bool { return dbn.Is(start) && !dbn.IsTrades(start) }

// record is one record, whichever way it was encoded.
type record struct {
	time                time.Time // zero if it has none
	instrument          uint32
	publisher           uint16
	id                  uint64
	label               string  // the id, if it is text
	price, size         float64 // no price is NaN
	action, side, flags byte
	// levels is set in the schemas of price levels. Each such record has the whole
	// of its levels, so it is a snapshot with or without the flag that ends an event.
	levels *[2][]book.Level
}

// hasBook reports whether the record changes or shows a book, as a trade off the
// market does not.
func (r *record) hasBook() bool {
	if r.levels == nil {
		return r.action != 'T' && r.action != 'F' && r.action != 'N'
	}
	top := book.Snapshot{Bids: r.levels[book.Bid], Asks: r.levels[book.Ask]}
	return r.action != 'T' || !top.Level(book.Bid, 0).Empty() || !top.Level(book.Ask, 0).Empty()
}

// levelOrEmpty returns the empty level if there is no price or no size.
func levelOrEmpty(price, size float64) book.Level {
	if math.IsNaN(price) || !(size > 0) {
		return book.Level{}
	}
	return book.Level{Price: price, Size: size}
}

const noReceiveTime = "records without ts_recv, timed by ts_event"

// books applies records to the books of their instruments.
type books struct {
	sink    *sink.Sink
	replay  *replay.Replay
	known   map[key]*sink.Instrument
	lastKey key // the last that was found among the known, which most records share
	last    *sink.Instrument

	onlyTrades   bool
	consolidated bool // the venues share one book
}

// allVenues stands for the publisher of a book that is not one venue's.
const allVenues = 0

// key tells books apart. Some venues number their instruments anew each day.
type key struct {
	instrument uint32
	publisher  uint16
	day        int32
}

// state is what is kept for an instrument.
type state struct {
	book.Orders
	opened bool
	flow
	levelFlow
}

func newBooks(s *sink.Sink) books {
	return books{sink: s, replay: replay.New(s, "orders"), known: map[key]*sink.Instrument{}}
}

// expect says how much the schema shows, before any record has. Some venues' MBO
// has only whole levels, and a series that has shown that is not taken back.
func (b *books) expect(orders, trades bool) {
	switch {
	case orders && b.sink.Detail == book.WithSnapshots:
		b.sink.Detail = book.WithOrders
	case trades:
		b.sink.Detail = book.WithTrades
	}
}

// apply takes a record. It calls symbol only if the record's number is new.
func (b *books) apply(r *record, symbol func() string) error {
	isOrder := r.levels == nil && !b.onlyTrades
	if isOrder {
		if err := b.checkOrder(r); err != nil {
			return err
		}
	}
	in, err := b.instrument(r, symbol)
	if in == nil {
		return err
	}
	if r.flags&dbn.FlagGap != 0 {
		b.sink.Note("records flagged as following a gap in the feed, so the book may be wrong", nil)
	}
	s := sink.State[state](in)
	if isOrder {
		if r.givesLevel() {
			b.sink.Detail = book.WithTrades
		}
		if b.sink.Options.Events {
			b.send(in, s, r)
		}
		if err := b.applyOrder(in, s, r); err != nil || r.flags&dbn.FlagLast == 0 {
			return err
		}
	}
	t := in.Latest()
	if r.time.IsZero() {
		b.sink.Note("records without a time, held at the latest time so far", nil)
	} else if t, _, err = b.sink.Advance(in, r.time); err != nil {
		return err
	}
	switch {
	case !in.Started():
	case isOrder:
		b.endEvent(in, s, r, t)
		b.replay.Publish(in, s, t)
	case b.onlyTrades:
		b.sendTrade(in, r, t, 0)
	default:
		b.sink.Emit(in, t, r.levels[book.Bid], r.levels[book.Ask])
		if s.lags(r, t) {
			b.sink.MarkLagging()
		}
		b.sendTrade(in, r, t, 0) // its record shows the book before it
	}
	return nil
}

// offMarket lists the publishers of ICE, Eurex and EEX whose venue is XOFF.
var offMarket = []uint16{84, 85, 98, 100, 103, 104}

// asked returns the symbol that the user has asked for, without its venue.
func asked(s *sink.Sink) string {
	symbol, _, _ := strings.Cut(s.Options.Symbol, "@")
	return symbol
}

// instrument returns that of a record, or nil if it is not wanted. A record
// without a book does not bring in a new instrument or venue.
func (b *books) instrument(r *record, symbol func() string) (*sink.Instrument, error) {
	k := key{r.instrument, r.publisher, int32(r.time.Unix() / 86400)}
	// While instruments are only being listed, the sink must count every row.
	if k == b.lastKey && b.last != nil && !b.sink.Mixed() {
		return b.last, nil
	}
	b.last = nil
	if in, known := b.known[k]; known && !b.sink.Mixed() {
		b.lastKey, b.last = k, in
		return in, nil
	}
	name, number, venue := symbol(), strconv.Itoa(int(r.instrument)), strconv.Itoa(int(r.publisher))
	if name == "" || asked(b.sink) == number {
		name = number
	}
	if slices.Contains(offMarket, r.publisher) && b.sink.Options.Symbol != name+"@"+venue {
		b.sink.Note("records of trades off the market, passed over", nil)
		return nil, nil
	}
	// Trades that go with a book are those of its venue, or of all if it is consolidated.
	switch booksVenue, err := strconv.Atoi(b.sink.LikelyVenue); {
	case b.consolidated || err == nil && (booksVenue == allVenues || r.publisher == allVenues):
		venue = strconv.Itoa(allVenues)
	case err == nil && booksVenue != int(r.publisher):
		return nil, nil
	}
	if !b.onlyTrades && !b.sink.HasSeen(name, venue) && !r.hasBook() {
		return nil, nil
	}
	in, err := b.sink.InstrumentAt([]byte(name), []byte(venue))
	if err != nil {
		return nil, err
	}
	if len(b.known) >= sink.MaxInstruments {
		clear(b.known)
	}
	b.known[k] = in
	if in == nil {
		return nil, nil
	}
	if b.sink.SetContract(in, []byte(number)) && !b.onlyTrades {
		s := sink.State[state](in)
		s.resent = replay.Resent{}
		for _, side := range [...]book.Side{book.Bid, book.Ask} {
			s.Clear(side)
			b.sink.Send(in, book.Event{Time: r.time, Action: book.Clear, Side: side})
		}
	}
	return in, nil
}

// end passes on an error of reading. At the end of the file it notes the events
// that were begun and not finished.
func (b *books) end(err error) error {
	if err != io.EOF {
		return err
	}
	return b.sink.Flush(func(*sink.Instrument) { b.sink.Note("events that the file ends in the middle of, left out", nil) })
}
