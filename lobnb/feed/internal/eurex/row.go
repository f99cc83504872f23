package eurex

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/internal/eurexfile"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
)

// fields holds those of one line, the single ones still as text. One that is null counts as absent.
type fields struct {
	isin, expiry, contractType, optionCategory []byte
	depthTime, bestTime, tradeTime, phase      []byte
	price, size, tradingMode, modification     []byte

	best     [2]struct{ price, size []byte }
	depth    [2][]book.Level
	hasDepth [2]bool
	// fault is held back, since it does not matter in a row of another contract.
	fault string
}

// parse reports whether a line is good JSON.
func (f *fields) parse(line []byte) bool {
	*f = fields{depth: [2][]book.Level{f.depth[0][:0], f.depth[1][:0]}}
	j := scan.NewJSON(line)
	for j.Open('{'); j.More('}'); {
		key := j.Key()
		switch text := f.single(key); {
		case j.Peek() == 'n':
			j.Skip()
		case text != nil:
			*text = j.Scalar()
		case string(key) == "mdBidMktDepthGroup1":
			f.parseDepth(&j, book.Bid)
		case string(key) == "mdAskMktDepthGroup1":
			f.parseDepth(&j, book.Ask)
		default:
			// A side that is absent stands, so one under a new name would leave a stale book.
			if value := j.Raw(); bytes.Contains(value, []byte(`"price"`)) || bytes.HasPrefix(key, []byte("best")) {
				f.fail("it has quotes in the unknown field %s", report.Quote(string(key)))
			}
		}
	}
	return j.Finish()
}

// single returns the place for a field of one value, or nil for any other.
func (f *fields) single(key []byte) *[]byte {
	switch string(key) {
	case eurexfile.ISINField:
		return &f.isin
	case "contractDate":
		return &f.expiry
	case "contractType":
		return &f.contractType
	case "optionCategory":
		return &f.optionCategory
	case "mdupdateDateAndTime":
		return &f.depthTime
	case "updateDateAndTime":
		return &f.bestTime
	case "tradingDateAndTime":
		return &f.tradeTime
	case "tradingSystemPhase":
		return &f.phase
	case "price":
		return &f.price
	case "quantity":
		return &f.size
	case "mmtTradingMode":
		return &f.tradingMode
	case "mmtModificationInd":
		return &f.modification
	case "bestBid":
		return &f.best[book.Bid].price
	case "bestBidQty":
		return &f.best[book.Bid].size
	case "bestAsk":
		return &f.best[book.Ask].price
	case "bestAskQty":
		return &f.best[book.Ask].size
	}
	return nil
}

func (f *fields) fail(format string, args ...any) {
	if f.fault == "" {
		f.fault = fmt.Sprintf(format, args...)
	}
}

func (f *fields) parseDepth(j *scan.JSON, side book.Side) {
	levels := f.depth[side][:0]
	for j.Open('['); j.More(']'); {
		var price, size []byte
		for j.Open('{'); j.More('}'); {
			switch string(j.Key()) {
			case "price":
				price = j.Scalar()
			case "quantity":
				size = j.Scalar()
			default:
				j.Skip()
			}
		}
		if level := f.level(price, size); !level.Empty() {
			levels = append(levels, level)
		}
	}
	slices.SortStableFunc(levels, func(a, b book.Level) int { return cmp.Compare(side.Sign()*a.Price, side.Sign()*b.Price) })
	f.depth[side], f.hasDepth[side] = levels, true
}

// level reads a price and a quantity. The exchange writes 0 for either where it has no quote.
func (f *fields) level(priceText, sizeText []byte) book.Level {
	price, isPrice := scan.Float(priceText)
	size, isSize := scan.Float(sizeText)
	switch {
	case isPrice && price == 0 && sizeText == nil:
	case priceText == nil || sizeText == nil:
		f.fail("it lacks a price or a quantity")
	case !isPrice || !(math.Abs(price) < input.NoPrice):
		f.fail("%s is not a price", report.Quote(string(priceText)))
	case !isSize || !(size >= 0 && size < input.NoPrice):
		f.fail("%s is not a quantity", report.Quote(string(sizeText)))
	case price != 0 && size != 0:
		return book.Level{Price: price, Size: size}
	}
	return book.Level{}
}

func (f *fields) isOutright() bool {
	return (f.contractType == nil || string(f.contractType) == "S") && len(f.optionCategory) == 0
}

// row is a trade or a change to the book.
type row struct {
	time    time.Time
	isTrade bool
	trade   book.Level
	sides   [2]change
}

// change is what a row says of one side: all its levels, its best one, both or neither.
type change struct {
	hasDepth, hasBest bool
	depth             []book.Level
	best              book.Level
}

// read returns what the fields say, or else the note under which to count a row that does not
// bear on the book. Neither holds if there is a fault afterwards. The row borrows the levels.
func (f *fields) read() (r row, passedOver string) {
	if r.isTrade = f.tradeTime != nil; r.isTrade {
		if passedOver = f.whyNoTrade(); passedOver == "" {
			if r.time, r.trade = f.time(f.tradeTime), f.level(f.price, f.size); r.trade.Empty() {
				passedOver = "trades with a price or a size of 0, passed over"
			}
		}
		return r, passedOver
	}
	hasQuotes := false
	for side, best := range f.best {
		c := change{hasDepth: f.hasDepth[side], depth: f.depth[side], hasBest: best.price != nil || best.size != nil}
		if c.hasBest {
			c.best = f.level(best.price, best.size)
		}
		r.sides[side], hasQuotes = c, hasQuotes || c.hasDepth || c.hasBest
	}
	switch {
	case !hasQuotes && f.phase != nil && f.price == nil:
		return r, "rows that give only the phase of trading, passed over"
	case !hasQuotes:
		f.fail("it has neither levels, best quotes nor a trade under their known names")
	case f.depthTime != nil:
		r.time = f.time(f.depthTime)
	default:
		r.time = f.time(f.bestTime)
	}
	return r, ""
}

// whyNoTrade reads the flags of the Market Model Typology, which are a public standard.
func (f *fields) whyNoTrade() string {
	switch string(f.modification) {
	case "", "-":
	case "C", "A":
		return "cancellations and amendments of trades, passed over, so that the trades stand as they met the book"
	default:
		f.fail("its mmtModificationInd is %s", report.Quote(string(f.modification)))
	}
	switch string(f.tradingMode) {
	case "", "2": // continuous trading
	case "1", "3", "4", "I", "K", "O", "U": // auctions, and trading around the main session
		if f.price == nil {
			return "trades whose price is still pending, passed over"
		}
	case "5", "6", "7":
		return "trades made off the book, passed over"
	default:
		f.fail("its mmtTradingMode is %s", report.Quote(string(f.tradingMode)))
	}
	return ""
}

func (f *fields) time(text []byte) time.Time {
	var t time.Time
	if text == nil {
		f.fail("it has no time under a known name")
	} else if t.UnmarshalText(text) != nil || t.Year() < 1990 || t.Year() > 2200 {
		f.fail("%s is not a time with a zone", report.Quote(string(text)))
	}
	return t
}
