package book

import "time"

// undatedEpoch is where package time puts a clock reading parsed without a date.
var undatedEpoch = time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)

// Undated returns the time for a clock reading whose date is unknown. Such
// times lie in the year 0, as in package time. A reading of 24 hours or more
// falls on the following days.
func Undated(sinceMidnight time.Duration) time.Time { return undatedEpoch.Add(sinceMidnight) }

// Dated reports whether t has a real date, and so did not come from Undated.
func Dated(t time.Time) bool { return t.Year() > 0 }

// AppendTime appends t as RFC 3339, or as 15:04:05.999999999 if it has no date.
func AppendTime(dst []byte, t time.Time) []byte {
	if Dated(t) {
		return t.AppendFormat(dst, time.RFC3339Nano)
	}
	return t.AppendFormat(dst, "15:04:05.999999999")
}

// FormatTime returns what AppendTime appends.
func FormatTime(t time.Time) string { return string(AppendTime(nil, t)) }

// timeOfDay returns what a wall clock in t's zone shows.
func timeOfDay(t time.Time) time.Duration {
	h, m, s := t.Clock()
	return time.Duration(h*3600+m*60+s)*time.Second + time.Duration(t.Nanosecond())
}
