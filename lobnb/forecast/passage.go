// Package forecast asks whether a price model predicts how long the real price
// takes to reach a level. It measures those waits on the path of the mid, and
// scores each model's forecasts of them. Time is in sampling steps.
package forecast

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Passage is the wait from one sample for the mid to reach a level.
type Passage struct {
	// Time is τ if the level was Reached, and otherwise how long the path was
	// watched before a gap, the close or the limit cut it off.
	Time    float64
	Reached bool
}

// Passages returns the wait from each sample for the log of the mid to move by
// b or more, up if b is positive and down if not. It sees every move between
// samples, and watches for at most limit steps.
func Passages(samples []book.Sample, b, limit float64) []Passage {
	passages := make([]Passage, len(samples))
	for i := range samples {
		passages[i] = passage(samples[i:], b, limit)
	}
	return passages
}

func passage(path []book.Sample, b, limit float64) Passage {
	level, sign := path[0].Mid()*math.Exp(b), math.Copysign(1, b)
	// A level on the tick grid must count as reached, whatever exp rounds it to.
	level -= sign * 1e-12 * level
	for k := 1; k < len(path) && float64(k-1) < limit; k++ {
		from, to := &path[k-1], &path[k]
		if to.Session != from.Session {
			return Passage{Time: float64(k - 1)}
		}
		at := math.Inf(1)
		if sign*(to.Mid()-level) >= 0 {
			at = float64(k)
		}
		for _, e := range to.Extremes {
			if sign*(e.Mid-level) >= 0 {
				at = float64(k-1) + float64(e.Time.Sub(from.Time))/float64(to.Time.Sub(from.Time))
				break
			}
		}
		if at <= limit {
			return Passage{at, true}
		}
	}
	return Passage{Time: min(limit, float64(len(path)-1))}
}
