package trades

import (
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Read returns the next trade of an instrument that is wanted, or io.EOF. The
// night follows the table's own clock past midnight.
func (r *Rows) Read(night func(*sink.Instrument) *clock.Night) (row Row, err error) {
	for isTrade := false; !isTrade && err == nil; {
		row = Row{Event: book.Event{Action: book.Trade}}
		if row.Instrument, err = r.symbols.Next(); row.Instrument != nil {
			isTrade, err = r.read(&row, night(row.Instrument))
		}
	}
	return row, err
}

// read fills in the current row, and reports whether it is an execution.
func (r *Rows) read(row *Row, night *clock.Night) (isTrade bool, err error) {
	if row.Time, err = r.times.Read(night); r.isMarked() {
		r.repeats(row, true)
		return false, nil
	} else if err != nil {
		return false, err
	}
	if row.Price, err = r.Float(r.price); err != nil {
		return false, err
	}
	if row.Size, err = r.Float(r.size); err != nil {
		return false, err
	}
	if r.totals != nil {
		total, undoes := r.totals[row.Instrument], false
		if row.Size, undoes = total.Rise(row.Size); undoes {
			r.Sink.Note(table.Dropouts, nil)
		}
		r.totals[row.Instrument] = total
	}
	r.ZeroIsPrice = r.ZeroIsPrice || row.Price < 0
	switch {
	case row.Size == 0 || row.Price == 0 && !r.ZeroIsPrice || math.IsNaN(row.Price) && math.IsNaN(row.Size):
		r.Sink.Note("rows with no price or no size, which are no trades, passed over", nil)
		return false, nil
	case r.bothOrders && (string(r.Cell(r.orders[0])) == "0") != (string(r.Cell(r.orders[1])) == "0"):
		r.Sink.Note("rows that name one order where trades name two, passed over", nil)
		return false, nil
	case r.repeats(row, false):
		return false, nil
	case !(math.Abs(row.Price) < input.NoPrice):
		return false, r.BadCell(r.price, "is not a price")
	case !(math.Abs(row.Size) < input.NoPrice) || row.Size < 0 && !r.signed:
		return false, r.BadCell(r.size, "is not a size")
	}
	if row.Side, row.NoSide, err = r.aggressor(row.Size); err != nil {
		return false, err
	}
	row.Size = math.Abs(row.Size)
	for i := 0; r.NamesOrders && i < len(r.orders); i++ {
		if scan.Missing(r.Cell(r.orders[i])) {
			continue
		}
		if row.Orders[i], err = r.OrderID(r.orders[i]); err != nil {
			r.Sink.Note("unreadable ids of orders in trades, left out", func() string { return r.quote(r.orders[i]) })
		}
	}
	if r.byRole && row.Side == book.Bid { // the maker sold
		slices.Reverse(row.Orders[:])
	}
	return true, nil
}

func (r *Rows) aggressor(size float64) (side book.Side, unknown bool, _ error) {
	if r.side == table.NoColumn && size < 0 {
		return book.Ask, false, nil
	} else if r.side == table.NoColumn {
		return book.Bid, !r.signed, nil
	}
	if word := r.Word(r.side, r.sides...); word >= 0 {
		return book.Side(word % 2), false, nil
	}
	if r.Word(r.side, noSideWords...) >= 0 || scan.Missing(r.Cell(r.side)) {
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
