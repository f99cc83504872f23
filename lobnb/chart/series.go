package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Series is one thing to draw. It keeps a copy of its numbers. Points that are
// not finite are left out, and a line is blank there. A series with a name has
// an entry in the legend. If x and y differ in length, the end of the longer is
// left out, and a note under the figure says so.
type Series struct {
	name      string
	kind      seriesKind
	x, y      []float64
	barWidths []float64
	unpaired  int // how many values had no partner in the other slice

	color         color.Color
	width         vg.Length
	dashed, right bool
	shape         Shape
}

// seriesKind says how a series is drawn, by the name that the zoom script knows.
type seriesKind string

const (
	lineKind       seriesKind = "line"
	dotsKind       seriesKind = "dots"
	marksKind      seriesKind = "marks"
	barsKind       seriesKind = "bars"
	horizontalKind seriesKind = "horizontal"
	verticalKind   seriesKind = "vertical"
)

// Shape is the symbol of Marks.
type Shape int

// The shapes of Marks.
const (
	Circle Shape = iota
	Triangle
	Square
	Star
)

func newSeries(name string, kind seriesKind, x, y []float64) Series {
	n := min(len(x), len(y))
	return Series{name: name, kind: kind, x: slices.Clone(x[:n]), y: slices.Clone(y[:n]), unpaired: len(x) + len(y) - 2*n, width: 1.1}
}

// Line joins the points in order.
func Line(name string, x, y []float64) Series { return newSeries(name, lineKind, x, y) }

// Curve draws f from one x to another. A nil f draws nothing.
func Curve(name string, f func(x float64) float64, from, to float64) Series {
	if f == nil {
		return Line(name, nil, nil)
	}
	const points = 601
	x, y := make([]float64, points), make([]float64, points)
	for i := range x {
		x[i] = from + (to-from)*float64(i)/(points-1)
		y[i] = f(x[i])
	}
	return Line(name, x, y).Width(1.5)
}

// Dots is a cloud of small translucent points.
func Dots(name string, x, y []float64) Series { return newSeries(name, dotsKind, x, y) }

// Marks are a few points that should stand out.
func Marks(name string, x, y []float64, shape Shape) Series {
	s := newSeries(name, marksKind, x, y)
	s.shape = shape
	return s
}

// Bars rise from 0 to each y. Their width is in the units of x.
func Bars(name string, x, y []float64, width float64) Series {
	s := newSeries(name, barsKind, x, y)
	s.barWidths = slices.Repeat([]float64{width}, len(s.x))
	return s
}

// Bins are bars that rise from 0 to each y, between one edge and the next. They may differ in width.
func Bins(name string, edges, y []float64) Series {
	var centres, widths []float64
	for i := 1; i < len(edges); i++ {
		centres, widths = append(centres, (edges[i-1]+edges[i])/2), append(widths, edges[i]-edges[i-1])
	}
	s := newSeries(name, barsKind, centres, y)
	s.barWidths = widths
	return s
}

// Histogram draws the density of the values in equal bins between two limits.
// Values outside them count towards the total.
func Histogram(name string, values []float64, from, to float64, bins int) Series {
	bins = max(bins, 1)
	width := (to - from) / float64(bins)
	x, y := make([]float64, bins), make([]float64, bins)
	for i := range x {
		x[i] = from + (float64(i)+0.5)*width
	}
	for _, v := range values {
		if bin := (v - from) / width; bin >= 0 && bin < float64(bins) {
			y[int(bin)] += 1 / (width * float64(len(values)))
		}
	}
	return Bars(name, x, y, width)
}

// Horizontal draws a dashed rule across the figure at each y.
func Horizontal(name string, y ...float64) Series {
	return Series{name: name, kind: horizontalKind, y: slices.Clone(y), width: 0.8, dashed: true, color: Black}
}

// Vertical draws a dashed rule up the figure at each x.
func Vertical(name string, x ...float64) Series {
	return Series{name: name, kind: verticalKind, x: slices.Clone(x), width: 0.8, dashed: true, color: Black}
}

// Named returns the series under another name in the legend.
func (s Series) Named(name string) Series { s.name = name; return s }

// In returns the series in a colour.
func (s Series) In(c color.Color) Series { s.color = c; return s }

// Width returns the series with lines of the given width in points.
func (s Series) Width(points float64) Series { s.width = vg.Points(points); return s }

// Dashed returns the series with dashed lines.
func (s Series) Dashed() Series { s.dashed = true; return s }

// OnRight returns the series measured on a second y axis, at the right.
func (s Series) OnRight() Series { s.right = true; return s }

// extent returns the values that the axes should make room for.
func (s Series) extent() (x, y []float64) {
	if s.x == nil || s.y == nil {
		return s.x, s.y
	}
	for i := range s.x {
		switch {
		case math.IsNaN(s.x[i] + s.y[i]):
		case s.kind == barsKind:
			x, y = append(x, s.x[i]-s.barWidths[i]/2, s.x[i]+s.barWidths[i]/2), append(y, 0, s.y[i])
		default:
			x, y = append(x, s.x[i]), append(y, s.y[i])
		}
	}
	return x, y
}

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
		l.plotLine(&c)
	case dotsKind, marksKind:
		l.plotPoints(&c)
	case barsKind:
		for i, x := range l.x {
			foot, okFoot := l.at(&c, x-l.barWidths[i]/2, max(min(0, l.yAxis.Max), l.yAxis.Min))
			if top, okTop := l.at(&c, x+l.barWidths[i]/2, l.y[i]); okFoot && okTop {
				l.fillBox(&c, foot, top)
			}
		}
	case horizontalKind:
		for _, y := range l.y {
			l.rule(&c, l.xAxis.Min, l.xAxis.Max, y, y)
		}
	case verticalKind:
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
	if !l.trimmed || l.kind == barsKind || len(l.x) != len(l.y) {
		return nil
	}
	for i := range l.x {
		if u, v := l.xAxis.Norm(l.x[i]), l.yAxis.Norm(l.y[i]); finite(u+v) && (min(u, v) < 0 || max(u, v) > 1) {
			indices = append(indices, i)
		}
	}
	return indices
}

func (l *layer) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: l.color, Width: l.width}
	if l.dashed {
		style.Dashes = []vg.Length{4, 2.5}
	}
	return style
}

// plotLine draws each run of points between those that have no place. A run of one is a dot.
func (l *layer) plotLine(c *draw.Canvas) {
	for i := 0; i < len(l.x); i++ {
		var run []vg.Point
		for ; i < len(l.x); i++ {
			p, ok := l.at(c, l.x[i], l.y[i])
			if !ok {
				break
			}
			run = append(run, p)
		}
		if len(run) == 1 && c.Contains(run[0]) {
			c.FillPolygon(l.color, polygon(run[0], 8, 0, l.width, l.width))
		}
		c.StrokeLines(l.lineStyle(), c.ClipLinesXY(run)...)
	}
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

func (l *layer) plotPoints(c *draw.Canvas) {
	// The more dots there are, the smaller and fainter each is. More than a few on
	// one spot would only make the file larger.
	const maxOnOneSpot = 6
	crowd := math.Log10(float64(max(len(l.x), 100))) - 2
	radius, ink := vg.Length(max(2.2-0.55*crowd, 0.9)), withAlpha(l.color, max(0.75-0.22*crowd, 0.25))
	onSpot := map[[2]int]int{}
	for i := range l.x {
		p, ok := l.at(c, l.x[i], l.y[i])
		if !ok || !c.Contains(p) {
			continue
		}
		spot := [2]int{int(p.X / radius), int(p.Y / radius)}
		onSpot[spot]++
		if l.kind == marksKind {
			l.mark(c, p)
		} else if onSpot[spot] <= maxOnOneSpot {
			c.FillPolygon(ink, polygon(p, 10, 0, radius, radius))
		}
	}
}

func (l *layer) mark(c *draw.Canvas, at vg.Point) {
	const up = math.Pi / 2
	outline := polygon(at, 20, 0, 3.1, 3.1) // a Circle
	switch l.shape {
	case Triangle:
		outline = polygon(at, 3, up, 4.2, 4.2)
	case Square:
		outline = polygon(at, 4, up/2, 3.9, 3.9)
	case Star:
		outline = polygon(at, 10, up, 4.8, 2.1)
	}
	c.FillPolygon(l.color, outline)
	c.StrokeLines(draw.LineStyle{Color: color.White, Width: 0.4}, append(outline, outline[0]))
}

// polygon returns evenly spaced corners around a centre, the first at the given
// angle, alternating between two radii.
func polygon(centre vg.Point, corners int, angle float64, even, odd vg.Length) []vg.Point {
	points := make([]vg.Point, corners)
	for i := range points {
		sin, cos := math.Sincos(angle + 2*math.Pi*float64(i)/float64(corners))
		points[i] = centre.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale([2]vg.Length{even, odd}[i%2]))
	}
	return points
}
