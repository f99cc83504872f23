package feed

import (
	"errors"
	"fmt"
	"io"
	"math"
	"time"
	_ "time/tzdata" // for New York time on systems without a zone database

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/header"
	"github.com/go-lob/lobnb/lobnb/internal/stamp"
)

// lobsterFormat is LOBSTER's pair of files: the messages give the times, and the
// order book gives the levels, row for row.
var lobsterFormat = format{name: "lobster", content: isLobster, open: openLobster}

type lobsterPair struct {
	r               *Reader
	messages, books *table
	current         *table // the one that errors are about
	in              *instrument
	times           *times
	kind            int
	levels          levelColumns
}

func (r *Reader) newLobsterPair(messages, books *input) (_ source, err error) {
	p := &lobsterPair{r: r}
	r.place = func() string { return p.current.place() }
	if p.messages, err = r.lobsterTable(messages, isLobsterMessage); err != nil {
		return nil, err
	}
	if p.books, err = r.lobsterTable(books, isLobsterBook); err != nil {
		return nil, err
	}
	p.current = p.messages
	if ticker := lobsterTicker(messages.name); len(ticker) == 0 {
		p.in = r.unnamedInstrument()
	} else if p.in, err = r.instrument(ticker); err != nil {
		return nil, err
	}
	newYork, err := time.LoadLocation("America/New_York")
	if err != nil {
		return nil, err
	}
	first := p.messages.indexColumns
	if p.kind = header.Find(p.messages.names, "type", "eventtype", "event"); p.kind < 0 {
		p.kind = first + 1
	}
	if named := header.Times(p.messages.names); len(named) > 0 {
		first = named[0]
	}
	p.times = &times{t: p.messages, calendar: r.newCalendar(newYork, messages.name), column: first,
		date: noColumn, subunit: noColumn, format: stamp.Named("midnight_s")}
	p.levels, err = p.books.newLevelColumns(lobsterColumns(p.books))
	return p, err
}

// lobsterColumns goes by a header that a user has added, if it can be understood.
func lobsterColumns(t *table) [4][]int {
	n := (t.width - t.indexColumns) / 4
	columns, err := header.Levels(t.names, nil)
	if err == nil && len(columns[0]) == n && len(columns[1]) == n && len(columns[2]) == n && len(columns[3]) == n {
		return columns
	}
	columns = [4][]int{}
	for i := range 4 * n {
		role := [...]int{header.AskPrice, header.AskSize, header.BidPrice, header.BidSize}[i%4]
		columns[role] = append(columns[role], t.indexColumns+i)
	}
	return columns
}

func (p *lobsterPair) step() error {
	if err := p.nextPair(); err != nil {
		return err
	}
	in := p.in
	if in == nil {
		return io.EOF // another symbol was asked for
	}
	if err := p.readLevels(); err != nil {
		return err
	}
	p.current = p.messages
	kind, err := p.messages.count(p.kind, 7)
	if err != nil {
		return err
	}
	t, err := p.times.read(in)
	if err != nil {
		return err
	}
	if kind == 7 {
		p.r.note("messages of a trading halt or its end", func() string { return book.FormatTime(t) })
	}
	return p.levels.emit(in, t)
}

// nextPair moves both files on, even if one row is bad, to keep them in step.
func (p *lobsterPair) nextPair() error {
	p.current = p.messages
	messageErr := p.messages.next()
	p.current = p.books
	bookErr := p.books.next()
	if (messageErr == io.EOF) == (bookErr == io.EOF) {
		if messageErr == nil || bookErr != nil && errors.As(messageErr, new(*rowError)) {
			return bookErr
		}
		return messageErr
	}
	longer, shorter := p.messages, p.books
	if messageErr == io.EOF {
		longer, shorter = shorter, longer
	}
	if p.current = longer; p.r.options.Lenient {
		p.r.note("one file of the pair is longer than the other, and its end was left out", nil)
		return io.EOF
	}
	return p.r.fatal("%s has ended, but the two files must have the same number of rows: get them again, or keep the rows that both have with %s",
		shorter.label, lenientOption)
}

func (p *lobsterPair) readLevels() error {
	const scale, none = 10_000, 9_999_999_999
	if err := p.levels.read(); err != nil {
		return err
	}
	for side, levels := range p.levels.sides {
		for k, l := range levels {
			switch {
			case l.Price != math.Trunc(l.Price):
				return p.books.badCell(p.levels.prices[side][k], fmt.Sprintf("is not a whole number, as a price times %d is", scale))
			case l.Price <= 0 || l.Price >= none:
				levels[k] = book.Level{}
			default:
				levels[k].Price /= scale
			}
		}
	}
	return nil
}
