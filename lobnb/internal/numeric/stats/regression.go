package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// LeastSquares gathers the normal equations of a weighted linear regression.
type LeastSquares struct {
	products []float64 // Σ w·x·xᵀ, in its upper triangle
	moments  []float64 // Σ w·x·y
}

// Add takes the terms x of one row, with its outcome y.
func (l *LeastSquares) Add(x []float64, y, weight float64) { l.add(x, weight*y, weight) }

func (l *LeastSquares) add(x []float64, weightedY, weight float64) {
	n := len(x)
	if l.moments == nil {
		l.products, l.moments = make([]float64, n*n), make([]float64, n)
	}
	for i, xi := range x {
		l.moments[i] += xi * weightedY
		row := l.products[i*n:][:n]
		for j := i; j < n; j++ {
			row[j] += weight * xi * x[j]
		}
	}
}

// Fade multiplies the weight of every row so far.
func (l *LeastSquares) Fade(factor float64) {
	floats.Scale(factor, l.products)
	floats.Scale(factor, l.moments)
}

// Solve returns the coefficients, with a penalty of ridge times the sum of their squares.
// None of the last so many is above 0: the largest that would be is held at 0, and the
// others are solved again.
func (l *LeastSquares) Solve(ridge float64, nonPositive int) []float64 {
	n := len(l.moments)
	a, b := mat.NewSymDense(n, slices.Clone(l.products)), slices.Clone(l.moments)
	for i := range n {
		a.SetSym(i, i, a.At(i, i)+ridge)
	}
	for {
		coefficients := make([]float64, n)
		var factor mat.Cholesky
		if factor.Factorize(a) {
			// The only error is a warning of a poor condition, which the ridge keeps within bounds.
			_ = factor.SolveVecTo(mat.NewVecDense(n, coefficients), mat.NewVecDense(n, b))
		}
		limited := coefficients[n-nonPositive:]
		if nonPositive == 0 || !(floats.Max(limited) > 0) {
			return coefficients
		}
		worst := n - nonPositive + floats.MaxIdx(limited)
		for j := range n {
			a.SetSym(worst, j, 0)
		}
		a.SetSym(worst, worst, ridge)
		b[worst] = 0
	}
}

// Regression is a generalised linear model. A penalty of half the squares of the
// coefficients, which weighs about as much as one row, keeps them finite when terms are
// alike or every outcome is the same.
type Regression struct {
	Rows [][]float64 // the terms of each
	// Loss returns a row's convex loss at its linear forecast, with the first two derivatives.
	Loss func(row int, forecast float64) (loss, slope, curvature float64)
	// NonPositive is how many of the last coefficients must not be above 0.
	NonPositive int
	// Tolerance ends the search early, at a step that changes the loss by less.
	Tolerance float64
}

// Fit returns the coefficients of least loss. It takes Newton's steps from start, which
// may be nil, and halves any that would make the fit worse.
func (r Regression) Fit(start []float64) []float64 {
	const ridge, mostSteps, negligible = 1, 200, 1e-8
	n := len(r.Rows[0])
	trial := make([]float64, n)
	copy(trial, start)
	best, bestLoss := trial, math.Inf(1)
	for range mostSteps {
		var newton LeastSquares
		total := ridge * floats.Dot(trial, trial) / 2
		for i, x := range r.Rows {
			forecast := floats.Dot(trial, x)
			loss, slope, curvature := r.Loss(i, forecast)
			total += loss
			newton.add(x, curvature*forecast-slope, curvature)
		}
		if math.Abs(total-bestLoss) < r.Tolerance {
			return trial
		}
		if !(total <= bestLoss) {
			floats.Add(trial, best)
			floats.Scale(0.5, trial)
			continue
		}
		best, bestLoss, trial = trial, total, newton.Solve(ridge, r.NonPositive)
		step := mat.NewVecDense(n, floats.SubTo(make([]float64, n), trial, best))
		gain := mat.Inner(step, mat.NewSymDense(n, newton.products), step) + ridge*mat.Dot(step, step)
		if !(gain > negligible) {
			break
		}
	}
	return best
}

// Logistic returns the chance that has the given log odds.
func Logistic(logOdds float64) float64 { return 1 / (1 + math.Exp(-logOdds)) }

// LogisticLoss is the Loss of a logistic regression, for an outcome of 0 or 1.
func LogisticLoss(logOdds, outcome, weight float64) (loss, slope, curvature float64) {
	p := min(max(Logistic(logOdds), 1e-12), 1-1e-12)
	return -weight * math.Log(1-math.Abs(p-outcome)), weight * (p - outcome), weight * p * (1 - p)
}
