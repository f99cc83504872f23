// Package bitstamp reads a log of Bitstamp's stream, whose lines are
// "<epoch ms> <type> <json>". Those of type order_book are snapshots.
package bitstamp

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
)

// Format is the log.
var Format = format.Format{Name: "bitstamp", Text: recognise, Open: open}

func recognise(in *input.Input) bool {
	return in.AnyLine(func(line []byte) bool {
		_, kind, _, ok := splitLine(line)
		return ok && (bytes.HasPrefix(kind, []byte("order_")) || string(kind) == "trade")
	})
}

func splitLine(line []byte) (millis, kind, payload []byte, ok bool) {
	var fields [2][]byte
	for i := range fields {
		end := bytes.IndexAny(line, " \t")
		if end < 0 {
			return nil, nil, nil, false
		}
		fields[i], line = line[:end], bytes.TrimSpace(line[end:])
	}
	_, ok = scan.Uint(fields[0])
	return fields[0], fields[1], line, ok && len(line) > 0 && line[0] == '{'
}

type log struct {
	*input.Input
	instrument *sink.Instrument
	calendar   *clock.Calendar
	sides      [2][]book.Level
	pastTitles bool
}

func open(in *input.Input) (format.Stepper, error) {
	if bytes.Contains(in.Lines().Buffered(), []byte(" trade ")) {
		in.Sink.Detail = book.WithTrades
	}
	return &log{Input: in, instrument: in.Sink.Unnamed(), calendar: in.Calendar(time.UTC)}, nil
}

func (l *log) Step() error {
	line, err := l.NextLine()
	switch {
	case err == io.EOF && !l.pastTitles:
		return fmt.Errorf("it has no line like those of a Bitstamp log: leave out %s", report.FormatOption)
	case err == io.EOF && !l.instrument.Started() && (l.Sink.Noted(report.OtherMessages) || l.Sink.Detail == book.WithTrades):
		return errors.New("the log holds orders or trades, but no order_book line: record that channel too")
	case err != nil:
		return err
	}
	millis, kind, payload, ok := splitLine(line)
	if !ok && !l.pastTitles && line[0]-'0' > 9 && l.Lines().Number() < input.MaxTitles {
		l.Sink.Note(report.TitleLines, func() string { return report.Quote(string(line)) })
		return nil
	}
	l.pastTitles = true
	if !ok || payload[len(payload)-1] != '}' {
		return l.Sink.BadRow("%s is not a time, a type and a whole JSON object", report.Quote(string(line)))
	}
	isTrade := string(kind) == "trade"
	if isTrade {
		l.Sink.Detail = book.WithTrades
	}
	if wanted := string(kind) == "order_book" || isTrade && l.Sink.Options.Events; !wanted {
		l.Sink.Note(report.OtherMessages, func() string { return report.Quote(string(kind)) })
		return nil
	}
	if isTrade {
		return l.Sink.Spare(l.sendTrade(millis, payload))
	}
	t, err := l.time(millis)
	if err := cmp.Or(err, l.parseBook(payload)); err != nil {
		return err
	}
	if t, _, err = l.Sink.Advance(l.instrument, t); err != nil {
		return err
	}
	l.Sink.EmitAsWritten(l.instrument, t, l.sides)
	return nil
}

func (l *log) time(millis []byte) (time.Time, error) {
	v, ok := stamp.Epoch(millis)
	if !ok {
		return time.Time{}, l.Sink.BadValue("field 1", millis, "is not a time in milliseconds since 1970")
	}
	return l.calendar.Instant(v), nil
}

func (l *log) sendTrade(millis, payload []byte) error {
	t, err := l.time(millis)
	if err != nil {
		return err
	}
	e := book.Event{Time: t, Action: book.Trade, NoSide: true}
	j := scan.NewJSON(payload)
	for j.Open('{'); j.More('}'); {
		switch string(j.Key()) {
		case "price":
			e.Price, _ = scan.Float(j.Scalar())
		case "amount":
			e.Size, _ = scan.Float(j.Scalar())
		case "type": // 0 is a buy, and 1 a sell
			side, ok := scan.Uint(j.Scalar())
			e.Side, e.NoSide = book.Side(side%2), !ok || side > 1
		default:
			j.Skip()
		}
	}
	if err := l.FinishJSON(&j); err != nil {
		return err
	}
	if !(e.Price > 0 && e.Price < input.NoPrice && e.Size >= 0 && e.Size < input.NoPrice) {
		return l.Sink.BadRow("the trade lacks its price or amount")
	}
	l.Sink.Send(l.instrument, e)
	return nil
}

func (l *log) parseBook(payload []byte) (err error) {
	j := scan.NewJSON(payload)
	var seen [2]bool
	for j.Open('{'); j.More('}') && err == nil; {
		switch key := j.Key(); string(key) {
		case "bids":
			seen[book.Bid], err = true, l.parseSide(&j, book.Bid, "bids")
		case "asks":
			seen[book.Ask], err = true, l.parseSide(&j, book.Ask, "asks")
		default:
			j.Skip()
		}
	}
	if err == nil {
		err = l.FinishJSON(&j)
	}
	if err == nil && seen != [2]bool{true, true} {
		return l.Sink.BadRow("the book lacks its bids or its asks")
	}
	return err
}

func (l *log) parseSide(j *scan.JSON, side book.Side, field string) error {
	levels, err := l.JSONLevels(l.sides[side][:0], j, field)
	for k, level := range levels {
		if level.Empty() || level.Price == 0 {
			levels[k] = book.Level{}
		}
	}
	l.sides[side] = levels[:l.Sink.Keep(len(levels))]
	return err
}
