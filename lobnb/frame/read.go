package frame

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"reflect"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/filename"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/display"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Read reads any table that lobnb has saved, or one of your own, such as a signal. It takes what
// lobnb.Open does: text with any usual delimiter, encoding and decimal mark, Parquet, xlsx or
// JSON lines, compressed or not. The time may be in any form that Open reads, such as
// seconds since 1970, a column of dates beside one of times, or times of day alone.
//
// If the table has times, the first column of the result is time, in place of those that gave it.
// The others are numbers, booleans or text, and a code such as 000001 stays text. Rows keep their order.
// Whatever had to be guessed is said in a note: in the cell, or else on standard error.
//
// Read takes these options of Open: TimeZone, Date, DateOrder, Columns, Symbol and Lenient.
func Read(path string, options ...lobnb.Option) dataframe.DataFrame {
	o, err := readingOptions("frame.Read", options)
	if err != nil {
		return tablefile.Failed(err)
	}
	expanded := tilde.Expand(path)
	file, err := os.Open(expanded)
	if errors.Is(err, fs.ErrNotExist) {
		err = filename.Missing(expanded, "")
	}
	if err != nil {
		return tablefile.Failed(err)
	}
	defer func() { _ = file.Close() }() // it was only read
	t, err := feed.ReadAnyTable(file, path, o)
	if err != nil {
		return tablefile.Failed(err)
	}
	for _, n := range t.Notes {
		if n.Count == 1 && n.First == "" {
			display.Note("%s: %s", path, n.What)
		} else {
			display.Note("%s: %v", path, n)
		}
	}
	var columns []series.Series
	var names []string
	if t.Times != nil {
		columns = append(columns, tablefile.Column(timeColumn, t.Times, func(at time.Time) string { return formatTime(at, t.Zoned) }))
		names = append(names, timeColumn)
	}
	for _, c := range t.Columns {
		c.Name = tablefile.FreeName(cmp.Or(tablefile.Unescape(c.Name), "index"), "_file", names)
		c.Text = generic.Map(c.Text, tablefile.Unescape)
		columns, names = append(columns, tablefile.FromFile(c)), append(names, c.Name)
	}
	return dataframe.New(columns...)
}

// readingOptions returns what some options of Open say about a table, and refuses those that
// are about a book. The type of those options is all that this package takes from lobnb.
func readingOptions(caller string, options []lobnb.Option) (feed.Options, error) {
	unwrapped := generic.Map(options, func(o lobnb.Option) analysis.Option { return analysis.Option(o) })
	s, err := analysis.Defaults().With(caller, analysis.Reading, unwrapped)
	o, allowed := s.Read.Feed, analysis.Defaults()
	allowed.Read.Feed = feed.Options{Location: o.Location, Date: o.Date, DateOrder: o.DateOrder, Columns: o.Columns, Symbol: o.Symbol, Lenient: o.Lenient}
	if err == nil && !reflect.DeepEqual(s, allowed) {
		err = fmt.Errorf("%w: %s takes only TimeZone, Date, DateOrder, Columns, Symbol and Lenient", analysis.ErrBadOption, caller)
	}
	return o, err
}
