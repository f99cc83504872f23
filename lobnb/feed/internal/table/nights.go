package table

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
)

// A night session opens after evening, and a day session after morning.
const evening, morning = 16 * time.Hour, 6 * time.Hour

const pastMidnight = "the clock passes midnight while the date stands still, so the rows from there on are dated a day later"

// nights is what has been learnt of the dates of a table's night sessions.
type nights struct {
	before   bool // a date is that of the trading day, whose night lies before it
	inStamps bool // even a date that is part of the time may be so
	searched int  // the last date for which that was looked into
}

// dateInColumn returns the date that the current row has beside its time.
func (ts *Times) dateInColumn() (int, error) {
	t := ts.t
	days, err := ts.readDate(ts.date, &ts.dates)
	if err != nil && ts.spareDate != NoColumn && scan.Missing(t.Cell(ts.date)) {
		if days, err = ts.readDate(ts.spareDate, &ts.dates); err == nil && !ts.probing {
			t.Sink.Note("empty dates taken from another column", func() string { return t.columnName(ts.spareDate) })
		}
	}
	if err != nil {
		return 0, ts.badTime(ts.date, err)
	}
	return days, nil
}

// onLocalClock turns a time in UTC into the reading of a clock in the file's zone.
func (ts *Times) onLocalClock(v stamp.Value) stamp.Value {
	if v.Zoned && v.Offset == 0 && ts.Calendar.Zone != time.UTC {
		_, offset := ts.Calendar.Instant(v).Zone()
		local := v.Reading() + time.Duration(offset)*time.Second
		v.Days, v.Clock = int(local/stamp.Day), local%stamp.Day
	}
	return v
}

// nightShift returns the days to add to the current row's date, which is part of its time or has a column.
func (ts *Times) nightShift(night *clock.Night, v stamp.Value, inStamp bool) int {
	isNew := night.IsNew(v.Days)
	if isNew && v.Clock >= evening && v.Clock < stamp.Day && !ts.probing && ts.nightIsBefore(v, inStamp) {
		night.BeginBefore(v.Days, v.Clock)
		ts.t.Sink.Note("night sessions that bear the date of their trading day, put on the evening before it even where that is a holiday",
			func() string { return time.Unix(int64(v.Days)*86400, 0).UTC().Format(time.DateOnly) })
	}
	wraps := !isNew && night.Clock-v.Clock > stamp.Day/2
	// A stamp's own date is believed, unless the clock runs on into small hours that the date has not had.
	if inStamp && !isNew && !night.IsShifted() && (!wraps || v.Clock >= min(night.Opening, morning)) {
		night.Clock = v.Clock
		return 0
	}
	later := night.Pass(v.Days, v.Clock)
	if wraps && later > 0 && !ts.probing {
		ts.t.Sink.Note(pastMidnight, nil)
	}
	return later
}

// nightIsBefore reports whether a date that opens in the evening is a trading day. It is if
// the clock runs on, and the same date goes on into a day session. A column that is named so
// need only pass midnight.
func (ts *Times) nightIsBefore(opening stamp.Value, inStamp bool) bool {
	if ts.nights.before || ts.nights.searched == opening.Days {
		return ts.nights.before
	}
	ts.nights.searched = opening.Days
	date, limit, isNamed := string(ts.t.Cell(max(ts.date, 0))), maxDateSearch, false
	if ts.tradingDay != NoColumn && !inStamp {
		tradingDay, err := ts.readDate(ts.tradingDay, &ts.tradingDays)
		isNamed = err == nil && tradingDay == opening.Days
	}
	// Many files start in the evening, and few have wrong stamps. Those are of China's nights, from 21:00.
	if inStamp && (opening.Zoned && opening.Offset == 0 || (opening.Clock-21*time.Hour).Abs() > time.Hour/2) {
		limit = sampleBytes / 2
	}
	last := opening.Clock
	for row := range ts.t.later(limit) {
		v, err := ts.Format.Parse(row[ts.Column], ts.order)
		switch v = ts.onLocalClock(v); {
		case err != nil:
			continue
		case inStamp && v.Days != opening.Days || !inStamp && string(row[ts.date]) != date:
			return false
		case opening.Clock-v.Clock <= stamp.Day/4:
			if opening.Clock-v.Clock > clock.MaxStepBack {
				return false // the rows are out of order
			}
			last = v.Clock
		case isNamed || v.Clock >= morning:
			ts.nights.before = !inStamp || last > opening.Clock // a single evening stamp is corrupt
			return ts.nights.before
		}
	}
	return false
}

// setTradingDay marks a row of a night session that counts to a later date than its own.
func (ts *Times) setTradingDay(night *clock.Night, v stamp.Value, days int) {
	const longestHoliday = 14
	inNight := night.TradingDay != 0 || v.Clock < morning || v.Clock >= evening
	night.TradingDay = 0
	if v.Epoch || !inNight {
		return
	}
	if ts.tradingDay != NoColumn {
		if named, err := ts.readDate(ts.tradingDay, &ts.tradingDays); err == nil {
			days = named
		}
	}
	if days > v.Days && days <= v.Days+longestHoliday {
		year, month, day := time.Unix(int64(days)*86400, 0).UTC().Date()
		night.TradingDay = int32(year*10000 + int(month)*100 + day)
	}
}
