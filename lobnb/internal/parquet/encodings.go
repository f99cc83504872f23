package parquet

import "fmt"

const (
	encodingPlain           = 0
	encodingPlainDictionary = 2
	encodingRLE             = 3
	encodingDelta           = 5
	encodingDeltaLength     = 6
	encodingDeltaBytes      = 7
	encodingDictionary      = 8
	encodingSplit           = 9
)

// decoder returns a function that gives the values of a page one by one, and
// false if the page is corrupt.
func (c *column) decoder(encoding int64, data []byte) (func() (value, bool), error) {
	size := c.size()
	switch {
	case c.physical == typeBoolean && encoding == encodingPlain:
		return numbers((&hybrid{packed: data, packedLeft: 8 * len(data), width: 1}).next), nil
	case c.physical == typeBoolean && encoding == encodingRLE:
		return numbers((&hybrid{data: data[min(4, len(data)):], width: 1}).next), nil
	case encoding == encodingPlain:
		return func() (v value, ok bool) {
			if size == 0 {
				v.bytes, data, ok = cutBytes(data)
			} else if ok = len(data) >= size; ok {
				v, data = c.fixed(data[:size]), data[size:]
			}
			return v, ok
		}, nil
	case encoding == encodingDictionary || encoding == encodingPlainDictionary:
		return c.fromDictionary(data), nil
	case encoding == encodingSplit && size > 0:
		joined, count, i := make([]byte, min(size, len(data))), len(data)/size, 0
		return func() (value, bool) {
			if i++; i > count {
				return value{}, false
			}
			for k := range joined {
				joined[k] = data[k*count+i-1]
			}
			return c.fixed(joined), true
		}, nil
	case encoding == encodingDelta && (c.physical == typeInt32 || c.physical == typeInt64):
		d := newDeltas(data)
		return func() (value, bool) {
			n, ok := d.next()
			if size == 4 {
				n = int64(int32(n))
			}
			return value{bits: uint64(n)}, ok
		}, nil
	case encoding == encodingDeltaLength && c.physical == typeBytes:
		return deltaLengths(data), nil
	case encoding == encodingDeltaBytes && c.physical >= typeBytes:
		return deltaBytes(data), nil
	}
	return nil, fmt.Errorf("the encoding %d cannot be read: save the file with the default encodings", encoding)
}

func numbers(next func() (uint64, bool)) func() (value, bool) {
	return func() (value, bool) {
		n, ok := next()
		return value{bits: n}, ok
	}
}

// fixed returns the value in b, which has the field's size.
func (f *field) fixed(b []byte) value {
	switch f.physical {
	case typeInt32, typeFloat:
		return value{bits: uint64(int32(le.Uint32(b)))}
	case typeInt64, typeDouble:
		return value{bits: le.Uint64(b)}
	}
	return value{bytes: b}
}

func (c *column) fromDictionary(data []byte) func() (value, bool) {
	var indexes hybrid
	if len(data) > 0 && data[0] <= 32 {
		indexes = hybrid{data: data[1:], width: int(data[0])}
	}
	size := uint64(c.size())
	return func() (v value, ok bool) {
		i, ok := indexes.next()
		switch {
		case size > 0 && (i+1)*size <= uint64(len(c.dictionary)):
			return c.fixed(c.dictionary[i*size : (i+1)*size]), ok
		case size == 0 && 4*i < uint64(len(c.starts)):
			v.bytes, _, _ = cutBytes(c.dictionary[le.Uint32(c.starts[4*i:]):])
			return v, ok
		}
		return v, false
	}
}

func deltaLengths(data []byte) func() (value, bool) {
	lengths := newDeltas(data)
	data = lengths.rest()
	return func() (v value, ok bool) {
		n, ok := lengths.next()
		if !ok || n < 0 || n > int64(len(data)) {
			return v, false
		}
		v.bytes, data = data[:n], data[n:]
		return v, true
	}
}

func deltaBytes(data []byte) func() (value, bool) {
	prefixes := newDeltas(data)
	suffixes := deltaLengths(prefixes.rest())
	var last []byte
	return func() (value, bool) {
		n, ok := prefixes.next()
		suffix, more := suffixes()
		if !ok || !more || n < 0 || n > int64(len(last)) || n > 1<<16 {
			return value{}, false
		}
		last = append(last[:n], suffix.bytes...)
		return value{bytes: last}, true
	}
}
