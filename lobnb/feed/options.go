package feed

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/stamp"
)

// Depths of a snapshot, in levels per side.
const (
	// defaultDepth is what is kept of a replayed full book if Options.Levels is 0.
	defaultDepth = 10
	// maxDepth is the most that a snapshot can have.
	maxDepth = 5000
)

// Options say what a file does not. The zero value suits most files.
type Options struct {
	// Format is one of Formats, or "" to tell it from the content.
	Format string
	// Symbol chooses one of several instruments.
	Symbol string
	// AllSymbols delivers every instrument, interleaved. Reader.Symbol tells which.
	AllSymbols bool
	// Levels keeps at most this many levels per side. 0 keeps all that the file
	// has, or ten of a full book that is replayed. The limit is 5,000.
	Levels int
	// Location is the zone of clock times that name none, and the zone in which
	// all times are given. If nil, it is the file's or format's own zone, or UTC.
	Location *time.Location
	// Date is the date of a file of clock times. If zero, it is taken from the
	// file's name, and failing that the times are those of book.Undated.
	Date time.Time
	// DateOrder is "dmy" or "mdy", for dates such as 01/02/2024.
	DateOrder string
	// Columns maps roles to the names of columns, where guessing fails. The
	// roles are time, date, millisecond, microsecond, nanosecond, symbol, venue,
	// level, bid_price, ask_price, bid_size and ask_size. In the last four, {k} stands
	// for the number of the level, as in "bp{k}". An empty name means that no
	// column has the role. The entry time_format tells how to read a time that is
	// a bare number, such as "epoch_ms", "hhmmss" or "midnight_s".
	Columns map[string]string
	// Lenient skips and counts corrupt rows and a cut-off end, which are
	// otherwise errors.
	Lenient bool
}

// How errors name the options.
const (
	symbolOption    = "--symbol (lobnb.Symbol in Go)"
	formatOption    = "--format (lobnb.Format in Go)"
	dateOption      = "--date (lobnb.Date in Go)"
	dateOrderOption = "--date-order (lobnb.DateOrder in Go)"
	columnsOption   = "--columns (lobnb.Columns in Go)"
	lenientOption   = "--lenient (lobnb.Lenient in Go)"
	levelsOption    = "--levels (lobnb.Levels in Go)"
)

var (
	roles = []string{"time", "date", "millisecond", "microsecond", "nanosecond", "time_format",
		"symbol", "venue", "level", "bid_price", "ask_price", "bid_size", "ask_size"}
	dateOrders = map[string]stamp.Order{"": stamp.Unsettled, "dmy": stamp.DayFirst, "mdy": stamp.MonthFirst}
)

// Validate reports options that are wrong whatever the file. Open calls it too.
func (o Options) Validate() error {
	if o.Format != "" && !slices.Contains(Formats(), o.Format) {
		return fmt.Errorf("there is no format %q: %s takes %s", o.Format, formatOption, strings.Join(Formats(), ", "))
	}
	if o.Levels < 0 || o.Levels > maxDepth {
		return fmt.Errorf("%s is %d, but the limit is 0 to %d", levelsOption, o.Levels, maxDepth)
	}
	if _, ok := dateOrders[o.DateOrder]; !ok {
		return fmt.Errorf("%s takes dmy or mdy, not %q", dateOrderOption, o.DateOrder)
	}
	for _, role := range slices.Sorted(maps.Keys(o.Columns)) {
		if !slices.Contains(roles, role) {
			return fmt.Errorf("there is no role %q: %s takes %s", role, columnsOption, strings.Join(roles, ", "))
		}
	}
	if name, ok := o.Columns["time_format"]; ok && stamp.Named(name) == nil {
		var names []string
		for _, f := range stamp.Formats {
			names = append(names, f.Name)
		}
		return fmt.Errorf("there is no time_format %q: %s takes %s", name, columnsOption, strings.Join(names, ", "))
	}
	return nil
}

// keep returns how many of the n levels in a file are wanted.
func (o *Options) keep(n int) int {
	if o.Levels > 0 {
		return min(n, o.Levels)
	}
	return n
}
