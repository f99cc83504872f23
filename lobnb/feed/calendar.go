package feed

import (
	"cmp"
	"path/filepath"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/stamp"
)

// calendar turns what a file says about time into instants.
type calendar struct {
	zone  *time.Location
	asked bool // the zone is the user's, and so holds for times with an offset too
	days  int  // the date of bare clock times, if dated
	dated bool

	// A zone's offset changes only on a quarter of an hour, so one look-up serves
	// for that long.
	quarter      int64
	quarterStart time.Time
	offset       int
	offsetZone   *time.Location
}

// newCalendar takes the format's own zone, and the names that may hold a date.
func (r *Reader) newCalendar(zone *time.Location, member string) *calendar {
	o := &r.options
	c := &calendar{zone: cmp.Or(o.Location, zone), asked: o.Location != nil, quarter: -1 << 63, offsetZone: time.UTC}
	if !o.Date.IsZero() {
		year, month, day := o.Date.Date()
		c.days, c.dated = int(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()/86400), true
	} else if c.days, c.dated = stamp.DateInName(filepath.Base(member)); !c.dated {
		c.days, c.dated = stamp.DateInName(filepath.Base(r.name))
	}
	return c
}

// night follows clock times past midnight while their date stands still.
type night struct {
	days  int // the date that the rows give
	extra int // midnights passed since
	clock time.Duration
	begun bool
}

// pass returns the days to add to a row's date.
func (n *night) pass(days int, clock time.Duration) int {
	switch {
	case !n.begun || days != n.days:
		*n = night{days: days, begun: true}
	case n.clock-clock > stamp.Day/2:
		n.extra++
	case clock-n.clock > stamp.Day-maxStepBack: // a step back over midnight
		return n.extra - 1
	}
	n.clock = clock
	return n.extra
}

// clockTime returns the instant of a clock reading on the file's own date.
func (c *calendar) clockTime(in *instrument, clock time.Duration) time.Time {
	extra := in.night.pass(0, clock)
	if !c.dated {
		return book.Undated(time.Duration(min(extra, 365))*stamp.Day + clock)
	}
	return c.wall(c.days+extra, clock)
}

// wall returns the instant at which clocks in the zone show a reading.
func (c *calendar) wall(days int, clock time.Duration) time.Time {
	const length = 15 * time.Minute
	if quarter := int64(days)*96 + int64(clock/length); quarter != c.quarter {
		c.quarter = quarter
		c.quarterStart = time.Date(1970, time.January, 1+days, 0, 15*int(clock/length), 0, 0, c.zone)
	}
	return c.quarterStart.Add(clock % length)
}

// instant returns the time of a value that has a date.
func (c *calendar) instant(v stamp.Value) time.Time {
	if !v.Zoned {
		return c.wall(v.Days, v.Clock)
	}
	t := time.Unix(int64(v.Days)*86400-int64(v.Offset), int64(v.Clock))
	if c.asked || v.Epoch {
		return t.In(c.zone)
	}
	if v.Offset != c.offset {
		if c.offset, c.offsetZone = v.Offset, time.UTC; v.Offset != 0 {
			c.offsetZone = time.FixedZone("", v.Offset)
		}
	}
	return t.In(c.offsetZone)
}
