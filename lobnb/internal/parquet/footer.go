package parquet

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

const magic = "PAR1"

// Limits on what is read.
const (
	maxFooter  = 256 << 20
	maxColumns = 1 << 15
	maxChunks  = 4_000_000 // columns times row groups
	maxHeld    = 256 << 20 // bytes of pages in memory at one time
)

// ErrCorrupt reports data that cannot be Parquet.
var ErrCorrupt = errors.New("the Parquet data is corrupt")

var le = binary.LittleEndian

// Is reports whether data starts like Parquet.
func Is(head []byte) bool {
	return len(head) >= 4 && (string(head[:4]) == magic || string(head[:4]) == "PARE")
}

type footer struct {
	nodes  []field
	groups []rowGroup
	arrow  string // the schema of Arrow, which alone has time zones
	offset string // of the times' zone, if Arrow cannot name it
}

type rowGroup struct {
	rows   int64
	chunks []chunk
}

// chunk is one column of a row group.
type chunk struct{ start, size, codec int64 }

func readFooter(file *io.SectionReader) (f footer, err error) {
	var tail [8]byte
	if _, err := file.ReadAt(tail[:], max(file.Size()-8, 0)); err != nil && err != io.EOF {
		return f, err
	}
	size := int64(le.Uint32(tail[:]))
	switch {
	case string(tail[4:]) == "PARE":
		return f, errors.New("the Parquet file is encrypted: save it without encryption")
	case string(tail[4:]) != magic || size > file.Size()-12:
		return f, errors.New("the Parquet file is cut off, and its index at the end is lost: get it again")
	case size > maxFooter:
		return f, fmt.Errorf("the Parquet index is larger than the limit of %d MiB: save the file with larger row groups", maxFooter>>20)
	}
	t := &thrift{r: bufio.NewReader(io.NewSectionReader(file, file.Size()-8-size, size)), kind: thriftStruct}
	tooMany := fmt.Errorf("the Parquet file has more than the limit of %d columns, or of %d in all its row groups: save fewer", maxColumns, maxChunks)
	chunks := 0
	t.fields(func(id int) bool {
		switch id {
		case 2:
			t.list(func() {
				if f.nodes = append(f.nodes, t.field()); len(f.nodes) > maxColumns {
					t.err = tooMany
				}
			})
		case 4:
			t.list(func() {
				g := t.rowGroup()
				if f.groups, chunks = append(f.groups, g), chunks+len(g.chunks)+2; chunks > maxChunks {
					t.err = tooMany
				}
			})
		case 5:
			t.list(func() { f.keyValue(t) })
		default:
			return false
		}
		return true
	})
	if t.err != nil && t.err != tooMany {
		return f, fmt.Errorf("%w in its index: get it again", ErrCorrupt)
	}
	return f, t.err
}

func (f *footer) keyValue(t *thrift) {
	var key string
	t.fields(func(id int) bool {
		switch {
		case id == 1:
			key = t.text(64)
		case id == 2 && key == arrowKey:
			f.arrow = t.text(8 << 20)
		case id == 2 && key == offsetKey:
			f.offset = t.text(64)
		default:
			return false
		}
		return true
	})
}

func (t *thrift) rowGroup() (g rowGroup) {
	t.fields(func(id int) bool {
		switch id {
		case 1:
			t.list(func() {
				if g.chunks = append(g.chunks, t.chunk()); len(g.chunks) > maxColumns {
					t.fail()
				}
			})
		case 3:
			g.rows = t.int()
		}
		return id == 1 || id == 3
	})
	return g
}

func (t *thrift) chunk() (c chunk) {
	t.fields(func(id int) bool {
		if id != 3 {
			return false
		}
		t.fields(func(id int) bool {
			switch id {
			case 4:
				c.codec = t.int()
			case 7:
				c.size = t.int()
			case 9, 11: // the first page of data, and of the dictionary
				if offset := t.int(); offset > 0 && (c.start == 0 || offset < c.start) {
					c.start = offset
				}
			default:
				return false
			}
			return true
		})
		return true
	})
	return c
}
