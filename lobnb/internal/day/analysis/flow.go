package analysis

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/memory"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// answers keeps what a day has worked out from its order flow, so that asking again costs no pass.
type answers struct {
	mutex sync.Mutex
	// These are from the pass that opened the day, if its plan asked for them.
	trialSettings fill.Settings
	trials        func() []fill.Trial

	horizon    float64
	earlier    []*Sampled
	forecaster *fill.Forecaster
	depths     *depthWatch
	notes      []feed.Note
}

// Run makes a further pass over the day's order flow. It returns the notes of that pass which bear on fills.
func (d *Sampled) Run(ctx context.Context, src source.Origin, handlers ...stream.Handler) ([]feed.Note, error) {
	pass := source.Pass{Origin: src, Settings: d.Settings.Read, View: source.OrderFlow}
	var symbol string
	err := pass.Run(ctx, func(name string) []stream.Handler {
		symbol = name
		return handlers
	})
	return FlowNotes(pass.Report), cmp.Or(err, pass.TradesErr(symbol))
}

// FollowQueues is Run for handlers that need the sizes of the queues.
func (d *Sampled) FollowQueues(handlers ...stream.Handler) ([]feed.Note, error) {
	if d.Feed.NoSizes {
		return nil, d.Source.Wrap(source.ErrNoSizes)
	}
	return d.Run(context.Background(), d.Source, handlers...)
}

// InOrderFlow returns the plan of a pass that follows the queues with some handlers.
func InOrderFlow(handlers ...stream.Handler) source.Plan {
	return source.Plan{View: source.OrderFlow, Handlers: func(pass *source.Pass) []stream.Handler {
		var market *stream.Market
		check := func() error { return pass.CheckQueues(market.Symbol) }
		start := func(m *stream.Market) error {
			market = m
			return check()
		}
		return append([]stream.Handler{{Start: start, End: check}}, handlers...)
	}}
}

// FlowNotes returns those of a report's notes that are about trades or orders.
func FlowNotes(report feed.Report) []feed.Note {
	return slices.DeleteFunc(slices.Clone(report.Notes), func(n feed.Note) bool { return !IsAboutFlow(n) })
}

// IsAboutFlow reports whether a note is one of the FlowNotes.
func IsAboutFlow(n feed.Note) bool {
	return n.DoubtsFills || strings.HasPrefix(n.What, "in the trades, ")
}

// TrialSettings returns those of the day's trial orders under some options.
func (d *Sampled) TrialSettings(options []Option) (fill.Settings, error) {
	s, err := d.Settings.With("the trial orders", Ladder|Size|Horizon, options)
	if err != nil {
		return fill.Settings{}, err
	}
	return s.TrialSettings()
}

// Flow returns the day's order flow, which reads the source anew each time.
func (d *Sampled) Flow() fill.Flow {
	return fill.Flow{Detail: d.Feed.Detail, Events: func(yield func(book.Event, error) bool) {
		_, err := d.FollowQueues(stream.Handler{Event: func(e *book.Event) error {
			if !yield(*e, nil) {
				yield = func(book.Event, error) bool { return false }
				return stream.ErrStop
			}
			return nil
		}})
		if err != nil {
			yield(book.Event{}, err)
		}
	}}
}

// TrialSettings returns what package fill needs to know of some settings.
func (s Settings) TrialSettings() (fill.Settings, error) {
	trials := fill.Settings{Sampling: s.Read.Sampling, Horizon: s.Horizon, Ticks: s.Order.Ticks, AtLevels: s.Order.AtLevels, Size: s.Order.Size}
	if err := trials.Validate(); err != nil {
		return trials, fmt.Errorf("%w: %w", ErrBadOption, err)
	}
	return trials, nil
}

// CheckSampled returns an error, with what would help, if the day has no sample at which to place an order.
func (d *Sampled) CheckSampled() error {
	if len(d.Samples) > 0 {
		return nil
	}
	return d.CheckFittable()
}

// HoldTrials returns a handler that collects trial orders, up to a limit that depends on the memory.
func HoldTrials(s fill.Settings, trials *generic.Pile[fill.Trial]) stream.Handler {
	const trialsInGiB = 1_200_000
	return fill.Handler(s, func(t fill.Trial) error {
		trials.Add(t)
		return memory.Check(trials.Len(), memory.Most(trialsInGiB),
			"trial orders", `use a longer step or fewer ticks, or list them with "lobnb fills", which holds none`)
	})
}

// PlanTrials has the pass that opens the day place the trial orders that Trials will be asked for.
func (d *Sampled) PlanTrials(s fill.Settings) source.Plan {
	trials := new(generic.Pile[fill.Trial])
	d.answers.trialSettings, d.answers.trials = s, sync.OnceValue(trials.All) // which then lets go of the pile
	return InOrderFlow(HoldTrials(s, trials))
}

// Trials places trial orders through the day, unless they are at hand. It also returns the notes of that pass.
func (d *Sampled) Trials(s fill.Settings) ([]fill.Trial, []feed.Note, error) {
	type entry struct {
		Trials []fill.Trial
		Notes  []feed.Note
	}
	if err := cmp.Or(d.CheckSampled(), d.Source.CheckUnchanged(d.Settings.Read.Feed)); err != nil {
		return nil, nil, err
	}
	if planned := d.answers; planned.trials != nil && reflect.DeepEqual(planned.trialSettings, s) {
		return planned.trials(), FlowNotes(d.Feed), nil
	}
	result, loaded, err := source.Cached(d.Source, d.Settings.Read, fmt.Sprintf("%#v", s), func() (entry, error) {
		var trials generic.Pile[fill.Trial]
		notes, err := d.FollowQueues(HoldTrials(s, &trials))
		if err != nil {
			return entry{}, err
		}
		return entry{trials.All(), notes}, nil
	})
	for i := 0; loaded && i < len(result.Trials); i++ {
		result.Trials[i].Time = d.inOwnZone(result.Trials[i].Time)
	}
	result.Trials = slices.DeleteFunc(result.Trials, func(t fill.Trial) bool { return !d.Covers(t.Time) })
	if err == nil && len(result.Trials) == 0 {
		err = d.Source.Wrap(fmt.Errorf("no trial order could be placed, because its order flow has no book at any multiple of %v", d.Step()))
	}
	return result.Trials, result.Notes, err
}

// inOwnZone gives a time from the cache the day's zone, or else keeps its offset.
func (d *Sampled) inOwnZone(t time.Time) time.Time {
	own := t.In(d.Census.First.Location())
	_, offset := t.Zone()
	if _, ownOffset := own.Zone(); ownOffset != offset {
		return t.In(time.FixedZone("", offset))
	}
	return own
}
