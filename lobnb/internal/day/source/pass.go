package source

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/cache"
	"github.com/go-lob/lobnb/lobnb/internal/day/screen"
	"github.com/go-lob/lobnb/lobnb/internal/render/progress"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Settings are all that a Reading depends on, beside its source.
type Settings struct {
	Feed     feed.Options
	Sampling book.Sampling
	// DropSpikes leaves out the snapshots that package screen takes for spikes.
	DropSpikes bool
}

// Key spells out the settings, so that they can be compared and stored.
func (s Settings) Key() string { return cache.Key(s) }

// View says how much of a source a pass reads.
type View int

// The views. They show the same quotes, unless a folder or a zip has both snapshots and orders.
const (
	QuotesAndTrades View = iota
	Quotes
	OrderFlow // with every change to an order, and with the book that those make
)

// defaultDepth is how many levels a rebuilt book shows, unless more are asked for.
const defaultDepth = 10

// Options returns the reader's options for a view.
func (s Settings) Options(view View) feed.Options {
	o := s.Feed
	o.Events, o.BookFirst = view != Quotes, view == QuotesAndTrades
	if view == OrderFlow && o.Levels <= defaultDepth {
		o.Levels = 0 // An order's queue may sink below the levels that are sampled.
	}
	return o
}

// Pass is one reading of a source. Each instrument's events go through a screen, and then through package stream.
type Pass struct {
	Origin     Origin
	Settings   Settings
	View       View
	ByDate     bool // whether the screens keep the dates apart
	Unscreened bool // for a pass that has no use for quotes

	// Reader is set before any handler is asked for, unless the source is a user's sequence.
	Reader  *feed.Reader
	Screens map[string]*screen.Screen
	// Report is set before the handlers' End.
	Report feed.Report

	keep []string
	kept *feed.Kept
}

// Run makes the pass, with the handlers that a function gives for each instrument.
func (p *Pass) Run(ctx context.Context, handlers func(symbol string) []stream.Handler) error {
	return stream.RunEach(ctx, p.Read, p.Settings.Sampling, handlers)
}

// Read is the stream.Source of the pass. It is an error if a Pinned source has changed, before or during it.
func (p *Pass) Read(visit stream.Visitor) error {
	if err := p.Origin.CheckUnchanged(p.Settings.Feed); err != nil {
		return err
	}
	err := p.read(visit)
	if errors.Is(err, stream.ErrStop) {
		return err
	}
	return cmp.Or(p.Origin.CheckUnchanged(p.Settings.Feed), err)
}

func (p *Pass) read(visit stream.Visitor) error {
	task := progress.Start("Reading " + p.Origin.Label)
	defer task.End()
	p.Screens = map[string]*screen.Screen{}
	settings := screen.Settings{Sampling: p.Settings.Sampling, Drop: p.Settings.DropSpikes, ByDate: p.ByDate}
	var current *screen.Screen
	var currentSymbol string
	var count int64
	var errVisit, err error
	p.Report, err = p.Origin.Each(p.Settings.Options(p.View), p.opened, func(symbol string, e *book.Event) error {
		if count++; count%4096 == 0 {
			task.Report(count, 0, "events")
		}
		if p.Unscreened {
			return visit(symbol, e)
		}
		if current == nil || symbol != currentSymbol {
			if current, currentSymbol = p.Screens[symbol], symbol; current == nil {
				current = screen.New(settings, func(e *book.Event) error { return visit(symbol, e) })
				p.Screens[symbol] = current
			}
		}
		errVisit = current.Add(e)
		return errVisit
	})
	// Even after a bad row, the snapshots before it are due.
	var spikes screen.Tally
	for _, symbol := range slices.Sorted(maps.Keys(p.Screens)) {
		if errVisit == nil {
			errVisit = p.Screens[symbol].Finish()
		}
		spikes.Merge(p.Screens[symbol].Spikes)
	}
	if p.Settings.DropSpikes && spikes.Count > 0 {
		p.Report.Notes = append(p.Report.Notes, feed.Note{What: "spikes dropped", Count: spikes.Count, First: spikes.First})
	}
	return cmp.Or(errVisit, err)
}

func (p *Pass) opened(r *feed.Reader) {
	if p.Reader = r; len(p.keep) > 0 {
		p.kept = r.Keep(p.keep...)
	}
}

// SoFar returns what is known of an instrument at this point of the pass.
func (p *Pass) SoFar(symbol string) feed.Report {
	if p.Reader == nil {
		return p.Report
	}
	return p.Reader.ReportOn(symbol)
}

// NoSizes reports whether the quotes so far have given prices alone.
func (p *Pass) NoSizes() bool {
	const noInstrument = "\x00" // whose notes would take time to work out
	return p.SoFar(noInstrument).NoSizes
}

// TradesErr says why an instrument's file of trades is corrupt, or cannot be that of its book.
func (p *Pass) TradesErr(symbol string) error {
	if p.Reader == nil {
		return nil
	}
	return p.Reader.TradesErr(symbol)
}

// ErrNoSizes is the error of following the queues of a file that gives prices alone.
var ErrNoSizes = errors.New("the quotes have no sizes, so no queue can be followed: use a file that has them")

// CheckQueues returns an error if the data so far cannot show the queues of an instrument.
func (p *Pass) CheckQueues(symbol string) error {
	if p.NoSizes() {
		return p.Origin.Wrap(ErrNoSizes)
	}
	return p.TradesErr(symbol)
}
