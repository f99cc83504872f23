package impatience

import "slices"

// FitControl runs Algorithm 2's objective on Algorithm 1's model, a GBM with
// the rolling mean and standard deviation. It differs from FitDEJD only in
// having no jumps, and from FitGBM only in what it minimises, so it tells which
// of the two makes FitDEJD's r smooth.
func FitControl(observations []Observation, s Settings) ([]Estimate, error) {
	smooth := slices.Clone(observations)
	for i := range smooth {
		o := &smooth[i]
		o.RV, o.BV = o.SD*o.SD, o.SD*o.SD
	}
	estimates, err := FitDEJD(smooth, s)
	for i := range estimates {
		if e := &estimates[i]; e.Status.Has(NoJumps) {
			e.Status &^= NoJumps
			e.Model.P, e.Model.Eta1, e.Model.Eta2 = 0, 0, 0
		}
	}
	return estimates, err
}
