package databento

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/databento/dbn"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

func isHeader(names []string, _ *sink.Options) bool {
	return header.Find(names, "tsrecv", "tsevent") >= 0 && (hasLevels(names) || header.Has(names, "orderid", "action", "side", "price", "size", "flags"))
}

// isTradesHeader leaves a table to the general format of trades if the user names its columns.
func isTradesHeader(names []string, o *sink.Options) bool {
	for role := range o.Columns {
		if strings.HasPrefix(role, "trade_") {
			return false
		}
	}
	return header.Find(names, "tsrecv", "tsevent") >= 0 && header.Find(names, "rtype", "publisherid") >= 0 &&
		header.Has(names, "action", "side", "price", "size") && !header.Has(names, "orderid") && !header.HasLevels(names, nil)
}

func hasLevels(names []string) bool {
	return header.Has(names, "bidpx00", "askpx00", "bidsz00", "asksz00")
}

// rows reads Databento's CSV and Parquet.
type rows struct {
	books
	t              *table.Table
	received, sent *table.Times  // sent is nil unless there are both
	night          clock.Night   // one for all, since a time is read before its instrument is known
	levels         *table.Levels // nil for MBO and for trades

	instrumentID, publisher, symbol, orderID, action, side, price, size, flags int

	hasChanges         bool // it tells each record's action, side, price and size
	unitKnown, inNanos bool // whether the prices count units of 1e-9
}

func openTable(t *table.Table) (_ format.Stepper, err error) {
	s := &rows{
		books: newBooks(t.Sink), t: t, instrumentID: t.Find("instrumentid", "productid"), publisher: t.Find("publisherid"),
		orderID: t.Find("orderid"), action: t.Find("action"), side: t.Find("side"), price: t.Find("price"), size: t.Find("size"), flags: t.Find("flags"),
	}
	if s.symbol, err = t.Column("symbol", t.Find("symbol", "rawsymbol")); err != nil {
		return nil, err
	}
	t.BooksBy(s.instrumentID, s.publisher, s.symbol)
	if header.Has(t.Names, "tsrecv", "tsevent") {
		if s.sent, err = t.SpareTimesIn(t.Find("tsevent"), time.UTC); err != nil {
			return nil, err
		}
	}
	if s.received, err = t.TimesIn(t.Find("tsrecv", "tsevent"), time.UTC); err != nil {
		return nil, err
	}
	s.onlyTrades = !hasLevels(t.Names) && s.orderID == table.NoColumn
	s.consolidated = header.Has(t.Names, "bidpb00") || dbn.IsConsolidated(s.firstType())
	// Databento's Python package leaves out the action of TCBBO, whose every record is a trade.
	s.hasChanges = (s.action != table.NoColumn || s.firstType() == dbn.TypeTCBBO) &&
		!slices.Contains([]int{s.side, s.price, s.size}, table.NoColumn)
	s.expect(!hasLevels(t.Names) && !s.onlyTrades, s.hasChanges)
	if !hasLevels(t.Names) {
		t.LearnNumbers(s.price)
		s.learnUnit(s.price)
		return s, nil
	}
	columns, err := t.FindLevels(t.Names)
	if err != nil {
		return nil, err
	}
	s.levels, err = t.Levels(columns)
	s.learnUnit(columns[header.BidPrice][0], columns[header.AskPrice][0])
	return s, err
}

// firstType returns the type of the first record, or 0 if the table does not say.
func (s *rows) firstType() byte {
	column, rows := s.t.Find("rtype"), s.t.Sample()
	if column == table.NoColumn || len(rows) == 0 {
		return 0
	}
	recordType, _ := s.t.Numbers.Parse(rows[0][column])
	return byte(recordType)
}

func (s *rows) Step() error {
	if err := s.t.Next(); err != nil {
		return s.end(err)
	}
	instrument, err1 := s.t.Count(s.instrumentID, math.MaxUint32)
	publisher, err2 := s.t.Count(s.publisher, math.MaxUint16)
	flags, err3 := s.t.Count(s.flags, math.MaxUint8)
	t, err4 := s.readTime()
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return err
	}
	r := record{time: t, instrument: uint32(instrument), publisher: uint16(publisher), flags: byte(flags)}
	var err error
	switch {
	case s.levels != nil:
		err = s.readLevels(&r)
	case s.onlyTrades:
		err = s.readChange(&r)
	default:
		err = s.readOrder(&r)
	}
	if err != nil {
		return err
	}
	if s.instrumentID == table.NoColumn {
		clear(s.known) // only the symbol tells the books apart
		s.last = nil
	}
	return s.apply(&r, func() string {
		if s.symbol == table.NoColumn || scan.Missing(s.t.Cell(s.symbol)) {
			return ""
		}
		return string(s.t.Cell(s.symbol))
	})
}

// readTime returns the zero time if the row has none.
func (s *rows) readTime() (time.Time, error) {
	undefined := func(times *table.Times) bool {
		cell := s.t.Cell(times.Column)
		n, isCount := scan.Uint(cell)
		return isCount && (n == dbn.NoTime || n == 0) || len(cell) < 8 && scan.Missing(cell)
	}
	switch {
	case !undefined(s.received):
		return s.received.Read(&s.night)
	case s.sent == nil || undefined(s.sent):
		return time.Time{}, nil
	}
	s.sink.Note(noReceiveTime, nil)
	return s.sent.Read(&s.night)
}

func (s *rows) readOrder(r *record) (err error) {
	if r.id, err = s.t.OrderID(s.orderID); err != nil {
		return err
	}
	r.label = s.t.OrderLabel(s.orderID)
	return s.readChange(r)
}

// readChange reads the action, side, price and size, which all the schemas have.
func (s *rows) readChange(r *record) error {
	t := s.t
	const lowerCase = 0x20
	action, side := []byte("T"), t.Cell(s.side)
	if s.action != table.NoColumn {
		action = t.Cell(s.action)
	}
	switch {
	case len(action) != 1:
		return t.BadCell(s.action, "is not a single letter")
	case len(side) == 1:
		r.side = side[0] &^ lowerCase
	case scan.Missing(side):
		r.side = 'N'
	default:
		return t.BadCell(s.side, "is not a single letter")
	}
	r.action = action[0] &^ lowerCase
	size, err := t.Count(s.size, math.MaxUint32)
	if err != nil {
		return err
	}
	r.size = float64(size)
	if r.price, err = t.Float(s.price); err == nil {
		r.price, err = s.toPrice(s.price, r.price)
	}
	return err
}

func (s *rows) readLevels(r *record) error {
	sides, err := s.levels.Read()
	if err != nil {
		return err
	}
	for side, levels := range sides {
		for k, l := range levels {
			price, err := s.toPrice(s.levels.Prices[side][k], l.Price)
			if err != nil {
				return err
			}
			levels[k] = levelOrEmpty(price, l.Size)
		}
	}
	r.levels = &s.levels.Sides
	if s.flags == table.NoColumn {
		r.flags = dbn.FlagLast
	}
	isTrade := s.hasChanges
	if s.action != table.NoColumn {
		isTrade = s.t.Word(s.action, "t") >= 0
	}
	if !isTrade {
		return nil
	}
	r.action, r.price = 'T', math.NaN()
	if !s.sink.Options.Events || !s.hasChanges {
		return nil
	}
	if err = s.readChange(r); err != nil {
		r.price = math.NaN()
	}
	return s.sink.Spare(err)
}

// leastNanos is above any usual price, and below nearly any count of 1e-9.
const leastNanos = 2e6

func isNoPrice(v float64) bool { return math.IsNaN(v) || v == math.MaxInt64 || v == math.MaxInt64/1e9 }

// learnUnit tells decimals from counts of 1e-9 by the size of the prices. Their
// decimal points say little, since spreadsheets drop them and pandas adds them.
func (s *rows) learnUnit(columns ...int) {
	var prices []float64
	raw := s.received.Format != nil // Databento writes times as numbers when it writes prices as counts
	for _, column := range columns {
		for _, cell := range s.t.SampleColumn(column) {
			if v, err := s.t.Numbers.Parse(cell); err == nil && v != 0 && !isNoPrice(v) {
				_, digitsOnly := scan.Uint(cell[1:])
				raw = raw && digitsOnly && math.Mod(v, 100) == 0
				prices = append(prices, math.Abs(v))
			}
		}
	}
	if len(prices) > 0 {
		slices.Sort(prices)
		s.unitKnown, s.inNanos = true, raw || prices[len(prices)/2] >= leastNanos
	}
}

// toPrice returns the price for the number in a column, or NaN if there is none.
func (s *rows) toPrice(column int, v float64) (float64, error) {
	if isNoPrice(v) {
		return math.NaN(), nil
	}
	if !s.unitKnown && v != 0 {
		s.unitKnown, s.inNanos = true, math.Abs(v) >= leastNanos
	}
	if !s.inNanos {
		return v, nil
	}
	if v != math.Trunc(v) {
		return 0, s.t.BadCell(column, "has decimals, but the prices before it count units of 1e-9")
	}
	return v / 1e9, nil
}
