package stats

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Overlapping is a linear regression whose errors allow neighbouring rows to be alike. The constant comes first.
type Overlapping struct {
	Estimates, StdErrors []float64
	R2                   float64
	Lags                 int
	rows                 int
}

// P returns the two-sided p-value of a t statistic. Where the lags are a share b of the rows, the estimated
// variance is both noisy and too low (Kiefer and Vogelsang 2005), so t follows a wider law than the normal.
func (o Overlapping) P(t float64) float64 {
	if math.IsNaN(t) {
		return t
	}
	b := float64(o.Lags+1) / float64(o.rows)
	law := distuv.StudentsT{Sigma: 1 / math.Sqrt(1-b+b*b/3), Nu: min(float64(o.rows-len(o.Estimates)), 1.5/b)}
	return 2 * law.CDF(-math.Abs(t))
}

// FitOverlapping regresses y on a constant and some terms, whose values are finite and in order of time.
func FitOverlapping(y []float64, terms [][]float64) (fit Overlapping, _ error) {
	n, k := len(y), len(terms)+1
	if n <= k {
		return fit, fmt.Errorf("only %d rows have all the values, and it takes at least %d", n, k+1)
	}
	// In standard units the normal equations are ill conditioned only if the terms are really alike.
	x, toOwnUnits := mat.NewDense(k, n, nil), mat.NewDense(k, k, nil)
	floats.AddConst(1, x.RawRowView(0))
	toOwnUnits.Set(0, 0, 1)
	for j, term := range terms {
		if slices.Min(term) == slices.Max(term) {
			return fit, fmt.Errorf("term %d is the same in every row", j+1)
		}
		mean, sd := stat.MeanStdDev(term, nil)
		x.SetRow(j+1, term)
		floats.AddConst(-mean, x.RawRowView(j+1))
		floats.Scale(1/sd, x.RawRowView(j+1))
		toOwnUnits.Set(0, j+1, -mean/sd)
		toOwnUnits.Set(j+1, j+1, 1/sd)
	}
	var products mat.SymDense
	var normal mat.Cholesky
	var inverse mat.SymDense
	products.SymOuterK(1, x)
	if !normal.Factorize(&products) || normal.Cond() > 1e13 || normal.InverseTo(&inverse) != nil {
		return fit, errors.New("one of the terms follows from the others, so leave it out")
	}
	// Each estimate is the sum of y with one row of these weights.
	var standard, weights mat.Dense
	var coefficients, explained, estimates mat.VecDense
	standard.Mul(&inverse, x)
	weights.Mul(toOwnUnits, &standard)
	level := stat.Mean(y, nil)
	residuals := slices.Clone(y)
	floats.AddConst(-level, residuals)
	total := floats.Dot(residuals, residuals)
	coefficients.MulVec(&standard, mat.NewVecDense(n, residuals))
	explained.MulVec(x.T(), &coefficients)
	estimates.MulVec(toOwnUnits, &coefficients)
	floats.Sub(residuals, explained.RawVector().Data)

	fit.Estimates, fit.R2, fit.Lags = estimates.RawVector().Data, 1-floats.Dot(residuals, residuals)/total, lagsFor(residuals)
	fit.Estimates[0] += level
	fit.rows = n
	for j := range k {
		scores := weights.RawRowView(j)
		floats.Mul(scores, residuals)
		fit.StdErrors = append(fit.StdErrors, math.Sqrt(NeweyWest(scores, fit.Lags)*float64(n)/float64(n-k)))
	}
	return fit, nil
}

// lagsFor follows Andrews (1991) for residuals that fade like their first autocorrelation. It gives no fewer
// lags than UsualLags, and no more than a third of the rows.
func lagsFor(residuals []float64) int {
	n := len(residuals)
	rho := floats.Dot(residuals[1:], residuals[:n-1]) / max(floats.Dot(residuals, residuals), math.SmallestNonzeroFloat64)
	slowness := 2 * rho / (1 - rho*rho)
	return int(min(max(1.1447*math.Cbrt(slowness*slowness*float64(n)), float64(UsualLags(n))), float64(n/3)))
}

// UsualLags is Newey and West's (1994) rule of thumb for so many rows.
func UsualLags(n int) int { return int(4 * math.Pow(float64(n)/100, 2.0/9)) }

// NeweyWest returns the variance of the sum of some scores by Newey and West (1987), with Bartlett's weights.
// Those weights count the windows of lags + 1 rows that hold both of two scores, so it adds up the windows' squares.
func NeweyWest(scores []float64, lags int) float64 {
	var window, squares float64
	for last := range len(scores) + lags {
		if last < len(scores) {
			window += scores[last]
		}
		if last > lags {
			window -= scores[last-lags-1]
		}
		squares += window * window
	}
	return squares / float64(lags+1)
}
