package eurex

import (
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
)

// side is one side of a contract's book, best first.
type side struct {
	levels []book.Level
	// deepest is the most levels that a row of depth has listed.
	deepest int
}

// apply makes a change. A best quote alone says that no better level is left, and nothing of the worse ones.
func (s *side) apply(c *change, which book.Side) {
	if c.hasDepth {
		s.levels, s.deepest = append(s.levels[:0], c.depth...), max(s.deepest, len(c.depth))
	}
	if !c.hasBest {
		return
	}
	if c.best.Empty() {
		s.levels = s.levels[:0]
		return
	}
	gone := 0
	for gone < len(s.levels) && (s.levels[gone].Price-c.best.Price)*which.Sign() <= 0 {
		gone++
	}
	s.levels = slices.Replace(s.levels, 0, gone, c.best)
	// No row would tell of a cancel beyond the depth that the file shows.
	s.levels = s.levels[:min(len(s.levels), max(s.deepest, 1))]
}
