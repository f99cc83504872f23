package book

import (
	"cmp"
	"slices"
)

// AppendQueue appends the ids of the orders at a price, with the one that would trade first at the front.
func (o *Orders) AppendQueue(ids []uint64, side Side, price float64) []uint64 {
	levels := &o.ladder.sides[side]
	block, index, found := levels.find(keyOf(side, price))
	if !found {
		return ids
	}
	// The slots stand in for the ids until they are sorted.
	start := len(ids)
	for slot := levels.blocks[block][index].first; slot != 0; slot = o.orders[slot].next {
		ids = append(ids, uint64(slot))
	}
	added := ids[start:]
	slices.SortFunc(added, func(a, b uint64) int { return cmp.Compare(o.orders[a].ticket, o.orders[b].ticket) })
	for i, slot := range added {
		added[i] = o.orders[slot].id
	}
	return ids
}
