// Package itch reads Nasdaq's TotalView-ITCH 5.0, which has every visible order of every
// stock. A day has hundreds of millions of messages, so those of the stocks that
// are not wanted are passed over by their first bytes alone.
package itch

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"time"
	_ "time/tzdata" // for New York time on systems without a zone database

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// Format is a file of messages, each after two bytes of length.
var Format = format.Format{Name: "itch", Magic: isITCH, Open: open}

var errCorrupt = errors.New("the file is damaged")

type file struct {
	input    *input.Input
	sink     *sink.Sink
	replay   *replay.Replay
	calendar *clock.Calendar

	buffer, unread []byte
	err            error // that follows the unread bytes
	messages       int64 // so far, with the current one
	offset         int64 // of the unread bytes

	unwanted [1 << 16]bool // by the stock's code
	stocks   map[uint16]*stock
	// opened and closed are set by the events that start and end a day's messages.
	opened, closed bool
}

type stock struct {
	symbol     string
	instrument *sink.Instrument // nil until it has had an order or a trade
}

func open(in *input.Input) (format.Stepper, error) {
	if isVersion4(in.Magic) {
		return nil, errors.New("it is ITCH of version 4, and only 5.0 can be read")
	}
	newYork, err := time.LoadLocation("America/New_York")
	if err != nil {
		return nil, err
	}
	f := &file{
		input: in, sink: in.Sink, replay: replay.New(in.Sink, "orders"), calendar: in.Calendar(newYork),
		buffer: make([]byte, 64<<10), stocks: map[uint16]*stock{},
	}
	if date, found := dateInName(in.Name()); found && in.Sink.Options.Date.IsZero() {
		f.calendar.Days, f.calendar.Dated = int(date.Unix()/86400), true
	}
	in.Sink.Detail = book.WithOrders
	in.Sink.Place = func() string { return fmt.Sprintf("message %d, which ends at byte %d", f.messages, f.offset) }
	return f, nil
}

// Nasdaq puts the month first, as in 01302019.NASDAQ_ITCH50.gz and S013019-v50.txt.gz.
var nasdaqName = regexp.MustCompile(`^(?:(\d{8})|S(\d{6}))\D`)

func dateInName(name string) (time.Time, bool) {
	match := nasdaqName.FindStringSubmatch(filepath.Base(name) + ".")
	if match == nil {
		return time.Time{}, false
	}
	digits := match[1] + match[2]
	date, err := time.Parse(map[int]string{6: "010206", 8: "01022006"}[len(digits)], digits)
	return date, err == nil
}

func (f *file) Step() error {
	if f.unread == nil && f.err != nil {
		return f.flush()
	}
	// The copies stay in registers, which the loop over other stocks' messages needs for its speed.
	data, passed, size := f.unread, int64(0), 0
	for len(data) >= head {
		if size = sizeAt(data); size == 0 || len(data) < prefix+size || !f.unwanted[binary.BigEndian.Uint16(data[prefix+1:])] {
			break
		}
		data, passed = data[prefix+size:], passed+1
	}
	f.use(len(f.unread)-len(data), passed)
	switch {
	case len(data) >= head && size == 0:
		return f.end(fmt.Errorf("%w, for no message of ITCH 5.0 starts with the bytes % x", errCorrupt, data[:prefix+1]))
	case len(data) < head || len(data) < prefix+size:
		return f.readOn()
	}
	f.use(prefix+size, 1)
	return f.take(data[prefix : prefix+size])
}

func (f *file) use(bytes int, messages int64) {
	f.unread, f.offset, f.messages = f.unread[bytes:], f.offset+int64(bytes), f.messages+messages
}

// readOn takes what bytes there are, so a message from a pipe does not wait for those after it.
func (f *file) readOn() error {
	switch {
	case f.err == io.EOF && len(f.unread) > 0:
		return f.end(io.ErrUnexpectedEOF)
	case f.err == io.EOF && f.opened && !f.closed:
		f.sink.Note("files that stop before the event which ends a day's messages, and so may be cut off", nil)
		return f.end(f.err)
	case f.err != nil:
		return f.end(f.err)
	}
	kept := copy(f.buffer, f.unread)
	n, err := f.input.Content.Read(f.buffer[kept:])
	f.unread, f.err = f.buffer[:kept+n], err
	return nil
}

// end stops the reading for a reason, which may be just the end of the file.
func (f *file) end(reason error) error {
	if f.unread, f.err = nil, f.input.ReadError(reason, errCorrupt); f.err != io.EOF {
		return f.err
	}
	return f.flush()
}

func (f *file) flush() error {
	return f.sink.Flush(func(in *sink.Instrument) { f.replay.Publish(in, sink.State[book.Orders](in), in.Latest()) })
}

// take finds a message's instrument, and applies the message if that is wanted.
func (f *file) take(m message) error {
	switch m.kind() {
	case 'S':
		f.opened, f.closed = f.opened || m[11] == 'O', m[11] == 'C'
		return nil
	case 'Y', 'L', 'V', 'W', 'K', 'J', 'I', 'N', 'O':
		return nil // They tell of rules and auctions, and change no order.
	}
	s, err := f.stockOf(m)
	if s == nil {
		return err
	}
	if m.kind() == 'R' || m.kind() == 'H' || m.kind() == 'h' {
		f.noteState(m, s)
		return nil
	}
	if s.instrument == nil || f.sink.Mixed() {
		if s.instrument, err = f.sink.Instrument([]byte(s.symbol)); s.instrument == nil {
			f.unwanted[m.locate()] = err == nil && !f.sink.Mixed()
			return err
		}
		f.clear(s.instrument)
	}
	return f.apply(s.instrument, m)
}

// stockOf learns each stock's code from the first message that has its symbol too.
func (f *file) stockOf(m message) (*stock, error) {
	s, symbol := f.stocks[m.locate()], m.stock()
	switch {
	case s == nil && symbol == nil:
		f.sink.Note("messages about orders of a stock that the file has not yet named, passed over", nil)
	case s == nil:
		s = &stock{symbol: string(symbol)}
		f.stocks[m.locate()] = s
	case symbol != nil && s.symbol != string(symbol):
		return nil, f.sink.BadRow("the stock code %d stands for %s, and here for %s", m.locate(), report.Quote(s.symbol), report.Quote(string(symbol)))
	}
	return s, nil
}

func (f *file) noteState(m message, s *stock) {
	asked := f.sink.Options.Symbol == s.symbol
	f.sink.HasExactSymbol = f.sink.HasExactSymbol || asked
	halts := m.kind() == 'H' && m[19] != 'T' || m.kind() == 'h' && m[20] == 'H'
	if halts && (asked || s.instrument != nil) {
		f.sink.Note("trading halts, in which the book stands still or is crossed", func() string {
			return report.Quote(s.symbol) + " at " + book.FormatTime(book.Undated(m.clock()))
		})
	}
}
