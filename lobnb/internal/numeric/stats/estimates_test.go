package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The 6-MP arm of Freireich et al. (1963), whose curve is in every textbook.
func TestKaplanMeierGivesTheTextbookCurve(t *testing.T) {
	var waits []Wait
	for i, weeks := range []float64{-6, 6, 6, 6, 7, -9, -10, 10, -11, 13, 16, -17, -19, -20, 22, 23, -25, -32, -32, -34, -35} {
		waits = append(waits, Wait{Sample: i, Length: math.Abs(weeks), Happened: weeks > 0, Payoff: 2})
	}
	got := KaplanMeier(waits, 6, 10, 23, 36)(slices.Repeat([]float64{1}, len(waits)))
	for i, left := range []float64{0.8571, 0.7529, 0.4482, 0.4482} {
		if s := got[i]; math.Abs(1-s.Chance-left) > 1e-4 || math.Abs(s.Payoff-2*s.Chance) > 1e-12 || s.Unseen != (i == 3) {
			t.Errorf("estimate %d is %+v, want a chance of %v", i, s, 1-left)
		}
	}
}

func TestRegressionFindsTheCoefficientsOfASimulation(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var outcomes []float64
	r := Regression{Loss: func(row int, logOdds float64) (float64, float64, float64) {
		return LogisticLoss(logOdds, outcomes[row], 1)
	}}
	for range 20_000 {
		a, b := rng.NormFloat64(), rng.NormFloat64()
		r.Rows = append(r.Rows, []float64{1, a, b})
		outcomes = append(outcomes, Indicator(rng.Float64() < Logistic(0.5-a+0.3*b)))
	}
	near := func(a, b float64) bool { return math.Abs(a-b) < 0.06 }
	if got := r.Fit([]float64{9, 9, -9}); !slices.EqualFunc(got, []float64{0.5, -1, 0.3}, near) {
		t.Errorf("from a poor start the coefficients are %v", got)
	}
	r.NonPositive = 2
	if got := r.Fit(nil); got[2] != 0 || !near(got[1], -1) {
		t.Errorf("with the last two at most 0 the coefficients are %v", got)
	}
}

func TestBootstrapCoversTheMeanOfADependentSeries(t *testing.T) {
	const days, samples = 200, 1000
	rng, covered := rand.New(rand.NewPCG(1, 2)), 0.0
	for range days {
		outcomes, x := make([]Outcome, samples), 0.0
		for i := range outcomes {
			x = 0.8*x + rng.NormFloat64()
			outcomes[i] = Outcome{Sample: i, Value: x}
		}
		mean := Bootstrap{Samples: samples, Memory: 20}.Mean(outcomes)
		covered += Indicator(mean.Low < 0 && mean.High > 0) / days
	}
	if covered < 0.9 || covered > 0.99 {
		t.Errorf("95%% intervals cover the truth on %.3f of the days", covered)
	}
}
