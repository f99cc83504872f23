package scan

import "encoding/binary"

// stride is how many bytes are searched for separators at a time.
const stride = 64

const eachByte = 0x0101010101010101

// marks has a bit for each byte of a stride.
type marks struct {
	cellEnds uint64 // separators and line endings
	lineEnds uint64
}

// markByWords fills each element of dst from one stride of text. It is what mark does on processors without a version of their own.
func markByWords(dst []marks, text []byte, separator, newline byte) {
	for k := range dst {
		var m marks
		for i := 0; i < stride; i += 8 {
			word := binary.LittleEndian.Uint64(text[k*stride+i:])
			m.cellEnds |= matches(word, separator) << i
			m.lineEnds |= matches(word, newline) << i
		}
		dst[k] = marks{m.cellEnds | m.lineEnds, m.lineEnds}
	}
}

// matches returns a bit for each byte of a word that equals b.
func matches(word uint64, b byte) uint64 {
	const low = 0x7f * eachByte
	x := word ^ uint64(b)*eachByte
	return (^(x&low + low | x) &^ low) * 0x0002040810204081 >> 56
}
