// Package chart draws figures in one theme, on top of gonum/plot. It adds what
// market data needs: a second y axis, clock times without the nights, gaps left
// blank, log axes that survive a zero, and outliers that do not flatten the rest.
//
// It draws series, ticks and legends itself, because gonum/plot refuses NaN, has
// one y axis, puts its legend over the data, and does not round times to the hour.
package chart

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
)

// Figure is one plot, or a grid of them. Change its fields freely before it is
// shown or saved.
type Figure struct {
	// Plot has the title, the axes and the data. Of a grid, only its title is drawn.
	Plot *plot.Plot
	// Right is the second y axis, or nil if no series is OnRight.
	Right *plot.Axis
	// Panels are the figures of a grid, row by row.
	Panels []*Figure
	// Source says which data the figure shows, in small print beneath it.
	Source string
	// Note follows the Source, and says what the figure leaves out or changes.
	Note          string
	Width, Height vg.Length

	err        error // why a Failed figure cannot be drawn
	columns    int
	layers     []*layer
	clock      *time.Location // of the x axis, if it shows times
	drawn      placement
	heat       *heat
	uncoloured int // how many series took a colour from the palette
	// ownRanges are those of the y axes that were fitted to this figure's data alone. A zoom fits
	// only such an axis again, since any other range was chosen, most often for a comparison.
	ownRanges map[*plot.Axis][2]float64
}

// Axes describes the frame of a figure.
type Axes struct {
	Title       string
	X, Y, Right Axis
}

// New returns a figure of the series, later ones over earlier ones. Those that
// were given no colour take the theme's in turn.
func New(axes Axes, series ...Series) *Figure {
	p := themedPlot()
	p.Title.Text = axes.Title
	f := &Figure{Plot: p, Width: 7.5 * vg.Inch, Height: 4 * vg.Inch, clock: axes.X.Clock, ownRanges: map[*plot.Axis][2]float64{}}
	p.Add(&plotter.Grid{Vertical: gridLine, Horizontal: gridLine}, axes.X.cuts)

	if slices.ContainsFunc(series, func(s Series) bool { return s.right }) {
		f.Right = &themedPlot().Y
	}
	f.Add(series...)

	var xs, ys, rights []float64
	for _, l := range f.layers {
		x, y := l.extent()
		xs = append(xs, x...)
		if l.right {
			rights = append(rights, y...)
		} else {
			ys = append(ys, y...)
		}
		l.trimmed = axes.X.Trim || l.right && axes.Right.Trim || !l.right && axes.Y.Trim
	}
	axes.X.apply(&p.X, xs)
	f.setY(axes.Y, &p.Y, ys)
	if f.Right != nil {
		f.setY(axes.Right, f.Right, rights)
	}
	return f
}

func (f *Figure) setY(a Axis, to *plot.Axis, values []float64) {
	a.apply(to, values)
	if a.Min >= a.Max {
		f.ownRanges[to] = [2]float64{to.Min, to.Max}
	}
}

// Failed returns a figure that stands for an error, so that a function that
// returns only a figure can fail. Err, Encode, Save and Render return the error,
// for this figure and for any Grid that holds it.
func Failed(err error) *Figure {
	f := New(Axes{})
	f.err = cmp.Or(err, errors.New("chart: the figure could not be made"))
	return f
}

// Err returns the error of a Failed figure, or of the first such panel. A figure
// or panel that is nil or has no Plot is an error too.
func (f *Figure) Err() error {
	if f == nil || f.Plot == nil {
		return errors.New("chart: the figure has no Plot; make figures with New or Grid")
	}
	err := f.err
	for _, panel := range f.Panels {
		err = cmp.Or(err, panel.Err())
	}
	return err
}

// Add draws more series over the figure's, on its axes as they are, and returns
// the figure.
func (f *Figure) Add(series ...Series) *Figure {
	if f.Err() != nil {
		return f
	}
	for _, s := range series {
		if s.color == nil {
			s.color = palette[f.uncoloured%len(palette)]
			f.uncoloured++
		}
		l := &layer{Series: s, xAxis: &f.Plot.X, yAxis: &f.Plot.Y}
		if s.right && f.Right != nil {
			l.yAxis = f.Right
		}
		f.layers = append(f.layers, l)
		f.Plot.Add(l)
	}
	return f
}

// Grid arranges figures as panels, row by row, and leaves out any that is nil.
// It takes the Source of the first.
func Grid(title string, columns int, panels ...*Figure) *Figure {
	panels = slices.DeleteFunc(slices.Clone(panels), func(f *Figure) bool { return f == nil })
	f := New(Axes{Title: title})
	if len(panels) == 0 {
		return f
	}
	f.Panels, f.columns, f.Source = panels, min(max(columns, 1), len(panels)), panels[0].Source
	rowHeight := 2.3 * vg.Inch
	if f.columns > 1 {
		f.Width, rowHeight = 9.5*vg.Inch, 2.9*vg.Inch
	}
	f.Height = vg.Length((len(panels)+f.columns-1)/f.columns)*rowHeight + 0.6*vg.Inch
	return f
}

// ShareAxes gives one range to those axes of a grid's panels that have the same
// label, so that the panels can be compared by eye. A shared y axis keeps that range
// in a zoom, even if its panel is shown alone. It returns the figure.
func (f *Figure) ShareAxes() *Figure {
	if f.Err() != nil {
		return f
	}
	share := func(panel *Figure, a, b *plot.Axis) {
		if a != b && a.Label.Text == b.Label.Text && reflect.DeepEqual(a.Scale, b.Scale) {
			a.Min, a.Max = min(a.Min, b.Min), max(a.Max, b.Max)
			delete(panel.ownRanges, a)
		}
	}
	for _, a := range f.Panels {
		for _, b := range f.Panels {
			share(a, &a.Plot.X, &b.Plot.X)
			share(a, &a.Plot.Y, &b.Plot.Y)
		}
	}
	return f
}

// Of sets the figure's Source and returns the figure.
func (f *Figure) Of(source string) *Figure {
	if f != nil {
		f.Source = source
	}
	return f
}

// String returns the title and the source, for where a picture cannot be shown.
func (f *Figure) String() string {
	if err := f.Err(); err != nil {
		return "No figure: " + err.Error()
	}
	return strings.TrimSuffix("Figure: "+f.Plot.Title.Text+" ("+f.Source+")", " ()")
}

// count sums a number over the layers of the figure and of its panels.
func (f *Figure) count(of func(*layer) int) (n int) {
	for _, l := range f.layers {
		n += of(l)
	}
	for _, panel := range f.Panels {
		n += panel.count(of)
	}
	return n
}

// hasCuts reports whether the time axis of the figure, or of a panel, leaves out a night.
func (f *Figure) hasCuts() bool {
	_, cut := f.Plot.X.Scale.(cutScale)
	return cut || slices.ContainsFunc(f.Panels, (*Figure).hasCuts)
}

// outliers counts the points that are drawn at the edge.
func (f *Figure) outliers() int { return f.count(func(l *layer) int { return len(l.outliers()) }) }

// dpi is the resolution of a PNG: twice a browser's, to be sharp on a dense screen.
const dpi = 192

// Save writes the figure as PNG, SVG or PDF, by the path's extension. An
// existing file is replaced only by a whole new one.
func (f *Figure) Save(path string) error {
	if err := f.Err(); err != nil {
		return err
	}
	format := strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
	return atomicfile.Write(path, func(w io.Writer) error { return f.Encode(w, format) })
}

// Encode writes the figure in a format: "png", "svg" or "pdf".
func (f *Figure) Encode(w io.Writer, format string) error {
	if err := f.validate(); err != nil {
		return err
	}
	if !(min(f.Width, f.Height) >= vg.Inch && max(f.Width, f.Height) <= 50*vg.Inch) {
		return fmt.Errorf("chart: a figure of %v by %v points cannot be drawn; each side must be from 1 to 50 inches, such as 6*vg.Inch",
			f.Width, f.Height)
	}
	var canvas vg.CanvasWriterTo
	switch format {
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.Width, f.Height), vgimg.UseDPI(dpi))}
	case "svg":
		canvas = vgsvg.New(f.Width, f.Height)
	case "pdf":
		canvas = pdfCanvas{vgpdf.New(f.Width, f.Height)}
	default:
		return fmt.Errorf("chart: cannot save a figure as %q; use png, svg or pdf", format)
	}
	f.Draw(draw.New(canvas))
	_, err := canvas.WriteTo(w)
	return err
}

// pdfCanvas keeps translucent colours true. gonum's takes Go's premultiplied
// channels for plain ones, which darkens them.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) SetColor(ink color.Color) {
	if ink != nil {
		ink = color.RGBA(color.NRGBAModel.Convert(ink).(color.NRGBA))
	}
	c.Canvas.SetColor(ink)
}

// validate catches the changes to a figure that gonum would panic on or draw as nothing.
func (f *Figure) validate() error {
	if err := f.Err(); err != nil {
		return err
	}
	for _, a := range []*plot.Axis{&f.Plot.X, &f.Plot.Y, f.Right} {
		if a == nil {
			continue
		}
		_, ownLog := a.Scale.(logScale)
		_, gonumLog := a.Scale.(plot.LogScale)
		if !(a.Min < a.Max) || !finite(a.Max-a.Min) || (ownLog || gonumLog) && a.Min <= 0 {
			return fmt.Errorf("chart: the axis %q runs from %v to %v; it needs Min < Max, and Min > 0 if it is logarithmic",
				a.Label.Text, a.Min, a.Max)
		}
		if gonumLog {
			a.Scale = logScale{}
		}
	}
	for _, panel := range f.Panels {
		if err := panel.validate(); err != nil {
			return err
		}
	}
	return nil
}
