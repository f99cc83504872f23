package qscalp

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/bits"
)

var errCorrupt = errors.New("the file is corrupt")

// decoder reads the kinds of number that QScalp writes. After an error every
// method returns 0, so a whole record can be read before err is looked at.
type decoder struct {
	r      *bufio.Reader
	unread []byte // taken from the buffer of r, since most numbers are a byte or two
	err    error
}

func (d *decoder) corrupt(format string, args ...any) {
	if d.err == nil {
		d.unread, d.err = nil, fmt.Errorf("%w, for %s", errCorrupt, fmt.Sprintf(format, args...))
	}
}

// more returns nil if there is another byte, and otherwise the reason why not.
func (d *decoder) more() error {
	if len(d.unread) == 0 {
		if _, err := d.r.Peek(1); err != nil {
			return err
		}
		// The bytes stay in place until the next read.
		d.unread, _ = d.r.Peek(d.r.Buffered())
		_, _ = d.r.Discard(len(d.unread))
	}
	return nil
}

func (d *decoder) byte() (b byte) {
	if len(d.unread) == 0 {
		d.refill()
	}
	b, d.unread = d.unread[0], d.unread[1:]
	return b
}

// refill makes a byte ready, which is 0 after an error.
func (d *decoder) refill() {
	if d.err == nil {
		d.err = d.more()
	}
	if d.err == io.EOF {
		d.err = io.ErrUnexpectedEOF
	}
	if d.err != nil {
		d.unread = []byte{0}
	}
}

// fixed reads n bytes, the lowest first.
func (d *decoder) fixed(n int) (v int64) {
	for i := range n {
		v |= int64(d.byte()) << (8 * i)
	}
	return v
}

// unsigned reads LEB128, and tells how many bits it had.
func (d *decoder) unsigned() (v int64, width int) {
	for width < 64 {
		b := d.byte()
		v |= int64(b&0x7f) << width
		width += 7
		if b < 0x80 {
			return v, width
		}
	}
	d.corrupt("a number has more than 64 bits")
	return 0, width
}

// signed reads LEB128 in two's complement.
func (d *decoder) signed() int64 {
	v, width := d.unsigned()
	unused := max(64-width, 0)
	return v << unused >> unused
}

// growth reads version 4's change in a number that seldom falls.
func (d *decoder) growth() int64 {
	const signedFollows = 1<<28 - 1
	if v, _ := d.unsigned(); v != signedFollows {
		return v
	}
	return d.signed()
}

// packed reads version 3's integer. The first byte holds the sign, a run of ones
// that counts the bytes to follow, and the highest bits.
func (d *decoder) packed() int64 {
	first := d.byte()
	more := min(bits.LeadingZeros8(^(first << 1)), 4)
	v := int64(first&(0x7f>>more))<<(8*more) | d.fixed(more)
	return v ^ int64(int8(first)>>7)
}

// near reads version 3's price: a byte to add to the base, or else a new base.
func (d *decoder) near(base *int64) int64 {
	if offset := int8(d.byte()); offset != -128 {
		return *base + int64(offset)
	}
	*base = int64(int32(d.fixed(4)))
	return *base
}

// instant reads a time of .NET, in units of 100 ns, as milliseconds since the year 1.
func (d *decoder) instant() int64 { return d.fixed(8) / 10_000 }

// soonAfter reads version 3's time: milliseconds to add to the base, or else a new base.
func (d *decoder) soonAfter(base *int64) int64 {
	if offset := d.fixed(2); offset != 0xffff {
		return *base + offset
	}
	*base = d.instant()
	return *base
}

func (d *decoder) text() string {
	const most = 1 << 16
	n, _ := d.unsigned()
	if n < 0 || n > most {
		d.corrupt("a text has %d bytes", n)
	}
	var text []byte
	for ; n > 0 && d.err == nil; n-- {
		text = append(text, d.byte())
	}
	return string(text)
}
