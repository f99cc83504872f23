// Package trades reads a table of trades: a time, a price and a size in each row
// and, where the file has them, the aggressor's side and the ids of both orders.
package trades

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Format is the table.
var Format = format.Format{Name: "trades", Header: isHeader, OpenTable: openAlone, OnlyTrades: true}

// The names of the columns, likeliest first.
var (
	priceNames = []string{"tradeprice", "tradprice", "price", "px", "lastprice", "last"}
	sizeNames  = []string{"tradeqty", "tradvolume", "tradevolume", "tradesize", "size", "qty", "quantity", "volume", "amount", "shares", "lastsize", "lastqty"}
	sideNames  = []string{"tradebsflag", "aggressor", "aggressorside", "takerside", "side", "direction", "bsflag", "buysell", "sign"}
)

func isHeader(names []string, o *sink.Options) bool {
	has := func(role string, keys []string) bool {
		return header.Find(names, keys...) >= 0 || o.Columns[role] != "" && header.Has(names, header.Key(o.Columns[role]))
	}
	// Bars, snapshots and changes to a book have a price and a size too.
	return has("trade_price", priceNames) && has("trade_size", sizeNames) && header.Find(names, "high", "issnapshot", "numorders", "level") < 0 &&
		!header.Has(names, "id", "action") && !header.HasLevels(names, nil)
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

	symbols                         table.Symbols
	times                           *table.Times
	price, size, side, buyerIsMaker int
	orders                          [2]int // by side, or else the maker's and the taker's
	byRole                          bool
}

// OpenBeside opens the table of trades that goes with a table of orders.
func OpenBeside(orders *table.Table) (_ *Rows, err error) {
	file, s := orders.Input.Trades, orders.Sink
	defer func(timeColumn string) {
		s.TimeColumn = timeColumn
		if err != nil {
			err = fmt.Errorf("its trades, %s: %w", file.Path, err)
		}
	}(s.TimeColumn)
	in, err := file.Near(orders.Input.Path).Open(s)
	if err != nil {
		return nil, err
	}
	orders.Input.CloseWith(in)
	t, err := table.Open(in, func(cells []string) (starts, bare bool) { return isHeader(cells, &s.Options), false })
	if errors.As(err, new(*table.NotFound)) {
		return nil, errors.New("it has no columns of a trade's price and size")
	} else if err != nil {
		return nil, err
	}
	t.Label = filepath.Base(in.Name())
	return open(t)
}

func open(t *table.Table) (_ *Rows, err error) {
	t.RolePrefix = "trade_"
	r := &Rows{Table: t, buyerIsMaker: t.Find("isbuyermaker", "buyerismaker")}
	var errs [5]error
	r.price, errs[0] = t.Column("price", t.Find(priceNames...))
	r.size, errs[1] = t.Column("size", t.Find(sizeNames...))
	r.side, errs[2] = t.Column("side", t.Find(sideNames...))
	r.times, errs[3] = t.GuessTimes(time.UTC)
	symbol := header.Symbol(t.Names)
	if header.Has(t.Names, "tradebsflag", "securityid") {
		symbol = t.Find("securityid") // Shanghai's Symbol is the company's name
	}
	r.symbols, errs[4] = t.Symbols(symbol)
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	if r.price == table.NoColumn || r.size == table.NoColumn {
		return nil, fmt.Errorf("trades need a price and a size: correct trade_price and trade_size in %s", report.ColumnsOption)
	}
	t.LearnNumbers(r.price, r.size)
	r.orders = [2]int{t.Find("tradebuyno", "buyorderid", "buyno"), t.Find("tradesellno", "sellorderid", "sellno")}
	if slices.Contains(r.orders[:], table.NoColumn) && r.side != table.NoColumn {
		r.orders, r.byRole = [2]int{t.Find("maker", "makerorderid"), t.Find("taker", "takerorderid")}, true
	}
	r.NamesOrders = !slices.Contains(r.orders[:], table.NoColumn)
	return r, nil
}

// Read returns the next trade of an instrument that is wanted, or io.EOF. The
// night follows the table's own clock past midnight.
func (r *Rows) Read(night func(*sink.Instrument) *clock.Night) (row Row, err error) {
	for row.Instrument == nil {
		if err := r.Next(); err != nil {
			return row, err
		}
		if row.Instrument, err = r.symbols.Instrument(); err != nil {
			return row, err
		}
	}
	level, err := r.PriceAndSize(r.price, r.size)
	if err != nil {
		return row, err
	}
	row.Action, row.Price, row.Size = book.Trade, level.Price, level.Size
	if row.Side, row.NoSide, err = r.aggressor(); err != nil {
		return row, err
	}
	for i := 0; r.NamesOrders && i < len(r.orders); i++ {
		if !scan.Missing(r.Cell(r.orders[i])) {
			if row.Orders[i], err = r.OrderID(r.orders[i]); err != nil {
				return row, err
			}
		}
	}
	if r.byRole && row.Side == book.Bid { // the maker sold
		slices.Reverse(row.Orders[:])
	}
	row.Time, err = r.times.Read(night(row.Instrument))
	return row, err
}

func (r *Rows) aggressor() (side book.Side, unknown bool, _ error) {
	switch {
	case r.side == table.NoColumn && r.buyerIsMaker != table.NoColumn:
		if word := r.Word(r.buyerIsMaker, "false", "true", "0", "1"); word >= 0 {
			return book.Side(word % 2), false, nil
		}
		return 0, false, r.BadCell(r.buyerIsMaker, "is neither true nor false")
	case r.side == table.NoColumn:
		return 0, true, nil
	case r.Word(r.side, "b", "1", "buy", "buyer", "bid", "+1", "1.0") >= 0:
		return book.Bid, false, nil
	case r.Word(r.side, "s", "2", "sell", "seller", "ask", "a", "-1", "-1.0", "2.0") >= 0:
		return book.Ask, false, nil
	case r.Word(r.side, "n", "0", "unknown", "neutral", "auction", "0.0") >= 0 || scan.Missing(r.Cell(r.side)):
		return 0, true, nil
	}
	return 0, false, r.BadCell(r.side, "is neither buy nor sell (trade_side= in "+report.ColumnsOption+" passes over the column)")
}

// alone sends the trades of a file that is read by itself.
type alone struct{ *Rows }

func openAlone(t *table.Table) (format.Stepper, error) {
	t.Sink.Detail = book.WithTrades
	rows, err := open(t)
	return alone{rows}, err
}

func (a alone) Step() error {
	row, err := a.Read(func(in *sink.Instrument) *clock.Night { return &in.Night })
	if err != nil {
		return err
	}
	if row.Time, _, err = a.Sink.Advance(row.Instrument, row.Time); err == nil {
		a.Sink.Send(row.Instrument, row.Event)
	}
	return err
}
