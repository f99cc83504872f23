// Package bybit reads Bybit's order-book stream as JSON lines. A snapshot
// replaces the book, and a delta gives new totals.
package bybit

import (
	"bytes"
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
)

// Format is the stream.
var Format = format.Format{Name: "bybit", Text: recognise, Open: open}

func recognise(in *input.Input) bool {
	return in.AnyLine(func(line []byte) bool {
		return bytes.HasPrefix(line, []byte("{")) && bytes.Contains(line, []byte(`"topic"`)) && bytes.Contains(line, []byte(`"orderbook.`))
	})
}

type log struct {
	*input.Input
	replay   *replay.Replay
	calendar *clock.Calendar
	message  message
}

// message holds the fields of a line, the single ones still as text.
type message struct {
	topic, kind, time, matchingTime, symbol, update []byte
	sides                                           [2][]book.Level
}

func (m *message) isBook() bool { return bytes.HasPrefix(m.topic, []byte("orderbook.")) }

// state is an instrument's book, and the number of its last update.
type state struct {
	book.Ladder
	update uint64
}

func open(in *input.Input) (format.Stepper, error) {
	return &log{Input: in, replay: replay.New(in.Sink, "levels").Mending(), calendar: in.Calendar(time.UTC)}, nil
}

func (l *log) Step() error {
	line, err := l.NextLine()
	if err != nil {
		return err
	}
	if err := l.parse(line); err != nil {
		return err
	}
	m := &l.message
	if !m.isBook() {
		l.Sink.Note(report.OtherMessages, func() string { return report.Quote(string(line)) })
		return nil
	}
	update, isNumber := scan.Uint(bytes.TrimSuffix(m.update, []byte(".0")))
	v, isTime := stamp.Epoch(m.time)
	switch {
	case !isNumber:
		return l.Sink.BadValue(`field "u"`, m.update, "is not the number of an update")
	case string(m.kind) != "snapshot" && string(m.kind) != "delta":
		return l.Sink.BadValue(`field "type"`, m.kind, "is neither snapshot nor delta")
	case !isTime:
		return l.Sink.BadValue(`field "ts"`, m.time, "is not a time in milliseconds since 1970")
	case len(m.symbol) == 0:
		return l.Sink.BadValue(`field "s"`, m.symbol, "names no instrument")
	}
	in, err := l.Sink.InstrumentAt(m.symbol, m.topic)
	if in == nil {
		return err
	}
	// Trades are timed by the matching engine, and the message was made some milliseconds later.
	if l.Trades != nil {
		if matched, ok := stamp.Epoch(m.matchingTime); ok {
			v, l.Sink.TimeColumn = matched, "cts"
		}
	}
	return l.apply(in, update, l.calendar.Instant(v))
}

func (l *log) apply(in *sink.Instrument, update uint64, t time.Time) error {
	// Update 1 follows a restart at the exchange, and is a whole book, though not
	// in a topic that sends no snapshots.
	isSnapshot := string(l.message.kind) == "snapshot" || update == 1 && in.Started()
	if !in.Started() && !isSnapshot {
		l.Sink.Note(report.BeforeSnapshot, nil)
		return nil
	}
	t, _, err := l.Sink.Advance(in, t)
	if err != nil {
		return err
	}
	b := sink.State[state](in)
	if !isSnapshot && update != b.update+1 {
		l.Sink.Note(report.UpdateGaps, func() string {
			return fmt.Sprintf("u %d after %d", update, b.update)
		})
	}
	b.update = update
	for side, levels := range l.message.sides {
		if isSnapshot {
			b.Clear(book.Side(side))
		}
		for _, level := range levels {
			b.Set(book.Side(side), level.Price, level.Size)
		}
	}
	if err := l.replay.Changed(in, b); err != nil {
		return err
	}
	l.replay.Publish(in, b, t)
	return nil
}

func (l *log) parse(line []byte) (err error) {
	m := &l.message
	*m = message{sides: [2][]book.Level{m.sides[0][:0], m.sides[1][:0]}}
	j := scan.NewJSON(line)
	for j.Open('{'); err == nil && j.More('}'); {
		switch key := j.Key(); {
		case string(key) == "topic":
			m.topic = j.Scalar()
		case string(key) == "type":
			m.kind = j.Scalar()
		case string(key) == "ts":
			m.time = j.Scalar()
		case string(key) == "cts":
			m.matchingTime = j.Scalar()
		case string(key) == "data" && j.Peek() == '{' && (m.topic == nil || m.isBook()):
			err = l.parseData(&j)
		default:
			j.Skip()
		}
	}
	if err != nil {
		return err
	}
	return l.FinishJSON(&j)
}

func (l *log) parseData(j *scan.JSON) (err error) {
	m := &l.message
	for j.Open('{'); err == nil && j.More('}'); {
		switch string(j.Key()) {
		case "s":
			m.symbol = j.Scalar()
		case "u":
			m.update = j.Scalar()
		case "b":
			m.sides[book.Bid], err = l.JSONLevels(m.sides[book.Bid], j, "b")
		case "a":
			m.sides[book.Ask], err = l.JSONLevels(m.sides[book.Ask], j, "a")
		default:
			j.Skip()
		}
	}
	return err
}
