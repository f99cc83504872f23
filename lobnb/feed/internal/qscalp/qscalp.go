// Package qscalp reads QScalp's history files (.qsh), in versions 3 and 4, which
// hold the quotes or the trades of one instrument of the Moscow Exchange. Each
// record has the time at which it was received, and what has changed.
package qscalp

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"
	_ "time/tzdata" // for Moscow time on systems without a zone database

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/ahead"
)

var (
	// Format is a file of quotes. It also takes the files that cannot be read, to say why.
	Format = format.Format{Name: "qscalp", Magic: isQuotes, Open: open}
	// Trades is a file of trades.
	Trades = format.Format{Name: "qscalp-trades", Magic: isTrades, Open: open, OnlyTrades: true}
)

const (
	// batchSize is how many records and levels are decoded at a time.
	batchSize = 4096
	// mostStrays is how many levels that are not in the book a file may remove, unless they
	// are a small share of all removals. A sound day has up to a few dozen.
	mostStrays = 100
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
	input      *input.Input
	sink       *sink.Sink
	instrument *sink.Instrument // nil if it is not wanted
	zone       *time.Location

	batches *ahead.Queue[batch]
	unread  []record // of the current batch
	err     error    // that follows them
	records int      // how many have been used

	replay *replay.Replay // nil for a file of trades
	book   book.Ladder

	removals, strays int // of levels in the book, and of levels that were not
}

func open(in *input.Input) (format.Stepper, error) {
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
	f := &file{input: in, sink: in.Sink, zone: in.Calendar(moscow).Zone}
	reader, size := &recordReader{header: h, decoder: d, clock: h.start}, batchSize
	if !in.Content.IsStored() {
		size = 1 // A record from a pipe must not wait for those after it.
	}
	f.batches = ahead.NewQueue(in.Content.QueueDepth(), func(b *batch) { reader.fill(b, size) }, func(*batch) {})
	in.CloseWith(f)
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
	for len(f.unread) == 0 {
		if f.err != nil {
			return f.input.ReadError(f.err, errCorrupt)
		}
		b := f.batches.Next()
		f.unread, f.err = b.records, b.err
	}
	next := &f.unread[0]
	f.unread = f.unread[1:]
	f.records++
	if f.replay != nil {
		if err := f.apply(next.levels); err != nil {
			f.unread, f.err = nil, err
			f.records-- // Damage is reported as coming after the last good record.
			return f.input.ReadError(err, errCorrupt)
		}
	}
	if err := f.sink.Holds(f.instrument, f.book.Len(), "levels"); err != nil {
		return err
	}
	t, _, err := f.sink.Advance(f.instrument, time.UnixMilli(next.unixMilli).In(f.zone))
	switch {
	case err != nil:
	case f.replay == nil && next.levels[0].Empty():
		f.sink.Note("trades with a size of 0, passed over", nil)
	case f.replay == nil:
		f.sink.Send(f.instrument, tradeOf(next, t))
	default:
		f.replay.Publish(f.instrument, &f.book, t)
	}
	return err
}

// apply sets new totals. An ask's is positive and a bid's negative, so a price has one side at most.
func (f *file) apply(totals []book.Level) error {
	for _, total := range totals {
		before := f.book.Len()
		f.book.Set(book.Bid, total.Price, -total.Size)
		f.book.Set(book.Ask, total.Price, total.Size)
		if f.book.Len() < before {
			f.removals++
		} else if total.Empty() {
			f.strays++
			f.sink.Note("removals of levels not in the book", func() string { return fmt.Sprint("at ", total.Price) })
		}
	}
	if f.strays > mostStrays && 10*f.strays > f.removals {
		return fmt.Errorf("%w, for its records have removed %d levels that were not in the book", errCorrupt, f.strays)
	}
	return nil
}

func tradeOf(r *record, t time.Time) book.Event {
	e := book.Event{Time: t, Action: book.Trade, Price: r.levels[0].Price, Size: r.levels[0].Size}
	if r.aggressor == seller {
		e.Side = book.Ask
	} else if r.aggressor != buyer {
		e.NoSide = true
	}
	return e
}

// Close ends the work on other cores.
func (f *file) Close() error {
	f.batches.Stop()
	return nil
}
