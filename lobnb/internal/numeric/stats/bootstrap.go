package stats

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Interval is an estimate with the ends of its 95% interval.
type Interval struct{ Value, Low, High float64 }

// AsChance keeps the ends from 0 to 1.
func (i Interval) AsChance() Interval { return Interval{i.Value, max(i.Low, 0), min(i.High, 1)} }

// Bootstrap resamples a series in circular blocks (Politis and Romano 1992). Its seed is
// fixed, so the same data gives the same interval.
type Bootstrap struct {
	Samples int
	// Memory is how far apart two samples can be and still depend on each other, as orders
	// do that the same trades fill. The blocks are longer than that.
	Memory float64
}

// Intervals estimates some statistics, which are given how often each sample was drawn.
// With fewer than three blocks the ends are NaN.
func (b Bootstrap) Intervals(statistics func(weights []float64) []float64) []Interval {
	const replicates = 200
	n := b.Samples
	block := int(math.Ceil(max(2*b.Memory, 1.5*math.Sqrt(float64(n)), 1)))
	blocks := float64(n) / float64(block)
	weights := slices.Repeat([]float64{1}, n)
	values := statistics(weights)

	drawn := make([][]float64, len(values))
	rng := rand.New(rand.NewPCG(1, 1))
	for k := 0; k < replicates && blocks >= 3; k++ {
		clear(weights)
		for left := n; left > 0; left -= block {
			// The last block is cut short, and any block may wrap round to the start.
			start := rng.IntN(n)
			end := start + min(block, left)
			floats.AddConst(1, weights[start:min(end, n)])
			floats.AddConst(1, weights[:max(end-n, 0)])
		}
		for j, value := range statistics(weights) {
			if !math.IsNaN(value) {
				drawn[j] = append(drawn[j], value)
			}
		}
	}

	intervals := make([]Interval, len(values))
	for j, value := range values {
		half := math.NaN()
		if len(drawn[j]) > 1 {
			// One day holds few blocks, so the interval is Student's.
			student := distuv.StudentsT{Sigma: 1, Nu: blocks - 1}
			half = student.Quantile(0.975) * stat.StdDev(drawn[j], nil) * math.Sqrt(blocks/(blocks-1))
		}
		intervals[j] = Interval{value, value - half, value + half}
	}
	return intervals
}

// Outcome is a value that followed from one sample, with the forecast of it if one was made.
type Outcome struct {
	Sample          int
	Value, Forecast float64
}

// Mean estimates the mean Value. The outcomes of one sample are drawn together.
func (b Bootstrap) Mean(outcomes []Outcome) Interval {
	sums, counts := make([]float64, b.Samples), make([]float64, b.Samples)
	for _, o := range outcomes {
		sums[o.Sample] += o.Value
		counts[o.Sample]++
	}
	return b.Intervals(func(weights []float64) []float64 {
		return []float64{floats.Dot(weights, sums) / floats.Dot(weights, counts)}
	})[0]
}

// MeanForecast returns the mean Forecast, or NaN if there is none.
func MeanForecast(outcomes []Outcome) (sum float64) {
	for _, o := range outcomes {
		sum += o.Forecast
	}
	return sum / float64(len(outcomes))
}

// SquaredErrors returns outcomes whose values are the squared errors of the forecasts.
func SquaredErrors(outcomes []Outcome) []Outcome {
	return generic.Map(outcomes, func(o Outcome) Outcome {
		return Outcome{Sample: o.Sample, Value: (o.Forecast - o.Value) * (o.Forecast - o.Value)}
	})
}

// ByTenths groups forecasts of chances by the tenth of the range from 0 to 1 into which
// they fall. It leaves out the empty groups.
func ByTenths(outcomes []Outcome) [][]Outcome {
	return generic.Group(outcomes, func(o Outcome) int { return min(int(10*o.Forecast), 9) })
}
