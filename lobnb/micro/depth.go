package micro

import "github.com/go-lob/lobnb/lobnb/book"

// Depth is the mean size, over the samples, at some distance Behind the best quote of a side. A book of
// n levels shows all of its first n ticks, so there is one for each level that is sampled.
type Depth struct {
	Side   book.Side
	Behind int
	// AtTick is the size so many ticks behind, where an empty price counts as 0.
	AtTick float64
	// AtLevel is the size of the occupied level with that number, and LevelTicks is how far behind
	// that lies. They say more where the tick is so small that most prices are empty.
	AtLevel, LevelTicks float64
}

// depthSums gathers the Depth of both sides.
type depthSums struct {
	samples float64
	behind  [][2]struct{ atTick, levels, atLevel, levelTicks float64 }
}

func (d *depthSums) add(s *book.Snapshot, grid book.Ticks) {
	d.samples++
	if more := max(len(s.Bids), len(s.Asks)) - len(d.behind); more > 0 {
		d.behind = append(d.behind, make([][2]struct{ atTick, levels, atLevel, levelTicks float64 }, more)...)
	}
	for side, levels := range [...][]book.Level{s.Bids, s.Asks} {
		for k, level := range levels {
			if level.Empty() {
				continue
			}
			ticks, sums := grid.Count(*s, book.Side(side), level.Price), &d.behind[k][side]
			sums.levels, sums.atLevel, sums.levelTicks = sums.levels+1, sums.atLevel+level.Size, sums.levelTicks+float64(ticks)
			if ticks >= 0 && ticks < len(d.behind) {
				d.behind[ticks][side].atTick += level.Size
			}
		}
	}
}

func (d *depthSums) depths() (all []Depth) {
	for _, side := range [...]book.Side{book.Bid, book.Ask} {
		for k := range d.behind {
			if sums := d.behind[k][side]; sums.levels > 0 {
				all = append(all, Depth{side, k, sums.atTick / d.samples, sums.atLevel / sums.levels, sums.levelTicks / sums.levels})
			}
		}
	}
	return all
}
