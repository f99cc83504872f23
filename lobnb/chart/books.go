package chart

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	imagedraw "image/draw"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Depth draws a book as the paper does: a bar at each price, asks above the
// axis and bids below, with the mid between them.
func Depth(title string, s book.Snapshot) *Figure {
	var prices, sizes [2][]float64
	for _, side := range []book.Side{book.Bid, book.Ask} {
		for _, level := range s.Levels(side) {
			if !level.Empty() {
				prices[side], sizes[side] = append(prices[side], level.Price), append(sizes[side], side.Sign()*level.Size)
			}
		}
	}
	width := barWidth(slices.Concat(prices[:]...))
	series := []Series{
		Bars("bids", prices[book.Bid], sizes[book.Bid], width).In(Bid),
		Bars("asks", prices[book.Ask], sizes[book.Ask], width).In(Ask),
		{kind: horizontalKind, y: []float64{0}, color: axisLine.Color, width: axisLine.Width},
	}
	if mid := s.Mid(); finite(mid) {
		series = append(series, Vertical(fmt.Sprintf("mid %.10g", mid), mid).In(Mid))
	}
	f := New(Axes{Title: title, X: Axis{Label: "price"}, Y: Axis{Label: "size: bids down, asks up"}}, series...)
	f.Plot.Y.Tick.Marker = plot.TickerFunc(func(lo, hi float64) []plot.Tick {
		ticks := linearTicks(lo, hi)
		for i := range ticks {
			ticks[i].Label = strings.TrimPrefix(ticks[i].Label, "−")
		}
		return ticks
	})
	return f
}

// barWidth returns a width at which bars at these prices stay apart, unless
// that would make them too thin to see.
func barWidth(prices []float64) float64 {
	prices = slices.Compact(slices.Sorted(slices.Values(prices)))
	if len(prices) < 2 {
		return 1
	}
	most := prices[len(prices)-1] - prices[0]
	least := slices.Min(differences(prices))
	return max(min(0.8*least, most/12), most/200)
}

// HeatMap draws books through time: a cell for each level, one step wide and at
// least a tick high, in its side's colour and the darker the more rests there. The
// mid is drawn over them. Only the title, X and Y of the axes count.
func HeatMap(axes Axes, samples []book.Sample, step time.Duration, tick float64) *Figure {
	h := &heat{width: step.Seconds(), height: tick}
	var x, mid, prices []float64
	for i, s := range samples {
		if i > 0 && s.Session != samples[i-1].Session {
			x, mid = append(x, math.NaN()), append(mid, math.NaN())
		}
		x, mid = append(x, Seconds(s.Time)), append(mid, s.Mid())
		for _, side := range []book.Side{book.Bid, book.Ask} {
			for _, level := range s.Levels(side) {
				if level.Size > 0 && finite(level.Price+level.Size) {
					h.cells = append(h.cells, heatCell{Seconds(s.Time), level, side})
					prices = append(prices, level.Price)
				}
			}
		}
	}
	fitted := axes.Y.Min >= axes.Y.Max
	if fitted {
		lo, hi := axes.Y.span(prices)
		axes.Y.Min, axes.Y.Max = lo-tick/2, hi+tick/2
	}
	if axes.X.Min >= axes.X.Max {
		axes.X.Min, axes.X.Max = axes.X.span(slices.Clone(x))
	}
	// A series on the right gives the figure the axis that the colour bar needs.
	axes.Right = h.scale()
	f := New(axes, Bars("bids", nil, nil, 0).In(Bid), Bars("asks", nil, nil, 0).In(Ask).OnRight())
	f.Right.Width, f.Right.Tick.Width, f.Right.Tick.Length = 0, 0, barGap+2*barBreadth
	if fitted {
		f.ownRanges[&f.Plot.Y] = [2]float64{f.Plot.Y.Min, f.Plot.Y.Max}
	}
	f.heat = h
	f.Plot.Add(h)
	return f.Add(Line("mid", x, mid).In(Black).Width(0.4))
}

// heat is the plotter of a HeatMap's cells and colour bar.
type heat struct {
	cells         []heatCell // the smallest first, so that a large order is never hidden
	width, height float64
	least, most   float64 // the sizes of the lightest and the darkest shade
}

type heatCell struct {
	x float64
	book.Level
	side book.Side
}

const (
	shades                       = 12
	barGap, barBreadth vg.Length = 5, 5
	thinnest           vg.Length = 2 // of a cell, so that a tiny tick stays visible
)

// scale spreads the shades over the bulk of the sizes, and returns their axis.
func (h *heat) scale() Axis {
	slices.SortStableFunc(h.cells, func(a, b heatCell) int { return cmp.Compare(a.Size, b.Size) })
	h.least, h.most = 1, 10
	if n := len(h.cells); n > 0 {
		h.least = h.cells[n/20].Size
		h.most = max(h.cells[n-1-n/100].Size, 2*h.least)
	}
	return Axis{Label: "size", Log: true, Min: h.least, Max: h.most}
}

func (h *heat) shade(size float64) int {
	return int(min(max(shades*logScale{}.Normalize(h.least, h.most, size), 0), shades-1))
}

// shadeColor runs from a tint of the side's colour, through it, towards black.
func shadeColor(side book.Side, shade int) color.NRGBA {
	c, ink := color.NRGBAModel.Convert(SideColor(side)).(color.NRGBA), 0.18+1.3*float64(shade)/(shades-1)
	mix := func(v uint8) uint8 {
		if ink < 1 {
			return uint8(255 - ink*float64(255-v))
		}
		return uint8((2 - ink) * float64(v))
	}
	return color.NRGBA{mix(c.R), mix(c.G), mix(c.B), 0xFF}
}

// Plot draws the cells as one image: as shapes they would make a PDF crawl.
func (h *heat) Plot(c draw.Canvas, p *plot.Plot) {
	w, tall := max(c.Size().X.Dots(dpi), 1), max(c.Size().Y.Dots(dpi), 1)
	pixels := image.NewNRGBA(image.Rect(0, 0, int(w), int(tall)))
	at := func(x, y float64) image.Point {
		return image.Pt(int(w*min(max(p.X.Norm(x), -1), 2)), int(tall*(1-min(max(p.Y.Norm(y), -1), 2))))
	}
	half := max(h.height, (p.Y.Max-p.Y.Min)*float64(thinnest/c.Size().Y)) / 2
	for _, cell := range h.cells {
		from, to := at(cell.x-h.width/2, cell.Price+half), at(cell.x+h.width/2, cell.Price-half)
		box := image.Rect(from.X, from.Y, max(to.X, from.X+1), max(to.Y, from.Y+1))
		imagedraw.Draw(pixels, box, image.NewUniform(shadeColor(cell.side, h.shade(cell.Size))), image.Point{}, imagedraw.Src)
	}
	c.DrawImage(c.Rectangle, pixels)

	for _, side := range []book.Side{book.Bid, book.Ask} {
		left := c.Max.X + barGap + vg.Length(side)*barBreadth
		for shade := range shades {
			bottom := c.Y(float64(shade) / shades)
			c.FillPolygon(shadeColor(side, shade), []vg.Point{
				{X: left, Y: bottom}, {X: left + barBreadth, Y: bottom}, {X: left + barBreadth, Y: c.Max.Y}, {X: left, Y: c.Max.Y}})
		}
	}
}
