package feed

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Blotter is a trader's list of their own orders.
type Blotter struct {
	Orders []OwnOrder
	// Zoned is set if the times are instants. Otherwise they are the readings of a clock in an unknown zone, given as UTC.
	Zoned bool
	Notes []Note
}

// OwnOrder is one row of a Blotter.
type OwnOrder struct {
	// ID is as the file has it, or empty.
	ID string
	// Cancel is the zero time if the order has none.
	Time, Cancel time.Time
	Side         book.Side
	// Kind is limit, market, post-only, immediate-or-cancel or fill-or-kill. The Price of a market order is NaN.
	Kind        string
	Price, Size float64
}

// The names of a blotter's columns, likeliest first.
var (
	ownIDNames     = strings.Fields("id orderid clordid clientorderid order orderno ordernumber ref reference label")
	ownTimeNames   = strings.Fields("time timestamp datetime ordertime senttime sendtime sent submittime submitted placed entrytime ts")
	ownCancelNames = strings.Fields("cancel canceltime cancelat cancelledat canceledat cancelled canceled canceltimestamp cancelts expiry expires expiretime until")
	ownSideNames   = strings.Fields("side direction buysell bs action orderside seite richtung sens")
	ownPriceNames  = strings.Fields("price limit limitprice orderprice px limitpx lmtprice preis kurs prix")
	ownSizeNames   = strings.Fields("size quantity qty orderqty ordersize shares lots contracts volume amount menge anzahl")
	ownKindNames   = strings.Fields("kind type ordertype ordtype tif timeinforce")
	ownSymbolNames = strings.Fields("symbol ticker instrument securityid contract")

	// ownSideWords are buy and sell by turns.
	ownSideWords = strings.Split("buy,sell,b,s,bid,ask,1,-1,+1,2,1.0,-1.0,long,short,bot,sld,bought,sold,buy to cover,sell short,b,offer,b,a,"+
		"kauf,verkauf,achat,vente,compra,venta,买,卖,买入,卖出", ",")
	ownKinds = map[string]string{
		"": "", "limit": "limit", "lmt": "limit", "day": "", "gtc": "", "market": "market", "mkt": "market",
		"postonly": "post-only", "post": "post-only", "gtx": "post-only", "limitmaker": "post-only",
		"ioc": "immediate-or-cancel", "immediateorcancel": "immediate-or-cancel", "fok": "fill-or-kill", "fillorkill": "fill-or-kill",
	}
)

// ReadBlotter reads a table of orders with the columns time, side, price and size, and perhaps id, cancel and type.
// An empty price makes a market order. It takes the containers and the times that ReadTable does, and the rows keep
// their order. The options that apply are DateOrder, and Symbol if the orders are in several instruments.
func ReadBlotter(r io.Reader, name string, o Options) (Blotter, error) {
	if err := o.Validate(); err != nil {
		return Blotter{}, err
	}
	b, err := readBlotter(input.Stream(r, name), sink.NewCollector(sink.Options{DateOrder: o.DateOrder}), o.Symbol)
	if err != nil {
		return Blotter{}, inFile(name, err)
	}
	return b, nil
}

func readBlotter(file input.File, out *sink.Collector, symbol string) (b Blotter, _ error) {
	in, err := file.Open(&out.Sink)
	if err != nil {
		return b, err
	}
	defer func() { _ = in.Close() }() // it was only read
	if _, isZip := in.Members(); isZip {
		return b, errors.New("it is a zip of several files: unpack the one to read")
	}
	rows, err := openBlotter(in)
	if err != nil {
		return b, err
	}
	bySymbol := map[string][]OwnOrder{}
	for err = rows.Next(); err == nil; err = rows.Next() {
		order, err := rows.read()
		if err != nil {
			return b, err
		}
		own := rows.text(rows.symbol)
		bySymbol[own] = append(bySymbol[own], order)
	}
	symbols := slices.Sorted(maps.Keys(bySymbol))
	switch {
	case err != io.EOF:
		return b, err
	case len(symbols) == 0:
		return b, errors.New("it has a header, but no orders")
	case len(symbols) == 1:
		symbol = symbols[0]
	case symbol == "" || bySymbol[symbol] == nil:
		return b, fmt.Errorf("it has orders in several instruments, [%s]: choose one with %s", report.List(symbols, 40), report.SymbolOption)
	default:
		out.Remark("the orders in other instruments are left out", "")
	}
	b.Orders, b.Zoned = bySymbol[symbol], rows.zoned[true]
	for _, note := range out.Notes {
		b.Notes = append(b.Notes, Note(note))
	}
	return b, nil
}

// blotterRows reads the orders of a table.
type blotterRows struct {
	*table.Table
	times, cancels                        *table.Any
	id, cancel, side, price, size, symbol int
	kinds                                 []int
	zoned                                 map[bool]bool // whether there have been times with a zone, and without
}

func openBlotter(in *input.Input) (r *blotterRows, err error) {
	const wanted = "the columns time, side, price and size, and perhaps id, cancel and type"
	t, err := table.Open(in, func(cells []string) (starts, bare bool) {
		return header.First(cells, ownSizeNames) >= 0 && header.First(cells, slices.Concat(ownSideNames, ownPriceNames)) >= 0, false
	})
	if other, ok := errors.AsType[*table.NotFound](err); ok {
		return nil, fmt.Errorf("no header of orders was found in [%s]: it needs %s", report.List(other.Widest(), 12), wanted)
	} else if err != nil {
		return nil, err
	}
	in.Sink.Place = t.Place
	find := func(names []string) int { return header.First(t.Names, names) }
	r = &blotterRows{
		Table: t, id: find(ownIDNames), cancel: find(ownCancelNames), side: find(ownSideNames), price: find(ownPriceNames),
		size: find(ownSizeNames), symbol: find(ownSymbolNames), kinds: header.All(t.Names, ownKindNames), zoned: map[bool]bool{},
	}
	clocks := append(slices.Concat([]int{find(ownTimeNames)}, header.Times(t.Names)), header.Date(t.Names))
	clocks = slices.DeleteFunc(clocks, func(column int) bool { return column == table.NoColumn || column == r.cancel })
	signed := slices.ContainsFunc(t.SampleColumn(r.size), func(cell []byte) bool { return len(cell) > 0 && cell[0] == '-' })
	switch {
	case len(clocks) == 0:
		return nil, fmt.Errorf("it has no column of times among [%s]: it needs %s", report.List(t.Names, 20), wanted)
	case r.price == table.NoColumn:
		return nil, fmt.Errorf("it has no column of prices among [%s]: add one called price, and leave it empty for an order that crosses", report.List(t.Names, 20))
	case r.side == table.NoColumn && !signed:
		return nil, fmt.Errorf("it has no column of sides among [%s]: add one called side, with buy or sell", report.List(t.Names, 20))
	}
	t.LearnNumbers(r.price, r.size)
	if r.times, err = t.TimesOf(clocks[0]); err == nil && r.cancel != table.NoColumn {
		r.cancels, err = t.TimesOf(r.cancel)
	}
	used := append([]int{r.id, r.cancel, r.side, r.price, r.size, r.symbol}, r.kinds...)
	if err == nil {
		r.noteUnused(slices.DeleteFunc(r.times.Others(), func(column int) bool { return slices.Contains(used, column) || t.Names[column] == "" }))
	}
	return r, err
}

// noteUnused names the columns that are not read, since one might hold the cancels under another name.
func (r *blotterRows) noteUnused(columns []int) {
	var names []string
	for _, column := range columns {
		names = append(names, r.Readable(r.Names[column]))
	}
	if len(names) > 0 {
		r.Sink.Remark("some columns are not used", report.List(names, 20))
	}
}

func (r *blotterRows) text(column int) string {
	if column == table.NoColumn {
		return ""
	}
	return r.Readable(string(r.Cell(column)))
}

func (r *blotterRows) read() (o OwnOrder, err error) {
	o.ID = r.text(r.id)
	if o.Time, err = r.time(r.times); err == nil && r.cancels != nil && !scan.Missing(r.Cell(r.cancel)) {
		o.Cancel, err = r.time(r.cancels)
	}
	if err != nil {
		return o, err
	}
	return o, cmp.Or(r.readSideAndSize(&o), r.readPriceAndKind(&o))
}

func (r *blotterRows) time(column *table.Any) (time.Time, error) {
	t, zoned, err := column.Time()
	if r.zoned[zoned] = true; err == nil && r.zoned[!zoned] {
		err = r.Sink.BadRow("only some of the times have a zone: write them all alike")
	}
	return t, err
}

func (r *blotterRows) readSideAndSize(o *OwnOrder) (err error) {
	if o.Size, err = r.Float(r.size); err != nil {
		return err
	}
	if r.side != table.NoColumn {
		word := table.WordIn([]byte(r.text(r.side)), ownSideWords)
		if word < 0 {
			return r.BadCell(r.side, "is neither buy nor sell")
		}
		o.Side = book.Side(word % 2)
	}
	if o.Size < 0 && (r.side == table.NoColumn || o.Side == book.Ask) {
		r.Sink.Note("negative sizes taken for sales", nil)
		o.Side, o.Size = book.Ask, -o.Size
	}
	if !(o.Size > 0 && o.Size < input.NoPrice) {
		return r.BadCell(r.size, "is no size for an order, which needs one above 0")
	}
	return nil
}

func (r *blotterRows) readPriceAndKind(o *OwnOrder) (err error) {
	for _, column := range r.kinds {
		kind, known := ownKinds[header.Key(r.text(column))]
		if !known {
			return r.BadCell(column, "is none of limit, market, post-only, ioc and fok")
		}
		if o.Kind == "" || o.Kind == "limit" && kind != "" { // A second column may add the time in force.
			o.Kind = kind
		}
	}
	if o.Price = math.NaN(); o.Kind != "market" && r.Word(r.price, "market", "mkt") < 0 {
		o.Price, err = r.Float(r.price)
	}
	switch {
	case err != nil:
		return err
	case r.Word(r.price, "inf", "+inf", "-inf", "infinity", "-infinity") >= 0:
		return r.BadCell(r.price, "is not a price: leave it empty for an order that crosses")
	case math.IsNaN(o.Price) && o.Kind != "" && o.Kind != "market" && o.Kind != "immediate-or-cancel":
		return r.Sink.BadRow("a %s order needs a price", o.Kind)
	case math.IsNaN(o.Price):
		o.Kind = "market"
	}
	o.Kind = cmp.Or(o.Kind, "limit")
	return nil
}
