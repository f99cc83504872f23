package lobnb

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/render/display"
)

// Report tells what a day's file holds, and what was done to read and sample it.
type Report struct {
	Name    string      // as Day.Name
	Feed    feed.Report // the format, the instruments, and what the reader skipped or repaired
	Census  book.Census // the snapshots, and those that were not sampled
	Samples int
	Step    time.Duration
	// Warnings say what is implausible in the data, where the settings do not suit it, and what to try.
	Warnings []string
}

// Report returns the day's data report.
func (d *Day) Report() Report {
	if err := d.check(); err != nil {
		return Report{Warnings: []string{err.Error()}}
	}
	day := d.data
	r := Report{day.Name(), day.Feed, day.Census, len(day.Samples) + day.Unheld, day.Step(), advice.OnDay(day)}
	r.Feed.Notes, r.Census.Gaps = slices.Concat(r.Feed.Notes, day.KeptNotes), slices.Clone(r.Census.Gaps)
	return r
}

// Frame returns the report as rows of item and value.
func (r Report) Frame() dataframe.DataFrame {
	c := r.Census
	t := NewTable("item", "value").
		Add("data", r.Name).
		Add("format", strings.Join(append([]string{r.Feed.Format}, r.Feed.Containers...), ", "))
	t.Add("kind of data", r.Feed.Detail)
	if symbols, most := r.Feed.Symbols, 40; len(symbols) > most {
		t.Add("instruments", fmt.Sprintf("%s and %d more", strings.Join(symbols[:most], ", "), len(symbols)-most))
	} else if len(symbols) > 0 {
		t.Add("instruments", strings.Join(symbols, ", "))
	}
	if r.Feed.TimeColumn != "" {
		t.Add("time column", r.Feed.TimeColumn)
	}
	t.Add("snapshots", c.Snapshots)
	if c.Snapshots > 0 {
		t.Add("first", c.First).Add("last", c.Last).Add("levels", c.Depth).Add("tick", c.Tick)
	}
	t.Add("samples", fmt.Sprintf("%d, every %v", r.Samples, r.Step))
	if len(c.Gaps) == 0 {
		t.Add("gaps", 0)
	} else {
		t.Add("gaps", fmt.Sprintf("%d, first from %s to %s", c.GapCount, book.FormatTime(c.Gaps[0].From), book.FormatTime(c.Gaps[0].To)))
	}
	for _, kind := range []struct {
		what string
		book.Tally
	}{{"a side empty", c.OneSided}, {"locked or crossed", c.Crossed}, {"no news", c.Repeated}} {
		if kind.Count > 0 {
			t.Add("not sampled: "+kind.what, fmt.Sprintf("%d, first at %s", kind.Count, book.FormatTime(kind.First)))
		}
	}
	for _, note := range r.Feed.Notes {
		if !note.DoubtsFills { // Those are among the warnings.
			t.Add("note", note)
		}
	}
	for _, warning := range r.Warnings {
		t.Add("warning", warning)
	}
	return t.Frame()
}

// String returns the report as aligned text.
func (r Report) String() string { return display.Text(r.Frame()) }
