package stamp

import "time"

// Epoch reads a count since 1970, in whichever unit its size shows.
func Epoch(cell []byte) (Value, bool) {
	n, err := parseNumber(cell)
	for i := 0; i < len(Formats) && err == nil; i++ {
		if v, ok := Formats[i].parse(n); ok && v.Epoch {
			return v, true
		}
	}
	return Value{}, false
}

func epoch(unit time.Duration) func(number) (Value, bool) {
	perSecond := uint64(time.Second / unit)
	return func(n number) (Value, bool) {
		if n.whole < minEpoch*perSecond || n.whole >= maxEpoch*perSecond {
			return Value{}, false
		}
		t := time.Duration(n.whole)*unit + n.of(unit)
		return Value{Days: int(t / Day), Clock: t % Day, Dated: true, Timed: true, Zoned: true, Epoch: true}, true
	}
}

func sinceMidnight(unit time.Duration) func(number) (Value, bool) {
	limit := uint64(Day / unit)
	return func(n number) (Value, bool) {
		return Value{Clock: time.Duration(n.whole)*unit + n.of(unit), Timed: true}, n.whole <= limit
	}
}

// packed reads 93003 as 09:30:03, with further digits down to unit.
func packed(unit time.Duration) func(number) (Value, bool) {
	perSecond := uint64(time.Second / unit)
	return func(n number) (Value, bool) {
		clock, ok := packedClock(int(min(n.whole/perSecond, 1e6)))
		return Value{Clock: clock + time.Duration(n.whole%perSecond)*unit + n.of(unit), Timed: true}, ok
	}
}

// packedDateTime reads 20211001093000, without its seconds or with up to three
// more digits.
func packedDateTime(n number) (Value, bool) {
	part := n.of(time.Second)
	if n.whole < 1e12 {
		n.whole *= 100
	}
	for scale := uint64(10); scale <= 1000; scale *= 10 {
		if n.whole >= 1e13*scale && n.whole < 1e14*scale {
			n.whole, part = n.whole/scale, time.Duration(n.whole%scale)*(time.Second/time.Duration(scale))
		}
	}
	days, dateOK := packedDate(int(n.whole / 1e6))
	clock, clockOK := packedClock(int(n.whole % 1e6))
	return Value{Days: days, Clock: clock + part, Dated: true, Timed: true}, dateOK && clockOK && days >= minEpoch/86400
}

// spreadsheetDays reads days since 30 December 1899, to the millisecond. Below
// 1 they are a time of day.
func spreadsheetDays(n number) (Value, bool) {
	const unixDay = 25569
	v := Value{Clock: n.of(Day).Round(time.Millisecond), Timed: true}
	if n.whole > 0 {
		v.Days, v.Dated = int(n.whole)-unixDay, true
	}
	return v, n.whole == 0 || n.whole >= unixDay && n.whole < unixDay+maxEpoch/86400
}
