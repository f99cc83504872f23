package sink

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// hops watches for the rows of several books under one name. One book's quotes
// wander, while those of several hop between the same few places.
type hops struct {
	places              [4]quote // the current one, and those last left
	rows, away, returns int
	first               time.Time // of the returns
}

type quote struct{ bid, ask float64 }

func (q quote) distance(other quote) float64 {
	return math.Abs(q.bid-other.bid) + math.Abs(q.ask-other.ask)
}

func (h *hops) see(t time.Time, bids, asks []book.Level) {
	if len(bids) == 0 || len(asks) == 0 || bids[0].Empty() || asks[0].Empty() || bids[0].Price >= asks[0].Price {
		return
	}
	now, last := quote{bids[0].Price, asks[0].Price}, h.places[0]
	h.rows++
	// In a hop both quotes move by more than twice the spread.
	if h.rows > 1 && now.bid != last.bid && min(math.Abs(now.bid-last.bid), math.Abs(now.ask-last.ask)) > 2.1*min(now.ask-now.bid, last.ask-last.bid) {
		h.away++
		place := 1
		for place < len(h.places) && 5*now.distance(h.places[place]) > now.distance(last) {
			place++
		}
		if place < len(h.places) {
			if h.returns == 0 {
				h.first = t
			}
			h.returns++
		}
		copy(h.places[1:], h.places[:min(place, len(h.places)-1)])
	}
	h.places[0] = now
}

// showSeveralBooks reports whether hops are common, and most lead back to a place that was left.
func (h *hops) showSeveralBooks() bool {
	return h.returns >= 20 && 20*h.returns > h.rows && 5*h.returns > 3*h.away
}
