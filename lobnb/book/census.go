package book

import "time"

// Census describes the snapshots that a Clock or a Sampler saw.
type Census struct {
	Snapshots   int
	First, Last time.Time // of all snapshots, usable or not
	Depth       int       // the most levels on one side
	// Tick is the UsualTick of the samples. With fewer than 20 of them, it is that of
	// all the sampled levels in the first snapshots, or 0 if none was usable.
	Tick float64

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

// Gap is a stretch without a change in the book, between two usable snapshots.
type Gap struct {
	From, To time.Time
}

// count records a snapshot and reports whether it is usable.
func (c *Census) count(s *Snapshot) bool {
	if c.Snapshots == 0 {
		c.First = s.Time
	}
	c.Snapshots++
	c.Last = s.Time
	c.Depth = max(c.Depth, len(s.Bids), len(s.Asks))
	switch {
	case s.Usable():
		return true
	case levelAt(s.Bids, 0).Empty() || levelAt(s.Asks, 0).Empty():
		c.OneSided.add(s.Time)
	default:
		c.Crossed.add(s.Time)
	}
	return false
}
