package feed

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// event is one step of a simulated market, for writing out in each format.
type event struct {
	time   time.Time
	orders []orderChange
	levels [2][]book.Level // the new totals at the prices that changed
	book   book.Snapshot   // the whole book afterwards, summed from the orders
}

type orderChange struct {
	id          uint64
	action      byte // A, M or C, which cancels the whole order
	side        book.Side
	price, size float64
}

var marketOpen = time.Date(2024, time.March, 14, 14, 30, 0, 0, time.UTC)

// simulate shares no code with the replay that it is compared with.
func simulate(events int) []event {
	rng := rand.New(rand.NewPCG(7, 7))
	resting := map[uint64]orderChange{}
	var totals [2]map[float64]float64
	market := make([]event, events)
	now, lastID := marketOpen, uint64(1000)
	for i := range market {
		now = now.Add(time.Duration(1+rng.IntN(900)) * time.Millisecond)
		e := event{time: now, book: book.Snapshot{Time: now}}
		for range 1 + rng.IntN(3) {
			o := orderChange{id: lastID + 1, action: 'A', side: book.Side(rng.IntN(2))}
			if ids := slices.Sorted(maps.Keys(resting)); rng.IntN(60) < len(ids) {
				o = resting[ids[rng.IntN(len(ids))]]
				o.action = "MCC"[rng.IntN(3)]
			}
			if delete(resting, o.id); o.action != 'C' {
				o.price, o.size = 100+o.side.Sign()*float64(1+rng.IntN(16))/4, float64(1+rng.IntN(50))
				resting[o.id] = o
			}
			e.orders, lastID = append(e.orders, o), max(lastID, o.id)
		}
		before := totals
		totals = [2]map[float64]float64{{}, {}}
		for _, o := range resting {
			totals[o.side][o.price] += o.size
		}
		var sides [2][]book.Level
		for side := range sides {
			for tick := 1; tick <= 16; tick++ {
				price := 100 + book.Side(side).Sign()*float64(tick)/4
				level := book.Level{Price: price, Size: totals[side][price]}
				if level.Size > 0 {
					sides[side] = append(sides[side], level)
				}
				if level.Size != before[side][price] || tick == 1 {
					e.levels[side] = append(e.levels[side], level)
				}
			}
		}
		e.book.Bids, e.book.Asks = sides[book.Bid], sides[book.Ask]
		market[i] = e
	}
	return market
}

// best describes a snapshot as a table of n levels would hold it.
func best(s book.Snapshot, n int) string {
	cut := book.Snapshot{Time: s.Time.UTC()}
	for k := range cmp.Or(n, defaultDepth) {
		cut.Bids, cut.Asks = append(cut.Bids, s.Level(book.Bid, k)), append(cut.Asks, s.Level(book.Ask, k))
	}
	return describe(cut)
}
