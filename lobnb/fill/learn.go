package fill

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/memory"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Forecaster answers a trader's question from the trial orders that came before
// it. Learning reads the flows once. After that a question is cheap, and several
// goroutines may ask at once.
type Forecaster struct {
	settings Settings
	horizons []int         // those at which models are fitted, in steps
	states   []state       // one for each sample
	rows     []trainingRow // one for each sample whose trial orders were watched to the horizon

	meter    activityMeter
	drift    *drift.Learner
	expected func(from time.Time) (time.Time, bool)
	moments  map[time.Time]state // at the times that were expected, in UTC

	remembered int // how many training rows are kept, or 0 for all

	mutex  sync.Mutex
	models map[int]*model // by the number of training rows that were known
}

// trainingRow is what became of the trial orders of one sample.
type trainingRow struct {
	state  int       // the index of the sample
	known  time.Time // when the outcomes were certain
	orders []placement
	detail book.Detail // the least of any of them
	// offered has, for each fitted horizon, the size that each order had been offered by then.
	offered [][]float64
}

// placement is a trial order that is too large ever to be complete. An order of any size at its
// price would have had what it was offered, up to that size, so it stands for them all.
type placement struct {
	side   book.Side
	behind int
	price  float64
	// steps is the whole number within which it was first offered anything, or 0 if it never was.
	steps int
}

// Learn places trial orders at several prices in one instrument's flows,
// which must be in order of time, and returns a Forecaster for any time in them.
// Of the settings it uses all but Size and AtLevels. The horizon is the longest
// that can be asked about, and is rounded up to whole steps.
func Learn(s Settings, flows ...Flow) (*Forecaster, error) {
	if len(flows) == 0 {
		return nil, errors.New("there is no order flow to learn from")
	}
	f, err := NewForecaster(s)
	for i := 0; i < len(flows) && err == nil; i++ {
		err = flows[i].run(s.Sampling, f.Handler())
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// NewForecaster returns an untrained Forecaster. The settings are those of Learn.
func NewForecaster(s Settings) (*Forecaster, error) {
	s.Size, s.AtLevels, s.Horizon = 0, false, math.Ceil(s.Horizon)
	if err := s.Validate(); err != nil {
		return nil, err
	}
	// What a book knows soon runs out, so the drift of one step serves every horizon.
	step := min(max(s.Sampling.Step, 10*time.Millisecond), 24*time.Hour)
	learner, err := drift.NewLearner(drift.Settings{Horizons: []time.Duration{step}})
	if err != nil {
		return nil, err
	}
	f := &Forecaster{
		settings: s, meter: activityMeter{sampling: s.Sampling}, drift: learner,
		moments: map[time.Time]state{}, models: map[int]*model{},
	}
	for h := 1; h < int(s.Horizon); h += (h + 1) / 2 {
		f.horizons = append(f.horizons, h)
	}
	f.horizons = append(f.horizons, int(s.Horizon))
	return f, nil
}

// Expect has the passes that follow also record the market at some moments between samples, so that
// a question about one meets the book, the order flow and the drift of that very moment. The
// function gives the first of the moments from a time on, or false if there is none.
func (f *Forecaster) Expect(next func(from time.Time) (time.Time, bool)) { f.expected = next }

// Remember has the Forecaster keep little more than so many of the latest samples, so that
// its memory stays flat in a pass without end. Earlier times can then not be asked about.
func (f *Forecaster) Remember(samples int) { f.remembered = samples }

// Handler learns from one pass, which must have the Forecaster's sampling and be later
// than any before it. Ask no question while the pass is under way.
func (f *Forecaster) Handler() stream.Handler {
	l := &learner{Forecaster: f, firstSession: len(f.states)} // No earlier pass has this many sessions.
	l.watch = watch{settings: f.settings, place: l.sample, handOn: l.learn}
	trials, drift := l.watch.handler(), f.drift.Handler()
	return stream.Handler{
		Start: func(m *stream.Market) error { return cmp.Or(trials.Start(m), drift.Start(m)) },
		Event: func(e *book.Event) error {
			if !l.started && f.expected != nil {
				l.moment, l.expecting = f.expected(e.Time)
			}
			l.started = true
			if l.recordBefore(e.Time); e.Action == book.Trade {
				f.meter.trade(e)
			}
			return l.watch.replay(e)
		},
		Due: func(t time.Time) error {
			l.recordBefore(t)
			return trials.Due(t)
		},
		Sample: trials.Sample,
		Change: func() error {
			now := l.watch.clock.Book()
			l.low, l.high = min(l.low, now.Mid()), max(l.high, now.Mid())
			f.meter.change(&now, l.watch.detail)
			return cmp.Or(l.err, drift.Change(), trials.Change())
		},
		Gap: func(g book.Gap) error {
			l.recordBefore(g.To)
			f.meter.pause()
			return cmp.Or(drift.Gap(g), trials.Gap(g))
		},
		End: func() error {
			l.recordBefore(l.watch.clock.Book().Time.Add(f.settings.Sampling.MaxPause))
			f.meter.pause()
			return cmp.Or(drift.End(), trials.End())
		},
	}
}

// learner adds the states and the training rows of one pass to a Forecaster.
type learner struct {
	*Forecaster
	watch        watch
	firstSession int
	low, high    float64        // of the mid since the last sample
	pending      []*trainingRow // one for each open batch of the watch
	err          error

	moment             time.Time // the next that is expected
	started, expecting bool
}

// recordBefore records the market at the expected moments before a time.
func (l *learner) recordBefore(t time.Time) {
	for ; l.expecting && l.moment.Before(t); l.moment, l.expecting = l.expected(l.moment.In(t.Location()).Add(1)) {
		if len(l.watch.open) == 0 {
			continue // There has been no sample since the start or a gap.
		}
		if s := l.states[len(l.states)-1]; s.quote.Time.Before(l.moment) {
			quote, ticks := l.watch.quote.Clone(), l.watch.clock.Ticks()
			if quote.Time = l.moment.In(s.quote.Time.Location()); l.settings.Tick > 0 {
				ticks = s.ticks
			}
			l.observe(&s, quote, ticks)
			l.moments[l.moment.UTC()] = s
		}
	}
}

// observe brings a state up to the time of a quote, apart from its averages over samples.
func (l *learner) observe(s *state, quote book.Snapshot, ticks book.Ticks) {
	s.quote, s.ticks, s.tick = quote, ticks, ticks.At(quote.Best(book.Bid))
	s.changed, s.detail, s.session = l.watch.clock.Book().Time, l.watch.detail, inGap
	s.activity = l.meter.at(quote.Time)
	if s.drift = l.drift.Forecast(quote.Time, l.settings.Sampling.Step).Drift; math.IsNaN(s.drift) {
		s.drift = 0
	}
}

func (l *learner) learn(b *batch) error {
	if l.err != nil {
		return l.err
	}
	row := l.pending[0]
	l.pending = l.pending[1:]
	s := &l.states[row.state]
	s.session = l.firstSession + b.session
	// At the very first sample nothing is known yet of how fast the price moves.
	if b.whole && len(row.offered) == len(l.horizons) && s.midRange.Weight > 0 {
		row.known, row.detail = b.known, book.WithOrders
		for i := range b.trials {
			row.detail = min(row.detail, b.trials[i].Detail)
		}
		l.rows = append(l.rows, *row)
		l.forget()
	}
	inGiB := 25_000_000 / (5 + len(l.horizons))
	return memory.Check(len(l.states)*len(b.trials), max(inGiB, memory.Most(inGiB)),
		"trial orders to learn from", "use a longer step, fewer ticks or fewer days")
}

// forget drops the training rows that are not to be remembered, a good many at a time, with their states and models.
func (l *learner) forget() {
	surplus := len(l.rows) - l.remembered
	if l.remembered <= 0 || surplus <= l.remembered/8 {
		return
	}
	first := l.rows[surplus].state
	l.rows, l.states = slices.Delete(l.rows, 0, surplus), slices.Delete(l.states, 0, first)
	for i := range l.rows {
		l.rows[i].state -= first
	}
	for _, row := range l.pending {
		row.state -= first
	}
	clear(l.models)
}

// sample records the state at a sample time, and places the orders to learn from.
func (l *learner) sample(b *batch) {
	const rangeHalfLife, spreadHalfLife, usualHalfLife = 4, 10, 30
	continues := len(l.watch.open) > 0
	if !continues {
		l.pending = nil // Those that are left lay in a gap.
	}
	l.noteOffers()

	s := l.previousState(b.quote.Time, continues)
	if continues && b.quote.Time.Sub(s.quote.Time) == l.settings.Sampling.Step {
		s.midRange.Add(l.high-l.low, stats.Reach(rangeHalfLife))
		s.usualRange.Add(l.high-l.low, stats.Reach(usualHalfLife))
	}
	s.spread.Add(b.quote.Spread(), stats.Reach(spreadHalfLife))
	s.queue.Add(meanSize(b.quote), stats.Reach(usualHalfLife))
	l.observe(&s, b.quote, b.ticks)
	l.states = append(l.states, s)
	l.low, l.high = b.quote.Mid(), b.quote.Mid()

	ticks := s.ticksToLearn(l.settings.Ticks)
	row := &trainingRow{state: len(l.states) - 1, orders: make([]placement, 0, len(bothSides)*len(ticks))}
	for _, side := range bothSides {
		for _, behind := range ticks {
			price := b.ticks.Behind(b.quote, side, behind)
			l.watch.add(b, side, price, math.MaxFloat64, behind)
			row.orders = append(row.orders, placement{side: side, behind: behind, price: price})
		}
	}
	l.pending = append(l.pending, row)
}

// noteOffers reads, at a sample time, what the open orders have been offered.
func (l *learner) noteOffers() {
	for i, row := range l.pending {
		if len(row.offered) == len(l.horizons) {
			continue
		}
		age := len(l.pending) - i
		var sizes []float64
		if age == l.horizons[len(row.offered)] {
			sizes = make([]float64, len(row.orders))
			row.offered = append(row.offered, sizes)
		}
		for j, o := range l.watch.open[i].orders {
			offered := o.Likely.Filled
			if offered > 0 && row.orders[j].steps == 0 {
				row.orders[j].steps = age
			}
			if sizes != nil {
				sizes[j] = offered
			}
		}
	}
}

// previousState returns the state from which the averages at a time carry on.
// After a gap that is the last one before the gap.
func (l *learner) previousState(t time.Time, continues bool) state {
	for i := len(l.states) - 1; i >= 0; i-- {
		s := l.states[i]
		overlaps := !s.quote.Time.Before(t)
		switch {
		case overlaps && s.session == inGap:
			l.states = l.states[:i] // It was taken after the end of the flow before.
		case overlaps:
			l.err = fmt.Errorf("a flow with a sample at %s follows one that runs to %s: give one instrument's days in order, with their dates",
				book.FormatTime(t), book.FormatTime(s.quote.Time))
			return s
		case continues || s.session != inGap:
			return s
		}
	}
	return state{}
}

// meanSize returns the mean size of the best three levels of both sides.
func meanSize(quote book.Snapshot) float64 {
	var sum, n float64
	for _, side := range bothSides {
		for k := range 3 {
			if level := quote.Level(side, k); !level.Empty() {
				sum += level.Size
				n++
			}
		}
	}
	return sum / n
}

// ticksToLearn returns how far behind the best quote to place orders: in the
// middle of a wide spread, at the first n ticks, and beyond those at distances
// that double, since a price may move by many ticks in a step.
func (s *state) ticksToLearn(n int) (ticks []int) {
	if inside := int(math.Round(s.quote.Spread()/s.tick)) / 2; inside > 0 {
		ticks = append(ticks, -inside)
	}
	for k := range n {
		ticks = append(ticks, k)
	}
	for _, scales := range []float64{0.5, 1, 2, 4, 8} {
		if k := int(scales * s.scale() / s.tick); k > ticks[len(ticks)-1] {
			ticks = append(ticks, k)
		}
	}
	return ticks
}
