package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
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
	var stocks, dates, pairs clusters
	var p Pooled
	for _, d := range days {
		if math.Abs(d.Value) < math.Inf(1) {
			stocks.add([2]string{d.Stock}, d.Value)
			dates.add([2]string{d.Date}, d.Value)
			pairs.add([2]string{d.Stock, d.Date}, d.Value)
			p.Mean += d.Value
			p.Days++
		}
	}
	p.Mean /= float64(p.Days)
	p.Stocks, p.Dates = len(stocks.sums), len(dates.sums)
	byStock, byDate := stocks.variance(p), dates.variance(p)
	variance := max(byStock+byDate-pairs.variance(p), byStock, byDate)
	if p.Groups() < 2 {
		p.StdErr, p.Low, p.High, p.P = math.NaN(), math.NaN(), math.NaN(), math.NaN()
		return p
	}
	student := distuv.StudentsT{Sigma: 1, Nu: float64(p.Groups() - 1)}
	p.StdErr = math.Sqrt(variance)
	half := student.Quantile(0.975) * p.StdErr
	p.Low, p.High, p.P = p.Mean-half, p.Mean+half, 1
	if p.Mean != 0 {
		p.P = 2 * student.Survival(math.Abs(p.Mean)/p.StdErr)
	}
	return p
}

// clusters sums values by name. It keeps them in order of arrival, so that rounding is the same in every run.
type clusters struct {
	index        map[[2]string]int
	sums, counts []float64
}

func (c *clusters) add(name [2]string, value float64) {
	if c.index == nil {
		c.index = map[[2]string]int{}
	}
	if _, seen := c.index[name]; !seen {
		c.index[name] = len(c.sums)
		c.sums, c.counts = append(c.sums, 0), append(c.counts, 0)
	}
	c.sums[c.index[name]] += value
	c.counts[c.index[name]]++
}

// variance is that of the mean by the jackknife over the clusters, and 0 if there is only one.
func (c *clusters) variance(all Pooled) (sum float64) {
	n := float64(len(c.sums))
	if n < 2 {
		return 0
	}
	for k, count := range c.counts {
		shift := (c.sums[k] - count*all.Mean) / (float64(all.Days) - count)
		sum += shift * shift
	}
	return sum * (n - 1) / n
}
