// Package binance reads Binance's spot or futures stream as JSON lines, each of
// which may follow the time at which it was received, as in the files of
// hftbacktest's collector. An update gives new totals, and a snapshot the book.
package binance

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// Format is the stream.
var Format = format.Format{Name: "binance", Text: recognise, Open: open}

// recognise looks at all the text that is buffered, since a busy market may send
// hundreds of quotes and trades between two updates. Messages that always have 5,
// 10 or 20 levels on each side are whole books, even where their stream is not named.
func recognise(in *input.Input) bool {
	levels := 0
	for head := in.Lines().Head(); ; {
		line, err := head.Next()
		if err != nil {
			return false
		}
		if !bytes.Contains(line, []byte(`"depthUpdate"`)) || isTopLevels(line) {
			continue
		}
		n := bytes.Count(line, []byte(`["`))
		if !slices.Contains([]int{10, 20, 40}, n) || levels != 0 && n != levels {
			return true
		}
		levels = n
	}
}

type log struct {
	*input.Input
	backlog
	calendar   *clock.Calendar
	message    message
	symbol     string // the first in the file
	hasUpdates bool
	ended      bool
}

// state is an instrument's book, and how far its messages have been read.
type state struct {
	book.Ladder
	applied uint64 // the last update in the book
	begun   bool   // the book has been shown

	update, trade     uint64 // the last of each that was read
	tradeTime         time.Time
	isFuture          bool
	hasTrades, summed bool // summed trades are those of the stream aggTrade
}

func open(in *input.Input) (format.Stepper, error) {
	if head := in.Lines().Buffered(); bytes.Contains(head, []byte(`"trade"`)) || bytes.Contains(head, []byte(`"aggTrade"`)) {
		in.Sink.Detail = book.WithTrades
	}
	waiting := backlog{sink: in.Sink, replay: replay.New(in.Sink, "levels").Mending()}
	return &log{Input: in, backlog: waiting, calendar: in.Calendar(time.UTC)}, nil
}

func (l *log) Step() error {
	if released, err := l.release(l.ended); released {
		return err
	}
	switch {
	case l.ended && !l.hasUpdates:
		return errors.New("it holds no depthUpdate messages of a stream such as btcusdt@depth, so it has no order book")
	case l.ended:
		return io.EOF
	}
	line, err := l.NextLine()
	if err == io.EOF {
		l.ended = true
		return nil
	} else if err != nil {
		return err
	}
	if err := l.parse(line); err != nil {
		return err
	}
	switch m := &l.message; {
	case isTopLevels(m.stream):
		l.Sink.Note("messages with only the best levels, passed over", func() string { return report.Quote(string(m.stream)) })
	case string(m.kind) == "depthUpdate":
		return l.readUpdate()
	case string(m.kind) == "trade" || string(m.kind) == "aggTrade":
		return l.readTrade()
	case m.snapshot != nil:
		return l.readSnapshot()
	default:
		l.Sink.Note("messages other than depth and trades, passed over", func() string {
			return report.Quote(cmp.Or(string(m.stream), string(m.kind), string(line)))
		})
	}
	return nil
}

// instrument returns that of the message, or nil if it is not wanted.
func (l *log) instrument() (*sink.Instrument, error) {
	symbol := l.message.symbol
	if len(symbol) == 0 {
		return nil, l.Sink.BadValue(`field "s"`, symbol, "names no instrument")
	}
	if l.symbol == "" {
		l.symbol = string(symbol)
	}
	l.severalSymbols = l.severalSymbols || l.symbol != string(symbol)
	return l.Sink.Instrument(symbol)
}

func (l *log) checkSides() error {
	if l.message.hasSide != [2]bool{true, true} {
		return l.Sink.BadRow("the message lacks its list of bids or of asks")
	}
	return nil
}

func (l *log) readSnapshot() error {
	m := &l.message
	number, err := l.number("lastUpdateId", m.snapshot)
	if err := cmp.Or(err, l.checkSides()); err != nil {
		return err
	}
	if l.snapshots.len() < maxSnapshots {
		l.snapshots.push(snapshot{number: number, sides: [2][]book.Level{slices.Clone(m.sides[0]), slices.Clone(m.sides[1])}})
	}
	return nil
}

func (l *log) readUpdate() (err error) {
	m := &l.message
	l.hasUpdates = true
	u := update{counts: [2]int{len(m.sides[0]), len(m.sides[1])}}
	var errs [3]error
	u.time, errs[0] = l.time()
	u.last, errs[1] = l.number("u", m.last)
	// A future's numbers skip, so its updates name the one before. Spot numbers run on.
	isFuture := m.previous != nil
	if isFuture {
		u.previous, errs[2] = l.number("pu", m.previous)
	} else {
		u.previous, errs[2] = l.number("U", m.first)
		u.previous = max(u.previous, 1) - 1
	}
	if err := cmp.Or(cmp.Or(errs[:]...), l.checkSides()); err != nil {
		return err
	}
	if u.instrument, err = l.instrument(); u.instrument == nil {
		return err
	}
	b, started := sink.State[state](u.instrument), u.instrument.Started()
	if started && isFuture != b.isFuture {
		return l.Sink.Fatal("it has updates of both the spot and the futures book of %s: keep them in separate files and folders", report.Quote(string(m.symbol)))
	}
	example := func() string { return fmt.Sprintf("u %d after %d", u.last, b.update) }
	if started && u.last <= b.update && !u.time.After(u.instrument.Latest()) && u.instrument.Latest().Sub(u.time) <= clock.MaxStepBack {
		l.Sink.Note("updates that came twice or out of order, passed over", example)
		return nil
	}
	if u.time, _, err = l.Sink.Advance(u.instrument, u.time); err != nil {
		return err
	}
	if started && (u.previous > b.update || u.last <= b.update) {
		l.Sink.Note(report.UpdateGaps, example)
	}
	b.update, b.isFuture = u.last, isFuture
	l.hold(u, m.sides)
	return nil
}

func (l *log) readTrade() error {
	m := &l.message
	e, err := l.tradeEvent()
	number, numberErr := l.number("t", m.trade)
	if err := cmp.Or(err, numberErr); err != nil {
		return err
	}
	in, err := l.instrument()
	if in == nil {
		return err
	}
	l.Sink.Detail = book.WithTrades
	b, summed := sink.State[state](in), string(m.kind) == "aggTrade"
	switch {
	case b.hasTrades && summed != b.summed:
		l.Sink.Note("trades of a second stream, which would count twice, passed over", func() string { return string(m.kind) })
		return nil
	case e.Size == 0 || e.Price == 0:
		l.Sink.Note("trades with a price or size of 0, passed over", nil)
		return nil
	case e.Hidden:
		l.Sink.Note("trades that are not from the book, which fill no order", func() string { return report.Quote(string(m.origin)) })
	case b.tradeTime.Sub(e.Time) > clock.MaxStepBack:
		return l.Sink.BadRow("the time of the trades goes back from %s to %s", book.FormatTime(b.tradeTime), book.FormatTime(e.Time))
	case number <= b.trade && !e.Time.After(b.tradeTime):
		l.Sink.Note("trades that came twice or out of order, passed over", func() string { return fmt.Sprintf("t %d after %d", number, b.trade) })
		return nil
	default:
		b.trade, b.tradeTime, b.hasTrades, b.summed = number, e.Time, true, summed
	}
	l.holdTrade(trade{in, e})
	return nil
}

func (l *log) tradeEvent() (e book.Event, err error) {
	m := &l.message
	price, isPrice := scan.Float(m.price)
	size, isSize := scan.Float(m.size)
	// The insurance fund and the closing of positions by force trade outside the book, at other prices.
	e = book.Event{Action: book.Trade, Price: price, Size: size, Hidden: m.origin != nil && string(m.origin) != "MARKET"}
	switch {
	case !isPrice || price < 0 || price >= input.NoPrice:
		return e, l.Sink.BadValue(`field "p"`, m.price, "is not a price")
	case !isSize || size < 0 || size >= input.NoPrice:
		return e, l.Sink.BadValue(`field "q"`, m.size, "is not a size")
	case string(m.buyerIsMaker) == "true":
		e.Side = book.Ask
	case string(m.buyerIsMaker) != "false":
		return e, l.Sink.BadValue(`field "m"`, m.buyerIsMaker, "is neither true nor false")
	}
	e.Time, err = l.time()
	return e, err
}
