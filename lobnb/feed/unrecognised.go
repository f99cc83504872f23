package feed

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/trades"
)

const saveAsTable = "save it as CSV or Parquet"

// otherFiles gives, by its first bytes, what a file is and what to do with it.
var otherFiles = map[string][2]string{
	"7z\xbc\xaf":              {"a 7-Zip archive", "unpack it first"},
	"Rar!":                    {"a RAR archive", "unpack it first"},
	"\x04\x22\x4d\x18":        {"compressed with LZ4", "unpack it first"},
	"\xd0\xcf\x11\xe0":        {"an old or locked Excel workbook", "save it as xlsx or CSV"},
	"\x89HDF":                 {"HDF5", saveAsTable},
	"ARROW1":                  {"Arrow or Feather", saveAsTable},
	"\x93NUMPY":               {"a NumPy array", saveAsTable},
	"\x80\x04\x95":            {"a Python pickle", saveAsTable},
	"\x80\x05\x95":            {"a Python pickle", saveAsTable},
	"SQLite":                  {"an SQLite database", saveAsTable},
	"%PDF":                    {"a PDF document", "use the data itself"},
	"\xff\xfe\x00\x00":        {"UTF-32 text", "save it as UTF-8"},
	"{\"columns\":[":          {"a table that lobnb saved as JSON", "save snapshots as CSV or Parquet, or read any table with frame.Read"},
	"[{\"":                    {"one JSON array", "save it as JSON lines, with a record to a line"},
	"{\n":                     {"one JSON document", "save it as JSON lines, with a record to a line"},
	"[\n":                     {"one JSON array", "save it as JSON lines, with a record to a line"},
	"<!DOCTYP":                {"a web page", "download the raw file, not the page that shows it"},
	"<!doctyp":                {"a web page", "download the raw file, not the page that shows it"},
	"version https://git-lfs": {"a Git LFS pointer", "get the data with git lfs pull"},
}

// notABook is the error for a file that no format takes. In a folder or a zip,
// such a file is passed over.
type notABook struct{ error }

// whatItIs says what a file seems to be, given its first bytes and its header or first row.
func whatItIs(magic []byte, names []string, o *sink.Options) error {
	for start, kind := range otherFiles {
		if bytes.HasPrefix(magic, []byte(start)) {
			return fmt.Errorf("it is %s, which cannot be read: %s", kind[0], kind[1])
		}
	}
	if len(names) == 0 {
		return errors.New("it is empty")
	}
	if o.Format == trades.Format.Name {
		return trades.NotFound(names, o)
	}
	if role := header.MissingRole(names, o.Columns); role > header.AskPrice && kindOfTable(names) == "" {
		return fmt.Errorf("no column holds the %s among %s: name the columns with %s, as in %[1]s=Q{k}", header.LevelRoles[role], report.List(names, 20), report.ColumnsOption)
	}
	if o.Format != "" {
		return fmt.Errorf("it is not in the format %q, for it starts %s: leave out %s, or name the columns with %s",
			o.Format, report.List(names, 12), report.FormatOption, report.ColumnsOption)
	}
	for _, f := range formats {
		if f.Hint != nil && f.Hint(names) != nil {
			return f.Hint(names)
		}
	}
	if kind := kindOfTable(names); kind != "" {
		return fmt.Errorf("it holds %s, not an order book (its columns are %s): use a file with the prices and sizes of bids and asks", kind, report.List(names, 12))
	}
	if slices.ContainsFunc(names, func(cell string) bool { return strings.ContainsRune(cell, 0) }) {
		return errors.New("it is binary data of no known format: docs/reference/formats.md lists those that can be read")
	}
	if len(names) > 2 && !slices.ContainsFunc(names[len(names)-2:], func(cell string) bool { return cell == "" || cell[0]-'0' > 9 }) {
		return fmt.Errorf("no order book was recognised in it; it starts %s, with no header: give it one, or give the columns' positions from 1 with %s, as in "+
			"time=1,bid_price=2,ask_price=3,bid_size=4,ask_size=5", report.List(names, 12), report.ColumnsOption)
	}
	return fmt.Errorf("no order book was recognised in it; it starts %s: if it is a table of snapshots, give it a header and name the columns with %s, as in "+
		"time=T,bid_price=BP{k},ask_price=AP{k},bid_size=BQ{k},ask_size=AQ{k}", report.List(names, 12), report.ColumnsOption)
}

// kindOfTable names the market data that a header belongs to, if it is no book.
func kindOfTable(names []string) string {
	has := func(keys ...string) bool { return header.Find(names, keys...) >= 0 }
	switch {
	case has("minpriceincrement", "instrumentclass", "ticksize") || has("expiration") && !has("price"):
		return "instrument definitions"
	case has("percentage", "percent", "pct", "bps") && has("depth", "notional"):
		return "the total depth within bands around the price, with no levels"
	case has("open", "openprice", "o") && has("high", "highprice", "highestprice", "h") && has("close", "closeprice", "c"):
		return "bars (open, high, low, close)"
	case trades.HasPriceAndSize(names, nil):
		if has("level") {
			return "levels whose sides are not given as bid and ask"
		}
		if has("action", "issnapshot", "direction", "numorders") {
			return "orders or trades in a layout that is not known"
		}
		return "trades"
	}
	return ""
}
