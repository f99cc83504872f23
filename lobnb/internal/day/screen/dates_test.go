package screen

import (
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

func TestADateEndsAtMidnightAndWithTheTradingDayOrTheZone(t *testing.T) {
	late := time.Date(2024, time.March, 11, 23, 59, 58, 0, time.UTC)
	for name, turn := range map[string]func(*book.Snapshot){
		"midnight":    func(s *book.Snapshot) { s.Time = s.Time.Add(2 * time.Second) },
		"trading day": func(s *book.Snapshot) { s.TradingDay = 20240312 },
		"zone":        func(s *book.Snapshot) { s.Time = s.Time.In(time.FixedZone("", 3600)) },
	} {
		screens := New(Settings{Sampling: book.DefaultSampling(), ByDate: true}, func(*book.Event) error { return nil })
		for i := range 5 {
			snap := quote(0, 100, 101, 1)
			if snap.Time = late; i >= 3 {
				turn(&snap)
			}
			if err := screens.Add(&book.Event{Action: book.Quote, Book: &snap}); err != nil {
				t.Fatal(err)
			}
		}
		err := screens.Finish()
		if first, second := screens.Take(20240311).Snapshots, screens.Take(20240312).Snapshots; first != 3 || second != 2 || err != nil {
			t.Errorf("%s: the dates have %d and %d snapshots, with the error %v", name, first, second, err)
		}
	}
}
