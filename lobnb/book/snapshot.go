// Package book holds the state of a limit order book, replays changes to it,
// samples it on a regular clock, and measures how far its orders rest from the
// market.
package book

import (
	"math"
	"slices"
	"time"
)

// Side is one side of the book. Its two values can index an array.
type Side int

// The two sides of a book.
const (
	Bid Side = iota // buy orders, below the market
	Ask             // sell orders, above the market
)

// String returns "bid" or "ask".
func (s Side) String() string {
	if s == Bid {
		return "bid"
	}
	return "ask"
}

// Opposite returns the other side.
func (s Side) Opposite() Side {
	if s == Bid {
		return Ask
	}
	return Bid
}

// Sign returns the direction in which the side lies from the market: −1 for
// bids and +1 for asks.
func (s Side) Sign() float64 {
	if s == Bid {
		return -1
	}
	return 1
}

// Level is the total size resting at one price. The zero Level is empty.
type Level struct {
	Price, Size float64
}

// Empty reports whether nothing rests at the level.
func (l Level) Empty() bool { return l.Size == 0 }

// Snapshot is the book at one instant. Level 0 of each side is its best. A
// side may have empty levels anywhere, and levels past its end are empty.
type Snapshot struct {
	// Time is on the file's own clock. See Undated for files with no date.
	Time       time.Time
	Bids, Asks []Level
}

// Levels returns the levels of one side, best first.
func (s Snapshot) Levels(side Side) []Level {
	if side == Bid {
		return s.Bids
	}
	return s.Asks
}

// Level returns level k of a side, which is empty if the side has no such level.
func (s Snapshot) Level(side Side, k int) Level {
	return levelAt(s.Levels(side), k)
}

func levelAt(levels []Level, k int) Level {
	if k < 0 || k >= len(levels) {
		return Level{}
	}
	return levels[k]
}

// Best returns the price of a side's level 0, or NaN if that level is empty.
func (s Snapshot) Best(side Side) float64 {
	if best := s.Level(side, 0); !best.Empty() {
		return best.Price
	}
	return math.NaN()
}

// Mid returns the mean of the best bid and ask, or NaN if either is missing.
func (s Snapshot) Mid() float64 { return (s.Best(Bid) + s.Best(Ask)) / 2 }

// Spread returns the best ask less the best bid, or NaN if either is missing.
func (s Snapshot) Spread() float64 { return s.Best(Ask) - s.Best(Bid) }

// Usable reports whether both sides have a level 0 and the bid is below the
// ask. Only usable snapshots are sampled.
func (s Snapshot) Usable() bool {
	return len(s.Bids) > 0 && len(s.Asks) > 0 &&
		!s.Bids[0].Empty() && !s.Asks[0].Empty() && s.Bids[0].Price < s.Asks[0].Price
}

// Clone returns a copy that shares no memory with s. Readers reuse the slices
// of the snapshot they return, so clone any that you keep.
func (s Snapshot) Clone() Snapshot {
	levels := slices.Concat(s.Bids, s.Asks)
	n := len(s.Bids)
	return Snapshot{Time: s.Time, Bids: levels[:n:n], Asks: levels[n:]}
}
