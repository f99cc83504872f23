package fill

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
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

	mutex  sync.Mutex
	models map[int]*model // by the number of training rows that were known
}

// state is the market at one sample, as far as it could be known then.
type state struct {
	quote   book.Snapshot
	ticks   book.Ticks
	tick    float64   // at the best bid
	changed time.Time // when the book last changed
	detail  book.Detail
	// These are the mid's range within a step, the spread, and the size of a level, of late.
	midRange, spread, queue average

	// session differs on the two sides of a gap. It is inGap for a sample that later
	// turned out to lie in one. It is hindsight, so no forecast at this time reads it.
	session int
}

const inGap = -1

// scale is the distance that the price moves in a step. A tenth of a tick keeps
// it above 0 in a market that has stood still.
func (s *state) scale() float64 { return s.midRange.value() + s.tick/10 }

// average is a mean in which older values count for less.
type average struct{ sum, weight float64 }

func (a *average) add(value, halfLife float64) {
	keep := math.Exp2(-1 / halfLife)
	a.sum, a.weight = keep*a.sum+value, keep*a.weight+1
}

func (a average) value() float64 { return a.sum / max(a.weight, 1) }

// trainingRow is what became of the trial orders of one sample.
type trainingRow struct {
	state  int       // the index of the sample
	known  time.Time // when the outcomes were certain
	orders []outcome
	detail book.Detail // the least of any of them
}

// outcome is the part of a Trial that a forecast needs.
type outcome struct {
	side              book.Side
	behind            int
	price, size, wait float64
}

// Learn places trial orders of several prices and sizes in one instrument's flows,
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
	f := &Forecaster{settings: s, models: map[int]*model{}}
	for h := 1; h < int(s.Horizon); h += (h + 1) / 2 {
		f.horizons = append(f.horizons, h)
	}
	f.horizons = append(f.horizons, int(s.Horizon))
	return f, nil
}

// Handler learns from one pass, which must have the Forecaster's sampling and be later
// than any before it. Ask no question while the pass is under way.
func (f *Forecaster) Handler() stream.Handler {
	l := &learner{Forecaster: f, firstSession: len(f.states)} // No earlier pass has this many sessions.
	l.watch = watch{settings: f.settings, place: l.sample, handOn: l.learn}
	h := l.watch.handler()
	h.Change = func() error {
		mid := l.watch.quote.Mid()
		l.low, l.high = min(l.low, mid), max(l.high, mid)
		return cmp.Or(l.err, l.watch.handOnExpired())
	}
	return h
}

// learner adds the states and the training rows of one pass to a Forecaster.
type learner struct {
	*Forecaster
	watch        watch
	firstSession int
	low, high    float64 // of the mid since the last sample
	err          error
}

func (l *learner) learn(b *batch) error {
	const outcomesInGiB = 5_000_000
	if l.err != nil {
		return l.err
	}
	i := l.sampleAt(b.quote.Time)
	l.states[i].session = l.firstSession + b.session
	// At the very first sample nothing is known yet of how fast the price moves.
	if b.whole && l.states[i].midRange.weight > 0 {
		orders, detail := make([]outcome, len(b.trials)), book.WithOrders
		for j, t := range b.trials {
			orders[j] = outcome{side: t.Side, behind: t.Behind, price: t.Price, size: t.Size, wait: t.Wait}
			detail = min(detail, t.Detail)
		}
		l.rows = append(l.rows, trainingRow{state: i, known: b.known, orders: orders, detail: detail})
	}
	return memory.Check(len(l.states)*len(b.trials), max(outcomesInGiB, memory.Most(outcomesInGiB)),
		"trial orders to learn from", "use a longer step, fewer ticks or fewer days")
}

// sample records the state at a sample time, and places the orders to learn from.
// Each price gets a tiny order and a larger one, whose size changes from sample to sample.
func (l *learner) sample(b *batch) {
	const rangeHalfLife, spreadHalfLife, queueHalfLife = 4, 10, 30
	w := &l.watch
	continues := len(w.open) > 0
	s := l.previousState(b.quote.Time, continues)
	if continues && b.quote.Time.Sub(s.quote.Time) == l.settings.Sampling.Step {
		s.midRange.add(l.high-l.low, rangeHalfLife)
	}
	s.spread.add(b.quote.Spread(), spreadHalfLife)
	s.queue.add(meanSize(b.quote), queueHalfLife)
	s.quote, s.ticks, s.tick = b.quote, b.ticks, b.ticks.At(b.quote.Best(book.Bid))
	s.changed, s.detail, s.session = w.clock.Book().Time, w.detail, inGap
	l.states = append(l.states, s)
	l.low, l.high = b.quote.Mid(), b.quote.Mid()

	queues := [...]float64{0.25, 1, 4, 16}
	for _, side := range bothSides {
		for i, behind := range s.ticksToLearn(l.settings.Ticks) {
			price := b.ticks.Behind(b.quote, side, behind)
			w.add(b, side, price, 0, behind)
			w.add(b, side, price, s.queue.value()*queues[(len(l.states)+i)%len(queues)], behind)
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
