package feed

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
	"github.com/go-lob/lobnb/lobnb/internal/stamp"
)

// bitstampFormat is a log of Bitstamp's stream: "<epoch ms> <type> <json>". The
// lines of type order_book are snapshots.
var bitstampFormat = format{
	name: "bitstamp",
	content: func(in *input) bool {
		return in.anyLine(func(line []byte) bool {
			_, kind, _, ok := splitLogLine(line)
			return ok && (bytes.HasPrefix(kind, []byte("order_")) || string(kind) == "trade")
		})
	},
	open: func(r *Reader, in *input) (source, error) {
		return &bitstampLog{r: r, lines: in.lines, in: r.unnamedInstrument(), calendar: r.newCalendar(time.UTC, "")}, nil
	},
}

type bitstampLog struct {
	r        *Reader
	lines    *scan.Lines
	in       *instrument
	calendar *calendar
	sides    [2][]book.Level
	begun    bool
}

func splitLogLine(line []byte) (millis, kind, payload []byte, ok bool) {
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

func (b *bitstampLog) step() error {
	r := b.r
	line, err := r.nextLine(b.lines)
	switch {
	case err == io.EOF && !b.begun:
		return fmt.Errorf("it has no line like those of a Bitstamp log: leave out %s", formatOption)
	case err == io.EOF && !b.in.started && r.noted(otherMessages):
		return errors.New("the log holds orders or trades, but no order_book line: record that channel too")
	case err != nil:
		return err
	}
	millis, kind, payload, ok := splitLogLine(line)
	if !ok && !b.begun && line[0]-'0' > 9 && b.lines.Number() < maxPreamble {
		r.note(titleLines, func() string { return quote(string(line)) })
		return nil
	}
	if b.begun = true; !ok || payload[len(payload)-1] != '}' {
		return r.badRow("%s is not a time, a type and a whole JSON object", quote(string(line)))
	}
	if string(kind) != "order_book" {
		r.note(otherMessages, func() string { return quote(string(kind)) })
		return nil
	}
	v, ok := stamp.Epoch(millis)
	if !ok {
		return r.badValue("field 1", millis, "is not a time in milliseconds since 1970")
	}
	if err := b.parseBook(payload); err != nil {
		return err
	}
	t, _, err := r.advance(b.in, b.calendar.instant(v))
	if err == nil {
		r.noteDisorder(b.sides)
		r.emit(b.in, t, b.sides[book.Bid], b.sides[book.Ask])
	}
	return err
}

const (
	otherMessages = "messages that are not books, passed over"
	titleLines    = "lines above the data skipped"
)

func (b *bitstampLog) parseBook(payload []byte) (err error) {
	j := scan.NewJSON(payload)
	var seen [2]bool
	for j.Open('{'); j.More('}') && err == nil; {
		switch key := j.Key(); string(key) {
		case "bids":
			seen[book.Bid], err = true, b.parseSide(&j, book.Bid, "bids")
		case "asks":
			seen[book.Ask], err = true, b.parseSide(&j, book.Ask, "asks")
		default:
			j.Skip()
		}
	}
	if err == nil {
		err = b.r.finishJSON(&j)
	}
	if err == nil && seen != [2]bool{true, true} {
		return b.r.badRow("the book lacks its bids or its asks")
	}
	return err
}

func (b *bitstampLog) parseSide(j *scan.JSON, side book.Side, field string) error {
	levels, err := b.r.jsonLevels(b.sides[side][:0], j, field)
	levels = levels[:b.r.options.keep(len(levels))]
	if len(levels) > maxDepth {
		return b.r.fatal("the book has more levels than the limit of %d: keep fewer with %s", maxDepth, levelsOption)
	}
	for k, l := range levels {
		if l.Empty() || l.Price == 0 {
			levels[k] = book.Level{}
		}
	}
	b.sides[side] = levels
	return err
}
