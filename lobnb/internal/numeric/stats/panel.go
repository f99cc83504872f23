package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// DailyValue is a figure of one stock on one date.
type DailyValue struct {
	Stock, Date string
	Value       float64
}

// Pooled is a mean over days, with its 95% interval and the two-sided p-value of a mean of 0.
type Pooled struct {
	Mean, StdErr, Low, High, P float64
	Days, Stocks, Dates        int
}

// Groups returns the fewer of the stocks and the dates or, if that is one, the number of the others.
func (p Pooled) Groups() int {
	if fewer := min(p.Stocks, p.Dates); fewer != 1 {
		return fewer
	}
	return max(p.Stocks, p.Dates)
}

// Pool returns the mean of the finite values. Its error allows days of the same
// stock to be alike, and days of the same date.
//
// The variance is the two-way jackknife: that from leaving out each stock, plus
// that from each date, less that from each pair, and never below either of the first two.
// The interval is Student's, for the fewer of the stocks and the dates. A single
// stock or date is taken as given, so that the interval is about it alone. With
// only one of each, all but the mean is NaN.
func Pool(days []DailyValue) Pooled {
	days = slices.DeleteFunc(slices.Clone(days), func(d DailyValue) bool { return !(math.Abs(d.Value) < math.Inf(1)) })
	stocks := generic.Group(days, func(d DailyValue) string { return d.Stock })
	dates := generic.Group(days, func(d DailyValue) string { return d.Date })
	pairs := generic.Group(days, func(d DailyValue) string { return d.Stock + "\x00" + d.Date })
	p := Pooled{Mean: total(days) / float64(len(days)), Days: len(days), Stocks: len(stocks), Dates: len(dates)}
	if p.Groups() < 2 {
		p.StdErr, p.Low, p.High, p.P = math.NaN(), math.NaN(), math.NaN(), math.NaN()
		return p
	}
	byStock, byDate := p.jackknife(stocks), p.jackknife(dates)
	p.StdErr = math.Sqrt(max(byStock+byDate-p.jackknife(pairs), byStock, byDate))
	half := p.student().Quantile(0.975) * p.StdErr
	p.Low, p.High, p.P = p.Mean-half, p.Mean+half, p.Against(0)
	return p
}

// Against returns the two-sided p-value of a mean equal to the threshold, by the law that gave the interval.
func (p Pooled) Against(threshold float64) float64 {
	switch {
	case math.IsNaN(p.StdErr):
		return math.NaN()
	case p.Mean == threshold:
		return 1
	}
	return 2 * p.student().Survival(math.Abs(p.Mean-threshold)/p.StdErr)
}

func (p Pooled) student() distuv.StudentsT {
	return distuv.StudentsT{Sigma: 1, Nu: float64(p.Groups() - 1)}
}

// jackknife returns the variance of the mean from leaving out each cluster, and 0 if there is only one.
func (p Pooled) jackknife(clusters [][]DailyValue) (sum float64) {
	n := float64(len(clusters))
	if n < 2 {
		return 0
	}
	for _, days := range clusters {
		shift := (total(days) - float64(len(days))*p.Mean) / float64(p.Days-len(days))
		sum += shift * shift
	}
	return sum * (n - 1) / n
}

func total(days []DailyValue) (sum float64) {
	for _, d := range days {
		sum += d.Value
	}
	return sum
}
