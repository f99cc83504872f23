// Package phrase words quantities for messages and labels, and finds what a mistyped word meant.
package phrase

import (
	"fmt"
	"time"
)

// Count returns "1 day" or "2 days".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Step returns the length of a sampling step, as "30 s" or "2 min".
func Step(step time.Duration) string {
	if step%time.Minute == 0 {
		return fmt.Sprintf("%v min", step.Minutes())
	}
	return fmt.Sprintf("%v s", step.Seconds())
}
