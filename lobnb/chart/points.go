package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func (l *layer) plotPoints(c *draw.Canvas) {
	// A cloud's dots shrink and fade as it grows, and past a few layers more ink
	// on one spot would only make the file larger.
	const layersOfInk = 6
	crowd := math.Log10(float64(max(len(l.x), 100))) - 2
	radius, ink := vg.Length(max(2.2-0.55*crowd, 0.9)), withAlpha(l.color, max(0.75-0.22*crowd, 0.25))
	inked := map[[2]int]int{}
	for i := range l.x {
		p, ok := l.at(c, l.x[i], l.y[i])
		if !ok || !c.Contains(p) {
			continue
		}
		spot := [2]int{int(p.X / radius), int(p.Y / radius)}
		if inked[spot]++; l.kind == marksKind {
			l.mark(c, p)
		} else if inked[spot] <= layersOfInk {
			c.FillPolygon(ink, polygon(p, 10, 0, radius, radius))
		}
	}
}

func (l *layer) mark(c *draw.Canvas, at vg.Point) {
	const up = math.Pi / 2
	var outline []vg.Point
	switch l.shape {
	case Triangle:
		outline = polygon(at, 3, up, 4.2, 4.2)
	case Square:
		outline = polygon(at, 4, up/2, 3.9, 3.9)
	case Star:
		outline = polygon(at, 10, up, 4.8, 2.1)
	default:
		outline = polygon(at, 20, 0, 3.1, 3.1)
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
