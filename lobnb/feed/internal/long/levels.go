package long

import (
	"fmt"
	"io"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// byLevel reads rows that number their level.
type byLevel struct {
	*rows
	level     int
	best      uint64 // the number of the best level
	whole     bool   // each time has a whole book, and not only the levels that changed
	published [2][]book.Level
}

// numbered is an instrument's book, by the numbers of its levels.
type numbered [2][]book.Level

func openLevels(s *sample) *byLevel {
	l := &byLevel{rows: s.rows, level: s.level, best: uint64(s.bestLevel), whole: s.haveEveryLevel()}
	if !l.whole {
		l.Sink.Remark("most times give only some levels, so each row is taken to replace its level, and the others to stand", "")
	}
	return l
}

func (l *byLevel) Step() error {
	in, err := l.symbols.Next()
	if err == io.EOF {
		return l.Sink.Flush(func(in *sink.Instrument) { l.publish(in, in.Latest()) })
	} else if in == nil {
		return err
	}
	number, err := l.Count(l.level, sink.MaxLevelNumber)
	if err != nil {
		return err
	}
	if number < l.best {
		return l.BadCell(l.level, fmt.Sprintf("is no level, since those before it start at %d", l.best))
	}
	side, level, t, err := l.read(in, true, table.Snapshot)
	if err != nil {
		return err
	}
	b, k, since := sink.State[numbered](in), int(number-l.best), in.Latest()
	_, later, err := l.Sink.Advance(in, t)
	if err != nil {
		return err
	}
	// A level that comes again starts another book, if the clock is too coarse to show that.
	if again := l.whole && k < len(b[side]) && !b[side][k].Empty(); in.Waiting && (later || again) {
		l.publish(in, since)
	}
	for len(b[side]) <= k {
		b[side] = append(b[side], book.Level{})
	}
	if level.Empty() {
		level.Price = 0
	}
	b[side][k], in.Waiting = level, true
	return l.Sink.Holds(in, len(b[book.Bid])+len(b[book.Ask]), "levels")
}

func (l *byLevel) publish(in *sink.Instrument, t time.Time) {
	b := sink.State[numbered](in)
	for side := range b {
		levels := append(l.published[side][:0], b[side]...)
		if l.whole {
			b[side] = b[side][:0]
		}
		if l.whole && table.WorstFirst(book.Side(side), levels) {
			l.PutInOrder(book.Side(side), levels)
		}
		l.published[side] = levels[:l.Sink.Keep(len(levels))]
	}
	l.Sink.EmitAsWritten(in, t, l.published)
}
