package queue

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
)

var bothSides = [2]book.Side{book.Bid, book.Ask}

// rounding is the relative difference below which two prices or sizes are the same.
const rounding = 1e-11

// Compare returns +1 if a is a better price than b for the orders of a side
// (higher for bids, lower for asks), −1 if it is worse, and 0 if it is the same.
func Compare(side book.Side, a, b float64) int {
	switch {
	case math.Abs(a-b) <= rounding*math.Abs(b):
		return 0
	case a > b == (side == book.Bid):
		return 1
	}
	return -1
}

// SizeAt returns the size at a price among a side's levels, and whether the
// levels reach as far as that price.
func SizeAt(levels []book.Level, side book.Side, price float64) (size float64, reached bool) {
	for _, level := range levels {
		if level.Empty() {
			continue
		}
		switch Compare(side, level.Price, price) {
		case 0:
			return level.Size, true
		case -1:
			return 0, true
		}
	}
	return 0, false
}

// SizeUpTo returns the size of a side's levels at a price or better.
func SizeUpTo(levels []book.Level, side book.Side, price float64) (size float64) {
	for _, level := range levels {
		if !level.Empty() && Compare(side, level.Price, price) < 0 {
			break
		}
		size += level.Size
	}
	return size
}

// less returns what is left of a size when some is taken from it, which is 0 if
// it would be negative or only rounding.
func less(size, taken float64) float64 {
	if size-taken <= rounding*taken {
		return 0
	}
	return size - taken
}
