package book

import "time"

// Intersect returns the hours that lie within both, and whether there are any.
func (h Hours) Intersect(other Hours) (both Hours, overlap bool) {
	if len(h) == 0 || len(other) == 0 {
		return append(h[:len(h):len(h)], other...), true
	}
	for _, a := range h.splitAtMidnight() {
		for _, b := range other.splitAtMidnight() {
			if p := (Period{max(a.From, b.From), min(a.To, b.To)}); p.From < p.To {
				both = append(both, p)
			}
		}
	}
	return both, len(both) > 0
}

func (h Hours) splitAtMidnight() (split Hours) {
	for _, p := range h {
		if p.To < p.From {
			split, p.From = append(split, Period{p.From, 24 * time.Hour}), 0
		}
		split = append(split, p)
	}
	return split
}
