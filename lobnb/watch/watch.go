// Package watch follows an order book as it is written, and says at each sample what the book then shows:
// the traders' impatience, the drift and the chance of a fill. See docs/reference/live.md.
package watch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Settings say how to watch. The zero value follows live data, and says nothing.
type Settings struct {
	// Speed, if it is above 0, plays a recorded file as if it were live, so many times as fast. The watch then ends with the file.
	Speed float64
	// Say, if it is set, is told of whatever was skipped or repaired, and of a source that stalls or resumes.
	// It may be called from another goroutine, but never twice at once.
	Say func(string)
}

// Row is what is known at one sample, from the data up to then. A value is NaN until there has
// been enough data for it. Arrays are indexed by book.Bid and book.Ask.
type Row struct {
	book.Sample
	// R is the impatience rate that Day.FitGBM would give, if the data ended at this sample.
	R [2]float64
	// Drift is the expected change of the mid over the next step.
	Drift float64
	// Chance is that of a tiny order which joins a side's best quote being filled within the horizon.
	Chance [2]float64
}

// Rows follows a pipe, a file that grows, or a folder that gains files, and gives each sample's row to a
// function as soon as it is certain. The name "-" is standard input. It takes the options of lobnb.Open and of
// the GBM fit, and Horizon, which is one step by default. It returns when a pipe ends, or with the error of the context or the function.
func Rows(ctx context.Context, name string, s Settings, each func(Row) error, options ...lobnb.Option) error {
	own := analysis.Defaults()
	own.Horizon = 1
	own, err := own.With("a watch", analysis.Reading|analysis.GBM.Takes|analysis.Horizon,
		generic.Map(options, func(o lobnb.Option) analysis.Option { return analysis.Option(o) }))
	switch {
	case err != nil:
		return err
	case !(s.Speed >= 0):
		return fmt.Errorf("%w: the speed is %v; it must be a positive number", lobnb.ErrBadOption, s.Speed)
	case own.Horizon < 1:
		return fmt.Errorf("%w: the horizon is %v steps; it must be at least 1, so use a shorter step", lobnb.ErrBadOption, own.Horizon)
	case own.Read.Feed.Sort:
		return fmt.Errorf("%w: data that is still being written cannot be sorted", lobnb.ErrBadOption)
	case ctx == nil || each == nil:
		return errors.New("a watch needs a context, and a function for its rows")
	}
	pass := &source.Pass{Settings: own.Read, View: source.OrderFlow}
	if s.Speed > 0 {
		pass.Origin, err = source.Locate(name)
	} else {
		pass.Origin, err = source.Follow(ctx, name)
	}
	if err != nil {
		return err
	}
	handlers, err := rowHandlers(ctx, pass, own, each)
	if err != nil {
		return err
	}
	v := &voice{pass: pass, say: s.Say, told: map[string]bool{}}
	if offer := advice.OnHours(&analysis.Sampled{Source: pass.Origin, Settings: own}); offer != "" {
		v.tell("%s", offer)
	}
	if s.Speed > 0 {
		handlers = append(handlers, paced(ctx, s.Speed, own.Read.Sampling))
	} else {
		defer v.watchForStalls(own.Read.Sampling)()
	}
	err = pass.Run(ctx, func(string) []stream.Handler { return append([]stream.Handler{v.handler()}, handlers...) })
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return cmp.Or(err, v.conclude())
}

// paced returns a handler that holds each event back until its time has come, at some speed.
// It leaves out the time outside the hours, and cuts a gap short.
func paced(ctx context.Context, speed float64, s book.Sampling) stream.Handler {
	var last, due time.Time
	return stream.Handler{Event: func(e *book.Event) error {
		if due.IsZero() {
			due = time.Now()
		} else if s.Hours.Cover(last, e.Time) {
			due = due.Add(time.Duration(math.Min(float64(min(e.Time.Sub(last), s.MaxPause))/speed, 1e18)))
		}
		last = e.Time
		if wait := time.Until(due); wait > time.Millisecond {
			select {
			case <-ctx.Done():
			case <-time.After(wait):
			}
		}
		return ctx.Err()
	}}
}
