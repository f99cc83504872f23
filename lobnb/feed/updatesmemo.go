package feed

import (
	"encoding/binary"
	"math/bits"
)

// window is as much text as a row of short numbers can take, with room to spare.
type window = [128]byte

// memo remembers the values of texts of up to seven bytes. A day has few prices
// and sizes, and looking one up, unlike parsing it, takes no branch that the
// processor could guess wrongly.
type memo [1 << 13]struct {
	text  uint64
	value float64
}

const eachByte = 0x0101010101010101

// cut returns the text at i, up to and with the byte that fills ends, as one
// word, and the index after it. If that byte is not among the next eight, the
// word holds those eight.
func cut(text *window, i int, ends uint64) (word uint64, next int) {
	word = binary.LittleEndian.Uint64(text[i&63:])
	x := word ^ ends
	found := (x - eachByte) &^ x & (0x80 * eachByte)
	return word & (found ^ (found - 1)), i + bits.TrailingZeros64(found)>>3 + 1
}

// newMemo makes sure that no text matches an unused entry: the word 0 belongs in
// slot 0 alone, and the word 1 does not.
func newMemo() *memo { return &memo{{text: 1}} }

func slot(word uint64) uint64 { return word * 0x9e3779b97f4a7c15 >> (64 - 13) }

// parseShortUpdate is parsePlainUpdate for a row whose four numbers are in the memo.
func (m *memo) parseShortUpdate(text *window, separator byte, row *update) int {
	const start = stampSize + len(";0;")
	w0, i := cut(text, start, uint64(separator)*eachByte)
	w1, i := cut(text, i, uint64(separator)*eachByte)
	w2, i := cut(text, i, uint64(separator)*eachByte)
	w3, i := cut(text, i, '\n'*eachByte)
	bid, ask, bidSize, askSize := &m[slot(w0)], &m[slot(w1)], &m[slot(w2)], &m[slot(w3)]
	level := text[start-2] - '0'
	if (bid.text^w0)|(ask.text^w1)|(bidSize.text^w2)|(askSize.text^w3) != 0 || level > 9 || text[start-3] != separator || text[start-1] != separator {
		return -1
	}
	row.level, row.bid.Price, row.ask.Price, row.bid.Size, row.ask.Size = int(level), bid.value, ask.value, bidSize.value, askSize.value
	return i
}

// learn takes in the numbers of a row that parsePlainUpdate has read.
func (m *memo) learn(text *window, separator byte, row *update) {
	i := stampSize + len(";0;")
	if text[i-1] != separator {
		return
	}
	for k, v := range [...]float64{row.bid.Price, row.ask.Price, row.bid.Size, row.ask.Size} {
		end := [...]byte{separator, separator, separator, '\n'}[k]
		word, next := cut(text, i, uint64(end)*eachByte)
		if next-i > 8 {
			return
		}
		m[slot(word)].text, m[slot(word)].value, i = word, v, next
	}
}
