package book

import "slices"

// Ladder is a book kept by price level, for replaying feeds that give each
// price's new total. A change costs about the same at any depth. The zero value
// is an empty book. Prices must not be NaN.
type Ladder struct {
	sides   [2]sortedLevels
	changes uint64
}

// keyOf returns the key of a price, or the price of a key. Adding 0 turns −0 into 0.
func keyOf(side Side, price float64) float64 { return -side.Sign()*price + 0 }

// Set makes size the total at a price. A size of 0 or less removes the level.
func (l *Ladder) Set(side Side, price, size float64) {
	s, key := &l.sides[side], keyOf(side, price)
	if size > 0 {
		l.changes++
		r := s.at(key)
		r.size, r.age = size, l.changes
	} else if block, index, found := s.find(key); found {
		s.remove(block, index)
	}
}

// Clear empties one side.
func (l *Ladder) Clear(side Side) { l.sides[side].clear() }

// Len returns the number of levels on both sides.
func (l *Ladder) Len() int { return l.sides[Bid].count + l.sides[Ask].count }

// AppendBest appends up to n levels of a side, best first.
func (l *Ladder) AppendBest(dst []Level, side Side, n int) []Level {
	blocks, sign := l.sides[side].blocks, -side.Sign()
	for i := len(blocks) - 1; i >= 0 && n > 0; i-- {
		b := blocks[i]
		b = b[max(len(b)-n, 0):]
		dst = slices.Grow(dst, len(b))[:len(dst)+len(b)]
		added := dst[len(dst)-len(b):]
		for k := range added {
			r := &b[len(b)-1-k]
			added[k] = Level{Price: sign*r.key + 0, Size: r.size}
		}
		n -= len(b)
	}
	return dst
}

// Crossed reports whether the best bid is at or above the best ask.
func (l *Ladder) Crossed() bool {
	bids, asks := &l.sides[Bid], &l.sides[Ask]
	return bids.count > 0 && asks.count > 0 && bids.best().key >= -asks.best().key
}

// DropStale removes whichever of the best bid and ask was set longer ago, and
// returns it. It mends a book that is Crossed because its feed lost a delete,
// and must not be called on any other.
func (l *Ladder) DropStale() (Side, Level) {
	side := Bid
	if l.sides[Ask].best().age < l.sides[Bid].best().age {
		side = Ask
	}
	r := l.sides[side].best()
	stale := Level{Price: keyOf(side, r.key), Size: r.size}
	l.Set(side, stale.Price, 0)
	return side, stale
}
