package chart

import (
	"math"
	"slices"
	"sort"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

const minute, hour, day = 60, 3600, 86400

// Seconds returns the position of an instant on an axis whose Clock is set.
func Seconds(t time.Time) float64 { return float64(t.Unix()) + float64(t.Nanosecond())/1e9 }

// TimeAxis returns an axis that spans the times, on the clock of the first. It cuts out the
// nights: a stretch without a time in it shrinks to a grey strip if it is longer than three
// hours, which no lunch break is, and than four of the usual steps between the times.
func TimeAxis(times []time.Time) Axis {
	axis := Axis{Label: "time", Clock: time.UTC}
	if len(times) == 0 {
		return axis
	}
	axis.Clock = times[0].Location()
	x := slices.Compact(slices.Sorted(slices.Values(generic.Map(times, Seconds))))
	steps := differences(x)
	night := max(3*hour, 4*stats.Quantile(0.5, steps))
	var cuts []cut
	kept := 0.0
	for i, step := range steps {
		if step > night {
			cuts = append(cuts, cut{From: x[i], To: x[i+1]})
		} else {
			kept += step
		}
	}
	axis.Min, axis.Max = x[0]-kept/100, x[len(x)-1]+kept/100
	if len(cuts) > 0 {
		// A strip takes a hundredth of the axis, and all of them together at most a tenth.
		axis.cuts = newCutScale(cuts, kept/max(100, 10*float64(len(cuts))))
	}
	return axis
}

// differences returns the steps from each value to the next. There must be a first.
func differences(x []float64) []float64 {
	return floats.SubTo(make([]float64, len(x)-1), x[1:], x[:len(x)-1])
}

// cut is a stretch of time that is squeezed. Start and End are its places on the squeezed axis.
type cut struct{ From, To, Start, End float64 }

// cutScale is linear between its cuts, which are in order. Since a cut keeps a little
// width, each time has a place of its own, and whatever is drawn in a cut still shows.
type cutScale []cut

func newCutScale(cuts []cut, width float64) cutScale {
	removed := 0.0
	for i, c := range cuts {
		cuts[i].Start, cuts[i].End = c.From-removed, c.From-removed+width
		removed += c.To - c.From - width
	}
	return cuts
}

// squeeze returns the place of a time, in seconds along the squeezed axis.
func (s cutScale) squeeze(x float64) float64 {
	begun := sort.Search(len(s), func(i int) bool { return s[i].From >= x })
	if begun == 0 {
		return x
	}
	c := s[begun-1]
	if x < c.To {
		return c.Start + (c.End-c.Start)*(x-c.From)/(c.To-c.From)
	}
	return c.End + x - c.To
}

func (s cutScale) Normalize(lo, hi, x float64) float64 {
	return (s.squeeze(x) - s.squeeze(lo)) / (s.squeeze(hi) - s.squeeze(lo))
}

// Plot draws the strips that mark the cuts.
func (s cutScale) Plot(c draw.Canvas, p *plot.Plot) {
	for _, cut := range s {
		left, right := c.X(p.X.Norm(cut.From)), c.X(p.X.Norm(cut.To))
		strip := []vg.Point{{X: left, Y: c.Min.Y}, {X: right, Y: c.Min.Y}, {X: right, Y: c.Max.Y}, {X: left, Y: c.Max.Y}}
		c.FillPolygon(cutColor, c.ClipPolygonX(strip))
	}
}

// ticks marks the start of each day with its date, and then round times wherever there is room.
func (s cutScale) ticks(zone *time.Location) plot.TickerFunc {
	return func(lo, hi float64) []plot.Tick {
		length := s.squeeze(hi) - s.squeeze(lo)
		var dates, times, ticks []plot.Tick
		from := lo
		for _, c := range append(slices.Clone(s), cut{From: hi, To: math.Inf(1)}) {
			if to := min(c.From, hi); from <= to {
				// The axis's margin may reach back over a midnight, so the date is read a little way in.
				start := time.Unix(int64(min(from+length/100, to)), 0).In(zone)
				date := start.Format(dateLayout(hi - lo))
				if book.Dated(start) && (len(dates) == 0 || date != dates[len(dates)-1].Label) {
					dates = append(dates, plot.Tick{Value: from, Label: date})
				}
				times = append(times, roundTimes(zone, from, to, clockStep(length), hi-lo)...)
			}
			from = max(c.To, lo)
		}
		for _, tick := range append(dates, times...) {
			crowds := func(other plot.Tick) bool { return math.Abs(s.squeeze(tick.Value)-s.squeeze(other.Value)) < length/9 }
			if !slices.ContainsFunc(ticks, crowds) {
				ticks = append(ticks, tick)
			}
		}
		return ticks
	}
}

// clockTicks marks round times in a zone, and midnights with their date.
func clockTicks(zone *time.Location) plot.TickerFunc {
	return func(lo, hi float64) []plot.Tick { return roundTimes(zone, lo, hi, clockStep(hi-lo), hi-lo) }
}

// clockStep returns a round time that divides an axis of some seconds into at most eight parts.
func clockStep(length float64) float64 {
	for _, step := range []float64{1, 5, 10, 30, 60, 120, 5 * minute, 15 * minute, 30 * minute, hour, 2 * hour, 4 * hour, 6 * hour, 12 * hour, day} {
		if length/step <= 8 {
			return step
		}
	}
	return day * roundStep(length/(7*day))
}

// dateLayout returns how to write a date on an axis that spans some seconds.
func dateLayout(span float64) string {
	if span > 200*day {
		return "2 Jan 2006"
	}
	return "2 Jan"
}

// roundTimes marks the multiples of a step from lo to hi, on an axis that spans some seconds.
func roundTimes(zone *time.Location, lo, hi, step, span float64) (ticks []plot.Tick) {
	start := time.Unix(int64(lo), 0).In(zone)
	year, month, date := start.Date()
	h, m, s := start.Clock()
	for i := range 11 {
		// Counting on the wall clock keeps ticks round when summer time starts.
		t := time.Date(year, month, date, 0, 0, ((h*hour+m*minute+s)/int(step)+i)*int(step), 0, zone)
		layout := "15:04"
		switch midnight := t.Hour()+t.Minute()+t.Second() == 0; {
		case span > 1.5*day && midnight && book.Dated(t):
			layout = dateLayout(span)
		case step < minute:
			layout = "15:04:05"
		}
		if v := Seconds(t); v >= lo && v <= hi {
			ticks = append(ticks, plot.Tick{Value: v, Label: t.Format(layout)})
		}
	}
	return ticks
}
