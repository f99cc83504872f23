package eurex

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/internal/eurexfile"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// series is what lasts from one minute's file to the next.
type series struct {
	byDate map[string][]input.File // the books
	last   time.Time               // the minute that was read last
	// breaks counts the times that minutes were missing, or that the market was shut.
	breaks    int
	hasTrades bool

	date     string   // of the activity
	activity activity // or nil until an expiry has to be chosen
}

func nameOf(file input.File) (series string, minute time.Time) {
	return eurexfile.ParseName(filepath.Base(file.Path))
}

// IsMinute reports whether a file is named as a minute of Eurex's books.
func IsMinute(file input.File) bool {
	series, _ := nameOf(file)
	return series == eurexfile.Books
}

// IsTrades reports whether a file is named as a minute of Eurex's trades.
func IsTrades(file input.File) bool {
	series, _ := nameOf(file)
	return series == eurexfile.Trades
}

// tradesBeside returns the file of the same minute's trades.
func tradesBeside(file input.File) (input.File, bool) {
	if !IsMinute(file) {
		return input.File{}, false
	}
	return file.Beside(strings.Replace(filepath.Base(file.Path), eurexfile.Books, eurexfile.Trades, 1))
}

// Arrange returns the minutes of the book among some files, in order and each with its trades, and the files
// that it has no use for. It goes by their names, since a day has thousands and many are empty. If a date
// is given it takes only that day. The minutes continue the series of the file before, if there is one.
func Arrange(files []input.File, date time.Time, before *input.Input) (minutes, others []input.File, _ error) {
	found := map[string]map[time.Time]input.File{eurexfile.Books: {}, eurexfile.Trades: {}}
	dates := map[string]bool{}
	for _, file := range files {
		kind, minute := nameOf(file)
		twin, isTwin := found[kind][minute]
		switch {
		case kind == "":
			others = append(others, file)
		case !date.IsZero() && eurexfile.Date(minute) != date.Format(time.DateOnly):
			dates[eurexfile.Date(minute)] = true
			others = append(others, file)
		case isTwin && filepath.Clean(twin.Path) != filepath.Clean(file.Path):
			return nil, nil, fmt.Errorf("%s and %s are of the same minute: keep one of them, or name one folder", twin.Within, file.Within)
		default:
			found[kind][minute] = file
		}
	}
	if len(found[eurexfile.Books]) == 0 {
		return nil, nil, fmt.Errorf("it has no minute of %s, only of %s", date.Format(time.DateOnly), report.List(slices.Sorted(maps.Keys(dates)), 40))
	}
	s := seriesOf(before)
	for _, minute := range slices.SortedFunc(maps.Keys(found[eurexfile.Books]), time.Time.Compare) {
		file := found[eurexfile.Books][minute]
		if trades, ok := found[eurexfile.Trades][minute]; ok {
			file.Trades = &trades
		}
		minutes = append(minutes, s.add(file, minute))
	}
	return minutes, others, nil
}

// seriesOf returns the series that a file is part of, or else a new one.
func seriesOf(in *input.Input) *series {
	if in != nil {
		if s, ok := in.Series.(*series); ok {
			return s
		}
	}
	return &series{byDate: map[string][]input.File{}}
}

// add makes a file part of the series, and finds its trades unless it has been given some.
func (s *series) add(file input.File, minute time.Time) input.File {
	if file.Trades == nil {
		if trades, ok := tradesBeside(file); ok {
			file.Trades = &trades
		}
	}
	file.Series, s.hasTrades = s, s.hasTrades || file.Trades != nil
	date := eurexfile.Date(minute)
	s.byDate[date] = append(s.byDate[date], file)
	return file
}

// reach moves on to a minute, and counts those that are missing before it. The exchange
// publishes none around midnight, so those between two dates are not counted.
func (s *series) reach(minute time.Time, out *sink.Sink) {
	if next := s.last.Add(time.Minute); !s.last.IsZero() && minute.After(next) {
		s.breaks++
		for sameDay := eurexfile.Date(s.last) == eurexfile.Date(minute); sameDay && next.Before(minute); next = next.Add(time.Minute) {
			out.Remark("missing minutes, taken as gaps", next.Format("2006-01-02 15:04 UTC"))
		}
	}
	if date := eurexfile.Date(s.last); date != eurexfile.Date(minute) {
		delete(s.byDate, date)
	}
	s.last = minute
}
