package long

import (
	"io"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// byPrice reads rows that give a price's total. The rows of one time are one event.
type byPrice struct {
	*rows
	replay *replay.Replay
	kinds  *table.Kinds // nil if all rows are of one kind
	whole  bool         // that kind is table.Snapshot
	waits  bool         // changes count only after a snapshot
}

// ladder is an instrument's book, and whether a snapshot is being read into it.
type ladder struct {
	book.Ladder
	inSnapshot   bool
	snapshotTime time.Time
}

func (p *byPrice) Step() error {
	in, err := p.symbols.Next()
	if err == io.EOF {
		return p.Sink.Flush(func(in *sink.Instrument) { p.replay.Publish(in, sink.State[ladder](in), in.Latest()) })
	} else if in == nil {
		return err
	}
	kind, err := p.kinds.Read()
	if err != nil {
		return err
	} else if p.whole {
		kind = table.Snapshot
	}
	if kind >= table.Trade {
		p.Sink.Note("rows of trades or other messages, passed over", nil)
		return nil
	}
	side, level, t, err := p.read(in, p.whole, kind)
	if err != nil {
		return err
	}
	if p.whole && level.Empty() && level.Price != 0 {
		p.Sink.Note(report.ZeroSizes, nil)
	}
	b, isSnapshot := sink.State[ladder](in), kind == table.Snapshot
	if p.waits && !in.Started() && !isSnapshot {
		p.Sink.Note(report.BeforeSnapshot, nil)
		return nil
	}
	if err := p.replay.MoveTo(in, b, t); err != nil {
		return err
	}
	if isSnapshot && (!b.inSnapshot || !t.Equal(b.snapshotTime)) {
		b.Clear(book.Bid)
		b.Clear(book.Ask)
		b.snapshotTime = t
	}
	b.inSnapshot = isSnapshot
	before := b.Len()
	b.Set(side, level.Price, level.Size)
	if p.whole && !level.Empty() && b.Len() == before {
		p.Sink.Note("prices that come twice at one time, of which the later is kept: the rows may be those of two books", nil)
	}
	return p.replay.Changed(in, b)
}
