package stamp

import "time"

// Parse reads a date, a clock reading or both, written with separators or
// words. A bare number is a date only if it has the form 20211001: see Format
// for the rest.
func Parse(cell []byte, order Order) (Value, error) {
	c := cursor{cell}
	c.skipWeekday()
	var v Value
	var ok bool
	if days, ok := c.elapsedDays(); ok {
		v.Clock = time.Duration(days) * Day
	} else if days, ok := c.joinedDate(); ok {
		v.Days, v.Dated = days, true
	} else if !c.atClock() {
		var err error
		if v.Days, err = c.date(order); err != nil {
			return v, err
		}
		if v.Dated = true; c.done() {
			return v, nil
		}
		if !c.skipAny("TtD_-:, ") {
			return v, ErrSyntax
		}
		c.skipAll(" ")
	}
	clock, ok := c.clock()
	v.Clock, v.Timed = v.Clock+clock, true
	if ok && !c.done() {
		v.Offset, ok = c.zone()
		v.Zoned = true
	}
	if !ok || !c.done() {
		return v, ErrSyntax
	}
	return v, nil
}

func (c cursor) atClock() bool {
	_, digits := c.number()
	return digits >= 1 && digits <= 2 && c.skipAny(":")
}

// joinedDate reads the date of 20211001093000123456, which is too long for a number.
func (c *cursor) joinedDate() (int, bool) {
	if len(c.text) != 20 && len(c.text) != 23 || !isDigit(c.text[8]) {
		return 0, false
	}
	n, digits := (&cursor{c.text[:8]}).number()
	if digits != 8 {
		return 0, false
	}
	days, ok := packedDate(n)
	if ok {
		c.text = c.text[8:]
	}
	return days, ok
}

// elapsedDays reads the start of a time span of kdb+ or pandas: "0D", "0 days ".
func (c *cursor) elapsedDays() (int, bool) {
	rest := *c
	days, digits := rest.number()
	if digits == 1 && (rest.skipBeforeDigit("D") || rest.skipWord(" days ")) {
		*c = rest
		return days, true
	}
	return 0, false
}

func (c *cursor) clock() (time.Duration, bool) {
	hour, digits := c.number()
	if digits == 5 || digits == 6 || digits == 8 || digits == 9 || digits == 12 || digits == 15 {
		return c.packedClock(hour, digits)
	}
	if digits < 1 || digits > 2 || !c.skipAny(":.-") {
		return 0, false
	}
	minute, digits := c.number()
	ok := digits == 1 || digits == 2
	var second int
	var part time.Duration
	if c.skipBeforeDigit(":") || len(c.text) >= 3 && isDigit(c.text[2]) && c.skipBeforeDigit(".") {
		second, digits = c.number()
		part, ok = c.subsecond(), ok && digits <= 2
	}
	c.skipAll(" \u202f\u00a0")
	if pm := c.skipWord("pm") || c.skipWord("p.m."); pm || c.skipWord("am") || c.skipWord("a.m.") {
		ok = ok && hour <= 12
		if hour %= 12; pm {
			hour += 12
		}
	}
	clock, valid := clockOf(hour, minute, second)
	return clock + part, ok && valid
}

// packedClock finishes a reading such as 093000, 93000500 or 093000.5.
func (c *cursor) packedClock(n, digits int) (time.Duration, bool) {
	if digits <= 6 {
		clock, ok := packedClock(n)
		return clock + c.subsecond(), ok
	}
	perSecond := 1
	for ; digits > 6; digits -= 3 {
		perSecond *= 1000
	}
	clock, ok := packedClock(n / perSecond)
	return clock + time.Duration(n%perSecond)*(time.Second/time.Duration(perSecond)), ok
}

func (c *cursor) subsecond() time.Duration {
	if c.skipBeforeDigit(".,") {
		part, _ := c.fraction()
		return part
	}
	if !c.skipBeforeDigit(": ") {
		return 0
	}
	// After a colon stands a count of milliseconds, not always padded.
	part, digits := c.fraction()
	for ; digits < 3; digits++ {
		part /= 10
	}
	return part
}

// zone reads Z, UTC, +08:00 or the like, and any name that follows an offset.
func (c *cursor) zone() (offset int, ok bool) {
	c.skipAll(" ")
	named := c.skipAny("Zz") || c.skipWord("UTC") || c.skipWord("GMT")
	sign := 1
	if c.skipAny("-") {
		sign = -1
	} else if !c.skipAny("+") {
		return 0, named
	}
	hours, digits := c.number()
	minutes := 0
	if digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if c.skipBeforeDigit(":") {
		minutes, _ = c.number()
	}
	if c.skipAny(" [") {
		c.text = nil
	}
	return sign * (hours*3600 + minutes*60), digits > 0 && hours <= 14 && minutes < 60
}
