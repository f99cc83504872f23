package stamp

import (
	"math/rand/v2"
	"testing"
)

func TestASeriesAgreesWithParsingEachCellAlone(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	quick := 0
	for _, entry := range spellings {
		for _, first := range entry[1:] {
			format, _ := Guess([][]byte{[]byte(first)})
			series := Series{Format: format}
			cell := []byte(first)
			for range 3000 {
				if rng.IntN(4) == 0 {
					cell = []byte(first)
				}
				// The end of a cell changes most often, as it does in a file.
				at, other := len(cell)-1-rng.IntN(1+rng.IntN(len(cell))), "01234567890123456789.,:+-Z P"[rng.IntN(28)]
				switch rng.IntN(8) {
				case 0:
					cell = append(cell, other)
				case 1:
					cell = cell[:at+1]
				default:
					cell[at] = other
				}
				var want Moment
				if v, err := format.Parse(cell, Unsettled); err == nil {
					want = v.Moment()
				}
				if len(series.before) > 0 {
					quick++
				}
				if got := series.Parse(cell); got != want {
					t.Fatalf("%q, in a column like %q, gives %v; want %v", cell, first, got, want)
				}
			}
		}
	}
	if quick < 10_000 {
		t.Errorf("the short cut was tried only %d times", quick)
	}
}
