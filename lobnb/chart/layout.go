package chart

import (
	"fmt"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const padding vg.Length = 8

// Draw draws the figure on a canvas of any size. If the figure cannot be
// drawn, it writes why.
func (f *Figure) Draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = draw.Crop(c, padding, -padding, padding, -padding)
	if err := f.validate(); err != nil {
		drawTitle(&c, err.Error(), textStyle(labelSize, Black))
		return
	}
	f.drawNote(&c)
	drawTitle(&c, f.Plot.Title.Text, f.Plot.Title.TextStyle)
	if len(f.Panels) == 0 {
		f.drawLegend(&c)
		left, right := f.margins(c)
		f.drawPlot(c, left, right)
		return
	}

	// The data areas of a column line up, whatever their tick labels.
	columns := max(f.columns, 1)
	tiles := draw.Tiles{Rows: (len(f.Panels) + columns - 1) / columns, Cols: columns, PadX: 2 * padding, PadY: padding}
	left, right := make([]vg.Length, columns), make([]vg.Length, columns)
	for i, panel := range f.Panels {
		l, r := panel.margins(tiles.At(c, i%columns, i/columns))
		left[i%columns], right[i%columns] = max(left[i%columns], l), max(right[i%columns], r)
	}
	for i, panel := range f.Panels {
		tile, style := tiles.At(c, i%columns, i/columns), panel.Plot.Title.TextStyle
		style.Font.Size *= panelTitleSize / titleSize
		drawTitle(&tile, panel.Plot.Title.Text, style)
		panel.drawLegend(&tile)
		panel.drawPlot(tile, left[i%columns], right[i%columns])
	}
}

// drawNote writes the small print, and takes its room from the canvas.
func (f *Figure) drawNote(c *draw.Canvas) {
	note := f.Source
	if f.Note != "" {
		note += "   " + f.Note
	}
	if f.hasCuts() {
		note += "   Hours without data are cut out at each grey strip."
	}
	switch n := f.outliers(); {
	case n == 1:
		note += "   1 outlier is marked at the edge."
	case n > 1:
		note += fmt.Sprintf("   %d outliers are marked at the edge.", n)
	}
	if n := f.count(func(l *layer) int { return l.unpaired }); n > 0 {
		note += fmt.Sprintf("   x and y differ in length by %d; the rest is left out.", n)
	}
	note = strings.TrimSpace(note)
	if note != "" {
		style := shrinkToFit(textStyle(noteSize, noteColor), note, c.Size().X)
		c.FillText(style, c.Min, note)
		c.Min.Y += style.Height(note) + padding/2
	}
}

func drawTitle(c *draw.Canvas, title string, style text.Style) {
	if title != "" {
		style.XAlign, style.YAlign = text.XLeft, text.YTop
		c.FillText(shrinkToFit(style, title, c.Size().X), vg.Point{X: c.Min.X, Y: c.Max.Y}, title)
		c.Max.Y -= style.Height(title) + padding*3/4
	}
}

func shrinkToFit(style text.Style, s string, room vg.Length) text.Style {
	if width := style.Width(s); width > room && room > 0 {
		style.Font.Size *= room / width
	}
	return style
}

// drawLegend lays the keys out in rows above the plot, where they hide no data.
func (f *Figure) drawLegend(c *draw.Canvas) {
	const keyWidth, keyHeight, rowHeight vg.Length = 16, 7, 13
	style := f.Plot.Legend.TextStyle
	style.XAlign, style.YAlign = text.XLeft, text.YBottom
	x := c.Min.X
	for _, l := range f.layers {
		if l.name == "" {
			continue
		}
		width := keyWidth + padding/2 + style.Width(l.name)
		if x == c.Min.X || x+width > c.Max.X {
			x, c.Max.Y = c.Min.X, c.Max.Y-rowHeight
		}
		corner := vg.Point{X: x, Y: c.Max.Y + 4}
		l.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: keyWidth, Y: keyHeight})}})
		c.FillText(style, corner.Add(vg.Point{X: keyWidth + padding/2, Y: -0.5}), l.name)
		x += width + 1.5*padding
	}
	c.Max.Y -= padding / 2
}

// withoutLabels returns the plot less its title and axis labels, which Draw writes
// itself: gonum would squeeze a log axis for them. A space keeps room for the x label.
func (f *Figure) withoutLabels() *plot.Plot {
	p := *f.Plot
	p.Title.Text, p.Y.Label.Text = "", ""
	if p.X.Label.Text != "" {
		p.X.Label.Text = " "
	}
	return &p
}

// margins returns the room that the y axes need on each side of the data.
func (f *Figure) margins(c draw.Canvas) (left, right vg.Length) {
	label := f.Plot.Y.Label
	left, right = label.TextStyle.Height(label.Text)+label.Padding+f.tickMargin(c), padding
	if a := f.Right; a != nil {
		right = f.rightLabelOffset() + a.Label.TextStyle.Height(a.Label.Text)
	}
	return left, right
}

func (f *Figure) tickMargin(c draw.Canvas) vg.Length {
	return f.withoutLabels().DataCanvas(c).Min.X - c.Min.X
}

func (f *Figure) rightLabelOffset() (offset vg.Length) {
	a := f.Right
	for _, tick := range a.Tick.Marker.Ticks(a.Min, a.Max) {
		offset = max(offset, a.Tick.Label.Width(tick.Label))
	}
	return offset + a.Tick.Length + padding
}

func (f *Figure) drawPlot(c draw.Canvas, left, right vg.Length) {
	p, inner := f.withoutLabels(), draw.Crop(c, left-f.tickMargin(c), -right, 0, 0)
	p.Draw(inner)
	data := p.DataCanvas(inner)
	f.drawn = placement{Data: data.Rectangle, Ticks: inner.Rectangle}
	drawYLabel(&f.Plot.Y, c.Min.X, data)
	label := f.Plot.X.Label
	c.FillText(label.TextStyle, vg.Point{X: data.Center().X, Y: c.Min.Y + label.TextStyle.FontExtents().Descent}, label.Text)
	if f.Right != nil {
		f.drawRightAxis(data)
	}
}

// drawYLabel writes a y axis's label beside the data, from x rightwards.
func drawYLabel(a *plot.Axis, x vg.Length, data draw.Canvas) {
	style := shrinkToFit(a.Label.TextStyle, a.Label.Text, data.Size().Y+2*padding)
	style.Rotation, style.XAlign, style.YAlign = math.Pi/2, text.XCenter, text.YTop
	data.FillText(style, vg.Point{X: x, Y: data.Center().Y}, a.Label.Text)
}

func (f *Figure) drawRightAxis(data draw.Canvas) {
	a, x := f.Right, data.Max.X
	data.StrokeLine2(a.LineStyle, x, data.Min.Y, x, data.Max.Y)
	style := a.Tick.Label
	style.XAlign = text.XLeft
	for _, tick := range a.Tick.Marker.Ticks(a.Min, a.Max) {
		y, length := data.Y(a.Norm(tick.Value)), a.Tick.Length
		if tick.IsMinor() {
			length /= 2
		}
		data.StrokeLine2(a.Tick.LineStyle, x, y, x+length, y)
		data.FillText(style, vg.Point{X: x + length + 2.5, Y: y + style.FontExtents().Descent}, tick.Label)
	}
	drawYLabel(a, x+f.rightLabelOffset(), data)
}
