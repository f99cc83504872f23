// Package solve has the bounded minimisers that gonum lacks: its optimize package
// takes no bounds and has no least squares. The small linear systems are solved
// here too, since mat.Cholesky made Algorithm 2 a tenth to a quarter slower.
package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Point is an argument with its function value.
type Point struct {
	X, F float64
}

// Minimize returns a local minimum of f in [lo, hi], to within tolerance in x.
// It starts from a point of that interval and never returns a worse one. The
// method is Brent's: parabolas where they behave, golden sections where not.
func Minimize(f func(float64) float64, lo, hi float64, start Point, tolerance float64) Point {
	const golden = 0.3819660112501051
	best, second, third := start, start, start
	var step, earlier float64
	for range 200 {
		middle := (lo + hi) / 2
		if math.Abs(best.X-middle) <= 2*tolerance-(hi-lo)/2 {
			break
		}
		// The way to the vertex of the parabola through the three points is NaN or infinite if they are on a line.
		p, q := (best.X-second.X)*(best.F-third.F), (best.X-third.X)*(best.F-second.F)
		vertex := ((best.X-second.X)*p - (best.X-third.X)*q) / (2 * (q - p))
		if math.Abs(vertex) < math.Abs(earlier)/2 && best.X+vertex > lo && best.X+vertex < hi {
			earlier, step = step, vertex
			if x := best.X + step; x-lo < 2*tolerance || hi-x < 2*tolerance {
				step = math.Copysign(tolerance, middle-best.X)
			}
		} else {
			earlier = hi - best.X
			if best.X >= middle {
				earlier = lo - best.X
			}
			step = golden * earlier
		}
		trial := Point{X: best.X + math.Copysign(max(math.Abs(step), tolerance), step)}
		trial.F = f(trial.X)

		worse := trial
		switch {
		case trial.F < best.F:
			worse = best
			best, second, third = trial, best, second
		case trial.F <= second.F || second.X == best.X:
			second, third = trial, second
		case trial.F <= third.F || third.X == best.X || third.X == second.X:
			third = trial
		}
		if worse.X < best.X {
			lo = worse.X
		} else {
			hi = worse.X
		}
	}
	return best
}

// Clamp returns the point of [lo, hi] nearest to x.
func Clamp(x, lo, hi float64) float64 { return min(max(x, lo), hi) }

// LeastSquares minimises a sum of squared residuals over a box, by
// Levenberg–Marquardt. It suits a few variables of like scale, such as
// logarithms, and allocates only in NewLeastSquares.
type LeastSquares struct {
	// The search ends after MaxSteps, or at a step that is expected to lower
	// the sum by less than Absolute + Relative·sum.
	MaxSteps           int
	Absolute, Relative float64

	residuals         func(x, out []float64)
	isLikelihood      bool        // the residuals are log likelihoods: see NewLikelihood
	now, trial, moved []float64   // the residuals at three points
	jacobian          [][]float64 // by column

	// The quadratic model of the sum, and the work space of nextPoint.
	gradient, next, step, move []float64
	hessian, system            [][]float64
	free                       []int
}

// NewLeastSquares returns a solver with tight tolerances, for n variables and
// the m residuals that f writes to out.
func NewLeastSquares(n, m int, f func(x, out []float64)) *LeastSquares {
	return &LeastSquares{
		residuals: f, MaxSteps: 200, Absolute: 1e-20, Relative: 1e-12,
		now: make([]float64, m), trial: make([]float64, m), moved: make([]float64, m),
		jacobian: matrix(n, m),
		gradient: make([]float64, n), next: make([]float64, n), step: make([]float64, n), move: make([]float64, n),
		hessian: matrix(n, n), system: matrix(n, n), free: make([]int, 0, n),
	}
}

// NewLikelihood returns a solver whose sum is −2 ln L, where f writes the m terms
// of ln L to out. With the products of their slopes for the curvature, as in Berndt,
// Hall, Hall and Hausman (1974), its steps are those of least squares.
func NewLikelihood(n, m int, f func(x, out []float64)) *LeastSquares {
	s := NewLeastSquares(n, m, f)
	s.isLikelihood, s.Absolute, s.Relative = true, 1e-3, 0
	return s
}

func (s *LeastSquares) total(residuals []float64) float64 {
	if s.isLikelihood {
		return -2 * floats.Sum(residuals)
	}
	return Dot(residuals, residuals)
}

// Sum returns the sum of squares at x.
func (s *LeastSquares) Sum(x []float64) float64 {
	s.residuals(x, s.now)
	return s.total(s.now)
}

// Minimize moves x, which must lie in [lo, hi], to a local minimum in that box,
// and returns the sum of squares there. A bound may equal its opposite.
func (s *LeastSquares) Minimize(x, lo, hi []float64) float64 {
	sum := s.Sum(x)
	damping := 1e-5
	for range s.MaxSteps {
		s.linearize(x, lo, hi)
		for growth := 4.0; ; growth *= 2 {
			next, expected := s.nextPoint(x, lo, hi, damping)
			if !(expected > s.Absolute+s.Relative*sum) {
				return sum
			}
			s.residuals(next, s.trial)
			if gain := sum - s.total(s.trial); gain > 0 {
				miss := 2*gain/expected - 1
				damping = max(damping*max(0.1, 1-miss*miss*miss), 1e-14)
				copy(x, next)
				s.now, s.trial = s.trial, s.now
				sum = s.total(s.now)
				break
			}
			damping *= growth
		}
	}
	return sum
}

// linearize sets up the normal equations from one-sided differences that stay
// in the box.
func (s *LeastSquares) linearize(x, lo, hi []float64) {
	width := 1e-7
	if s.isLikelihood {
		width = 1e-5 // the logarithm of a tiny chance has few good digits
	}
	for j, column := range s.jacobian {
		at := x[j]
		x[j] = min(at+width, hi[j])
		if x[j]-at < width/2 && at-lo[j] > hi[j]-at {
			x[j] = max(at-width, lo[j])
		}
		h := x[j] - at
		clear(column)
		if h != 0 {
			s.residuals(x, s.moved)
			for i := range column {
				column[i] = (s.moved[i] - s.now[i]) / h
			}
		}
		x[j] = at
		s.gradient[j] = Dot(column, s.now)
		if s.isLikelihood {
			s.gradient[j] = -floats.Sum(column)
		}
		for k := range j + 1 {
			s.hessian[j][k] = Dot(column, s.jacobian[k])
			s.hessian[k][j] = s.hessian[j][k]
		}
	}
}

// nextPoint lowers the damped quadratic 2g·d + d·(H + damping·I)d within the box,
// and also returns the fall in the sum that the undamped one expects. Clipping
// the free step would spoil it when the variables are correlated, so it walks to
// the first bound in the way, holds that variable, and solves again.
func (s *LeastSquares) nextPoint(x, lo, hi []float64, damping float64) (next []float64, expected float64) {
	copy(s.next, x)
	clear(s.step)
	s.free = s.free[:0]
	for j, g := range s.gradient {
		if g < 0 && x[j] < hi[j] || g > 0 && x[j] > lo[j] || x[j] > lo[j] && x[j] < hi[j] {
			s.free = append(s.free, j)
		}
	}
	for len(s.free) > 0 {
		s.solveFree(damping)
		share, blocked, bound := 1.0, -1, 0.0
		for i, j := range s.free {
			edge := Clamp(s.next[j]+s.move[i], lo[j], hi[j])
			if room := (edge - s.next[j]) / s.move[i]; edge != s.next[j]+s.move[i] && room < share {
				share, blocked, bound = room, i, edge
			}
		}
		for i, j := range s.free {
			s.next[j] = Clamp(s.next[j]+share*s.move[i], lo[j], hi[j])
			if i == blocked {
				s.next[j] = bound
			}
			s.step[j] = s.next[j] - x[j]
		}
		if blocked < 0 {
			break
		}
		s.free = slices.Delete(s.free, blocked, blocked+1)
	}
	for j, d := range s.step {
		expected -= d * (2*s.gradient[j] + Dot(s.hessian[j], s.step))
	}
	return s.next, expected
}

// solveFree finds the Newton move of the free variables by Gaussian
// elimination, which needs no pivoting on a positive definite matrix.
func (s *LeastSquares) solveFree(damping float64) {
	n, a := len(s.free), s.system
	for i, j := range s.free {
		for l, k := range s.free {
			a[i][l] = s.hessian[j][k]
		}
		a[i][i] += damping + 1e-14*a[i][i]
		s.move[i] = -s.gradient[j] - Dot(s.hessian[j], s.step) - damping*s.step[j]
	}
	for i := range n {
		for k := i + 1; k < n; k++ {
			factor := a[k][i] / a[i][i]
			for l := i; l < n; l++ {
				a[k][l] -= factor * a[i][l]
			}
			s.move[k] -= factor * s.move[i]
		}
	}
	for i := n - 1; i >= 0; i-- {
		s.move[i] = (s.move[i] - Dot(a[i][i+1:n], s.move[i+1:n])) / a[i][i]
	}
}

// StdErrs returns the standard errors of x if each of the residuals had an
// error of 1: the roots of the diagonal of (JᵀJ)⁻¹, for their Jacobian J at x.
// A variable that the residuals leave open gets a huge or infinite one.
func StdErrs(f func(x, out []float64), residuals int, x []float64) []float64 {
	// Rows of zeros give the decomposition a value for every variable.
	jacobian := mat.NewDense(max(residuals, len(x)), len(x), nil)
	padded := func(out, x []float64) { clear(out); f(x, out[:residuals]) }
	fd.Jacobian(jacobian, padded, x, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-4})
	errs := make([]float64, len(x))
	var svd mat.SVD
	if math.IsNaN(mat.Sum(jacobian)) || !svd.Factorize(jacobian, mat.SVDThinV) {
		return slices.Repeat([]float64{math.Inf(1)}, len(x))
	}
	var v mat.Dense
	svd.VTo(&v)
	for k, value := range svd.Values(nil) {
		for j := range errs {
			if weight := v.At(j, k); weight != 0 {
				errs[j] = math.Hypot(errs[j], weight/value)
			}
		}
	}
	return errs
}

// Dot is floats.Dot summed in order, so that results do not depend on its assembly.
func Dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func matrix(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = make([]float64, columns)
	}
	return m
}
