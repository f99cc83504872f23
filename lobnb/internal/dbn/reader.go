package dbn

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// Reader reads the records of a DBN stream, or of several joined end to end.
type Reader struct {
	r       *bufio.Reader
	version byte
	schema  uint16
	width   int // of a symbol
	symbols map[uint32][]interval
	mapped  int
	number  int
	unread  int // bytes of the last record, still in the buffer
}

// Is reports whether data starts like DBN.
func Is(head []byte) bool {
	return len(head) >= 4 && string(head[:3]) == "DBN" && head[3] < ' ' && head[3] != '\t' && head[3] != '\n' && head[3] != '\r'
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
		0x18, 0x12, 0x14, 0x24, 0xb1, 0xc0, 0xc1, 0xc2, 0xc3, 0xc4}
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
	return d.addInterval(r.Instrument(), interval{0, 1<<32 - 1, text(r[at : at+d.width])})
}

func text(padded []byte) string {
	b, _, _ := bytes.Cut(padded, []byte{0})
	return string(b)
}
