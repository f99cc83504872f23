package lobnb

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/cache"
)

// diskCache returns where samples and fits are kept: in the folder that LOBNB_CACHE
// names, or nowhere if that is "off". Unset, it serves notebooks only, whose
// cells each open the day again.
func diskCache() (cache.Store, bool) {
	dir := os.Getenv("LOBNB_CACHE")
	if dir == "" && gonbui.IsNotebook {
		if base, err := os.UserCacheDir(); err == nil {
			dir = filepath.Join(base, "lobnb", "cells")
		}
	}
	return cache.Store{Dir: dir, MaxBytes: 256 << 20}, dir != "" && dir != "off"
}

// cachedReading is a reading with the name of its zone, of which gob keeps only
// the offsets.
type cachedReading struct {
	Reading reading
	Zone    string
}

// readCached is read, through the cache where there is one.
func readCached(src source, s settings) (reading, error) {
	store, on := diskCache()
	if !on || src.fingerprint == nil {
		return read(src, s)
	}
	content, err := src.fingerprint()
	if err != nil {
		return read(src, s)
	}
	key := fmt.Sprintln(codeFingerprint(), content, s.readingKey())
	var entry cachedReading
	if store.Load(key, &entry) {
		entry.restoreZone()
		return entry.Reading, nil
	}
	result, err := read(src, s)
	// The file may have changed during the read.
	if after, _ := src.fingerprint(); err == nil && after == content {
		store.Save(key, cachedReading{result, result.Census.First.Location().String()})
	}
	return result, err
}

// fitCached is the method's fit, through the cache if it is a slow one.
func (d *Day) fitCached(m method, s settings) ([]impatience.Estimate, error) {
	store, on := diskCache()
	if !on || !m.jumps || d.source.fingerprint == nil {
		return m.fit(d.observations, s.fit)
	}
	key := fmt.Sprintf("%s %s %#v %#v %#v", codeFingerprint(), m.name, s.fit, s.constraints, d.observations)
	var estimates []impatience.Estimate
	if store.Load(key, &estimates) {
		return estimates, nil
	}
	estimates, err := m.fit(d.observations, s.fit)
	if err == nil {
		store.Save(key, estimates)
	}
	return estimates, err
}

// readingKey spells out the settings that a reading depends on.
func (s settings) readingKey() string {
	options, zone := s.read, ""
	if at := options.Location; at != nil {
		// The name "Local" is another zone on each machine.
		zone = fmt.Sprint(at, time.Date(2020, time.January, 1, 0, 0, 0, 0, at), time.Date(2020, time.July, 1, 0, 0, 0, 0, at))
		options.Location = nil
	}
	return fmt.Sprintf("%#v %q %#v", options, zone, s.sampling)
}

func (c *cachedReading) restoreZone() {
	zone, err := time.LoadLocation(c.Zone)
	named := err == nil && zone != time.UTC
	restore := func(times ...*time.Time) {
		for _, t := range times {
			if _, offset := t.Zone(); named && !t.IsZero() {
				*t = t.In(zone)
			} else if t.Location() == time.Local { // as gob takes any offset that is this machine's to be
				*t = t.In(time.FixedZone("", offset))
			}
		}
	}
	census := &c.Reading.Census
	restore(&census.First, &census.Last, &census.OneSided.First, &census.Crossed.First, &census.Repeated.First)
	for i := range census.Gaps {
		restore(&census.Gaps[i].From, &census.Gaps[i].To)
	}
	for i := range c.Reading.Samples {
		sample := &c.Reading.Samples[i]
		restore(&sample.Time)
		for j := range sample.Extremes {
			restore(&sample.Extremes[j].Time)
		}
	}
}
