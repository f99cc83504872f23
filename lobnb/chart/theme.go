package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/go-lob/lobnb/lobnb/book"
)

// The theme's colours, from Okabe and Ito's palette for colour-blind readers.
// Bid, Ask and Mid mean the same in every figure, and nothing else.
var (
	Bid    color.Color = color.NRGBA{0x00, 0x72, 0xB2, 0xFF}
	Ask    color.Color = color.NRGBA{0xD5, 0x5E, 0x00, 0xFF}
	Mid    color.Color = color.NRGBA{0x5A, 0x5A, 0x5A, 0xFF}
	Green  color.Color = color.NRGBA{0x00, 0x9E, 0x73, 0xFF}
	Purple color.Color = color.NRGBA{0xCC, 0x79, 0xA7, 0xFF}
	Amber  color.Color = color.NRGBA{0xE6, 0x9F, 0x00, 0xFF}
	Sky    color.Color = color.NRGBA{0x56, 0xB4, 0xE9, 0xFF}
	Black  color.Color = color.NRGBA{0x1A, 0x1A, 0x1A, 0xFF}
)

var (
	// palette colours the series that were given no colour.
	palette     = []color.Color{Green, Purple, Amber, Black, Sky}
	axisLine    = draw.LineStyle{Color: color.Gray{0x70}, Width: 0.6}
	gridLine    = draw.LineStyle{Color: color.Gray{0xEB}, Width: 0.5}
	cutColor    = color.Gray{0xD8}
	noteColor   = color.Gray{0x66}
	textHandler = outlineText{text.Plain{Fonts: font.DefaultCache}}
)

// Font sizes, in points.
const (
	titleSize, panelTitleSize = 12, 10.5
	labelSize, tickSize       = 10, 9
	noteSize                  = 8
)

// SideColor returns Bid or Ask, and Black for what is neither side.
func SideColor(side book.Side) color.Color {
	if !side.Valid() {
		return Black
	}
	return [2]color.Color{Bid, Ask}[side]
}

func withAlpha(c color.Color, alpha float64) color.Color {
	n := color.NRGBAModel.Convert(c).(color.NRGBA)
	n.A = uint8(float64(n.A) * alpha)
	return n
}

func textStyle(size vg.Length, c color.Color) text.Style {
	return text.Style{
		Color: c, Handler: textHandler,
		Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
	}
}

func themedPlot() *plot.Plot {
	p := plot.New()
	p.TextHandler = textHandler
	p.BackgroundColor = nil
	restyle := func(s *text.Style, size vg.Length) { // this keeps the alignment
		s.Font, s.Color, s.Handler = textStyle(size, Black).Font, Black, textHandler
	}
	restyle(&p.Title.TextStyle, titleSize)
	restyle(&p.Legend.TextStyle, tickSize)
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		restyle(&a.Label.TextStyle, labelSize)
		restyle(&a.Tick.Label, tickSize)
		a.LineStyle, a.Tick.LineStyle = axisLine, axisLine
		a.Padding, a.Label.Padding, a.Tick.Length = 0, 4, 4
	}
	return p
}
