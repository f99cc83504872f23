package parquet

import (
	"bufio"
	"hash/crc32"
	"io"
)

// Kinds of page.
const (
	dataPage       = 0
	dictionaryPage = 2
	dataPageV2     = 3
)

type pageHeader struct {
	kind, size, storedSize int64
	values, encoding       int64
	levelEncoding          int64
	levelSize              int64
	checksum               uint32
	checked, uncompressed  bool
}

func (t *thrift) pageHeader() (h pageHeader) {
	// numbers reads the fields of a struct into the places given for them.
	numbers := func(places ...*int64) {
		t.fields(func(id int) bool {
			if h.uncompressed = h.uncompressed || id == 7 && t.kind == thriftFalse; id < 1 || id > len(places) || places[id-1] == nil {
				return false
			}
			*places[id-1] = t.int()
			return true
		})
	}
	t.fields(func(id int) bool {
		switch id {
		case 1, 2, 3:
			*[...]*int64{&h.kind, &h.size, &h.storedSize}[id-1] = t.int()
		case 4:
			h.checksum, h.checked = uint32(t.int()), true
		case 5:
			numbers(&h.values, &h.encoding, &h.levelEncoding)
		case 7:
			numbers(&h.values)
		case 8:
			numbers(&h.values, nil, nil, &h.encoding, &h.levelSize)
		default:
			return false
		}
		return true
	})
	if h.kind != dataPageV2 {
		h.levelSize = 0
	}
	return h
}

// readPage takes the next page off a chunk. Its bytes are valid until the next call.
func (r *Reader) readPage(c *chunk) (h pageHeader, stored []byte, err error) {
	if c.start < 0 || c.size <= 0 || c.start > r.file.Size() {
		return h, nil, ErrCorrupt
	}
	section := io.NewSectionReader(r.file, c.start, min(c.size, r.file.Size()-c.start))
	if r.codecs.buffered == nil {
		r.codecs.buffered = bufio.NewReaderSize(section, 512)
	}
	r.codecs.buffered.Reset(section)
	t := &thrift{r: r.codecs.buffered, kind: thriftStruct}
	if h = t.pageHeader(); t.err != nil || h.storedSize > section.Size()-t.read {
		return h, nil, ErrCorrupt
	}
	if r.codecs.stored, err = r.grow(r.codecs.stored, h.storedSize); err != nil {
		return h, nil, err
	}
	stored = r.codecs.stored
	if _, err := io.ReadFull(t.r, stored); err != nil {
		return h, nil, err
	}
	if h.checked && crc32.ChecksumIEEE(stored) != h.checksum {
		return h, nil, ErrCorrupt
	}
	c.start, c.size = c.start+t.read+h.storedSize, c.size-t.read-h.storedSize
	return h, stored, nil
}

func (r *Reader) decompress(buffer, stored []byte, size, codec int64) ([]byte, error) {
	buffer, err := r.grow(buffer, size)
	if err != nil {
		return buffer, err
	}
	return buffer, r.codecs.decode(buffer, stored, codec)
}
