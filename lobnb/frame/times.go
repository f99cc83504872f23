package frame

import (
	"fmt"
	"slices"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// timeColumn is the name of the column that holds a frame's times.
const timeColumn = "time"

// timesOf returns the time of each row, with the offset from UTC that it was
// written with. Times without a date are in the year 0, as book.Dated expects.
func timesOf(df dataframe.DataFrame) ([]time.Time, error) {
	cells, err := columnOf(df, timeColumn)
	if err != nil {
		return nil, err
	}
	times := make([]time.Time, cells.Len())
	for i, text := range cells.Records() {
		times[i], err = tablefile.ParseTime(text)
		if err != nil {
			return nil, fmt.Errorf("row %d has the time %q, which is neither like 2024-03-11T09:30:00-04:00 nor like 09:30:00; "+
				"frame.Read reads a file with times in other forms", i+1, text)
		}
		if book.Dated(times[i]) != book.Dated(times[0]) {
			return nil, fmt.Errorf("of the times in rows 1 and %d, one has a date and the other has none", i+1)
		}
	}
	if len(times) > 0 && !book.Dated(times[0]) {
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

// inOrder returns the numbers of the rows, from the earliest time to the latest.
func inOrder(times []time.Time) []int { return generic.Order(times, time.Time.Compare) }

// timeOfDay returns what a wall clock in t's zone shows.
func timeOfDay(t time.Time) time.Duration {
	h, m, s := t.Clock()
	return time.Duration(3600*h+60*m+s)*time.Second + time.Duration(t.Nanosecond())
}
