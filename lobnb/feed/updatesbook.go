package feed

import (
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/header"
)

// numberedBook is a book whose levels are addressed by number, not by price.
type numberedBook struct{ bids, asks []book.Level }

// moveTo takes the time of a row. A later time completes the waiting snapshot.
func (u *updateTable) moveTo(in *instrument, t time.Time) error {
	waitingSince := in.latest
	_, later, err := u.r.advance(in, t)
	if later && in.waiting {
		u.publish(in, stateOf[numberedBook](in), waitingSince)
	}
	return err
}

func (u *updateTable) publish(in *instrument, b *numberedBook, t time.Time) {
	n := len(b.bids)
	if len(u.out) < 2*n {
		u.out = make([]book.Level, 2*n)
	}
	bids, asks := u.out[:n:n], u.out[n:2*n]
	copy(bids, b.bids)
	copy(asks, b.asks)
	u.r.emit(in, t, bids, asks)
	// Equal prices at level 0 report an execution, which shows only once.
	if len(bids) > 0 && bids[0].Price == asks[0].Price {
		b.bids[0], b.asks[0] = book.Level{}, book.Level{}
	}
}

func (u *updateTable) apply(in *instrument, row update) error {
	in.waiting = true
	b := stateOf[numberedBook](in)
	if row.level >= len(b.bids) {
		more := u.r.options.keep(row.level+1) - len(b.bids)
		if u.liveLevels += 2 * more; u.liveLevels > maxLive {
			return u.r.fatal("the books have more levels than the limit of %d: choose one with %s", maxLive, symbolOption)
		}
		b.bids, b.asks = append(b.bids, make([]book.Level, more)...), append(b.asks, make([]book.Level, more)...)
	}
	if row.level < len(b.bids) {
		b.bids[row.level], b.asks[row.level] = row.bid, row.ask
	}
	return nil
}

func (u *updateTable) parse() (row update, err error) {
	level, err := u.float(u.levelColumn)
	if err != nil {
		return row, err
	}
	level -= u.firstLevel
	if row.level = int(level); level < 0 || level >= maxDepth || float64(row.level) != level {
		return row, u.badCell(u.levelColumn, fmt.Sprintf("is not a level from %v to the limit of %d", u.firstLevel, maxDepth-1))
	}
	if row.bid, err = u.level(u.columns[header.BidPrice], u.columns[header.BidSize]); err != nil {
		return row, err
	}
	if row.ask, err = u.level(u.columns[header.AskPrice], u.columns[header.AskSize]); err != nil {
		return row, err
	}
	for _, l := range []*book.Level{&row.bid, &row.ask} {
		if l.Price == 0 && !l.Empty() {
			*l = book.Level{}
			u.r.note(zeroPrices, nil)
		}
	}
	return row, nil
}
