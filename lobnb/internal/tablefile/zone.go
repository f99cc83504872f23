package tablefile

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// ParseTime undoes book.FormatTime.
func ParseTime(text string) (time.Time, error) {
	if strings.Contains(text, "T") {
		return time.ParseInLocation(time.RFC3339Nano, text, time.UTC)
	}
	return time.Parse(time.TimeOnly, text)
}

// exchangeZones are the zones with summer time in which large markets trade.
var exchangeZones = []string{
	"America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles", "America/Sao_Paulo", "America/Santiago", "America/Mexico_City",
	"Europe/London", "Europe/Berlin", "Europe/Helsinki", "Europe/Moscow", "Asia/Jerusalem", "Africa/Cairo", "Australia/Sydney", "Pacific/Auckland",
}

// shifts remembers where the offset of some times changes. A Parquet column has
// one zone for all its times, so it needs a zone that changes with them.
type shifts struct {
	first, last time.Time
	around      []time.Time // the times before and after each change
}

func offsetOf(t time.Time) int {
	_, offset := t.Zone()
	return offset
}

func (s *shifts) see(t time.Time) {
	const enough = 200
	if t.IsZero() {
		return
	}
	if !s.last.IsZero() && offsetOf(t) != offsetOf(s.last) && len(s.around) < enough {
		s.around = append(s.around, s.last, t)
	}
	s.first, s.last = cmp.Or(s.first, t), t
}

// ZoneOf returns a zone whose clock shows each of the times as it was written, or failing that the zone
// of the first. There must be a first. The zone's name is a guess, since many places share their offsets.
func ZoneOf(times []time.Time) *time.Location {
	var changes shifts
	for _, t := range times {
		changes.see(t)
	}
	return changes.zone()
}

// zone returns a named zone with the same changes, or that of the first time if there is no need, or no such zone.
func (s *shifts) zone() *time.Location {
	if len(s.around) > 0 && s.around[0].Location() != s.around[1].Location() {
		for _, name := range exchangeZones {
			zone, err := time.LoadLocation(name)
			if err == nil && !slices.ContainsFunc(s.around, func(t time.Time) bool { return offsetOf(t.In(zone)) != offsetOf(t) }) {
				return zone
			}
		}
	}
	return s.first.Location()
}
