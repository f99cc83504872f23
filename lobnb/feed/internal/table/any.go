package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
)

// Any is a table with a time in each row, whatever its other columns hold. Its rows may be in any order.
type Any struct {
	*Table
	times    *Times
	symbol   int
	shuffled bool
	nights   map[string]*clock.Night // by symbol
}

// OpenAny finds a table's header, its columns of time, and its decimal mark.
func OpenAny(in *input.Input) (a *Any, err error) {
	t, err := openUnknown(in)
	if err != nil {
		return nil, err
	}
	in.Sink.Place = t.Place
	if t.Names == nil {
		for i := range t.Width {
			t.Names = append(t.Names, fmt.Sprintf("column%d", i+1))
		}
		t.Sink.Remark("there is no header, so the columns are called "+report.List(t.Names, 3), "")
	}
	a = &Any{Table: t, nights: map[string]*clock.Night{}}
	if a.symbol, err = t.Column("symbol", header.Symbol(t.Names)); err != nil {
		return nil, err
	}
	date := header.Date(t.Names)
	_, given := t.Sink.Options.Columns["time"]
	if date != NoColumn && len(t.clocks())+len(t.unnamedClocks(false)) == 0 && !given {
		a.times, err = t.TimesIn(date, time.UTC)
	} else {
		a.times, err = t.GuessTimes(time.UTC)
	}
	if err != nil {
		return nil, err
	}
	if !given && len(t.clocks()) > 1 {
		t.Sink.Remark(fmt.Sprintf("of several columns of times, %s was taken: name another as time=NAME with %s",
			t.columnName(a.times.Column), report.ColumnsOption), "")
	}
	t.LearnNumbers(a.Others()...)
	a.shuffled, a.times.nights.inStamps = a.startsShuffled(), false
	a.times.probing = a.shuffled // No night is looked for in rows that are out of turn.
	return a, nil
}

// openUnknown prefers a header that names a time, which tells it from a title. Any
// row of words will do after that, and in the end a first row of data.
func openUnknown(in *input.Input) (t *Table, err error) {
	isSplit := func(cells []string) bool {
		return len(cells) > 1 && !slices.ContainsFunc(cells, func(cell string) bool { return strings.ContainsAny(cell, ";\t") })
	}
	isTime := func(cell string) bool {
		_, err := stamp.Parse([]byte(cell), stamp.DayFirst)
		return err == nil || isNumber([]byte(cell)) && IsValue(cell)
	}
	ofWords := func(cells []string) (starts, bare bool) {
		return isSplit(cells) && !slices.ContainsFunc(cells, isTime), false
	}
	namesTime := func(cells []string) (starts, bare bool) {
		starts, _ = ofWords(cells)
		return starts && (len(header.Times(cells)) > 0 || header.Date(cells) != NoColumn || slices.Contains(cells, in.Sink.Options.Columns["time"])), false
	}
	ofData := func(cells []string) (starts, bare bool) { return isSplit(cells) && isTime(cells[0]), true }
	for _, recognise := range []Recogniser{namesTime, ofWords, ofData} {
		if t, err = Open(in, recognise); !errors.As(err, new(*NotFound)) {
			if err == nil {
				t.otherHeader = nil // A row of words is a bad row here.
			}
			return t, err
		}
	}
	return nil, errors.New("no table was found in it: there must be a column of times, and at least one more")
}

// Others returns the columns that are no part of the time.
func (a *Any) Others() (columns []int) {
	for column := range a.Width {
		if column != a.times.Column && column != a.times.date && column != a.times.fraction {
			columns = append(columns, column)
		}
	}
	return columns
}

// startsShuffled reports whether the time often steps back in the first rows. A long step back is then no midnight.
func (a *Any) startsShuffled() bool {
	rows, back := a.Sample(), 0
	var last time.Time
	a.times.probing = true
	for _, row := range rows {
		a.cells = row
		if t, err := a.times.read(new(clock.Night)); err == nil {
			if step := last.Sub(t); step > clock.MaxStepBack && step < stamp.Day/2 {
				back++
			}
			last = t
		}
	}
	return 10*back > len(rows)
}

// Symbol returns the instrument of the current row, or "" if the table names none.
func (a *Any) Symbol() string {
	if a.symbol == NoColumn || scan.Missing(a.Cell(a.symbol)) {
		return ""
	}
	return string(a.Cell(a.symbol))
}

// Time returns the time of the current row, and whether that is an instant rather than a clock's reading in an unknown zone.
func (a *Any) Time() (t time.Time, zoned bool, err error) {
	night := cmp.Or(a.nights[a.Symbol()], new(clock.Night))
	if !a.shuffled {
		a.nights[a.Symbol()] = night
	}
	if t, err = a.times.read(night); err != nil {
		return t, false, err
	}
	v, _ := a.times.Format.Parse(a.Cell(a.times.Column), a.times.order) // read has parsed it
	return t, v.Zoned || a.Sink.Options.Location != nil, nil
}
