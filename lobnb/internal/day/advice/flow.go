package advice

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
)

// Basis says in a sentence what results about fills rest on. It is given the kind of data, the
// least detail of any trial order in it, the orders' size, and the notes of reading it.
func Basis(data, least book.Detail, size float64, notes []feed.Note) string {
	bounded, verdict := "estimates between two bounds", "so the waits are exact"
	if fill.Rough(least) {
		bounded = "rough guesses between two bounds"
	}
	switch {
	case slices.ContainsFunc(notes, func(n feed.Note) bool { return n.DoubtsFills }):
		verdict = "but it has faults, so the waits and their bounds are doubtful"
	case least < data:
		verdict = fmt.Sprintf("but some orders waited where it has %v, so their waits are %s", least, bounded)
	case data < book.WithOrders:
		verdict = "so the waits are " + bounded
	case size > 0:
		verdict = "but nobody reacts to an order with a size, so the waits are estimates"
	}
	return fmt.Sprintf("The data has %v, %s. Only price-time priority is modelled.", data, verdict)
}

// Fates counts what became of trial orders.
type Fates struct {
	All, Filled, Censored int
	// Least is the least detail that any of them rests on.
	Least book.Detail
}

// FatesOf counts some trial orders.
func FatesOf(trials []fill.Trial) (f Fates) {
	for _, t := range trials {
		f.Add(t)
	}
	return f
}

// Add counts one more.
func (f *Fates) Add(t fill.Trial) {
	if f.All++; f.All == 1 || t.Detail < f.Least {
		f.Least = t.Detail
	}
	if !math.IsNaN(t.Wait) {
		f.Filled++
	} else if t.Censored {
		f.Censored++
	}
}

// Describe gives the counts in words, and says what they rest on.
func (f Fates) Describe(d *analysis.Sampled, s fill.Settings, notes []feed.Note) string {
	return fmt.Sprintf("%s: of %d trial orders, %d filled within %.4g steps, %d did not, and %d were cut off by a gap or the close. %s",
		d.Name(), f.All, f.Filled, s.Horizon, f.All-f.Filled-f.Censored, f.Censored, Basis(d.Feed.Detail, f.Least, s.Size, notes))
}

// OnFlow returns the warnings about a day's data and its order flow, given the notes of a pass over that.
func OnFlow(d *analysis.Sampled, notes []feed.Note) []string {
	return append(OnData(d), OnNotes(notes)...)
}

// OnNotes returns the notes of a pass over order flow as warnings.
func OnNotes(notes []feed.Note) (warnings []string) {
	for _, note := range notes {
		warnings = append(warnings, "in the order flow, "+note.String())
	}
	return warnings
}
