package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/screen"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/memory"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Reading is all that the pass which opens a day yields.
type Reading struct {
	Samples  []book.Sample
	Census   book.Census
	Feed     feed.Report
	Symbol   string
	Findings screen.Findings

	// Traded has an entry for each sample.
	Traded []Traded
	// TradesFault says why the trades are corrupt or cannot be those of the book, if they are.
	TradesFault string
	// Kept are the further columns that were asked for, with a row for each sample.
	Kept []feed.Column
	// Drifts has the book's expected log return over the step after each sample, if that was asked for.
	Drifts []float64
	// Unheld counts the samples after Samples, which a Plan has let go.
	Unheld int
}

// Traded sums up the trades of the step before a sample.
type Traded struct {
	// Volume is NaN after a gap, and if it is unknown.
	Volume float64
	// Largest is nil unless the data has single trades, and there was one.
	Largest *book.Event
}

// WithTrades returns a handler that gives each sample to a function, with what traded since the one before.
func WithTrades(each func(book.Sample, Traded) error) stream.Handler {
	var volume float64
	var largest book.Event
	var detail book.Detail
	session := -1
	h := stream.AtSamples(func(time.Time) Traded {
		step := Traded{Volume: volume}
		if detail == book.WithSnapshots {
			step.Volume = math.NaN()
		} else if largest.Size > 0 && detail >= book.WithTrades {
			step.Largest = new(largest)
		}
		volume, largest.Size = 0, 0
		return step
	}, func(s book.Sample, step Traded) error {
		if s.Session != session {
			session, step = s.Session, Traded{Volume: math.NaN()}
		}
		return each(s, step)
	})
	h.Event = func(e *book.Event) error {
		if detail = e.Detail; e.Action == book.Trade {
			if volume += e.Size; e.Size > largest.Size {
				largest = *e
			}
		}
		return nil
	}
	return h
}

// Plan is what the pass that opens a day does beside sampling it. The zero Plan reads the trades too.
type Plan struct {
	View View
	Keep []string // further columns of the file
	// Handlers, if set, gives some more.
	Handlers func(*Pass) []stream.Handler
	// Stretch, if positive, is the most samples that the Reading holds. Each
	// further stretch of that length is shown to Later, and then let go.
	Stretch int
	Later   func(Reading)
}

// Read samples a source of one instrument. If that is Pinned, it goes through the cache
// where there is one, unless the plan has handlers to run.
func (s Origin) Read(ctx context.Context, settings Settings, plan Plan) (Reading, error) {
	if plan.Handlers != nil {
		s.content = ""
	}
	entry, loaded, err := Cached(s, settings, fmt.Sprintf("samples %d %q", plan.View, plan.Keep), func() (cachedReading, error) {
		c := collector{Plan: plan, pass: Pass{Origin: s, Settings: settings, View: plan.View, keep: plan.Keep}}
		c.pass.Origin.content = "" // It was pinned a moment ago, and every later pass compares with that.
		err := c.run(ctx)
		return cachedReading{c.Reading, c.Census.First.Location().String()}, err
	})
	if loaded {
		entry.restoreZone()
	}
	return entry.Reading, err
}

// collector makes a Reading.
type collector struct {
	Reading
	Plan
	pass   Pass
	market *stream.Market

	held   Held
	traded generic.Pile[Traded]
	later  []book.Sample
}

func (c *collector) run(ctx context.Context) error {
	if err := c.pass.Run(ctx, c.handlers); err != nil {
		return err
	}
	c.Samples, c.Traded, c.Feed = c.held.All(), c.traded.All(), c.pass.Report
	if c.market != nil {
		c.Census, c.Findings = c.market.Census(), c.pass.Screens[c.Symbol].Take(0)
	}
	if len(c.later) > 0 {
		c.Later(Reading{Samples: c.later, Findings: c.Findings})
	}
	if err := c.pass.TradesErr(c.Symbol); err != nil {
		c.TradesFault, c.Traded = err.Error(), slices.Repeat([]Traded{{Volume: math.NaN()}}, len(c.Samples))
	}
	switch {
	case c.market != nil && c.Census.Snapshots == 0 && c.View == OrderFlow:
		return c.pass.Origin.Wrap(errors.New("it holds trades, not an order book: name the file of its quotes, and this one with --trades (lobnb.Trades)"))
	case c.pass.kept != nil:
		c.Kept = c.pass.kept.Columns()
	case len(c.Keep) > 0:
		return fmt.Errorf("%s is not a file, so no column of it can be kept; save it to one", c.pass.Origin.Name)
	}
	return nil
}

func (c *collector) handlers(symbol string) []stream.Handler {
	c.Symbol = symbol
	own := WithTrades(c.hold)
	own.Start = func(m *stream.Market) error {
		c.market = m
		return nil
	}
	if c.View == Quotes {
		own.Event = nil
	}
	handlers := []stream.Handler{own}
	if c.pass.kept != nil {
		columns := stream.AtSamples(c.pass.kept.At, func(_ book.Sample, add func()) error {
			add()
			return nil
		})
		columns.Event = func(e *book.Event) error {
			c.pass.kept.At(e.Time) // so that rows do not pile up between samples
			return nil
		}
		handlers = append(handlers, columns)
	}
	if c.Handlers != nil {
		handlers = append(handlers, c.Handlers(&c.pass)...)
	}
	return handlers
}

func (c *collector) hold(s book.Sample, traded Traded) error {
	if c.Stretch == 0 || c.held.Len() < c.Stretch {
		c.traded.Add(traded)
		return c.pass.Origin.Wrap(c.held.Hold(s))
	}
	if c.later, c.Unheld = append(c.later, s), c.Unheld+1; len(c.later) == c.Stretch {
		c.Later(Reading{Samples: c.later})
		c.later = c.later[:0]
	}
	return nil
}

// MostSamples returns how many samples may be held, with the fits and frames that are made of them.
func MostSamples() int {
	const inGiB = 400_000
	return max(inGiB, memory.Most(inGiB))
}

// Held collects samples, up to a limit that depends on the memory.
type Held struct {
	generic.Pile[book.Sample]
	levels int
}

// Hold adds a sample, unless that would be too many.
func (h *Held) Hold(s book.Sample) error {
	const levelsInGiB, advice = 5_000_000, "use a longer step or fewer levels"
	if h.Len() == 0 || &h.Last().Bids[0] != &s.Bids[0] { // Samples of an unchanged book share their levels.
		h.levels += len(s.Bids) + len(s.Asks)
	}
	h.levels += 2 * len(s.Extremes)
	err := cmp.Or(memory.Check(h.Len()+1, MostSamples(), "samples", advice),
		memory.Check(h.levels, max(levelsInGiB, memory.Most(levelsInGiB)), "sampled levels", advice))
	if err == nil {
		h.Add(s)
		return nil
	}
	if h.First().Date() != s.Date() {
		err = fmt.Errorf("%w, or run a study, which takes one day at a time", err)
	}
	return fmt.Errorf("%w: %w", book.ErrTooManySamples, err)
}
