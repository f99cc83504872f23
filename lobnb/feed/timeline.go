package feed

import (
	"errors"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// maxStepBack is how far a time may lie before the latest and still count as
// jitter. Beyond it the file is out of order, and holding the time still would
// pile a stretch of the day on to one instant.
const maxStepBack = 5 * time.Minute

var errNewestFirst = errors.New("it is sorted newest first: sort it by time, oldest first")

// timeline keeps an instrument's times in order.
type timeline struct {
	started           bool
	latest, previous  time.Time
	forward, backward int // steps from one row to the next
	night             night
}

// advance takes the time of a row, and returns the time to give it: the latest
// so far. later tells whether that is past the previous row's.
func (r *Reader) advance(in *instrument, t time.Time) (_ time.Time, later bool, _ error) {
	if !in.started || t.After(in.latest) {
		if in.started {
			in.forward++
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
	behind := in.latest.Sub(t)
	if behind == 0 {
		return in.latest, false, nil
	}
	if in.backward >= 20 && in.backward > 3*in.forward {
		return t, false, r.fatal("the time goes back from %s to %s, as if %v", book.FormatTime(in.latest), book.FormatTime(t), errNewestFirst)
	}
	if behind > maxStepBack {
		err := r.badRow("the time goes back by %v, from %s to %s, so the file is out of order or sorted newest first", behind, book.FormatTime(in.latest), book.FormatTime(t))
		err.kind = "rows far out of time order skipped"
		return t, false, err
	}
	r.note("time stamps that step back, held at the latest time so far", func() string {
		return book.FormatTime(t) + " after " + book.FormatTime(in.latest)
	})
	return in.latest, false, nil
}
