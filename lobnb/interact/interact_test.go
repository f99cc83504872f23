package interact

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/chart"
)

func ExampleRun() {
	rate := Log("r", 0.01, 100, 0.5)
	Run(func() *chart.Figure {
		discount := func(wait float64) float64 { return math.Exp(-rate.Value() * wait) }
		return chart.New(chart.Axes{Title: "The cost of waiting"}, chart.Curve("", discount, 0, 10))
	}, rate)
}

func TestSlidersStartExactlyAndSpanTheirRange(t *testing.T) {
	for _, c := range []struct {
		slider           *Slider
		start, low, high float64
		stops            int
		probe            int
		there            float64
	}{
		{Linear("p", 0, 1, 0.5), 0.5, 0, 1, 101, 25, 0.25},
		{Linear("p", 0, 0.7, 0.21), 0.21, 0, 0.7, 101, 50, 0.35},
		{Linear("p", 0, 1, 0), 0, 0, 1, 101, 1, 0.01},
		{Log("r", 0.01, 100, 0.5), 0.5, 0.01, 100, 102, 25, 0.1},
		{Choice("side", []string{"bid", "ask"}, 1), 1, 0, 1, 2, 0, 0},
	} {
		s := c.slider
		if s.Value() != c.start || len(s.values) != c.stops || s.values[0] != c.low || s.values[c.stops-1] != c.high || math.Abs(s.values[c.probe]-c.there) > 1e-12 {
			t.Errorf("%s is at %v of %v, want %+v", s.name, s.Value(), s.values, c)
		}
	}
}

func TestABadSliderIsRefusedByName(t *testing.T) {
	for _, s := range []*Slider{
		Linear("bad", 1, 0, 0.5), Linear("bad", 0, 1, 2), Linear("bad", 0, math.Inf(1), 1), Linear("bad", 0, 1, math.NaN()),
		Log("bad", 0, 1, 0.5), Choice("bad", nil, 0),
	} {
		func() {
			defer func() {
				if message := fmt.Sprint(recover()); !strings.Contains(message, `the slider "bad"`) {
					t.Errorf("Run stopped with %q", message)
				}
			}()
			Run(nil, s)
		}()
	}
}

func TestTheNewestStateWinsWhateverTheOrder(t *testing.T) {
	s := Linear("x", 0, 100, 0)
	p := &panel{sliders: []*Slider{s}, moved: make(chan struct{}, 1)}
	for _, message := range []string{`{"serial":2,"positions":[20]}`, `{"serial":1,"positions":[10]}`, `{"serial":3,"positions":[1,2]}`, `{`} {
		p.receive(message)
	}
	if changed, done := p.catchUp(); !changed || done || s.Value() != 20 {
		t.Errorf("changed %v, done %v, at %v; want a change to 20", changed, done, s.Value())
	}
	p.receive(`{"serial":4,"positions":[101],"done":true}`)
	if changed, done := p.catchUp(); changed || !done {
		t.Errorf("changed %v, done %v; want the end, and no stop beyond the last", changed, done)
	}
}
