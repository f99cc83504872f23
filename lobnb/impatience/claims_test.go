package impatience_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// madeUpFit returns a random walk of the mid, and estimates whose rate is up to the caller.
func madeUpFit(n int, rng *rand.Rand) ([]impatience.Observation, []impatience.Estimate) {
	observations, estimates := make([]impatience.Observation, n), make([]impatience.Estimate, n)
	mid := 100.0
	for i := range observations {
		mid *= math.Exp(1e-3 * rng.NormFloat64())
		observations[i] = impatience.Observation{Time: book.Undated(time.Duration(i) * 30 * time.Second), Mid: mid}
		estimates[i] = impatience.Estimate{R: [2]float64{1, 1}, Settled: [2]bool{true, true}}
	}
	return observations, estimates
}

func TestPowerLawOfAnOrderOfFixedWorthHasExponentTwo(t *testing.T) {
	var observations []impatience.Observation
	for sd := 1e-3; sd < 1e-2; sd *= 1.1 {
		observations = append(observations, observationAt(1, sd))
	}
	estimates := must(impatience.FitGBM(observations, impatience.Settings{Steps: 1, R0: 1}))
	for _, side := range bothSides {
		if line := impatience.PowerLaw(estimates, side); !agrees(line.Slope, -2, 1e-6) || !agrees(line.R2, 1, 1e-9) || line.N != len(observations) {
			t.Errorf("%v: got %+v", side, line)
		}
	}
}

// The line is that of statsmodels' OLS. The p-value is checked by drawing the
// sign of every step afresh, and fitting the line again.
func TestRegressionMatchesStatsmodelsAndRandomSigns(t *testing.T) {
	observations, estimates := madeUpFit(60, rand.New(rand.NewPCG(1, 1)))
	for i := range observations {
		observations[i].Mid = math.Exp(math.Sin(float64(i*i)) + math.Cos(float64(i)/5))
		estimates[i].R[book.Ask] = 2 + math.Sin(float64(i)/4)
	}
	line := impatience.Regress(observations, estimates, book.Ask, impatience.Rate, 4)
	got, want := []float64{line.Slope, line.Intercept, line.R2}, []float64{-0.333420449834, 0.687680240346, 0.0393829556469}
	for i := range got {
		if !agrees(got[i], want[i], 1e-9) || line.N != 55 || line.Lags != 3 {
			t.Fatalf("got %+v with p = %v, want %v", line, line.P(), want)
		}
	}
	const draws = 5000
	rng, flipped, steeper := rand.New(rand.NewPCG(1, 2)), slices.Clone(observations), 0.0
	for range draws {
		rewalk(flipped, observations, func(step float64) float64 { return math.Copysign(step, rng.NormFloat64()) })
		if math.Abs(impatience.Regress(flipped, estimates, book.Ask, impatience.Rate, 4).Slope) >= math.Abs(line.Slope) {
			steeper += 1.0 / draws
		}
	}
	if !(math.Abs(line.P()-steeper) < 0.025) {
		t.Errorf("p is %v, and %v of the slopes with random signs are steeper", line.P(), steeper)
	}
}

func TestRegressionsHoldTheirSizeOnOverlappingReturns(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	const trials = 600
	rejected := 0.0
	for range trials {
		observations, estimates := madeUpFit(1500, rng)
		logR := 0.0
		for i := range estimates {
			logR = 0.95*logR + 0.1*rng.NormFloat64()
			estimates[i].R[book.Ask] = math.Exp(logR)
		}
		if impatience.Regress(observations, estimates, book.Ask, impatience.Rate, 10).P() < 0.05 {
			rejected++
		}
	}
	// Plain least-squares errors would reject about half the time.
	if share := rejected / trials; share < 0.02 || share > 0.08 {
		t.Errorf("a 5%% test rejects a true null in %.1f%% of trials", 100*share)
	}
	t.Logf("rejected %.1f%%", 100*rejected/trials)
}

func TestRegressionsUseSettledSamplesWithinASession(t *testing.T) {
	observations, estimates := madeUpFit(41, rand.New(rand.NewPCG(3, 3)))
	for i := range observations {
		if i > 20 {
			observations[i].Session, observations[i].Mid = 1, 7*observations[i].Mid
		}
		estimates[i].Settled[book.Bid] = i%2 == 0
		estimates[i].R[book.Bid], estimates[i].LogU[book.Bid] = 99, 99
		if i%2 == 0 {
			estimates[i].R[book.Bid], estimates[i].LogU[book.Bid] = math.Pow(observations[i].Mid, -2), 4*math.Log(observations[i].Mid)
		}
	}
	for signal, slope := range map[impatience.Signal]float64{impatience.RateChange: -0.5, impatience.UtilityChange: 0.25} {
		if line := impatience.Regress(observations, estimates, book.Bid, signal, 0); !agrees(line.Slope, slope, 1e-9) || line.N != 19 {
			t.Errorf("%v: got %+v", signal, line)
		}
	}
	for horizon, n := range map[int]int{3: 15, 50: 0, -1: 0, math.MaxInt: 0} {
		if line := impatience.Regress(observations, estimates, book.Bid, impatience.Rate, horizon); line.N != n || math.IsNaN(line.Slope) != (n == 0) {
			t.Errorf("horizon %d: got %+v, want %d points", horizon, line, n)
		}
	}
}

func TestEverySmilePointIsWorthTheChosenUtility(t *testing.T) {
	samples := madeUpSamples(2)
	observations := observeDefaults(samples)
	if got := impatience.DefaultSmileUtility(samples[:0]); !math.IsNaN(got) {
		t.Errorf("no samples: got %v", got)
	}
	const r, u = 0.5, 0.75
	points, missing := impatience.Smile(samples, observations, r, u), 0
	if want := 12 * (len(samples) - 31); len(points) != want {
		t.Fatalf("got %d points, want %d", len(points), want)
	}
	for i, p := range points {
		s, o := samples[31+i/12], observations[31+i/12]
		origin := s.Best(p.Side.Opposite())
		d := book.Distance{S: origin, D: s.Level(p.Side, p.Level).Price - origin}
		worth := math.Exp(impatience.LogUtility(gbm.Model{Drift: o.Mean, Sigma: p.Sigma}, d, r))
		if math.IsNaN(p.Sigma) {
			// Either no volatility can make it worth that much, or the least does already.
			missing++
			worth = math.Exp(impatience.LogUtility(gbm.Model{Drift: o.Mean, Sigma: 1e-12}, d, r))
			if math.Abs(d.D) > u && worth < u {
				t.Fatalf("%+v should exist", p)
			}
		} else if !agrees(worth, u, 1e-10) || !agrees(p.Moneyness, 1+d.D/d.S, 1e-15) || !p.Time.Equal(s.Time) {
			t.Fatalf("%+v is worth %v", p, worth)
		}
	}
	if missing == 0 || missing > len(points)/2 {
		t.Errorf("%d of %d points are missing", missing, len(points))
	}
}

func TestCalmPeriodsAreTheTwoQuietestDisjointWindows(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	observations, estimates := madeUpFit(500, rng)
	for i := range estimates {
		noise := 1.0
		switch {
		case i >= 100 && i < 160:
			noise = 0.01
		case i >= 300 && i < 360:
			noise = 0.001
		case i >= 400 && i < 470:
			noise = 0 // calmer still, but split by a gap
		}
		estimates[i].LogU[book.Ask] = noise * float64(1-2*(i%2))
		observations[i].Session = i / 435
	}
	got := impatience.CalmPeriods(observations, estimates, book.Ask, 30*time.Minute, 2)
	if len(got) != 2 || got[0].Start != 100 || got[0].End != 160 || got[1].Start != 300 || got[1].End != 360 {
		t.Errorf("got %+v", got)
	}
}

func TestCalmRegimesLieAtDifferentLevelsOfU(t *testing.T) {
	// Each hour has 120 samples, whose ln U alternates around a level.
	type hour struct{ level, noise float64 }
	for name, c := range map[string]struct {
		hours []hour
		want  []int // the hour in which each regime lies
	}{
		"a calmer hour at the same level is passed over": {[]hour{{1, 0.05}, {0, 1}, {0, 0.01}, {0.02, 0.02}}, []int{0, 2}},
		"one level":                   {[]hour{{0, 0.02}, {0, 1}, {0, 0.01}}, []int{2}},
		"the other level is not calm": {[]hour{{0, 0.01}, {0, 0.02}, {3.2, 1}}, []int{0}},
	} {
		observations, estimates := madeUpFit(120*len(c.hours), rand.New(rand.NewPCG(4, 4)))
		for i := range estimates {
			h := c.hours[i/120]
			estimates[i].LogU[book.Ask] = h.level + h.noise*float64(1-2*(i%2))
		}
		var got []int
		for _, calm := range impatience.CalmRegimes(observations, estimates, book.Ask, 30*time.Minute, 2) {
			got = append(got, (calm.Start+calm.End)/2/120)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got the hours %v, want %v", name, got, c.want)
		}
	}
}

// The ratios and slopes are those of an independent SciPy implementation.
func TestRealDaysShowTheKnownSpreadOfR(t *testing.T) {
	for i, want := range [][2]float64{{1.77, 0.90}, {1.46, 0.73}, {0.84, 0.60}, {1.19, 0.57}} {
		observations := observeDefaults(samplesOf(t, chineseDays[i]))
		diffusion := must(impatience.FitGBM(observations, impatience.DefaultSettings()))
		a := impatience.Summarize(diffusion, book.Ask)
		b := impatience.Summarize(must(impatience.FitDEJD(observations, impatience.DefaultSettings())), book.Ask)
		slope := impatience.PowerLaw(diffusion, book.Ask).Slope
		t.Logf("%s: sd/mean %.3f and %.3f, slope %.2f", chineseDays[i], a.RStd/a.RMean, b.RStd/b.RMean, slope)
		if math.Abs(a.RStd/a.RMean-want[0]) > 0.01 || math.Abs(b.RStd/b.RMean-want[1]) > 0.1 || slope < -1.05 || slope > -0.25 {
			t.Errorf("%s: want sd/mean near %v, and a slope from −1 to −0.3", chineseDays[i], want)
		}
		if same := impatience.Compare(diffusion, diffusion, book.Bid); !agrees(same.Correlation, 1, 1e-12) || same.MedianRatio != 1 {
			t.Errorf("a fit against itself: got %+v", same)
		}
	}
}

// The expected error is Newey and West's double sum, written out.
func TestThePowerLawsErrorAllowsForThirtyLags(t *testing.T) {
	const n, lags = 200, 30
	estimates, x, y := make([]impatience.Estimate, n), make([]float64, n), make([]float64, n)
	for i := range estimates {
		x[i], y[i] = math.Sin(float64(i)/9), math.Cos(float64(i)/14)
		estimates[i].Z[book.Bid], estimates[i].R[book.Bid] = -math.Exp(x[i]), math.Exp(y[i])
	}
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	mean, variance := stat.PopMeanVariance(x, nil)
	score := func(i int) float64 { return (x[i] - mean) * (y[i] - intercept - slope*x[i]) }
	var sum float64
	for i := range n {
		for j := range n {
			sum += max(0, 1-math.Abs(float64(i-j))/(lags+1)) * score(i) * score(j)
		}
	}
	want := math.Sqrt(sum*n/(n-2)) / (n * variance)
	if got := impatience.PowerLaw(estimates, book.Bid); !agrees(got.StdErr, want, 1e-9) || got.Lags != lags {
		t.Errorf("got %+v, want the error %v", got, want)
	}
}

func TestSummariesByHand(t *testing.T) {
	asks := func(rates ...float64) (estimates []impatience.Estimate) {
		for _, r := range rates {
			estimates = append(estimates, impatience.Estimate{R: [2]float64{1, r}, LogU: [2]float64{0, math.Log(2 * r)}})
		}
		return estimates
	}
	fit := asks(1, math.NaN(), 2, 6)
	fit[0].Status, fit[2].Status, fit[3].Status = impatience.AskRateFloor, impatience.BidRateFloor, impatience.AskRateCeiling
	got := impatience.Summarize(fit, book.Ask)
	if got.N != 3 || got.OnBound != 2 || got.RMean != 3 || got.RMedian != 2 || !agrees(got.RStd, math.Sqrt(7), 1e-14) ||
		!agrees(got.UMean, 6, 1e-14) || !agrees(got.UStd, math.Sqrt(28), 1e-14) {
		t.Errorf("got %+v", got)
	}
	if got := impatience.Compare(fit, asks(1, 5, 4, 36, 7), book.Ask); got.MedianRatio != 2 || !agrees(got.Correlation, 1, 1e-14) {
		t.Errorf("a fit against its square: got %+v", got)
	}
}

func TestOrdinaryMistakesGiveNoResult(t *testing.T) {
	samples := madeUpSamples(1)
	observations := observeDefaults(samples)
	estimates := must(impatience.FitGBM(observations, impatience.DefaultSettings()))
	last, m := estimates[len(estimates)-1], gbm.Model{Sigma: 3e-4}
	for _, side := range []book.Side{-1, 2} {
		trader := impatience.Trader{Side: side, From: 6000, Tick: 0.5, Rate: 0.5, Horizon: 1}
		_, best := trader.Best(m)
		_, imply := impatience.ImplyGBM(append(evenBook(100, 1, 3), impatience.Rung{Side: side, Distance: book.Distance{S: 100, D: 1}}), 1)
		for name, none := range map[string]bool{
			"Fitted":      !last.Fitted(side),
			"U":           math.IsNaN(last.U(side)),
			"RateOnBound": impatience.RateOnBound(side) == 0,
			"Summarize":   math.IsNaN(impatience.Summarize(estimates, side).RMean),
			"PowerLaw":    impatience.PowerLaw(estimates, side).N == 0,
			"Regress":     impatience.Regress(observations, estimates, side, impatience.Rate, 1).N == 0,
			"CalmRegimes": impatience.CalmRegimes(observations, estimates, side, time.Hour, 1) == nil,
			"CalmPeriods": impatience.CalmPeriods(observations, estimates, side, time.Hour, 1) == nil,
			"Compare":     math.IsNaN(impatience.Compare(estimates, estimates, side).MedianRatio),
			"Place":       math.IsNaN(trader.Place(m, 1).Touch),
			"Best":        best != nil,
			"ImplyGBM":    imply != nil,
		} {
			if !none {
				t.Errorf("%s has a result for %v", name, side)
			}
		}
	}
	for _, n := range [][2]int{{0, 0}, {0, 200}, {200, 0}, {100, 200}, {200, 100}} {
		o, e := observations[:n[0]], estimates[:n[1]]
		if impatience.Regress(o, e, book.Ask, impatience.Rate, 1).N > 0 || impatience.CalmPeriods(o, e, book.Ask, 5*time.Minute, 1) != nil ||
			impatience.Smile(samples[:n[1]], o, 0.5, 0.2) != nil {
			t.Errorf("slices of the lengths %v have a result", n)
		}
	}
	empty := impatience.EquilibriumOf(kou.Model{}, impatience.MedianBook(nil, book.Rule{}), 1)
	for name, none := range map[string]bool{
		"no signal":    impatience.Regress(observations, estimates, book.Ask, 3, 1).N == 0,
		"no model":     math.IsNaN(impatience.Trader{From: 100, Tick: 1}.Place(nil, 1).LogU),
		"no book":      math.IsNaN(empty.LogUSD) && math.IsInf(empty.Leeway(nil, 1)[0], 1),
		"no window":    !impatience.Observe(samples, book.Rule{}, -1)[100].Known(),
		"no samples":   len(must(impatience.FitControl(nil, impatience.DefaultSettings()))) == 0,
		"no estimates": math.IsNaN(impatience.Compare(nil, estimates, book.Ask).Correlation),
	} {
		if !none {
			t.Errorf("%s gives a result", name)
		}
	}
}
