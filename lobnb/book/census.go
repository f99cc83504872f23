package book

import (
	"math"
	"strconv"
	"time"
)

// Census describes the snapshots that a Sampler saw.
type Census struct {
	Snapshots   int
	First, Last time.Time // of all snapshots, usable or not
	Depth       int       // the most levels on one side
	Tick        float64   // the least price step among the two best levels of each side; 0 if none was seen

	OneSided Tally // not sampled: a side had no level 0
	Crossed  Tally // not sampled: the bid was at or above the ask
	Repeated Tally // not sampled: the same levels as the usable snapshot before

	GapCount int
	Gaps     []Gap // the first thousand
}

// Tally counts snapshots of one kind.
type Tally struct {
	Count int
	First time.Time
}

func (t *Tally) add(at time.Time) {
	if t.Count == 0 {
		t.First = at
	}
	t.Count++
}

// Gap is a stretch without news, between two usable snapshots.
type Gap struct {
	From, To time.Time
}

func (c *Census) addGap(g Gap) {
	const listed = 1000
	if c.GapCount++; c.GapCount <= listed {
		c.Gaps = append(c.Gaps, g)
	}
}

// count records a snapshot and reports whether it is usable.
func (c *Census) count(s *Snapshot) bool {
	if c.Snapshots == 0 {
		c.First = s.Time
	}
	c.Snapshots++
	c.Last = s.Time
	c.Depth = max(c.Depth, len(s.Bids), len(s.Asks))
	bid, ask := levelAt(s.Bids, 0), levelAt(s.Asks, 0)
	switch {
	case s.Usable():
		c.notePriceStep(bid, ask)
		c.notePriceStep(levelAt(s.Bids, 1), bid)
		c.notePriceStep(ask, levelAt(s.Asks, 1))
		return true
	case bid.Empty() || ask.Empty():
		c.OneSided.add(s.Time)
	default:
		c.Crossed.add(s.Time)
	}
	return false
}

func (c *Census) notePriceStep(low, high Level) {
	const rounding = 1e-12
	step := high.Price - low.Price
	if (step < c.Tick || c.Tick == 0) && step > rounding*math.Abs(high.Price) && !low.Empty() && !high.Empty() {
		c.Tick = step
	}
}

// roundTick drops the noise that subtracting two prices leaves.
func (c *Census) roundTick() {
	c.Tick, _ = strconv.ParseFloat(strconv.FormatFloat(c.Tick, 'g', 6, 64), 64)
}
