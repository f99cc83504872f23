package phrase

import "strconv"

// Digits rounds a number to so many significant digits, and writes it without an exponent.
func Digits(x float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
