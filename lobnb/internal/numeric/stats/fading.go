package stats

import "math"

// Fading is a mean in which older values count for less. The zero value has had none.
type Fading struct{ Sum, Weight float64 }

// Add takes a value, and returns the mean over about so many of the last.
func (f *Fading) Add(value, last float64) float64 {
	keep := 1 - 1/last
	f.Sum, f.Weight = keep*f.Sum+value, keep*f.Weight+1
	return f.Mean()
}

// Mean returns the mean so far, which is 0 at first.
func (f Fading) Mean() float64 { return f.Sum / max(f.Weight, 1) }

// Reach returns over how many values a Fading must reach for each to count half after some others.
func Reach(halfLife float64) float64 { return 1 / (1 - math.Exp2(-1/halfLife)) }
