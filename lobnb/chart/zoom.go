package chart

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"image/color"
	"math"
	"strconv"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/go-lob/lobnb/lobnb/book"
)

//go:embed zoom.js
var zoomScript string

// A figure of fewer points needs no zoom, and one of more would stall the browser.
const minZoomPoints, maxZoomPoints = 100, 500_000

// Render returns the figure as a PNG. If it shows long series against a clock,
// it also returns HTML of the same picture that a reader can zoom and point at.
// That needs no network, and where scripts may not run it is just the picture.
func (f *Figure) Render() (png []byte, zoomable string, err error) {
	var picture bytes.Buffer
	if err := f.Encode(&picture, "png"); err != nil {
		return nil, "", err
	}
	var panels []zoomPanel
	points := 0
	for _, p := range append([]*Figure{f}, f.Panels...) {
		if p.clock != nil {
			panels = append(panels, p.zoomPanel())
			for _, l := range panels[len(panels)-1].Layers {
				points += len(l.X)
			}
		}
	}
	if points < minZoomPoints || points > maxZoomPoints {
		return picture.Bytes(), "", nil
	}
	// Marshal escapes < and >, so no name can end the script.
	data, err := json.Marshal(map[string]any{"Width": f.Width, "Height": f.Height, "Panels": panels})
	const page = `<div><img src="data:image/png;base64,%s" width="%.0f" alt="%s">` +
		`<script>(() => {%s zoomable(document.currentScript, %s)})()</script></div>`
	encoded := base64.StdEncoding.EncodeToString(picture.Bytes())
	return picture.Bytes(), fmt.Sprintf(page, encoded, f.Width.Dots(dpi/2), html.EscapeString(f.String()), zoomScript, data), err
}

// placement is where a plot was last drawn: its data area, and that area with the ticks around it.
type placement struct{ Data, Ticks vg.Rectangle }

// zoomPanel is what the script needs to draw a plot again. It lays a canvas over
// the picture, which keeps the title, the legend and the labels.
type zoomPanel struct {
	placement
	X, Y   zoomAxis
	Right  *zoomAxis
	Zone   [][2]int64 // each is a Unix time, and the zone's offset from UTC from then on
	Dated  bool
	Layers []zoomLayer
}

type zoomAxis struct {
	Label    string
	Min, Max float64
	Log      bool
	Fixed    bool     // a zoom leaves a y axis's range as it is
	Cuts     cutScale `json:",omitempty"`
}

type zoomLayer struct {
	Name, Kind, Color string
	Width, Height     float64 // of a line, in points; of a bar or a cell, in the axes' units
	Dashed, Right     bool
	X, Y, Size        numbers
	Shade             []int // of each cell, as an index into Shades
	Shades            []string
}

func (f *Figure) zoomPanel() zoomPanel {
	axis := func(a *plot.Axis) zoomAxis {
		cuts, _ := a.Scale.(cutScale)
		return zoomAxis{a.Label.Text, a.Min, a.Max, a.Scale == logScale{}, f.ownRanges[a] != [2]float64{a.Min, a.Max}, cuts}
	}
	p := zoomPanel{placement: f.drawn, X: axis(&f.Plot.X), Y: axis(&f.Plot.Y)}
	t := time.Unix(int64(p.X.Min), 0).In(f.clock)
	p.Dated = book.Dated(t)
	for {
		_, offset := t.Zone()
		p.Zone = append(p.Zone, [2]int64{t.Unix(), int64(offset)})
		_, t = t.ZoneBounds()
		if t.IsZero() || Seconds(t) > p.X.Max || len(p.Zone) > 200 {
			break
		}
	}
	if f.heat != nil {
		p.Layers = append(p.Layers, f.heat.zoomLayer())
	} else if f.Right != nil {
		p.Right = new(axis(f.Right))
		p.Ticks.Max.X = p.Data.Max.X + f.rightLabelOffset() - 1
	}
	for _, l := range f.layers {
		z := zoomLayer{Name: l.name, Kind: string(l.kind), Color: css(l.color), Width: l.width.Points(),
			Dashed: l.dashed, Right: l.right && p.Right != nil, X: l.x, Y: l.y}
		if len(l.barWidths) > 0 {
			z.Width = l.barWidths[0]
		}
		p.Layers = append(p.Layers, z)
	}
	return p
}

func (h *heat) zoomLayer() zoomLayer {
	z := zoomLayer{Kind: "heat", Width: h.width, Height: h.height}
	for i := range 2 * shades {
		z.Shades = append(z.Shades, css(shadeColor(book.Side(i/shades), i%shades)))
	}
	for _, c := range h.cells {
		z.X, z.Y, z.Size = append(z.X, c.x), append(z.Y, c.Price), append(z.Size, c.Size)
		z.Shade = append(z.Shade, int(c.side)*shades+h.shade(c.Size))
	}
	return z
}

func css(c color.Color) string {
	n := color.NRGBAModel.Convert(c).(color.NRGBA)
	return fmt.Sprintf("#%02x%02x%02x%02x", n.R, n.G, n.B, n.A)
}

// numbers are written to the digits that a reader can use, and as null where
// they are not finite.
type numbers []float64

func (values numbers) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for _, v := range values {
		switch {
		case !finite(v):
			text = append(text, "null"...)
		case math.Abs(v) > 1e8: // a time, most likely
			text = strconv.AppendFloat(text, v, 'g', -1, 64)
		default:
			text = strconv.AppendFloat(text, v, 'g', 9, 64)
		}
		text = append(text, ',')
	}
	return append(bytes.TrimSuffix(text, []byte{','}), ']'), nil
}
