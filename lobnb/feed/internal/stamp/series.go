package stamp

import (
	"bytes"
	"encoding/binary"
	"math"
	"time"
)

// Moment is a time in a form that is quick to compare. The zero Moment is none.
type Moment struct {
	// Minute is the same for two times only if all but their seconds are: the date, the clock and the zone.
	Minute int64
	Within time.Duration
}

// Moment returns the value as a Moment, which is none unless it has a clock reading.
func (v Value) Moment() Moment {
	if !v.Timed {
		return Moment{}
	}
	minute := (int64(v.Days)<<16+int64(v.Clock/time.Minute))<<24 + int64(v.Offset)<<4 | 1
	for i, flag := range [...]bool{v.Dated, v.Zoned, v.Epoch} {
		if flag {
			minute |= 2 << i
		}
	}
	return Moment{minute, v.Clock % time.Minute}
}

// Series parses the cells of one column in turn. It agrees with Format.Parse, and is
// quicker where a cell differs from the one before only from its seconds on.
type Series struct {
	Format *Format
	Order  Order

	// The last cell that was parsed whole: its text up to the seconds and after their
	// fraction, and its minute. before is empty if it had no such form.
	before, after []byte
	minute        int64
}

// Parse reads the next cell. It returns the zero Moment for one that is no time.
func (s *Series) Parse(cell []byte) Moment {
	if n, end := len(s.before), len(cell)-len(s.after); n > 0 && end > n {
		seconds, ok := lastSeconds(cell[:end], n)
		if ok && string(cell[:n]) == string(s.before) && (end == len(cell) || string(cell[end:]) == string(s.after)) {
			return Moment{s.minute, seconds}
		}
	}
	v, err := s.Format.Parse(cell, s.Order)
	if err != nil {
		return Moment{}
	}
	m := v.Moment()
	s.learn(cell, m)
	return m
}

// learn looks for hh:mm:ss at the start of a cell, or after a date and a T or a space.
func (s *Series) learn(cell []byte, m Moment) {
	s.before = s.before[:0]
	for _, at := range [...]int{0, len("20060102T"), len("2006-01-02T")} {
		n := at + len("15:04:")
		if len(cell) <= n || cell[at+2] != ':' || cell[n-1] != ':' || at > 0 && cell[at-1] != 'T' && cell[at-1] != ' ' {
			continue
		}
		end := len(cell)
		if zone := bytes.IndexAny(cell[n:], "Z+-"); zone >= 0 {
			end = n + zone
		}
		// The comparison makes sure that these digits are the seconds, and no part of a zone.
		if seconds, ok := lastSeconds(cell[:end], n); ok && m.Within == seconds && seconds > 0 {
			s.before, s.after, s.minute = append(s.before, cell[:n]...), append(s.after[:0], cell[end:]...), m.Minute
		}
		return
	}
}

// lastSeconds reads the end of a clock reading, from the place of its seconds on: two digits below 60, and any fraction.
// At least hh:mm: must come before that place.
func lastSeconds(clock []byte, at int) (seconds time.Duration, ok bool) {
	text := clock[at:]
	if len(text) < 2 || text[0]-'0' > 5 || !isDigit(text[1]) {
		return 0, false
	}
	seconds = time.Duration((text[0]-'0')*10+text[1]-'0') * time.Second
	decimals := len(text) - len("05.")
	if decimals < 1 || decimals > 9 {
		return seconds, len(text) == 2
	}
	if text[2] != '.' && text[2] != ',' && (text[2] != ':' || decimals < 3) || !isDigit(text[3]) {
		return 0, false
	}
	// The first decimal is taken alone, so that the others fit in one word.
	others, ok := lastDigits(binary.LittleEndian.Uint64(clock[len(clock)-8:]), decimals-1)
	return seconds + time.Duration(text[3]-'0')*1e8 + time.Duration(others)*digitUnits[decimals], ok
}

// lastDigits reads the last n of the eight characters in a word as a number, all at once. Each
// multiplication joins neighbours: digits into pairs, pairs into fours, and the fours into one.
func lastDigits(word uint64, n int) (number uint64, ok bool) {
	const each = 0x0101010101010101
	digits := (word ^ '0'*each) &^ (math.MaxUint64 >> (8 * uint(n)))
	number = digits * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	number = number * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return number * (10000<<32 + 1) >> 32, (digits|(digits+6*each))&(0xf0*each) == 0
}

// digitUnits gives the unit of the last of some decimals of a second.
var digitUnits = [...]time.Duration{1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1}
