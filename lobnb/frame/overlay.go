package frame

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Overlay draws one column of several sources in one panel, each in a colour of its own. A source
// is a dataframe, or anything with a Frame method, such as a lobnb.Day or Fit. A string before a
// source names it in the legend. Otherwise it goes by its own name, with a number if that is shared.
//
// Sources that overlap in time are drawn against time, and others against the time of day, each
// on its own clock. If the column is bid, ask or mid, and the sources start more than a tenth
// apart, each is drawn as its change in per cent since its start.
func Overlay(column string, sources ...any) *chart.Figure {
	tracks, err := tracksOf(column, sources)
	if err != nil {
		return chart.Failed(err)
	}
	axes := chart.Axes{Title: tracks[0].name + " over time", Y: tracks[0].axis}
	var times []time.Time
	for _, t := range tracks {
		times = append(times, t.times...)
	}
	place := chart.Seconds
	if overlap(tracks) {
		axes.X = timeAxis(times)
	} else {
		place = func(t time.Time) float64 { return chart.Seconds(withoutDate(t)) }
		axes.X = chart.TimeAxis(generic.Map(times, withoutDate))
		axes.Title, axes.X.Label = tracks[0].name+" by time of day", "time of day"
	}
	if units[tracks[0].name] == "price" && !axes.Y.Log && farApart(tracks) {
		axes.Y.Label = tracks[0].name + " (% change since its start)"
		for _, t := range tracks {
			start := t.start()
			copy(t.values, generic.Map(t.values, func(v float64) float64 { return 100 * (v/start - 1) }))
		}
	}
	var lines []chart.Series
	var drawn []variable
	for k, name := range legend(tracks) {
		next := line(tracks[k].times, tracks[k].values, place).Named(name)
		if k >= colours {
			next = next.Dashed()
		}
		lines = append(lines, next)
		drawn = append(drawn, variable{name: name, values: tracks[k].values, leftOut: tracks[k].leftOut})
	}
	return noteLeftOut(chart.New(axes, lines...), drawn...)
}

// track is the column of one source, with its times.
type track struct {
	variable
	times       []time.Time
	short, long string // names for the legend: the long one is for when the short one is shared
}

func tracksOf(column string, sources []any) (tracks []track, err error) {
	given := ""
	for _, source := range sources {
		if name, ok := source.(string); ok && given != "" {
			return nil, fmt.Errorf("the name %q has no source after it; Overlay draws one column", given)
		} else if ok {
			given = name
			continue
		}
		df, err := frameOf(source)
		if err != nil {
			return nil, err
		}
		var t track
		if t.variable, err = variableOf(df, column); err != nil {
			return nil, err
		}
		if t.times, err = timesOf(df); err != nil {
			return nil, err
		}
		if len(t.times) == 0 {
			return nil, fmt.Errorf("source %d of the overlay has no rows", len(tracks)+1)
		}
		t.short, t.long = namesOf(source, t.times[0])
		if given != "" {
			t.short, t.long, given = given, given, ""
		}
		tracks = append(tracks, t)
	}
	if given != "" || len(tracks) == 0 {
		return nil, errors.New(`an overlay needs sources, each after its name if it has one, as in Overlay("mid", "calm", a, "busy", b)`)
	}
	return tracks, nil
}

// namesOf returns what a source calls itself. A bare frame goes by its first date.
func namesOf(source any, first time.Time) (short, long string) {
	if named, ok := source.(interface {
		fmt.Stringer
		Name() string
	}); ok {
		return named.Name(), named.String()
	}
	if book.Dated(first) {
		return first.Format(time.DateOnly), first.Format(time.DateOnly)
	}
	return "frame", "frame"
}

// legend returns a different name for each track: the short one, else the long one, else the short one and its place in the call.
func legend(tracks []track) (names []string) {
	for k, t := range tracks {
		switch {
		case generic.Count(tracks, func(other track) bool { return other.short == t.short }) == 1:
			names = append(names, t.short)
		case generic.Count(tracks, func(other track) bool { return other.long == t.long }) == 1:
			names = append(names, t.long)
		default:
			names = append(names, fmt.Sprintf("%s (%d)", t.short, k+1))
		}
	}
	return names
}

// overlap reports whether some instant lies within every track.
func overlap(tracks []track) bool {
	starts := generic.Map(tracks, func(t track) time.Time { return slices.MinFunc(t.times, time.Time.Compare) })
	ends := generic.Map(tracks, func(t track) time.Time { return slices.MaxFunc(t.times, time.Time.Compare) })
	return slices.MaxFunc(starts, time.Time.Compare).Before(slices.MinFunc(ends, time.Time.Compare))
}

// withoutDate returns the time that t's clock shows, on the day to which undated times belong.
func withoutDate(t time.Time) time.Time { return book.Undated(timeOfDay(t)) }

// start returns the earliest value that is not missing, or NaN.
func (t track) start() float64 {
	for _, row := range inOrder(t.times) {
		if !math.IsNaN(t.values[row]) {
			return t.values[row]
		}
	}
	return math.NaN()
}

// farApart reports whether prices are at such different levels that on one axis each would look flat.
func farApart(tracks []track) bool {
	starts := generic.Map(tracks, track.start)
	least, most := stats.Quantile(0, starts), stats.Quantile(1, starts)
	return least > 0 && most > 1.1*least
}
