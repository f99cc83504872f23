package solve

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestMinimize(t *testing.T) {
	for _, c := range []struct {
		name                string
		f                   func(float64) float64
		lo, hi, start, want float64
	}{
		{"smooth", math.Cos, 2, 5, 2.1, math.Pi},
		{"kink", func(x float64) float64 { return math.Abs(x - 0.3) }, -1, 1, 0.9, 0.3},
		{"at an end", math.Exp, -1, 1, 0.5, -1},
		{"from an end", func(x float64) float64 { return x - math.Log(x) }, 0.1, 9, 9, 1},
	} {
		if got := Minimize(c.f, c.lo, c.hi, Point{c.start, c.f(c.start)}, 1e-8); math.Abs(got.X-c.want) > 1e-7 || got.F != c.f(got.X) {
			t.Errorf("%s: got %+v, want x = %v", c.name, got, c.want)
		}
	}
}

// Rosenbrock's valley has its floor on y = x², falling towards x = 1.
func TestLeastSquaresOnRosenbrock(t *testing.T) {
	for _, c := range []struct {
		name         string
		lo, hi, want []float64
	}{
		{"free", []float64{-5, -5}, []float64{5, 5}, []float64{1, 1}},
		{"bounded", []float64{-5, -5}, []float64{0.5, 5}, []float64{0.5, 0.25}},
		{"held", []float64{-1.2, -5}, []float64{-1.2, 5}, []float64{-1.2, 1.44}},
	} {
		solver := NewLeastSquares(2, 2, func(x, out []float64) {
			for j := range x {
				if x[j] < c.lo[j] || x[j] > c.hi[j] {
					t.Fatalf("%s: evaluated outside the box, at %v", c.name, x)
				}
			}
			out[0], out[1] = 10*(x[1]-x[0]*x[0]), 1-x[0]
		})
		x := []float64{-1.2, 1}
		sum := solver.Minimize(x, c.lo, c.hi)
		if !floats.EqualApprox(x, c.want, 1e-6) || math.Abs(sum-(1-c.want[0])*(1-c.want[0])) > 1e-9 {
			t.Errorf("%s: got %v with sum %v, want %v", c.name, x, sum, c.want)
		}
	}
}

// For a line through points at t = 1, 2 and 3, (JᵀJ)⁻¹ has the diagonal 14/6 and 3/6.
func TestStdErrsOfALine(t *testing.T) {
	line := func(x, out []float64) {
		for i := range out {
			out[i] = x[0] + x[1]*float64(i+1)
		}
	}
	if got, want := StdErrs(line, 3, []float64{0, 0}), []float64{math.Sqrt(14.0 / 6), math.Sqrt(3.0 / 6)}; !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
}
