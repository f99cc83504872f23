package parquet

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
	"time"
)

// valueType says what the bytes of a value stand for.
type valueType int

// The types up to boolType need no quotes in a list.
const (
	doubleType valueType = iota
	floatType
	halfType
	signedType
	unsignedType
	decimalType     // an integer with a scale
	longDecimalType // the same, of any length and with the highest byte first
	boolType
	textType
	dateType
	durationType // also a time of day
	timestampType
	int96Type // the timestamp of Impala and Spark
)

// leaf describes the values at the end of one branch of the schema.
type leaf struct {
	Name       string
	Type       valueType
	Definition byte          // the level of an entry that has a value
	Scale      int           // of a decimal
	Unit       time.Duration // of a duration or timestamp
	Zone       string        // a name, or seconds east of UTC; empty for the readings of a local clock

	location *time.Location // of Zone, once it is needed
}

func signed(value []byte) int64 {
	if len(value) == 4 {
		return int64(int32(le.Uint32(value)))
	}
	return int64(le.Uint64(value))
}

func unsigned(value []byte) uint64 {
	if len(value) == 4 {
		return uint64(le.Uint32(value))
	}
	return le.Uint64(value)
}

// appendText writes a value as a CSV file would have it.
func (l *leaf) appendText(dst, value []byte) []byte {
	switch l.Type {
	case doubleType:
		return strconv.AppendFloat(dst, math.Float64frombits(le.Uint64(value)), 'f', -1, 64)
	case floatType: // 8.28, not the 8.279999732971191 that it widens to
		return strconv.AppendFloat(dst, float64(math.Float32frombits(le.Uint32(value))), 'f', -1, 32)
	case halfType: // exactly, since the shortest decimal for 100.25 would be 100.2
		return strconv.AppendFloat(dst, halfFloat(le.Uint16(value)), 'f', -1, 64)
	case signedType:
		return strconv.AppendInt(dst, signed(value), 10)
	case unsignedType:
		return strconv.AppendUint(dst, unsigned(value), 10)
	case decimalType:
		return l.appendDecimal(dst, big.NewInt(signed(value)))
	case longDecimalType:
		if len(value) > 64 { // no writer goes beyond 32 bytes, and the time to print grows with the square
			return append(dst, '?')
		}
		n := new(big.Int).SetBytes(value)
		if len(value) > 0 && value[0] >= 0x80 { // two's complement
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
		}
		return l.appendDecimal(dst, n)
	case boolType:
		return strconv.AppendBool(dst, value[0] != 0)
	case dateType:
		return time.Unix(signed(value)*86400, 0).UTC().AppendFormat(dst, time.DateOnly)
	case durationType:
		since := time.Duration(signed(value)) * l.Unit
		if since < 0 {
			return strconv.AppendInt(dst, signed(value), 10)
		}
		if days := int64(since / (24 * time.Hour)); days > 0 {
			dst = append(strconv.AppendInt(dst, days, 10), " days "...)
		}
		return time.Unix(0, int64(since)).UTC().AppendFormat(dst, "15:04:05.999999999")
	case timestampType:
		n, perSecond := signed(value), int64(time.Second/l.Unit)
		return l.appendTime(dst, time.Unix(n/perSecond, n%perSecond*int64(l.Unit)))
	case int96Type:
		// Spark counts in microseconds, and lets them wrap around for remote years. The same sum undoes that.
		const unixJulianDay = 2440588
		days, nanos := signed(value[8:])-unixJulianDay, signed(value[:8])
		return l.appendTime(dst, time.UnixMicro(days*86400e6+nanos/1000).Add(time.Duration(nanos%1000)))
	}
	return append(dst, value...)
}

// appendJSON writes a value as an element of a list.
func (l *leaf) appendJSON(dst, value []byte) []byte {
	if l.Type <= boolType {
		return l.appendText(dst, value)
	}
	return strconv.AppendQuote(dst, string(l.appendText(nil, value)))
}

// halfFloat widens a number in the 16-bit format of IEEE 754.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

func (l *leaf) appendDecimal(dst []byte, n *big.Int) []byte {
	if n.Sign() < 0 {
		dst = append(dst, '-')
	}
	digits := n.Abs(n).String()
	if l.Scale == 0 {
		return append(dst, digits...)
	}
	digits = strings.Repeat("0", max(l.Scale+1-len(digits), 0)) + digits
	point := len(digits) - l.Scale
	return append(dst, digits[:point]+"."+digits[point:]...)
}

func (l *leaf) appendTime(dst []byte, t time.Time) []byte {
	if l.Zone == "" {
		dst = t.UTC().AppendFormat(dst, time.RFC3339Nano)
		return dst[:len(dst)-len("Z")]
	}
	return l.inZone(t).AppendFormat(dst, time.RFC3339Nano)
}

func (l *leaf) inZone(t time.Time) time.Time {
	if l.location == nil {
		l.location = locationOf(l.Zone)
	}
	return t.In(l.location)
}

// time returns a value that has the type of a time. It leaves remote years and long durations to the text, where they are judged.
func (l *leaf) time(value []byte) (TimeCell, bool) {
	const day, year = 24 * time.Hour, 365 * 24 * time.Hour
	if l.Type != durationType && l.Type != timestampType {
		return TimeCell{}, false
	}
	over, nanos := bits.Mul64(uint64(signed(value)), uint64(l.Unit))
	wall, dated := time.Duration(nanos), l.Type == timestampType
	if over != 0 || nanos > uint64(200*year) || dated != (wall >= day) {
		return TimeCell{}, false
	}
	offset, zoned := 0, dated && l.Zone != ""
	if zoned {
		_, offset = l.inZone(time.Unix(0, int64(wall))).Zone()
	}
	return TimeCell{Wall: wall + time.Duration(offset)*time.Second, Offset: offset, Dated: dated, Timed: true, Zoned: zoned}, true
}

// locationOf falls back on UTC for an unknown zone, which keeps the instants right.
func locationOf(zone string) *time.Location {
	if seconds, err := strconv.Atoi(zone); err == nil {
		return time.FixedZone("", seconds)
	}
	if t, err := time.Parse("-07:00", zone); err == nil {
		_, seconds := t.Zone()
		return time.FixedZone("", seconds)
	}
	if location, err := time.LoadLocation(zone); err == nil {
		return location
	}
	return time.UTC
}
