package lobnb

import (
	"context"
	"errors"
	"fmt"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/memory"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Tape is the trades of one instrument, in order of time.
type Tape struct {
	// Trades are events whose Action is book.Trade.
	Trades []book.Event

	name   string
	report feed.Report
}

// ReadTrades returns the trades of what Open would open, or of a file of trades
// alone. It is an error if the data shows neither trades nor volume.
func ReadTrades(name string, options ...Option) (*Tape, error) {
	src, s, err := locate(name, options)
	if err != nil {
		return nil, err
	}
	return readTape(src, s)
}

// Trades reads the day's source again, and returns all its trades, within the hours or not.
// A result of Between has only those of its period.
func (d *Day) Trades() (*Tape, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	return readTape(d.data.CoveredSource(), d.data.Settings)
}

// FlowNotes returns what was skipped, repaired or doubtful in the day's trades and orders.
// The error is that of corrupt order flow, or of trades that cannot be those of the book.
func (d *Day) FlowNotes() ([]feed.Note, error) {
	switch day := d.orEmpty(); {
	case d.check() != nil:
		return nil, d.check()
	case day.TradesFault != "":
		return analysis.FlowNotes(day.Feed), errors.New(day.TradesFault)
	case day.Feed.OrdersApart: // Open has read only the snapshots and the trades.
		return day.Run(context.Background(), day.Source)
	default:
		return analysis.FlowNotes(day.Feed), nil
	}
}

func readTape(src source.Origin, s settings) (*Tape, error) {
	const tradesInGiB = 1_500_000
	var trades generic.Pile[book.Event]
	report, err := analysis.EachTrade(context.Background(), src, s, func(e book.Event) error {
		trades.Add(e)
		return src.Wrap(memory.Check(trades.Len(), memory.Most(tradesInGiB),
			"trades", `list them with "lobnb trades", or go through them with Day.Run`))
	})
	if err != nil {
		return nil, err
	}
	return &Tape{trades.All(), src.Label, report}, nil
}

func (t *Tape) check() error {
	return checkMade(t != nil && t.name != "", "Tape", "ReadTrades or Day.Trades")
}

// String names the data and counts the trades.
func (t *Tape) String() string {
	return describe(t, func() string {
		if t.report.Detail == book.WithVolume {
			return fmt.Sprintf("%s: %s in volume between snapshots", t.name, phrase.Count(len(t.Trades), "rise"))
		}
		return fmt.Sprintf("%s: %s", t.name, phrase.Count(len(t.Trades), "trade"))
	})
}

// Warnings has the reader's notes, and says if the rows are not single trades.
func (t *Tape) Warnings() []string {
	if err := t.check(); err != nil {
		return []string{err.Error()}
	}
	return advice.OnTrades(t.report)
}

// Frame returns one row for each trade, with the columns time, price, size, side
// and kind. The side is the aggressor's: buy, sell, or "" if it is unknown. The
// kind is trade, hidden for one that took nothing from the visible book, or
// volume for all that traded between two snapshots.
func (t *Tape) Frame() dataframe.DataFrame {
	if err := t.check(); err != nil {
		return tablefile.Failed(err)
	}
	return analysis.TradeFrame(t.Trades)
}

func (t *Tape) summary() []any { return withWarnings(t.Warnings(), t.String()+".", t.Frame()) }
