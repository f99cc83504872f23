package book

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"time"
)

// Sampling says how a stream of snapshots becomes a regular series.
type Sampling struct {
	Step     time.Duration // time between samples, and the unit of time of every model
	Levels   int           // how many of the best levels count
	MaxPause time.Duration // a longer time without a change in the book is a gap
	Hours    Hours         // when to sample; empty for always
}

// DefaultSampling returns the paper's settings: six levels every 30 seconds,
// with a gap after five minutes without a change.
func DefaultSampling() Sampling {
	return Sampling{Step: 30 * time.Second, Levels: 6, MaxPause: 5 * time.Minute}
}

// Validate returns an error if a setting is out of range.
func (s Sampling) Validate() error {
	switch {
	case s.Step < time.Millisecond || s.Step > 24*time.Hour:
		return fmt.Errorf("the step is %v; it must be from 1ms to 24h", s.Step)
	case s.Levels < 1:
		return fmt.Errorf("the number of levels is %d; it must be at least 1", s.Levels)
	case s.MaxPause <= 0:
		return fmt.Errorf("the longest pause is %v; it must be positive", s.MaxPause)
	}
	return nil
}

// NextSample returns the first sample time at or after t. Sample times are the
// multiples of the step since each midnight on t's own clock, so a step that does
// not divide the day leaves a shorter one before midnight, which counts as a gap.
func (s Sampling) NextSample(t time.Time) time.Time {
	clock := timeOfDay(t)
	if s.Step <= 0 || clock%s.Step == 0 {
		return t
	}
	return t.Add(min(s.Step-clock%s.Step, 24*time.Hour-clock))
}

// Sample is the last usable snapshot at or before a sample time, which is its
// Time. Samples of an unchanged book share their levels: treat them as read-only.
type Sample struct {
	Snapshot
	// Session counts the gaps before the sample. Two neighbours in one session
	// are one step apart; no return is taken between sessions.
	Session int
	// Changed is the level of each side that changed last. Of several that
	// changed at once it is the best.
	Changed [2]int
	// Extremes are the new highs and lows of the mid since the sample before, in
	// order. The first sample of a session has none.
	Extremes []Extreme
}

// Limits on what a Sampler keeps, so that it can refuse within a 1 GiB address
// space, most of which the Go runtime reserves for itself.
const (
	maxSamples      = 400_000
	maxStoredLevels = 5_000_000
	maxListedGaps   = 1000
)

// fewestForTick is how many samples it takes to tell the usual tick.
const fewestForTick = 20

// ErrTooManySamples is returned once a Sampler would hold more than 400,000
// samples, or 5 million levels in all.
var ErrTooManySamples = errors.New("more than 400,000 samples or 5,000,000 sampled levels: " +
	"use a longer step or fewer levels, or run a study, which takes one day at a time")

// Sampler turns snapshots into samples as they stream past. Sample times are
// the multiples of the step since midnight on the snapshots' own clock.
type Sampler struct {
	sampling Sampling
	census   Census

	book    Snapshot  // the latest book that changed, cut to the best levels
	kept    *Snapshot // the copy of book that samples share, if one was made
	changed [2]int
	started bool
	next    time.Time // the earliest sample time not yet dealt with
	paused  bool      // a gap has passed since the last sample
	rolled  bool      // the next usable snapshot is of another contract than book

	low, high float64   // of the mid since the last sample
	extremes  []Extreme // since the last sample

	samples      sampleStore
	storedLevels int
}

// NewSampler returns a Sampler, or an error if the settings are out of range.
func NewSampler(s Sampling) (*Sampler, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return &Sampler{sampling: s}, nil
}

// Add takes the next snapshot, which it does not keep. Times must not decrease.
func (s *Sampler) Add(snap Snapshot) error { return s.add(&snap) }

func (s *Sampler) add(snap *Snapshot) error {
	if s.sampling.Step == 0 {
		return errors.New("the Sampler has no settings: make it with NewSampler")
	}
	if s.census.Snapshots > 0 && snap.Time.Before(s.census.Last) {
		return fmt.Errorf("the snapshot at %s follows one at %s: sort them by time", FormatTime(snap.Time), FormatTime(s.census.Last))
	}
	s.rolled = s.rolled || snap.Rolled
	if !s.census.count(snap) {
		return nil
	}
	bids, asks := snap.Bids[:min(len(snap.Bids), s.sampling.Levels)], snap.Asks[:min(len(snap.Asks), s.sampling.Levels)]
	bidChange, askChange := firstChange(s.book.Bids, bids), firstChange(s.book.Asks, asks)
	if bidChange < 0 && askChange < 0 && !s.rolled {
		s.census.Repeated.add(snap.Time)
		return nil
	}
	// Before the next sample time no sample is due, and no gap can have passed unless a step is longer than one.
	if !s.started || s.rolled || snap.Time.After(s.next) || s.sampling.Step > s.sampling.MaxPause {
		if err := s.advance(snap.Time); err != nil {
			return err
		}
	}
	s.book.Time, s.book.TradingDay = snap.Time, snap.TradingDay
	s.kept, s.rolled = nil, false
	s.update(Bid, &s.book.Bids, bids, bidChange)
	s.update(Ask, &s.book.Asks, asks, askChange)
	if mid := (bids[0].Price + asks[0].Price) / 2; mid < s.low || mid > s.high {
		s.low, s.high = min(s.low, mid), max(s.high, mid)
		s.extremes = append(s.extremes, Extreme{snap.Time, mid})
	}
	return nil
}

// Finish returns the samples, and a census of the snapshots that they were
// drawn from. Call it once, after the last Add.
func (s *Sampler) Finish() ([]Sample, Census, error) {
	if s.started {
		if err := s.sampleBefore(s.book.Time.Add(1)); err != nil {
			return nil, Census{}, err
		}
	}
	s.census.Tick = roundStep(s.census.Tick)
	samples := s.samples.all()
	if len(samples) >= fewestForTick {
		s.census.Tick = UsualTick(samples)
	}
	return samples, s.census, nil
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
func (s *Sampler) update(side Side, own *[]Level, now []Level, change int) {
	if change < 0 {
		return
	}
	*own = append((*own)[:0], now...)
	// A level that emptied has no price, so the next better one stands for it.
	for levelAt(now, change).Empty() {
		change--
	}
	s.changed[side] = change
}

// advance takes the samples that are due before a changed book arrives at t. If
// the wait for it was a gap, it skips the sample times within that.
func (s *Sampler) advance(t time.Time) error {
	if s.started {
		if t.Sub(s.book.Time) <= s.sampling.MaxPause && !s.rolled {
			return s.sampleBefore(t)
		}
		if err := s.sampleBefore(s.book.Time.Add(1)); err != nil {
			return err
		}
		s.census.GapCount++
		if s.census.GapCount <= maxListedGaps {
			s.census.Gaps = append(s.census.Gaps, Gap{From: s.book.Time, To: t})
		}
	}
	s.started, s.paused = true, true
	s.next = s.sampling.NextSample(t.Round(0)) // Samples follow the wall clock, and not a monotonic one.
	return nil
}

// sampleBefore samples the current book at each sample time before end.
func (s *Sampler) sampleBefore(end time.Time) error {
	step, hours := s.sampling.Step, s.sampling.Hours
	s.next = s.next.In(s.book.Time.Location()) // the offset of a file's times may change
	for ; s.next.Before(end); s.next = s.sampling.NextSample(s.next.Add(1)) {
		extremes := s.extremes
		s.extremes = s.extremes[:0]
		s.low, s.high = s.book.Mid(), s.book.Mid()
		if !hours.Cover(s.next, s.next) {
			s.paused = true
			continue
		}
		if s.kept == nil {
			kept := s.book.Clone()
			s.kept = &kept
			s.storedLevels += len(kept.Bids) + len(kept.Asks)
		}
		if s.samples.count == maxSamples || s.storedLevels > maxStoredLevels {
			return ErrTooManySamples
		}
		sample := Sample{Snapshot: *s.kept, Changed: s.changed}
		sample.Time = s.next
		if s.samples.count > 0 {
			last := s.samples.last()
			sample.Session = last.Session
			if s.paused || sample.Time.Sub(last.Time) != step || !hours.Cover(last.Time, sample.Time) {
				sample.Session++
			} else {
				sample.Extremes = append(sample.Extremes, extremes...)
				s.storedLevels += 2 * len(sample.Extremes)
			}
			// Hours that close at midnight end the day before, and do not begin another.
			if !s.paused && !hours.Cover(s.next, s.next.Add(1)) && timeOfDay(s.next) == 0 {
				sample.TradingDay = last.Date()
			}
		}
		s.samples.add(sample)
		s.paused = false
	}
	return nil
}

// TakeDate returns the samples of the earliest Date once a later date has one,
// and otherwise returns nil. The Sampler forgets them, so that a stream of any
// length fits in the memory of a day. Samples with no date are never returned.
func (s *Sampler) TakeDate() []Sample {
	later := func(sample Sample) bool { return sample.Date() != s.samples.first().Date() }
	if s.samples.count == 0 || !later(*s.samples.last()) {
		return nil
	}
	all := s.samples.all()
	n := slices.IndexFunc(all, later)
	s.samples, s.storedLevels = sampleStore{}, 0
	for _, sample := range all[n:] {
		s.samples.add(sample)
	}
	return all[:n:n]
}

// Extreme is a moment at which the mid went higher, or lower, than it had been
// since the last sample. Any level is first reached at such a moment, so they
// give the exact waiting time from every sample at a fraction of the whole path.
type Extreme struct {
	Time time.Time
	Mid  float64
}

// Census describes the snapshots that a Sampler saw.
type Census struct {
	Snapshots   int
	First, Last time.Time // of all snapshots, usable or not
	Depth       int       // the most levels on one side
	// Tick is the UsualTick of the samples. With fewer than 20 of them, it is the least price
	// step among the two best levels of each side in any snapshot, or 0 if none was seen.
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
	bid, ask := levelAt(s.Bids, 0), levelAt(s.Asks, 0)
	switch {
	case s.Usable():
		// The tick seldom narrows, and asking first saves three calls for each snapshot.
		below, above := levelAt(s.Bids, 1), levelAt(s.Asks, 1)
		if c.mayNarrowTick(below, bid) || c.mayNarrowTick(bid, ask) || c.mayNarrowTick(ask, above) {
			c.notePriceStep(bid, ask)
			c.notePriceStep(below, bid)
			c.notePriceStep(ask, above)
		}
		return true
	case bid.Empty() || ask.Empty():
		c.OneSided.add(s.Time)
	default:
		c.Crossed.add(s.Time)
	}
	return false
}

func (c *Census) mayNarrowTick(low, high Level) bool {
	return high.Price-low.Price < c.Tick || c.Tick == 0
}

func (c *Census) notePriceStep(low, high Level) {
	if c.mayNarrowTick(low, high) && priceStep(low, high) > 0 {
		c.Tick = high.Price - low.Price
	}
}
