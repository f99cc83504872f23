package micro

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"
	"sort"
	"strconv"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Fate is how a real order ended.
type Fate int

// The fates of an order.
const (
	// Open is that of an order which still rested when the data ended, or when the book was cleared.
	Open Fate = iota
	// Filled is that of an order whose last size was traded.
	Filled
	// Cancelled is that of an order whose last size was withdrawn, though some may have traded before.
	Cancelled
)

// String returns "open", "filled" or "cancelled".
func (f Fate) String() string {
	switch f {
	case Filled:
		return "filled"
	case Cancelled:
		return "cancelled"
	}
	return "open"
}

// Order is the life of a real order. One that is replaced under the same id stays one order.
type Order struct {
	// ID and Label are those of book.Event. Name gives the one that the file has.
	ID    uint64
	Label string
	// Time, Side, Price and Size are those with which it was first seen.
	Time        time.Time
	Side        book.Side
	Price, Size float64
	// Ahead is the size that then rested at its price. Ticks is how far that was behind the best
	// quote of its side: negative within the spread, and NaN if there was no usable quote.
	Ahead, Ticks float64
	// Filled is all that it traded. That exceeds Size only if it grew, as an iceberg does.
	Filled float64
	Fate   Fate
	// Lifetime is in steps. It is NaN unless the whole life was seen: if the order is Open or older
	// than the data, and if it lived through a gap or past the hours.
	Lifetime float64
	// Watched is the steps from Time until it ended, or until the first such break.
	Watched float64
	// Replaced counts the times that it lost its place, for a new price or a larger size.
	Replaced int
	// Older is set if it had rested for an unknown time when it was first seen.
	Older bool
}

// Name returns the order's id as its file has it.
func (o *Order) Name() string {
	if o.Label != "" {
		return o.Label
	}
	return strconv.FormatUint(o.ID, 10)
}

// Orders returns a handler that gives a function each real order that was placed within the hours, as
// it ends. Those still open come last. It needs data with every order, and holds only those that rest.
// An order that the data mentions only when it trades or is cancelled is left out.
func Orders(each func(Order) error) stream.Handler {
	t := &tracker{each: func(o *Order) error { return each(*o) }}
	return stream.Handler{Start: t.start, Event: t.event, Change: t.change, Due: t.due, Gap: t.gap, End: t.end}
}

// tracker follows the resting orders.
type tracker struct {
	each   func(*Order) error // which must not keep it
	market *stream.Market

	resting  map[uint64]*resting
	queues   [2]map[float64]*queue
	spare    []*resting
	arrived  int
	reported int // of those, at the last end
	// spent orders have traded all their size. They wait for the next quote, since an iceberg then shows more.
	spent []*resting
	// newest is the order of the last event, if that added one.
	newest *resting

	now     time.Time
	grid    book.Ticks
	changes uint
	usable  bool       // the last quote was
	open    bool       // the book has changed since the last gap
	breaks  []book.Gap // in order of time; the last has no To while it lasts
}

type resting struct {
	Order
	arrival int
	left    float64
	crossed bool   // it was moved across the spread and traded, and has yet to leave its old place
	queue   *queue // nil once it is spent
	ended   time.Time
}

type queue struct {
	side        book.Side
	price, size float64
	orders      int
}

func (t *tracker) start(m *stream.Market) error {
	t.market, t.resting, t.queues = m, map[uint64]*resting{}, [2]map[float64]*queue{{}, {}}
	return nil
}

func (t *tracker) due(time.Time) error {
	if t.arrived > 0 {
		t.grid = t.market.Ticks()
	}
	return nil
}

func (t *tracker) change() error {
	if t.arrived == 0 {
		return nil
	}
	if !t.open {
		t.open = true
		t.endBreak()
	}
	// The tick is slow to work out, and soon settles.
	if t.changes++; t.changes < 64 || bits.OnesCount(t.changes) == 1 {
		t.grid = t.market.Ticks()
	}
	return nil
}

func (t *tracker) gap(gap book.Gap) error {
	if t.open {
		t.open, t.breaks = false, append(t.breaks, book.Gap{From: gap.From})
	}
	return nil
}

func (t *tracker) endBreak() {
	if n := len(t.breaks); n > 0 && t.breaks[n-1].To.IsZero() {
		t.breaks[n-1].To = t.now
	}
}

func (t *tracker) event(e *book.Event) error {
	if e.Detail != book.WithOrders {
		return nil
	}
	if hours := t.market.Sampling.Hours; t.open && !hours.Cover(t.now, e.Time) && hours.Cover(t.now, t.now) {
		t.breaks = append(t.breaks, book.Gap{From: t.now, To: e.Time})
	}
	newest := t.newest
	t.now, t.newest = e.Time, nil
	switch e.Action {
	case book.Trade:
		if o := t.resting[e.ID]; e.ID != 0 && o != nil {
			o.Filled, o.crossed = o.Filled+e.Size, true
		}
		return nil
	case book.Quote:
		if t.usable = e.Book.Usable(); e.Shallow && newest != nil {
			newest.Ahead = aheadIn(e.Book, &newest.Order)
		}
		return t.releaseSpent()
	case book.Clear:
		return t.clear(e.Side)
	}
	return t.apply(e, t.resting[e.ID])
}

// aheadIn reads the size ahead of a new order off the quote after it, which
// also shows the orders that are older than the data or came from beyond its levels.
func aheadIn(quote *book.Snapshot, o *Order) float64 {
	for _, level := range quote.Levels(o.Side) {
		if direction(level.Price, o.Price) == 0 && level.Size >= o.Size {
			return level.Size - o.Size
		}
	}
	return math.NaN()
}

// apply takes a change to an order, which is nil if it is unknown.
func (t *tracker) apply(e *book.Event, o *resting) error {
	puts := (e.Action == book.Add || e.Action == book.Replace) && e.Size > 0
	switch {
	case puts && o == nil:
		t.add(e)
	case puts && e.Action == book.Add && !e.Restated: // The id has been given to another order.
		err := cmp.Or(t.releaseSpent(), t.releaseID(e.ID))
		t.add(e)
		return err
	case puts:
		t.replace(o, e)
	case o == nil || o.queue == nil:
	case e.Action == book.Execute:
		if o.Filled += e.Size; t.reduce(o, e.Size) {
			o.Fate, o.ended, t.spent = Filled, t.now, append(t.spent, o)
		}
	case e.Action == book.Cut:
		return t.cancel(o, e.Size)
	default:
		return t.cancel(o, o.left)
	}
	return nil
}

func (t *tracker) cancel(o *resting, size float64) error {
	fate := Cancelled
	if o.crossed {
		fate = Filled
	}
	if o.crossed = false; !t.reduce(o, size) {
		return nil
	}
	o.Fate, o.ended = fate, t.now
	return t.release(o)
}

func (t *tracker) add(e *book.Event) {
	var o *resting
	if n := len(t.spare); n > 0 {
		o, t.spare = t.spare[n-1], t.spare[:n-1]
	} else {
		o = new(resting)
	}
	t.arrived++
	*o = resting{arrival: t.arrived}
	o.ID, o.Label, o.Time, o.Side, o.Price, o.Size = e.ID, e.Label, e.Time, e.Side, e.Price, e.Size
	o.Older, o.Ticks = e.Restated || e.Action == book.Replace, math.NaN()
	if t.open && t.usable && !o.Older {
		o.Ticks = float64(t.grid.Count(t.market.Book(), e.Side, e.Price))
	}
	t.resting[e.ID], t.newest = o, o
	o.Ahead = t.join(o, e)
}

func (t *tracker) replace(o *resting, e *book.Event) {
	o.crossed = false
	if q := o.queue; q != nil && q.side == e.Side && q.price == e.Price && e.Size <= o.left {
		t.reduce(o, o.left-e.Size)
		return
	}
	if o.queue != nil {
		t.reduce(o, o.left)
	}
	t.spent = slices.DeleteFunc(t.spent, func(other *resting) bool { return other == o })
	o.Fate = Open
	o.Replaced++
	t.join(o, e)
}

// join puts an order at the back of a queue, and returns the size ahead of it.
func (t *tracker) join(o *resting, e *book.Event) (ahead float64) {
	q := t.queues[e.Side][e.Price]
	if q == nil {
		q = &queue{side: e.Side, price: e.Price}
		t.queues[e.Side][e.Price] = q
	}
	ahead, o.queue, o.left = max(q.size, 0), q, e.Size
	q.size, q.orders = q.size+e.Size, q.orders+1
	return ahead
}

// reduce takes size off an order, and reports whether that took it out of its queue.
func (t *tracker) reduce(o *resting, size float64) (gone bool) {
	const dust = 1e-12 // the share that rounding may leave, as in book.Orders
	q := o.queue
	if size < o.left*(1-dust) {
		o.left, q.size = o.left-size, q.size-size
		return false
	}
	if q.size, q.orders = q.size-o.left, q.orders-1; q.orders == 0 {
		delete(t.queues[q.side], q.price)
	}
	o.queue, o.left = nil, 0
	return true
}

func (t *tracker) releaseSpent() (err error) {
	for _, o := range t.spent {
		err = cmp.Or(err, t.release(o))
	}
	t.spent = t.spent[:0]
	return err
}

// releaseID ends the watch on an order, if it still rests.
func (t *tracker) releaseID(id uint64) error {
	o := t.resting[id]
	if o == nil {
		return nil
	}
	t.reduce(o, o.left)
	o.ended = t.now
	return t.release(o)
}

func (t *tracker) clear(side book.Side) error {
	err := t.releaseSpent()
	for _, o := range t.byArrival() {
		if o.Side == side {
			err = cmp.Or(err, t.releaseID(o.ID))
		}
	}
	return err
}

// end hands on the orders that still rest. They keep their places, in case the data goes on.
func (t *tracker) end() error {
	err := t.releaseSpent()
	for _, o := range t.byArrival() {
		o.ended = t.now
		err = cmp.Or(err, t.report(o))
	}
	t.reported = t.arrived
	return err
}

func (t *tracker) byArrival() []*resting {
	return slices.SortedFunc(maps.Values(t.resting), func(a, b *resting) int { return a.arrival - b.arrival })
}

// release hands on an order that has left its queue, and forgets it.
func (t *tracker) release(o *resting) error {
	delete(t.resting, o.ID)
	t.spare = append(t.spare, o)
	return t.report(o)
}

func (t *tracker) report(o *resting) error {
	if o.arrival <= t.reported || !t.market.Sampling.Hours.Cover(o.Time, o.Time) {
		return nil
	}
	until, whole := o.ended, o.Fate != Open && !o.Older
	first := sort.Search(len(t.breaks), func(i int) bool { return t.breaks[i].To.IsZero() || t.breaks[i].To.After(o.Time) })
	if first < len(t.breaks) && t.breaks[first].From.Before(until) {
		until, whole = t.breaks[first].From, false
	}
	o.Watched, o.Lifetime = float64(max(until.Sub(o.Time), 0))/float64(t.market.Sampling.Step), math.NaN()
	if whole {
		o.Lifetime = o.Watched
	}
	return t.each(&o.Order)
}
