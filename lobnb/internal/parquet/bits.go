package parquet

import "encoding/binary"

// bitsAt returns the width bits that start at a bit offset, lowest first. Bits
// past the end are 0.
func bitsAt(data []byte, offset, width int) uint64 {
	data = data[min(offset>>3, len(data)):]
	if len(data) < 9 {
		var padded [9]byte
		copy(padded[:], data)
		data = padded[:]
	}
	shift := offset & 7
	return (le.Uint64(data)>>shift | uint64(data[8])<<(64-shift)) & (1<<width - 1)
}

// hybrid decodes small integers stored as runs of one value and of packed bits.
type hybrid struct {
	data  []byte
	width int

	repeat     uint64
	repeatLeft uint64
	packed     []byte
	packedLeft int
	offset     int
}

func (h *hybrid) next() (uint64, bool) {
	for h.repeatLeft == 0 && h.packedLeft == 0 {
		header, n := binary.Uvarint(h.data)
		if n <= 0 || header > 1<<32 {
			return 0, false
		}
		h.data = h.data[n:]
		size := (h.width + 7) / 8
		if header&1 == 0 {
			h.repeat, h.repeatLeft = bitsAt(h.data, 0, h.width), header>>1
			if size > len(h.data) {
				return 0, false
			}
		} else {
			groups := int(header >> 1)
			size = min(groups*h.width, len(h.data))
			if h.packed, h.packedLeft, h.offset = h.data, 8*groups, 0; h.width > 0 {
				h.packedLeft = 8 * size / h.width
			}
		}
		h.data = h.data[size:]
	}
	if h.repeatLeft > 0 {
		h.repeatLeft--
		return h.repeat, true
	}
	h.packedLeft--
	h.offset += h.width
	return bitsAt(h.packed, h.offset-h.width, h.width), true
}

// deltas decodes integers stored as packed differences.
type deltas struct {
	data           []byte
	perMini, minis uint64
	left           uint64
	last, least    int64
	begun          bool
	widths         []byte // of the miniblocks left in the block
	mini           []byte
	miniLeft       uint64
	width, offset  int
}

func newDeltas(data []byte) *deltas {
	d := &deltas{data: data}
	perBlock, minis, count, first := d.uvarint(), d.uvarint(), d.uvarint(), d.uvarint()
	if minis > 0 && perBlock >= 8*minis && perBlock <= 1<<24 && minis <= perBlock {
		d.perMini, d.minis, d.left, d.last = perBlock/minis, minis, count, zigzag(first)
	}
	return d
}

func (d *deltas) uvarint() uint64 {
	v, n := binary.Uvarint(d.data)
	if n <= 0 {
		d.data = nil
		return 0
	}
	d.data = d.data[n:]
	return v
}

func (d *deltas) nextMini() bool {
	if len(d.widths) == 0 {
		if d.least = zigzag(d.uvarint()); uint64(len(d.data)) < d.minis {
			return false
		}
		d.widths, d.data = d.data[:d.minis], d.data[d.minis:]
	}
	d.width, d.widths = int(d.widths[0]), d.widths[1:]
	d.mini, d.miniLeft, d.offset = d.data, d.perMini, 0
	needed := (min(d.perMini, d.left)*uint64(d.width) + 7) / 8
	d.data = d.data[min(int(d.perMini)*d.width/8, len(d.data)):]
	return d.width <= 64 && needed <= uint64(len(d.mini))
}

func (d *deltas) next() (int64, bool) {
	if d.left == 0 || d.begun && d.miniLeft == 0 && !d.nextMini() {
		return 0, false
	}
	if d.left--; d.begun {
		d.last += d.least + int64(bitsAt(d.mini, d.offset, d.width))
		d.offset += d.width
		d.miniLeft--
	}
	d.begun = true
	return d.last, true
}

// rest returns what follows the integers, none of which may have been read.
func (d deltas) rest() []byte {
	for d.left -= min(d.left, 1); d.left > 0; d.left -= min(d.left, d.perMini) {
		if !d.nextMini() {
			return nil
		}
	}
	return d.data
}
