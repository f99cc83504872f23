package book

import "slices"

// TakeDate hands over the samples of the earliest date once a later date has one,
// and otherwise returns nil. The Sampler forgets them, so that a stream of any
// length fits in the memory of a day. Samples with no date are never handed over.
func (s *Sampler) TakeDate() []Sample {
	later := func(sample Sample) bool {
		a, b := s.samples[0].Time, sample.Time
		return Dated(a) && (a.YearDay() != b.YearDay() || a.Year() != b.Year())
	}
	if len(s.samples) == 0 || !later(s.samples[len(s.samples)-1]) {
		return nil
	}
	n := slices.IndexFunc(s.samples, later)
	taken := s.samples[:n:n]
	s.samples, s.storedLevels = slices.Clone(s.samples[n:]), 0
	return taken
}
