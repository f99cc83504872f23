package trades

import (
	"bytes"
	"regexp"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// This file tells the executions from the other rows that tables of trades hold.

var (
	executionWords = []string{"trade", "t", "f", "fill", "filled", "match", "e", "exec", "execute", "executed", "execution", "deal", "70", "成交"}
	// otherWords mean no trade in a column that tells what each row is. 4 is FIX's
	// cancel, and 52 and 70 are 4 and F in ASCII.
	otherWords = []string{
		"a", "add", "new", "insert", "order", "open", "received", "d", "delete", "remove", "done", "c", "x", "4", "52",
		"u", "r", "update", "modify", "change", "replace", "quote", "bid", "ask", "s", "status", "snapshot", "委托",
	}
	voidWord  = regexp.MustCompile(`(?i)cancel|correct|amend|amnd|cxl|revers|broken|撤|(canc|corr|bust|void|error)(ed)?([^a-z]|$)`)
	labelName = regexp.MustCompile(`(?i)type|action|event|kind|stat|flag|cond|modif|类型|类别`)
	tradeName = regexp.MustCompile(`(?i)trad|trd|exec|deal|match`)
	partyName = regexp.MustCompile(`(?i)order|buy|sell|bid|ask|offer|maker|taker`)
)

// marker is a column that marks some rows as no trades.
type marker struct {
	column int
	marks  func(cell []byte) bool
	known  map[string]bool // the answers for its first values
}

// findMarkers looks at every column but those taken, unless the user names one.
func (r *Rows) findMarkers(taken ...int) error {
	named, err := r.Column("type", len(r.Names))
	for column, name := range r.Names {
		if column == named || named == len(r.Names) && !slices.Contains(taken, column) && !header.IsCounter(name) {
			if marks := r.marksOf(column, column == named || labelName.MatchString(name)); marks != nil {
				r.markers = append(r.markers, marker{column, marks, map[string]bool{}})
			}
		}
	}
	return err
}

// marksOf returns the test for a column's cells, or nil if it marks nothing.
func (r *Rows) marksOf(column int, isLabel bool) func(cell []byte) bool {
	name, sample := r.Names[column], r.Sample()
	counts, usual := map[string]int{}, ""
	for _, row := range sample {
		if counts[string(row[column])]++; 2*counts[string(row[column])] > len(sample) {
			usual = string(row[column])
		}
	}
	isOther := func(cell []byte) bool { return table.WordIn(cell, otherWords) >= 0 || voidWord.Match(cell) }
	executions, others, voids := 0, 0, false
	for value, n := range counts {
		if table.WordIn([]byte(value), executionWords) >= 0 {
			executions += n
		} else if isOther([]byte(value)) {
			others += n
			voids = voids || voidWord.MatchString(value)
		}
	}
	switch {
	case voidWord.MatchString(name) && !header.IsMeasure(name):
		// Vendors' codes differ, but a sound row has none, or else the one that most rows have.
		return func(cell []byte) bool {
			isNone := scan.Missing(cell) || len(bytes.Trim(cell, "0.-N")) == 0 || table.WordIn(cell, table.Truths)%2 == 0
			return !isNone && string(cell) != usual
		}
	case 10*(executions+others) >= 9*len(sample) && (executions > 0 && (others > 0 || isLabel) || isLabel && counts["A"] > 0 && counts["D"] > 0):
		return isOther // Before the open, a table of orders and trades has only adds and deletes.
	case isLabel || voids:
		return func(cell []byte) bool { return string(cell) != usual && voidWord.Match(cell) }
	}
	return nil
}

// isMarked reports, and counts, that a column marks the current row as no trade.
func (r *Rows) isMarked() bool {
	for _, m := range r.markers {
		cell := r.Cell(m.column)
		marked, known := m.known[string(cell)]
		if !known {
			if marked = m.marks(cell); len(m.known) < 1000 {
				m.known[string(cell)] = marked
			}
		}
		if marked {
			r.Sink.Note("rows marked as orders, cancels or corrections, passed over", func() string { return r.quote(m.column) })
			return true
		}
	}
	return false
}

func (r *Rows) quote(column int) string {
	return report.Quote(r.Names[column] + "=" + string(r.Cell(column)))
}

// findID returns the column that tells one trade from another, or table.NoColumn. The
// parts of a sweep may share a number, which is then no such id. Of several, the one
// with the fewest values wins, since a row's own number repeats nothing, and then the trade's by name.
func (r *Rows) findID(symbol, total int) int {
	sample, best, fewest := r.Sample(), table.NoColumn, 0
	for column, name := range r.Names {
		if column != total && (!header.IsCounter(name) || partyName.MatchString(name) || column == symbol) {
			continue
		}
		first, sweeps, changes := map[[2]string][][]byte{}, 0, 0
		for _, row := range sample {
			key := [2]string{string(row[column]), string(table.CellOf(row, symbol))}
			differs := func(column int) bool { return !bytes.Equal(first[key][column], row[column]) }
			switch {
			case first[key] == nil:
				first[key] = row
			case !differs(r.price) && !differs(r.size):
			case differs(r.times.Column):
				changes++
			default:
				sweeps++
			}
		}
		isBetter := best == table.NoColumn || len(first) < fewest || len(first) == fewest && tradeName.MatchString(name)
		if isBetter && sweeps == 0 && 10*changes <= len(sample) && 4*len(first) > len(sample) {
			best, fewest = column, len(first)
		}
	}
	return best
}

// recent holds the latest trades, each in the slot that its id gives it.
type recent [1 << 14]sighting

type sighting struct {
	id          uint64
	time        int64
	price, size float64
}

// repeats reports, and counts, that a row has the id of a trade before it. A row that
// is void, or differs from that trade, takes it back, which comes too late for the fills.
func (r *Rows) repeats(row *Row, void bool) bool {
	if r.id == table.NoColumn {
		return false
	}
	id, err := r.OrderID(r.id)
	if err != nil || id == 0 {
		return false
	}
	id += uint64(row.Instrument.Index) * 0x9e3779b97f4a7c15 // which scatters the instruments over the slots
	before, now := &r.recent[id%uint64(len(r.recent))], sighting{id, row.Time.UnixNano(), row.Price, row.Size}
	differs := now.price != before.price || now.size != before.size
	switch {
	case id != before.id || time.Duration(now.time-before.time).Abs() > time.Hour: // ids may start again each day
		if !void {
			*before = now
		}
		return false
	case void || differs && now.time != before.time:
		r.Sink.Doubt("trades that a later row cancels or corrects, which count as first written", func() string { return r.quote(r.id) })
	case differs:
		return false
	default:
		r.Sink.Note("rows that repeat a trade, passed over", func() string { return r.quote(r.id) })
	}
	return true
}
