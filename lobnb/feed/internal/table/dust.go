package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
)

// LearnDust takes a sample of sizes. A program that adds and subtracts them leaves an
// emptied level with a rounding error such as 3e-18, which is under a billionth of the usual.
func (t *Table) LearnDust(sizes []float64) {
	const most = 1e-6 // since another instrument's sizes may be far smaller than these
	sizes = slices.DeleteFunc(slices.Clone(sizes), func(size float64) bool { return !(size > 0 && size < input.NoPrice) })
	if slices.Sort(sizes); len(sizes) > 0 {
		t.dust = min(1e-9*sizes[3*len(sizes)/4], most)
	}
}

// Sweep returns 0 for a size that is dust, and counts it. A whole number of satoshis is real.
func (t *Table) Sweep(size float64) float64 {
	if satoshis := math.Abs(size) * 1e8; !(math.Abs(size) <= t.dust) || size == 0 || satoshis > 0.5 && math.Abs(satoshis-math.Round(satoshis)) < 1e-6 {
		return size
	}
	t.swept = true
	t.Sink.Note("sizes under a billionth of the usual, read as 0", func() string { return fmt.Sprint(size) })
	return 0
}

// CloseUp moves a side's levels up into the places of those that have just been swept away.
func (t *Table) CloseUp(levels []book.Level) {
	if t.swept {
		t.swept = false
		_ = slices.DeleteFunc(levels, book.Level.Empty) // which leaves empty levels at the end
	}
}
