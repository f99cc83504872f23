// Package trades reads a table of trades: a time, a price and a size in each row
// and, where the file has them, the aggressor's side and the ids of both orders.
package trades

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Format is the table.
var Format = format.Format{Name: "trades", Header: isHeader, OpenTable: openAlone, OnlyTrades: true}

// The names of the columns, likeliest first.
var (
	priceNames = []string{"tradeprice", "tradprice", "price", "px", "lastprice", "lastpx", "last", "tradepx", "execprice", "dealprice", "prc"}
	sizeNames  = []string{
		"tradeqty", "tradvolume", "tradevolume", "tradesize", "size", "qty", "quantity", "volume", "amount", "shares",
		"lastsize", "lastqty", "lastvolume", "tradequantity", "execqty", "sz", "vol", "totalvolume", "cumvolume",
	}
	sideNames = []string{
		"tradebsflag", "aggressor", "aggressorside", "takerside", "side", "direction", "bsflag", "tickbsflag", "buysell", "sign",
		"isbuyermaker", "buyerismaker", "isbuy", "isbuyer",
	}
	// sideWords are buy and sell by turns.
	sideWords   = []string{"b", "s", "1", "2", "buy", "sell", "buyer", "seller", "bid", "ask", "+1", "-1", "1.0", "-1.0", "买", "卖", "买盘", "卖盘", "b", "a", "1", "2.0"}
	noSideWords = []string{"n", "0", "0.0", "u", "?", "unknown", "undefined", "unspecified", "neutral", "auction", "中性盘"}
)

// HasPriceAndSize reports whether a header has both, by their usual names or by those given.
func HasPriceAndSize(names []string, given map[string]string) bool {
	has := func(role string, keys []string) bool {
		return header.First(names, keys) >= 0 || given[role] != "" && header.Has(names, header.Key(given[role]))
	}
	return has("trade_price", priceNames) && has("trade_size", sizeNames)
}

// isHeader sets bars, snapshots, orders and changes to a book apart, which have a price and a size too.
func isHeader(names []string, o *sink.Options) bool {
	return HasPriceAndSize(names, o.Columns) && header.Find(names, "high", "issnapshot", "numorders", "level") < 0 &&
		(o.Format == "trades" || !header.Has(names, "id", "action")) && !header.HasLevels(names, nil)
}

// Row is one trade.
type Row struct {
	// Event is the book.Trade.
	book.Event
	Instrument *sink.Instrument
	// Orders holds the ids of the buy and the sell order, by side, if the table has them.
	Orders [2]uint64
}

// Rows reads the trades of a table.
type Rows struct {
	*table.Table
	// NamesOrders reports whether the rows have the ids of both orders.
	NamesOrders bool
	// ZeroIsPrice is set among negative prices.
	ZeroIsPrice bool

	symbols               table.Symbols
	times                 *table.Times
	price, size, side, id int
	orders                [2]int // by side, or else the maker's and the taker's
	byRole                bool

	sides      []string // the words of the column side, for buy and sell by turns
	signed     bool     // a sale has a negative size
	bothOrders bool     // trades name both their orders, so a row with only one is an order or a cancel
	markers    []marker
	recent     *recent
	totals     map[*sink.Instrument]table.Total // nil unless the size is a running total
}

// OpenBeside opens the table of trades that goes with a table of orders.
func OpenBeside(orders *table.Table) (_ *Rows, err error) {
	file, s := orders.Input.Trades, orders.Sink
	defer func(timeColumn string, exact bool) {
		s.TimeColumn, s.HasExactSymbol = timeColumn, exact
		if err != nil {
			err = fmt.Errorf("its trades, %s: %w", file.Path, err)
		}
	}(s.TimeColumn, s.HasExactSymbol)
	in, err := file.Near(orders.Input.Path).Open(s)
	if err != nil {
		return nil, err
	}
	orders.Input.CloseWith(in)
	t, err := table.Open(in, func(cells []string) (starts, bare bool) {
		names, bare := header.OfTrades(cells, s.Options.Columns)
		return isHeader(names, &s.Options), bare
	})
	if other, ok := errors.AsType[*table.NotFound](err); ok {
		return nil, NotFound(other.Widest(), &s.Options)
	} else if err != nil {
		return nil, err
	}
	t.Names, _ = header.OfTrades(t.First, s.Options.Columns)
	t.Label = filepath.Base(in.Name())
	rows, err := open(t)
	if err == nil {
		rows.symbols.Spellings = map[string][]byte{}
	}
	return rows, err
}

// NotFound is the error for a file that should hold trades, and starts with the given row.
func NotFound(row []string, o *sink.Options) error {
	price, size := o.Columns["trade_price"], o.Columns["trade_size"]
	advice := "name them with " + report.ColumnsOption + ", as in trade_price=P,trade_size=Q"
	if price != "" && size != "" {
		advice = fmt.Sprintf("it has no columns %s and %s (positions count from 1, and serve only where there is no header)", report.Quote(price), report.Quote(size))
	} else if slices.ContainsFunc(row, table.IsValue) {
		advice = "it has no header, so give their positions from 1 with " + report.ColumnsOption + ", as in trade_time=1,trade_price=2,trade_size=3"
	}
	return fmt.Errorf("no columns of a trade's price and size were found in %s: %s", report.List(row, 12), advice)
}

func open(t *table.Table) (_ *Rows, err error) {
	t.RolePrefix = "trade_"
	r := &Rows{Table: t, sides: sideWords, recent: new(recent)}
	symbol := header.Symbol(t.Names)
	if header.Has(t.Names, "tradebsflag", "securityid") {
		symbol = t.Find("securityid") // Shanghai's Symbol is the company's name
	}
	var errs [4]error
	r.price, errs[0] = t.Column("price", header.First(t.Names, priceNames))
	r.side, errs[1] = t.Column("side", header.First(t.Names, sideNames))
	r.times, errs[2] = t.GuessTimes(time.UTC)
	r.symbols, errs[3] = t.Symbols(symbol)
	total, err := r.findSize()
	if err := cmp.Or(cmp.Or(errs[:]...), err); err != nil {
		return nil, err
	}
	r.orders[book.Bid] = t.Find("tradebuyno", "buyorderid", "buyno", "buyorderno", "bidapplseqnum")
	r.orders[book.Ask] = t.Find("tradesellno", "sellorderid", "sellno", "sellorderno", "offerapplseqnum")
	if slices.Contains(r.orders[:], table.NoColumn) && r.side != table.NoColumn {
		r.orders, r.byRole = [2]int{t.Find("maker", "makerorderid"), t.Find("taker", "takerorderid")}, true
	}
	r.NamesOrders = !slices.Contains(r.orders[:], table.NoColumn)
	r.survey()
	r.learnSides()
	if r.id, err = t.Column("id", r.findID(symbol, total)); err != nil {
		return nil, err
	}
	return r, r.findMarkers(r.price, r.size, r.side, r.times.Column, symbol, header.Venue(t.Names))
}

// findSize takes the likeliest column that is no running total, or else the rises of
// one that is. It returns any such total that stands beside the size.
func (r *Rows) findSize() (total int, err error) {
	sizes := header.All(r.Names, sizeNames)
	if _, given := r.Sink.Options.Columns["trade_size"]; given || len(sizes) == 0 {
		sizes = []int{table.NoColumn}
		sizes[0], err = r.Column("size", table.NoColumn)
	}
	if r.price == table.NoColumn || sizes[0] == table.NoColumn {
		return 0, cmp.Or(err, fmt.Errorf("trades need a price and a size: correct trade_price and trade_size in %s", report.ColumnsOption))
	}
	r.size = sizes[0]
	r.LearnNumbers(r.price, r.size)
	isTotal := func(column int) bool {
		rises, ok := r.AddsUp(column)
		return ok && rises >= 10
	}
	if !isTotal(r.size) {
		return table.NoColumn, nil
	}
	// Beside a volume, an amount is money.
	if sizes = slices.DeleteFunc(sizes, func(column int) bool { return isTotal(column) || column == r.Find("amount") }); len(sizes) > 0 {
		total, r.size = r.size, sizes[0]
		r.Sink.Remark("a running total is no size, so another column was taken", report.Quote(r.Names[r.size])+" for "+report.Quote(r.Names[total]))
		return total, nil
	}
	r.totals = map[*sink.Instrument]table.Total{}
	r.Sink.Remark("the size is a running total, so its rises were taken for the trades", report.Quote(r.Names[r.size]))
	return table.NoColumn, nil
}

// survey learns from the first rows what signs and zeros mean. A few negative sizes
// are corrupt, or take trades back.
func (r *Rows) survey() {
	sample, negative := r.Sample(), 0
	for _, row := range sample {
		price, _ := r.Number(r.price, row[r.price])
		r.ZeroIsPrice = r.ZeroIsPrice || price < 0
		r.bothOrders = r.bothOrders || r.NamesOrders && !r.byRole && string(row[r.orders[0]]) != "0" && string(row[r.orders[1]]) != "0"
		if size, _ := r.Number(r.size, row[r.size]); size < 0 {
			negative++
		}
	}
	if r.signed = 10*negative > len(sample) && negative < len(sample); r.signed && r.side == table.NoColumn {
		r.Sink.Remark("sizes have signs, so a negative one was taken for a sale and a positive one for a purchase", report.Quote(r.Names[r.size]))
	}
}

// learnSides allows for a column of true and false. Without a name, that is Binance's "the buyer was the maker".
func (r *Rows) learnSides() {
	if r.side == table.NoColumn {
		return
	}
	name := header.Key(r.Names[r.side])
	isFlag := slices.ContainsFunc(r.SampleColumn(r.side), func(cell []byte) bool { return table.WordIn(cell, table.Truths[:2]) >= 0 })
	switch {
	case name == "isbuy" || name == "isbuyer":
		r.sides = slices.Clone(table.Truths)
		slices.Reverse(r.sides)
	case strings.Contains(name, "buyer") && strings.Contains(name, "maker"):
		r.sides = table.Truths
	case isFlag:
		r.sides = table.Truths
		r.Sink.Remark("sides written as true and false, of which true was taken for a sale", report.Quote(r.Names[r.side]))
	}
}
