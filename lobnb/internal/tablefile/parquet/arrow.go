//go:build !lobnb_cell

package parquet

import (
	"encoding/base64"
	"slices"
	"time"

	flat "github.com/google/flatbuffers/go"
)

// Keys of a file's metadata.
const (
	// arrowKey holds the schema of Arrow, a FlatBuffer that Arrow's Schema.fbs describes.
	arrowKey = "ARROW:schema"
	// offsetKey holds the seconds east of UTC of a zone that has no name.
	offsetKey = "lobnb.utc_offset"
)

// The types of Arrow that are read or written.
const (
	arrowInt       = 2
	arrowFloat     = 3
	arrowText      = 5
	arrowBool      = 6
	arrowTime      = 9
	arrowTimestamp = 10
	arrowDuration  = 18
)

// arrowField is what Arrow's schema adds to a column.
type arrowField struct {
	kind byte
	unit time.Duration
	zone string
}

// readArrowSchema returns the fields by name, as far as the schema can be read.
func readArrowSchema(encoded string) (fields map[string]arrowField) {
	defer func() { _ = recover() }() // FlatBuffers panics on an offset that is out of range
	fields = map[string]arrowField{}
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || len(data) == 0 {
		return fields
	}
	slot := func(i int) flat.VOffsetT { return flat.VOffsetT(4 + 2*i) }
	child := func(t flat.Table, i int) (inner flat.Table) {
		t.Union(&inner, flat.UOffsetT(t.Offset(slot(i))))
		return inner
	}
	text := func(t flat.Table, i int) string {
		if t.Offset(slot(i)) == 0 {
			return ""
		}
		b := t.ByteVector(t.Pos + flat.UOffsetT(t.Offset(slot(i))))
		return string(b[:min(len(b), 1024)])
	}
	data = data[8:] // a marker and a length
	schema := child(flat.Table{Bytes: data, Pos: flat.GetUOffsetT(data)}, 2)
	list := flat.UOffsetT(schema.Offset(slot(1)))
	for i := range flat.UOffsetT(min(schema.VectorLen(list), maxColumns)) {
		entry := flat.Table{Bytes: data, Pos: schema.Indirect(schema.Vector(list) + 4*i)}
		field := arrowField{kind: entry.GetByteSlot(slot(2), 0)}
		switch field.kind {
		case arrowTimestamp:
			field.zone = text(child(entry, 3), 1)
		case arrowDuration:
			detail := child(entry, 3)
			field.unit = [...]time.Duration{time.Second, time.Millisecond, time.Microsecond, 1}[detail.GetInt16Slot(slot(0), 1)]
		}
		fields[text(entry, 0)] = field
	}
	return fields
}

func writeArrowSchema(columns []outColumn) string {
	const version5, schemaMessage, nanoseconds, double = 4, 1, 3, 2
	b := flat.NewBuilder(0)
	// table gives every number four bytes, the first of which serve for narrower ones.
	table := func(fields ...any) flat.UOffsetT {
		b.StartObject(len(fields))
		for i, field := range fields {
			switch field := field.(type) {
			case int:
				b.PrependInt32Slot(i, int32(field), -1)
			case flat.UOffsetT:
				b.PrependUOffsetTSlot(i, field, 0)
			}
		}
		return b.EndObject()
	}
	var fields []flat.UOffsetT
	for _, c := range columns {
		kind, detail := arrowFloat, []any{double}
		switch {
		case c.Kind == Int:
			kind, detail = arrowInt, []any{64, 1}
		case c.Kind == Text:
			kind, detail = arrowText, nil
		case c.Kind == Bool:
			kind, detail = arrowBool, nil
		case c.Duration:
			kind, detail = arrowDuration, []any{nanoseconds}
		case c.Undated:
			kind, detail = arrowTime, []any{nanoseconds, 64}
		case c.Kind == Time:
			kind, detail = arrowTimestamp, []any{nanoseconds, b.CreateString(c.Zone)}
		}
		fields = append(fields, table(b.CreateString(c.Name), 1, kind, table(detail...), nil, b.CreateVectorOfTables(nil)))
	}
	b.Finish(table(version5, schemaMessage, table(nil, b.CreateVectorOfTables(fields))))
	message := slices.Concat(b.FinishedBytes(), make([]byte, -len(b.FinishedBytes())&7)) // padded to a multiple of 8
	return base64.StdEncoding.EncodeToString(slices.Concat(le.AppendUint32([]byte("\xff\xff\xff\xff"), uint32(len(message))), message))
}
