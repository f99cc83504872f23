package analysis

import (
	"fmt"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// moment is a time as a user writes it, which may lack its date and its offset.
type moment struct {
	reading            time.Time
	hasDate, hasOffset bool
}

func parseMoment(text string) (moment, error) {
	for _, date := range []string{"", "2006-01-02T", "2006-01-02 "} {
		for _, clock := range []string{"15:04", "15:04:05", "15:04Z07:00", "15:04:05Z07:00"} {
			if t, err := time.ParseInLocation(date+clock, text, time.UTC); err == nil {
				return moment{t, date != "", strings.Contains(clock, "Z")}, nil
			}
		}
	}
	return moment{}, fmt.Errorf("%w: %q is not a time; write it as 10:30, 10:30:15.5 or 2023-07-11T10:30:00", ErrBadOption, text)
}

// near returns the moment some days after a time, from which it takes the date and the zone that it lacks.
func (m moment) near(t time.Time, days int) time.Time {
	if m.hasOffset {
		t = t.In(m.reading.Location())
	}
	year, month, day := t.AddDate(0, 0, days).Date()
	if m.hasDate {
		year, month, day = m.reading.Date()
	}
	return time.Date(year, month, day, m.reading.Hour(), m.reading.Minute(), m.reading.Second(), m.reading.Nanosecond(), t.Location())
}

// firstFrom returns the first such moment from a time on, if there is one.
func (m moment) firstFrom(from time.Time) (time.Time, bool) {
	t := m.near(from, 0)
	if t.Before(from) {
		t = m.near(from, 1)
	}
	return t, !t.Before(from)
}

// moments are some times as a user writes them.
type moments []moment

// firstFrom returns the first of them from a time on, if there is one.
func (all moments) firstFrom(from time.Time) (first time.Time, found bool) {
	for _, m := range all {
		if t, ok := m.firstFrom(from); ok && (!found || t.Before(first)) {
			first, found = t, true
		}
	}
	return first, found
}

// SplitTimes returns the times of a list with commas. One time may have a comma before its fraction of a second.
func SplitTimes(list string) []string {
	if _, err := parseMoment(list); err == nil {
		return []string{list}
	}
	return generic.Map(strings.Split(list, ","), strings.TrimSpace)
}

// ParseTime reads a time within the day, on the day's own clock unless it has an
// offset. A clock time without a date stands for the last such moment in the data.
func (d *Sampled) ParseTime(text string) (time.Time, error) {
	m, err := parseMoment(text)
	if err != nil {
		return time.Time{}, err
	}
	first, last := d.Census.First, d.Census.Last
	t := m.near(last, 0)
	if t.After(last) {
		t = m.near(last, -1)
	}
	if t.Before(first) || t.After(last) {
		return t, d.Source.Wrap(fmt.Errorf("%s is outside the data, which runs from %s to %s", text, book.FormatTime(first), book.FormatTime(last)))
	}
	if t = t.In(last.Location()); !d.Covers(t) {
		return t, d.Source.Wrap(fmt.Errorf("%s is outside this period; ask the whole day", text))
	}
	return t, nil
}
