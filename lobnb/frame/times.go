package frame

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// timeColumn is the name of the column that holds a frame's times.
const timeColumn = "time"

// zonelessLayout writes a time whose zone is unknown, so that JoinAsOf does not take it for UTC.
const zonelessLayout = "2006-01-02T15:04:05.999999999"

// unknownZone is that of a time in zonelessLayout.
var unknownZone = time.FixedZone("unknown", 0)

// noTime is a missing one.
var noTime time.Time

func formatTime(t time.Time, zoned bool) string {
	switch {
	case t.IsZero():
		return ""
	case book.Dated(t) && !zoned:
		return t.Format(zonelessLayout)
	}
	return book.FormatTime(t)
}

// timesOf returns the time of each row, with the offset from UTC that it was
// written with. Times without a date are in the year 0, as book.Dated expects.
func timesOf(df dataframe.DataFrame) ([]time.Time, error) {
	cells, err := columnOf(df, timeColumn)
	if err != nil {
		return nil, err
	}
	times, err := parseTimes(textsOf(cells))
	if row := slices.Index(times, noTime); row >= 0 {
		return nil, fmt.Errorf("row %d has no time", row+1)
	}
	return times, err
}

// parseTimes undoes formatTime. Empty text is noTime.
func parseTimes(texts []string) ([]time.Time, error) {
	times, first := make([]time.Time, len(texts)), absent
	for i, text := range texts {
		if text == "" {
			continue
		}
		iso := strings.Replace(text, " ", "T", 1) // as pandas and databases write it
		t, err := tablefile.ParseTime(iso)
		if err != nil {
			t, err = time.ParseInLocation(zonelessLayout, iso, unknownZone)
		}
		if err != nil {
			return nil, fmt.Errorf("row %d has the time %q, which is neither like 2024-03-11T09:30:00-04:00 nor like 09:30:00; "+
				"frame.Read reads a file with times in other forms", i+1, text)
		}
		if times[i] = t; first == absent {
			first = i
		}
		if book.Dated(t) != book.Dated(times[first]) {
			return nil, fmt.Errorf("of the times in rows %d and %d, one has a date and the other has none", first+1, i+1)
		}
	}
	if first != absent && !book.Dated(times[first]) && !slices.Contains(times, noTime) {
		return pastMidnight(times), nil
	}
	return times, nil
}

// pastMidnight moves the undated times that follow a midnight on to the next day.
// If that does not put them in order, they were merely shuffled, and stay as they are.
func pastMidnight(times []time.Time) []time.Time {
	moved := slices.Clone(times)
	days := 0
	for i := 1; i < len(times); i++ {
		if times[i-1].Sub(times[i]) > 12*time.Hour {
			days++
		}
		moved[i] = times[i].AddDate(0, 0, days)
	}
	if slices.IsSortedFunc(moved, time.Time.Compare) {
		return moved
	}
	return times
}

// onLikeClocks returns two columns of times as wall clocks if either has no zone, and otherwise as they are.
func onLikeClocks(a, b []time.Time) (_, _ []time.Time) {
	unzoned := func(t time.Time) bool { return t.Location() == unknownZone }
	if slices.ContainsFunc(a, unzoned) || slices.ContainsFunc(b, unzoned) {
		return generic.Map(a, wallClock), generic.Map(b, wallClock)
	}
	return a, b
}

// stepsOf returns the seconds from each distinct time to the next.
func stepsOf(sorted []time.Time) (steps []float64) {
	for i := 1; i < len(sorted); i++ {
		if step := sorted[i].Sub(sorted[i-1]); step > 0 {
			steps = append(steps, step.Seconds())
		}
	}
	return steps
}

// inOrder returns the numbers of the rows, from the earliest time to the latest.
func inOrder(times []time.Time) []int { return generic.Order(times, time.Time.Compare) }

// timeOfDay returns what a wall clock in t's zone shows.
func timeOfDay(t time.Time) time.Duration {
	h, m, s := t.Clock()
	return time.Duration(3600*h+60*m+s)*time.Second + time.Duration(t.Nanosecond())
}

// periodStarts returns the start of each time's period, counted from midnight on its own clock. The hour
// that comes twice when summer time ends makes periods of its own, but a longer period, such as that day, stays whole.
func periodStarts(times []time.Time, every time.Duration) []time.Time {
	starts := generic.Map(times, func(t time.Time) time.Time { return t.Add(-(timeOfDay(t) % every)) })
	if every > time.Hour {
		earliest := map[time.Time]time.Time{} // by the wall clock
		for _, row := range inOrder(times) {
			clock := wallClock(starts[row])
			earliest[clock] = cmp.Or(earliest[clock], starts[row])
			starts[row] = earliest[clock]
		}
	}
	return starts
}
