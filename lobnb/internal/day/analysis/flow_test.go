package analysis

import (
	"slices"
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

func TestTradesThatTieAreMarkedEvenlyThroughTheDay(t *testing.T) {
	for _, c := range []struct {
		sizes   []float64
		want    []float64 // places in sizes
		leftOut int
	}{
		{[]float64{5, 5, 5, 5, 5, 5, 5, 5, 5}, []float64{1, 4, 7}, 6},
		{[]float64{5, 5, 5, 1, 5, 5, 5, 9}, []float64{1, 5, 7}, 4},
		{[]float64{2, 1, 2, 1, 3}, []float64{0, 2, 4}, 0},
		{[]float64{1, 1}, []float64{0, 1}, 0},
	} {
		var trades []book.Event
		for i, size := range c.sizes {
			trades = append(trades, book.Event{Price: float64(i), Size: size})
		}
		largest, leftOut := largestOf(trades, 3)
		got := generic.Map(largest, func(e book.Event) float64 { return e.Price })
		slices.Sort(got)
		if !slices.Equal(got, c.want) || leftOut != c.leftOut {
			t.Errorf("%v: got %v with %d left out, want %v with %d", c.sizes, got, leftOut, c.want, c.leftOut)
		}
	}
}
