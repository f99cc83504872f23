package book

import "time"

// Extreme is a moment at which the mid went higher, or lower, than it had been
// since the last sample. Any level is first reached at such a moment, so they
// give the exact waiting time from every sample at a fraction of the whole path.
type Extreme struct {
	Time time.Time
	Mid  float64
}

// swings collects the extremes between two samples.
type swings struct {
	low, high float64
	seen      []Extreme
}

func (s *swings) restart(mid float64) { s.low, s.high, s.seen = mid, mid, s.seen[:0] }

func (s *swings) add(at time.Time, mid float64) {
	if mid < s.low || mid > s.high {
		s.low, s.high, s.seen = min(s.low, mid), max(s.high, mid), append(s.seen, Extreme{at, mid})
	}
}

// extremes returns a copy of those seen, or nil.
func (s *swings) extremes() []Extreme { return append([]Extreme(nil), s.seen...) }
