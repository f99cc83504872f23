package agree

import (
	"math"
	"math/bits"
	"slices"
	"time"
)

// verdict says how a burst of trades compares with the next quote.
type verdict uint8

const (
	fits      verdict = iota // the best level fell by the size that traded there
	otherSize                // it fell by another size
	repeated                 // it fell by less, and rows that are alike make up the difference
	noFall                   // it did not fall, or the trades were beyond it
	inSpread                 // the trades were between the quotes
	unseen                   // no quote came in time to tell
)

// mark is what is kept of a burst, or of a fall that no burst explains.
type mark struct {
	at        int64
	rank      uint32
	ratio     float32 // of the burst's size to the fall, or 0 if either is missing
	verdict   verdict
	prompt    bool // a quote came at the same instant
	wrongSide bool // the trades call the side that they hit the aggressor's
	hidden    bool // the burst has a print that was found to be off the book
}

// mostMarks bounds a sample, and so a stage's memory.
const mostMarks = 2048

// sample keeps the marks of lowest rank. Whenever it is full, it halves the ranks that it accepts.
type sample struct {
	marks    []mark
	halvings uint
	offered  uint32
}

func (s *sample) accepts(rank uint32) bool { return rank <= math.MaxUint32>>s.halvings }

func (s *sample) add(rank uint32, m *mark) {
	if s.offered++; s.accepts(rank) {
		s.keep(rank, *m)
	}
}

func (s *sample) keep(rank uint32, m mark) {
	m.rank = rank
	if s.marks = append(s.marks, m); len(s.marks) == mostMarks {
		s.halvings++
		s.marks = slices.DeleteFunc(s.marks, func(m mark) bool { return !s.accepts(m.rank) })
	}
}

// evenRank ranks the nth mark so that each halving keeps every other one.
func evenRank(n uint32) uint32 { return bits.Reverse32(n) }

// fingerprint ranks a mark by a hash of its price and size, short of their last digits.
func fingerprint(price, size float64) uint32 {
	const golden = 0x9e3779b97f4a7c15
	h := (uint64(math.Float32bits(float32(price)))<<32 | uint64(math.Float32bits(float32(size)))) * golden
	return uint32((h ^ h>>32) * golden >> 32)
}

// period counts something, from its first time to its last.
type period struct {
	from, to int64
	count    int
}

func (p *period) length() time.Duration { return time.Duration(p.to - p.from) }

func (p *period) add(at int64) {
	if p.count == 0 {
		p.from = at
	}
	p.to = at
	p.count++
}
