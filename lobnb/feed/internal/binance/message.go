package binance

import (
	"bytes"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
)

// message holds the fields of a line, the single ones still as text.
type message struct {
	stream, kind, symbol    []byte
	eventTime, matchingTime []byte

	// Of a change to the book, or a snapshot of it.
	first, last, previous, snapshot []byte
	sides                           [2][]book.Level
	hasSide                         [2]bool

	// Of a trade.
	trade, price, size, buyerIsMaker, origin []byte
}

// isTopLevels reports whether a line is from a stream such as btcusdt@depth20. For
// futures its messages look like changes, but they list the best levels whole.
func isTopLevels(text []byte) bool {
	_, rest, _ := bytes.Cut(text, []byte("@depth"))
	return len(rest) > 0 && '0' <= rest[0] && rest[0] <= '9'
}

func (l *log) parse(line []byte) error {
	m := &l.message
	*m = message{sides: [2][]book.Level{m.sides[0][:0], m.sides[1][:0]}}
	start := bytes.IndexAny(line, "{[")
	if start < 0 {
		return l.Sink.BadRow("%s holds no JSON", report.Quote(string(line)))
	}
	if received := bytes.TrimSpace(line[:start]); len(received) > 0 && !isTime(received) {
		return l.Sink.BadValue("before the JSON", received, "is not a time")
	}
	j := scan.NewJSON(line[start:])
	if j.Peek() == '[' { // a stream of the whole market, such as its tickers
		j.Skip()
	} else if err := l.parseObject(&j, true); err != nil {
		return err
	}
	return l.FinishJSON(&j)
}

func isTime(text []byte) bool {
	if _, ok := stamp.Epoch(text); ok {
		return true
	}
	v, err := stamp.Parse(text, stamp.DayFirst)
	return err == nil && v.Timed
}

// parseObject reads a message, or the envelope that a combined stream puts around it.
func (l *log) parseObject(j *scan.JSON, outermost bool) (err error) {
	m := &l.message
	for j.Open('{'); err == nil && j.More('}'); {
		key := j.Key()
		switch next := j.Peek(); {
		case next == '{' && outermost && string(key) == "data":
			err = l.parseObject(j, false)
		case next == '[' && (string(key) == "b" || string(key) == "bids"):
			m.hasSide[book.Bid] = true
			m.sides[book.Bid], err = l.JSONLevels(m.sides[book.Bid], j, "b")
		case next == '[' && (string(key) == "a" || string(key) == "asks"):
			m.hasSide[book.Ask] = true
			m.sides[book.Ask], err = l.JSONLevels(m.sides[book.Ask], j, "a")
		case next == '{' || next == '[':
			j.Skip()
		default:
			m.set(key, j.Scalar())
		}
	}
	return err
}

func (m *message) set(key, value []byte) {
	switch string(key) {
	case "stream":
		m.stream = value
	case "e":
		m.kind = value
	case "s":
		m.symbol = value
	case "E":
		m.eventTime = value
	case "T":
		m.matchingTime = value
	case "U":
		m.first = value
	case "u":
		m.last = value
	case "pu":
		m.previous = value
	case "lastUpdateId":
		m.snapshot = value
	case "t", "l": // a sum of trades goes by the number of its last
		m.trade = value
	case "p":
		m.price = value
	case "q":
		m.size = value
	case "m":
		m.buyerIsMaker = value
	case "X":
		m.origin = value
	}
}

// time returns when the exchange matched the orders or, for a spot book, which
// does not say, when it sent the message.
func (l *log) time() (time.Time, error) {
	field, text := `field "T"`, l.message.matchingTime
	if text == nil {
		field, text = `field "E"`, l.message.eventTime
	}
	v, ok := stamp.Epoch(text)
	if !ok {
		return time.Time{}, l.Sink.BadValue(field, text, "is not a time in milliseconds since 1970")
	}
	return l.calendar.Instant(v), nil
}

func (l *log) number(field string, text []byte) (uint64, error) {
	n, ok := scan.Uint(bytes.TrimSuffix(text, []byte(".0")))
	if !ok {
		return 0, l.Sink.BadValue("field "+report.Quote(field), text, "is not a sequence number")
	}
	return n, nil
}
