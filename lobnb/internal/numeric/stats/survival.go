package stats

import (
	"cmp"
	"slices"
)

// Wait is the time from one sample until an event, or until the watch for it ended.
type Wait struct {
	Sample   int
	Length   float64
	Happened bool
	Payoff   float64 // if it happened
}

// Survival is the estimate of Kaplan and Meier (1958) at one time.
type Survival struct {
	Chance float64 // of the event by then
	Payoff float64 // expected by then
	// Unseen is set if no wait was watched for that long, although not all had ended.
	Unseen bool
}

// KaplanMeier returns the estimates at some rising times, as a function of the samples'
// weights. A wait that is cut off counts for as long as it was watched: dropping it would
// favour the quick events, and calling it a miss the slow ones. It reorders the waits.
func KaplanMeier(waits []Wait, times ...float64) func(weights []float64) []Survival {
	// A watch that ends at the very time of another's event was still at risk of it.
	slices.SortFunc(waits, func(a, b Wait) int {
		return cmp.Or(cmp.Compare(a.Length, b.Length), int(Indicator(b.Happened)-Indicator(a.Happened)))
	})
	return func(weights []float64) []Survival {
		var atRisk, longest, payoff float64
		for _, w := range waits {
			if weights[w.Sample] > 0 {
				atRisk, longest = atRisk+weights[w.Sample], w.Length
			}
		}
		estimates := make([]Survival, len(times))
		waiting, rest := 1.0, waits
		for i, t := range times {
			for ; len(rest) > 0 && rest[0].Length <= t; rest = rest[1:] {
				weight := weights[rest[0].Sample]
				if rest[0].Happened && weight > 0 {
					payoff += waiting * (weight / atRisk) * rest[0].Payoff
					waiting *= 1 - weight/atRisk
				}
				atRisk -= weight
			}
			estimates[i] = Survival{1 - waiting, payoff, t > longest && waiting > 0}
		}
		return estimates
	}
}
