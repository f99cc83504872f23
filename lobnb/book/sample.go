package book

import (
	"errors"
	"fmt"
	"time"
)

// Sampling says how a stream of snapshots becomes a regular series.
type Sampling struct {
	Step     time.Duration // time between samples, and the unit of time of every model
	Levels   int           // how many of the best levels count
	MaxPause time.Duration // a longer time without news is a gap
	Hours    Hours         // when to sample; empty for always
}

// DefaultSampling returns the paper's settings: six levels every 30 seconds,
// with a gap after five minutes without news.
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
)

// ErrTooManySamples is returned once a Sampler would hold more than 400,000
// samples, or 5 million levels in all.
var ErrTooManySamples = errors.New("more than 400,000 samples or 5,000,000 sampled levels: use a longer step or fewer levels, or run a study, which takes one day at a time")

// Sampler turns snapshots into samples as they stream past. Sample times are
// the multiples of the step since midnight on the snapshots' own clock.
type Sampler struct {
	sampling Sampling
	census   Census

	book    Snapshot  // the latest news, cut to the best levels
	kept    *Snapshot // the copy of book that samples share, if one was made
	changed [2]int
	started bool
	next    time.Time // the earliest sample time not yet dealt with
	paused  bool      // a gap has passed since the last sample
	swings  swings

	samples      []Sample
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
func (s *Sampler) Add(snap Snapshot) error {
	if s.census.Snapshots > 0 && snap.Time.Before(s.census.Last) {
		return fmt.Errorf("the snapshot at %s follows one at %s: sort them by time", FormatTime(snap.Time), FormatTime(s.census.Last))
	}
	if !s.census.count(&snap) {
		return nil
	}
	bids, asks := s.best(snap.Bids), s.best(snap.Asks)
	bidChange, askChange := firstChange(s.book.Bids, bids), firstChange(s.book.Asks, asks)
	if bidChange < 0 && askChange < 0 {
		s.census.Repeated.add(snap.Time)
		return nil
	}
	// Most news comes before the next sample time, and so less than a step after the last.
	if !s.started || snap.Time.After(s.next) || s.sampling.Step > s.sampling.MaxPause {
		if err := s.advance(snap.Time); err != nil {
			return err
		}
	}
	s.book.Time, s.kept = snap.Time, nil
	s.update(Bid, &s.book.Bids, bids, bidChange)
	s.update(Ask, &s.book.Asks, asks, askChange)
	s.swings.add(snap.Time, (bids[0].Price+asks[0].Price)/2)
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
	s.census.roundTick()
	return s.samples, s.census, nil
}

func (s *Sampler) best(levels []Level) []Level {
	return levels[:min(len(levels), s.sampling.Levels)]
}

// firstChange returns the best level at which two sides differ, or −1.
func firstChange(old, now []Level) int {
	k := 0
	for k < len(old) && k < len(now) && old[k] == now[k] {
		k++
	}
	for ; k < max(len(old), len(now)); k++ {
		if a, b := levelAt(old, k), levelAt(now, k); a != b && (!a.Empty() || !b.Empty()) {
			return k
		}
	}
	return -1
}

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

// advance samples the current book at the times for which news at t settles it.
func (s *Sampler) advance(t time.Time) error {
	if s.started && t.Sub(s.book.Time) <= s.sampling.MaxPause {
		return s.sampleBefore(t)
	}
	if s.started {
		if err := s.sampleBefore(s.book.Time.Add(1)); err != nil {
			return err
		}
		s.census.addGap(Gap{From: s.book.Time, To: t})
	}
	s.started, s.paused, s.next = true, true, t
	if late := timeOfDay(t) % s.sampling.Step; late > 0 {
		s.next = t.Add(s.sampling.Step - late)
	}
	return nil
}

func (s *Sampler) sampleBefore(end time.Time) error {
	step, hours := s.sampling.Step, s.sampling.Hours
	for ; s.next.Before(end); s.next = s.next.Add(step) {
		if !hours.Cover(s.next, s.next) {
			s.paused = true
			s.swings.restart(s.book.Mid())
			continue
		}
		if s.kept == nil {
			kept := s.book.Clone()
			s.kept = &kept
			s.storedLevels += len(kept.Bids) + len(kept.Asks)
		}
		if len(s.samples) == maxSamples || s.storedLevels > maxStoredLevels {
			return ErrTooManySamples
		}
		sample := Sample{Snapshot: *s.kept, Changed: s.changed}
		sample.Time = s.next
		if n := len(s.samples); n > 0 {
			last := &s.samples[n-1]
			sample.Session = last.Session
			if s.paused || !hours.Cover(last.Time, sample.Time) {
				sample.Session++
			} else {
				sample.Extremes = s.swings.extremes()
				s.storedLevels += 2 * len(sample.Extremes)
			}
		}
		s.swings.restart(sample.Mid())
		s.samples, s.paused = append(s.samples, sample), false
	}
	return nil
}
