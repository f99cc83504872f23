package impatience

import (
	"errors"
	"math"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// Dependence says how much of a change in r₀ is left in a side's fitted r, as the
// median of |Δ ln r|/|Δ ln r₀|. At 0 the fit has forgotten its start, and at 1 its r
// is in proportion to r₀. It is NaN if the side has no fitted samples.
type Dependence struct {
	Whole float64 // over all the fitted samples
	Late  float64 // over the last quarter of them
}

// Matters reports whether, on most of the samples, a tenfold r₀ moves r by more than a tenth.
func (d Dependence) Matters() bool { return d.Whole > math.Log10(1.1) }

// StartDependence measures how each side's r depends on r₀, at the cost of one
// more fit. The estimates must be those of fit(s). The other fit starts from
// ten times r₀, or from a tenth of it if that would pass MaxRate.
func StartDependence(estimates []Estimate, s Settings, fit func(Settings) ([]Estimate, error)) ([2]Dependence, error) {
	var dependence [2]Dependence
	if fit == nil {
		return dependence, errors.New("the fit is nil; give a function from settings to estimates")
	}
	if 10*s.R0 <= MaxRate {
		s.R0 *= 10
	} else {
		s.R0 /= 10
	}
	others, err := fit(s)
	if err != nil {
		return dependence, err
	}
	if len(others) != len(estimates) {
		return dependence, errors.New("the estimates are not those of this fit: their numbers differ")
	}
	for _, side := range sides {
		var changes []float64
		for i, e := range estimates {
			if e.Fitted(side) {
				changes = append(changes, math.Abs(math.Log10(others[i].R[side]/e.R[side])))
			}
		}
		dependence[side] = Dependence{stats.Median(changes), stats.Median(changes[len(changes)*3/4:])}
	}
	return dependence, nil
}
