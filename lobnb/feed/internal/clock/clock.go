// Package clock turns what a file says about time, which may lack a date or a
// zone, into instants.
package clock

import (
	"cmp"
	"math"
	"path/filepath"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
)

// MaxStepBack is how far a time may lie before the latest and still count as
// jitter. Beyond it the file is out of order, and holding the time still would
// pile a stretch of the day on to one instant.
const MaxStepBack = 5 * time.Minute

const secondsPerDay = 86400

// Calendar knows the date and the zone of one file.
type Calendar struct {
	Zone *time.Location
	// Days is the date of the file's bare clock times, counted from 1970, if Dated.
	Days  int
	Dated bool

	usersZone bool // the user chose the zone, so times with an offset are shown in it too

	// A zone's offset changes only on a quarter of an hour, so one look-up serves
	// for that long.
	quarter      int64
	quarterStart time.Time
	repeat       time.Duration // after which the clocks show that quarter again, as in autumn
	offset       int
	offsetZone   *time.Location
}

// New returns the calendar of a file. The user's zone and date come first, if
// given. Otherwise the zone is the format's, and the date is that of the first
// of the file's names to hold one.
func New(usersZone, formatsZone *time.Location, usersDate time.Time, names []string) *Calendar {
	c := &Calendar{Zone: cmp.Or(usersZone, formatsZone), usersZone: usersZone != nil, quarter: math.MinInt64, offsetZone: time.UTC}
	if !usersDate.IsZero() {
		year, month, day := usersDate.Date()
		c.Days, c.Dated = int(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()/secondsPerDay), true
	}
	for i := 0; i < len(names) && !c.Dated; i++ {
		c.Days, c.Dated = stamp.DateInName(filepath.Base(names[i]))
	}
	return c
}

// OnItsDate returns the instant of a clock reading on the file's own date.
func (c *Calendar) OnItsDate(night *Night, clock time.Duration) time.Time {
	extra := night.Pass(0, clock)
	if !c.Dated {
		return book.Undated(time.Duration(min(extra, 365))*stamp.Day + clock)
	}
	return c.Local(night, c.Days+extra, clock)
}

// Local returns the instant of a date and a clock reading in the file's zone. A
// reading that the clocks show twice is the first, unless that is long past.
func (c *Calendar) Local(night *Night, days int, clock time.Duration) time.Time {
	t := c.wall(days, clock)
	if c.repeat > 0 {
		if night.lastRepeated.Sub(t) > MaxStepBack {
			t = t.Add(c.repeat)
			night.Repeated = true
		}
		night.lastRepeated = t
	}
	return t
}

// Repeats reports whether the clocks show the last reading twice, as in autumn.
func (c *Calendar) Repeats() bool { return c.repeat > 0 }

// Instant returns the time of a value that has a date.
func (c *Calendar) Instant(v stamp.Value) time.Time {
	if !v.Zoned {
		return c.wall(v.Days, v.Clock)
	}
	t := time.Unix(int64(v.Days)*secondsPerDay-int64(v.Offset), int64(v.Clock))
	if c.usersZone || v.Epoch {
		return t.In(c.Zone)
	}
	if v.Offset != c.offset {
		c.offset, c.offsetZone = v.Offset, time.UTC
		if v.Offset != 0 {
			c.offsetZone = time.FixedZone("", v.Offset)
		}
	}
	return t.In(c.offsetZone)
}

// wall returns the first instant at which clocks in the zone show a reading.
func (c *Calendar) wall(days int, clock time.Duration) time.Time {
	const length = 15 * time.Minute
	if quarter := int64(days)*96 + int64(clock/length); quarter != c.quarter {
		c.quarter = quarter
		c.quarterStart, c.repeat = firstShowing(time.Date(1970, time.January, 1+days, 0, 15*int(clock/length), 0, 0, c.Zone))
	}
	return c.quarterStart.Add(clock % length)
}

// firstShowing returns the first instant at which clocks read as they do at t, and
// the time until they do so again, or 0. Package time may choose either instant.
func firstShowing(t time.Time) (time.Time, time.Duration) {
	offset := func(t time.Time) time.Duration {
		_, seconds := t.Zone()
		return time.Duration(seconds) * time.Second
	}
	back := offset(t.Add(-3*time.Hour)) - offset(t.Add(3*time.Hour))
	for _, first := range [...]time.Time{t, t.Add(-back)} {
		if back > 0 && offset(first)-offset(first.Add(back)) == back {
			return first, back
		}
	}
	return t, 0
}

// Night follows one instrument's clock past midnight while its date stands
// still, and through the hour that comes twice in autumn.
type Night struct {
	// Clock is the last reading, unless that stepped back over midnight.
	Clock time.Duration
	// Opening is the first reading of the date.
	Opening time.Duration
	// Repeated is set once a reading has been taken for the second of its kind.
	Repeated bool
	// TradingDay is as in book.Snapshot, for the last row.
	TradingDay int32
	// Last is the time of the last row of a table, and Step the last rise in that time.
	Last time.Time
	Step time.Duration
	// Moment is Last as the table has it. It is none unless MoveOn may follow.
	Moment stamp.Moment

	days         int // the date that the rows give
	midnights    int // passed since that date, or −1 on the evening before it
	begun        bool
	behind       bool
	lastRepeated time.Time // the last time within an hour that comes twice
}

// MoveOn takes a row that is later than the last by a step, and within the same minute.
func (n *Night) MoveOn(step time.Duration) {
	n.Last, n.Step = n.Last.Add(step), step
	n.Moment.Within += step
	if n.begun {
		n.Clock += step
	}
}

// IsBehind reports whether the last reading stepped back over midnight.
func (n *Night) IsBehind() bool { return n.behind }

// IsShifted reports whether the last reading fell on another day than the date given.
func (n *Night) IsShifted() bool { return n.midnights != 0 }

// IsNew reports whether a row's date is another than that of the row before.
func (n *Night) IsNew(days int) bool { return !n.begun || days != n.days }

// BeginBefore starts a date on the evening before it, as a trading day does.
func (n *Night) BeginBefore(days int, clock time.Duration) {
	n.days, n.midnights, n.Clock, n.begun = days, -1, clock, true
}

// Pass takes a row's date and clock reading, and returns the days to add to that date.
func (n *Night) Pass(days int, clock time.Duration) int {
	n.behind = false
	switch {
	case n.IsNew(days):
		n.days, n.midnights, n.Opening, n.begun = days, 0, clock, true
	case n.Clock-clock > stamp.Day/2, n.midnights < 0 && n.Clock-clock > stamp.Day/4:
		n.midnights++
	case clock-n.Clock > stamp.Day-MaxStepBack: // a step back over midnight
		n.behind = true
		return n.midnights - 1
	}
	n.Clock = clock
	return n.midnights
}
