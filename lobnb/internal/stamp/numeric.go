package stamp

import (
	"bytes"
	"math"
	"time"
	"unicode/utf8"
)

// Epochs are taken to lie in the years 1980 to 2099, which tells their unit.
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
	{"hhmmss", packed(time.Second)},
	{"midnight_s", sinceMidnight(time.Second)},
	{"hhmmss_ms", packed(time.Millisecond)},
	{"midnight_ms", sinceMidnight(time.Millisecond)},
	{"hhmmss_us", packed(time.Microsecond)},
	{"midnight_us", sinceMidnight(time.Microsecond)},
	{"hhmmss_ns", packed(time.Nanosecond)},
	{"midnight_ns", sinceMidnight(time.Nanosecond)},
	{"excel", spreadsheetDays},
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
// Parse takes. A nil Format takes no bare numbers but dates.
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

// of returns the fractional part as a share of unit.
func (n number) of(unit time.Duration) time.Duration {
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
	// A spreadsheet shows 1.43044E+12, which is an hour out.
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
		if digits = append(digits, rest[size:size+3]...); !bytes.HasPrefix(rest, mark) {
			return nil, false
		}
	}
	return digits, len(bytes.Trim(digits, "0123456789")) == 0
}
