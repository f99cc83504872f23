package lobnb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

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
	"github.com/go-lob/lobnb/lobnb/micro"
)

// Tape is the trades of one instrument, in order of time.
type Tape struct {
	// Trades are events whose Action is book.Trade.
	Trades []book.Event

	quotes []metQuotes // of each trade as it was read
	name   string
	report feed.Report
}

// metQuotes are those that a trade met.
type metQuotes struct {
	time            time.Time
	price, bid, ask float64
}

// ReadTrades returns the trades of what Open would open, or of a file of trades
// alone. It is an error if the data shows neither trades nor volume.
func ReadTrades(name string, options ...Option) (*Tape, error) {
	src, s, err := locate(name, options)
	if err != nil {
		return nil, err
	}
	return readTape(src, s, func(time.Time) bool { return true })
}

// Trades reads the day's source again, and returns all its trades, within the hours or not.
// A result of Between has only those of its period.
func (d *Day) Trades() (*Tape, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	return readTape(d.data.Source, d.data.Settings, d.data.Covers)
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

func readTape(src source.Origin, s settings, covers func(time.Time) bool) (*Tape, error) {
	const tradesInGiB = 1_000_000
	var trades generic.Pile[book.Event]
	var quotes generic.Pile[metQuotes]
	report, err := analysis.EachTrade(context.Background(), src, s, func(t *micro.Trade) error {
		if !covers(t.Time) {
			return nil
		}
		trades.Add(t.Event)
		quotes.Add(metQuotes{t.Time, t.Price, t.Bid, t.Ask})
		return src.Wrap(memory.Check(trades.Len(), memory.Most(tradesInGiB),
			"trades", `list them with "lobnb trades", or go through them with Day.Run`))
	})
	if err != nil {
		return nil, err
	}
	return &Tape{trades.All(), quotes.All(), src.Label, report}, nil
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

// Frame returns one row for each trade, with the columns time, price, size, side,
// kind, bid and ask. The side is the aggressor's: buy, sell, or "" if it is unknown. The
// kind is trade, hidden for one that took nothing from the visible book, or
// volume for all that traded between two snapshots. The bid and ask are the
// quotes that the trade met, as micro.Trade describes them.
func (t *Tape) Frame() dataframe.DataFrame {
	if err := t.check(); err != nil {
		return tablefile.Failed(err)
	}
	rows := make([]micro.Trade, len(t.Trades))
	for i, e := range t.Trades {
		rows[i].Event = e
		rows[i].Bid, rows[i].Ask = t.quotesOf(i)
	}
	return analysis.TradeFrame(rows)
}

// quotesOf finds a trade by its time and price if it has left its place, since a user may filter or sort the Trades.
func (t *Tape) quotesOf(i int) (bid, ask float64) {
	trade := &t.Trades[i]
	matches := func(q metQuotes) bool { return q.time.Equal(trade.Time) && cmp.Compare(q.price, trade.Price) == 0 }
	if i >= len(t.quotes) || !matches(t.quotes[i]) {
		i, _ = slices.BinarySearchFunc(t.quotes, trade.Time, func(q metQuotes, at time.Time) int { return q.time.Compare(at) })
	}
	for ; i < len(t.quotes) && t.quotes[i].time.Equal(trade.Time); i++ {
		if q := t.quotes[i]; matches(q) {
			return q.bid, q.ask
		}
	}
	return math.NaN(), math.NaN()
}

func (t *Tape) summary() []any { return withWarnings(t.Warnings(), t.String()+".", t.Frame()) }
