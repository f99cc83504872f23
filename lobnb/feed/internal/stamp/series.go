package stamp

import "time"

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
	if n := len(s.before); n > 0 && len(cell) > n && string(cell[:n]) == string(s.before) {
		if seconds, rest, ok := cutSeconds(cell[n:]); ok && len(rest) == len(s.after) && (len(rest) == 0 || string(rest) == string(s.after)) {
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
		// The comparison makes sure that these digits are the seconds, and no part of a zone.
		if seconds, rest, ok := cutSeconds(cell[n:]); ok && m.Within == seconds && seconds > 0 {
			s.before, s.after, s.minute = append(s.before, cell[:n]...), append(s.after[:0], rest...), m.Minute
		}
		return
	}
}

// cutSeconds reads two digits below 60 and any fraction of them, where what follows can only be a zone.
func cutSeconds(text []byte) (seconds time.Duration, rest []byte, ok bool) {
	if len(text) < 2 || text[0]-'0' > 5 || !isDigit(text[1]) {
		return 0, nil, false
	}
	seconds = time.Duration(int(text[0]-'0')*10+int(text[1]-'0')) * time.Second
	i := 2
	if len(text) > 3 && (text[2] == '.' || text[2] == ',' || text[2] == ':' && len(text) >= 6) {
		part := 0
		for i = 3; i < len(text) && i < 12 && isDigit(text[i]); i++ {
			part = part*10 + int(text[i]-'0')
		}
		if i == 3 || text[2] == ':' && i < 6 {
			return 0, nil, false
		}
		seconds += time.Duration(part) * digitUnits[i-3]
	}
	rest = text[i:]
	return seconds, rest, len(rest) == 0 || rest[0] == 'Z' || rest[0] == '+' || rest[0] == '-'
}

// digitUnits gives the unit of the last of some decimals of a second.
var digitUnits = [...]time.Duration{1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1}
