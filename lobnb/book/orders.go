package book

// Orders is a book kept order by order, for replaying feeds that name each
// order. A change costs about the same at any depth. The zero value is an empty
// book. Prices must not be NaN.
type Orders struct {
	ladder Ladder
	slots  map[uint64]int32 // by the order's id
	orders []order          // slot 0 stands for none
	free   int32            // the unused slots, linked by next
}

// order is linked to the others at its price in order of age, which is when each
// was last put. That is what DropStale needs. Time priority is a different order,
// since a cut keeps it, and is held in the ticket.
type order struct {
	id, age        uint64
	ticket         uint64
	key, size      float64
	previous, next int32
	side           Side
}

// Put adds an order, or replaces the one with that id, and reports whether
// there was one. A size of 0 removes it. A new price or a larger size goes to
// the back of the queue, and any other change keeps the order's place.
func (o *Orders) Put(id uint64, side Side, price, size float64) (known bool) {
	if size <= 0 {
		return o.Remove(id)
	}
	key, ticket := keyOf(side, price), o.NextTicket()
	slot, known := o.slots[id]
	if known {
		if old := &o.orders[slot]; old.side == side && old.key == key && size <= old.size {
			ticket = old.ticket
		}
		o.unlink(slot)
	} else {
		slot = o.newSlot(id)
	}
	r := o.ladder.sides[side].at(key)
	o.ladder.changes++
	// Setting the fields in place is quicker than building a literal and copying it.
	put := &o.orders[slot]
	put.id, put.age, put.ticket = id, o.ladder.changes, ticket
	put.side, put.key, put.size = side, key, size
	put.previous, put.next = r.last, 0
	if r.last == 0 {
		r.first = slot
	} else {
		o.orders[r.last].next = slot
	}
	r.last = slot
	r.grow(size)
	return known
}

// dust is the share of an order that may be left by rounding, as when 0.1 and 0.2 are
// taken from 0.3, and that counts as nothing.
const dust = 1e-12

// Reduce takes size from an order, removing it if nothing is left, and reports
// whether the order was known.
func (o *Orders) Reduce(id uint64, size float64) (known bool) {
	slot, known := o.slots[id]
	if !known {
		return false
	}
	if old := &o.orders[slot]; size < old.size*(1-dust) {
		r := o.ladder.sides[old.side].at(old.key)
		r.grow(-old.size)
		old.size -= size
		r.grow(old.size)
	} else {
		o.release(slot)
	}
	return true
}

// Remove deletes an order, and reports whether it was known.
func (o *Orders) Remove(id uint64) (known bool) {
	slot, known := o.slots[id]
	if known {
		o.release(slot)
	}
	return known
}

// Clear removes every order of one side.
func (o *Orders) Clear(side Side) {
	for s := &o.ladder.sides[side]; s.count > 0; {
		o.release(s.best().first)
	}
}

// Apply makes the change that an event describes, and reports whether the order
// that it names was in the book. A Trade or a Quote changes nothing.
func (o *Orders) Apply(e Event) (known bool) {
	switch e.Action {
	case Add, Replace:
		return o.Put(e.ID, e.Side, e.Price, e.Size)
	case Cut, Execute:
		return o.Reduce(e.ID, e.Size)
	case Cancel:
		return o.Remove(e.ID)
	case Clear:
		o.Clear(e.Side)
	}
	return false
}

// Find returns the side of an order, with its price and what is left of its size.
func (o *Orders) Find(id uint64) (side Side, level Level, known bool) {
	slot, known := o.slots[id]
	if !known {
		return Bid, Level{}, false
	}
	found := &o.orders[slot]
	return found.side, Level{Price: keyOf(found.side, found.key), Size: found.size}, true
}

// Ticket returns an order's time priority: of two orders at one price, the one
// with the lower ticket trades first. It is 0 for an order that is not in the book.
func (o *Orders) Ticket(id uint64) uint64 {
	if slot, known := o.slots[id]; known {
		return o.orders[slot].ticket
	}
	return 0
}

// NextTicket returns the ticket of an order that joined a queue now. It is
// higher than that of every order in the book.
func (o *Orders) NextTicket() uint64 { return o.ladder.changes + 1 }

// Len returns the number of orders on both sides.
func (o *Orders) Len() int { return len(o.slots) }

// AppendBest appends up to n price levels of a side, best first.
func (o *Orders) AppendBest(dst []Level, side Side, n int) []Level {
	return o.ladder.AppendBest(dst, side, n)
}

// Crossed reports whether the best bid is at or above the best ask.
func (o *Orders) Crossed() bool { return o.ladder.Crossed() }

// Stalest returns the order at a side's best price that was put longest ago, or
// false if the side is empty.
func (o *Orders) Stalest(side Side) (id uint64, ok bool) {
	if s := &o.ladder.sides[side]; s.count > 0 {
		return o.orders[s.best().first].id, true
	}
	return 0, false
}

// DropStale removes the order at the best bid or ask that was put longest ago,
// and returns it. It mends a book that is Crossed because its feed lost a
// delete, and must not be called on any other.
func (o *Orders) DropStale() (Side, Level) {
	slot := o.ladder.sides[Bid].best().first
	if ask := o.ladder.sides[Ask].best().first; o.orders[ask].age < o.orders[slot].age {
		slot = ask
	}
	stale := o.orders[slot]
	o.release(slot)
	return stale.side, Level{Price: keyOf(stale.side, stale.key), Size: stale.size}
}

func (o *Orders) newSlot(id uint64) int32 {
	if o.slots == nil {
		o.slots, o.orders = map[uint64]int32{}, make([]order, 1)
	}
	slot := o.free
	if slot == 0 {
		slot, o.orders = int32(len(o.orders)), append(o.orders, order{})
	}
	o.free, o.slots[id] = o.orders[slot].next, slot
	return slot
}

func (o *Orders) release(slot int32) {
	o.unlink(slot)
	delete(o.slots, o.orders[slot].id)
	o.orders[slot].next, o.free = o.free, slot
}

// unlink takes an order out of its level, and the level out of the book if that
// was its last order.
func (o *Orders) unlink(slot int32) {
	old := &o.orders[slot]
	s := &o.ladder.sides[old.side]
	block, index, _ := s.find(old.key)
	r := &s.blocks[block][index]
	if old.previous == 0 {
		r.first = old.next
	} else {
		o.orders[old.previous].next = old.next
	}
	if old.next == 0 {
		r.last = old.previous
	} else {
		o.orders[old.next].previous = old.previous
	}
	switch r.grow(-old.size); {
	case r.first == 0:
		s.remove(block, index)
	case r.first == r.last || r.size <= 0:
		r.size, r.lost = o.orders[r.first].size, 0
	}
}
