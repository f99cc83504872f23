// Package stamp parses dates and times in the many ways that market data
// writes them.
//
// Package time needs to be told the layout, and takes neither bare numbers nor
// hours past 24. Parse finds the layout itself, in about the time that time.Parse
// takes for one that it is given (BenchmarkParse).
package stamp

import (
	"errors"
	"time"
)

// Errors of parsing.
var (
	ErrSyntax    = errors.New("not a date or time")
	ErrDateOrder = errors.New("the day and month could be either way round")
	ErrRounded   = errors.New("the time was rounded to a few digits, as spreadsheets do")
)

// Day is the length of a day without a change of zone.
const Day = 24 * time.Hour

// Value is what a cell says: a date, a clock reading or both, and maybe a zone.
type Value struct {
	Days   int           // since 1 January 1970, if Dated
	Clock  time.Duration // since midnight, if Timed
	Offset int           // seconds east of UTC, if Zoned
	Dated  bool
	Timed  bool
	Zoned  bool
	Epoch  bool // counted from 1970 in UTC, so Zoned, but in no zone of its own
}

// Reading returns the date and the clock together, counted from 1970 in the value's own zone.
func (v Value) Reading() time.Duration { return time.Duration(v.Days)*Day + v.Clock }

// Order tells which of the day and month comes first in 01/02/2024.
type Order int

// The orders of a date.
const (
	Unsettled Order = iota
	DayFirst
	MonthFirst
)

// Days returns the number of days from 1 January 1970 to a date, and whether
// that date exists in the years 1900 to 2199.
func Days(year, month, day int) (int, bool) {
	if year < 1900 || year > 2199 || month < 1 || month > 12 || day < 1 {
		return 0, false
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return int(t.Unix() / 86400), day <= 28 || t.Day() == day && day <= 31
}

// DateInName finds a date such as 20230201 or 2023-02-01 in a file's name.
func DateInName(name string) (days int, ok bool) {
	for i := range len(name) {
		if i > 0 && isDigit(name[i-1]) {
			continue
		}
		c := cursor{text: []byte(name[i:])}
		n, digits := c.number()
		if digits == 8 {
			days, ok = packedDate(n)
		} else if digits == 4 && c.skipAny("-_.") {
			month, monthDigits := c.number()
			c.skipAny("-_.")
			day, dayDigits := c.number()
			days, ok = Days(n, month, day)
			ok = ok && monthDigits == 2 && dayDigits == 2
		}
		// Digits that would be a date before 1980 or after 2099 are taken for a serial number.
		if ok && days >= minEpoch/86400 && days < maxEpoch/86400 {
			return days, true
		}
	}
	return 0, false
}

// packedDate returns the days since 1970 of a number such as 20211001.
func packedDate(n int) (int, bool) { return Days(n/10000, n/100%100, n%100) }

func clockOf(hour, minute, second int) (time.Duration, bool) {
	// Some exchanges count a night session on past 24:00. Second 60 is a leap second.
	return time.Duration(hour*3600+minute*60+second) * time.Second, hour < 48 && minute < 60 && second <= 60
}

// packedClock returns the time since midnight of a number such as 93000.
func packedClock(n int) (time.Duration, bool) {
	clock, ok := clockOf(n/10000, n/100%100, n%100)
	return clock, ok && n < 240000 && n%100 < 60
}

func isDigit(c byte) bool { return c-'0' <= 9 }
