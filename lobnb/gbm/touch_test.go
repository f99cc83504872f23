package gbm_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/go-lob/lobnb/lobnb/gbm"
)

func TestTouchIsTheIntegralOfThePassageDensity(t *testing.T) {
	for _, c := range []struct{ drift, sigma, b, t float64 }{
		{0.1, 0.2, 0.3, 1}, {0.1, 0.2, -0.3, 2}, {0, 3e-4, 5e-4, 10}, {-1e-4, 3e-4, -2e-3, 30},
		{1, 0.02, 1, 1.01}, // exp(2θz) overflows
	} {
		want := quad.Fixed(func(t float64) float64 {
			miss := (c.b - c.drift*t) / c.sigma
			return math.Exp(-miss*miss/(2*t)) * math.Abs(c.b) / (c.sigma * math.Sqrt(2*math.Pi*t*t*t))
		}, 0, c.t, 1000, nil, 0)
		if got := (gbm.Model{Drift: c.drift, Sigma: c.sigma}).Touch(c.b, c.t); !(math.Abs(got/want-1) < 1e-10) {
			t.Errorf("%+v: got %v, want %v", c, got, want)
		}
	}
}

func TestTouchAtTheEdges(t *testing.T) {
	m, inf := gbm.Model{Drift: -0.5, Sigma: 1}, math.Inf(1)
	for _, c := range [][3]float64{{0, 0, 1}, {1, 0, 0}, {inf, 1, 0}, {-1, inf, 1}, {1, inf, math.Exp(-1)}} {
		if got := m.Touch(c[0], c[1]); got != c[2] {
			t.Errorf("b = %v, t = %v: got %v, want %v", c[0], c[1], got, c[2])
		}
	}
	if !math.IsNaN(m.Touch(1, -1)) || !math.IsNaN(gbm.Model{}.Touch(1, 1)) {
		t.Error("bad input did not give NaN")
	}
}

func ExampleModel_Touch() {
	// Without drift, twice the chance of ending beyond the level.
	m := gbm.Model{Sigma: 0.001}
	fmt.Printf("%.4f\n", m.Touch(0.002, 4))
	// Output: 0.3173
}
