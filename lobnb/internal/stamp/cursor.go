package stamp

import (
	"bytes"
	"strings"
	"time"
)

// cursor is the unread part of a cell.
type cursor struct{ text []byte }

func (c *cursor) done() bool { return len(c.text) == 0 }

// number reads up to 18 digits, and returns their value and count.
func (c *cursor) number() (n, digits int) {
	for digits < len(c.text) && digits < 18 && isDigit(c.text[digits]) {
		n = n*10 + int(c.text[digits]-'0')
		digits++
	}
	c.text = c.text[digits:]
	return n, digits
}

// fraction reads the decimals of a second, dropping those past the ninth.
func (c *cursor) fraction() (part time.Duration, digits int) {
	for unit := time.Second / 10; digits < len(c.text) && isDigit(c.text[digits]); unit /= 10 {
		part += time.Duration(c.text[digits]-'0') * unit
		digits++
	}
	c.text = c.text[digits:]
	return part, digits
}

// skipAny passes over one byte if it is in the set.
func (c *cursor) skipAny(set string) bool {
	if c.done() || strings.IndexByte(set, c.text[0]) < 0 {
		return false
	}
	c.text = c.text[1:]
	return true
}

// skipBeforeDigit is skipAny for a byte that a digit follows.
func (c *cursor) skipBeforeDigit(set string) bool {
	return len(c.text) > 1 && isDigit(c.text[1]) && c.skipAny(set)
}

func (c *cursor) skipAll(set string) {
	for !c.done() && strings.IndexByte(set, c.text[0]) >= 0 {
		c.text = c.text[1:]
	}
}

// skipWord passes over a word in either case.
func (c *cursor) skipWord(word string) bool {
	if len(c.text) < len(word) || !bytes.EqualFold(c.text[:len(word)], []byte(word)) {
		return false
	}
	c.text = c.text[len(word):]
	return true
}

// month reads the English name of a month, whole or cut to three letters, and
// returns its number or 0.
func (c *cursor) month() int {
	if c.done() || isDigit(c.text[0]) {
		return 0
	}
	for m := time.January; m <= time.December; m++ {
		if name := m.String(); c.skipWord(name) || m == time.September && c.skipWord("Sept") || c.skipWord(name[:3]) {
			return int(m)
		}
	}
	return 0
}

func (c *cursor) skipWeekday() {
	if c.done() || isDigit(c.text[0]) {
		return
	}
	for d := time.Sunday; d <= time.Saturday; d++ {
		if name := d.String(); c.skipWord(name) || c.skipWord(name[:3]) {
			c.skipAll(", ")
			return
		}
	}
}
