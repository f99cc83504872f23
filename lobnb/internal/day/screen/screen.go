// Package screen watches quotes on their way to the clock, for what the samples alone would not show.
// It finds spikes, and drops them on request. Package advice turns its findings into warnings.
package screen

import (
	"maps"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Settings say what a Screen does.
type Settings struct {
	Sampling book.Sampling
	Drop     bool // whether spikes are left out
	ByDate   bool // whether each date has findings of its own
}

// Screen passes one instrument's events on, in order. Only if it is to
// drop spikes does it hold events back, behind a quote that may be one.
type Screen struct {
	// Spikes are those of all the dates that have ended.
	Spikes Tally

	settings Settings
	pass     func(*book.Event) error
	waiting  []book.Event // from the first quote that has no verdict yet

	judge *judge
	date  int32     // 0 unless the dates are kept apart
	last  dateClues // of the last quote
	ended map[int32]Findings
}

// dateClues are the same for two snapshots only if their dates are. Working out a date itself is slow.
type dateClues struct {
	minute     int64
	zone       *time.Location
	tradingDay int32
}

// New returns a Screen that gives each event to pass.
func New(settings Settings, pass func(*book.Event) error) *Screen {
	return &Screen{settings: settings, pass: pass, ended: map[int32]Findings{}}
}

// Add takes the next event, whose book the caller may then reuse.
func (s *Screen) Add(e *book.Event) error {
	if e.Action != book.Quote && len(s.waiting) == 0 {
		return s.pass(e)
	}
	if s.settings.Drop {
		s.waiting = append(s.waiting, *e)
	}
	if e.Action != book.Quote {
		return nil
	}
	if s.judge == nil || s.settings.ByDate && s.last != cluesOf(e.Book) {
		if err := s.turnTo(e.Book); err != nil {
			return err
		}
	}
	if err := s.judge.add(e.Book); err != nil || s.settings.Drop {
		return err
	}
	return s.pass(e)
}

func cluesOf(s *book.Snapshot) dateClues {
	return dateClues{s.Time.Unix() / 60, s.Time.Location(), s.TradingDay}
}

// turnTo starts afresh if a snapshot is the first of its date.
func (s *Screen) turnTo(snap *book.Snapshot) (err error) {
	var date int32
	if s.settings.ByDate {
		date, s.last = snap.Date(), cluesOf(snap)
	}
	if s.judge == nil || date != s.date {
		err = s.Finish()
		sampling := s.settings.Sampling
		s.date, s.judge = date, &judge{sampling: sampling, watch: watch{hours: sampling.Hours}, drop: s.settings.Drop, verdict: s.release}
	}
	return err
}

// release passes on the first waiting quote if it is kept, and the events between it and the next.
func (s *Screen) release(snap *book.Snapshot, kept bool) (err error) {
	if !s.settings.Drop {
		return nil
	}
	if s.waiting[0].Book = snap; kept {
		err = s.pass(&s.waiting[0])
	}
	for s.waiting = s.waiting[1:]; err == nil && len(s.waiting) > 0 && s.waiting[0].Action != book.Quote; s.waiting = s.waiting[1:] {
		err = s.pass(&s.waiting[0])
	}
	return err
}

// Finish ends the current date, and passes on what is still held.
func (s *Screen) Finish() error {
	if s.judge == nil {
		return nil
	}
	findings, err := s.judge.finish()
	s.ended[s.date], s.judge = findings, nil
	s.Spikes.Merge(findings.Spikes)
	return err
}

// Take returns the findings of a date that has ended, and forgets them with
// those of earlier dates. Unless the dates are kept apart, all count as the date 0.
func (s *Screen) Take(date int32) Findings {
	findings := s.ended[date]
	maps.DeleteFunc(s.ended, func(ended int32, _ Findings) bool { return ended <= date })
	return findings
}
