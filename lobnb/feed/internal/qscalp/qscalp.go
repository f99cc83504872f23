// Package qscalp reads QScalp's history files (.qsh), in versions 3 and 4, which
// hold the quotes or the trades of one instrument of the Moscow Exchange. Each
// record has the time at which it was received, and what has changed.
package qscalp

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"time"
	_ "time/tzdata" // for Moscow time on systems without a zone database

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

var (
	// Format is a file of quotes. It also takes the files that cannot be read, to say why.
	Format = format.Format{Name: "qscalp", Magic: isQuotes, Open: open}
	// Trades is a file of trades.
	Trades = format.Format{Name: "qscalp-trades", Magic: isTrades, Open: open, OnlyTrades: true}
)

const (
	// unixEpoch is the start of 1970, in milliseconds since the year 1.
	unixEpoch = 62_135_596_800_000
	// maxPause is the longest that a recording may stand still. A file holds about a day.
	maxPause = 31 * 24 * time.Hour
)

func isQuotes(start []byte) bool {
	return bytes.HasPrefix(start, []byte(signature)) && !isTrades(start)
}

func isTrades(start []byte) bool {
	if !bytes.HasPrefix(start, []byte(signature)) {
		return false
	}
	h, _, err := readHeader(bytes.NewReader(start))
	return err == nil && h.stream == tradeStream
}

type file struct {
	header
	decoder
	input      *input.Input
	sink       *sink.Sink
	instrument *sink.Instrument // nil if it is not wanted
	zone       *time.Location
	records    int

	// What the next record's time and price are counted from.
	clock, ticks int64

	replay *replay.Replay
	book   book.Ladder
	trade  book.Event // a record repeats what it leaves out
}

func open(in *input.Input) (format.Source, error) {
	h, d, err := readHeader(in.Content)
	if errors.As(err, new(otherStream)) {
		return nil, format.NotABook{Reason: err}
	} else if err != nil {
		return nil, err
	}
	if h.stream == tradeStream && !isTrades(in.Magic) {
		return nil, fmt.Errorf("it holds trades, after a header that is longer than the limit of %d bytes", len(in.Magic))
	}
	moscow, err := time.LoadLocation("Europe/Moscow")
	if err != nil {
		return nil, err
	}
	f := &file{header: h, decoder: d, input: in, sink: in.Sink, zone: in.Calendar(moscow).Zone, clock: h.start}
	in.Sink.Place = func() string { return fmt.Sprintf("record %d", f.records) }
	if h.stream == tradeStream {
		in.Sink.Detail = book.WithTrades
	} else {
		f.replay = replay.New(in.Sink, "levels")
	}
	f.instrument, err = in.Sink.Instrument([]byte(h.symbol))
	return f, err
}

func (f *file) Step() error {
	if f.instrument == nil {
		return io.EOF
	}
	if err := f.more(); err != nil {
		return f.input.ReadError(err, errCorrupt)
	}
	t := f.readTime()
	if f.stream == tradeStream {
		f.readTrade()
	} else {
		f.readQuotes()
	}
	if f.err != nil {
		// Records have no marks between them, so nothing after a bad one can be read.
		return f.input.ReadError(f.err, errCorrupt)
	}
	f.records++
	if err := f.sink.Holds(f.instrument, f.book.Len(), "levels"); err != nil {
		return err
	}
	t, _, err := f.sink.Advance(f.instrument, t)
	switch {
	case err != nil:
	case f.stream == tradeStream:
		f.trade.Time = t
		f.sink.Send(f.instrument, f.trade)
	default:
		f.replay.Publish(f.instrument, &f.book, t)
	}
	return err
}

func (f *file) readTime() time.Time {
	var millis int64
	if f.version == 3 {
		millis = f.soonAfter(&f.clock)
	} else {
		f.clock += f.growth()
		millis = f.clock
	}
	t := time.UnixMilli(millis - unixEpoch).In(f.zone)
	if year := t.UTC().Year(); year < 1990 || year > 2200 || f.records > 0 && t.Sub(f.instrument.Latest()) > maxPause {
		f.corrupt("the time leaps to %s", t.Format(time.DateOnly))
	}
	return t
}

func (f *file) readPrice() float64 {
	var ticks int64
	if f.version == 3 {
		ticks = f.near(&f.ticks)
	} else {
		f.ticks += f.signed()
		ticks = f.ticks
	}
	if ticks < math.MinInt32 || ticks > math.MaxInt32 {
		f.corrupt("a price is %d steps", ticks)
	}
	return float64(ticks) * f.step / f.scale
}

func (f *file) readInteger() int64 {
	if f.version == 3 {
		return f.packed()
	}
	return f.signed()
}

// readQuotes applies the new totals of a record. An ask's is positive and a bid's
// negative, so a price has one side at most.
func (f *file) readQuotes() {
	const most = 100_000
	n := f.readInteger()
	if n < 0 || n > most {
		f.corrupt("a record changes %d levels, and the limit is %d", n, most)
	}
	for ; n > 0 && f.err == nil; n-- {
		price := f.readPrice()
		size := float64(f.readInteger())
		before := f.book.Len()
		f.book.Set(book.Bid, price, max(-size, 0))
		f.book.Set(book.Ask, price, max(size, 0))
		if size == 0 && f.book.Len() == before {
			f.corrupt("a record removes the level at %v, which is not in the book", price)
		}
	}
}

// readTrade reads a byte that gives the aggressor and says which fields follow.
func (f *file) readTrade() {
	const buy, sell, hasTime = 1, 2, 0x04
	flags := f.byte()
	hasPrice, hasSize, hasInterest := flags&0x20 != 0, flags&0x40 != 0, flags&0x80 != 0
	if f.version == 3 {
		if flags >= 0x20 {
			f.corrupt("a trade has the unknown flags %#x", flags)
		}
		hasPrice, hasSize = flags&0x08 != 0, flags&0x10 != 0
		if flags&hasTime != 0 {
			f.soonAfter(new(int64)) // the exchange's time, which the quotes lack
		}
	} else {
		if flags&hasTime != 0 {
			f.growth()
		}
		if flags&0x08 != 0 {
			f.growth() // the number of the trade
		}
		if flags&0x10 != 0 {
			f.signed() // the number of its order
		}
	}
	e := &f.trade
	if hasPrice {
		e.Price = f.readPrice()
	}
	if hasSize {
		e.Size = float64(f.readInteger())
	}
	if hasInterest {
		f.signed()
	}
	if e.Size <= 0 {
		f.corrupt("a trade has the size %v", e.Size)
	}
	e.Action, e.Side, e.NoSide = book.Trade, book.Bid, false
	if aggressor := flags & 3; aggressor == sell {
		e.Side = book.Ask
	} else if aggressor != buy {
		e.NoSide = true
	}
}
