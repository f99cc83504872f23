package book

import "slices"

// priceLevel is one price of a replayed book.
type priceLevel struct {
	key  float64 // the price, negated for asks, so that the best is the largest
	size float64
	lost float64 // what rounding took from size as orders came and went
	age  uint64  // the count of changes to the book when it was last set
	// The oldest and newest of its orders, in a book of orders.
	first, last int32
}

// sortedLevels is one side of a book, in order of key. It is kept in short blocks, so
// a change moves a bounded number of levels however deep the book is.
type sortedLevels struct {
	blocks [][]priceLevel
	floors []float64 // the lowest key that each block after the first may hold
	count  int
}

const blockSize = 48

// find returns where a key is, or where it would be inserted.
func (s *sortedLevels) find(key float64) (block, index int, found bool) {
	if len(s.blocks) == 0 {
		return 0, 0, false
	}
	// Most changes are near the market, which is in the last block.
	if block = len(s.floors) - 1; key < s.floors[block] {
		low := 0
		for block-low > 1 {
			if mid := int(uint(low+block) >> 1); s.floors[mid] <= key {
				low = mid
			} else {
				block = mid
			}
		}
		block = low
	}
	b := s.blocks[block]
	last := len(b) - 1
	if last < 0 || key > b[last].key {
		return block, len(b), false
	}
	// Prices are often evenly spaced, so a walk from where that would put the key is quicker than a search by halves.
	if share := (key - b[0].key) / (b[last].key - b[0].key); share > 0 {
		index = int(share*float64(last) + 0.5)
	}
	for b[index].key < key {
		index++
	}
	for index > 0 && b[index-1].key >= key {
		index--
	}
	return block, index, b[index].key == key
}

// at returns the level of a key, which it adds if need be. The pointer is valid
// until the next change.
func (s *sortedLevels) at(key float64) *priceLevel {
	block, index, found := s.find(key)
	if found {
		return &s.blocks[block][index]
	}
	if len(s.blocks) == 0 {
		s.blocks, s.floors = append(s.blocks, nil), append(s.floors, key)
	}
	if b := s.blocks[block]; len(b) == blockSize {
		const half = blockSize / 2
		s.blocks = slices.Insert(s.blocks, block+1, append(make([]priceLevel, 0, blockSize), b[half:]...))
		s.floors = slices.Insert(s.floors, block+1, b[half].key)
		if s.blocks[block] = b[:half]; index > half {
			block, index = block+1, index-half
		}
	}
	b := append(s.blocks[block], priceLevel{})
	copy(b[index+1:], b[index:])
	b[index], s.blocks[block] = priceLevel{key: key}, b
	s.count++
	return &b[index]
}

// remove deletes a level, and joins its block to a neighbour once both are thin.
// Only the sole block of a side is ever left empty.
func (s *sortedLevels) remove(block, index int) {
	b := s.blocks[block]
	s.blocks[block] = append(b[:index], b[index+1:]...)
	s.count--
	if len(s.blocks) == 1 {
		return
	}
	low := max(block-1, 0)
	if len(b) == 1 || len(s.blocks[low])+len(s.blocks[low+1]) <= blockSize/3 {
		s.blocks[low] = append(s.blocks[low], s.blocks[low+1]...)
		s.blocks, s.floors = slices.Delete(s.blocks, low+1, low+2), slices.Delete(s.floors, low+1, low+2)
	}
}

// best returns the level nearest the market. The side must not be empty.
func (s *sortedLevels) best() *priceLevel {
	b := s.blocks[len(s.blocks)-1]
	return &b[len(b)-1]
}

func (s *sortedLevels) clear() {
	if len(s.blocks) > 0 {
		clear(s.blocks[1:])
		s.blocks, s.floors, s.count = append(s.blocks[:0], s.blocks[0][:0]), s.floors[:1], 0
	}
}

// grow adds to the size without rounding error (Knuth's two-sum), so that an
// order of 0.1 that comes and goes leaves no trace.
func (l *priceLevel) grow(size float64) {
	sum := l.size + size
	part := sum - l.size
	l.lost += (l.size - (sum - part)) + (size - part)
	l.size = sum + l.lost
	l.lost -= l.size - sum
}
