package table

import (
	"bytes"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
)

// This file chooses a table's clock. Names give the order of preference, and the cells decide.

// candidate is what the sample shows of a column that may be a clock.
type candidate struct {
	column int
	format *stamp.Format
	// Most of its cells are times of day, or dates, or both.
	timed, dated bool
	// readings has the first symbol's rows. One that is unreadable repeats the one before.
	readings                      []time.Duration
	forward, backward, unreadable int
	// mayCount is set for bare numbers under a name that says nothing of time.
	mayCount bool
}

func (t *Table) candidate(column int) *candidate {
	c := &candidate{column: column}
	if column == NoColumn {
		return c
	}
	cells, sample, symbol := t.SampleColumn(column), t.Sample(), header.Symbol(t.Names)
	c.format, _ = stamp.Guess(cells)
	var timed, dated int
	var last time.Duration
	for _, row := range sample {
		v, ok := c.read(row[column])
		if ok && v.Timed && (v.Clock != 0 || len(cells) == 1 || timed > 0) { // a date may be written as its midnight
			timed++
		}
		if ok && v.Dated && v.Days > 0 {
			dated++
		}
		if !bytes.Equal(CellOf(row, symbol), CellOf(sample[0], symbol)) {
			continue
		}
		switch step := v.Reading() - last; {
		case !ok:
			c.unreadable++
		case len(c.readings) > 0 && step > 0:
			c.forward++
		case len(c.readings) > 0 && step < 0:
			c.backward++
		}
		if ok {
			last = v.Reading()
		}
		c.readings = append(c.readings, last)
	}
	c.timed, c.dated = 2*timed >= len(cells) && timed > 0, 2*dated > len(cells)
	return c
}

func (c *candidate) read(cell []byte) (v stamp.Value, ok bool) {
	v, err := c.format.Parse(cell, stamp.Unsettled)
	if err == stamp.ErrDateOrder {
		v, err = c.format.Parse(cell, stamp.DayFirst)
	}
	return v, err == nil
}

func (c *candidate) span() time.Duration { return slices.Max(c.readings) - slices.Min(c.readings) }

func (c *candidate) isDead() bool { return !c.timed || c.forward+c.backward == 0 }

// runs reports whether the column keeps time.
func (c *candidate) runs() bool { return c.timed && c.forward > 0 && 20*(c.backward-1) < c.forward }

// beats reports whether a clock is better than one that its name makes likelier.
func (c *candidate) beats(likelier *candidate) bool {
	isBareNumber := likelier.format != nil && !likelier.dated
	switch {
	case !c.runs():
		return false
	case likelier.isDead():
		return !likelier.timed || c.span() > 2*time.Second
	case c.mayCount && (c.readings[0]-likelier.readings[0]).Abs() > stamp.Day:
		return false
	case 10*(likelier.unreadable-c.unreadable) > len(c.readings):
		return true
	case isBareNumber && likelier.backward >= 3 && 3*likelier.backward > likelier.forward: // a latency, or a countdown
		return true
	case isBareNumber && c.dated && c.format == nil && (likelier.span()-c.span()).Abs() > c.span()/10+2*time.Second: // a count of rows
		return true
	}
	return likelier.lags(c) && !c.lags(likelier)
}

// lags reports whether, in a quarter of the rows, a clock has stood still for more than two seconds by a rival.
func (c *candidate) lags(rival *candidate) bool {
	late, since := 0, 0
	for i := range c.readings {
		if c.readings[i] != c.readings[since] {
			since = i
		}
		if rival.readings[i]-rival.readings[since] > 2*time.Second {
			late++
		}
	}
	return late >= 5 && 4*late > len(c.readings)
}

// clocks returns the columns that are named like a time, likeliest first.
func (t *Table) clocks() (named []*candidate) {
	columns := header.Times(t.Names)
	for _, column := range columns[:min(len(columns), 16)] {
		if c := t.candidate(column); c.timed && c.dated || !header.IsCounter(t.Names[column]) {
			named = append(named, c)
		}
	}
	return named
}

// unnamedClocks returns the other columns that hold times, the surest first. A count can pass
// for a time, so bare numbers need a date or a clock's leaps. Unless all is set, only the
// long counts since 1970 are looked at.
func (t *Table) unnamedClocks(all bool) (found []*candidate) {
	named, sample, tried := header.Times(t.Names), t.Sample(), 0
	indexes := []int{0, t.Find("indexlevel0"), header.Date(t.Names)} // pandas leaves its index unnamed
	for column, name := range t.Names {
		mayBeTime := func(row [][]byte) bool {
			_, isEpoch := stamp.Epoch(row[column])
			return slices.Contains(row[column], ':') || isEpoch && len(row[column]) > 12 && !header.IsCounter(name)
		}
		isOpen := slices.Contains(indexes, column) || all && !header.IsMeasure(name) && !header.IsCounter(name)
		if tried == 64 || slices.Contains(named, column) || !isOpen && !slices.ContainsFunc(sample[:min(len(sample), 5)], mayBeTime) {
			continue
		}
		tried++
		c := t.candidate(column)
		if c.mayCount = c.format != nil; c.timed && (!c.mayCount || c.dated || all && c.format.IsPacked() && c.span() > time.Minute) {
			found = append(found, c)
		}
	}
	doubt := func(c *candidate) int {
		if !c.mayCount {
			return 0
		}
		return 20 - len(sample[0][c.column]) // few counts have as many digits as a time
	}
	slices.SortStableFunc(found, func(a, b *candidate) int { return doubt(a) - doubt(b) })
	return found
}

// likeliestClock goes by the names, among the columns that hold times.
func (t *Table) likeliestClock(named, unnamed []*candidate) *candidate {
	isOwn := func(c *candidate) bool {
		return !header.IsReceivers(t.Names[c.column]) && !header.IsOthers(t.Names[c.column])
	}
	for _, suits := range []func(c *candidate) bool{
		func(c *candidate) bool { return t.Names[c.column] == t.Sink.TimeColumn }, // the files of one book keep to one clock
		func(c *candidate) bool { return c.dated && isOwn(c) && header.Date(t.Names) == NoColumn },
		func(*candidate) bool { return true },
	} {
		if i := slices.IndexFunc(named, func(c *candidate) bool { return c.timed && suits(c) }); i >= 0 {
			return named[i]
		}
	}
	// A named column that holds no times will give the error, unless another beats it.
	return slices.Concat(named, unnamed, []*candidate{t.candidate(NoColumn)})[0]
}

// chooseClock returns the table's clock, a spare one by which to watch it or else nil, and
// a column that is named like a time but holds only dates. A column may be NoColumn.
func (t *Table) chooseClock() (best, spare *candidate, dates int) {
	named, unnamed := t.clocks(), t.unnamedClocks(false)
	likeliest := t.likeliestClock(named, unnamed)
	if likeliest.isDead() {
		unnamed = t.unnamedClocks(true)
	}
	best, dates = likeliest, NoColumn
	all := slices.Concat(named, unnamed)
	for _, c := range all {
		if c.beats(best) || c.timed && !best.timed && (c.dated || c.format == nil) {
			best = c
		}
	}
	for _, c := range all {
		if c.column != best.column && c.runs() && spare == nil && !c.mayCount {
			spare = c
		} else if c.dated && !c.timed && dates == NoColumn && !header.IsOthers(t.Names[c.column]) {
			dates = c.column
		}
	}
	switch _, given := t.Sink.Options.Columns[t.RolePrefix+"time"]; {
	case given:
		return best, nil, dates
	case best.isDead() && slices.ContainsFunc(all, (*candidate).runs) && t.readOn():
		return t.chooseClock()
	case best.column != likeliest.column && likeliest.column != NoColumn && likeliest.column != dates:
		t.Sink.Remark("a clock that hardly moves, or keeps no time, lost to one that does", t.columnName(likeliest.column)+" to "+t.columnName(best.column))
	case best.isDead() && len(best.readings) >= 10 && slices.Max(best.readings) == 0 && best.unreadable == 0:
		t.Sink.Remark("the clock stays at 0: if another column has the times, give it as "+t.RolePrefix+"time with "+report.ColumnsOption, t.columnName(best.column))
	case best.column != NoColumn && header.IsOthers(t.Names[best.column]):
		t.Sink.Remark("the only clock seems to be that of something other than the book", t.columnName(best.column))
	}
	return best, spare, dates
}

// watch looks now and then whether the clock has stopped, after the rows by which it was chosen.
type watch struct {
	*candidate
	rows    int
	time    time.Time
	reading time.Duration // of the spare clock, when the table's own first showed that time
}

func (w *watch) see(t *Table, now time.Time) {
	if w.rows++; w.rows%64 != 0 {
		return
	}
	if v, ok := w.read(t.Cell(w.column)); ok && !now.Equal(w.time) {
		w.time, w.reading = now, v.Reading()
	} else if ok && v.Reading()-w.reading > time.Minute {
		t.Sink.Doubt("the clock stands still for minutes while another runs: to take that one, give it as "+t.RolePrefix+"time with "+report.ColumnsOption,
			func() string { return t.columnName(w.column) })
		w.reading = v.Reading()
	}
}
