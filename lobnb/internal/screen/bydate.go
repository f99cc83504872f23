package screen

import (
	"maps"

	"github.com/go-lob/lobnb/lobnb/book"
)

// ByDate is a Screen that keeps the findings of each date apart, for a study.
type ByDate struct {
	// Spikes are those of all the dates that have ended.
	Spikes Tally

	fresh   Screen
	current *Screen
	date    int32
	second  int64 // the Unix time of the last snapshot
	ended   map[int32]Findings
}

// NewByDate takes the arguments of New.
func NewByDate(sampling book.Sampling, drop bool, pass func(*book.Snapshot) error) *ByDate {
	return &ByDate{fresh: *New(sampling, drop, pass), ended: map[int32]Findings{}}
}

// Add takes the next snapshot.
func (b *ByDate) Add(snap *book.Snapshot) error {
	// Working out a date is slow, so it is done once for each second.
	if b.current == nil || snap.Time.Unix() != b.second && snap.Date() != b.date {
		if err := b.Finish(); err != nil {
			return err
		}
		next := b.fresh
		b.current, b.date = &next, snap.Date()
	}
	b.second = snap.Time.Unix()
	return b.current.Add(snap)
}

// Finish ends the current date.
func (b *ByDate) Finish() error {
	if b.current == nil {
		return nil
	}
	findings, err := b.current.Finish()
	b.ended[b.date], b.current = findings, nil
	b.Spikes.Merge(findings.Spikes)
	return err
}

// Take returns the findings of a date that has ended, and forgets them with those of earlier dates.
func (b *ByDate) Take(date int32) Findings {
	findings := b.ended[date]
	maps.DeleteFunc(b.ended, func(ended int32, _ Findings) bool { return ended <= date })
	return findings
}
