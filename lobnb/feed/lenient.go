package feed

import (
	"fmt"
	"io"

	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
)

// tally counts the good steps of a format and its bad rows, to tell a few
// corrupt rows from a file that is being misread.
type tally struct {
	good, bad int
	first     *report.Error
	likeFirst int // bad rows with the fault and the column of the first
}

func (t *tally) add(row *report.Error) {
	if t.first == nil {
		t.first = row
	}
	t.bad++
	if row.Column == t.first.Column && row.SkipAs == t.first.SkipAs {
		t.likeFirst++
	}
}

func (r *Reader) goodRows() int { return r.tally.good + r.out.FurtherRows() }

// tooManyBad reports whether skipping the bad rows so far would lose too much.
// It also returns the number of rows that they are among.
func (r *Reader) tooManyBad() (tooMany bool, rows int) {
	t, good := &r.tally, r.goodRows()
	if t.bad == 0 {
		return false, good
	}
	// Rows of other instruments are not read far enough to be bad in these ways.
	outOfOrder := t.first.SkipAs == report.OutOfOrder
	if outOfOrder || t.first.Column != "" && len(r.out.Symbols()) > 1 {
		good = r.out.Timed()
	}
	// Rows out of order are sound, and sorting would keep them, so fewer may be lost.
	return t.bad > good && (t.bad >= 5 || good == 0) || outOfOrder && t.likeFirst >= 20 && 10*t.likeFirst > good, t.bad + good
}

// checkSkipped refuses a file of which Options.Lenient has left too little.
func (r *Reader) checkSkipped() error {
	if tooMany, rows := r.tooManyBad(); tooMany {
		return r.refusal(rows)
	}
	return nil
}

// advise reads on past a bad row, to learn whether skipping such rows would
// help, and returns the row's error with what it has found.
func (r *Reader) advise(row *report.Error) error {
	const mostRows = 10_000
	goodBefore, badBefore := r.goodRows(), r.tally.bad
	var err error
	for r.goodRows()-goodBefore+r.tally.bad-badBefore < mostRows && (err == nil || report.Skippable(err) != nil) {
		if err = r.source.Step(); err == nil {
			r.tally.good++
		} else if bad := report.Skippable(err); bad != nil {
			r.tally.add(bad)
		}
		r.out.BeginStep()
	}
	tooMany, rows := r.tooManyBad()
	staysBad := err != io.EOF && r.tally.bad > mostRows/2 && r.tally.bad > r.goodRows()-goodBefore
	if tooMany && r.tally.bad > 1 || staysBad {
		return r.refusal(rows)
	}
	if row.SkipAs != report.OutOfOrder {
		row.Message += ": correct it"
	}
	if !tooMany {
		row.Message += ", or skip such rows with " + report.LenientOption
	}
	return row
}

// refusal is the error of the first bad row, with what the others add to it.
func (r *Reader) refusal(rows int) error {
	t := &r.tally
	message := fmt.Sprintf("%s; %d of the %d rows read are bad, which is too many to skip", t.first.Message, t.bad, rows)
	if t.first.Column != "" && 10*t.likeFirst >= 9*t.bad {
		fault := "is bad"
		if t.first.Binary {
			fault = "holds binary data, not text or numbers,"
		}
		message = fmt.Sprintf("%s; this column %s in %d of the %d rows read: write it anew, or name another with %s",
			t.first.Message, fault, t.likeFirst, rows, report.ColumnsOption)
	}
	return &report.Error{Place: t.first.Place, Message: message}
}
