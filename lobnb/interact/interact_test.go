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
		{Linear("p", 0, 0.7, 0.21), 0.21, 0, 0.7, 141, 70, 0.35},
		{Linear("p", 0, 1, 0), 0, 0, 1, 101, 1, 0.01},
		{Log("r", 0.01, 100, 0.5), 0.5, 0.01, 100, 109, 27, 0.1},
		{Choice("side", []string{"bid", "ask"}, 1), 1, 0, 1, 2, 0, 0},
	} {
		s := c.slider
		if s.Value() != c.start || len(s.values) != c.stops || s.values[0] != c.low || s.values[c.stops-1] != c.high || math.Abs(s.values[c.probe]-c.there) > 1e-12 {
			t.Errorf("%s is at %v of %v, want %+v", s.name, s.Value(), s.values, c)
		}
	}
}

func TestSlidersStopAtRoundNumbersThatReadAsTheyAre(t *testing.T) {
	for want, s := range map[string]*Slider{
		"280 300 317.3 320 340 350 400": Log("size", 3.173, 31730, 317.3),
		"9000 10000 11000 12000 12500":  Log("size", 1.25, 12500, 10),
		"5000 5000.1 5000.2 5000.3":     Linear("price", 5000, 5010, 5005),
		"-0.04 -0.02 0 0.02":            Linear("drift", -1, 1, 0.5),
		"0.29 0.3 0.31":                 Linear("p", 0, 1, 0.30000000000000004),
	} {
		if got := strings.Join(s.labels, " "); !strings.Contains(got, want) {
			t.Errorf("the stops are %s, without %s", got, want)
		}
		for i, v := range s.values {
			if i != s.position && s.labels[i] != fmt.Sprint(v) {
				t.Errorf("%v reads as %s", v, s.labels[i])
			}
		}
	}
}

func TestAnExtremeRangeHasFewStops(t *testing.T) {
	for _, s := range []*Slider{Linear("x", 1e16, 1e16+2, 1e16), Linear("x", 0, 5e-324, 0), Log("x", 1e-300, 1e300, 1), Log("x", 1, 1+1e-15, 1)} {
		if n := len(s.values); n < 2 || n > 2*stops {
			t.Errorf("there are %d stops: %v", n, s.labels)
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
