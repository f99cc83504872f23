package frame

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/display"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// JoinAsOf adds the columns of a signal to a frame, as pandas' merge_asof does. Each row gets
// the signal's last row at or before its time, however old, and never a later one. Rows before
// the signal's first get missing values. A name that the frame has already gets the ending _right.
//
// The signal may come from Read, from gota's ReadCSV or from your own code. Its rows may be in
// any order, and its time in any form that Read takes, with the options of Read. Times that
// have no zone are taken to be on the frame's own clock. If either side has only times of
// day, the two are matched by those. Each such guess is said in a note.
//
// It is an error if the signal begins after the frame ends, or ends more than one of its own
// steps before the frame begins, since that usually means a wrong zone or date.
func JoinAsOf(df, signal dataframe.DataFrame, options ...lobnb.Option) dataframe.DataFrame {
	times, errTimes := timesOf(df)
	o, errOptions := readingOptions("frame.JoinAsOf", options)
	if err := cmp.Or(errTimes, errOptions, check(signal)); err != nil {
		return tablefile.Failed(err)
	}
	read, rows, err := readSignal(signal, o)
	if err != nil {
		return tablefile.Failed(err)
	}
	matches, err := match(times, read)
	if err != nil {
		return tablefile.Failed(err)
	}
	if len(read.Symbols) > 1 {
		display.Note("the signal mixes rows of %s and %s; if those are instruments, choose one with lobnb.Symbol", read.Symbols[0], read.Symbols[1])
	}
	var renamed []string
	for _, c := range read.Columns {
		from := signal.Col(signal.Names()[c.Index])
		cells := make([]any, len(matches))
		for i, k := range matches {
			if k >= 0 {
				cells[i] = from.Val(rows[k])
			}
		}
		joined := series.New(cells, from.Type(), tablefile.FreeName(from.Name, "_right", df.Names()))
		// A copy of one of the frame's own columns cannot be mistaken for it.
		if joined.Name != from.Name && !isCopy(joined, df.Col(from.Name)) {
			renamed = append(renamed, fmt.Sprintf("%q is called %q", from.Name, joined.Name))
		}
		df = df.Mutate(joined)
	}
	if len(renamed) > 0 {
		display.Note("names that the frame has already get the ending _right, so the signal's %s", strings.Join(renamed, ", and "))
	}
	return df
}

func isCopy(a, b series.Series) bool {
	for i := range a.Len() {
		if a.Val(i) != b.Val(i) {
			return false
		}
	}
	return true
}

// readSignal finds a frame's times as Read finds those of a file. It also returns
// the frame's row for each of the times, since options may leave some rows out.
func readSignal(signal dataframe.DataFrame, o feed.Options) (feed.Table, []int, error) {
	numbers := generic.Range(0, signal.Nrow())
	numbered := signal.Mutate(series.New(numbers, series.Int, tablefile.FreeName("row", "_", signal.Names())))
	var text bytes.Buffer
	if err := tablefile.WriteVerbatim(&text, numbered); err != nil {
		return feed.Table{}, nil, err
	}
	read, err := feed.ReadTable(&text, "the signal", o)
	if err != nil {
		return read, nil, err
	}
	for _, n := range read.Notes {
		display.Note("the signal: %v", n)
	}
	last := len(read.Columns) - 1
	if last < 1 || read.Columns[last].Index != signal.Ncol() {
		return read, nil, errors.New("the signal needs a column of times, and at least one more")
	}
	rows := generic.Map(read.Columns[last].Numbers, func(number float64) int { return int(number) })
	read.Columns = read.Columns[:last]
	return read, rows, nil
}

// match returns, for each time, the index of the signal's last time that is not later, or −1.
func match(times []time.Time, signal feed.Table) ([]int, error) {
	if len(times) == 0 {
		return nil, nil
	}
	own, theirs, err := onOneClock(times, signal)
	if err != nil {
		return nil, err
	}
	ranges := fmt.Sprintf("the signal runs %s, and the frame %s", spanOf(signal.Times).text(signal.Zoned), spanOf(times).text(true))
	const advice = "if one of the clocks is in another zone, name that with lobnb.TimeZone"
	// Of rows with the same time, the last in the signal wins.
	order, covered := inOrder(theirs), spanOf(theirs)
	// The last row holds for as long as the others do, so a daily signal covers its last day. A lone row holds for good.
	if step := stats.Quantile(0.5, stepsOf(pick(theirs, order, noTime))); math.IsNaN(step) {
		covered.last = slices.MaxFunc([]time.Time{covered.last, spanOf(own).last}, time.Time.Compare)
	} else {
		covered.last = covered.last.Add(time.Duration(step * float64(time.Second)))
	}
	if !covered.overlaps(spanOf(own)) {
		return nil, fmt.Errorf("the times do not overlap: %s; %s", ranges, advice)
	}
	if n := generic.Count(own, func(t time.Time) bool { return covered.overlaps(span{t, t}) }); 2*n < len(own) {
		display.Note("only %d of the %d rows lie within the signal's times: %s; %s", n, len(own), ranges, advice)
	}
	return generic.Map(own, func(t time.Time) int {
		known := sort.Search(len(order), func(k int) bool { return theirs[order[k]].After(t) })
		if known == 0 {
			return -1
		}
		return order[known-1]
	}), nil
}

// onOneClock returns the times of a frame and of a signal in a form in which they can be compared.
func onOneClock(times []time.Time, signal feed.Table) (own, theirs []time.Time, err error) {
	own, theirs = times, signal.Times
	isUTC := func(t time.Time) bool { return wallClock(t).Equal(t) }
	if generic.Count(theirs, func(t time.Time) bool { return timeOfDay(t) == 0 }) == len(theirs) {
		display.Note("the signal has dates alone, which count from the start of the day; a value that is known only later would look ahead")
	}
	switch {
	case !book.Dated(own[0]) || !book.Dated(theirs[0]):
		return byTimeOfDay(generic.Map(own, wallClock), generic.Map(theirs, wallClock))
	case !signal.Zoned && generic.Count(own, isUTC) < len(own):
		display.Note("the signal's times have no zone, so they are taken to be on the frame's clock, at UTC%s; lobnb.TimeZone names another", own[0].Format("-07:00"))
		own = generic.Map(own, wallClock)
	case generic.Count(own, isUTC) == len(own) && !isUTC(theirs[0]):
		display.Note("the signal is at UTC%s and the frame is taken to be in UTC; if the book's clock is a local one, open it with lobnb.TimeZone",
			theirs[0].Format("-07:00"))
	}
	return own, theirs, nil
}

// byTimeOfDay moves the signal by whole days, to where it has most in common with the frame.
func byTimeOfDay(own, theirs []time.Time) (_, moved []time.Time, _ error) {
	const day = 24 * time.Hour
	frame, signal := spanOf(own), spanOf(theirs)
	if book.Dated(frame.first) != book.Dated(signal.first) {
		if frame.last.Sub(frame.first) > day || signal.last.Sub(signal.first) > day {
			return nil, nil, errors.New("one of the frame and the signal has only times of day, and one spans more than a day; " +
				"give the times their date with lobnb.Date")
		}
		display.Note("one of the frame and the signal has no dates, so they are matched by the time of day on their own clocks")
	}
	own = generic.Map(own, func(t time.Time) time.Time { return book.Undated(t.Sub(midnightBefore(frame.first))) })
	frame = spanOf(own)
	most := time.Duration(-1)
	// Only one of the two may have begun before midnight.
	for _, shift := range []time.Duration{0, day, -day} {
		tried := generic.Map(theirs, func(t time.Time) time.Time { return book.Undated(t.Sub(midnightBefore(signal.first)) + shift) })
		if shared := frame.shared(spanOf(tried)); moved == nil || shared > most {
			moved, most = tried, max(shared, most)
		}
	}
	return own, moved, nil
}

// wallClock returns the time in UTC at which a clock shows what it does at t in t's zone.
func wallClock(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

func midnightBefore(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, t.Location())
}

// span is the stretch from the earliest of some times to the latest.
type span struct{ first, last time.Time }

func spanOf(times []time.Time) span {
	return span{slices.MinFunc(times, time.Time.Compare), slices.MaxFunc(times, time.Time.Compare)}
}

// shared returns the time that two spans have in common, which is negative if they lie apart.
func (s span) shared(other span) time.Duration {
	return min(s.last.Sub(s.first), s.last.Sub(other.first), other.last.Sub(s.first), other.last.Sub(other.first))
}

func (s span) overlaps(other span) bool { return s.shared(other) >= 0 }

func (s span) text(zoned bool) string {
	return "from " + formatTime(s.first, zoned) + " to " + formatTime(s.last, zoned)
}
