package solve

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
)

// StdErrs returns the standard errors of x if each of the residuals had an
// error of 1: the roots of the diagonal of (JᵀJ)⁻¹, for their Jacobian J at x.
// A variable that the residuals leave open gets a huge or infinite one.
func StdErrs(f func(x, out []float64), residuals int, x []float64) []float64 {
	// Rows of zeros give the decomposition a value for every variable.
	jacobian := mat.NewDense(max(residuals, len(x)), len(x), nil)
	fd.Jacobian(jacobian, func(out, x []float64) { clear(out); f(x, out[:residuals]) }, x, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-4})
	errs := make([]float64, len(x))
	var svd mat.SVD
	if math.IsNaN(mat.Sum(jacobian)) || !svd.Factorize(jacobian, mat.SVDThinV) {
		for j := range errs {
			errs[j] = math.Inf(1)
		}
		return errs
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
