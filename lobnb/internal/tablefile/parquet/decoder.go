//go:build !lobnb_cell

package parquet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/helper"
)

// Limits on what is read.
const (
	maxFooter  = 256 << 20
	maxColumns = 1 << 15
	maxChunks  = 4_000_000 // columns times row groups
	maxDepth   = 32        // of the schema, and of the structures that describe the file
	maxHeld    = 256 << 20 // bytes of pages in memory at one time
)

// refusal is an error that names a limit or a feature. Any other error of the decoder means corruption.
type refusal struct{ error }

func refuse(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

var errTooMany = refuse("the Parquet file has more than the limit of %d columns, or of %d in all its row groups: save fewer",
	maxColumns, maxChunks)

// footer is the part of format.FileMetaData that is needed. The whole takes ten times the memory.
type footer struct {
	Schema []format.SchemaElement `thrift:"2"`
	Groups []struct {
		Chunks []chunk `thrift:"1"`
		Rows   int64   `thrift:"3"`
	} `thrift:"4"`
	Metadata []format.KeyValue `thrift:"5"`
}

// chunk is one leaf of a row group.
type chunk struct {
	Pages struct {
		Codec           format.CompressionCodec `thrift:"4"`
		Entries         int64                   `thrift:"5"`
		Size            int64                   `thrift:"7"`
		DataStart       int64                   `thrift:"9"`
		DictionaryStart int64                   `thrift:"11"`
	} `thrift:"3"`
	Encryption *struct{} `thrift:"8"`
}

// decoder gives the layout and the pages of a file.
type decoder struct {
	file     *io.SectionReader
	footer   footer
	layout   layout
	streams  []stream // by leaf
	held     int64    // bytes in all streams
	spooled  int64    // bytes in their temporary files
	buffered *bufio.Reader
	stored   []byte
	zstd     *zstd.Decoder
}

func newDecoder(file *io.SectionReader) (helper.Service[pageRequest, decoded], error) {
	return &decoder{file: file, buffered: bufio.NewReader(nil)}, nil
}

// ServeReader is the helper program's side of a Reader.
func ServeReader() error { return helper.Serve(newDecoder) }

func (d *decoder) Ask(request pageRequest) (reply decoded, err error) {
	defer func() {
		// The library panics on some corrupt data, and so do the checks that walk over it.
		if cause := recover(); cause != nil {
			err = errors.New("a length in it is wrong")
		}
		var refused refusal
		switch {
		case err == nil:
		case errors.As(err, &refused):
			err = refused.error
		case request.Group == 0:
			err = fmt.Errorf("%w in its index: get it again", ErrCorrupt)
		default:
			err = fmt.Errorf("%w (%.200s)", ErrCorrupt, err.Error())
		}
	}()
	if request.Group == 0 {
		err = d.readLayout()
		return decoded{Layout: d.layout}, err
	}
	reply.Page, err = d.nextPart(request)
	return reply, err
}

func (d *decoder) readLayout() error {
	var tail [8]byte
	if _, err := d.file.ReadAt(tail[:], max(d.file.Size()-8, 0)); err != nil && err != io.EOF {
		return refusal{err}
	}
	size := int64(le.Uint32(tail[:]))
	switch {
	case string(tail[4:]) == "PARE":
		return refuse("the Parquet file is encrypted: save it without encryption")
	case string(tail[4:]) != "PAR1" || size > d.file.Size()-12:
		return refuse("the Parquet file is cut off, and its index at the end is lost: get it again")
	case size > maxFooter:
		return refuse("the Parquet index is larger than the limit of %d MiB: save the file with larger row groups", maxFooter>>20)
	}
	if _, err := d.unmarshal(d.file.Size()-8-size, size, &d.footer); err != nil {
		return err
	}
	if len(d.footer.Schema) > maxColumns {
		return errTooMany
	}
	if _, err := d.readChildren(node{}, d.takeElement(), 0); err != nil {
		return err
	}
	for _, g := range d.footer.Groups {
		if len(g.Chunks) != len(d.streams) || g.Rows < 0 {
			return ErrCorrupt
		}
		d.layout.Rows = append(d.layout.Rows, g.Rows)
	}
	metadata := map[string]string{}
	for _, pair := range d.footer.Metadata {
		metadata[pair.Key] = pair.Value
	}
	d.layout.applyMetadata(metadata)
	return nil
}

func (d *decoder) takeElement() format.SchemaElement {
	e := d.footer.Schema[0]
	d.footer.Schema = d.footer.Schema[1:]
	return e
}

// readChildren takes what lies below an element off the schema, which lists its tree
// depth first. Leaves and lists that are not within a list become columns.
func (d *decoder) readChildren(parent node, element format.SchemaElement, depth int) (children []node, err error) {
	if depth > maxDepth {
		return nil, refuse("the Parquet columns are nested deeper than the limit of %d", maxDepth)
	}
	for range element.NumChildren.V {
		e := d.takeElement()
		n := node{Name: e.Name, Definition: parent.Definition, Repetition: parent.Repetition, First: len(d.streams)}
		if depth > 0 && len(parent.Name) < 256 {
			n.Name = parent.Name + "." + e.Name
		}
		if e.RepetitionType.V != format.Required {
			n.Definition++
		}
		if e.RepetitionType.V == format.Repeated {
			n.Repeated = true
			n.Repetition++
		}
		columns, maps := len(d.layout.Columns), len(d.layout.PassedOver)
		if e.NumChildren.V <= 0 {
			d.layout.Leaves = append(d.layout.Leaves, leafOf(e, n.Definition))
			d.streams = append(d.streams, stream{node: n, physical: physicalType(e)})
		} else if n.Children, err = d.readChildren(n, e, depth+1); err != nil {
			return nil, err
		}
		n.End = len(d.streams)
		children = append(children, n)

		// A list or a map takes the place of whatever was found within it.
		isList := n.Repeated || annotated[*format.ListType](e, deprecated.List)
		switch {
		case annotated[*format.MapType](e, deprecated.Map, deprecated.MapKeyValue), isList && len(d.layout.PassedOver) > maps:
			d.layout.Columns = d.layout.Columns[:columns]
			d.layout.PassedOver = append(d.layout.PassedOver[:maps], n.Name)
		case isList || n.Children == nil:
			d.layout.Columns = append(d.layout.Columns[:columns], n)
		}
	}
	return children, nil
}

// annotated reports whether an element has the logical type T, or one of the older equivalents.
func annotated[T any](e format.SchemaElement, older ...deprecated.ConvertedType) bool {
	_, ok := e.LogicalType.Value.(T)
	return ok || e.ConvertedType.Valid && slices.Contains(older, e.ConvertedType.V)
}

func leafOf(e format.SchemaElement, definition byte) leaf {
	types := [...]valueType{format.Boolean: boolType, format.Int32: signedType, format.Int64: signedType, format.Int96: int96Type,
		format.Float: floatType, format.Double: doubleType, format.ByteArray: textType, format.FixedLenByteArray: textType}
	l := leaf{Name: e.Name, Type: types[e.Type.V], Definition: definition, Scale: int(e.Scale.V), Unit: time.Millisecond, Zone: "UTC"}
	if e.ConvertedType.V == deprecated.TimeMicros || e.ConvertedType.V == deprecated.TimestampMicros {
		l.Unit = time.Microsecond
	}
	isUnsigned := e.ConvertedType.V >= deprecated.Uint8 && e.ConvertedType.V <= deprecated.Uint64
	switch t := e.LogicalType.Value.(type) {
	case *format.IntType:
		isUnsigned = !t.IsSigned
	case *format.DecimalType:
		l.Scale = int(t.Scale)
	case *format.TimeType:
		l.Unit = t.Unit.Value.Duration()
	case *format.TimestampType:
		l.Unit = t.Unit.Value.Duration()
		if !t.IsAdjustedToUTC {
			l.Zone = ""
		}
	}
	l.Scale = min(max(l.Scale, 0), 100)
	isDecimal := annotated[*format.DecimalType](e, deprecated.Decimal)
	switch {
	case l.Type == textType && isDecimal:
		l.Type = longDecimalType
	case e.Type.V == format.FixedLenByteArray && e.TypeLength.V == 2 && annotated[*format.Float16Type](e):
		l.Type = halfType
	case l.Type != signedType: // the rest are kinds of integer
	case isDecimal:
		l.Type = decimalType
	case isUnsigned:
		l.Type = unsignedType
	case annotated[*format.DateType](e, deprecated.Date):
		l.Type = dateType
	case annotated[*format.TimeType](e, deprecated.TimeMillis, deprecated.TimeMicros):
		l.Type = durationType
	case annotated[*format.TimestampType](e, deprecated.TimestampMillis, deprecated.TimestampMicros):
		l.Type = timestampType
	}
	return l
}

// applyMetadata gives timestamps their zones and finds the durations. Parquet has
// neither, so Arrow, and with it pandas and polars, keep them among the metadata.
func (l *layout) applyMetadata(metadata map[string]string) {
	fields := readArrowSchema(metadata[arrowKey])
	// fastparquet has no Arrow schema, and writes even times without a zone as INT96.
	noZones := metadata[arrowKey] == "" && metadata["pandas"] != "" && !strings.Contains(metadata["pandas"], `"datetimetz"`)
	for _, c := range l.Columns {
		leaf, field := &l.Leaves[c.First], fields[c.Name]
		switch {
		case field.kind == arrowDuration && leaf.Type == signedType:
			leaf.Type, leaf.Unit = durationType, field.unit
		case field.kind == arrowTimestamp && leaf.Zone != "" && metadata[offsetKey] != "":
			leaf.Zone = metadata[offsetKey]
		case field.kind == arrowTimestamp && leaf.Zone != "" && field.zone != "":
			leaf.Zone = field.zone
		case leaf.Type == int96Type && (field.kind == arrowTimestamp || noZones):
			leaf.Zone = ""
		}
	}
}

// unmarshal decodes a Thrift structure of at most limit bytes, and returns the
// offset of its end. d.buffered goes on from there.
func (d *decoder) unmarshal(start, limit int64, v any) (end int64, err error) {
	rest := io.NewSectionReader(d.file, start, d.file.Size()-start)
	d.buffered.Reset(rest)
	err = thrift.NewDecoder(&guard{thriftReader: new(thrift.CompactProtocol).NewReader(d.buffered), bytes: limit}).Decode(v)
	read, _ := rest.Seek(0, io.SeekCurrent)
	return start + read - int64(d.buffered.Buffered()), err
}

type thriftReader = thrift.Reader

// guard stops a Thrift decoder before it allocates whatever a corrupt length asks
// for, or nests until the stack overflows.
type guard struct {
	thriftReader
	bytes   int64   // that may still follow
	decoded int     // elements of the outer lists
	open    []int32 // at each depth, the structures that have not ended yet
}

func (g *guard) ReadField() (thrift.Field, error) {
	f, err := g.thriftReader.ReadField()
	switch last := len(g.open) - 1; {
	case last >= maxDepth, f.Type == thrift.MAP, f.Type == thrift.SET:
		return f, ErrCorrupt
	case f.Type == thrift.STRUCT:
		g.open = append(g.open, 1)
	case f.Type == thrift.STOP && last >= 0:
		g.open[last]--
		if g.open[last] == 0 {
			g.open = g.open[:last]
		}
	}
	return f, err
}

func (g *guard) ReadList() (thrift.List, error) {
	l, err := g.thriftReader.ReadList()
	g.bytes -= int64(l.Size)
	if len(g.open) < 2 {
		g.decoded += int(l.Size)
	}
	switch {
	case g.bytes < 0, l.Type == thrift.LIST, l.Type == thrift.MAP, l.Type == thrift.SET:
		return l, ErrCorrupt
	case g.decoded > maxChunks, l.Size > maxChunks/4:
		return l, errTooMany
	case l.Type == thrift.STRUCT && l.Size > 0:
		g.open = append(g.open, l.Size)
	}
	return l, err
}

func (g *guard) ReadBytes() ([]byte, error) {
	n, err := g.ReadLength()
	g.bytes -= int64(n)
	if err != nil || g.bytes < 0 {
		return nil, ErrCorrupt
	}
	b := make([]byte, n)
	_, err = io.ReadFull(g.Reader(), b)
	return b, err
}

func (g *guard) ReadString() (string, error) {
	b, err := g.ReadBytes()
	return string(b), err
}
