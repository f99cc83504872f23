//go:build !lobnb_cell

package parquet

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strconv"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/helper"
)

// encoder turns row groups into the bytes of a file.
type encoder struct {
	writer *library.GenericWriter[any]
	output bytes.Buffer
	values []library.Value
}

func newEncoder(*io.SectionReader) (helper.Service[batch, []byte], error) { return new(encoder), nil }

// ServeWriter is the helper program's side of a Writer.
func ServeWriter() error { return helper.Serve(newEncoder) }

func (e *encoder) Close() error { return nil }

// orderedGroup keeps its fields in their order, where library.Group sorts them by name.
type orderedGroup struct {
	library.Group
	fields []library.Field
}

func (g orderedGroup) Fields() []library.Field { return g.fields }

func (e *encoder) start(columns []outColumn) {
	whole := library.Leaf(library.Int64Type)
	nodes := [...]library.Node{Float: library.Leaf(library.DoubleType), Int: whole, Text: library.String(),
		Bool: library.Leaf(library.BooleanType), Time: whole}
	var root orderedGroup
	for _, c := range columns {
		root.fields = append(root.fields, library.Group{c.Name: library.Optional(nodes[c.Kind])}.Fields()...)
	}
	// Plain values in pages of version 1 are what every reader knows.
	e.writer = library.NewGenericWriter[any](&e.output, library.NewSchema("schema", root), library.DefaultEncoding(&library.Plain),
		library.DataPageVersion(1), library.Compression(&zstd.Codec{Level: zstd.SpeedFastest}), library.KeyValueMetadata("lobnb.format", "1"))
}

func (e *encoder) Ask(b batch) ([]byte, error) {
	if e.writer == nil {
		e.start(b.Columns)
	}
	e.output.Reset()
	for i, c := range b.Columns {
		if _, err := e.writer.ColumnWriters()[i].WriteRowValues(e.valuesOf(c, i)); err != nil {
			return nil, err
		}
	}
	if b.Last {
		return e.finish(b.Columns)
	}
	err := e.writer.Flush()
	return e.output.Bytes(), err
}

func (e *encoder) valuesOf(c outColumn, index int) []library.Value {
	e.values = e.values[:0]
	data := c.Data
	for _, present := range c.Present {
		if !present {
			e.values = append(e.values, library.NullValue().Level(0, 0, index))
			continue
		}
		bits := le.Uint64(data)
		data = data[8:]
		value := library.Int64Value(int64(bits))
		switch c.Kind {
		case Float:
			value = library.DoubleValue(math.Float64frombits(bits))
		case Bool:
			value = library.BooleanValue(bits != 0)
		case Text:
			value, data = library.ByteArrayValue(data[:bits]), data[bits:]
		}
		e.values = append(e.values, value.Level(0, 1, index))
	}
	return e.values
}

// finish ends the file. The library wants the types before the first row, but that of a
// column of times depends on all its values, so the index is amended once it is written.
func (e *encoder) finish(columns []outColumn) ([]byte, error) {
	if err := e.writer.Close(); err != nil {
		return nil, err
	}
	index := e.writer.File().Metadata()
	index.CreatedBy = "lobnb"
	index.KeyValueMetadata = append(index.KeyValueMetadata, format.KeyValue{Key: arrowKey, Value: writeArrowSchema(columns)})
	if i := slices.IndexFunc(columns, func(c outColumn) bool { return c.Offset != 0 }); i >= 0 {
		index.KeyValueMetadata = append(index.KeyValueMetadata, format.KeyValue{Key: offsetKey, Value: strconv.Itoa(columns[i].Offset)})
	}
	for i, c := range columns {
		if c.Kind != Time {
			continue
		}
		element, unit := &index.Schema[1+i], library.Nanosecond.TimeUnit()
		element.ConvertedType.Valid = false
		switch {
		case c.Duration:
			element.LogicalType.Value = nil
		case c.Undated:
			element.LogicalType.Value = &format.TimeType{Unit: unit}
		default:
			element.LogicalType.Value = &format.TimestampType{IsAdjustedToUTC: true, Unit: unit}
		}
	}
	amended, err := thrift.Marshal(new(thrift.CompactProtocol), index)
	tail := e.output.Bytes()
	tail = tail[:len(tail)-8-int(le.Uint32(tail[len(tail)-8:]))]
	return slices.Concat(tail, le.AppendUint32(amended, uint32(len(amended))), []byte("PAR1")), err
}
