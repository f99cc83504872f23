package parquet

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"strconv"
)

// flush writes a row group, each column as one page.
func (w *Writer) flush() {
	var chunks []thriftFields
	var total int64
	for i := range w.columns {
		c := &w.columns[i]
		page := binary.AppendUvarint(append(w.page[:0], 0, 0, 0, 0), uint64(len(c.levels))<<1|1)
		page = append(page, c.levels...)
		le.PutUint32(page, uint32(len(page)-4))
		w.page = append(page, c.values...)
		w.stored = w.zstd.EncodeAll(w.page, w.stored[:0])
		header := thriftFields{1: int32(dataPage), 2: int32(len(w.page)), 3: int32(len(w.stored)), 4: int32(crc32.ChecksumIEEE(w.stored)),
			5: thriftFields{1: int32(w.rows), 2: int32(encodingPlain), 3: int32(encodingRLE), 4: int32(encodingRLE)}}.appendTo(nil)
		size := int64(len(header) + len(w.page))
		chunks = append(chunks, thriftFields{2: w.offset, 3: thriftFields{1: c.physical(), 2: []any{int32(encodingPlain), int32(encodingRLE)},
			3: []any{c.Name}, 4: int32(codecZstd), 5: int64(w.rows), 6: size, 7: int64(len(header) + len(w.stored)), 9: w.offset}})
		w.write(header)
		w.write(w.stored)
		total += size
		c.values, c.levels, c.count = c.values[:0], c.levels[:0], 0
	}
	w.groups = append(w.groups, thriftFields{1: chunks, 2: total, 3: int64(w.rows)})
	w.total, w.rows = w.total+int64(w.rows), 0
}

// Close writes the last rows and the index. It does not close the destination.
func (w *Writer) Close() error {
	if w.next != 0 {
		return errors.New("the last row of the table is incomplete")
	}
	if w.rows > 0 {
		w.flush()
	}
	schema := []thriftFields{{4: "schema", 5: int32(len(w.columns))}}
	metadata := []thriftFields{{1: arrowKey, 2: arrowSchema(w.columns)}, {1: "lobnb.format", 2: "1"}}
	offset := 0
	for _, c := range w.columns {
		if schema = append(schema, c.schema()); c.Kind == Time && offset == 0 {
			_, offset = c.zoneName()
		}
	}
	if offset != 0 {
		metadata = append(metadata, thriftFields{1: offsetKey, 2: strconv.Itoa(offset)})
	}
	footer := thriftFields{1: int32(2), 2: schema, 3: w.total, 4: w.groups, 5: metadata, 6: "lobnb"}.appendTo(nil)
	w.write(append(le.AppendUint32(footer, uint32(len(footer))), magic...))
	return w.err
}

// thriftFields is a struct, indexed by the numbers of its fields, which are
// those of parquet.thrift and below 16.
type thriftFields []any

func (s thriftFields) appendTo(b []byte) []byte {
	last := 0
	for id, v := range s {
		if v != nil {
			b = appendThrift(append(b, byte(id-last)<<4|thriftKind(v)), v)
			last = id
		}
	}
	return append(b, 0)
}

func thriftKind(v any) byte {
	switch v := v.(type) {
	case bool:
		if v {
			return thriftTrue
		}
		return thriftFalse
	case int32:
		return thriftI32
	case int64:
		return thriftI64
	case string:
		return thriftBinary
	case thriftFields:
		return thriftStruct
	}
	return thriftList
}

func appendThrift(b []byte, v any) []byte {
	switch v := v.(type) {
	case int32:
		return binary.AppendVarint(b, int64(v))
	case int64:
		return binary.AppendVarint(b, v)
	case string:
		return append(binary.AppendUvarint(b, uint64(len(v))), v...)
	case thriftFields:
		return v.appendTo(b)
	case []thriftFields:
		return appendList(b, v, thriftStruct)
	case []any:
		return appendList(b, v, thriftKind(v[0]))
	}
	return b
}

func appendList[T any](b []byte, list []T, kind byte) []byte {
	if b = append(b, byte(min(len(list), 15))<<4|kind); len(list) >= 15 {
		b = binary.AppendUvarint(b, uint64(len(list)))
	}
	for _, v := range list {
		b = appendThrift(b, v)
	}
	return b
}
