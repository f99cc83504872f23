package impatience

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Summary describes one side of a fit, as the paper's daily table does.
// Standard deviations divide by N − 1.
type Summary struct {
	N                    int // fitted samples
	OnBound              int // those whose r is MinRate or MaxRate
	RMean, RStd, RMedian float64
	UMean, UStd          float64
}

// Variation returns the standard deviation of r over its mean: the measure by
// which the paper finds r smooth.
func (s Summary) Variation() float64 { return s.RStd / s.RMean }

// Summarize returns the statistics of a side's fitted samples, NaN where there
// are too few.
func Summarize(estimates []Estimate, side book.Side) Summary {
	r := ofFitted(estimates, side, func(e *Estimate) float64 { return e.R[side] })
	u := ofFitted(estimates, side, func(e *Estimate) float64 { return e.U(side) })
	s := Summary{N: len(r), OnBound: generic.Count(estimates, isOnBound(side)), RMedian: stats.Median(r)}
	s.RMean, s.RStd = stat.MeanStdDev(r, nil)
	s.UMean, s.UStd = stat.MeanStdDev(u, nil)
	return s
}

// ofFitted returns a value of each sample that is fitted on a side.
func ofFitted(estimates []Estimate, side book.Side, value func(*Estimate) float64) (values []float64) {
	for i := range estimates {
		if e := &estimates[i]; e.Fitted(side) {
			values = append(values, value(e))
		}
	}
	return values
}

func isOnBound(side book.Side) func(Estimate) bool {
	return func(e Estimate) bool { return e.Status.Has(RateOnBound(side)) }
}

// Calm is a stretch of samples over which the utility hardly moved.
type Calm struct {
	Start, End int     // it holds the samples from Start up to but not including End
	LogUStd    float64 // the standard deviation of ln U
}

// CalmPeriods returns up to count disjoint windows of the given length with the
// least standard deviation of a side's ln U: the calmest, then the calmest that
// does not overlap it, and so on. A window spans no gap, and has at least three
// fitted samples and more fitted than not. They are returned in order of time.
// There are none unless there is one estimate for each observation.
func CalmPeriods(observations []Observation, estimates []Estimate, side book.Side, length time.Duration, count int) []Calm {
	return chooseWindows(calmWindows(observations, estimates, side, length), count, func(_, _ window) bool { return true })
}

// CalmRegimes is like CalmPeriods, but each window stands for another state of the market, as in
// the paper's figure 8. After the calmest, a window counts only if it is calm too, with under half
// the day's standard deviation of ln U, and if it lies at another level: the ranges of three
// standard deviations around two windows' mean ln U do not meet. So a day may have only one.
func CalmRegimes(observations []Observation, estimates []Estimate, side book.Side, length time.Duration, count int) []Calm {
	wholeDay := stat.StdDev(fittedLogU(estimates, side), nil)
	isNewRegime := func(w, chosen window) bool {
		return w.LogUStd < wholeDay/2 && math.Abs(w.logUMean-chosen.logUMean) > 3*(w.LogUStd+chosen.LogUStd)
	}
	return chooseWindows(calmWindows(observations, estimates, side, length), count, isNewRegime)
}

type window struct {
	Calm
	logUMean float64
}

// calmWindows returns every window that CalmPeriods may choose, the calmest first.
func calmWindows(observations []Observation, estimates []Estimate, side book.Side, length time.Duration) (windows []window) {
	if len(observations) != len(estimates) {
		return nil
	}
	end := 0
	for start, first := range observations {
		for end < len(observations) && observations[end].Time.Sub(first.Time) < length {
			end++
		}
		if end == len(observations) || observations[end].Session != first.Session || !estimates[start].Fitted(side) {
			continue
		}
		logU := fittedLogU(estimates[start:max(start, end)], side)
		if len(logU) >= 3 && 2*len(logU) > end-start {
			mean, sd := stat.MeanStdDev(logU, nil)
			windows = append(windows, window{Calm{start, end, sd}, mean})
		}
	}
	slices.SortStableFunc(windows, func(a, b window) int { return cmp.Compare(a.LogUStd, b.LogUStd) })
	return windows
}

// chooseWindows takes each window in turn that is disjoint from all those chosen before it, and
// suits them. It returns up to count, in order of time.
func chooseWindows(windows []window, count int, suits func(w, chosen window) bool) (calm []Calm) {
	var chosen []window
	for _, w := range windows {
		clashes := func(c window) bool { return w.Start < c.End && c.Start < w.End || !suits(w, c) }
		if len(chosen) < count && !slices.ContainsFunc(chosen, clashes) {
			chosen = append(chosen, w)
			calm = append(calm, w.Calm)
		}
	}
	slices.SortFunc(calm, func(a, b Calm) int { return a.Start - b.Start })
	return calm
}

func fittedLogU(estimates []Estimate, side book.Side) []float64 {
	return ofFitted(estimates, side, func(e *Estimate) float64 { return e.LogU[side] })
}

// Agreement says how alike the rates of two fits of the same samples are.
type Agreement struct {
	Correlation float64 // of ln r
	MedianRatio float64 // of the second fit's r to the first's
}

// Compare returns the agreement of two fits on a side, over the samples that
// both fitted; one may end before the other. The paper's sensitivity checks are
// such comparisons.
func Compare(first, second []Estimate, side book.Side) Agreement {
	var a, b, ratios []float64
	for i := range min(len(first), len(second)) {
		if first[i].Fitted(side) && second[i].Fitted(side) {
			a, b = append(a, math.Log(first[i].R[side])), append(b, math.Log(second[i].R[side]))
			ratios = append(ratios, second[i].R[side]/first[i].R[side])
		}
	}
	return Agreement{stat.Correlation(a, b, nil), stats.Median(ratios)}
}

// PowerLaw regresses ln r on ln |z| over a side's fitted samples. The paper's
// r = 1/z^α has α = −Slope. Neighbouring samples share most of their rolling
// window, so the standard error allows for at least 30 lags.
func PowerLaw(estimates []Estimate, side book.Side) Line {
	x := ofFitted(estimates, side, func(e *Estimate) float64 { return math.Log(math.Abs(e.Z[side])) })
	y := ofFitted(estimates, side, func(e *Estimate) float64 { return math.Log(e.R[side]) })
	line := fitLine(x, y, max(30, stats.UsualLags(len(x))))
	line.StdErr = line.neweyWest(x, y)
	return line
}

// PowerLawOffBounds is PowerLaw without the samples whose r is MinRate or MaxRate.
// Such an r no longer moves with z, and so flattens the line. Leaving it out selects
// samples by their r, so neither α is free of bias: report both.
func PowerLawOffBounds(estimates []Estimate, side book.Side) Line {
	return PowerLaw(slices.DeleteFunc(slices.Clone(estimates), isOnBound(side)), side)
}

// Signal is a quantity of a fit that might tell something about returns.
type Signal int

// Changes are in logarithms, from one settled sample to the next.
const (
	Rate          Signal = iota // r
	RateChange                  // Δ ln r
	UtilityChange               // Δ ln U
)

// String returns "r", "d_log_r" or "d_log_u".
func (s Signal) String() string {
	return map[Signal]string{Rate: "r", RateChange: "d_log_r", UtilityChange: "d_log_u"}[s]
}

// Regress regresses log returns of the mid on a signal. A positive horizon is
// the return over that many steps after the sample; 0 is the return at the
// same time, since the settled sample before. Only settled samples take part,
// so a future return never overlaps the data behind its signal, and neither a
// return nor a change spans a gap. The line has no points unless there is one
// estimate for each observation.
//
// The line's P is the chance of so steep a slope if the mid's move in each step
// had been as likely to go the other way. That allows for overlapping returns, a
// slow or spiky signal, a changing volatility and a price that often stands still.
func Regress(observations []Observation, estimates []Estimate, side book.Side, signal Signal, horizon int) Line {
	n := len(estimates)
	x, y, spans := make([]float64, 0, n), make([]float64, 0, n), make([][2]int, 0, n)
	usable := side.Valid() && len(observations) == len(estimates) && signal >= Rate && signal <= UtilityChange
	before, spacing := -1, math.MaxInt
	for i, e := range estimates {
		if !usable || !e.Settled[side] {
			continue
		}
		previous := before
		before = i
		if previous < 0 || observations[previous].Session != observations[i].Session {
			continue
		}
		from, to := previous, i
		if horizon != 0 {
			from, to = i, i+horizon
		}
		if to < i || to >= len(observations) || observations[to].Session != observations[from].Session {
			continue
		}
		spacing = min(spacing, i-previous)
		spans = append(spans, [2]int{from, to})
		y = append(y, math.Log(observations[to].Mid/observations[from].Mid))
		x = append(x, [...]float64{
			Rate:          e.R[side],
			RateChange:    math.Log(e.R[side] / estimates[previous].R[side]),
			UtilityChange: e.LogU[side] - estimates[previous].LogU[side],
		}[signal])
	}
	line := fitLine(x, y, max(horizon-1, 0)/spacing)
	line.StdErr = line.hodrick(x, spans, observations)
	return line
}

// hodrick returns the standard error of a slope of returns, each over a span of
// the observations. After Hodrick (1992), it writes the slope as a sum over single
// steps, which do not overlap: each step's return, times the signals whose span
// holds it. The error is his unless a few steps outweigh the rest. It is then the
// one that makes the normal law give the true chance of such a sum.
func (l Line) hodrick(x []float64, spans [][2]int, observations []Observation) float64 {
	if math.IsNaN(l.Slope) {
		return math.NaN()
	}
	mean, variance := stat.PopMeanVariance(x, nil)
	terms := make([]float64, len(observations)) // for the step that starts at each
	for i, span := range spans {
		floats.AddConst((x[i]-mean)/(variance*float64(len(x))), terms[span[0]:span[1]])
	}
	for t, weight := range terms {
		if weight != 0 {
			terms[t] *= math.Log(observations[t+1].Mid / observations[t].Mid)
		}
	}
	if l.Slope == 0 {
		return floats.Norm(terms, 2)
	}
	return math.Abs(l.Slope) / stats.SignScore(terms)
}

// Line is a least-squares line y = Intercept + Slope·x. Its numbers are NaN if
// there are fewer than three points or x never varies.
type Line struct {
	Slope, Intercept float64
	// StdErr is the standard error of Slope, which allows for errors of unequal
	// variance that are correlated up to Lags apart. It is Newey and West's in
	// PowerLaw, and Hodrick's in Regress.
	StdErr float64
	Lags   int
	R2     float64
	N      int
}

// T returns the t statistic of the slope.
func (l Line) T() float64 { return l.Slope / l.StdErr }

// P returns the two-sided p-value of the slope, from the normal law.
func (l Line) P() float64 { return math.Erfc(math.Abs(l.T()) / math.Sqrt2) }

// fitLine regresses y on x, and leaves the standard error to its caller.
func fitLine(x, y []float64, lags int) Line {
	n, nan := len(x), math.NaN()
	line := Line{Slope: nan, Intercept: nan, StdErr: nan, R2: nan, N: n, Lags: max(0, min(lags, n-1))}
	mean, variance := stat.PopMeanVariance(x, nil)
	if n < 3 || !(variance > 1e-24*mean*mean) {
		return line
	}
	line.Intercept, line.Slope = stat.LinearRegression(x, y, nil, false)
	line.R2 = stat.RSquared(x, y, nil, line.Intercept, line.Slope)
	return line
}

// neweyWest returns the standard error of Newey and West (1987) for the line's
// points, with Bartlett weights and the factor n/(n − 2).
func (l Line) neweyWest(x, y []float64) float64 {
	n := len(x)
	mean, variance := stat.PopMeanVariance(x, nil)
	scores := make([]float64, n)
	for i := range x {
		scores[i] = (x[i] - mean) * (y[i] - l.Intercept - l.Slope*x[i])
	}
	return math.Sqrt(stats.NeweyWest(scores, l.Lags)*float64(n)/float64(n-2)) / (variance * float64(n))
}
