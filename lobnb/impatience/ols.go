package impatience

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Line is a least-squares line y = Intercept + Slope·x. Its numbers are NaN if
// there are fewer than three points or x never varies.
type Line struct {
	Slope, Intercept float64
	// StdErr is the Newey–West standard error of Slope, which allows for
	// errors of unequal variance that are correlated up to Lags apart.
	StdErr float64
	Lags   int
	R2     float64
	N      int
}

// T returns the t statistic of the slope.
func (l Line) T() float64 { return l.Slope / l.StdErr }

// P returns the two-sided p-value of the slope, from the normal law.
func (l Line) P() float64 { return math.Erfc(math.Abs(l.T()) / math.Sqrt2) }

// fitLine regresses y on x. The standard error is that of Newey and West
// (1987), with Bartlett weights and the factor n/(n − 2).
func fitLine(x, y []float64, lags int) Line {
	n, nan := len(x), math.NaN()
	line := Line{Slope: nan, Intercept: nan, StdErr: nan, R2: nan, N: n, Lags: max(0, min(lags, n-1))}
	if n < 3 {
		return line
	}
	mean, variance := stat.PopMeanVariance(x, nil)
	if !(variance > 1e-24*mean*mean) {
		return line
	}
	line.Intercept, line.Slope = stat.LinearRegression(x, y, nil, false)
	line.R2 = stat.RSquared(x, y, nil, line.Intercept, line.Slope)

	scores := make([]float64, n)
	var sum float64
	for i := range x {
		scores[i] = (x[i] - mean) * (y[i] - line.Intercept - line.Slope*x[i])
		sum += scores[i] * scores[i]
		for lag := 1; lag <= min(i, line.Lags); lag++ {
			sum += 2 * (1 - float64(lag)/float64(line.Lags+1)) * scores[i] * scores[i-lag]
		}
	}
	line.StdErr = math.Sqrt(sum*float64(n)/float64(n-2)) / (variance * float64(n))
	return line
}

// usualLags is Newey and West's (1994) rule of thumb for n points.
func usualLags(n int) int { return int(4 * math.Pow(float64(n)/100, 2.0/9)) }
