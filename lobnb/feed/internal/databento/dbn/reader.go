package dbn

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"
)

// Reader reads the records of a DBN stream, or of several joined end to end.
type Reader struct {
	r       *bufio.Reader
	version byte
	schema  uint16
	width   int // of a symbol
	symbols map[uint32][]interval
	mapped  int // intervals in symbols
	number  int
	unread  int // bytes of the last record, still in the buffer
}

// Is reports whether data starts like DBN: with those letters, and a version that text would not have there.
func Is(head []byte) bool {
	return len(head) >= 4 && string(head[:3]) == "DBN" && head[3] < ' ' && head[3] != '\t' && head[3] != '\n' && head[3] != '\r'
}

// IsTrades reports whether data starts like DBN in the schema of trades.
func IsTrades(head []byte) bool {
	const schemaAt, trades = 24, 4
	return Is(head) && len(head) >= schemaAt+2 && le.Uint16(head[schemaAt:]) == trades
}

// NewReader reads the metadata at the start of r.
func NewReader(r io.Reader) (*Reader, error) {
	d := &Reader{r: bufio.NewReaderSize(r, 128<<10), symbols: map[uint32][]interval{}}
	return d, d.readMetadata()
}

// Next returns the next record, which is valid until the next call, or io.EOF.
// It takes in the records that map symbols, and does not return them.
func (d *Reader) Next() (Record, error) {
	for {
		_, _ = d.r.Discard(d.unread) // cannot fail, for the bytes are in the buffer
		d.unread = 0
		head, err := d.r.Peek(headerSize)
		if err != nil {
			if len(head) > 0 {
				err = unexpected(err)
			}
			return nil, err
		}
		if Is(head) {
			if err := d.readMetadata(); err != nil {
				return nil, err
			}
			continue
		}
		size := 4 * int(head[0])
		if size < headerSize {
			return nil, fmt.Errorf("%w: a record gives its length as %d bytes", ErrCorrupt, size)
		}
		record, err := d.r.Peek(size)
		if err != nil {
			return nil, unexpected(err)
		}
		d.unread = size
		d.number++
		if record[1] != typeSymbolMapping {
			return record, nil
		}
		if err := d.takeMapping(record); err != nil {
			return nil, err
		}
	}
}

// ErrCorrupt reports data that cannot be DBN.
var ErrCorrupt = errors.New("the DBN data is corrupt")

// unexpected turns io.EOF into the error for a file that is cut off.
func unexpected(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

// Number returns the number of the last record read, from 1.
func (d *Reader) Number() int { return d.number }

// Type returns the type of record that the metadata promises, if it names one.
func (d *Reader) Type() (byte, bool) {
	bySchema := []byte{TypeMBO, TypeMBP1, TypeMBP10, TypeMBP1, TypeTrade, 0x20, 0x21, 0x22, 0x23, 0x13,
		0x18, 0x12, 0x14, 0x24, typeCMBP1, typeCBBO1S, typeCBBO1M, TypeTCBBO, typeBBO1S, typeBBO1M}
	if int(d.schema) >= len(bySchema) {
		return 0, false
	}
	return bySchema[d.schema], true
}

// takeMapping reads the record in which a live stream names an instrument.
func (d *Reader) takeMapping(r Record) error {
	at := headerSize + d.width // past the symbol that was asked for
	if d.version > 1 {
		at += 2
	}
	if len(r) < at+d.width {
		return fmt.Errorf("%w: a symbol mapping is too short", ErrCorrupt)
	}
	d.mapped -= len(d.symbols[r.Instrument()])
	delete(d.symbols, r.Instrument())
	return d.addInterval(r.Instrument(), interval{0, 1<<32 - 1, unpadded(r[at : at+d.width])})
}

func unpadded(padded []byte) string {
	b, _, _ := bytes.Cut(padded, []byte{0})
	return string(b)
}

const (
	maxMetadata  = 256 << 20
	maxIntervals = 2_000_000
)

// interval gives an instrument a symbol from one date up to, but not on, another. Dates are YYYYMMDD.
type interval struct {
	from, before uint32
	symbol       string
}

// Symbols returns the symbols of an instrument at a time, or else its last.
func (d *Reader) Symbols(instrument uint32, t time.Time) (symbols []string) {
	intervals := d.symbols[instrument]
	year, month, day := t.UTC().Date()
	date := uint32(year*10000 + int(month)*100 + day)
	for _, in := range intervals {
		if in.from <= date && date < in.before {
			symbols = append(symbols, in.symbol)
		}
	}
	if len(symbols) == 0 && len(intervals) > 0 {
		return []string{intervals[len(intervals)-1].symbol}
	}
	return slices.Compact(symbols)
}

func (d *Reader) addInterval(instrument uint32, in interval) error {
	d.mapped++
	if d.mapped > maxIntervals {
		return fmt.Errorf("it maps more symbols than the limit of %d: ask for fewer instruments", maxIntervals)
	}
	d.symbols[instrument] = append(d.symbols[instrument], in)
	return nil
}

// metadataReader reads the metadata piece by piece, keeping the first error.
type metadataReader struct {
	r   io.LimitedReader
	buf [256]byte
	err error
}

func (f *metadataReader) bytes(n int) []byte {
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

func (f *metadataReader) uint32() uint32 { return le.Uint32(f.bytes(4)) }

func (d *Reader) readMetadata() error {
	f := &metadataReader{r: io.LimitedReader{R: d.r, N: 8}}
	prelude := f.bytes(8)
	d.version = prelude[3]
	f.r.N = int64(le.Uint32(prelude[4:]))
	switch {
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

func (d *Reader) readMappings(f *metadataReader, byID bool) {
	for n := f.uint32(); n > 0 && f.err == nil; n-- {
		asked := unpadded(f.bytes(d.width))
		for m := f.uint32(); m > 0 && f.err == nil; m-- {
			in := interval{from: f.uint32(), before: f.uint32(), symbol: asked}
			number := unpadded(f.bytes(d.width))
			if _, err := strconv.ParseUint(number, 10, 32); err != nil && byID {
				number, in.symbol = asked, number
			}
			if id, err := strconv.ParseUint(number, 10, 32); err == nil && f.err == nil {
				f.err = d.addInterval(uint32(id), in)
			}
		}
	}
}
