package book

import (
	"fmt"
	"math"
	"math/bits"
	"time"
)

// Clock decides when one instrument is sampled, and where its gaps are. Package stream
// runs handlers on one, and a Sampler collects the samples of one.
//
// A gap is known only in hindsight. So a sample time first falls due, when the data passes
// it. Its sample becomes certain at the next change of the book, or is void if a gap comes first.
type Clock struct {
	// OnDue is called for each sample time within the hours, before anything later has been added.
	OnDue func(time.Time) error
	// OnSample is called for each sample, once it is certain.
	OnSample func(Sample) error
	// OnChange is called when the sampled levels have changed, after the samples which that made certain.
	OnChange func() error
	// OnGap is called when a gap is certain, from the last change to the end of the longest
	// pause or to a roll. The times that are due and have no sample yet will get none.
	OnGap func(Gap) error

	sampling Sampling
	census   Census
	steps    stepCounts // of all the samples
	grid     grid

	book    Snapshot  // the latest book that changed, cut to the best levels
	shared  *Snapshot // the copy of book that samples share, if one was made
	changed [2]int
	open    bool // the book has changed since the last gap
	rolled  bool // the next usable snapshot is of another contract than book

	due   time.Time // the earliest sample time that has not fallen due
	next  time.Time // the earliest whose sample is not certain
	quiet int64     // before this Unix time nothing falls due, and no gap is certain

	samples   int
	last      Sample
	paused    bool      // a gap has passed since the last sample
	low, high float64   // of the mid since the last sample
	extremes  []Extreme // since the last sample
}

// NewClock returns a Clock, or an error if the settings are out of range. Any of its functions may stay nil.
func NewClock(s Sampling) (*Clock, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return &Clock{sampling: s, steps: stepCounts{}}, nil
}

// Book returns the sampled levels, with the time of their last change. The next Add reuses its slices.
func (c *Clock) Book() Snapshot { return c.book }

// Ticks returns the price grid near the mid, as far as the quotes so far show it.
func (c *Clock) Ticks() Ticks { return c.grid.near(c.book.Mid()) }

// Census describes the snapshots so far.
func (c *Clock) Census() Census {
	const fewestForTick = 20
	census, steps := c.census, c.steps
	if c.samples < fewestForTick {
		steps = c.grid.all.steps
	}
	census.Tick = steps.tick()
	return census
}

// Advance says that there was no snapshot from the last one until just before t, and
// whether another contract takes over then. Add does that too, for its snapshot's time.
func (c *Clock) Advance(t time.Time, rolled bool) error {
	if !rolled && t.Unix() < c.quiet { // as for most events
		return nil
	}
	if c.rolled = c.rolled || rolled; !c.open {
		return nil
	}
	limit := c.book.Time.Add(c.sampling.MaxPause)
	if t.After(limit) {
		return c.pause(limit, limit.Add(1))
	}
	err := c.announceBefore(t)
	if rolled && err == nil {
		return c.pause(t, c.book.Time.Add(1))
	}
	c.quiet = min(limit.Unix(), c.due.Unix())
	return err
}

// Add takes the next snapshot, which it does not keep. Times must not decrease.
func (c *Clock) Add(snap *Snapshot) error {
	if c.census.Snapshots > 0 && snap.Time.Before(c.census.Last) {
		return fmt.Errorf("the snapshot at %s follows one at %s: sort them by time", FormatTime(snap.Time), FormatTime(c.census.Last))
	}
	if err := c.Advance(snap.Time, snap.Rolled); err != nil || !c.census.count(snap) {
		return err
	}
	bids, asks := snap.Bids[:min(len(snap.Bids), c.sampling.Levels)], snap.Asks[:min(len(snap.Asks), c.sampling.Levels)]
	bidChange, askChange := firstChange(c.book.Bids, bids), firstChange(c.book.Asks, asks)
	if bidChange < 0 && askChange < 0 && !c.rolled {
		c.census.Repeated.add(snap.Time)
		return nil
	}
	if !c.open {
		c.resume(snap.Time)
	} else if c.next != c.due {
		if err := c.sampleBefore(snap.Time); err != nil {
			return err
		}
	}
	c.book.Time, c.book.TradingDay = snap.Time, snap.TradingDay
	c.shared, c.rolled = nil, false
	c.update(Bid, &c.book.Bids, bids, bidChange)
	c.update(Ask, &c.book.Asks, asks, askChange)
	if c.grid.isNew() {
		c.grid.add(&c.book)
	}
	if mid := (bids[0].Price + asks[0].Price) / 2; mid < c.low || mid > c.high {
		c.low, c.high = min(c.low, mid), max(c.high, mid)
		c.extremes = append(c.extremes, Extreme{snap.Time, mid})
	}
	if c.OnChange == nil {
		return nil
	}
	return c.OnChange()
}

// Finish ends the data. As before a gap, the times within the longest pause still fall due, since
// nobody could have known then that the data had ended. Call it once, after the last Add.
func (c *Clock) Finish() error {
	if !c.open {
		return nil
	}
	return c.close(c.book.Time.Add(c.sampling.MaxPause + 1))
}

// pause starts a gap that is certain at a time.
func (c *Clock) pause(certain, dueBefore time.Time) error {
	if err := c.close(dueBefore); err != nil || c.OnGap == nil {
		return err
	}
	return c.OnGap(Gap{From: c.book.Time, To: certain})
}

func (c *Clock) close(dueBefore time.Time) error {
	c.open = false
	if err := c.announceBefore(dueBefore); err != nil {
		return err
	}
	return c.sampleBefore(c.book.Time.Add(1))
}

// resume starts a session, and skips the sample times of the gap before it.
func (c *Clock) resume(t time.Time) {
	const mostListed = 1000
	if c.book.Bids != nil {
		if c.census.GapCount++; c.census.GapCount <= mostListed {
			c.census.Gaps = append(c.census.Gaps, Gap{From: c.book.Time, To: t})
		}
	}
	c.open, c.paused, c.quiet = true, true, t.Unix()
	c.next = c.sampling.NextSample(t.Round(0)) // Samples follow the wall clock, and not a monotonic one.
	c.due = c.next
}

// announceBefore lets the sample times before end fall due.
func (c *Clock) announceBefore(end time.Time) error {
	if !c.due.Before(end) {
		return nil
	}
	c.due = c.due.In(c.book.Time.Location()) // the offset of a file's times may change
	c.grid.add(&c.book)
	for ; c.due.Before(end); c.due = c.sampling.NextSample(c.due.Add(1)) {
		if c.OnDue != nil && c.sampling.Hours.Cover(c.due, c.due) {
			if err := c.OnDue(c.due); err != nil {
				return err
			}
		}
	}
	return nil
}

// sampleBefore samples the current book at each sample time before end.
func (c *Clock) sampleBefore(end time.Time) error {
	c.next = c.next.In(c.book.Time.Location())
	for ; c.next.Before(end); c.next = c.sampling.NextSample(c.next.Add(1)) {
		extremes := c.extremes
		c.extremes = c.extremes[:0]
		c.low, c.high = c.book.Mid(), c.book.Mid()
		if !c.sampling.Hours.Cover(c.next, c.next) {
			c.paused = true
			continue
		}
		c.last = c.sample(extremes)
		c.steps.addBest(&c.book)
		c.samples, c.paused = c.samples+1, false
		if c.OnSample != nil {
			if err := c.OnSample(c.last); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Clock) sample(extremes []Extreme) Sample {
	if c.shared == nil {
		c.shared = new(c.book.Clone())
	}
	sample := Sample{Snapshot: *c.shared, Changed: c.changed, Session: c.last.Session}
	sample.Time = c.next
	if c.samples == 0 {
		return sample
	}
	hours := c.sampling.Hours
	if c.paused || c.next.Sub(c.last.Time) != c.sampling.Step || !hours.Cover(c.last.Time, c.next) {
		sample.Session++
	} else {
		sample.Extremes = append(sample.Extremes, extremes...)
	}
	// Hours that close at midnight end the day before, and do not begin another.
	if !c.paused && !hours.Cover(c.next, c.next.Add(1)) && timeOfDay(c.next) == 0 {
		sample.TradingDay = c.last.Date()
	}
	return sample
}

// firstChange returns the best level at which two sides differ, or −1.
func firstChange(old, now []Level) int {
	// The processor cannot guess which level has changed, so the usual case is settled without a branch on that.
	if len(old) == len(now) && len(now) < 64 {
		var differing uint64 // has a bit for each level, the best highest
		for k, level := range now {
			difference := math.Float64bits(level.Price-old[k].Price) | math.Float64bits(level.Size-old[k].Size)
			_, differs := bits.Add64(difference, math.MaxUint64, 0) // carries unless it is 0
			differing, _ = bits.Add64(differing, differing, differs)
		}
		if differing == 0 {
			return -1
		}
		if k := len(now) - bits.Len64(differing); !now[k].Empty() && now[k] != old[k] {
			return k
		}
	}
	for k := range max(len(old), len(now)) {
		if a, b := levelAt(old, k), levelAt(now, k); a != b && (!a.Empty() || !b.Empty()) {
			return k
		}
	}
	return -1
}

// update copies the levels of a side, if it changed at some level.
func (c *Clock) update(side Side, own *[]Level, now []Level, change int) {
	if change < 0 {
		return
	}
	*own = append((*own)[:0], now...)
	// A level that emptied has no price, so the next better one stands for it.
	for levelAt(now, change).Empty() {
		change--
	}
	c.changed[side] = change
}
