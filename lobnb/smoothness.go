package lobnb

import (
	"image/color"
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// One colour for each kind of model, in every figure that compares them.
var (
	gbmColor     = chart.Amber
	kouColor     = chart.Green
	controlColor = chart.Purple
)

// Smoothness compares how steady one side's r and U are under several fits. It
// has a row for each, with the columns model, r_variation (sd over mean, the
// paper's measure), r_step and u_step (the root mean square change in ln r and
// ln U between fitted samples), alpha (the power law's exponent), and the shares
// of fitted samples whose r is on_bound and whose constraints are violated.
func Smoothness(side book.Side, fits ...*Fit) dataframe.DataFrame {
	t := NewTable("model", "r_variation", "r_step", "u_step", "alpha", "on_bound", "violated")
	for _, f := range fits {
		fitted := slices.DeleteFunc(f.Estimates(), func(e impatience.Estimate) bool { return !e.Fitted(side) })
		var rates, utilities, violated float64
		for i := 1; i < len(fitted); i++ {
			rate, utility := math.Log(fitted[i].R[side]/fitted[i-1].R[side]), fitted[i].LogU[side]-fitted[i-1].LogU[side]
			rates, utilities = rates+rate*rate, utilities+utility*utility
			if fitted[i].Status.Has(impatience.Violated) {
				violated++
			}
		}
		s, n := f.Summary(side), float64(len(fitted))
		steps := max(n-1, 0)
		t.Add(f.Model(), s.Variation(), math.Sqrt(rates/steps), math.Sqrt(utilities/steps), -f.PowerLaw(side).Slope, float64(s.OnBound)/n, violated/n)
	}
	return t.Frame()
}

// RatesTogether draws one side's r through the day under this fit and others of
// the same day, later ones over earlier ones.
func (f *Fit) RatesTogether(side book.Side, others ...*Fit) *chart.Figure {
	axis := f.rateAxis()
	axis.Log = true
	return chart.New(chart.Axes{Title: "The impatience of " + traders(side) + " under each fit", X: f.day.TimeAxis(), Y: axis},
		collect(append([]*Fit{f}, others...), func(f *Fit) chart.Series {
			return f.day.Line(f.Model(), f.rates(side)).In(f.method.color()).Width(0.9)
		})...).Of(f.day.caption())
}

func traders(side book.Side) string { return [2]string{"buyers", "sellers"}[side] }

func (m method) color() color.Color {
	switch {
	case m.constrained:
		return chart.Black
	case m.jumps:
		return kouColor
	case m.scope == forControl:
		return controlColor
	}
	return gbmColor
}
