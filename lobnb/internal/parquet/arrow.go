package parquet

import (
	"encoding/base64"
	"strconv"
	"time"
)

// Parquet has neither time zones nor durations. Arrow, and so pandas and polars,
// keep them in a schema of their own among the file's metadata.
const (
	arrowKey = "ARROW:schema"
	// offsetKey gives the seconds east of UTC of a zone that has no name.
	offsetKey = "lobnb.utc_offset"
)

// Types of Arrow.
const (
	arrowInt       = 2
	arrowFloat     = 3
	arrowText      = 5
	arrowBool      = 6
	arrowTime      = 9
	arrowTimestamp = 10
	arrowDuration  = 18
)

// flat reads a FlatBuffer. A position of 0 is "absent", as is any out of range.
type flat []byte

func (b flat) number(at, size int) int {
	if at <= 0 || at > len(b)-size {
		return 0
	}
	return int(bitsAt(b, 8*at, 8*size))
}

// slot returns the position of a table's field.
func (b flat) slot(table, field int) int {
	vtable := table - int(int32(b.number(table, 4)))
	if table == 0 || 4+2*field >= b.number(vtable, 2) || b.number(vtable+4+2*field, 2) == 0 {
		return 0
	}
	return table + b.number(vtable+4+2*field, 2)
}

func (b flat) follow(at int) int {
	if offset := b.number(at, 4); offset > 0 {
		return at + offset
	}
	return 0
}

func (b flat) text(at int) string {
	at = b.follow(at)
	if n := b.number(at, 4); n > 0 && n <= min(len(b)-at-4, 1024) {
		return string(b[at+4 : at+4+n])
	}
	return ""
}

// applyArrowSchema gives timestamps their zone, and makes durations times of day.
func applyArrowSchema(fields []field, encoded, offset string) {
	decoded, _ := base64.StdEncoding.DecodeString(encoded) // what is missing reads as absent
	b := flat(decoded)
	byName := map[string]*field{}
	for i := range fields {
		byName[fields[i].name] = &fields[i]
	}
	const root = 8 // after a marker and a length
	list := b.follow(b.slot(b.follow(b.slot(b.follow(root), 2)), 1))
	zones := map[string]*time.Location{}
	for i := range min(b.number(list, 4), maxColumns) {
		entry := b.follow(list + 4 + 4*i)
		f, detail := byName[b.text(b.slot(entry, 0))], b.follow(b.slot(entry, 3))
		switch kind := b.number(b.slot(entry, 2), 1); {
		case f == nil:
		case kind == arrowTimestamp && f.zone != nil:
			name := b.text(b.slot(detail, 1))
			if zones[name] == nil {
				zones[name] = zoneOf(name, offset)
			}
			f.zone = zones[name]
		case kind == arrowDuration && f.physical == typeInt64:
			f.meaning, f.unit = timeOfDay, time.Millisecond
			if at := b.slot(detail, 0); at != 0 {
				f.unit = [...]time.Duration{time.Second, time.Millisecond, time.Microsecond, 1}[b.number(at, 2)&3]
			}
		}
	}
}

func zoneOf(name, offset string) *time.Location {
	if seconds, err := strconv.Atoi(offset); err == nil {
		return time.FixedZone("", seconds)
	}
	if t, err := time.Parse("-07:00", name); err == nil {
		_, seconds := t.Zone()
		return time.FixedZone("", seconds)
	}
	if zone, err := time.LoadLocation(name); err == nil {
		return zone
	}
	return time.UTC
}
