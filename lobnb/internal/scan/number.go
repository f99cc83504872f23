package scan

import (
	"bytes"
	"errors"
	"math"
	"strconv"
)

// Errors of Numbers.Parse.
var (
	ErrNumber    = errors.New("not a number")
	ErrAmbiguous = errors.New("its comma could mark decimals or thousands")
	ErrMixed     = errors.New("its decimal mark is not the one used before")
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Plain parses the unsigned decimal that starts at text[i], such as 6023.5,
// and returns the index after it. It returns −1 if there is none, or if it has
// more than 15 digits: up to there, one division is correctly rounded.
func Plain(text []byte, i int, mark byte) (float64, int) {
	start := i
	var n int64
	for ; uint(i) < uint(len(text)) && text[i]-'0' <= 9; i++ {
		n = n*10 + int64(text[i]-'0')
	}
	whole := i - start
	if uint(i) >= uint(len(text)) || text[i] != mark {
		if uint(whole-1) >= 15 {
			return 0, -1
		}
		return float64(n), i
	}
	for i++; uint(i) < uint(len(text)) && text[i]-'0' <= 9; i++ {
		n = n*10 + int64(text[i]-'0')
	}
	digits := i - start - 1
	if uint(digits-1) >= 15 {
		return 0, -1
	}
	return float64(n) / powersOfTen[(digits-whole)&15], i
}

// Float parses a finite decimal number with a point, as programs write them.
func Float(text []byte) (float64, bool) {
	if v, end := Plain(text, 0, '.'); end == len(text) {
		return v, true
	}
	if len(text) == 0 {
		return 0, false
	}
	// Package strconv also takes hexadecimal, underscores and words.
	for _, c := range text {
		if c-'0' > 9 && c != '.' && c != '-' && c != '+' && c|0x20 != 'e' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(string(text), 64)
	// The largest float, a common mark for "no price", overflows once rounded.
	if math.IsInf(v, 0) && bytes.HasSuffix(text, []byte("308")) {
		return math.Copysign(math.MaxFloat64, v), true
	}
	return v, err == nil
}

// Uint parses an unsigned decimal integer.
func Uint(text []byte) (uint64, bool) {
	if len(text) >= 20 && text[4]-'0' <= 9 { // which spares a date the cost of an error
		n, err := strconv.ParseUint(string(text), 10, 64)
		return n, err == nil
	}
	var n uint64
	for _, c := range text {
		if c-'0' > 9 {
			return 0, false
		}
		n = n*10 + uint64(c-'0')
	}
	return n, len(text) > 0
}

var missingWords = [...]string{"nan", "-nan", "null", "na", "n/a", "#n/a", "<na>", "none", "nil", "nat", "missing",
	"-", "--", `\n`, "inf", "+inf", "-inf", "infinity", "-infinity"}

// Missing reports whether a cell is empty or holds a word for "no value".
func Missing(cell []byte) bool {
	for _, word := range missingWords {
		if len(word) == len(cell) && bytes.EqualFold(cell, []byte(word)) {
			return true
		}
	}
	return len(cell) == 0
}
