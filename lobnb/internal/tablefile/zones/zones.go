// Package zones finds one time zone for times that were written with their offsets.
package zones

import (
	"cmp"
	"slices"
	"time"
)

// exchangeZones are the zones with summer time in which large markets trade.
var exchangeZones = []string{
	"America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles", "America/Sao_Paulo", "America/Santiago", "America/Mexico_City",
	"Europe/London", "Europe/Berlin", "Europe/Helsinki", "Europe/Moscow", "Asia/Jerusalem", "Africa/Cairo", "Australia/Sydney", "Pacific/Auckland",
}

// Shifts remembers where the offset of some times changes. A Parquet column has
// one zone for all its times, so it needs a zone that changes with them.
type Shifts struct {
	first, last time.Time
	around      []time.Time // the times before and after each change
}

// Offset returns the seconds by which the clock of t is ahead of UTC.
func Offset(t time.Time) int {
	_, offset := t.Zone()
	return offset
}

// See takes the next time.
func (s *Shifts) See(t time.Time) {
	const enough = 200
	if t.IsZero() {
		return
	}
	if !s.last.IsZero() && Offset(t) != Offset(s.last) && len(s.around) < enough {
		s.around = append(s.around, s.last, t)
	}
	s.first, s.last = cmp.Or(s.first, t), t
}

// Of returns a zone whose clock shows each of the times as it was written, or failing that the zone
// of the first. There must be a first. The zone's name is a guess, since many places share their offsets.
func Of(times []time.Time) *time.Location {
	var changes Shifts
	for _, t := range times {
		changes.See(t)
	}
	return changes.First().Location()
}

// First returns the first time in a named zone with the same changes, or as it is if there is no need, or no such zone.
func (s *Shifts) First() time.Time {
	if len(s.around) > 0 && s.around[0].Location() != s.around[1].Location() {
		for _, name := range exchangeZones {
			zone, err := time.LoadLocation(name)
			if err == nil && !slices.ContainsFunc(s.around, func(t time.Time) bool { return Offset(t.In(zone)) != Offset(t) }) {
				return s.first.In(zone)
			}
		}
	}
	return s.first
}
