package parquet

import "time"

// Physical types.
const (
	typeBoolean = iota
	typeInt32
	typeInt64
	typeInt96
	typeFloat
	typeDouble
	typeBytes
	typeFixedBytes
)

// Repetitions of a field.
const (
	required = iota
	optional
	repeated
)

// meaning is what a column's numbers stand for.
type meaning int

const (
	plainValue meaning = iota
	unsignedInt
	decimal
	date
	timeOfDay
	timestamp
)

// field is one node of the schema.
type field struct {
	name       string
	physical   int64
	width      int64 // of typeFixedBytes
	repetition int64
	children   int64

	meaning meaning
	scale   int64         // of a decimal
	unit    time.Duration // of a time
	zone    *time.Location

	index    int // among the leaves
	maxLevel int // the definition level of a value that is not null
}

func (t *thrift) field() (f field) {
	t.fields(func(id int) bool {
		switch id {
		case 1:
			f.physical = t.int()
		case 2:
			f.width = t.int()
		case 3:
			f.repetition = t.int()
		case 4:
			f.name = t.text(1024)
		case 5:
			f.children = t.int()
		case 6:
			f.convertedType(t.int())
		case 7:
			f.scale = t.int()
		case 10:
			t.fields(func(id int) bool { return f.logicalType(t, id) })
		default:
			return false
		}
		return true
	})
	return f
}

// convertedType takes the older of the two ways to give a meaning.
func (f *field) convertedType(code int64) {
	switch code {
	case 5:
		f.meaning = decimal
	case 6:
		f.meaning = date
	case 7, 8:
		f.meaning, f.unit = timeOfDay, [...]time.Duration{time.Millisecond, time.Microsecond}[code-7]
	case 9, 10:
		f.meaning, f.unit, f.zone = timestamp, [...]time.Duration{time.Millisecond, time.Microsecond}[code-9], time.UTC
	case 11, 12, 13, 14:
		f.meaning = unsignedInt
	}
}

func (f *field) logicalType(t *thrift, id int) bool {
	switch id {
	case 5:
		f.meaning = decimal
		t.fields(func(id int) bool {
			if id == 1 {
				f.scale = t.int()
			}
			return id == 1
		})
	case 6:
		f.meaning = date
		return false
	case 7, 8:
		f.meaning, f.unit, f.zone = timeOfDay+meaning(id-7), time.Nanosecond, nil
		t.fields(func(id int) bool {
			if id == 1 && t.bool() {
				f.zone = time.UTC
			}
			if id == 2 {
				t.fields(func(unit int) bool {
					f.unit = [...]time.Duration{1, time.Millisecond, time.Microsecond, 1}[unit&3]
					return false
				})
			}
			return id == 2
		})
	case 10:
		t.fields(func(id int) bool {
			if id == 2 && !t.bool() {
				f.meaning = unsignedInt
			}
			return false
		})
	default:
		return false
	}
	return true
}

// flatten returns the leaves that have one value per row, named by their paths,
// and the number of all leaves. Lists and maps are left out.
func flatten(nodes []field) (columns []field, leaves int, ok bool) {
	var walk func(parent field, depth int) bool
	walk = func(parent field, depth int) bool {
		for range parent.children {
			if len(nodes) == 0 || depth > 16 {
				return false
			}
			f := nodes[0]
			nodes = nodes[1:]
			if depth > 0 && len(parent.name) < 256 {
				f.name = parent.name + "." + f.name
			}
			if f.maxLevel = parent.maxLevel; f.repetition != required {
				f.maxLevel++
			}
			if parent.repetition == repeated && depth > 0 {
				f.repetition = repeated
			}
			if f.children > 0 {
				if !walk(f, depth+1) {
					return false
				}
				continue
			}
			if f.index, leaves = leaves, leaves+1; f.repetition != repeated {
				columns = append(columns, f)
			}
		}
		return true
	}
	if len(nodes) == 0 {
		return nil, 0, false
	}
	root := nodes[0]
	nodes = nodes[1:]
	ok = walk(root, 0)
	return columns, leaves, ok
}
