package micro

import "github.com/go-lob/lobnb/lobnb/book"

// OFI returns the order-flow imbalance between two snapshots at one level, in units of size.
// At level 0 it is that of Cont, Kukanov and Stoikov (2014): the bid adds its new size if its price
// did not fall, less its old size if its price did not rise, and the ask's mirror image is subtracted.
// A deeper level follows the same rule. A side that lacks the level in either snapshot adds nothing.
func OFI(before, after *book.Snapshot, level int) float64 {
	return inflow(before.Bids, after.Bids, level, 1) - inflow(before.Asks, after.Asks, level, -1)
}

// inflow returns the size that came to one level of a side, whose better prices lie in a direction.
func inflow(before, after []book.Level, level int, better float64) (size float64) {
	if level < 0 || level >= len(before) || level >= len(after) {
		return 0
	}
	old, now := before[level], after[level]
	if old.Empty() || now.Empty() {
		return 0
	}
	gain := better * (now.Price - old.Price)
	if gain >= 0 {
		size += now.Size
	}
	if gain <= 0 {
		size -= old.Size
	}
	return size
}
