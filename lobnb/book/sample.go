package book

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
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

// Extreme is a moment at which the mid went higher, or lower, than it had been
// since the last sample. Any level is first reached at such a moment, so they
// give the exact waiting time from every sample at a fraction of the whole path.
type Extreme struct {
	Time time.Time
	Mid  float64
}

// Limits on what a Sampler keeps, so that it can refuse within a 1 GiB address
// space, most of which the Go runtime reserves for itself.
const (
	maxSamples      = 400_000
	maxStoredLevels = 5_000_000
)

// ErrTooManySamples is in the chain of every refusal to hold more samples. A Sampler
// returns it once it would hold more than 400,000, or 5 million levels in all.
var ErrTooManySamples = errors.New("too many samples to hold in memory")

// Sampler collects the samples of a Clock.
type Sampler struct {
	clock   *Clock
	samples generic.Pile[Sample]
	levels  int // that those hold
}

// NewSampler returns a Sampler, or an error if the settings are out of range.
func NewSampler(s Sampling) (*Sampler, error) {
	clock, err := NewClock(s)
	if err != nil {
		return nil, err
	}
	sampler := &Sampler{clock: clock}
	clock.OnSample = sampler.keep
	return sampler, nil
}

func (s *Sampler) keep(sample Sample) error {
	if s.samples.Len() == 0 || &s.samples.Last().Bids[0] != &sample.Bids[0] {
		s.levels += len(sample.Bids) + len(sample.Asks)
	}
	if s.levels += 2 * len(sample.Extremes); s.samples.Len() == maxSamples || s.levels > maxStoredLevels {
		return fmt.Errorf("%w: more than 400,000 samples or 5,000,000 sampled levels; use a longer step or fewer levels", ErrTooManySamples)
	}
	s.samples.Add(sample)
	return nil
}

// Add takes the next snapshot, which it does not keep. Times must not decrease.
func (s *Sampler) Add(snap Snapshot) error {
	if s.clock == nil {
		return errors.New("the Sampler has no settings: make it with NewSampler")
	}
	return s.clock.Add(&snap)
}

// Finish returns the samples, and a census of the snapshots that they were
// drawn from. Call it once, after the last Add.
func (s *Sampler) Finish() ([]Sample, Census, error) {
	if s.clock == nil {
		return nil, Census{}, nil
	}
	if err := s.clock.Finish(); err != nil {
		return nil, Census{}, err
	}
	return s.samples.All(), s.clock.Census(), nil
}

// TakeDate returns the samples of the earliest Date once a later date has one,
// and otherwise returns nil. The Sampler forgets them, so that a stream of any
// length fits in the memory of a day. Samples with no date are never returned.
func (s *Sampler) TakeDate() []Sample {
	later := func(sample Sample) bool { return sample.Date() != s.samples.First().Date() }
	if s.samples.Len() == 0 || !later(*s.samples.Last()) {
		return nil
	}
	all := s.samples.All()
	n := slices.IndexFunc(all, later)
	s.samples, s.levels = generic.Pile[Sample]{}, 0
	for _, sample := range all[n:] {
		s.samples.Add(sample)
	}
	return all[:n:n]
}
