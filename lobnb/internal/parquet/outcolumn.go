package parquet

import (
	"fmt"
	"time"
)

// outColumn is the state of writing one column.
type outColumn struct {
	Column
	values, levels []byte
	count          int // of values in the row group

	first   time.Time
	undated bool
	awkward bool // an undated time has nanoseconds, or lies past the first midnight
}

var undatedEpoch = time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)

func (c *outColumn) nanos(t time.Time) (int64, error) {
	undated := t.Before(time.Time{})
	if c.first.IsZero() {
		c.first, c.undated = t, undated
	}
	if undated != c.undated {
		return 0, fmt.Errorf("the column %q has times with and without a date, and Parquet cannot hold both: save it as CSV", c.Name)
	}
	if undated {
		since := t.Sub(undatedEpoch)
		c.awkward = c.awkward || since%time.Microsecond != 0 || since >= 24*time.Hour
		return int64(since), nil
	}
	if !time.Unix(0, t.UnixNano()).Equal(t) {
		return 0, fmt.Errorf("the column %q has the time %v, outside the years 1678 to 2261 that Parquet holds: save it as CSV", c.Name, t)
	}
	return t.UnixNano(), nil
}

// isDuration reports whether undated times must be written as time since
// midnight, because pandas could not make them into times of day.
func (c *outColumn) isDuration() bool { return c.undated && c.awkward }

// zoneName returns a name for the column's zone that pandas and polars know. If
// there is none, it returns UTC and the zone's offset.
func (c *outColumn) zoneName() (name string, offset int) {
	name = c.first.Location().String()
	_, offset = c.first.Zone()
	if zone, err := time.LoadLocation(name); err == nil && name != "" && name != "Local" {
		if _, named := c.first.In(zone).Zone(); named == offset {
			return name, 0
		}
	}
	if hours := offset / 3600; offset%3600 == 0 && hours != 0 && hours >= -12 && hours <= 14 {
		return fmt.Sprintf("Etc/GMT%+d", -hours), 0 // these names count westwards
	}
	return "UTC", offset
}

func (c *outColumn) physical() int32 {
	return [...]int32{Float: typeDouble, Int: typeInt64, Text: typeBytes, Bool: typeBoolean, Time: typeInt64}[c.Kind]
}

func (c *outColumn) schema() thriftFields {
	node := thriftFields{1: c.physical(), 3: int32(optional), 4: c.Name, 10: nil}
	nanoseconds := thriftFields{3: thriftFields{}}
	switch {
	case c.Kind == Text:
		node[6], node[10] = int32(0), thriftFields{1: thriftFields{}}
	case c.Kind != Time || c.isDuration():
	case c.undated:
		node[10] = thriftFields{7: thriftFields{1: false, 2: nanoseconds}}
	default:
		node[10] = thriftFields{8: thriftFields{1: true, 2: nanoseconds}}
	}
	return node
}
