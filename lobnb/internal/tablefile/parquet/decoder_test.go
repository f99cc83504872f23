//go:build !lobnb_cell

package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

func marshal(v any) []byte {
	b, err := thrift.Marshal(new(thrift.CompactProtocol), v)
	if err != nil {
		panic(err)
	}
	return b
}

func fileOf(pages, index []byte) []byte {
	return slices.Concat([]byte("PAR1"), pages, le.AppendUint32(index, uint32(len(index))), []byte("PAR1"))
}

func group(children int32) format.SchemaElement {
	return format.SchemaElement{Name: "group", NumChildren: thrift.New(children)}
}

// onePage returns a file of one column of 64-bit integers, with one page that claims count values in size bytes.
func onePage(codec format.CompressionCodec, encoding format.Encoding, count, size int32, stored []byte) []byte {
	header := format.PageHeader{UncompressedPageSize: size, CompressedPageSize: int32(len(stored)),
		DataPageHeader: thrift.New(format.DataPageHeader{NumValues: count, Encoding: encoding})}
	pages := append(marshal(&header), stored...)
	chunk := format.ColumnMetaData{Codec: codec, NumValues: int64(count), TotalCompressedSize: int64(len(pages)), DataPageOffset: 4}
	return fileOf(pages, marshal(&format.FileMetaData{
		Schema:    []format.SchemaElement{group(1), {Name: "n", Type: thrift.New(format.Int64)}},
		RowGroups: []format.RowGroup{{NumRows: int64(count), Columns: []format.ColumnChunk{{MetaData: chunk}}}},
	}))
}

func TestTheOldLZ4WithAndWithoutHadoopsFrames(t *testing.T) {
	block := func(data []byte) []byte {
		out := make([]byte, lz4.CompressBlockBound(len(data)))
		n, err := lz4.CompressBlock(data, out, nil)
		if err != nil {
			t.Fatal(err)
		}
		return out[:n]
	}
	frame := func(data []byte) []byte {
		sizes := binary.BigEndian.AppendUint64(nil, uint64(len(data))<<32|uint64(len(block(data))))
		return append(sizes, block(data)...)
	}
	seven, nine := le.AppendUint64(nil, 7), le.AppendUint64(nil, 9)
	for _, stored := range [][]byte{slices.Concat(frame(seven), frame(nine)), block(slices.Concat(seven, nine))} {
		rows, err := readAll(onePage(format.Lz4, format.Plain, 2, 16, stored), 9)
		if err != nil || !slices.Equal(slices.Concat(rows...), []string{"7", "9"}) {
			t.Errorf("the rows are %q, and the error %v", rows, err)
		}
	}
}

// allocated returns the bytes that reading a file allocates.
func allocated(content []byte) (uint64, error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := readAll(content, 200)
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc, err
}

func TestHugeClaimsAreRefusedBeforeTheyAreAllocated(t *testing.T) {
	billion := binary.AppendUvarint(nil, 1e9)
	run, deltas := slices.Concat([]byte{1}, billion, []byte{0}), slices.Concat([]byte{128, 1, 4}, billion, []byte{0})
	deep := &format.FileMetaData{Schema: slices.Repeat([]format.SchemaElement{group(1)}, 1000)}
	wide := &format.FileMetaData{Schema: slices.Repeat([]format.SchemaElement{group(1)}, maxColumns+1)}
	for name, c := range map[string]struct {
		content []byte
		want    string
	}{
		"a large page":      {onePage(format.Snappy, format.Plain, 1, 1e9, []byte{0}), "limit of 256 MiB"},
		"many values":       {onePage(format.Uncompressed, format.RLEDictionary, 1e9, int32(len(run)), run), "limit of 256 MiB"},
		"a long run":        {onePage(format.Uncompressed, format.RLEDictionary, 1, int32(len(run)), run), "corrupt"},
		"many deltas":       {onePage(format.Uncompressed, format.DeltaBinaryPacked, 1, int32(len(deltas)), deltas), "corrupt"},
		"a snappy bomb":     {onePage(format.Snappy, format.Plain, 1, 8, billion), "corrupt"},
		"damaged LZ4":       {onePage(format.Lz4Raw, format.Plain, 1, 8, []byte{255, 255}), "corrupt"},
		"LZO":               {onePage(format.LZO, format.Plain, 1, 8, []byte{0}), "compression LZO"},
		"a deep schema":     {fileOf(nil, marshal(deep)), "nested deeper"},
		"a wide schema":     {fileOf(nil, marshal(wide)), "32768 columns"},
		"a long list":       {fileOf(nil, append([]byte{0x29, 0xfc}, billion...)), "corrupt"},
		"a long name":       {fileOf(nil, append([]byte{0x29, 0x1c, 0x48}, billion...)), "corrupt"},
		"nested structures": {fileOf(nil, bytes.Repeat([]byte{0x1c}, 1e7)), "corrupt"},
		"nested lists":      {fileOf(nil, bytes.Repeat([]byte{0x19}, 1e7)), "corrupt"},
	} {
		if size, err := allocated(c.content); err == nil || !strings.Contains(err.Error(), c.want) || size > 16<<20 {
			t.Errorf("%s: %d bytes allocated, and the error %v", name, size, err)
		}
	}
}

func TestDamageNeitherPanicsNorPassesTheLimitOnMemory(t *testing.T) {
	files := fixtures(t)
	files["lists"] = kind(t, "lists.parquet")
	for name, content := range files {
		random := rand.New(rand.NewPCG(1, 2))
		for range 150 {
			damaged, at := slices.Clone(content), random.IntN(len(content))
			copy(damaged[at:], []byte{255, 255, 255, byte(random.Uint32())}[random.IntN(4):])
			if size, err := allocated(damaged); size > 2*maxHeld {
				t.Errorf("%s, damaged at %d: %d bytes allocated, and the error %v", name, at, size, err)
			}
		}
	}
}

// hugePages returns a file with one page for each column of a row group, as fastparquet writes.
func hugePages(t *testing.T, rows, groupRows int) []byte {
	type row struct {
		Price  *float64
		Symbol string `parquet:",dict"`
		Note   *string
		Sizes  []int32
	}
	var out bytes.Buffer
	w := library.NewGenericWriter[row](&out, library.PageBufferSize(1<<30), library.MaxRowsPerRowGroup(int64(groupRows)),
		library.Compression(&library.Snappy))
	for i := range rows {
		r := row{Symbol: fmt.Sprint("s", i%300), Sizes: []int32{int32(i), 1, 2}}
		if i%7 != 0 && i/partEntries != 1 { // one part has nulls alone
			r.Price, r.Note = new(float64(i)), new(fmt.Sprint("n", i))
		}
		if _, err := w.Write([]row{r}); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestHugePagesComeInPartsAndOnlyColumnsInUseAreSpooled(t *testing.T) {
	const rows = 9 * partEntries
	content := hugePages(t, rows, rows/2)
	for unused := range 4 {
		r, err := open(content)
		if err != nil {
			t.Fatal(err)
		}
		d := r.decoder.(*decoder)
		d.streams = append(d.streams, make([]stream, 1000)...) // which makes each column's share small
		for i := 0; r.Advance() == nil; i++ {
			want := []string{"", fmt.Sprint("s", i%300), "", fmt.Sprintf("[%d,1,2]", i)}
			if i%7 != 0 && i/partEntries != 1 {
				want[0], want[2] = fmt.Sprint(i), fmt.Sprint("n", i)
			}
			for c := range want {
				if (c != unused || i < 1000) && string(r.Text(c)) != want[c] {
					t.Fatalf("row %d has %q, want %q (error %v)", i, r.Text(c), want[c], r.Err())
				}
			}
		}
		for c, s := range d.streams[:4] {
			if spooled := s.file.File != nil; spooled == (c == unused) || s.held[0] > 20*partEntries {
				t.Errorf("with column %d unused, column %d holds %d bytes and its spooling is %v", unused, c, s.held[0], spooled)
			}
		}
		if err := r.Close(); err != nil || r.Number() != rows {
			t.Errorf("%d rows, and the error %v", r.Number(), err)
		}
	}
}

// A row that Peek left out would be read as text, which decodes every column.
func TestPeekGoesOnAcrossPagesAndRowGroups(t *testing.T) {
	const rows = 5 * partEntries
	r, err := open(hugePages(t, rows, rows/2))
	if err != nil {
		t.Fatal(err)
	}
	d := r.decoder.(*decoder)
	d.streams = append(d.streams, make([]stream, 1000)...)
	if _, err := r.Next(); err != nil {
		t.Fatal(err)
	}
	for r.Number() < rows {
		block, row := r.Peek(1), r.Number()
		if block.Rows == 0 {
			t.Fatalf("there is no block after row %d (error %v)", row, r.Err())
		}
		block.Decode(nil, func(cell TimeCell) {
			if want := fmt.Sprint("s", row%300); string(cell.Text) != want {
				t.Fatalf("row %d has %q, want %q", row, cell.Text, want)
			}
			row++
		})
		r.MoveTo(row)
	}
	if err := r.Close(); err != nil || d.streams[0].group != 1 || d.streams[0].file.File != nil {
		t.Errorf("a column that is not in use was read on, or the error is %v", err)
	}
}
