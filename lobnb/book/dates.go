package book

import (
	"slices"
	"time"
)

// DateOf returns the date of t on its own clock, as 2010-08-20, or "" if it has none.
func DateOf(t time.Time) string {
	if !Dated(t) {
		return ""
	}
	return t.Format(time.DateOnly)
}

// CutDate splits samples after the last that has the date of the first. Samples
// with no date are not split.
func CutDate(samples []Sample) (first, rest []Sample) {
	n := slices.IndexFunc(samples, func(s Sample) bool { return !sameDate(s.Time, samples[0].Time) })
	if n < 0 {
		n = len(samples)
	}
	return samples[:n:n], samples[n:]
}

func sameDate(a, b time.Time) bool {
	return !Dated(a) || a.YearDay() == b.YearDay() && a.Year() == b.Year()
}

// TakeDate hands over the samples of the earliest date once a later date has one,
// and otherwise returns nil. The Sampler forgets them, so that a stream of any
// length fits in the memory of a day.
func (s *Sampler) TakeDate() []Sample {
	if n := len(s.samples); n == 0 || sameDate(s.samples[0].Time, s.samples[n-1].Time) {
		return nil
	}
	first, rest := CutDate(s.samples)
	s.samples, s.storedLevels = slices.Clone(rest), 0
	return first
}
