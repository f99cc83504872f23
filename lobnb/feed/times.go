package feed

import (
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/stamp"
)

// times reads the time of each row of a table, from one column or several.
type times struct {
	t                     *table
	calendar              *calendar
	column, date, subunit int
	unit                  time.Duration // of the column subunit
	format                *stamp.Format // for bare numbers
	order                 stamp.Order

	lastDate []byte
	lastDays int
}

// read returns the time of the current row, as the file has it.
func (ts *times) read(in *instrument) (time.Time, error) {
	v, err := ts.format.Parse(ts.t.cell(ts.column), ts.order)
	if err != nil {
		return time.Time{}, ts.bad(ts.column, err)
	}
	if ts.subunit != noColumn && v.Clock%time.Second == 0 {
		n, err := ts.t.float(ts.subunit)
		if err != nil {
			return time.Time{}, err
		}
		if !(n >= 0 && n < float64(time.Second/ts.unit)) {
			return time.Time{}, ts.t.badCell(ts.subunit, "is not a part of a second")
		}
		v.Clock += time.Duration(n * float64(ts.unit))
	}
	switch {
	case v.Dated: // a date alone is how some programs write midnight
	case ts.date != noColumn:
		if v.Days, err = ts.days(); err != nil {
			return time.Time{}, err
		}
		v.Days += in.night.pass(v.Days, v.Clock)
	case v.Zoned && ts.calendar.dated:
		v.Days = ts.calendar.days + in.night.pass(0, v.Clock)
	default:
		return ts.calendar.clockTime(in, v.Clock), nil
	}
	return ts.calendar.instant(v), nil
}

func (ts *times) days() (int, error) {
	cell := ts.t.cell(ts.date)
	if len(cell) == 0 || string(cell) != string(ts.lastDate) {
		v, err := stamp.ParseDate(cell, ts.order)
		if err != nil {
			return 0, ts.bad(ts.date, err)
		}
		ts.lastDate, ts.lastDays = append(ts.lastDate[:0], cell...), v
	}
	return ts.lastDays, nil
}

func (ts *times) bad(column int, err error) error {
	t := ts.t
	final := func(remedy string) error {
		return &placedError{t.place() + ", " + t.columnName(column), fmt.Sprintf("in %s %v: %s", quote(string(t.cell(column))), err, remedy)}
	}
	switch {
	case err == stamp.ErrDateOrder:
		return final("give dmy or mdy with " + dateOrderOption)
	case err == stamp.ErrRounded:
		return final("use the original file, or save the column with all its digits")
	case column == ts.date:
		return t.badCell(column, "is not a date")
	case ts.format != nil:
		return t.badCell(column, "is not a time like those around it ("+ts.format.Name+")")
	}
	return t.badCell(column, "is not a time")
}
