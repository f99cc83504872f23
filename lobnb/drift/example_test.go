package drift_test

import (
	"context"
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// In this made-up market, the mid moves towards the thinner side of the book.
func ExampleLearner() {
	books, _ := market(1, 10_000, 5)
	quotes := func(yield func(book.Event, error) bool) {
		for i := range books {
			if !yield(book.Event{Time: books[i].Time, Action: book.Quote, Book: &books[i]}, nil) {
				return
			}
		}
	}
	learner, _ := drift.NewLearner(drift.Settings{Horizons: []time.Duration{3 * time.Second}})
	noon := stream.Handler{Due: func(t time.Time) error {
		if t.Format(time.TimeOnly) == "12:00:00" {
			f := learner.Forecast(t, 3*time.Second)
			fmt.Printf("at noon, expect a move of %+.0f, give or take %.0f\n", f.Drift, f.SD)
		}
		return nil
	}}
	source := stream.Events(quotes, book.WithSnapshots)
	if err := stream.Run(context.Background(), source, book.DefaultSampling(), learner.Handler(), noon); err != nil {
		fmt.Println(err)
	}
	skill := learner.TakeSkills()[0]
	fmt.Printf("R² is %.1f from the book, and %.1f from past returns\n", skill.Book.R2, max(skill.Past.R2, 0))
	// Output:
	// at noon, expect a move of +4, give or take 1
	// R² is 0.9 from the book, and 0.0 from past returns
}
