package solve

import "math"

// LeastSquares minimises a sum of squared residuals over a box, by
// Levenberg–Marquardt. It suits a few variables of like scale, such as
// logarithms, and allocates only in NewLeastSquares.
type LeastSquares struct {
	// Residuals fills out with the residuals at x.
	Residuals func(x, out []float64)
	// Column, if set, replaces Residuals where x differs from the current
	// point in variable j alone. out holds the current residuals, and it need
	// only rewrite those that depend on that variable.
	Column func(j int, x, out []float64)
	// The search ends after MaxSteps, or at a step that is expected to lower
	// the sum by less than Absolute + Relative·sum.
	MaxSteps           int
	Absolute, Relative float64

	now, trial, moved []float64   // residuals
	jacobian          [][]float64 // by column
	box               boxStep
}

// NewLeastSquares returns a solver for the given numbers of variables and
// residuals, with tight tolerances.
func NewLeastSquares(variables, residuals int, f func(x, out []float64)) *LeastSquares {
	return &LeastSquares{
		Residuals: f, MaxSteps: 200, Absolute: 1e-20, Relative: 1e-12,
		now: make([]float64, residuals), trial: make([]float64, residuals), moved: make([]float64, residuals),
		jacobian: matrix(variables, residuals), box: newBoxStep(variables),
	}
}

// Minimize moves x, which must lie in [lo, hi], to a local minimum in that box,
// and returns the sum of squares there. A bound may equal its opposite.
func (s *LeastSquares) Minimize(x, lo, hi []float64) float64 {
	s.Residuals(x, s.now)
	sum := dot(s.now, s.now)
	damping := 1e-5
	for range s.MaxSteps {
		s.linearize(x, lo, hi)
		for growth := 4.0; ; growth *= 2 {
			next, expected := s.box.solve(x, lo, hi, damping)
			if !(expected > s.Absolute+s.Relative*sum) {
				return sum
			}
			s.Residuals(next, s.trial)
			if gain := sum - dot(s.trial, s.trial); gain > 0 {
				miss := 2*gain/expected - 1
				damping = max(damping*max(0.1, 1-miss*miss*miss), 1e-14)
				copy(x, next)
				s.now, s.trial = s.trial, s.now
				sum = dot(s.now, s.now)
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
	const width = 1e-7
	for j, column := range s.jacobian {
		at := x[j]
		if x[j] = min(at+width, hi[j]); x[j]-at < width/2 && at-lo[j] > hi[j]-at {
			x[j] = max(at-width, lo[j])
		}
		h := x[j] - at
		clear(column)
		if h != 0 {
			if s.Column != nil {
				copy(s.moved, s.now)
				s.Column(j, x, s.moved)
			} else {
				s.Residuals(x, s.moved)
			}
			for i := range column {
				column[i] = (s.moved[i] - s.now[i]) / h
			}
		}
		x[j] = at
		s.box.gradient[j] = dot(column, s.now)
		for k := range j + 1 {
			s.box.hessian[j][k] = dot(column, s.jacobian[k])
			s.box.hessian[k][j] = s.box.hessian[j][k]
		}
	}
}

func dot(a, b []float64) (sum float64) {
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

// Clamp returns the point of [lo, hi] nearest to x.
func Clamp(x, lo, hi float64) float64 { return math.Min(math.Max(x, lo), hi) }
