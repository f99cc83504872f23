package feed

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/agree"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/stamp"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Options say what a file does not. The zero value suits most files.
type Options struct {
	// Format is one of Formats, or "" to tell it from the content.
	Format string
	// Symbol chooses one of several instruments. SYMBOL@VENUE chooses one of a
	// symbol's books, and the bare symbol the first.
	Symbol string
	// AllSymbols delivers every instrument, interleaved, or those of a list
	// in Symbol such as AAPL,MSFT. Reader.Symbol tells which.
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
	// a bare number, such as "epoch_ms", "hhmmss" or "midnight_s". The role volume
	// is the volume so far in the day. A file of trades has the roles up to venue
	// with trade_ before them, and trade_price, trade_size, trade_side, trade_id and trade_type.
	// Three entries correct the trades: trade_shift, such as "-1h", is added to their times,
	// trade_scale multiplies their sizes, and trade_side_of is "maker" if that is whose side they give.
	Columns map[string]string
	// Lenient skips and counts corrupt rows and a cut-off end, which are
	// otherwise errors. A file whose rows are mostly bad is still refused.
	Lenient bool
	// Events prepares the reader for its method Events, in place of Next. Where a
	// folder or a zip has both snapshots and order flow, it chooses the latter.
	Events bool
	// Trades is the path of a file of the book's trades, or a folder or pattern of such
	// files, read in order of name. A folder or a zip that holds both needs none.
	Trades string
	// Sort puts the rows of a table in order of time, by way of a temporary file.
	// The limit is 16,000,000 rows in each file.
	Sort bool
	// CarrySides says that where a row gives only one side of the book, the other
	// side stands as it was.
	CarrySides bool
	// BookFirst limits Events to the snapshots that Next would give, with the trades among them.
	BookFirst bool
	// WholeBook has a book that is replayed from changes of its levels show all of them, if Levels is 0.
	// A book of orders needs no such thing, since its events show the whole of it.
	WholeBook bool
}

var roles = []string{
	"time", "date", "millisecond", "microsecond", "nanosecond", "time_format",
	"symbol", "venue", "level", "bid_price", "ask_price", "bid_size", "ask_size", "volume",
	"trade_time", "trade_date", "trade_millisecond", "trade_microsecond", "trade_nanosecond", "trade_time_format",
	"trade_symbol", "trade_venue", "trade_price", "trade_size", "trade_side", "trade_id", "trade_type",
	"trade_shift", "trade_scale", "trade_side_of",
}

// Validate reports options that are wrong whatever the file. Open calls it too.
func (o Options) Validate() error {
	if o.Format != "" && !slices.Contains(Formats(), o.Format) {
		return fmt.Errorf("there is no format %q: %s takes %s", o.Format, report.FormatOption, strings.Join(Formats(), ", "))
	}
	if o.Levels < 0 || o.Levels > sink.MaxDepth {
		return fmt.Errorf("%s is %d, but the limit is 0 to %d", report.LevelsOption, o.Levels, sink.MaxDepth)
	}
	if _, ok := table.DateOrders[o.DateOrder]; !ok {
		return fmt.Errorf("%s takes dmy or mdy, not %q", report.DateOrderOption, o.DateOrder)
	}
	for _, role := range slices.Sorted(maps.Keys(o.Columns)) {
		if !slices.Contains(roles, role) {
			return fmt.Errorf("there is no role %q: %s takes %s", role, report.ColumnsOption, strings.Join(roles, ", "))
		}
	}
	if _, err := agree.ParseCorrections(o.Columns); err != nil {
		return err
	}
	for _, role := range []string{"time_format", "trade_time_format"} {
		if name, ok := o.Columns[role]; ok && stamp.Named(name) == nil {
			var names []string
			for _, f := range stamp.Formats {
				names = append(names, f.Name)
			}
			return fmt.Errorf("there is no %s %q: %s takes %s", role, name, report.ColumnsOption, strings.Join(names, ", "))
		}
	}
	return nil
}
