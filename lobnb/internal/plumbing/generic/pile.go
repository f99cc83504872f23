package generic

import "slices"

// chunkLength is more than an ordinary day has of most things, so that they need no joining.
const chunkLength = 4096

// Pile collects items in chunks. One long slice would grow by a quarter at a time, and its
// outgrown copies would take five times its own size in address space. The zero Pile is empty.
type Pile[Item any] struct {
	chunks [][]Item
	count  int
}

// Add puts an item last.
func (p *Pile[Item]) Add(item Item) {
	if p.count%chunkLength == 0 {
		p.chunks = append(p.chunks, make([]Item, 0, min(p.count, chunkLength)))
	}
	chunk := &p.chunks[len(p.chunks)-1]
	*chunk = append(*chunk, item)
	p.count++
}

// Len returns the number of items.
func (p *Pile[Item]) Len() int { return p.count }

// First returns the first item. There must be one.
func (p *Pile[Item]) First() *Item { return &p.chunks[0][0] }

// Last returns the last item. There must be one.
func (p *Pile[Item]) Last() *Item { return &p.chunks[len(p.chunks)-1][(p.count-1)%chunkLength] }

// All returns the items in order.
func (p *Pile[Item]) All() []Item {
	if len(p.chunks) == 1 {
		return p.chunks[0]
	}
	return slices.Concat(p.chunks...)
}
