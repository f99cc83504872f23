package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// One colour for each kind of model, in every figure that compares them.
var (
	gbmColor     = chart.Amber
	kouColor     = chart.Green
	controlColor = chart.Purple
	familyColors = map[analysis.Family]color.Color{
		analysis.GBMFamily: gbmColor, analysis.DEJDFamily: kouColor, analysis.ControlFamily: controlColor,
		analysis.ConstrainedFamily: chart.Black, analysis.OwnFamily: chart.Sky,
	}
	// spareColors are for a user's models, and for a second fit of one model.
	spareColors = []color.Color{chart.Sky, controlColor, chart.Black, kouColor, gbmColor}
)

// RateAgainstDistance draws the paper's figure 1.
func RateAgainstDistance(f *analysis.Fitted, side book.Side) *chart.Figure {
	x, y := zAxis, rateAxis(f)
	x.Trim, y.Trim = true, true
	return ofSide(f, side, "impatience against distance", chart.Axes{X: x, Y: y},
		chart.Dots("", absoluteZ(f, side), f.Rates(side)).In(chart.SideColor(side)))
}

// RateAgainstDistanceLogLog draws the paper's figure 2, with the points coloured by U.
func RateAgainstDistanceLogLog(f *analysis.Fitted, side book.Side) *chart.Figure {
	z, r := absoluteZ(f, side), f.Rates(side)
	x, y := zAxis, rateAxis(f)
	x.Log, y.Log = true, true
	picture := ofSide(f, side, "impatience against distance, log–log", chart.Axes{X: x, Y: y}, utilityBands(f, side, z, r)...)
	through := func(name string, z0, r0, slope float64) chart.Series {
		ends := []float64{picture.Plot.X.Min, picture.Plot.X.Max}
		return chart.Line(name, ends, generic.Map(ends, func(z float64) float64 { return r0 * math.Pow(z/z0, slope) })).In(chart.Black)
	}
	fitted := func(name string, law impatience.Line) chart.Series {
		return through(fmt.Sprintf("%s, α = %.2f ± %.2f", name, -law.Slope, law.StdErr), 1, math.Exp(law.Intercept), law.Slope)
	}
	lines := []chart.Series{fitted("power law", impatience.PowerLaw(f.Estimates, side))}
	onBound := f.Period("", side, func(i int) bool { return f.Estimates[i].Status.Has(impatience.RateOnBound(side)) })
	if n := len(onBound.Samples); n > 0 {
		lines = append(lines,
			chart.Marks(fmt.Sprintf("r on a bound (%d)", n), analysis.Pick(onBound, z), analysis.Pick(onBound, r), chart.Triangle).In(chart.Mid),
			fitted("without those", impatience.PowerLawOffBounds(f.Estimates, side)).In(chart.Purple))
	}
	return picture.Add(append(lines, through("α = 2, for a fixed |D|/U", stats.Quantile(0.5, z), stats.Quantile(0.5, r), -2).Dashed())...)
}

// utilityRamp colours the bands of U from low to high. Its lightness rises, so that the order shows in grey too.
var utilityRamp = []color.Color{
	color.NRGBA{0x44, 0x01, 0x54, 0xFF}, color.NRGBA{0x31, 0x68, 0x8E, 0xFF},
	color.NRGBA{0x35, 0xB7, 0x79, 0xFF}, color.NRGBA{0xF0, 0xC0, 0x00, 0xFF},
}

// utilityBands draws a point for each fitted sample, in bands of U that hold equal shares of them.
func utilityBands(f *analysis.Fitted, side book.Side, x, y []float64) (dots []chart.Series) {
	name, values := utilities(f, side)
	below := math.Inf(-1)
	for k, colour := range utilityRamp {
		top := stats.Quantile(float64(k+1)/float64(len(utilityRamp)), values)
		label := fmt.Sprintf("%s ≤ %.3g", name, top)
		if k > 0 {
			label = fmt.Sprintf("%.3g to %.3g", below, top)
		}
		band := f.Period(label, side, func(i int) bool { return values[i] > below && values[i] <= top })
		if len(band.Samples) > 0 {
			dots = append(dots, chart.Dots(label, analysis.Pick(band, x), analysis.Pick(band, y)).In(colour))
		}
		below = top
	}
	return dots
}

// utilities returns a side's U at each sample. If that spans a factor of 1000 or underflows, it returns ln U.
func utilities(f *analysis.Fitted, side book.Side) (name string, values []float64) {
	logU := generic.Map(f.Estimates, func(e impatience.Estimate) float64 { return e.LogU[side] })
	low, high := stats.Quantile(0.05, logU), stats.Quantile(0.95, logU)
	if high-low < math.Log(1000) && low > -600 {
		return "U", generic.Map(logU, math.Exp)
	}
	return "ln U", logU
}

// UtilityAndMid draws the paper's figures 3 and 6.
func UtilityAndMid(f *analysis.Fitted, side book.Side) *chart.Figure {
	name, values := utilities(f, side)
	axis := chart.Axis{Label: "ln U (U in price units)", Trim: true}
	if name == "U" {
		axis.Label = "utility U (price units)"
	}
	return besideMid(f, side, "utility", name, axis, values)
}

// RateAndMid draws the paper's figures 4 and 7.
func RateAndMid(f *analysis.Fitted, side book.Side) *chart.Figure {
	axis := rateAxis(f)
	axis.Log = true
	return besideMid(f, side, "impatience", "r", axis, f.Rates(side))
}

func besideMid(f *analysis.Fitted, side book.Side, subject, name string, axis chart.Axis, values []float64) *chart.Figure {
	return ofSide(f, side, subject+" and the mid", chart.Axes{X: TimeAxis(f.Day), Y: axis, Right: chart.Axis{Label: "mid price"}},
		Line(f.Day, name+" (left)", values).In(chart.SideColor(side)).Width(0.9),
		midLine(f.Day).Named("mid (right)").OnRight())
}

// RateInCalmPeriods draws the paper's figure 8.
func RateInCalmPeriods(f *analysis.Fitted, side book.Side, periods []book.Period) *chart.Figure {
	d, r := f.Distances(side), f.Rates(side)
	all := []chart.Series{chart.Dots("the whole day", d, r).In(chart.SideColor(side))}
	calm := f.CalmPeriods(side, periods)
	for k, p := range calm {
		shape, colour := chart.Star, chart.Black
		if k%2 == 1 {
			shape, colour = chart.Triangle, chart.Green
		}
		name := p.Name
		if u := impatience.Summarize(analysis.Pick(p, f.Estimates), side).UMean; u > 0 {
			name += fmt.Sprintf(", U ≈ %.3g", u)
		}
		all = append(all, chart.Marks(name, analysis.Pick(p, d), analysis.Pick(p, r), shape).In(colour))
	}
	y := rateAxis(f)
	y.Log = true
	picture := ofSide(f, side, "impatience against distance, in calm periods",
		chart.Axes{X: chart.Axis{Label: "distance to fill |D| (price units)", Trim: true}, Y: y}, all...)
	switch {
	case len(calm) == 0:
		picture.Source += " No half hour has enough fitted samples."
	case len(calm) == 1 && len(periods) == 0:
		picture.Source += " No second half hour is calm at another level of U."
	}
	return picture
}

// JumpParameters draws λ, p, η₁ and η₂ through the day.
func JumpParameters(f *analysis.Fitted) *chart.Figure {
	d := f.Day
	times := generic.Map(d.Observations, func(o impatience.Observation) float64 { return chart.Seconds(o.Time) })
	dots := func(name string, value func(kou.Model) float64) chart.Series {
		return chart.Dots(name, times, generic.Map(f.Estimates, func(e impatience.Estimate) float64 {
			if !(e.Model.Lambda > 0) {
				return math.NaN()
			}
			return value(e.Model)
		}))
	}
	return stack(d, f.Name+": the fitted jumps",
		chart.New(chart.Axes{X: TimeAxis(d), Y: chart.Axis{Label: "λ (jumps per " + phrase.Step(d.Step()) + ")", Log: true}},
			dots("", func(m kou.Model) float64 { return m.Lambda }).In(chart.Black)),
		chart.New(chart.Axes{X: TimeAxis(d), Y: chart.Axis{Label: "p (share of jumps up)", Min: -0.04, Max: 1.04}},
			dots("", func(m kou.Model) float64 { return m.P }).In(chart.Black)),
		chart.New(chart.Axes{X: TimeAxis(d), Y: chart.Axis{Label: "η (1/mean log jump)", Log: true}},
			dots("η₁, up", func(m kou.Model) float64 { return m.Eta1 }).In(chart.Green),
			dots("η₂, down", func(m kou.Model) float64 { return m.Eta2 }).In(chart.Purple)))
}

// Compare sets a panel for each fit side by side, buyers above sellers and on shared axes.
func Compare(title string, fits []*analysis.Fitted, draw func(fit int, side book.Side) *chart.Figure) *chart.Figure {
	var panels []*chart.Figure
	for _, side := range analysis.Sides {
		for k, f := range fits {
			panel := draw(k, side)
			if err := panel.Err(); err != nil {
				return chart.Failed(err)
			}
			panel.Plot.Title.Text = sideTitle(f, side)
			panels = append(panels, panel)
		}
	}
	captions := slices.Compact(generic.Map(fits, func(f *analysis.Fitted) string { return caption(f.Day) }))
	return chart.Grid(title, len(fits), panels...).ShareAxes().Of(strings.Join(captions, " "))
}

// RatesTogether draws one side's r under several fits. A fit whose name an earlier one has is
// numbered in the legend, and once the colours run out the lines are dashed.
func RatesTogether(side book.Side, fits []*analysis.Fitted) *chart.Figure {
	var lines []chart.Series
	timesNamed := map[string]int{}
	colors := fitColors(fits)
	for k, f := range fits {
		line := Line(f.Day, f.Name, f.Rates(side)).In(colors[k]).Width(0.9)
		timesNamed[f.Name]++
		if n := timesNamed[f.Name]; n > 1 {
			line = line.Named(fmt.Sprintf("%s (%d)", f.Name, n))
		}
		if slices.Contains(colors[:k], colors[k]) {
			line = line.Dashed()
		}
		lines = append(lines, line)
	}
	axes := chart.Axes{Title: "The impatience of " + traders(side) + " under each fit", X: TimeAxis(fits[0].Day), Y: rateAxis(fits[0])}
	axes.Y.Log = true
	return chart.New(axes, lines...).Of(caption(fits[0].Day))
}

// fitColors gives the first fit of each family that family's colour, and the other fits those that are left.
func fitColors(fits []*analysis.Fitted) []color.Color {
	colors := make([]color.Color, len(fits))
	for k, f := range fits {
		if own := familyColors[f.Method.Family]; !slices.Contains(colors, own) {
			colors[k] = own
		}
	}
	for k := range colors {
		unused := slices.IndexFunc(spareColors, func(c color.Color) bool { return !slices.Contains(colors, c) })
		if colors[k] == nil && unused >= 0 {
			colors[k] = spareColors[unused]
		} else if colors[k] == nil {
			colors[k] = spareColor(k)
		}
	}
	return colors
}

func spareColor(k int) color.Color { return spareColors[k%len(spareColors)] }

func traders(side book.Side) string { return [2]string{"buyers", "sellers"}[side] }

var zAxis = chart.Axis{Label: "distance to fill |z| (standard deviations)"}

func rateAxis(f *analysis.Fitted) chart.Axis {
	return chart.Axis{Label: "impatience r " + perStep(f.Day)}
}

func sideTitle(f *analysis.Fitted, side book.Side) string { return f.Name + ", " + traders(side) }

// ofSide returns a figure of one side of a fit, with its title and caption.
func ofSide(f *analysis.Fitted, side book.Side, subject string, axes chart.Axes, series ...chart.Series) *chart.Figure {
	axes.Title = sideTitle(f, side) + ": " + subject
	return chart.New(axes, series...).Of(caption(f.Day))
}

func absoluteZ(f *analysis.Fitted, side book.Side) []float64 {
	return generic.Map(f.Estimates, func(e impatience.Estimate) float64 { return math.Abs(e.Z[side]) })
}
