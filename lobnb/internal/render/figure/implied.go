package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// ModelSmile is the smile of a price model, at the points of a book's.
type ModelSmile struct {
	Name   string
	Points []impatience.SmilePoint
}

// Smile draws the paper's figure 5, for a rate r and a utility u, beside the measured volatility.
func Smile(d *analysis.Sampled, points []impatience.SmilePoint, r, u, measured float64, models ...ModelSmile) *chart.Figure {
	var all []chart.Series
	for _, side := range analysis.Sides {
		moneyness, sigma := analysis.SmileCoordinates(points, side)
		all = append(all, chart.Dots(side.String()+"s", moneyness, sigma).In(chart.SideColor(side)))
	}
	moneyness, sigma := levelMedians(points)
	all = append(all,
		chart.Marks("median of each level", moneyness, sigma, chart.Circle).In(chart.Black),
		chart.Horizontal("median measured σ", measured).In(chart.Mid))
	for k, m := range models {
		moneyness, sigma := levelMedians(m.Points)
		all = append(all, chart.Line(m.Name, moneyness, sigma).In(spareColor(k)).Width(2))
	}
	picture := chart.New(chart.Axes{
		Title: fmt.Sprintf("The volatility smile of the book, at r = %.4g and U = %.4g", r, u),
		X:     chart.Axis{Label: "order price over market price, (S + D)/S", Trim: true},
		Y:     chart.Axis{Label: "implied σ " + perStep(d), Trim: true},
	}, all...).Of(caption(d))
	// A few moments with a wide spread would squeeze the smile into the middle. They go to the edge instead.
	reach := 1.2 * stats.Quantile(0.995, generic.Map(points, func(p impatience.SmilePoint) float64 { return math.Abs(p.Moneyness - 1) }))
	if x := &picture.Plot.X; x.Min < 1 && x.Max > 1 && reach > 0 {
		x.Min, x.Max = max(x.Min, 1-reach), min(x.Max, 1+reach)
	}
	return picture
}

func levelMedians(points []impatience.SmilePoint) (moneyness, sigma []float64) {
	for _, l := range analysis.SmileLevels(points) {
		moneyness, sigma = append(moneyness, l.Moneyness), append(sigma, l.Sigma)
	}
	return moneyness, sigma
}

// ImpliedModel is the member of a named family that a book implies.
type ImpliedModel struct {
	Name string
	impatience.Implied
}

// Implied draws the smile of the best Kou model through that of a median book, and what each level is worth.
// The smiles of other models are drawn at Kou's utility, so that each passes through the book's if it fits.
func Implied(d *analysis.Sampled, levels []impatience.Rung, bestGBM, bestKou impatience.Equilibrium, measuredSigma float64, others ...ImpliedModel) *chart.Figure {
	type level = impatience.Rung
	distance := func(l level) float64 { return basisPoints * l.Log() }
	logUOffMean := func(e impatience.Implied) func(level) float64 {
		return func(l level) float64 { return impatience.LogUtility(e.Model, l.Distance, e.Rate) - e.LogU }
	}
	onSide := func(side book.Side) []level {
		return slices.DeleteFunc(slices.Clone(levels), func(l level) bool { return l.Side != side })
	}
	all := generic.Map(levels, distance)
	kouSmile := func(x float64) float64 { return bestKou.ModelSigma(x / basisPoints) }
	smile := []chart.Series{
		chart.Curve("Kou", kouSmile, 1.05*slices.Min(all), 1.05*slices.Max(all)).In(kouColor),
		chart.Horizontal("measured σ", measuredSigma).In(chart.Mid),
	}
	utility := []chart.Series{chart.Horizontal("", 0).In(chart.Mid)}
	for _, side := range analysis.Sides {
		x, sigma := generic.Map(onSide(side), distance), generic.Map(onSide(side), bestKou.BookSigma)
		smile = append(smile, chart.Marks(side.String()+"s", x, sigma, chart.Circle).In(chart.SideColor(side)))
	}
	addWorth := func(name string, e impatience.Implied, shape chart.Shape, ink color.Color) {
		for _, side := range analysis.Sides {
			x, logU := generic.Map(onSide(side), distance), generic.Map(onSide(side), logUOffMean(e))
			utility = append(utility, chart.Line("", x, logU).In(ink))
		}
		utility = append(utility, chart.Marks("best "+name, all, generic.Map(levels, logUOffMean(e)), shape).In(ink))
	}
	addWorth("GBM", bestGBM.Implied(), chart.Square, gbmColor)
	addWorth("Kou", bestKou.Implied(), chart.Circle, kouColor)
	for k, m := range others {
		addWorth(m.Name, m.Implied, chart.Triangle, spareColor(k))
		atKousUtility := func(x float64) float64 {
			b := x / basisPoints
			return gbm.ImpliedSigma(0, b, m.Rate, m.Model.LogDiscount(b, m.Rate)+bestKou.LogU-m.LogU)
		}
		for _, side := range analysis.Sides {
			x := generic.Map(onSide(side), distance)
			smile = append(smile, chart.Line([2]string{m.Name, ""}[side], x, generic.Map(x, atKousUtility)).In(spareColor(k)).Dashed())
		}
	}
	x := chart.Axis{Label: "distance to fill b (basis points)"}
	smileTitle := fmt.Sprintf("The smile, at U = %.3g", math.Exp(bestKou.LogU))
	return chart.Grid(fmt.Sprintf("The jumps implied by the median book, at r = %.4g", bestKou.Rate), 2,
		chart.New(chart.Axes{Title: smileTitle, X: x, Y: chart.Axis{Label: "implied σ " + perStep(d)}}, smile...),
		chart.New(chart.Axes{Title: "The worth of each level", X: x, Y: chart.Axis{Label: "ln U less its mean"}}, utility...),
	).Of(caption(d))
}

// ImpliedPeriod is one period of an ImpliedPath.
type ImpliedPeriod struct {
	Samples            []book.Sample
	GBM, Kou, Measured impatience.Equilibrium
}

// ImpliedPath draws the implied σ beside the measured one, then λ and the mean sizes of the jumps.
func ImpliedPath(d *analysis.Sampled, period time.Duration, periods []ImpliedPeriod) *chart.Figure {
	type curve struct {
		name  string
		color color.Color
		value func(ImpliedPeriod) float64
	}
	panel := func(label string, curves ...curve) *chart.Figure {
		var lines []chart.Series
		var all []float64
		for i, c := range curves {
			var values []float64
			for _, s := range periods {
				values = append(values, slices.Repeat([]float64{c.value(s)}, len(s.Samples))...)
			}
			// The lower line is the wider, so that it shows where the two agree.
			lines = append(lines, Line(d, c.name, values).In(c.color).Width(1.1*float64(len(curves)-i)))
			all = append(all, values...)
		}
		// The axis starts from 0, so that a book that never changes looks flat.
		y := chart.Axis{Label: label, Trim: true, Max: 1.15 * min(stats.Quantile(1, all), 3*stats.Quantile(0.8, all))}
		return chart.New(chart.Axes{X: TimeAxis(d), Y: y}, lines...)
	}
	return stack(d, fmt.Sprintf("The jumps implied by the median book of every %.4g min", period.Minutes()),
		panel("σ "+perStep(d),
			curve{"measured from the returns", chart.Mid, func(s ImpliedPeriod) float64 { return s.Measured.Model.Sigma }},
			curve{"implied, between jumps", kouColor, func(s ImpliedPeriod) float64 { return s.Kou.Model.Sigma }}),
		panel("λ (jumps per "+phrase.Step(d.Step())+")", curve{"", chart.Black, func(s ImpliedPeriod) float64 { return s.Kou.Model.Lambda }}),
		panel("mean jump (basis points)",
			curve{"1/η₁, up", chart.Green, func(s ImpliedPeriod) float64 { return basisPoints / s.Kou.Model.Eta1 }},
			curve{"1/η₂, down", chart.Purple, func(s ImpliedPeriod) float64 { return basisPoints / s.Kou.Model.Eta2 }}))
}
