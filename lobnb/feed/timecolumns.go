package feed

import (
	"fmt"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/header"
	"github.com/go-lob/lobnb/lobnb/internal/stamp"
)

// maxDateSearch is how many bytes of rows are held while looking for a date
// that settles the order of day and month.
const maxDateSearch = 64 << 20

// timesIn reads times from one column, unless the options name another.
func (t *table) timesIn(column int, zone *time.Location) (ts *times, err error) {
	r := t.r
	ts = &times{t: t, calendar: r.newCalendar(zone, t.input.name), date: noColumn, subunit: noColumn, order: dateOrders[r.options.DateOrder]}
	if ts.column, err = t.column("time", column); err != nil {
		return nil, err
	}
	if ts.column == noColumn {
		return nil, fmt.Errorf("no column of times was found among %s: name it with %s, as in time=NAME", list(t.names, 20), columnsOption)
	}
	if t.names != nil {
		r.report.TimeColumn = t.names[ts.column]
	}
	if ts.format = stamp.Named(r.options.Columns["time_format"]); ts.format == nil {
		var rival *stamp.Format
		if ts.format, rival = stamp.Guess(t.sampleColumn(ts.column)); rival != nil {
			r.remark(fmt.Sprintf("times read as %s, though they could be %s: if so, give time_format=%[2]s with %s", ts.format.Name, rival.Name, columnsOption),
				quote(string(t.sampleColumn(ts.column)[0])))
		}
	}
	ts.settleOrder(ts.column)
	return ts, nil
}

// guessTimes finds the columns of the time, the date and parts of a second.
func (t *table) guessTimes() (*times, error) {
	date := header.Date(t.names)
	ts, err := t.timesIn(t.likeliestTime(date), time.UTC)
	if err != nil {
		return nil, err
	}
	if date == ts.column {
		date = noColumn
	}
	if ts.date, err = t.column("date", date); err != nil {
		return nil, err
	}
	if ts.date != noColumn && !t.holdsTimes(ts.column, true) {
		ts.settleOrder(ts.date)
	}
	unit := time.Second
	for _, role := range []string{"millisecond", "microsecond", "nanosecond"} {
		unit /= 1000
		column, err := t.column(role, header.Subsecond(t.names, role))
		if err != nil {
			return nil, err
		}
		if column != noColumn && column != ts.column && ts.subunit == noColumn {
			ts.subunit, ts.unit = column, unit
		}
	}
	return ts, nil
}

// likeliestTime returns the first column that is named like a time and holds
// times. Failing that, a column of dates or the first column may hold both.
func (t *table) likeliestTime(date int) int {
	named := header.Times(t.names)
	named = named[:min(len(named), 16)]
	for _, column := range named {
		// Without a column of dates, a time that has its own comes first.
		if date == noColumn && !header.IsReceivers(t.names[column]) && t.holdsTimes(column, true) {
			return column
		}
	}
	for _, column := range named {
		if t.holdsTimes(column, false) {
			return column
		}
	}
	for _, column := range []int{date, 0} {
		if column != noColumn && t.holdsTimes(column, true) {
			return column
		}
	}
	if len(named) > 0 {
		return named[0] // its first cell will give the error
	}
	if cells := t.sampleColumn(0); len(cells) > 0 && slices.Contains(cells[0], ':') {
		return 0
	}
	return noColumn
}

// holdsTimes reports whether most of a column's sample are times of day, with a
// date too if dated is set.
func (t *table) holdsTimes(column int, dated bool) bool {
	cells := t.sampleColumn(column)
	format, _ := stamp.Guess(cells)
	good, midnights := 0, 0
	for _, cell := range cells {
		v, err := format.Parse(cell, stamp.Unsettled)
		if err == stamp.ErrDateOrder {
			v, err = format.Parse(cell, stamp.DayFirst)
		}
		if err == stamp.ErrRounded || err == nil && v.Timed && (v.Dated || !dated) {
			good++
		}
		if err == nil && v.Clock == 0 {
			midnights++
		}
	}
	return 2*good > len(cells) && (midnights < len(cells) || len(cells) == 1)
}

// settleOrder looks for a date in the column that tells the day from the month,
// and then for the date that the name or the options give.
func (ts *times) settleOrder(column int) {
	t := ts.t
	var doubtful []byte
	look := func(cell []byte) {
		if ts.order == stamp.Unsettled {
			ts.order = stamp.OrderOf(cell)
			if _, err := stamp.Parse(cell, stamp.Unsettled); err == stamp.ErrDateOrder && doubtful == nil {
				doubtful = cell
			}
		}
	}
	cells := t.sampleColumn(column)
	if len(cells) == 0 || !slices.ContainsFunc(cells[:min(len(cells), 10)], stamp.YearLast) {
		return
	}
	for _, cell := range cells {
		look(cell)
	}
	for more := true; more && doubtful != nil && ts.order == stamp.Unsettled; {
		var row [][]byte
		if row, more = t.readAhead(maxDateSearch); column < len(row) {
			look(row[column])
		}
	}
	for _, order := range []stamp.Order{stamp.DayFirst, stamp.MonthFirst} {
		if v, err := stamp.Parse(doubtful, order); err == nil && ts.order == stamp.Unsettled && ts.calendar.dated && v.Days == ts.calendar.days {
			ts.order = order
		}
	}
}
