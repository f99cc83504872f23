package parquet

import (
	"bufio"
	"encoding/binary"
	"io"
)

// Types of value in Thrift's compact protocol, in which Parquet keeps its metadata.
const (
	thriftTrue = 1 + iota
	thriftFalse
	thriftByte
	thriftI16
	thriftI32
	thriftI64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	thriftMap
	thriftStruct
)

// thrift walks over values as they stream by. After an error it gives zeros.
type thrift struct {
	r     *bufio.Reader
	kind  byte // of the value that comes next
	depth int
	read  int64
	err   error
}

// ReadByte implements io.ByteReader.
func (t *thrift) ReadByte() (c byte, _ error) {
	if t.err == nil {
		c, t.err = t.r.ReadByte()
		t.read++
	}
	return c, t.err
}

func (t *thrift) fail() {
	if t.err == nil {
		t.err = ErrCorrupt
	}
}

func (t *thrift) unsigned() uint64 {
	n, err := binary.ReadUvarint(t)
	if err != nil {
		t.fail()
		return 0
	}
	return n
}

func zigzag(n uint64) int64 { return int64(n>>1) ^ -int64(n&1) }

func (t *thrift) int() int64 {
	switch t.kind {
	case thriftByte:
		c, _ := t.ReadByte()
		return int64(c)
	case thriftI16, thriftI32, thriftI64:
		return zigzag(t.unsigned())
	}
	t.fail()
	return 0
}

func (t *thrift) bool() bool { return t.kind == thriftTrue }

// text returns a string, or "" if it is longer than most.
func (t *thrift) text(most uint64) string {
	n := t.unsigned()
	if t.kind != thriftBinary || n > maxFooter {
		t.fail()
	}
	if t.read += int64(n); t.err != nil {
		return ""
	}
	if n > most {
		_, t.err = t.r.Discard(int(n))
		return ""
	}
	b := make([]byte, n)
	_, t.err = io.ReadFull(t.r, b)
	return string(b)
}

// fields calls read with the number of each field of a struct. read must take
// the value, or return false to have it skipped.
func (t *thrift) fields(read func(id int) bool) {
	if t.depth++; t.kind != thriftStruct || t.depth > 32 {
		t.fail()
	}
	for id := 0; t.err == nil; {
		c, _ := t.ReadByte()
		if c == 0 {
			break
		}
		if id += int(c >> 4); c>>4 == 0 {
			id = int(zigzag(t.unsigned()))
		}
		if t.kind = c & 15; read == nil || !read(id) {
			t.skip()
		}
	}
	t.depth--
}

// list calls read for each element.
func (t *thrift) list(read func()) {
	if t.depth++; t.kind != thriftList && t.kind != thriftSet || t.depth > 32 {
		t.fail()
	}
	c, _ := t.ReadByte()
	n := uint64(c >> 4)
	if n == 15 {
		n = t.unsigned()
	}
	for ; n > 0 && t.err == nil; n-- {
		if t.kind = c & 15; t.kind <= thriftFalse {
			t.kind = thriftByte // in a list, a truth value has a byte of its own
		}
		read()
	}
	t.depth--
}

func (t *thrift) skip() {
	switch t.kind {
	case thriftTrue, thriftFalse:
	case thriftDouble:
		for range 8 {
			_, _ = t.ReadByte() // kept in t.err
		}
	case thriftBinary:
		t.text(0)
	case thriftList, thriftSet:
		t.list(t.skip)
	case thriftStruct:
		t.fields(nil)
	default:
		t.int() // fails on a map, of which Parquet has none
	}
}
