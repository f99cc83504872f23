package lobnb

import (
	"math"
	"time"

	"github.com/go-gota/gota/dataframe"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// RateInCalmPeriods draws the paper's figure 8: a side's r against its distance
// to fill |D|, with the samples of some periods marked. By default these are the
// two half hours in which U moved least.
func (f *Fit) RateInCalmPeriods(side book.Side, periods ...book.Period) *chart.Figure {
	d, r := f.absoluteD(side), f.rates(side)
	all := []chart.Series{chart.Dots("the whole day", d, r).In(chart.SideColor(side))}
	for k, p := range f.periods(side, periods) {
		shape, colour := chart.Star, chart.Black
		if k%2 == 1 {
			shape, colour = chart.Triangle, chart.Green
		}
		all = append(all, chart.Marks(p.name, p.pick(d), p.pick(r), shape).In(colour))
	}
	y := f.rateAxis()
	y.Log = true
	return f.figure(side, "impatience against distance, in calm periods",
		chart.Axes{X: chart.Axis{Label: "distance to fill |D| (price units)", Trim: true}, Y: y}, all...)
}

// CalmPeriods puts numbers on RateInCalmPeriods. It has a row for each period and
// one for the whole day, with the columns period, n, r_mean, r_std, u_mean, u_std
// and correlation, which is that of ln r with |D|.
func (f *Fit) CalmPeriods(side book.Side, periods ...book.Period) dataframe.DataFrame {
	t := NewTable("period", "n", "r_mean", "r_std", "u_mean", "u_std", "correlation")
	whole := f.period("the whole day", side, func(int) bool { return true })
	d, logR := f.absoluteD(side), collect(f.rates(side), math.Log)
	for _, p := range append(f.periods(side, periods), whole) {
		s := impatience.Summarize(collect(p.samples, func(i int) impatience.Estimate { return f.estimates[i] }), side)
		t.Add(p.name, s.N, s.RMean, s.RStd, s.UMean, s.UStd, stat.Correlation(p.pick(d), p.pick(logR), nil))
	}
	return t.Frame()
}

// period is a named set of fitted samples.
type period struct {
	name    string
	samples []int
}

func (p period) pick(values []float64) []float64 {
	return collect(p.samples, func(i int) float64 { return values[i] })
}

func (f *Fit) period(name string, side book.Side, holds func(i int) bool) period {
	p := period{name: name}
	for i, e := range f.estimates {
		if e.Fitted(side) && holds(i) {
			p.samples = append(p.samples, i)
		}
	}
	return p
}

func (f *Fit) periods(side book.Side, chosen []book.Period) (periods []period) {
	const calmLength = 30 * time.Minute
	o := f.day.observations
	for _, p := range chosen {
		hours := book.Hours{p}
		periods = append(periods, f.period(hours.String(), side, func(i int) bool { return hours.Cover(o[i].Time, o[i].Time) }))
	}
	if len(chosen) > 0 {
		return periods
	}
	for _, c := range impatience.CalmPeriods(o, f.estimates, side, calmLength, 2) {
		name := o[c.Start].Time.Format("15:04") + "–" + o[c.Start].Time.Add(calmLength).Format("15:04")
		periods = append(periods, f.period(name, side, func(i int) bool { return i >= c.Start && i < c.End }))
	}
	return periods
}
