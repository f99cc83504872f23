package parquet

import "encoding/base64"

// flatTable is the fields of a FlatBuffer table. Each is nil, an int, a string,
// a flatTable or a []flatTable.
type flatTable []any

// flatBuilder writes parents before children, since offsets must point forward.
// Every field takes four bytes, whose first serve for narrower numbers.
type flatBuilder []byte

func (b *flatBuilder) word(n int) (at int) {
	*b = le.AppendUint32(*b, uint32(n))
	return len(*b) - 4
}

func (b *flatBuilder) align(n int) {
	for len(*b)%n != 0 {
		*b = append(*b, 0)
	}
}

// link writes a value, and makes the word at from point to it.
func (b *flatBuilder) link(from int, v any) {
	var at int
	switch v := v.(type) {
	case string:
		at = b.word(len(v))
		*b = append(append(*b, v...), 0)
		b.align(4)
	case []flatTable:
		at = b.word(len(v))
		*b = append(*b, make([]byte, 4*len(v))...)
		for i, table := range v {
			b.link(at+4+4*i, table)
		}
	case flatTable:
		at = b.table(v)
	}
	le.PutUint32((*b)[from:], uint32(at-from))
}

func (b *flatBuilder) table(fields flatTable) (at int) {
	vtable := len(*b)
	*b = le.AppendUint16(le.AppendUint16(*b, uint16(4+2*len(fields))), uint16(4+4*len(fields)))
	for i, f := range fields {
		offset := 4 + 4*i
		if f == nil {
			offset = 0
		}
		*b = le.AppendUint16(*b, uint16(offset))
	}
	b.align(4)
	at = b.word(len(*b) - vtable)
	for _, f := range fields {
		n, _ := f.(int)
		b.word(n)
	}
	for i, f := range fields {
		if _, isNumber := f.(int); f != nil && !isNumber {
			b.link(at+4+4*i, f)
		}
	}
	return at
}

func arrowSchema(columns []outColumn) string {
	const version5, schemaMessage, nanoseconds, double = 4, 1, 3, 2
	fields := make([]flatTable, len(columns))
	for i, c := range columns {
		kind, detail := arrowFloat, flatTable{double}
		switch {
		case c.Kind == Int:
			kind, detail = arrowInt, flatTable{64, 1}
		case c.Kind == Text:
			kind, detail = arrowText, flatTable{}
		case c.Kind == Bool:
			kind, detail = arrowBool, flatTable{}
		case c.Kind == Time && c.isDuration():
			kind, detail = arrowDuration, flatTable{nanoseconds}
		case c.Kind == Time && c.undated:
			kind, detail = arrowTime, flatTable{nanoseconds, 64}
		case c.Kind == Time:
			name, _ := c.zoneName()
			kind, detail = arrowTimestamp, flatTable{nanoseconds, name}
		}
		fields[i] = flatTable{c.Name, 1, kind, detail, nil, []flatTable{}}
	}
	var b flatBuilder
	b.word(-1)
	length := b.word(0)
	b.link(b.word(0), flatTable{version5, schemaMessage, flatTable{nil, fields}})
	b.align(8)
	le.PutUint32(b[length:], uint32(len(b)-8))
	return base64.StdEncoding.EncodeToString(b)
}
