package feed

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/dbn"
)

// dbnFile reads Databento's binary encoding.
type dbnFile struct {
	databento
	records *dbn.Reader
	zone    *time.Location
	wanted  int // the type of record that is read, or −1 until one is seen
	other   string
	sides   [2][]book.Level
}

func notABook(kind string) error {
	return fmt.Errorf("it holds %s, not an order book: use the schema mbo or mbp-10", kind)
}

func openDBN(r *Reader, in *input) (source, error) {
	records, err := dbn.NewReader(in.file)
	if err == io.ErrUnexpectedEOF {
		err = errors.New("the file is cut off in its metadata: get it again")
	}
	if err != nil {
		return nil, err
	}
	r.place = func() string { return fmt.Sprintf("record %d", records.Number()) }
	r.report.TimeColumn = "ts_recv"
	f := &dbnFile{databento: r.newDatabento(), records: records, zone: r.newCalendar(time.UTC, "").zone, wanted: -1}
	if recordType, stated := records.Type(); stated {
		if f.wanted = int(recordType); dbn.Levels(recordType) < 0 {
			return nil, notABook(dbn.Kind(recordType))
		}
		if levels := dbn.Levels(recordType); levels > 0 {
			r.depth = r.options.keep(levels)
		}
	}
	return f, nil
}

func (f *dbnFile) step() error {
	r := f.r
	record, err := f.records.Next()
	if err != nil {
		if err == io.EOF && f.wanted < 0 && f.other != "" {
			return notABook(f.other)
		}
		return f.end(r.readError(err))
	}
	levels := dbn.Levels(record.Type())
	if f.wanted < 0 && levels >= 0 {
		f.wanted = int(record.Type())
	}
	if int(record.Type()) != f.wanted {
		f.other = dbn.Kind(record.Type())
		r.note("records of other types passed over", func() string { return f.other })
		return nil
	}
	if !record.Whole() {
		return r.badRow("the record has only %d bytes", len(record))
	}
	o := orderRecord{time: f.time(record), flags: record.Flags()}
	if levels == 0 {
		o.id, o.price, o.size, o.action, o.side = record.Order()
		if err := o.check(r); err != nil {
			return err
		}
	}
	hasBook := o.changesBook() && (levels == 0 || !record.IsBareTrade())
	in, err := f.instrument(databentoKey{record.Instrument(), record.Publisher(), dayOf(o.time)}, hasBook,
		func() string { return f.records.Symbol(record.Instrument(), o.time) })
	if in == nil {
		return err
	}
	if levels == 0 {
		return f.marketByOrder(in, &o)
	}
	for side := range f.sides {
		f.sides[side] = f.sides[side][:0]
		for k := range min(levels, r.depth) {
			f.sides[side] = append(f.sides[side], levelOrEmpty(record.Level(k, side)))
		}
	}
	return f.marketByPrice(in, o.time, o.flags, f.sides)
}

// time returns the zero time if the record has none.
func (f *dbnFile) time(record dbn.Record) time.Time {
	nanos := int64(record.ReceiveTime())
	if nanos <= 0 {
		if nanos = int64(record.EventTime()); nanos <= 0 {
			return time.Time{}
		}
		f.r.note(noReceiveTime, nil)
	}
	return time.Unix(0, nanos).In(f.zone)
}
