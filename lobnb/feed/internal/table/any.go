package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

// Any is a table whatever its columns hold. Its rows may be in any order.
type Any struct {
	*Table
	times    *Times // nil if it has none
	symbol   int
	shuffled bool
	nights   map[string]*clock.Night // by symbol
}

// OpenAny finds a table's header, its columns of time, and its decimal mark. Unless times are
// needed, a table that plainly has none is opened without.
func OpenAny(in *input.Input, needsTimes bool) (a *Any, err error) {
	t, err := openUnknown(in, needsTimes)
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
	if !needsTimes && !given && !slices.ContainsFunc(slices.Concat(t.clocks(), t.unnamedClocks(true), []*candidate{t.candidate(date)}), t.keepsTime) {
		t.LearnNumbers(a.Others()...)
		return a, nil
	}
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
	if name := t.Names[a.times.Column]; !needsTimes && name != "time" && name != "" {
		t.Sink.Remark(fmt.Sprintf("the column %s has the times, and is now called time", report.Quote(name)), "")
	}
	t.LearnNumbers(a.Others()...)
	a.shuffled, a.times.nights.inStamps = a.startsShuffled(), false
	a.times.probing = a.shuffled // No night is looked for in rows that are out of turn.
	return a, nil
}

// keepsTime reports whether a column holds times beyond much doubt. A few small numbers, such as
// a regression's t, could pass for seconds, and a column of dates may have a row for their mean.
func (t *Table) keepsTime(c *candidate) bool {
	switch {
	case c.column == NoColumn || len(c.readings) == 0 || !c.timed && !c.dated:
		return false
	case c.format != nil && !c.dated:
		return slices.Max(c.readings) >= time.Hour || c.runs() && len(c.readings) >= 10
	}
	return slices.Contains(header.Times(t.Names), c.column) ||
		!slices.ContainsFunc(t.SampleColumn(c.column), func(cell []byte) bool { _, ok := c.read(cell); return !ok })
}

// openUnknown prefers a header that names a time, which tells it from a title. Any row of words
// will do after that, then a first row of data, and unless times are needed, any row at all.
func openUnknown(in *input.Input, needsTimes bool) (t *Table, err error) {
	if !IsBinary(in) && isSaved(in) {
		return openSaved(in)
	}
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
	recognisers := []Recogniser{namesTime, ofWords, ofData}
	if !needsTimes && !IsBinary(in) && !isJSON(in) {
		first := plainHeader(in)
		if isHeader, _ := ofWords(first); isHeader && !headsTimes(in, namesTime, isTime) {
			recognisers[0] = func(cells []string) (starts, bare bool) { return slices.Equal(cells, first), false }
		}
	}
	if !needsTimes {
		recognisers = append(recognisers, func(cells []string) (starts, bare bool) {
			return len(cells) > 0 && utf8.ValidString(cells[0]), len(cells) > 0 && isTime(cells[0]) && !parquet.Is(in.Magic)
		})
	}
	for _, recognise := range recognisers {
		if t, err = Open(in, recognise); !errors.As(err, new(*NotFound)) {
			if err == nil {
				t.otherHeader = nil // A row of words is a bad row here.
			}
			return t, err
		}
	}
	if !needsTimes {
		return nil, errors.New("no table was found in it")
	}
	return nil, errors.New("no table was found in it: there must be a column of times, and at least one more")
}

// plainHeader returns the first line of a CSV file if that has no gaps, and none of the next lines is wider.
func plainHeader(in *input.Input) []string {
	rows := nextRows(in.Lines(), ',', input.MaxTitles)
	if len(rows) == 0 || slices.Contains(rows[0], "") || slices.ContainsFunc(rows, func(row []string) bool { return len(row) > len(rows[0]) }) {
		return nil
	}
	return rows[0]
}

// headsTimes reports whether the row that seems to name a time has times below it. In a table
// without any, the word may well stand in a cell, as it does in the description of a frame.
func headsTimes(in *input.Input, namesTime Recogniser, isTime func(string) bool) bool {
	start, found := FindStart(in, namesTime)
	if !found {
		return false
	}
	below := nextRows(in.Lines(), start.Separator, start.Line+start.more+maxHeaderRows)[start.Line+start.more:]
	return slices.ContainsFunc(append(header.Times(start.Cells), header.Date(start.Cells)), func(k int) bool {
		return k >= 0 && !slices.ContainsFunc(below, func(row []string) bool { return len(row) > 0 && (k >= len(row) || !isTime(row[k])) })
	})
}

// Others returns the columns that are no part of the time.
func (a *Any) Others() (columns []int) {
	for column := range a.Width {
		if a.times == nil || column != a.times.Column && column != a.times.date && column != a.times.fraction {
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

// HasTimes reports whether the table has a column of times.
func (a *Any) HasTimes() bool { return a.times != nil }

// LacksTime reports whether the current row has no time, although the table has a column of them.
func (a *Any) LacksTime() bool { return len(a.Cell(a.times.Column)) == 0 }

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
