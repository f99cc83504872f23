package analysis

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// cut says from which day Between cut another.
type cut struct {
	whole *Sampled
	hours book.Hours
	rows  []int // the index of each sample in the whole
}

// Between returns the samples within some hours, with the rolling statistics that they have in the
// whole day. The settings, the census and the order flow stay those of the whole day, so the two
// share their entries in the cache, and what is loaded from there is cut afterwards.
func (d *Sampled) Between(hours book.Hours) (*Sampled, error) {
	part := d.cutTo(hours)
	switch {
	case len(d.Samples) == 0:
		return nil, d.CheckFittable()
	case len(part.Samples) == 0:
		first, last := d.Samples[0].Time, d.Samples[len(d.Samples)-1].Time
		return nil, d.Source.Wrap(fmt.Errorf("no sample lies within %v; the samples run from %s to %s", hours, book.FormatTime(first), book.FormatTime(last)))
	}
	return part, nil
}

func (d *Sampled) cutTo(hours book.Hours) *Sampled {
	c := &cut{whole: d, hours: hours}
	for i, s := range d.Samples {
		if hours.Cover(s.Time, s.Time) {
			c.rows = append(c.rows, i)
		}
	}
	reading := d.Reading
	reading.Samples = pick(d.Samples, c.rows)
	reading.Drifts = d.driftsAt(reading.Samples)
	if d.Traded != nil {
		reading.Traded = pick(d.Traded, c.rows)
	}
	observations := pick(d.Observations, c.rows)
	// A market that never closes has no gap between one date's period and the next, but the part has.
	session := -1
	for k, i := range c.rows {
		if k == 0 || c.rows[k-1] != i-1 || d.Samples[i-1].Session != d.Samples[i].Session {
			session++
			reading.Samples[k].Extremes = nil
		}
		reading.Samples[k].Session, observations[k].Session = session, session
	}
	src := d.Source
	src.Name += ", " + hours.String()
	src.Label += ", " + hours.String()
	src.Hours = "" // The period may well leave the auctions out.
	part := &Sampled{Source: src, Settings: d.Settings, Reading: reading, answers: new(answers), cut: c}
	part.KeptColumns, part.KeptNotes = d.keptRows(c.rows), d.KeptNotes
	part.setObservations(observations)
	return part
}

func pick[T any](values []T, rows []int) []T {
	return generic.Map(rows, func(i int) T { return values[i] })
}

// Covers reports whether a time lies in the period to which the day was cut. An uncut day covers every time.
func (d *Sampled) Covers(t time.Time) bool {
	return d.cut == nil || d.cut.hours.Cover(t, t) && d.cut.whole.Covers(t)
}

// IsWhole reports whether the day is not a result of Between.
func (d *Sampled) IsWhole() bool { return d.cut == nil }

// Whole returns the day from which this one was cut, or else the day itself.
func (d *Sampled) Whole() *Sampled {
	if d.cut == nil {
		return d
	}
	return d.cut.whole.Whole()
}

// CheckWhole returns an error if the day was cut, for a caller that needs all of its order flow.
func (d *Sampled) CheckWhole(caller string) error {
	if d.cut == nil {
		return nil
	}
	return d.Source.Wrap(fmt.Errorf("%s needs a whole day, not one that Between has cut; to limit it, give the whole day lobnb.Hours(%q)", caller, d.cut.hours))
}

// CoveredSource returns the day's source with only the snapshots and events that the day covers.
func (d *Sampled) CoveredSource() source.Origin {
	if d.cut == nil {
		return d.Source
	}
	return d.Source.Within(d.Covers)
}

// Under returns the same data under other settings. It samples the source again only if the samples, the kept columns or the book's drift change.
func (d *Sampled) Under(s Settings) (*Sampled, error) {
	if d.cut != nil {
		whole, err := d.cut.whole.Under(s)
		if err != nil {
			return nil, err
		}
		return whole.Between(d.cut.hours)
	}
	hasDrift := !s.BookDrift || d.Settings.BookDrift && slices.Equal(s.DriftFrom, d.Settings.DriftFrom)
	if s.Read.Key() == d.Settings.Read.Key() && slices.Equal(s.Keep, d.Settings.Keep) && hasDrift {
		s.Context = nil
		return Observe(d.Source, s, d.Reading), nil
	}
	if err := d.Source.CheckUnchanged(d.Settings.Read.Feed); err != nil {
		return nil, err
	}
	return Open(d.Source, s)
}

// Dates yields each date as a day of its own, whose rolling window starts afresh with the date's first sample.
func (d *Sampled) Dates() iter.Seq2[string, *Sampled] {
	return func(yield func(string, *Sampled) bool) {
		if d.cut == nil {
			for date, samples := range ByDate(d.Samples) {
				if !yield(date, d.WithSamples(samples)) {
					return
				}
			}
			return
		}
		for date, whole := range d.cut.whole.Dates() {
			part := whole.cutTo(d.cut.hours)
			if len(part.Samples) > 0 && !yield(date, part) {
				return
			}
		}
	}
}
