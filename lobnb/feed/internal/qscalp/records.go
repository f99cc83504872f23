package qscalp

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

const (
	// unixEpoch is the start of 1970, in milliseconds since the year 1.
	unixEpoch = 62_135_596_800_000
	// maxPause is the longest that a recording may stand still, in milliseconds. A file holds about a day.
	maxPause = 31 * 24 * 60 * 60 * 1000
	// maxChanges is the most levels that one record may change.
	maxChanges = 100_000
)

// A time outside these years shows that the file is corrupt.
var (
	firstTime = time.Date(1990, time.January, 1, 0, 0, 0, 0, time.UTC).UnixMilli()
	endOfTime = time.Date(2201, time.January, 1, 0, 0, 0, 0, time.UTC).UnixMilli()
)

// record is a trade, or a change to the quotes.
type record struct {
	unixMilli int64
	// levels are the trade's price and size, or the new totals, of which a bid's is negative.
	levels    []book.Level
	aggressor byte
}

// The aggressors of a trade. Any other value names none.
const buyer, seller = 1, 2

// batch is some records in order, and the error that follows them, if one does.
type batch struct {
	records []record
	levels  []book.Level // holds those of the records
	err     error
}

// recordReader decodes the records after a header. It knows nothing of the book, so it can run on another core.
type recordReader struct {
	header
	decoder

	clock, ticks int64      // what the next record's time and price are counted from
	latest       int64      // of the times so far, or 0
	trade        book.Level // a record repeats what it leaves out
}

// fill decodes records until they and their levels come to a size together.
func (r *recordReader) fill(b *batch, size int) {
	b.records, b.levels = b.records[:0], b.levels[:0]
	// Records have no marks between them, so nothing after a bad one can be read.
	for r.err == nil && len(b.records)+len(b.levels) < size {
		if r.err = r.more(); r.err != nil {
			break
		}
		next, start := record{unixMilli: r.readTime()}, len(b.levels)
		if r.stream == tradeStream {
			next.aggressor = r.readTrade()
			b.levels = append(b.levels, r.trade)
		} else {
			b.levels = r.appendQuotes(b.levels)
		}
		if next.levels = b.levels[start:]; r.err == nil {
			b.records = append(b.records, next)
		}
	}
	b.err = r.err
}

func (r *recordReader) readTime() (unixMilli int64) {
	if r.version == 3 {
		unixMilli = r.soonAfter(&r.clock) - unixEpoch
	} else {
		r.clock += r.growth()
		unixMilli = r.clock - unixEpoch
	}
	if unixMilli < firstTime || unixMilli >= endOfTime || r.latest > 0 && unixMilli-r.latest > maxPause {
		r.corrupt("the time leaps to %s", time.UnixMilli(unixMilli).UTC().Format(time.DateOnly))
	}
	r.latest = max(r.latest, unixMilli)
	return unixMilli
}

func (r *recordReader) readPrice() float64 {
	var ticks int64
	if r.version == 3 {
		ticks = r.near(&r.ticks)
	} else {
		r.ticks += r.signed()
		ticks = r.ticks
	}
	if ticks < math.MinInt32 || ticks > math.MaxInt32 {
		r.corrupt("a price is %d steps", ticks)
	}
	return float64(ticks) * r.step / r.scale
}

func (r *recordReader) readInteger() int64 {
	if r.version == 3 {
		return r.packed()
	}
	return r.signed()
}

func (r *recordReader) appendQuotes(levels []book.Level) []book.Level {
	n := r.readInteger()
	if n < 0 || n > maxChanges {
		r.corrupt("a record changes %d levels, and the limit is %d", n, maxChanges)
	}
	for ; n > 0 && r.err == nil; n-- {
		levels = append(levels, book.Level{Price: r.readPrice(), Size: float64(r.readInteger())})
	}
	return levels
}

// readTrade reads a byte that gives the aggressor and says which fields follow.
func (r *recordReader) readTrade() (aggressor byte) {
	const hasTime = 0x04
	flags := r.byte()
	hasPrice, hasSize, hasInterest := flags&0x20 != 0, flags&0x40 != 0, flags&0x80 != 0
	if r.version == 3 {
		if flags >= 0x20 {
			r.corrupt("a trade has the unknown flags %#x", flags)
		}
		hasPrice, hasSize = flags&0x08 != 0, flags&0x10 != 0
		if flags&hasTime != 0 {
			r.soonAfter(new(int64)) // the exchange's time, which the quotes lack
		}
	} else {
		if flags&hasTime != 0 {
			r.growth()
		}
		if flags&0x08 != 0 {
			r.growth() // the number of the trade
		}
		if flags&0x10 != 0 {
			r.signed() // the number of its order
		}
	}
	if hasPrice {
		r.trade.Price = r.readPrice()
	}
	if hasSize {
		r.trade.Size = float64(r.readInteger())
	}
	if hasInterest {
		r.signed()
	}
	if r.trade.Size < 0 {
		r.corrupt("a trade has the size %v", r.trade.Size)
	}
	return flags & 3
}
