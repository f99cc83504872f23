package feed

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/header"
)

// unrecognised says what a table seems to be, given its first rows.
func (r *Reader) unrecognised(rows [][]string) error {
	if !slices.ContainsFunc(rows, func(row []string) bool { return len(row) > 0 }) {
		return errors.New("it is empty")
	}
	names := slices.MaxFunc(rows[:min(len(rows), 10)], func(a, b []string) int { return len(a) - len(b) })
	if len(names) == 0 {
		names = slices.MaxFunc(rows, func(a, b []string) int { return len(a) - len(b) })
	}
	if r.options.Format != "" {
		return fmt.Errorf("it is not in the format %q, for it starts %s: leave out %s, or name the columns with %s",
			r.options.Format, list(names, 12), formatOption, columnsOption)
	}
	if kind := kindOfTable(names); kind != "" {
		return fmt.Errorf("it holds %s, not an order book (its columns are %s): use a file with the prices and sizes of bids and asks", kind, list(names, 12))
	}
	if slices.ContainsFunc(names, func(cell string) bool { return strings.ContainsRune(cell, 0) }) {
		return errors.New("it is binary data of no known format: docs/formats.md lists those that can be read")
	}
	return fmt.Errorf("no order book was recognised in it; it starts %s: if it is a table of snapshots, give it a header and name the columns with %s, as in "+
		"time=T,bid_price=BP{k},ask_price=AP{k},bid_size=BQ{k},ask_size=AQ{k}", list(names, 12), columnsOption)
}

// kindOfTable names the market data that a header belongs to, if it is no book.
func kindOfTable(names []string) string {
	has := func(keys ...string) bool { return header.Find(names, keys...) >= 0 }
	switch {
	case has("minpriceincrement", "instrumentclass", "ticksize", "expiration"):
		return "instrument definitions"
	case has("open", "openprice", "o") && has("high", "highprice", "h") && has("close", "closeprice", "c"):
		return "bars (open, high, low, close)"
	case has("price", "tradeprice", "px", "lastprice", "last") && has("size", "amount", "qty", "quantity", "volume", "tradeqty", "tradevolume"):
		return "trades"
	}
	return ""
}
