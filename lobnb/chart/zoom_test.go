package chart

import (
	"bytes"
	"encoding/json"
	"image/color"
	"image/png"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/go-lob/lobnb/lobnb/book"
)

func hourly(name string, from time.Time, hours int) Series {
	x, y := make([]float64, hours), make([]float64, hours)
	for i := range x {
		x[i], y[i] = Seconds(from)+3600*float64(i), float64(i)
	}
	y[1] = math.NaN()
	return Line(name, x, y)
}

func TestOnlyLongSeriesAgainstAClockAreZoomable(t *testing.T) {
	clock, from := Axes{X: Axis{Clock: time.UTC}}, time.Unix(1e9, 0)
	for name, c := range map[string]struct {
		figure *Figure
		want   bool
	}{
		"long":     {New(clock, hourly("", from, 200)), true},
		"a panel":  {Grid("", 1, New(Axes{}), New(clock, hourly("", from, 200))), true},
		"short":    {New(clock, hourly("", from, 20)), false},
		"no clock": {New(Axes{}, hourly("", from, 200)), false},
	} {
		if picture, html, err := c.figure.Render(); err != nil || len(picture) == 0 || (html != "") != c.want {
			t.Errorf("%s: %d bytes of PNG, %d of HTML, error %v", name, len(picture), len(html), err)
		}
	}
}

func TestTheScriptGetsTheNamesGapsAndSummerTime(t *testing.T) {
	const name = `</script><b>"`
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	_, html, err := New(Axes{Title: name, X: Axis{Clock: berlin}}, hourly(name, time.Date(2024, 3, 28, 0, 0, 0, 0, berlin), 200)).Render()
	if err != nil || strings.Count(html, "</script>") != 1 || strings.Contains(html, "<b>") {
		t.Fatalf("the name became markup, or error %v", err)
	}
	var got struct {
		Panels []struct {
			Zone   [][2]int64
			Layers []struct {
				Name string
				Y    []any
			}
		}
	}
	_, data, _ := strings.Cut(html, "document.currentScript, ")
	if err := json.NewDecoder(strings.NewReader(data)).Decode(&got); err != nil {
		t.Fatal(err)
	}
	p, summer := got.Panels[0], time.Date(2024, 3, 31, 1, 0, 0, 0, time.UTC).Unix()
	if len(p.Zone) != 2 || p.Zone[0][1] != 3600 || p.Zone[1] != [2]int64{summer, 7200} {
		t.Errorf("zone %v, want one hour ahead and two from %d", p.Zone, summer)
	}
	if l := p.Layers[0]; l.Name != name || !reflect.DeepEqual(l.Y[:3], []any{0.0, nil, 2.0}) {
		t.Errorf("the layer %q starts %v", l.Name, l.Y[:3])
	}
}

func TestAHeatMapColoursEachLevelBySideAndSize(t *testing.T) {
	at := time.Unix(1e9, 0)
	books := []book.Sample{{Snapshot: book.Snapshot{Time: at,
		Bids: []book.Level{{Price: 99, Size: 1}, {Price: 97, Size: 50}}, Asks: []book.Level{{Price: 101, Size: 1}, {}, {Price: 103, Size: 50}}}}}
	f := HeatMap(Axes{X: Axis{Clock: time.UTC}}, books, time.Minute, 1)
	picture, _, err := f.Render()
	if err != nil {
		t.Fatal(err)
	}
	image, err := png.Decode(bytes.NewReader(picture))
	if err != nil {
		t.Fatal(err)
	}
	pixel := func(price float64) color.NRGBA {
		area := f.drawn.Data
		x, y := (area.Min.X + area.Size().X*0.37).Dots(dpi), (f.Height-area.Min.Y).Dots(dpi)-area.Size().Y.Dots(dpi)*f.Plot.Y.Norm(price+0.25)
		return color.NRGBAModel.Convert(image.At(int(x), int(y))).(color.NRGBA)
	}
	smallBid, largeBid, smallAsk, largeAsk := pixel(99), pixel(97), pixel(101), pixel(103)
	if smallBid.B <= smallBid.R || largeBid.B <= largeBid.R || smallAsk.R <= smallAsk.B || largeAsk.R <= largeAsk.B {
		t.Errorf("bids %v and %v should be blue, and asks %v and %v orange", smallBid, largeBid, smallAsk, largeAsk)
	}
	if empty := pixel(102); largeBid.G >= smallBid.G || largeAsk.G >= smallAsk.G || empty != (color.NRGBA{255, 255, 255, 255}) {
		t.Errorf("more should be darker, and nothing white: %v %v, %v %v, %v", smallBid, largeBid, smallAsk, largeAsk, empty)
	}
	for _, format := range []string{"svg", "pdf"} {
		for _, f := range []*Figure{f, HeatMap(Axes{}, nil, 0, math.NaN())} {
			if err := f.Encode(io.Discard, format); err != nil {
				t.Errorf("%s: %v", format, err)
			}
		}
	}
}
