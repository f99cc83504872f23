package source

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/cache"
	"github.com/go-lob/lobnb/lobnb/internal/day/screen"
	"github.com/go-lob/lobnb/lobnb/internal/render/progress"
)

// Reading is all that one pass over a source yields.
type Reading struct {
	Samples  []book.Sample
	Census   book.Census
	Feed     feed.Report
	Symbol   string
	Findings screen.Findings
}

// Settings are all that a Reading depends on, beside its source.
type Settings struct {
	Feed     feed.Options
	Sampling book.Sampling
	// DropSpikes leaves out the snapshots that package screen takes for spikes.
	DropSpikes bool
}

// Key spells out the settings, so that they can be compared and stored.
func (s Settings) Key() string { return cache.Key(s) }

// Read samples the source, through the cache where there is one.
func (s Origin) Read(settings Settings) (Reading, error) {
	entry, loaded, err := Cached(s, settings, "samples", func() (cachedReading, error) {
		result, err := s.read(settings)
		return cachedReading{result, result.Census.First.Location().String()}, err
	})
	if loaded {
		entry.restoreZone()
	}
	return entry.Reading, err
}

// Cached returns what compute makes of a source, or loads it if the cache has it under the same
// content, settings and name. The times of a loaded result have lost the name of their zone.
func Cached[T any](s Origin, settings Settings, name string, compute func() (T, error)) (result T, loaded bool, err error) {
	store, on := cache.Default()
	var content string
	if on && s.Fingerprint != nil {
		content, err = s.FingerprintWith(settings.Feed)
	}
	if content == "" || err != nil {
		result, err = compute()
		return result, false, err
	}
	key := fmt.Sprintln(cache.ResultsVersion, content, settings.Key(), name)
	if store.Load(key, &result) {
		return result, true, nil
	}
	result, err = compute()
	// The file may have changed during the read.
	if after, _ := s.FingerprintWith(settings.Feed); err == nil && after == content {
		store.Save(key, result)
	}
	return result, false, err
}

func (s Origin) read(settings Settings) (result Reading, err error) {
	sampler, err := book.NewSampler(settings.Sampling)
	if err != nil {
		return result, err
	}
	task := progress.Start("Reading " + s.Label)
	defer task.End()
	var count int64
	result, err = s.Screened(settings, func(_ string, snapshot *book.Snapshot) error {
		count++
		if count%1000 == 0 {
			task.Report(count, 0, "snapshots")
		}
		return s.Wrap(sampler.Add(*snapshot))
	})
	if err != nil {
		return result, err
	}
	result.Samples, result.Census, err = sampler.Finish()
	return result, s.Wrap(err)
}

// Screened is Each for one instrument, with its snapshots screened on their way. The Reading has no samples or census.
func (s Origin) Screened(settings Settings, visit Visitor) (result Reading, err error) {
	screened := screen.New(settings.Sampling, settings.DropSpikes, func(snapshot *book.Snapshot) error { return visit(result.Symbol, snapshot) })
	var errVisit error
	result.Feed, err = s.Each(settings.Feed, func(symbol string, snapshot *book.Snapshot) error {
		result.Symbol = symbol
		errVisit = screened.Add(snapshot)
		return errVisit
	})
	// Even after a bad row, the snapshots before it are due.
	if errVisit == nil {
		result.Findings, errVisit = screened.Finish()
	}
	result.Feed.Notes = append(result.Feed.Notes, settings.Dropped(result.Findings.Spikes)...)
	return result, cmp.Or(errVisit, err)
}

// Dropped returns the note that counts some spikes, if there are any and the settings drop them.
func (s Settings) Dropped(spikes screen.Tally) []feed.Note {
	if !s.DropSpikes || spikes.Count == 0 {
		return nil
	}
	return []feed.Note{{What: "spikes dropped", Count: spikes.Count, First: spikes.First}}
}

// Wrap puts the source's name before an error, unless that is nil.
func (s *Origin) Wrap(err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	return nil
}

// Reason returns the text of an error without the name that Wrap put before it.
func (s *Origin) Reason(err error) string { return strings.TrimPrefix(err.Error(), s.Name+": ") }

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
		for j := range sample.Extremes {
			restore(&sample.Extremes[j].Time)
		}
	}
}
