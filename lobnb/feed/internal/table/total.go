package table

import (
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
)

// Dropouts is the note on the falls that Total.Rise finds undone.
const Dropouts = "falls in the running volume that a later row undoes, ignored"

// Total follows one instrument's running volume. A fall is believed only once the
// total goes on from there, as on a new day: feeds also write 0 for a value they lack.
type Total struct {
	reached, fallenTo float64
	known, fallen     bool
}

// Rise takes the next value, and returns the volume since the last, and whether it
// undoes a fall. An unreadable value's volume counts with the next.
func (t *Total) Rise(now float64) (volume float64, undoes bool) {
	switch {
	case !(now >= 0 && now < input.NoPrice):
		return 0, false
	case !t.known:
	case now >= t.reached:
		volume, undoes = now-t.reached, t.fallen
	case !t.fallen || now <= t.fallenTo:
		t.fallen, t.fallenTo = true, now
		return 0, false
	case now-t.fallenTo > t.reached-now: // it is on its way back
		return 0, false
	default:
		volume = now - t.fallenTo
	}
	*t = Total{reached: now, known: true}
	return volume, undoes
}

// AddsUp reports whether a column's sample could be a running total, and how often it rises.
func (t *Table) AddsUp(column int) (rises int, ok bool) {
	symbol, totals := header.Symbol(t.Names), map[string]Total{}
	falls, undone := 0, 0
	for _, row := range t.Sample() {
		key := string(CellOf(row, symbol))
		value, _ := t.Number(column, row[column])
		total, before := totals[key], totals[key]
		volume, undoes := total.Rise(value)
		totals[key] = total
		if volume > 0 {
			rises++
		}
		if total.fallen && !before.fallen {
			falls++
		} else if undoes {
			undone++
		}
	}
	return rises, 10*(falls-undone) <= rises && 2*falls <= rises
}

// CellOf returns a cell of a row of the sample, or nil for NoColumn.
func CellOf(row [][]byte, column int) []byte {
	if column == NoColumn {
		return nil
	}
	return row[column]
}
