package feed

import (
	"bytes"
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
	"github.com/go-lob/lobnb/lobnb/internal/stamp"
)

// bybitFormat is Bybit's order-book stream as JSON lines: a snapshot replaces
// the book, and a delta gives new totals.
var bybitFormat = format{
	name: "bybit",
	content: func(in *input) bool {
		return in.anyLine(func(line []byte) bool {
			return bytes.HasPrefix(line, []byte("{")) && bytes.Contains(line, []byte(`"topic"`)) && bytes.Contains(line, []byte(`"orderbook.`))
		})
	},
	open: func(r *Reader, in *input) (source, error) {
		return &bybitLog{replay: r.newReplay("levels", true), lines: in.lines, calendar: r.newCalendar(time.UTC, "")}, nil
	},
}

type bybitLog struct {
	replay
	lines    *scan.Lines
	calendar *calendar
	message  bybitMessage
}

type bybitMessage struct {
	topic, kind, time, symbol, update []byte
	sides                             [2][]book.Level
}

type bybitBook struct {
	book.Ladder
	update uint64
}

func (s *bybitLog) step() error {
	r, m := s.r, &s.message
	line, err := r.nextLine(s.lines)
	if err != nil {
		return err
	}
	if err := s.parse(line); err != nil {
		return err
	}
	if !bytes.HasPrefix(m.topic, []byte("orderbook.")) {
		r.note(otherMessages, func() string { return quote(string(line)) })
		return nil
	}
	update, ok := scan.Uint(bytes.TrimSuffix(m.update, []byte(".0")))
	if !ok {
		return r.badValue(`field "u"`, m.update, "is not the number of an update")
	}
	if string(m.kind) != "snapshot" && string(m.kind) != "delta" {
		return r.badValue(`field "type"`, m.kind, "is neither snapshot nor delta")
	}
	v, ok := stamp.Epoch(m.time)
	if !ok {
		return r.badValue(`field "ts"`, m.time, "is not a time in milliseconds since 1970")
	}
	if len(m.symbol) == 0 {
		return r.badValue(`field "s"`, m.symbol, "names no instrument")
	}
	in, err := r.instrumentAt(m.symbol, m.topic)
	if in == nil {
		return err
	}
	return s.apply(in, update, s.calendar.instant(v))
}

func (s *bybitLog) apply(in *instrument, update uint64, t time.Time) error {
	r, b := s.r, stateOf[bybitBook](in)
	// Update 1 follows a restart at the exchange, and is a whole book.
	isSnapshot := string(s.message.kind) == "snapshot" || update == 1
	if !in.started && !isSnapshot {
		r.note(beforeSnapshot, nil)
		return nil
	}
	t, _, err := r.advance(in, t)
	if err != nil {
		return err
	}
	if !isSnapshot && update != b.update+1 {
		r.note("gaps in the update numbers, after which the book may be wrong until the next snapshot", func() string {
			return fmt.Sprintf("u %d after %d", update, b.update)
		})
	}
	b.update = update
	for side, levels := range s.message.sides {
		if isSnapshot {
			b.Clear(book.Side(side))
		}
		for _, l := range levels {
			b.Set(book.Side(side), l.Price, l.Size)
		}
	}
	if err := s.changed(in, b.Len()); err != nil {
		return err
	}
	s.publish(in, b, t)
	return nil
}

func (s *bybitLog) parse(line []byte) (err error) {
	m := &s.message
	*m = bybitMessage{sides: [2][]book.Level{m.sides[0][:0], m.sides[1][:0]}}
	j := scan.NewJSON(line)
	for j.Open('{'); err == nil && j.More('}'); {
		switch key := j.Key(); {
		case string(key) == "topic":
			m.topic = j.Scalar()
		case string(key) == "type":
			m.kind = j.Scalar()
		case string(key) == "ts":
			m.time = j.Scalar()
		case string(key) == "data" && j.Peek() == '{':
			err = s.parseData(&j)
		default:
			j.Skip()
		}
	}
	if err != nil {
		return err
	}
	return s.r.finishJSON(&j)
}

func (s *bybitLog) parseData(j *scan.JSON) (err error) {
	m := &s.message
	for j.Open('{'); err == nil && j.More('}'); {
		switch string(j.Key()) {
		case "s":
			m.symbol = j.Scalar()
		case "u":
			m.update = j.Scalar()
		case "b":
			m.sides[book.Bid], err = s.r.jsonLevels(m.sides[book.Bid], j, "b")
		case "a":
			m.sides[book.Ask], err = s.r.jsonLevels(m.sides[book.Ask], j, "a")
		default:
			j.Skip()
		}
	}
	return err
}
