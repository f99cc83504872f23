package agree

import (
	"cmp"
	"slices"
	"time"
)

// shortestHole keeps a flurry of cancels from counting as a hole.
const shortestHole = 10 * time.Second

// holes finds the periods in which trades are missing. It measures a pause between
// trades by the falls of the best levels in it, which a quiet market lacks too.
type holes struct {
	pause   period
	pauses  int
	longest [8]period // the longest first
	usual   int       // the falls in the longest pause that was no hole
	missing bool      // the present pause is a hole
	found   int       // how many were known to be holes before they ended
}

// isHole reports whether a pause is too long beside another. The fewer the
// pauses that have been seen, the more it takes.
func (h *holes) isHole(p period, other int) bool {
	return p.length() > shortestHole && p.count > (4+300/(h.pauses+1))*max(other, 3)
}

func (h *holes) fell(now int64) {
	h.pause.add(now)
	// The first test of its length only spares the second.
	if !h.missing && h.pause.count > 4*h.usual && h.isHole(h.pause, h.usual) {
		h.missing = true
		h.found++
	}
}

func (h *holes) endPause() {
	if !h.missing {
		h.usual = max(h.usual, h.pause.count)
	}
	if last := &h.longest[len(h.longest)-1]; h.pause.count > last.count {
		*last = h.pause
		slices.SortFunc(h.longest[:], func(a, b period) int { return b.count - a.count })
	}
	h.pause, h.missing = period{}, false
	h.pauses++
}

// periods returns the holes in order of time, with hindsight.
func (h holes) periods() []period {
	h.endPause()
	n := min(h.found, len(h.longest))
	for i := 1; i < len(h.longest); i++ {
		if h.isHole(h.longest[i-1], h.longest[i].count) {
			n = max(n, i)
		}
	}
	return slices.SortedFunc(slices.Values(h.longest[:n]), func(a, b period) int { return cmp.Compare(a.from, b.from) })
}
