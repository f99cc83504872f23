package stats_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

func ExampleMedian() {
	values := []float64{4, math.NaN(), 1, 10, 2}
	fmt.Println(stats.Median(values), stats.Median(values[:4]), stats.Median(values[1:2]), values)
	// Output: 3 4 NaN [4 NaN 1 10 2]
}

func ExampleQuantile() {
	values := []float64{4, math.NaN(), 1, 10, 2}
	for _, p := range []float64{0, 0.5, 0.51, 1, 1.1} {
		fmt.Print(stats.Quantile(p, values), " ")
	}
	fmt.Println(stats.Quantile(0.5, nil))
	// Output: 1 2 4 10 NaN NaN
}

func TestAFadingValueCountsHalfAfterItsHalfLife(t *testing.T) {
	var f stats.Fading
	f.Add(1, stats.Reach(7))
	for range 7 {
		f.Add(0, stats.Reach(7))
	}
	if math.Abs(f.Sum-0.5) > 1e-12 {
		t.Errorf("it counts %v", f.Sum)
	}
}
