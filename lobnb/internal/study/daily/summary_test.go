package daily

import (
	"slices"
	"testing"
)

func TestAFewDaysCarryAMeanThatHalvesWithoutThem(t *testing.T) {
	for _, c := range []struct {
		ordinary int // days with the value 1
		wild     []float64
		want     int
	}{
		{0, nil, 0},
		{1, []float64{100}, 0},
		{2, []float64{3.9}, 0},
		{2, []float64{4.1}, 1},
		{98, []float64{900, 194}, 1},
		{98, []float64{60, 60}, 2},
		{95, slices.Repeat([]float64{25}, 5), 5},
		{80, slices.Repeat([]float64{100}, 20), 0},
	} {
		if got := carriers(append(c.wild, slices.Repeat([]float64{1}, c.ordinary)...)); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
