package sink

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// mixedBooks watches for the rows of several books under one name. One book's quotes
// wander, while those of several jump to and fro between the same few prices.
type mixedBooks struct {
	recent               [4]quote  // the current quote, and those that the last jumps left
	rows, jumps, returns int       // a return is a jump back to a recent quote
	first                time.Time // of the returns
}

type quote struct{ bid, ask float64 }

func (q quote) distance(other quote) float64 {
	return math.Abs(q.bid-other.bid) + math.Abs(q.ask-other.ask)
}

func (m *mixedBooks) see(t time.Time, bids, asks []book.Level) {
	if len(bids) == 0 || len(asks) == 0 || bids[0].Empty() || asks[0].Empty() || bids[0].Price >= asks[0].Price {
		return
	}
	now, last := quote{bids[0].Price, asks[0].Price}, m.recent[0]
	m.rows++
	// In a jump both quotes move by more than twice the spread.
	if m.rows > 1 && now.bid != last.bid &&
		min(math.Abs(now.bid-last.bid), math.Abs(now.ask-last.ask)) > 2.1*min(now.ask-now.bid, last.ask-last.bid) {
		m.jumps++
		place := 1
		for place < len(m.recent) && 5*now.distance(m.recent[place]) > now.distance(last) {
			place++
		}
		if place < len(m.recent) {
			if m.returns == 0 {
				m.first = t
			}
			m.returns++
		}
		copy(m.recent[1:], m.recent[:min(place, len(m.recent)-1)])
	}
	m.recent[0] = now
}

// showSeveralBooks reports whether jumps are common, and most of them are returns.
func (m *mixedBooks) showSeveralBooks() bool {
	return m.returns >= 20 && 20*m.returns > m.rows && 5*m.returns > 3*m.jumps
}
