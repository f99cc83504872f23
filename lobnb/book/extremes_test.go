package book_test

import (
	"slices"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

func TestExtremesAreTheNewHighsAndLowsBetweenSamples(t *testing.T) {
	sampler, err := book.NewSampler(book.DefaultSampling())
	if err != nil {
		t.Fatal(err)
	}
	at := func(second, mid float64) book.Extreme {
		return book.Extreme{Time: book.Undated(time.Duration(second) * time.Second), Mid: mid}
	}
	for _, quote := range []book.Extreme{
		at(25, 90), at(29, 100), at(35, 102), at(40, 101), at(45, 99), at(50, 102), at(60, 103),
		at(70, 102), at(95, 110), at(1000, 80), at(1020, 81), // a gap, after news that no sample holds
	} {
		if err := sampler.Add(book.Snapshot{
			Time: quote.Time, Bids: []book.Level{{Price: quote.Mid - 1, Size: 1}}, Asks: []book.Level{{Price: quote.Mid + 1, Size: 1}},
		}); err != nil {
			t.Fatal(err)
		}
	}
	samples, _, err := sampler.Finish()
	want := [][]book.Extreme{nil, {at(35, 102), at(45, 99), at(60, 103)}, {at(70, 102)}, nil}
	if err != nil || len(samples) != len(want) {
		t.Fatalf("got %d samples, error %v", len(samples), err)
	}
	for i, s := range samples {
		if !slices.Equal(s.Extremes, want[i]) {
			t.Errorf("sample %d: got %v, want %v", i, s.Extremes, want[i])
		}
	}
}
