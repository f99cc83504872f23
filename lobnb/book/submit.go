package book

import (
	"math"
	"slices"
)

// AfterLimitOrder returns the book after a limit order arrives on a side. The
// order trades against the other side as far as its price allows, and what is
// left of it rests. s is not changed.
func (s Snapshot) AfterLimitOrder(side Side, price, size float64) Snapshot {
	sides := [2][]Level{
		slices.DeleteFunc(slices.Clone(s.Bids), Level.Empty),
		slices.DeleteFunc(slices.Clone(s.Asks), Level.Empty),
	}
	other := sides[side.Opposite()]
	for size > 0 && len(other) > 0 && side.Sign()*(other[0].Price-price) >= 0 {
		traded := min(size, other[0].Size)
		size -= traded
		if other[0].Size -= traded; other[0].Empty() {
			other = other[1:]
		}
	}
	sides[side.Opposite()] = other
	if size > 0 && !math.IsInf(price, 0) {
		sides[side] = joinQueue(sides[side], side, Level{price, size})
	}
	return Snapshot{Time: s.Time, Bids: sides[Bid], Asks: sides[Ask]}
}

// AfterMarketOrder returns the book after a market order from a side: Bid buys
// and Ask sells. What the book cannot fill is dropped. s is not changed.
func (s Snapshot) AfterMarketOrder(side Side, size float64) Snapshot {
	return s.AfterLimitOrder(side, math.Inf(-int(side.Sign())), size)
}

func joinQueue(levels []Level, side Side, order Level) []Level {
	for k, level := range levels {
		if level.Price == order.Price {
			levels[k].Size += order.Size
			return levels
		}
		if side.Sign()*(level.Price-order.Price) > 0 {
			return slices.Insert(levels, k, order)
		}
	}
	return append(levels, order)
}
