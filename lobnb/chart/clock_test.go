package chart

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// tradingTimes returns each minute from 09:00 to 15:00 on some days of March 2024, but for a lunch break of two hours.
func tradingTimes(days ...int) (times []time.Time) {
	for _, day := range days {
		for minute := 9 * 60; minute <= 15*60; minute++ {
			if minute <= 11*60 || minute >= 13*60 {
				times = append(times, time.Date(2024, 3, day, 0, minute, 0, 0, time.FixedZone("", 8*3600)))
			}
		}
	}
	return times
}

func TestATimeAxisCutsNightsAndWeekendsButNotLunch(t *testing.T) {
	times := tradingTimes(7, 8, 11)
	x := New(Axes{X: TimeAxis(times)}).Plot.X
	// The axis is 18 hours long, and a hundredth of that more for each of two margins and two strips.
	const strip = 0.18
	perDay := len(times) / 3
	for i, at := range times {
		sinceOpen := at.Sub(times[i/perDay*perDay]).Hours()
		want := (strip + float64(i/perDay)*(6+strip) + sinceOpen) / (18 + 4*strip)
		if got := x.Norm(Seconds(at)); math.Abs(got-want) > 1e-9 {
			t.Fatalf("%v is at %v of the axis, want %v", at, got, want)
		}
	}
	closed, opened := Seconds(times[perDay-1]), Seconds(times[perDay])
	if got, want := x.Norm((closed+opened)/2), (x.Norm(closed)+x.Norm(opened))/2; math.Abs(got-want) > 1e-9 {
		t.Errorf("the middle of the night is at %v, and that of its strip at %v", got, want)
	}
	labels := generic.Map(x.Tick.Marker.Ticks(x.Min, x.Max), func(tick plot.Tick) string { return tick.Label })
	if want := []string{"7 Mar", "8 Mar", "11 Mar", "12:00", "12:00", "12:00"}; !slices.Equal(labels, want) {
		t.Errorf("ticks %q, want %q", labels, want)
	}
}

func TestATimeAxisWithoutNightsHasNoCuts(t *testing.T) {
	noon := func(day int) time.Time { return time.Date(2024, 3, day, 12, 0, 0, 0, time.UTC) }
	for name, times := range map[string][]time.Time{
		"no time": nil, "one time": {noon(1)}, "one day": tradingTimes(7), "a value a day": generic.Map([]int{6, 7, 8, 11, 12}, noon),
	} {
		if f := New(Axes{X: TimeAxis(times)}); f.hasCuts() || f.validate() != nil {
			t.Errorf("%s: cuts %v, error %v", name, f.hasCuts(), f.validate())
		}
	}
}

func TestTheDatesOfManyDaysDoNotCrowd(t *testing.T) {
	var days []int
	for day := range 300 {
		days = append(days, day+1)
	}
	x := New(Axes{X: TimeAxis(tradingTimes(days...))}).Plot.X
	ticks := x.Tick.Marker.Ticks(x.Min, x.Max)
	if len(ticks) < 6 || len(ticks) > 9 || ticks[0].Label != "1 Mar 2024" {
		t.Errorf("ticks %v", ticks)
	}
}

func TestPanelsWithCutsShareAxesAndZoom(t *testing.T) {
	times := tradingTimes(7, 8)
	x := generic.Map(times, Seconds)
	panel := func() *Figure { return New(Axes{X: TimeAxis(times)}, Line("", x, x)) }
	_, html, err := Grid("", 1, panel(), panel()).ShareAxes().Render()
	// 15:00 on the 7th and 09:00 on the 8th, eight hours east of Greenwich.
	if n := strings.Count(html, `"Cuts":[{"From":1709794800,"To":1709859600,`); err != nil || n != 2 {
		t.Errorf("the script gets the cut for %d panels; error %v", n, err)
	}
}
