package parquet

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
)

const (
	codecNone   = 0
	codecSnappy = 1
	codecGzip   = 2
	codecLZ4    = 5
	codecZstd   = 6
	codecLZ4Raw = 7
)

// codecs is what the columns of a file share to read their pages.
type codecs struct {
	buffered *bufio.Reader
	stored   []byte
	zstd     *zstd.Decoder
}

// decode fills dst exactly.
func (c *codecs) decode(dst, src []byte, codec int64) (err error) {
	n := len(dst)
	switch codec {
	case codecNone:
		n = len(src)
		copy(dst, src)
	case codecSnappy:
		if n, err = s2.DecodedLen(src); err == nil && n == len(dst) {
			_, err = s2.Decode(dst, src)
		}
	case codecGzip:
		var r io.Reader
		if r, err = gzip.NewReader(bytes.NewReader(src)); err == nil {
			n, err = io.ReadFull(r, dst)
		}
	case codecZstd:
		if c.zstd == nil {
			c.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(maxHeld))
			if err != nil {
				return err
			}
		}
		var out []byte
		out, err = c.zstd.DecodeAll(src, dst[:0:len(dst)])
		n = len(out)
		copy(dst, out)
	case codecLZ4, codecLZ4Raw:
		// Hadoop puts two lengths before the block, and others do not.
		if n = decodeLZ4(dst, src); n != len(dst) && codec == codecLZ4 && len(src) > 8 {
			n = decodeLZ4(dst, src[8:])
		}
	default:
		return errors.New("the compression is Brotli or another that cannot be read: save the file with snappy or zstd")
	}
	if err != nil || n != len(dst) {
		return ErrCorrupt
	}
	return nil
}

// decodeLZ4 returns the length of the block's content, or −1.
func decodeLZ4(dst, src []byte) int {
	length := func(n int) int {
		for more := n == 15; more && len(src) > 0; src = src[1:] {
			n, more = n+int(src[0]), src[0] == 255
		}
		return n
	}
	written := 0
	for len(src) > 0 {
		token := int(src[0])
		src = src[1:]
		literal := length(token >> 4)
		if literal > len(src) || literal > len(dst)-written {
			return -1
		}
		written += copy(dst[written:], src[:literal])
		if src = src[literal:]; len(src) < 2 {
			break
		}
		back := int(le.Uint16(src))
		src = src[2:]
		match := length(token&15) + 4
		if back == 0 || back > written || match > len(dst)-written {
			return -1
		}
		for from, end := written-back, written+match; written < end; {
			written += copy(dst[written:end], dst[from:written])
		}
	}
	return written
}
