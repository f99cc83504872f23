package phrase

import "testing"

func TestNearest(t *testing.T) {
	known := []string{"fit", "fills", "samples", "snapshots", "step", "steps", "r_ask", "η₁"}
	for typed, want := range map[string]string{
		"fti": "fit", "FIT": "fit", "fils": "fills", "sampels": "samples", "snap": "snapshots", "stpe": "step", "setps": "steps",
		"r-ask": "r_ask", "η1": "η₁", "": "", "s": "", "plot": "", "volume": "",
	} {
		if got := Nearest(typed, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", typed, got, want)
		}
	}
}

func TestEditDistanceOfTextbookPairs(t *testing.T) {
	for pair, want := range map[[2]string]int{{"kitten", "sitting"}: 3, {"ca", "abc"}: 3, {"ab", "ba"}: 1, {"", "abc"}: 3} {
		a, b := pair[0], pair[1]
		if EditDistance(a, b) != want || EditDistance(b, a) != want {
			t.Errorf("%q are %d and %d apart, want %d", pair, EditDistance(a, b), EditDistance(b, a), want)
		}
	}
}

func TestATieGoesToTheWordThatStartsAlike(t *testing.T) {
	if got := Nearest("rask", []string{"ask", "d_ask", "r_ask"}); got != "r_ask" {
		t.Errorf("got %q", got)
	}
}
