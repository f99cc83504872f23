package advice

import (
	"fmt"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
)

// Basis says in a sentence what results about fills rest on.
func Basis(detail book.Detail) string {
	waits := "rough guesses between two bounds"
	switch detail {
	case book.WithOrders:
		waits = "exact"
	case book.WithTrades:
		waits = "estimates between two bounds"
	}
	return fmt.Sprintf("The data has %v, so the waits are %s. Only price-time priority is modelled.", detail, waits)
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
