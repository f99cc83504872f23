package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// layer draws a Series as a plot.Plotter. It reports no data range, since New
// sets the axes itself, and reads them when drawing, so that a change to
// Figure.Plot takes effect.
type layer struct {
	Series
	xAxis, yAxis *plot.Axis
	trimmed      bool // an axis was fitted to the bulk of the data
}

// at returns the place of a point, and whether it has one.
func (l *layer) at(c *draw.Canvas, x, y float64) (vg.Point, bool) {
	// Clipping loses its precision on points astronomically far outside.
	const far = 1e6
	u, v := l.xAxis.Norm(x), l.yAxis.Norm(y)
	return vg.Point{X: c.X(min(max(u, -far), far)), Y: c.Y(min(max(v, -far), far))}, finite(u + v)
}

func (l *layer) Plot(c draw.Canvas, _ *plot.Plot) {
	switch l.kind {
	case lineKind:
		for _, run := range l.runs(&c) {
			l.stroke(&c, run)
		}
	case dotsKind, marksKind:
		l.plotPoints(&c)
	case barsKind:
		for i, x := range l.x {
			foot, okFoot := l.at(&c, x-l.barWidth/2, max(min(0, l.yAxis.Max), l.yAxis.Min))
			if top, okTop := l.at(&c, x+l.barWidth/2, l.y[i]); okFoot && okTop {
				l.fillBox(&c, foot, top)
			}
		}
	case levelKind:
		for _, y := range l.y {
			l.rule(&c, l.xAxis.Min, l.xAxis.Max, y, y)
		}
	case momentKind:
		for _, x := range l.x {
			l.rule(&c, x, x, l.yAxis.Min, l.yAxis.Max)
		}
	}
	for _, i := range l.outliers() {
		p, _ := l.at(&c, l.x[i], l.y[i])
		edge := vg.Point{X: min(max(p.X, c.Min.X), c.Max.X), Y: min(max(p.Y, c.Min.Y), c.Max.Y)}
		c.FillPolygon(l.color, polygon(edge, 3, math.Atan2(float64(p.Y-edge.Y), float64(p.X-edge.X)), 2.4, 2.4))
	}
}

// outliers returns the points that trimming left outside the axes.
func (l *layer) outliers() (indices []int) {
	if !l.trimmed || l.kind > marksKind {
		return nil
	}
	for i := range l.x {
		if u, v := l.xAxis.Norm(l.x[i]), l.yAxis.Norm(l.y[i]); finite(u+v) && (min(u, v) < 0 || max(u, v) > 1) {
			indices = append(indices, i)
		}
	}
	return indices
}

// runs returns the stretches of a curve between the points that have no place.
func (l *layer) runs(c *draw.Canvas) (runs [][]vg.Point) {
	broken := true
	for i := range l.x {
		p, ok := l.at(c, l.x[i], l.y[i])
		if ok && broken {
			runs = append(runs, nil)
		}
		if broken = !ok; ok {
			runs[len(runs)-1] = append(runs[len(runs)-1], p)
		}
	}
	return runs
}

func (l *layer) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: l.color, Width: l.width}
	if l.dashed {
		style.Dashes = []vg.Length{4, 2.5}
	}
	return style
}

func (l *layer) stroke(c *draw.Canvas, run []vg.Point) {
	if len(run) == 1 && c.Contains(run[0]) {
		c.FillPolygon(l.color, polygon(run[0], 8, 0, l.width, l.width))
	}
	c.StrokeLines(l.lineStyle(), c.ClipLinesXY(run)...)
}

func (l *layer) rule(c *draw.Canvas, x0, x1, y0, y1 float64) {
	from, okFrom := l.at(c, x0, y0)
	if to, okTo := l.at(c, x1, y1); okFrom && okTo && c.Contains(from.Add(to).Scale(0.5)) {
		c.StrokeLines(l.lineStyle(), []vg.Point{from, to})
	}
}

func (l *layer) fillBox(c *draw.Canvas, a, b vg.Point) {
	c.FillPolygon(withAlpha(l.color, 0.75), c.ClipPolygonXY([]vg.Point{a, {X: b.X, Y: a.Y}, b, {X: a.X, Y: b.Y}}))
}

// Thumbnail draws the layer's key in a legend.
func (l *layer) Thumbnail(c *draw.Canvas) {
	switch centre := c.Center(); l.kind {
	case dotsKind:
		c.FillPolygon(l.color, polygon(centre, 16, 0, 2.2, 2.2))
	case marksKind:
		l.mark(c, centre)
	case barsKind:
		l.fillBox(c, c.Min, c.Max)
	default:
		style := l.lineStyle()
		style.Width = max(style.Width, 1.2)
		c.StrokeLine2(style, c.Min.X, centre.Y, c.Max.X, centre.Y)
	}
}
