package lobnb

import (
	"fmt"
	"slices"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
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

// FlowNotes reads the day's order flow once, if it has any, and returns what was
// skipped, repaired or doubtful there beyond the notes of the Report. The error
// is that of corrupt order flow, or of trades that cannot be those of the book.
func (d *Day) FlowNotes() ([]feed.Note, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	traded, err := d.data.Traded()
	return slices.Clone(traded.Notes), err
}

func readTape(src source.Origin, s settings) (_ *Tape, err error) {
	t := &Tape{name: src.Label}
	t.report, err = src.Events(s.Read.Feed, func(e book.Event) bool {
		if e.Action == book.Trade {
			t.Trades = append(t.Trades, e)
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	if t.report.Detail == book.WithSnapshots {
		return nil, fmt.Errorf("%s shows neither trades nor volume; if its trades are in another file, name that (--trades, lobnb.Trades)", src.Name)
	}
	return t, nil
}

func (t *Tape) check() error {
	return checkMade(t != nil && t.name != "", "Tape", "ReadTrades or Day.Trades")
}

func (t *Tape) isVolume() bool { return t.report.Detail == book.WithVolume }

// String names the data and counts the trades.
func (t *Tape) String() string {
	return describe(t, func() string {
		if t.isVolume() {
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
	warnings := generic.Map(t.report.Notes, feed.Note.String)
	if t.isVolume() {
		warnings = append(warnings, "the data has no single trades: each row is all the volume between two snapshots, at the last price if that is known")
	}
	return warnings
}

// Frame returns one row for each trade, with the columns time, price, size, side
// and kind. The side is the aggressor's: buy, sell, or "" if it is unknown. The
// kind is trade, hidden for one that took nothing from the visible book, or
// volume for all that traded between two snapshots.
func (t *Tape) Frame() dataframe.DataFrame {
	if err := t.check(); err != nil {
		return tablefile.Failed(err)
	}
	return dataframe.New(
		tablefile.Column("time", t.Trades, func(e book.Event) string { return book.FormatTime(e.Time) }),
		tablefile.Column("price", t.Trades, func(e book.Event) float64 { return e.Price }),
		tablefile.Column("size", t.Trades, func(e book.Event) float64 { return e.Size }),
		tablefile.Column("side", t.Trades, analysis.Aggressor),
		tablefile.Column("kind", t.Trades, func(e book.Event) string {
			switch {
			case t.isVolume():
				return "volume"
			case e.Hidden:
				return "hidden"
			}
			return "trade"
		}))
}

func (t *Tape) summary() []any { return withWarnings(t.Warnings(), t.String()+".", t.Frame()) }
