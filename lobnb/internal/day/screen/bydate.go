package screen

import (
	"maps"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// ByDate is a Screen that keeps the findings of each date apart, for a study.
type ByDate struct {
	// Spikes are those of all the dates that have ended.
	Spikes Tally

	fresh   Screen
	current *Screen
	date    int32
	last    dateClues // of the last snapshot
	ended   map[int32]Findings
}

// dateClues are the same for two snapshots only if their dates are. Working out a date itself is slow.
type dateClues struct {
	minute     int64
	zone       *time.Location
	tradingDay int32
}

// NewByDate takes the arguments of New.
func NewByDate(sampling book.Sampling, drop bool, pass func(*book.Snapshot) error) *ByDate {
	return &ByDate{fresh: *New(sampling, drop, pass), ended: map[int32]Findings{}}
}

// Add takes the next snapshot.
func (b *ByDate) Add(snap *book.Snapshot) error {
	clues := dateClues{snap.Time.Unix() / 60, snap.Time.Location(), snap.TradingDay}
	if b.current == nil || clues != b.last {
		if err := b.turnTo(snap.Date()); err != nil {
			return err
		}
		b.last = clues
	}
	return b.current.Add(snap)
}

func (b *ByDate) turnTo(date int32) error {
	if b.current != nil && date == b.date {
		return nil
	}
	err := b.Finish()
	next := b.fresh
	b.current, b.date = &next, date
	return err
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
