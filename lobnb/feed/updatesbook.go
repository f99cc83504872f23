package feed

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// numberedBook is a book whose levels are addressed by number, not by price.
type numberedBook struct{ bids, asks []book.Level }

// moveTo takes the time of a row. A later time completes the waiting snapshot.
func (u *updateTable) moveTo(in *instrument, t time.Time) error {
	waitingSince := in.latest
	_, later, err := u.r.advance(in, t)
	if later && in.waiting {
		u.publish(in, waitingSince)
	}
	return err
}

func (u *updateTable) publish(in *instrument, t time.Time) {
	b := stateOf[numberedBook](in)
	bids, asks := append(u.out[book.Bid][:0], b.bids...), append(u.out[book.Ask][:0], b.asks...)
	u.out = [2][]book.Level{bids, asks}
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
