package databento

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/databento/dbn"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
)

// binaryFile reads Databento's own encoding, DBN.
type binaryFile struct {
	books
	input   *input.Input
	records *dbn.Reader
	zone    *time.Location
	wanted  int    // the type of record that is read, or −1 until one is seen
	other   string // what the last record of another type held
	sides   [2][]book.Level
}

func notABook(kind string) error {
	return fmt.Errorf("it holds %s, not an order book: use the schema mbo or mbp-10", kind)
}

func openDBN(in *input.Input) (format.Stepper, error) {
	records, err := dbn.NewReader(in.Content)
	if err == io.ErrUnexpectedEOF {
		err = errors.New("the file is cut off in its metadata: get it again")
	}
	if err != nil {
		return nil, err
	}
	in.Sink.Place = func() string { return fmt.Sprintf("record %d", records.Number()) }
	in.Sink.TimeColumn = "ts_recv"
	f := &binaryFile{books: newBooks(in.Sink), input: in, records: records, zone: in.Calendar(time.UTC).Zone, wanted: -1}
	if recordType, stated := records.Type(); stated {
		switch levels := dbn.Levels(recordType); {
		case levels < 0 && recordType != dbn.TypeTrade:
			return nil, format.NotABook{Reason: notABook(dbn.Kind(recordType))}
		case levels > 0:
			in.Sink.Depth = in.Sink.Keep(levels)
		}
		f.want(recordType)
	}
	return f, nil
}

func (f *binaryFile) want(recordType byte) {
	f.wanted = int(recordType)
	f.onlyTrades, f.consolidated = recordType == dbn.TypeTrade, dbn.IsConsolidated(recordType)
	f.expect(recordType == dbn.TypeMBO, dbn.HasTrades(recordType))
}

func (f *binaryFile) Step() error {
	raw, err := f.records.Next()
	if err == io.EOF && f.wanted < 0 && f.other != "" {
		return notABook(f.other)
	} else if err != nil {
		return f.end(f.input.ReadError(err, dbn.ErrCorrupt))
	}
	levels := dbn.Levels(raw.Type())
	if f.wanted < 0 && levels >= 0 {
		f.want(raw.Type())
	}
	if int(raw.Type()) != f.wanted {
		f.other = dbn.Kind(raw.Type())
		f.sink.Note("records of other types passed over", func() string { return f.other })
		return nil
	}
	if !raw.Whole() {
		return f.sink.BadRow("the record has only %d bytes", len(raw))
	}
	var r record // A literal would be built apart and then copied, which is slower.
	r.time, r.instrument, r.publisher, r.flags = f.timeOf(raw), raw.Instrument(), raw.Publisher(), raw.Flags()
	if levels == 0 {
		r.id, r.price, r.size, r.action, r.side = raw.Order()
	} else {
		r.price, r.size, r.action, r.side = raw.Change()
	}
	if levels > 0 {
		r.levels = f.levelsOf(raw, min(levels, f.sink.Depth))
	}
	return f.apply(&r, func() string { return f.symbolOf(&r) })
}

// symbolOf chooses among the names of an instrument, which has several if the
// request named it in several ways.
func (f *binaryFile) symbolOf(r *record) string {
	names := f.records.Symbols(r.instrument, r.time)
	if slices.Contains(names, asked(f.sink)) {
		return asked(f.sink)
	}
	if len(names) > 1 && f.sink.Options.Symbol == "" {
		f.sink.Note("days on which an instrument has several symbols, listed under the first", func() string { return report.List(names, 4) })
	}
	return append(names, "")[0]
}

func (f *binaryFile) levelsOf(raw dbn.Record, n int) *[2][]book.Level {
	for side := range f.sides {
		f.sides[side] = f.sides[side][:0]
		for k := range n {
			f.sides[side] = append(f.sides[side], levelOrEmpty(raw.Level(k, side)))
		}
	}
	return &f.sides
}

// timeOf returns the zero time if the record has none.
func (f *binaryFile) timeOf(raw dbn.Record) time.Time {
	nanos := int64(raw.ReceiveTime())
	if nanos <= 0 {
		if nanos = int64(raw.EventTime()); nanos <= 0 {
			return time.Time{}
		}
		f.sink.Note(noReceiveTime, nil)
	}
	return time.Unix(0, nanos).In(f.zone)
}
