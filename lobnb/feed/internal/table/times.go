package table

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
)

// maxDateSearch is how many bytes of rows are held while looking for a date
// that settles the order of day and month.
const maxDateSearch = 64 << 20

// DateOrders gives the meaning of each value of the option DateOrder.
var DateOrders = map[string]stamp.Order{"": stamp.Unsettled, "dmy": stamp.DayFirst, "mdy": stamp.MonthFirst}

// Times reads the time of each row of a table, from one column or several.
type Times struct {
	Calendar *clock.Calendar
	Column   int
	// Format tells how to read a bare number. It is nil if the times are not numbers.
	Format *stamp.Format

	t              *Table
	date, fraction int           // further columns, or NoColumn
	unit           time.Duration // of the column fraction
	order          stamp.Order
	// unpadded is the unit that the digits after the point count, if they are no decimals.
	unpadded time.Duration

	spareDate, tradingDay int // the first serves where date is empty
	dates, tradingDays    lastDate
	nights                nights
	watch                 watch
	// probing is set while rows are read out of turn, when nothing is noted or looked for.
	probing bool
}

// lastDate saves parsing a date that is the same as in the row before.
type lastDate struct {
	text []byte
	days int
}

// TimesAs reads times from a column whose format is fixed. The zone is that of
// clock times, unless the user names another.
func (t *Table) TimesAs(column int, format *stamp.Format, zone *time.Location) *Times {
	ts := &Times{
		Calendar: t.Input.Calendar(zone), Column: column, Format: format,
		t: t, date: NoColumn, fraction: NoColumn, spareDate: NoColumn, tradingDay: NoColumn,
		order: DateOrders[t.Sink.Options.DateOrder],
	}
	t.clock = cmp.Or(t.clock, ts)
	return ts
}

// TimesIn reads times from one column, unless the user names another, and works
// out their format.
func (t *Table) TimesIn(column int, zone *time.Location) (*Times, error) {
	ts, err := t.SpareTimesIn(column, zone)
	if err != nil {
		return nil, err
	}
	return ts, ts.sortIfAsked()
}

// SpareTimesIn is TimesIn for a clock by which the rows are not to be sorted.
func (t *Table) SpareTimesIn(column int, zone *time.Location) (*Times, error) {
	column, err := t.Column("time", column)
	if err != nil {
		return nil, err
	}
	if column == NoColumn {
		return nil, fmt.Errorf("it has no usable clock, for no column of times was found among %s: name it with %s, as in %stime=NAME", report.List(t.Names, 20), report.ColumnsOption, t.RolePrefix)
	}
	if t.Names != nil {
		t.Sink.TimeColumn = t.Names[column]
	}
	format := stamp.Named(t.Sink.Options.Columns[t.RolePrefix+"time_format"])
	if format == nil {
		var rival *stamp.Format
		var cells [][]byte
		for more := true; more; more = (rival != nil || format.MayBeOther(cells)) && t.readOn() {
			cells = t.SampleColumn(column)
			format, rival = stamp.Guess(cells)
		}
		if rival != nil {
			t.Sink.Remark(fmt.Sprintf("times read as %s, though they could be %s: if so, give %stime_format=%[2]s with %[4]s",
				format.Name, rival.Name, t.RolePrefix, report.ColumnsOption),
				report.Quote(string(cells[0])))
		}
	}
	if cells := t.SampleColumn(column); stamp.LackHours(cells) {
		return nil, fmt.Errorf("in %s, times such as %s are minutes and seconds whose hours were cut off, as spreadsheets do: "+
			"use the original file, or save the column in the format hh:mm:ss.000", t.columnName(column), report.Quote(string(cells[0])))
	}
	ts := t.TimesAs(column, format, zone)
	ts.settleOrder(column)
	ts.settleFractions()
	return ts, nil
}

// GuessTimes finds the columns of the time, the date and the parts of a second.
func (t *Table) GuessTimes(zone *time.Location) (*Times, error) {
	dates := header.Dates(t.Names)
	if first := slices.IndexFunc(dates, func(column int) bool { return t.countFilled(column) > 0 }); first > 0 {
		t.Sink.Remark("a column of dates is empty, so another was taken", t.columnName(dates[first])+" for "+t.columnName(dates[0]))
		dates = dates[first:]
	}
	best, spare, onlyDates := t.chooseClock()
	dates = append(dates, onlyDates, NoColumn)
	date := dates[0]
	ts, err := t.SpareTimesIn(best.column, zone)
	if err != nil {
		return nil, err
	}
	ts.watch.candidate, ts.nights.inStamps = spare, true
	if date == ts.Column {
		date = NoColumn
	}
	if ts.date, err = t.Column("date", date); err != nil {
		return nil, err
	}
	if ts.date != NoColumn && !t.candidate(ts.Column).dated {
		ts.settleOrder(ts.date)
		ts.spareDate = dates[1]
	}
	if ts.date != NoColumn {
		ts.tradingDay = header.TradingDay(t.Names)
	}
	unit, hasParts := time.Second, slices.ContainsFunc(best.readings, func(r time.Duration) bool { return r%time.Second != 0 })
	for _, role := range []string{"millisecond", "microsecond", "nanosecond"} {
		unit /= 1000
		column, err := t.Column(role, header.Subsecond(t.Names, role))
		if err != nil {
			return nil, err
		}
		if column != NoColumn && column != ts.Column && ts.fraction == NoColumn && (!hasParts || best.column != ts.Column) {
			ts.fraction, ts.unit = column, unit
		}
	}
	return ts, ts.sortIfAsked()
}

// settleOrder looks for a date in the column that tells the day from the month,
// and then for the date that the file's name or the user gives.
func (ts *Times) settleOrder(column int) {
	if cells := ts.t.SampleColumn(column); !slices.ContainsFunc(cells[:min(len(cells), 10)], stamp.YearLast) {
		return
	}
	var doubtful []byte // the first date that could be read either way
	for seen, cell := range ts.t.cellsAhead(column) {
		if ts.order == stamp.Unsettled {
			ts.order = stamp.OrderOf(cell)
		}
		if _, err := stamp.Parse(cell, stamp.Unsettled); err == stamp.ErrDateOrder && doubtful == nil {
			doubtful = cell
		}
		if ts.order != stamp.Unsettled || seen+1 >= sampleRows && doubtful == nil {
			break
		}
	}
	for _, order := range []stamp.Order{stamp.DayFirst, stamp.MonthFirst} {
		if v, err := stamp.Parse(doubtful, order); err == nil && ts.order == stamp.Unsettled && ts.Calendar.Dated && v.Days == ts.Calendar.Days {
			ts.order = order
		}
	}
}

// settleFractions reads on until it is clear whether the digits after the point
// are decimals, or a count that was written without its leading zeros.
func (ts *Times) settleFractions() {
	if ts.Format != nil && !slices.Contains([]string{"epoch_s", "hhmmss", "midnight_s"}, ts.Format.Name) {
		return
	}
	var fractions stamp.Fractions
	for seen, cell := range ts.t.cellsAhead(ts.Column) {
		fractions.See(cell)
		if seen+1 >= sampleRows && !fractions.InDoubt() {
			break
		}
	}
	var example []byte
	if ts.unpadded, example = fractions.Unit(); ts.unpadded != 0 {
		ts.t.Sink.Remark(fmt.Sprintf("parts of a second read as a count without its leading zeros, so that .78 is %v, since none starts with 0", 78*ts.unpadded),
			report.Quote(string(example)))
	}
}

// Read returns the time of the current row, as the file has it. The night is
// that of the row's instrument.
func (ts *Times) Read(night *clock.Night) (time.Time, error) {
	if ts.watch.candidate != nil {
		ts.watch.see(ts.t, night.Last)
	}
	var now stamp.Moment
	if t := ts.t; t.values != nil && t.clock == ts {
		// Within a minute there is no midnight, no change of the zone's offset and no leap to check.
		now = t.run.times[t.inRun]
		if step := now.Within - night.Moment.Within; now.Minute == night.Moment.Minute && step >= 0 {
			if step > 0 {
				night.MoveOn(step)
			}
			return night.Last, nil
		}
	}
	night.Moment = stamp.Moment{}
	t, err := ts.readWhole(night)
	standsAlone := ts.date == NoColumn && ts.fraction == NoColumn && ts.unpadded == 0
	if err == nil && standsAlone && !ts.Calendar.Repeats() && !night.IsBehind() {
		night.Moment = now
	}
	return t, err
}

// Advance reads the time of the current row, and has the sink keep it in order.
func (ts *Times) Advance(in *sink.Instrument) (time.Time, error) {
	t, err := ts.Read(&in.Night)
	if err == nil {
		t, _, err = ts.t.Sink.Advance(in, t)
	}
	return t, err
}

// Following returns the rows after the current one that have been decoded already: their numbers, with stride of them
// for each row, and their times. A time needs no check if it is in the minute of a night's Moment, and no earlier.
func (ts *Times) Following() (values []float64, stride int, times []stamp.Moment) {
	t := ts.t
	if t.values == nil || t.clock != ts {
		return nil, 0, nil
	}
	return t.values[t.run.stride:], t.run.stride, t.run.times[t.inRun+1:]
}

func (ts *Times) readWhole(night *clock.Night) (time.Time, error) {
	reading := night.Clock
	t, err := ts.read(night)
	if err != nil {
		return t, err
	}
	step := t.Sub(night.Last)
	if step > clock.MaxStepBack && step/4 > night.Step && ts.t.Sink.Sortable {
		probe := *night
		if !night.Last.IsZero() {
			probe.Clock = reading // the rows after a leap have not passed midnight
		}
		if err := ts.checkLeap(t, probe); err != nil {
			night.Clock = reading
			return t, err
		}
	}
	if step > 0 && !night.Last.IsZero() {
		night.Step = step
	}
	night.Last = t
	return t, nil
}

func (ts *Times) read(night *clock.Night) (time.Time, error) {
	cell := ts.t.Cell(ts.Column)
	v, err := ts.Format.Parse(cell, ts.order)
	if err != nil {
		return time.Time{}, ts.badTime(ts.Column, err)
	}
	if ts.unpadded != 0 {
		v.Clock = v.Clock.Truncate(time.Second) + time.Duration(stamp.FractionAsCount(cell))*ts.unpadded
	}
	if ts.fraction != NoColumn && v.Clock%time.Second == 0 {
		n, err := ts.t.Float(ts.fraction)
		if err != nil {
			return time.Time{}, err
		}
		if !(n >= 0 && n < float64(time.Second/ts.unit)) {
			return time.Time{}, ts.t.BadCell(ts.fraction, "is not a part of a second")
		}
		v.Clock += time.Duration(n * float64(ts.unit))
	}
	written := v.Days
	switch {
	case v.Dated && ts.nights.inStamps && !ts.probing:
		v.Days += ts.nightShift(night, ts.onLocalClock(v), true)
	case v.Dated: // a date alone is how some programs write midnight
	case ts.date != NoColumn:
		if written, err = ts.dateInColumn(); err != nil {
			return time.Time{}, err
		}
		v.Days = written
		v.Days += ts.nightShift(night, v, false)
	case v.Zoned && ts.Calendar.Dated:
		v.Days = ts.Calendar.Days + night.Pass(0, v.Clock)
	default:
		if ts.Calendar.Dated && night.Clock-v.Clock > stamp.Day/2 && !ts.probing {
			ts.t.Sink.Note(pastMidnight, nil)
		}
		return ts.Calendar.OnItsDate(night, v.Clock), nil
	}
	if ts.tradingDay != NoColumn || ts.nights.before {
		ts.setTradingDay(night, v, written)
	}
	if v.Zoned {
		return ts.Calendar.Instant(v), nil
	}
	return ts.Calendar.Local(night, v.Days, v.Clock), nil
}

func (ts *Times) series() stamp.Series { return stamp.Series{Format: ts.Format, Order: ts.order} }

// readDate returns the date in a column of the current row.
func (ts *Times) readDate(column int, last *lastDate) (days int, err error) {
	cell := ts.t.Cell(column)
	if len(cell) == 0 || string(cell) != string(last.text) {
		if days, err = stamp.ParseDate(cell, ts.order); err != nil {
			return 0, err
		}
		last.text, last.days = append(last.text[:0], cell...), days
	}
	return last.days, nil
}

func (ts *Times) badTime(column int, err error) error {
	switch t := ts.t; {
	case err == stamp.ErrDateOrder:
		return t.badColumn(column, err, "give dmy or mdy with "+report.DateOrderOption)
	case err == stamp.ErrRounded:
		return t.badColumn(column, err, "use the original file, or save the column with all its digits")
	case column == ts.date:
		return t.BadCell(column, "is not a date")
	case ts.Format != nil:
		return t.BadCell(column, "is not a time like those around it ("+ts.Format.Name+")")
	default:
		return t.BadCell(column, "is not a time")
	}
}
