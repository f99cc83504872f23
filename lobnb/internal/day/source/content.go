package source

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/cache"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
)

// fingerprint identifies the content of the files that opening some paths reads. Every cell and every
// file of a study waits for it, and it only has to notice change, so its hash is not a cryptographic one.
func fingerprint(paths ...string) (string, error) {
	files, err := feed.Files(paths...)
	if err != nil {
		return "", err
	}
	atomicfile.Protect(files...) // a day from the cache opens them in no other way
	hash := xxh3.New()
	for _, name := range files {
		if isPipe(name) {
			return "", fmt.Errorf("%s can be read only once; save it to a file", name)
		}
		f, err := os.Open(name)
		if err != nil {
			return "", err
		}
		size, err := io.Copy(hash, f)
		if err := errors.Join(err, f.Close()); err != nil {
			return "", err
		}
		_, _ = fmt.Fprintf(hash, "%q %d", name, size) // the name counts too, since it may give the date
	}
	return fmt.Sprintf("%x", hash.Sum128().Bytes()), nil
}

// FingerprintWith identifies the content of a source that has a Fingerprint, and of the trades that the options add to it.
func (s Origin) FingerprintWith(o feed.Options) (string, error) {
	content, err := s.Fingerprint()
	if err != nil || o.Trades == "" {
		return content, err
	}
	trades, err := fingerprint(o.Trades)
	return content + trades, err
}

// Pinned returns the source with a note of its content, so that any later pass can tell whether that has changed.
func (s Origin) Pinned(o feed.Options) Origin {
	if isPipe(o.Trades) {
		s.content = ""
		return s.readableOnce(o.Trades)
	}
	if s.Fingerprint != nil {
		s.content, _ = s.FingerprintWith(o) // A file that cannot be read fails when it is opened.
	}
	return s
}

// CheckUnchanged returns an error if a Pinned source has changed since.
func (s Origin) CheckUnchanged(o feed.Options) error {
	if s.content == "" {
		return nil
	}
	content, err := s.FingerprintWith(o)
	if err == nil && content != s.content {
		err = errors.New("it has changed since it was opened, and results would mix the two versions; open it again")
	}
	return s.Wrap(err)
}

// Cached returns what compute makes of a Pinned source, or loads it if the cache has it under the same
// content, settings and name. The times of a loaded result have lost the name of their zone.
func Cached[T any](s Origin, settings Settings, name string, compute func() (T, error)) (result T, loaded bool, err error) {
	store, on := cache.Default()
	on = on && s.content != ""
	key := fmt.Sprintln(cache.ResultsVersion, s.content, settings.Key(), name)
	if on && store.Load(key, &result) {
		return result, true, nil
	}
	if result, err = compute(); on && err == nil && s.CheckUnchanged(settings.Feed) == nil {
		store.Save(key, result)
	}
	return result, false, err
}

// cachedReading is a Reading with the name of its zone, of which gob keeps only
// the offsets.
type cachedReading struct {
	Reading Reading
	Zone    string
}

func (c *cachedReading) restoreZone() {
	zone, err := time.LoadLocation(c.Zone)
	named := err == nil && zone != time.UTC
	restore := func(times ...*time.Time) {
		for _, t := range times {
			if _, offset := t.Zone(); named && !t.IsZero() {
				*t = t.In(zone)
			} else if t.Location() == time.Local { // gob gives this machine's zone to any time at its offset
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
		if trade := c.Reading.Traded[i].Largest; trade != nil {
			restore(&trade.Time)
		}
		for j := range sample.Extremes {
			restore(&sample.Extremes[j].Time)
		}
	}
}
