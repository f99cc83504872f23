package advice

import (
	"fmt"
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
