package scan

import (
	"bytes"
	"encoding/binary"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// utf16Order returns the byte order of UTF-16 text, or nil for other text.
// Without a byte order mark, ASCII shows as a zero in every other byte.
func utf16Order(head []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return binary.BigEndian
	}
	units := min(len(head), 512) / 2
	var zeros [2]int
	for i, c := range head[:2*units] {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > units/2 && zeros[0] <= units/16:
		return binary.LittleEndian
	case zeros[0] > units/2 && zeros[1] <= units/16:
		return binary.BigEndian
	}
	return nil
}

// utf16Reader turns UTF-16 into UTF-8.
type utf16Reader struct {
	r       io.Reader
	order   binary.ByteOrder
	raw     []byte // read but not yet decoded
	decoded bytes.Buffer
	err     error
}

// newUTF16Reader decodes head and then r. It keeps head as its buffer. A
// non-nil err is what reading head ended with.
func newUTF16Reader(head []byte, r io.Reader, err error, order binary.ByteOrder) *utf16Reader {
	u := &utf16Reader{r: r, order: order, raw: head, err: err}
	u.decode()
	return u
}

func (u *utf16Reader) Read(p []byte) (int, error) {
	for u.decoded.Len() == 0 {
		if u.err == io.EOF && len(u.raw) > 0 {
			return 0, io.ErrUnexpectedEOF
		}
		if u.err != nil {
			return 0, u.err
		}
		var n int
		n, u.err = u.r.Read(u.raw[len(u.raw):cap(u.raw)])
		u.raw = u.raw[:len(u.raw)+n]
		u.decode()
	}
	return u.decoded.Read(p)
}

func (u *utf16Reader) decode() {
	out, rest := u.decoded.AvailableBuffer(), u.raw
	for len(rest) >= 2 {
		r, size := rune(u.order.Uint16(rest)), 2
		if r >= 0xd800 && r < 0xdc00 {
			if len(rest) < 4 {
				break
			}
			r, size = utf16.DecodeRune(r, rune(u.order.Uint16(rest[2:]))), 4
		}
		out, rest = utf8.AppendRune(out, r), rest[size:]
	}
	u.decoded.Write(out)
	u.raw = u.raw[:copy(u.raw, rest)]
}
