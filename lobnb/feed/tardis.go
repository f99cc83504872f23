package feed

import (
	"io"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/header"
)

// tardisFormat is Tardis's incremental_book_L2: a row gives one price's new
// total, and the rows with one local_timestamp are one event.
var tardisFormat = format{
	name: "tardis",
	header: func(names []string, _ *Options) bool {
		return header.Has(names, "issnapshot", "side", "price", "amount")
	},
	openTable: openTardis,
}

type tardisTable struct {
	*table
	replay
	symbols                         symbols
	times                           *times
	isSnapshot, sides, price, sizes int
}

type tardisBook struct {
	book.Ladder
	begun        bool
	inSnapshot   bool
	snapshotTime time.Time
}

func openTardis(r *Reader, t *table) (_ source, err error) {
	find := func(keys ...string) int { return header.Find(t.names, keys...) }
	s := &tardisTable{table: t, replay: r.newReplay("levels", true),
		isSnapshot: find("issnapshot"), sides: find("side"), price: find("price"), sizes: find("amount")}
	t.learnNumbers(s.price, s.sizes)
	if s.times, err = t.timesIn(find("localtimestamp", "timestamp"), time.UTC); err != nil {
		return nil, err
	}
	s.symbols, err = t.symbols(find("symbol"))
	return s, err
}

func (s *tardisTable) step() error {
	r := s.table.r
	if err := s.next(); err == io.EOF {
		return r.flush(func(in *instrument) { s.publish(in, stateOf[tardisBook](in), in.latest) })
	} else if err != nil {
		return err
	}
	in, err := s.symbols.instrument()
	if in == nil {
		return err
	}
	truth := s.word(s.isSnapshot, "false", "true", "0", "1", "f", "t", "no", "yes", "falsch", "wahr", "faux", "vrai")
	if truth < 0 {
		return s.badCell(s.isSnapshot, "is neither true nor false")
	}
	side, err := s.side(s.sides)
	if err != nil {
		return err
	}
	level, err := s.priceAndSize(s.price, s.sizes)
	if err != nil {
		return err
	}
	t, err := s.times.read(in)
	if err != nil {
		return err
	}
	b, isSnapshot := stateOf[tardisBook](in), truth%2 == 1
	if !b.begun && !isSnapshot {
		r.note(beforeSnapshot, nil)
		return nil
	}
	if err := s.moveTo(in, b, t); err != nil {
		return err
	}
	if isSnapshot && (!b.inSnapshot || !t.Equal(b.snapshotTime)) {
		b.Clear(book.Bid)
		b.Clear(book.Ask)
		b.snapshotTime = t
	}
	b.begun, b.inSnapshot, in.waiting = true, isSnapshot, true
	b.Set(side, level.Price, level.Size)
	return s.changed(in, b.Len())
}

const beforeSnapshot = "changes before the first snapshot skipped"
