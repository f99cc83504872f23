package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// Series is one thing to draw. It keeps a copy of its numbers. Points that are
// not finite are left out, and a line is blank there. A series with a name has
// an entry in the legend.
type Series struct {
	name     string
	kind     seriesKind
	x, y     []float64
	barWidth float64

	color         color.Color
	width         vg.Length
	dashed, right bool
	shape         Shape
}

type seriesKind int

const (
	lineKind seriesKind = iota
	dotsKind
	marksKind
	barsKind
	levelKind  // horizontal rules
	momentKind // vertical rules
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
	return Series{name: name, kind: kind, x: slices.Clone(x[:n]), y: slices.Clone(y[:n]), width: 1.1}
}

// Line joins the points in order.
func Line(name string, x, y []float64) Series { return newSeries(name, lineKind, x, y) }

// Curve draws f from one x to another.
func Curve(name string, f func(x float64) float64, from, to float64) Series {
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
	s.barWidth = width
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
	return Series{name: name, kind: levelKind, y: slices.Clone(y), width: 0.8, dashed: true, color: Black}
}

// Vertical draws a dashed rule up the figure at each x.
func Vertical(name string, x ...float64) Series {
	return Series{name: name, kind: momentKind, x: slices.Clone(x), width: 0.8, dashed: true, color: Black}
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
			x, y = append(x, s.x[i]-s.barWidth/2, s.x[i]+s.barWidth/2), append(y, 0, s.y[i])
		default:
			x, y = append(x, s.x[i]), append(y, s.y[i])
		}
	}
	return x, y
}
