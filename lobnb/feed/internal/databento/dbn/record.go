// Package dbn decodes the order-book records of Databento Binary Encoding,
// versions 1 to 3. It reads only the fields that are asked for, in place, which is
// far faster than decoding a struct with encoding/binary (BenchmarkOrder).
package dbn

import (
	"encoding/binary"
	"math"
)

// Types of record.
const (
	TypeTrade         = 0x00
	TypeMBP1          = 0x01
	TypeMBP10         = 0x0a
	TypeMBO           = 0xa0
	TypeTCBBO         = 0xc2
	typeSymbolMapping = 0x16
	typeCMBP1         = 0xb1
	typeCBBO1S        = 0xc0
	typeCBBO1M        = 0xc1
	typeBBO1S         = 0xc3
	typeBBO1M         = 0xc4
)

// Bits of Record.Flags.
const (
	FlagLast      = 128 // the end of an event
	FlagTopOfBook = 64  // not an order, but a side's best level
	FlagSnapshot  = 32
	FlagLevel     = 16 // not an order, but a price level
	FlagGap       = 4  // the feed lost messages
)

// NoTime is an undefined time.
const NoTime = math.MaxUint64

// Record is the bytes of one record. Type, Publisher, Instrument and EventTime
// suit any record. The other methods need a trade or a book record that is Whole.
type Record []byte

const headerSize = 16

var le = binary.LittleEndian

// Type returns the type of the record.
func (r Record) Type() byte { return r[1] }

// Publisher returns the number of the venue.
func (r Record) Publisher() uint16 { return le.Uint16(r[2:]) }

// Instrument returns the number of the instrument.
func (r Record) Instrument() uint32 { return le.Uint32(r[4:]) }

// EventTime returns the exchange's time, in nanoseconds since 1970.
func (r Record) EventTime() uint64 { return le.Uint64(r[8:]) }

// ReceiveTime returns the time of capture, in nanoseconds since 1970.
func (r Record) ReceiveTime() uint64 {
	if r.Type() == TypeMBO {
		return le.Uint64(r[40:])
	}
	return le.Uint64(r[32:])
}

// Flags returns the Flag bits.
func (r Record) Flags() byte {
	if r.Type() == TypeMBO {
		return r[36]
	}
	return r[30]
}

// Change returns what a trade or a record with levels says has happened. No price is NaN.
// Records of the best bid and offer at intervals have no action, and give 0.
func (r Record) Change() (price, size float64, action, side byte) {
	return priceAt(r[16:]), float64(le.Uint32(r[24:])), r[28], r[29]
}

// Order returns the fields of an MBO record. No price is NaN.
func (r Record) Order() (id uint64, price, size float64, action, side byte) {
	return le.Uint64(r[16:]), priceAt(r[24:]), float64(le.Uint32(r[32:])), r[38], r[39]
}

// Level returns level k of a side (0 for bids, 1 for asks). No price is NaN.
func (r Record) Level(k, side int) (price, size float64) {
	pair := r[48+32*k:]
	return priceAt(pair[8*side:]), float64(le.Uint32(pair[16+4*side:]))
}

func priceAt(b []byte) float64 {
	nanos := int64(le.Uint64(b))
	if nanos == math.MaxInt64 {
		return math.NaN()
	}
	return float64(nanos) / 1e9
}

// Levels returns how many levels a type of record carries: 0 for MBO, and −1 if
// it is no book record.
func Levels(recordType byte) int {
	switch recordType {
	case TypeMBO:
		return 0
	case TypeMBP10:
		return 10
	case TypeMBP1, typeCMBP1, typeCBBO1S, typeCBBO1M, TypeTCBBO, typeBBO1S, typeBBO1M:
		return 1
	}
	return -1
}

// HasTrades reports whether a type of record reports every trade. Those that are
// taken at intervals give only the last.
func HasTrades(recordType byte) bool {
	return recordType == TypeTrade || recordType == TypeMBP1 || recordType == TypeMBP10 ||
		recordType == typeCMBP1 || recordType == TypeTCBBO
}

// IsConsolidated reports whether a type of record has one book for all venues. Its
// publisher is then the venue of the trade.
func IsConsolidated(recordType byte) bool {
	return recordType == typeCMBP1 || typeCBBO1S <= recordType && recordType <= TypeTCBBO
}

// Whole reports whether a trade or a book record is long enough for its type.
func (r Record) Whole() bool {
	if r.Type() == TypeMBO {
		return len(r) >= 56
	}
	return len(r) >= 48+32*max(Levels(r.Type()), 0)
}

// Kind says in words what a type of record holds.
func Kind(recordType byte) string {
	switch recordType {
	case TypeTrade:
		return "trades"
	case 0x11, 0x20, 0x21, 0x22, 0x23, 0x24:
		return "bars (open, high, low, close)"
	case 0x12:
		return "status messages"
	case 0x13:
		return "instrument definitions"
	case 0x14:
		return "auction imbalances"
	case 0x18:
		return "statistics"
	case 0x15, 0x17:
		return "gateway messages"
	}
	if Levels(recordType) >= 0 {
		return "book records of another schema"
	}
	return "records of an unknown type"
}
