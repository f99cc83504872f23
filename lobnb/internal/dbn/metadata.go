package dbn

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"
)

const (
	maxMetadata  = 256 << 20
	maxIntervals = 2_000_000
)

// interval is the dates, as YYYYMMDD, from and before which a symbol holds.
type interval struct {
	from, before uint32
	symbol       string
}

// Symbol returns the symbol of an instrument at a time, or "" if it has none.
func (d *Reader) Symbol(instrument uint32, t time.Time) string {
	intervals := d.symbols[instrument]
	year, month, day := t.UTC().Date()
	date := uint32(year*10000 + int(month)*100 + day)
	for _, in := range intervals {
		if in.from <= date && date < in.before {
			return in.symbol
		}
	}
	if len(intervals) > 0 {
		return intervals[len(intervals)-1].symbol
	}
	return ""
}

func (d *Reader) addInterval(instrument uint32, in interval) error {
	if d.mapped++; d.mapped > maxIntervals {
		return fmt.Errorf("it maps more symbols than the limit of %d: ask for fewer instruments", maxIntervals)
	}
	d.symbols[instrument] = append(d.symbols[instrument], in)
	return nil
}

// fields reads the metadata piece by piece, keeping the first error.
type fields struct {
	r   io.LimitedReader
	buf [256]byte
	err error
}

func (f *fields) bytes(n int) []byte {
	if f.err == nil && int64(n) > f.r.N {
		f.err = fmt.Errorf("%w: its metadata runs past its stated length", ErrCorrupt)
	}
	if f.err == nil {
		_, f.err = io.ReadFull(&f.r, f.buf[:n])
	}
	if f.err != nil {
		clear(f.buf[:])
	}
	return f.buf[:n]
}

func (f *fields) uint32() uint32 { return le.Uint32(f.bytes(4)) }

func (d *Reader) readMetadata() error {
	f := &fields{r: io.LimitedReader{R: d.r, N: 8}}
	prelude := f.bytes(8)
	switch d.version, f.r.N = prelude[3], int64(le.Uint32(prelude[4:])); {
	case f.err != nil:
		return unexpected(f.err)
	case !Is(prelude):
		return errors.New("it does not start like DBN")
	case d.version < 1 || d.version > 3:
		return fmt.Errorf("it is DBN version %d, and versions 1 to 3 can be read: convert it to CSV with Databento's tools", d.version)
	case f.r.N > maxMetadata:
		return fmt.Errorf("its metadata is larger than the limit of %d MiB: ask for fewer instruments", maxMetadata>>20)
	}
	fixed := f.bytes(100)
	d.schema, d.width = le.Uint16(fixed[16:]), int(le.Uint16(fixed[45:]))
	byID := fixed[42] == 0 // the request was by instrument number, so mappings run the other way
	if d.version == 1 {
		d.width, byID = 22, fixed[50] == 0
	}
	if f.err == nil && (d.width < 1 || d.width > len(f.buf) || f.uint32() != 0) {
		return fmt.Errorf("%w: its metadata has an unknown layout", ErrCorrupt)
	}
	for range 3 { // the symbols asked for, partly found and not found
		for n := f.uint32(); n > 0 && f.err == nil; n-- {
			f.bytes(d.width)
		}
	}
	d.readMappings(f, byID)
	for f.err == nil && f.r.N > 0 {
		f.bytes(int(min(f.r.N, int64(len(f.buf)))))
	}
	return unexpected(f.err)
}

func (d *Reader) readMappings(f *fields, byID bool) {
	for n := f.uint32(); n > 0 && f.err == nil; n-- {
		asked := text(f.bytes(d.width))
		for m := f.uint32(); m > 0 && f.err == nil; m-- {
			in := interval{from: f.uint32(), before: f.uint32(), symbol: asked}
			number := text(f.bytes(d.width))
			if _, err := strconv.ParseUint(number, 10, 32); err != nil && byID {
				number, in.symbol = asked, number
			}
			if id, err := strconv.ParseUint(number, 10, 32); err == nil && f.err == nil {
				f.err = d.addInterval(uint32(id), in)
			}
		}
	}
}
