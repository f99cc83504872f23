package feed

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/dbn"
	"github.com/go-lob/lobnb/lobnb/internal/header"
)

// databentoFormat is Databento's MBO and MBP schemas, as DBN or as a table.
var databentoFormat = format{
	name:    "databento",
	content: func(in *input) bool { return dbn.Is(in.magic) },
	open:    openDBN,
	header: func(names []string, _ *Options) bool {
		return header.Find(names, "tsrecv", "tsevent") >= 0 &&
			(header.Has(names, "orderid", "action", "side", "price", "size", "flags") || header.Has(names, "bidpx00", "askpx00", "bidsz00", "asksz00"))
	},
	openTable: openDatabentoTable,
}

// databento is what reading DBN and reading its tables share.
type databento struct {
	replay
	known map[databentoKey]*instrument
}

// databentoKey tells books apart. Some venues number their instruments anew
// each day.
type databentoKey struct {
	instrument uint32
	publisher  uint16
	day        int32
}

type databentoBook struct {
	book.Orders
	id     uint32
	opened bool
}

func (r *Reader) newDatabento() databento {
	return databento{replay: r.newReplay("orders", false), known: map[databentoKey]*instrument{}}
}

// instrument returns that of a record, or nil if it is not wanted. A record
// that tells of no book, such as a trade off the market, does not bring in a new
// instrument or venue.
func (d *databento) instrument(key databentoKey, hasBook bool, symbol func() string) (*instrument, error) {
	in, known := d.known[key]
	if known && !d.r.instruments.mixed {
		return in, nil
	}
	id := strconv.FormatUint(uint64(key.instrument), 10)
	name := symbol()
	if name == "" || d.r.options.Symbol == id {
		name = id
	}
	venue, set := strconv.FormatUint(uint64(key.publisher), 10), &d.r.instruments
	if _, listed := set.bySymbol[name+"@"+venue]; !listed && set.venues[name] != venue && !hasBook {
		return nil, nil
	}
	in, err := d.r.instrumentAt([]byte(name), []byte(venue))
	if err != nil {
		return nil, err
	}
	if len(d.known) >= maxInstruments {
		clear(d.known)
	}
	if d.known[key] = in; in == nil {
		return nil, nil
	}
	b := stateOf[databentoBook](in)
	if (b.opened || in.started) && b.id != key.instrument {
		d.r.note("changes of the instrument behind a symbol, as at a roll", func() string { return fmt.Sprintf("from %d to %d", b.id, key.instrument) })
		b.Clear(book.Bid)
		b.Clear(book.Ask)
	}
	b.id = key.instrument
	return in, nil
}

func dayOf(t time.Time) int32 { return int32(t.Unix() / 86400) }

// timeOf returns the time to give a record, whose own is zero if undefined. ok
// is false if there is none to give.
func (d *databento) timeOf(in *instrument, t time.Time) (_ time.Time, ok bool, err error) {
	if t.IsZero() {
		d.r.note("records without a time, held at the latest time so far", nil)
		return in.latest, in.started, nil
	}
	t, _, err = d.r.advance(in, t)
	return t, err == nil, err
}

const noReceiveTime = "records without ts_recv, timed by ts_event"

func (d *databento) noteGap(flags byte) {
	if flags&dbn.FlagGap != 0 {
		d.r.note("records flagged as following a gap in the feed, so the book may be wrong", nil)
	}
}

// marketByPrice emits a record that carries its own levels.
func (d *databento) marketByPrice(in *instrument, t time.Time, flags byte, sides [2][]book.Level) error {
	t, ok, err := d.timeOf(in, t)
	if ok {
		d.noteGap(flags)
		d.r.emit(in, t, sides[book.Bid], sides[book.Ask])
	}
	return err
}

// levelOrEmpty returns the empty level if there is no price or no size.
func levelOrEmpty(price, size float64) book.Level {
	if math.IsNaN(price) || !(size > 0) {
		return book.Level{}
	}
	return book.Level{Price: price, Size: size}
}
