package sink

import (
	"errors"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
)

// maxOverlap is how far a file of a series may reach back into the one before.
const maxOverlap = 500 * time.Millisecond

const newestFirst = "sorted newest first"

// timeline keeps an instrument's times in order.
type timeline struct {
	started, inNewFile bool
	latest, previous   time.Time
	forward, backward  int // the steps from one row to the next, counted by direction
}

// Started reports whether the instrument has had a time.
func (l *timeline) Started() bool { return l.started }

// Latest returns the latest of the instrument's times.
func (l *timeline) Latest() time.Time { return l.latest }

// IsAt reports whether the instrument's last row had a time, and was in order.
func (l *timeline) IsAt(t time.Time) bool { return l.latest == t && l.previous == t && !l.inNewFile } //nolint:staticcheck // a false no only costs time

// MoveOn is a quick Advance, for a time that is known to be later than one that the instrument IsAt.
func (s *Sink) MoveOn(in *Instrument, t time.Time) {
	s.timed++
	in.forward++
	in.latest, in.previous = t, t
}

// ErrRepeated ends the step of a row that a live source has sent before. It is no fault.
var ErrRepeated = errors.New("the row has come before")

// Reconnected says that a live source has started afresh, and so may send its last rows again.
func (s *Sink) Reconnected() {
	for _, in := range s.chosen {
		in.inNewFile = in.inNewFile || s.Live
	}
}

// Advance takes the time of a row, and returns the time to give it, which is the
// latest so far. later tells whether that is past the previous row's.
func (s *Sink) Advance(in *Instrument, t time.Time) (_ time.Time, later bool, _ error) {
	firstInFile := in.inNewFile
	if s.Live && t.Before(in.latest) && in.started && (firstInFile || in.latest.Sub(t) > clock.MaxStepBack) {
		in.inNewFile = true // until the source has caught up
		s.Note("rows from before the latest time, as after a restart, passed over", nil)
		return in.latest, false, ErrRepeated
	}
	in.inNewFile = false
	s.timed++
	if (firstInFile || !in.started) && !s.start.IsZero() && book.Dated(t) != book.Dated(s.start) && s.File != "" {
		s.Note(report.SomeUndated, nil)
	}
	if !in.started || t.After(in.latest) {
		if in.started {
			in.forward++
		} else if s.start.IsZero() {
			s.start = t
		}
		in.started, in.latest, in.previous = true, t, t
		return t, true, nil
	}
	switch t.Compare(in.previous) {
	case -1:
		in.backward++
	case +1:
		in.forward++
	}
	in.previous = t
	if t.Equal(in.latest) {
		return in.latest, false, nil
	}
	return in.latest, false, s.stepBack(in, t, firstInFile)
}

// stepBack counts a time that lies a little before the latest, and refuses any other.
func (s *Sink) stepBack(in *Instrument, t time.Time, firstInFile bool) error {
	behind := in.latest.Sub(t)
	fromTo := func() string { return "from " + book.FormatTime(in.latest) + " to " + book.FormatTime(t) }
	switch {
	case firstInFile && behind > maxOverlap:
		return s.Fatal("the time goes back %s at the start of this file, so the files are not one series: name one of them", fromTo())
	case in.backward >= 20 && in.backward > 3*in.forward:
		return s.Fatal("the time goes back %s, as if it is %s: %s", fromTo(), newestFirst, s.sortAdvice())
	case behind > clock.MaxStepBack:
		s.timed--
		err := s.BadRow("the time goes back by %v, %s, so the file is out of order or %s: %s", behind, fromTo(), newestFirst, s.sortAdvice())
		if t.Hour() < 12 && in.latest.Hour() >= 16 && behind < 18*time.Hour {
			err.Message += "; if the evening is a night session with the next day's date, correct that date instead"
		}
		if t.Hour() == 1 && in.latest.Hour() == 12 {
			return s.Fatal("the time goes back by %v, %s, as on a 12-hour clock: write the times with AM and PM, or in 24 hours", behind, fromTo())
		}
		if s.Options.Location == nil && isEndOfSummerTime(t, behind) {
			// Sorting would shuffle the two hours together.
			return s.Fatal("the time goes back by %v, %s, as when summer time ends: give the clock's zone with %s", behind, fromTo(), report.ZoneOption)
		}
		err.SkipAs = report.OutOfOrder
		return err
	}
	s.Note("time stamps that step back, held at the latest time so far", func() string {
		return book.FormatTime(t) + " after " + book.FormatTime(in.latest)
	})
	return nil
}

// isEndOfSummerTime reports whether a step back is of about an hour, early on a Sunday.
func isEndOfSummerTime(t time.Time, behind time.Duration) bool {
	return behind <= time.Hour && behind > time.Hour-clock.MaxStepBack && t.Weekday() == time.Sunday && t.Hour() < 4 && book.Dated(t)
}

func (s *Sink) sortAdvice() string {
	if s.Sortable && !s.Options.Sort {
		return "put its rows in order with " + report.SortOption
	}
	return "sort it by time, oldest first"
}
