package parquet

import (
	"math/bits"
)

// value is a number's bits, or bytes.
type value struct {
	bits  uint64
	bytes []byte
}

// column is the state of reading one column.
type column struct {
	field
	reader *Reader

	group int
	row   int64
	chunk chunk // what is left of it

	page       []byte
	left       int64 // values in the page
	levels     hybrid
	values     func() (value, bool)
	dictionary []byte
	starts     []byte // of each text in the dictionary, four bytes each

	value   value
	present bool
	text    []byte
	textRow int
}

func (c *column) begin(ch chunk) {
	c.group, c.row, c.chunk, c.left = c.reader.group, 0, ch, 0
	c.dictionary, c.starts = c.dictionary[:0], c.starts[:0]
}

func (c *column) next() error {
	for c.left <= 0 {
		if err := c.readPage(); err != nil {
			return err
		}
	}
	c.left--
	c.row++
	ok := true
	if c.present = true; c.maxLevel > 0 {
		var level uint64
		level, ok = c.levels.next()
		c.present = level == uint64(c.maxLevel)
	}
	if ok && c.present {
		c.value, ok = c.values()
	}
	if !ok {
		return ErrCorrupt
	}
	return nil
}

func (c *column) readPage() (err error) {
	r := c.reader
	h, stored, err := r.readPage(&c.chunk)
	if err != nil {
		return err
	}
	switch h.kind {
	case dictionaryPage:
		if c.dictionary, err = r.decompress(c.dictionary, stored, h.size, c.chunk.codec); err != nil {
			return err
		}
		return c.indexDictionary(h.values)
	case dataPage:
		c.page, err = r.decompress(c.page, stored, h.size, c.chunk.codec)
		data := c.page
		if err == nil && c.maxLevel > 0 {
			if len(data) < 4 || int64(le.Uint32(data)) > int64(len(data)-4) || h.levelEncoding != encodingRLE {
				return ErrCorrupt
			}
			h.levelSize, data = int64(le.Uint32(data)), data[4:]
		}
		if err != nil {
			return err
		}
		return c.beginPage(h, data)
	case dataPageV2:
		// Here the levels stand before the compressed part.
		if h.levelSize < 0 || h.levelSize > min(int64(len(stored)), h.size) {
			return ErrCorrupt
		}
		if c.page, err = r.grow(c.page, h.size); err != nil {
			return err
		}
		codec := c.chunk.codec
		if n := copy(c.page, stored[:h.levelSize]); h.uncompressed || n == len(stored) {
			codec = codecNone
		}
		if err := r.codecs.decode(c.page[h.levelSize:], stored[h.levelSize:], codec); err != nil {
			return err
		}
		return c.beginPage(h, c.page)
	}
	return nil
}

func (c *column) beginPage(h pageHeader, data []byte) (err error) {
	c.left = h.values
	c.levels = hybrid{data: data[:h.levelSize], width: bits.Len(uint(c.maxLevel))}
	c.values, err = c.decoder(h.encoding, data[h.levelSize:])
	return err
}

// size returns the bytes in a value, or 0 if they vary.
func (f *field) size() int {
	switch f.physical {
	case typeInt32, typeFloat:
		return 4
	case typeInt64, typeDouble:
		return 8
	case typeInt96:
		return 12
	case typeFixedBytes:
		return int(min(max(f.width, 1), 1<<20))
	}
	return 0
}

func (c *column) indexDictionary(count int64) (err error) {
	if c.size() > 0 {
		return nil
	}
	if count > int64(len(c.dictionary))/4 {
		return ErrCorrupt
	}
	if c.starts, err = c.reader.grow(c.starts, 4*count); err != nil {
		return err
	}
	rest := c.dictionary
	for i := range count {
		le.PutUint32(c.starts[4*i:], uint32(len(c.dictionary)-len(rest)))
		var ok bool
		if _, rest, ok = cutBytes(rest); !ok {
			return ErrCorrupt
		}
	}
	return nil
}

// cutBytes takes a length and that many bytes off the front of data.
func cutBytes(data []byte) (b, rest []byte, ok bool) {
	if len(data) < 4 || int64(le.Uint32(data)) > int64(len(data)-4) {
		return nil, nil, false
	}
	end := 4 + int(le.Uint32(data))
	return data[4:end], data[end:], true
}
