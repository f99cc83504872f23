package stamp

import (
	"bytes"
	"math"
	"time"
	"unicode/utf8"
)

// A count since 1970 is taken to lie in the years 1980 to 2099, so its size shows its unit.
const minEpoch, maxEpoch = 315532800, 4102444800

// Format is a way of writing a time as a bare number.
type Format struct {
	Name  string
	parse func(n number) (Value, bool)
}

// Formats lists the ways of writing a time as a number, likeliest first.
var Formats = []Format{
	{"yyyymmddhhmmss", packedDateTime},
	{"epoch_s", epoch(time.Second)},
	{"epoch_ms", epoch(time.Millisecond)},
	{"epoch_us", epoch(time.Microsecond)},
	{"epoch_ns", epoch(time.Nanosecond)},
	{"hhmmss", clockDigits(time.Second)},
	{"midnight_s", sinceMidnight(time.Second)},
	{"hhmmss_ms", clockDigits(time.Millisecond)},
	{"midnight_ms", sinceMidnight(time.Millisecond)},
	{"hhmmss_us", clockDigits(time.Microsecond)},
	{"midnight_us", sinceMidnight(time.Microsecond)},
	{"hhmmss_ns", clockDigits(time.Nanosecond)},
	{"midnight_ns", sinceMidnight(time.Nanosecond)},
	{"excel", spreadsheetDays},
	{"hhmmss_cs", clockDigits(10 * time.Millisecond)},
	{"hhmm", clockMinutes},
}

// Named returns the format of that name, or nil.
func Named(name string) *Format {
	for i := range Formats {
		if Formats[i].Name == name {
			return &Formats[i]
		}
	}
	return nil
}

// Parse reads a cell: a number in this format, or anything that the function
// Parse takes. If f is nil, the only bare number taken is a date such as 20211001.
func (f *Format) Parse(cell []byte, order Order) (Value, error) {
	n, err := parseNumber(cell)
	if err == ErrRounded {
		return Value{}, err
	}
	if err != nil || f == nil {
		return Parse(cell, order)
	}
	if v, ok := f.parse(n); ok {
		return v, nil
	}
	return Value{}, ErrSyntax
}

// number is a decimal kept exactly, since a float64 cannot hold nanoseconds.
type number struct {
	whole    uint64
	part     float64 // in [0, 1)
	decimals int
}

// partOf returns the fractional part times unit.
func (n number) partOf(unit time.Duration) time.Duration {
	return time.Duration(n.part*float64(unit) + 0.5)
}

func parseNumber(cell []byte) (n number, err error) {
	i := 0
	for ; i < len(cell) && isDigit(cell[i]); i++ {
		n.whole = n.whole*10 + uint64(cell[i]-'0')
	}
	if i == 0 || i > 19 {
		return n, ErrSyntax
	}
	if i == len(cell) {
		return n, nil
	}
	if cell[i] == ':' || cell[i] == '-' {
		return n, ErrSyntax
	}
	if i <= 3 && len(cell) >= 9 {
		if digits, ok := ungrouped(cell, i); ok {
			return parseNumber(digits)
		}
	}
	c := cursor{cell[i:]}
	if c.skipAny(".,") {
		var decimals int
		decimals, n.decimals = c.number()
		n.part = float64(decimals) / math.Pow10(n.decimals)
		c.skipAll("0123456789")
	}
	if c.skipAny("eE") {
		return parseExponent(cell[:i], cell[min(i+1, i+n.decimals):][:n.decimals], c)
	}
	if !c.done() {
		return n, ErrSyntax
	}
	return n, nil
}

// parseExponent finishes a number such as 1.430438404518e12.
func parseExponent(whole, decimals []byte, c cursor) (number, error) {
	c.skipAny("+")
	exponent, digits := c.number()
	if digits == 0 || !c.done() || exponent > 18 {
		return number{}, ErrSyntax
	}
	// A spreadsheet shows 1.43044E+12, which can be more than an hour wrong.
	if exponent >= 9 && len(whole)+len(decimals) <= 6 {
		return number{}, ErrRounded
	}
	all := bytes.Join([][]byte{whole, decimals, bytes.Repeat([]byte("0"), max(0, exponent-len(decimals)))}, nil)
	point := len(whole) + exponent
	return parseNumber(bytes.Join([][]byte{all[:point], all[point:]}, []byte(".")))
}

// ungrouped returns the digits of a count such as 1,640,995,200, whose first
// mark is at cell[first].
func ungrouped(cell []byte, first int) ([]byte, bool) {
	_, size := utf8.DecodeRune(cell[first:])
	mark := cell[first : first+size]
	if groups := (len(cell) - first) / (size + 3); groups < 2 || first+groups*(size+3) != len(cell) {
		return nil, false
	}
	digits := bytes.Clone(cell[:first])
	for rest := cell[first:]; len(rest) > 0; rest = rest[size+3:] {
		if !bytes.HasPrefix(rest, mark) {
			return nil, false
		}
		digits = append(digits, rest[size:size+3]...)
	}
	return digits, len(bytes.Trim(digits, "0123456789")) == 0
}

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
		t := time.Duration(n.whole)*unit + n.partOf(unit)
		return Value{Days: int(t / Day), Clock: t % Day, Dated: true, Timed: true, Zoned: true, Epoch: true}, true
	}
}

func sinceMidnight(unit time.Duration) func(number) (Value, bool) {
	limit := uint64(Day / unit)
	return func(n number) (Value, bool) {
		return Value{Clock: time.Duration(n.whole)*unit + n.partOf(unit), Timed: true}, n.whole <= limit
	}
}

// clockDigits reads 93003 as 09:30:03, with further digits down to unit.
func clockDigits(unit time.Duration) func(number) (Value, bool) {
	perSecond := uint64(time.Second / unit)
	return func(n number) (Value, bool) {
		clock, ok := packedClock(int(min(n.whole/perSecond, 1e6)))
		return Value{Clock: clock + time.Duration(n.whole%perSecond)*unit + n.partOf(unit), Timed: true}, ok
	}
}

// clockMinutes reads 930 as 09:30.
func clockMinutes(n number) (Value, bool) {
	clock, ok := packedClock(100 * int(min(n.whole, 1e6)))
	return Value{Clock: clock, Timed: true}, ok && n.part == 0
}

// packedDateTime reads 20211001093000, without its seconds or with up to three
// more digits.
func packedDateTime(n number) (Value, bool) {
	part := n.partOf(time.Second)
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
	v := Value{Clock: n.partOf(Day).Round(time.Millisecond), Timed: true}
	if n.whole > 0 {
		v.Days, v.Dated = int(n.whole)-unixDay, true
	}
	return v, n.whole == 0 || n.whole >= unixDay && n.whole < unixDay+maxEpoch/86400
}
