package phrase

import "testing"

func TestDigits(t *testing.T) {
	for x, want := range map[float64]string{113.4: "110", -0.0000456: "-0.000046", 0: "0", 9.99: "10"} {
		if got := Digits(x, 2); got != want {
			t.Errorf("%v gives %s, want %s", x, got, want)
		}
	}
}
