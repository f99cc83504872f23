// Package lobster reads LOBSTER's pair of files. The messages give the times, and
// the order book gives the levels, row for row. The messages alone give a book too.
package lobster

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Format is the pair.
var Format = format.Format{Name: "lobster", Text: recognise, Open: open, Partner: partner, Hint: hint}

const (
	priceScale = 10_000
	noPrice    = 9_999_999_999
)

type pair struct {
	sink     *sink.Sink
	messages *messages
	books    *table.Table
	current  *table.Table // the one that errors are about
	levels   *table.Levels
	replay   *replay.Replay // follows the orders, if the user asks for events
}

func open(in *input.Input) (format.Stepper, error) {
	name, isMessages := partnerName(in.Name())
	file, ok := partner(in.File)
	switch {
	case name == "":
		return nil, errors.New(aboutNames + ": name either of them, or a zip of both")
	case !ok && isMessages:
		return openAlone(in, name)
	case !ok:
		return nil, fmt.Errorf("%s, and the other (%s) is missing: put both in one folder", aboutNames, name)
	}
	other, err := file.Open(in.Sink)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Path, err)
	}
	in.CloseWith(other)
	if isMessages {
		return openPair(in, other)
	}
	return openPair(other, in)
}

func openPair(messages, books *input.Input) (_ format.Stepper, err error) {
	p := &pair{sink: messages.Sink, replay: replay.New(messages.Sink, "orders")}
	p.sink.Shallow = true
	if p.messages, err = openMessages(messages); err != nil {
		return nil, err
	}
	var first int
	if p.books, first, err = openTable(books, isBookRow); err != nil {
		return nil, err
	}
	p.current, p.sink.Place = p.books, func() string { return p.current.Place() }
	p.levels, err = p.books.Levels(levelColumns(p.books, first))
	return p, err
}

// levelColumns goes by a header that a user has added, if it can be understood.
func levelColumns(t *table.Table, first int) table.LevelColumns {
	n := (t.Width - first) / 4
	columns, err := header.Levels(t.Names, nil)
	if err == nil && len(columns[0]) == n && len(columns[1]) == n && len(columns[2]) == n && len(columns[3]) == n {
		return columns
	}
	columns = table.LevelColumns{}
	for i := range 4 * n {
		role := [...]int{header.AskPrice, header.AskSize, header.BidPrice, header.BidSize}[i%4]
		columns[role] = append(columns[role], first+i)
	}
	return columns
}

func (p *pair) Step() error {
	in := p.messages.instrument
	if in == nil {
		return io.EOF // another symbol was asked for
	}
	if err := p.nextRows(); err != nil {
		return err
	}
	sides, err := p.readLevels()
	if err != nil {
		return err
	}
	p.current = p.messages.Table
	kind, t, err := p.messages.readTime()
	if err != nil {
		return err
	}
	if t, _, err = p.sink.Advance(in, t); err != nil {
		return err
	}
	if p.sink.Options.Events {
		if err := p.sink.Spare(p.messages.apply(p.replay, kind, t)); err != nil {
			return err
		}
		p.cancelGhosts(in, book.Snapshot{Time: t, Bids: sides[book.Bid], Asks: sides[book.Ask]})
	}
	p.sink.EmitAsWritten(in, t, sides)
	return nil
}

// cancelGhosts removes the orders at better prices than the book's best. They were
// deleted while they lay beyond the levels that the files cover.
func (p *pair) cancelGhosts(in *sink.Instrument, truth book.Snapshot) {
	orders := sink.State[book.Orders](in)
	for _, side := range [...]book.Side{book.Bid, book.Ask} {
		for id, ok := orders.Stalest(side); ok; id, ok = orders.Stalest(side) {
			_, ghost, _ := orders.Find(id)
			if (ghost.Price-truth.Best(side))*side.Sign() >= 0 {
				break
			}
			p.sink.Note("orders deleted beyond the levels of the file, cancelled when that showed", nil)
			orders.Remove(id)
			p.sink.Send(in, book.Event{Time: truth.Time, Action: book.Cancel, Side: side, ID: id, Price: ghost.Price, Size: ghost.Size})
		}
	}
}

// nextRows moves both files on, even if one row is bad, to keep them in step.
func (p *pair) nextRows() error {
	p.current = p.messages.Table
	messageErr := p.messages.Next()
	p.current = p.books
	bookErr := p.books.Next()
	if (messageErr == io.EOF) == (bookErr == io.EOF) {
		if messageErr == nil || bookErr != nil && report.Skippable(messageErr) != nil {
			return bookErr
		}
		return messageErr
	}
	shorter := p.messages.Table
	if bookErr == io.EOF {
		p.current, shorter = p.messages.Table, p.books
	}
	if p.sink.Lenient {
		p.sink.Note("one file of the pair is longer than the other, and its end was left out", nil)
		return io.EOF
	}
	return p.sink.Fatal("%s has ended, but the two files must have the same number of rows: get them again, or keep the rows that both have with %s",
		shorter.Label, report.LenientOption)
}

func (p *pair) readLevels() ([2][]book.Level, error) {
	sides, err := p.levels.Read()
	if err != nil {
		return sides, err
	}
	for side, levels := range sides {
		for k, l := range levels {
			switch {
			case l.Price != math.Trunc(l.Price):
				return sides, p.books.BadCell(p.levels.Prices[side][k], fmt.Sprintf("is not a whole number, as a price times %d is", priceScale))
			case l.Price <= 0 || l.Price >= noPrice:
				levels[k] = book.Level{}
			default:
				levels[k].Price /= priceScale
			}
		}
	}
	return sides, nil
}
