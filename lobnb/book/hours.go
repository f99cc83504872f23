package book

import (
	"fmt"
	"strings"
	"time"
)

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

// Date returns the date to which a snapshot counts, as in 20240311: its
// TradingDay, or else the date of its Time. It is 0 if the time has no date.
func (s Snapshot) Date() int32 {
	if s.TradingDay != 0 || !Dated(s.Time) {
		return s.TradingDay
	}
	year, month, day := s.Time.Date()
	return int32(year*10000 + int(month)*100 + day)
}

// Period is a stretch of every day, from one clock reading to another, both
// included. If To is before From it runs over midnight.
type Period struct {
	From, To time.Duration // since midnight
}

// Hours are the periods of the day in which to sample. Empty Hours cut nothing.
type Hours []Period

// ParseHours reads periods such as "09:30-11:30,13:00-14:57" or
// "21:00-02:30". Seconds are optional.
func ParseHours(text string) (Hours, error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	var hours Hours
	for part := range strings.SplitSeq(strings.ReplaceAll(text, "–", "-"), ",") {
		start, end, _ := strings.Cut(part, "-")
		from, okFrom := parseClock(start)
		to, okTo := parseClock(end)
		if !okFrom || !okTo || from == to {
			return nil, fmt.Errorf("hours: %q is not a period; write periods like 09:30-11:30,13:00-14:57", part)
		}
		hours = append(hours, Period{from, to})
	}
	return hours, nil
}

func parseClock(text string) (time.Duration, bool) {
	text = strings.TrimSpace(text)
	if text == "24:00" || text == "24:00:00" {
		return 24 * time.Hour, true
	}
	for _, layout := range []string{"15:04", "15:04:05"} {
		if t, err := time.Parse(layout, text); err == nil {
			return timeOfDay(t), true
		}
	}
	return 0, false
}

// String returns the hours as ParseHours reads them.
func (h Hours) String() string {
	clock := func(d time.Duration) string {
		s := int(d.Seconds())
		return strings.TrimSuffix(fmt.Sprintf("%02d:%02d:%02d", s/3600, s/60%60, s%60), ":00")
	}
	parts := make([]string, len(h))
	for i, p := range h {
		parts[i] = clock(p.From) + "-" + clock(p.To)
	}
	return strings.Join(parts, ",")
}

// Cover reports whether all the time from one instant to a later one lies
// within the hours. Periods that touch leave no break.
func (h Hours) Cover(from, to time.Time) bool {
	if len(h) == 0 {
		return true
	}
	for {
		left, open := h.timeLeft(timeOfDay(from))
		if !open || to.Sub(from) <= left {
			return open
		}
		if left == 0 {
			return false
		}
		from = from.Add(left)
	}
}

// timeLeft returns the longest that any period stays open after a clock reading.
func (h Hours) timeLeft(clock time.Duration) (left time.Duration, open bool) {
	const day = 24 * time.Hour
	for _, p := range h {
		length := p.To - p.From
		if length < 0 {
			length += day
		}
		if elapsed := (clock - p.From + day) % day; elapsed <= length {
			left, open = max(left, length-elapsed), true
		}
	}
	return left, open
}
