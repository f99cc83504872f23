package stats_test

import (
	"math"
	"slices"
	"testing"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

func TestSignScoreByCounting(t *testing.T) {
	for _, c := range []struct {
		terms []float64
		p     float64
	}{
		{nil, 1}, {[]float64{5}, 1}, {[]float64{1, 0, 2, 4}, 2.0 / 8}, {[]float64{1, -2, -4}, 4.0 / 8},
		// Many like terms: the sum is 200, and its standard deviation 100.
		{append(slices.Repeat([]float64{1}, 5100), slices.Repeat([]float64{-1}, 4900)...), 0.0455003},
	} {
		if got := math.Erfc(stats.SignScore(c.terms) / math.Sqrt2); !(math.Abs(got-c.p) < 1e-6) {
			t.Errorf("%d terms: the chance is %v, want %v", len(c.terms), got, c.p)
		}
	}
}
