package lobnb

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// basisPoints is the unit in which figures give distances and jumps in log price.
const basisPoints = 1e4

// Figure draws the smile of the implied Kou model through that of the book, and
// beside it what each level is worth under each model.
func (m *Implied) Figure() *chart.Figure {
	type rung = impatience.Rung
	distance := func(r rung) float64 { return basisPoints * r.Log() }
	worth := func(e impatience.Equilibrium) func(rung) float64 {
		return func(r rung) float64 { return impatience.LogUtility(e.Model, r.Distance, e.Rate) - e.LogU }
	}
	all := collect(m.Book, distance)
	smile := []chart.Series{
		chart.Curve("Kou", func(x float64) float64 { return m.Kou.ModelSigma(x / basisPoints) }, 1.05*slices.Min(all), 1.05*slices.Max(all)).In(kouColor),
		chart.Horizontal("measured σ", m.Measured.Model.Sigma).In(chart.Mid),
	}
	utility := []chart.Series{chart.Horizontal("", 0).In(chart.Mid)}
	for _, side := range sides {
		rungs := slices.DeleteFunc(slices.Clone(m.Book), func(r rung) bool { return r.Side != side })
		x := collect(rungs, distance)
		smile = append(smile, chart.Marks(side.String()+"s", x, collect(rungs, m.Kou.BookSigma), chart.Circle).In(chart.SideColor(side)))
		utility = append(utility, chart.Line("", x, collect(rungs, worth(m.GBM))).In(gbmColor), chart.Line("", x, collect(rungs, worth(m.Kou))).In(kouColor))
	}
	utility = append(utility,
		chart.Marks("best GBM", all, collect(m.Book, worth(m.GBM)), chart.Square).In(gbmColor),
		chart.Marks("best Kou", all, collect(m.Book, worth(m.Kou)), chart.Circle).In(kouColor))
	x := chart.Axis{Label: "distance to fill b (basis points)"}
	return chart.Grid(fmt.Sprintf("The jumps implied by the median book, at r = %.4g", m.Kou.Rate), 2,
		chart.New(chart.Axes{Title: fmt.Sprintf("The smile, at U = %.3g", math.Exp(m.Kou.LogU)), X: x, Y: chart.Axis{Label: "implied σ (per " + m.day.stepName() + ")"}}, smile...),
		chart.New(chart.Axes{Title: "The worth of each level", X: x, Y: chart.Axis{Label: "ln U less its mean"}}, utility...),
	).Of(m.day.caption())
}

// Figure draws the implied σ beside the measured one, then λ and the mean sizes
// of the jumps, through the day.
func (p *ImpliedPath) Figure() *chart.Figure {
	d := p.day
	type curve struct {
		name  string
		color color.Color
		value func(*Implied) float64
	}
	panel := func(label string, curves ...curve) *chart.Figure {
		var series []chart.Series
		var all []float64
		for i, c := range curves {
			var values []float64
			for k, m := range p.implied {
				values = append(values, slices.Repeat([]float64{c.value(m)}, p.starts[k+1]-p.starts[k])...)
			}
			// The lower line is the wider, so that it shows where the two agree.
			width := 1.1 * float64(len(curves)-i)
			series, all = append(series, d.Line(c.name, values).In(c.color).Width(width)), append(all, values...)
		}
		// From 0, so that a ladder that never changes looks flat.
		y := chart.Axis{Label: label, Trim: true, Max: 1.15 * min(quantile(1, all), 3*quantile(0.8, all))}
		return chart.New(chart.Axes{X: d.TimeAxis(), Y: y}, series...)
	}
	return d.stack(fmt.Sprintf("The jumps implied by the median book of every %.4g min", p.period.Minutes()),
		panel("σ (per "+d.stepName()+")",
			curve{"measured from the returns", chart.Mid, func(m *Implied) float64 { return m.Measured.Model.Sigma }},
			curve{"implied, between jumps", kouColor, func(m *Implied) float64 { return m.Kou.Model.Sigma }}),
		panel("λ (jumps per "+d.stepName()+")", curve{"", chart.Black, func(m *Implied) float64 { return m.Kou.Model.Lambda }}),
		panel("mean jump (basis points)",
			curve{"1/η₁, up", chart.Green, func(m *Implied) float64 { return basisPoints / m.Kou.Model.Eta1 }},
			curve{"1/η₂, down", chart.Purple, func(m *Implied) float64 { return basisPoints / m.Kou.Model.Eta2 }}))
}
