package stats_test

import (
	"fmt"
	"math"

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
