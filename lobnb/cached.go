package lobnb

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/go-lob/lobnb/lobnb/internal/cache"
)

// sampleCache returns where samples are kept: in the folder that LOBNB_CACHE
// names, or nowhere if that is "off". Unset, it serves notebooks only, whose
// cells each open the day again.
func sampleCache() (cache.Store, bool) {
	dir := os.Getenv("LOBNB_CACHE")
	if dir == "" && gonbui.IsNotebook {
		if base, err := os.UserCacheDir(); err == nil {
			dir = filepath.Join(base, "lobnb", "samples")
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
	store, on := sampleCache()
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

// readingKey spells out the settings that a reading depends on.
func (s settings) readingKey() string {
	options, zone := s.read, ""
	if options.Location != nil {
		zone, options.Location = options.Location.String(), nil
	}
	return fmt.Sprintf("%#v %q %#v", options, zone, s.sampling)
}

func (c *cachedReading) restoreZone() {
	zone, err := time.LoadLocation(c.Zone)
	if err != nil || c.Zone == "" || zone == time.UTC {
		return
	}
	census := &c.Reading.Census
	census.First, census.Last = census.First.In(zone), census.Last.In(zone)
	for i := range c.Reading.Samples {
		c.Reading.Samples[i].Time = c.Reading.Samples[i].Time.In(zone)
	}
}
