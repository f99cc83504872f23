package stamp

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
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

func TestTheSecondsAreReadWithAnyNumberOfDecimals(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 5000 {
		decimals := 1 + rng.IntN(9)
		want := time.Duration(rng.Int64N(int64(time.Minute)))
		want -= want % digitUnits[decimals]
		clock := fmt.Appendf(nil, "09:30:%02d.%09d", want/time.Second, want%time.Second)[:9+decimals]
		if got, ok := lastSeconds(clock, 6); !ok || got != want {
			t.Fatalf("%s gives %v and %v", clock, got, ok)
		}
		other := byte(rng.IntN(256))
		clock[9+rng.IntN(decimals)] = other
		if _, ok := lastSeconds(clock, 6); ok != ('0' <= other && other <= '9') {
			t.Fatalf("%q gives %v", clock, ok)
		}
	}
}
