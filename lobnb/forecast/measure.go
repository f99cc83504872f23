// Package forecast asks whether a price model predicts how long the real price
// takes to reach a level. It measures those waits on the path of the mid, and
// scores each model's forecasts of them. Time is in sampling steps.
//
// It also asks whether the book foretells a period's variance and its large moves
// any better than past returns do: see Rows and Train.
package forecast

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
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

// Question is what is asked of a price path and of the models.
type Question struct {
	Distances []float64 // the levels b, in log price from the mid; negative below it
	Horizon   float64   // the t of P(τ ≤ t)
	Rate      float64   // the r of E[exp(−rτ)]
}

// origins returns the samples whose session lasts for the whole lookahead. It is
// an error if there are none, or if the question cannot be asked.
func (q Question) origins(samples []book.Sample) (origins []int, err error) {
	useless := func(b float64) bool { return !(math.Abs(b) > 0) || math.IsInf(b, 0) }
	switch {
	case len(q.Distances) == 0 || slices.ContainsFunc(q.Distances, useless):
		return nil, fmt.Errorf("the distances are %v; there must be some, and each a number other than 0", q.Distances)
	case !(q.Horizon > 0 && q.Rate > 0) || math.IsInf(q.Horizon+q.Rate, 1):
		return nil, fmt.Errorf("the horizon is %v and r is %v; both must be positive numbers", q.Horizon, q.Rate)
	}
	ahead := int(min(math.Ceil(q.lookahead()), float64(len(samples))))
	for i := range len(samples) - ahead {
		if samples[i].Session == samples[i+ahead].Session {
			origins = append(origins, i)
		}
	}
	if origins == nil {
		return nil, fmt.Errorf("too few samples have %.0f steps ahead of them without a gap: "+
			"use a shorter horizon, a higher r or a longer file", math.Ceil(q.lookahead()))
	}
	return origins, nil
}

// lookahead is how long a path matters: past the horizon, and until exp(−rτ) is
// below 0.001.
func (q Question) lookahead() float64 { return max(q.Horizon, math.Log(1000)/q.Rate) }

// Interval is an estimate with its 95% block-bootstrap interval. The ends are
// NaN if the data holds fewer than three blocks.
type Interval struct {
	Value, Low, High float64
}

// Measurement is what a price path says of one distance.
type Measurement struct {
	B        float64
	Touch    Interval // P(τ ≤ t)
	Discount Interval // E[exp(−rτ)]
	Paths    int      // one starts at each sample
	CutOff   int      // those that a gap or the close ended before the level or the lookahead
}

// Measure estimates both quantities at each distance from all the samples. A
// path that is cut off counts for as long as it was watched, by the estimator
// of Kaplan and Meier (1958): dropping it would favour the quick touches, and
// calling it a miss the slow ones.
func Measure(samples []book.Sample, q Question) ([]Measurement, error) {
	if _, err := q.origins(samples); err != nil {
		return nil, err
	}
	bootstrap := stats.Bootstrap{Samples: len(samples), Memory: q.lookahead()}
	return generic.Map(q.Distances, func(b float64) Measurement {
		m := Measurement{B: b, Paths: len(samples)}
		waits := make([]stats.Wait, len(samples))
		for i, p := range Passages(samples, b, q.lookahead()) {
			waits[i] = stats.Wait{Sample: i, Length: p.Time, Happened: p.Reached, Payoff: q.outcome(p).discount}
			if !p.Reached && p.Time < q.lookahead() {
				m.CutOff++
			}
		}
		estimate := stats.KaplanMeier(waits, q.Horizon, math.Inf(1))
		both := bootstrap.Intervals(func(weights []float64) []float64 {
			at := estimate(weights)
			return []float64{at[0].Chance, at[1].Payoff}
		})
		m.Touch, m.Discount = Interval(both[0].AsChance()), Interval(both[1].AsChance())
		return m
	}), nil
}
