package itch

import (
	"bytes"
	"encoding/binary"
	"time"
)

// sizes has the length of each type of message, and 0 for what is none.
var sizes = [256]uint8{
	'S': 12, 'R': 39, 'H': 25, 'Y': 20, 'L': 26, 'V': 35, 'W': 12, 'K': 28, 'J': 35, 'h': 21, 'I': 50, 'N': 20, 'O': 48,
	'A': 36, 'F': 40, 'E': 31, 'C': 36, 'X': 23, 'D': 19, 'U': 35, 'P': 44, 'Q': 40, 'B': 19,
}

const (
	// prefix is the bytes that give a message's length. Some tools leave them 0.
	prefix = 2
	// head is those, the type and the stock's code: all that is needed to pass a message over.
	head = prefix + 3
)

// sizeAt returns the length of the message that some bytes start with, or 0 if they start none. It needs their head.
func sizeAt(data []byte) int {
	size, stated := int(sizes[data[prefix]]), int(binary.BigEndian.Uint16(data))
	if stated != size && stated != 0 {
		return 0
	}
	return size
}

// message is one whole message. The places of its fields are those of Nasdaq's specification.
type message []byte

func (m message) kind() byte { return m[0] }

// locate returns the number that stands for the stock on this day, or 0 for the whole market.
func (m message) locate() uint16 { return binary.BigEndian.Uint16(m[1:]) }

func (m message) clock() time.Duration {
	return time.Duration(binary.BigEndian.Uint64(m[3:]) & (1<<48 - 1))
}

func (m message) number(at int) uint64  { return binary.BigEndian.Uint64(m[at:]) }
func (m message) shares(at int) float64 { return float64(binary.BigEndian.Uint32(m[at:])) }
func (m message) price(at int) float64  { return m.shares(at) / 10_000 }

// stock returns the symbol, or nil for a message that has only the stock's code.
func (m message) stock() []byte {
	var at int
	switch m.kind() {
	case 'R', 'H', 'h':
		at = 11
	case 'Q':
		at = 19
	case 'A', 'F', 'P':
		at = 24
	default:
		return nil
	}
	return bytes.TrimRight(m[at:at+8], " ")
}

// isITCH reports whether a file starts with sound messages, or as one of version 4 does.
func isITCH(start []byte) bool {
	if isVersion4(start) {
		return true
	}
	whole := 0
	for ; len(start) >= head && whole < 2; whole++ {
		size := sizeAt(start)
		if len(start) < prefix+size {
			break
		}
		if size == 0 || message(start[prefix:]).clock() >= 24*time.Hour {
			return false
		}
		start = start[prefix+size:]
	}
	return whole > 0
}

// isVersion4 looks for the message of seconds that version 5 has dropped, and then a system event.
func isVersion4(start []byte) bool {
	return len(start) > 9 && string(start[:3]) == "\x00\x05T" && string(start[7:10]) == "\x00\x06S"
}
