package book_test

import (
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

func TestIntersectCoversWhatBothCover(t *testing.T) {
	texts := []string{"", "09:30-11:30,13:00-15:00", "21:00-02:30", "23:00-10:00", "11:00-14:00"}
	for _, first := range texts {
		for _, second := range texts {
			a, _ := book.ParseHours(first)
			b, _ := book.ParseHours(second)
			both, overlap := a.Intersect(b)
			for clock := 7 * time.Minute; clock < 24*time.Hour; clock += 30 * time.Minute {
				from, to := book.Undated(clock), book.Undated(clock+time.Hour)
				if got, want := overlap && both.Cover(from, to), a.Cover(from, to) && b.Cover(from, to); got != want {
					t.Errorf("%q and %q give %q, which is wrong about the hour from %v", first, second, both, clock)
				}
			}
		}
	}
}
