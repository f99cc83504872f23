package feed

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/header"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// databentoTable reads Databento's CSV and Parquet.
type databentoTable struct {
	databento
	t                                    *table
	received, sent                       *times // sent is nil unless there are both
	instrumentID, publisher, symbol      int
	orderID, action, side, size, flagged int
	prices                               databentoPrices
	price                                int
	levels                               *levelColumns // nil for MBO
	clock                                instrument    // times are read before their instrument is known
}

func openDatabentoTable(r *Reader, t *table) (_ source, err error) {
	find := func(keys ...string) int { return header.Find(t.names, keys...) }
	s := &databentoTable{databento: r.newDatabento(), t: t, instrumentID: find("instrumentid", "productid"), publisher: find("publisherid"),
		orderID: find("orderid"), action: find("action"), side: find("side"), price: find("price"), size: find("size"), flagged: find("flags")}
	if s.symbol, err = t.column("symbol", find("symbol", "rawsymbol")); err != nil {
		return nil, err
	}
	if find("tsrecv") >= 0 && find("tsevent") >= 0 {
		if s.sent, err = t.timesIn(find("tsevent"), time.UTC); err != nil {
			return nil, err
		}
	}
	if s.received, err = t.timesIn(find("tsrecv", "tsevent"), time.UTC); err != nil {
		return nil, err
	}
	if !header.Has(t.names, "bidpx00", "askpx00", "bidsz00", "asksz00") {
		t.learnNumbers(s.price)
		s.prices.learn(t, s.received, s.price)
		return s, nil
	}
	columns, err := t.levelColumns()
	if err != nil {
		return nil, err
	}
	r.depth = 0
	levels, err := t.newLevelColumns(columns)
	s.levels = &levels
	s.prices.learn(t, s.received, columns[header.BidPrice][0], columns[header.AskPrice][0])
	return s, err
}

func (s *databentoTable) step() (err error) {
	if err := s.t.next(); err != nil {
		return s.end(err)
	}
	var numbers [3]uint64
	for i, column := range [...]int{s.instrumentID, s.publisher, s.flagged} {
		if numbers[i], err = s.t.count(column, [...]uint64{math.MaxUint32, math.MaxUint16, math.MaxUint8}[i]); err != nil {
			return err
		}
	}
	o := orderRecord{flags: byte(numbers[2])}
	if o.time, err = s.time(); err != nil {
		return err
	}
	hasBook := false
	if s.levels == nil {
		err = s.parseOrder(&o)
		hasBook = o.changesBook()
	} else {
		err = s.parseLevels()
		hasBook = s.action == noColumn || s.t.word(s.action, "t") < 0 || !s.levels.sides[0][0].Empty() || !s.levels.sides[1][0].Empty()
	}
	if err != nil {
		return err
	}
	if s.instrumentID == noColumn {
		clear(s.known) // only the symbol tells the books apart
	}
	in, err := s.instrument(databentoKey{uint32(numbers[0]), uint16(numbers[1]), dayOf(o.time)}, hasBook, func() string {
		if s.symbol == noColumn || scan.Missing(s.t.cell(s.symbol)) {
			return ""
		}
		return string(s.t.cell(s.symbol))
	})
	if in == nil {
		return err
	}
	if s.levels == nil {
		return s.marketByOrder(in, &o)
	}
	return s.marketByPrice(in, o.time, o.flags, s.levels.sides)
}
