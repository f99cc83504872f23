package feed

import (
	"encoding/binary"
	"time"
)

// quickUpdates is the state of the fast path for the paper's own layout. That
// path parses a row in one pass over the buffer, and leaves any row with
// anything unusual in it to the general code.
type quickUpdates struct {
	possible bool
	// If the last row read was on this line and in order, these are the twelve
	// bytes of its time stamp, and its clock reading.
	line    int
	seconds uint64
	millis  uint32
	clock   time.Duration
}

// quickRows reads rows until a snapshot is complete or a row is not plain.
func (u *updateTable) quickRows() error {
	lines, separator, mark := u.text.Lines, u.text.Separator, u.numbers.PlainMark()
	if mark == separator {
		mark = '0' // which is no mark: such decimals are quoted
	}
	in, q := u.symbols.only, &u.quick
	b := stateOf[numberedBook](in)
	var row update
	for !u.r.ready {
		text, size := lines.Buffered(), -1
		if len(text) >= len(window{}) {
			size = u.memo.parseShortUpdate((*window)(text), separator, &row)
		}
		if size < 0 {
			if size = parsePlainUpdate(text, separator, mark, &row); size < 0 {
				return nil
			}
			if len(text) >= len(window{}) {
				u.memo.learn((*window)(text), separator, &row)
			}
		}
		seconds, millis := binary.LittleEndian.Uint64(text), binary.LittleEndian.Uint32(text[8:])
		follows := q.line == lines.Number()
		if follows && seconds == q.seconds && millis == q.millis {
			lines.Skip(size)
			q.line++
		} else if clock, ok := parsePlainClock(text[:stampSize]); !ok {
			return nil
		} else if lines.Skip(size); follows && clock > q.clock && (seconds^q.seconds)<<24 == 0 {
			// The first five bytes are the same, and within a minute there is no
			// midnight and no change of the zone's offset.
			u.publish(in, b, in.latest)
			in.latest = in.latest.Add(clock - q.clock)
			in.previous, in.night.clock = in.latest, clock
			in.forward++
			*q = quickUpdates{true, lines.Number(), seconds, millis, clock}
		} else {
			u.number = lines.Number()
			t := u.times.calendar.clockTime(in, clock)
			if err := u.moveTo(in, t); err != nil {
				return err
			}
			if t.Equal(in.latest) && in.night.clock == clock {
				*q = quickUpdates{true, lines.Number(), seconds, millis, clock}
			}
		}
		if in.waiting = true; row.level < len(b.bids) {
			b.bids[row.level], b.asks[row.level] = row.bid, row.ask
		} else if err := u.apply(in, row); err != nil {
			return err
		}
	}
	return nil
}
