package fill

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/micro"
	"github.com/go-lob/lobnb/lobnb/queue"
)

// The spans over which a market's activity is remembered.
const (
	spanInstant = iota
	spanStep
	spanFewSteps
	spanUsual
	spans
)

// halfLives are those of the spans, in steps.
var halfLives = [spans]float64{spanInstant: 0.125, spanStep: 0.5, spanFewSteps: 2, spanUsual: 32}

// activity sums up what happened in a market over some time.
type activity struct {
	steps     float64    // the length of that time
	taken     [2]float64 // the size that traded against each side
	imbalance float64    // of the order flow at the best quotes
	move      float64    // of the mid
	changes   float64    // of the book
}

// addAndFade adds what has happened since, and then keeps a share of the sums.
func (a *activity) addAndFade(since *activity, keep float64) {
	for side, size := range since.taken {
		a.taken[side] = keep * (a.taken[side] + size)
	}
	a.imbalance, a.move, a.changes = keep*(a.imbalance+since.imbalance), keep*(a.move+since.move), keep*(a.changes+since.changes)
}

// perStep turns one of the sums into a rate.
func (a *activity) perStep(sum float64) float64 { return sum / max(a.steps, halfLives[spanInstant]) }

// volume is what traded in a step against one side, on average over the two.
func (a *activity) volume() float64 { return a.perStep(a.taken[book.Bid]+a.taken[book.Ask]) / 2 }

// activityMeter follows a market's activity. Its time stands still in gaps and outside the hours.
type activityMeter struct {
	sampling book.Sampling
	faded    [spans]activity

	// Fading at every event would be slow, so events are gathered in short slices of time.
	slice    activity
	sliceEnd time.Time // zero in a gap
	open     bool      // whether that is within the hours

	before   book.Snapshot // at the last change, without levels in a gap
	unsigned float64       // the volume since then, if the data shows no single trades
}

// at returns the activity of each span up to a time, which is not before the last event.
func (m activityMeter) at(t time.Time) [spans]activity {
	m.advance(t)
	for span := range m.faded {
		m.faded[span].addAndFade(&m.slice, 1)
	}
	return m.faded
}

// advance moves on to the slice that holds a time.
func (m *activityMeter) advance(t time.Time) {
	const slicesInStep = 8
	if !m.sliceEnd.IsZero() && !t.After(m.sliceEnd) {
		return
	}
	length := max(m.sampling.Step/slicesInStep, 1)
	end, steps := t.Add(length-1).Truncate(length), 0.0
	if !m.sliceEnd.IsZero() && m.sampling.Hours.Cover(m.sliceEnd, end) {
		steps = float64(end.Sub(m.sliceEnd)) / float64(m.sampling.Step)
	}
	for span, halfLife := range halfLives {
		a, keep := &m.faded[span], math.Exp2(-steps/halfLife)
		a.addAndFade(&m.slice, keep)
		a.steps = keep*a.steps + (1-keep)*halfLife/math.Ln2
	}
	m.slice, m.sliceEnd, m.open = activity{}, end, m.sampling.Hours.Cover(t, t)
}

// pause starts a gap.
func (m *activityMeter) pause() {
	m.sliceEnd, m.before.Bids, m.unsigned = time.Time{}, m.before.Bids[:0], 0
}

// trade counts a trade. One that comes before any usable book is an auction's, or stands for the volume of a gap.
func (m *activityMeter) trade(e *book.Event) {
	if e.Hidden || !m.before.Usable() {
		return
	}
	switch m.advance(e.Time); {
	case !m.open:
	case Rough(e.Detail) || math.IsNaN(e.Price):
		m.unsigned += e.Size
	case !e.NoSide:
		m.slice.taken[e.Side.Opposite()] += e.Size
	case e.Price > m.before.Mid():
		m.slice.taken[book.Ask] += e.Size
	default:
		m.slice.taken[book.Bid] += e.Size
	}
}

// change counts a change of the book. Without single trades, the volume is shared between the sides as
// they lost size from their fronts. Without the volume too, all that they lost is taken to have traded.
func (m *activityMeter) change(now *book.Snapshot, detail book.Detail) {
	if m.advance(now.Time); m.open && m.before.Usable() {
		m.slice.imbalance += micro.OFI(&m.before, now, 0)
		m.slice.move += now.Mid() - m.before.Mid()
		m.slice.changes++
		if detail == book.WithSnapshots || m.unsigned > 0 {
			m.guessTrades(now, detail)
		}
	}
	m.unsigned = 0
	m.before.Bids, m.before.Asks = append(m.before.Bids[:0], now.Bids...), append(m.before.Asks[:0], now.Asks...)
}

func (m *activityMeter) guessTrades(now *book.Snapshot, detail book.Detail) {
	lost := [2]float64{book.Bid: queue.LostFromFront(book.Bid, &m.before, now), book.Ask: queue.LostFromFront(book.Ask, &m.before, now)}
	for side, size := range lost {
		switch both := lost[book.Bid] + lost[book.Ask]; {
		case detail == book.WithSnapshots:
			m.slice.taken[side] += size
		case both > 0:
			m.slice.taken[side] += m.unsigned * size / both
		default:
			m.slice.taken[side] += m.unsigned / 2
		}
	}
}
