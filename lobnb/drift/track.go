package drift

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// pacesInHorizon is how often the book is looked at within one horizon. Looks follow the clock,
// and not the changes, because a forecast is asked for by the clock too.
const pacesInHorizon = 10

// The two models of a horizon.
const (
	fromBook = iota
	fromPast
)

// track learns the move over one horizon.
type track struct {
	horizon, pace time.Duration
	models        [2]model
	scores        [2]score
	// The squared errors of the forecasts, over the variances that their views expected, put right
	// what the sum of small moves gets wrong about a long one.
	errors, variances stats.Fading
	blocks            int
	blockPaces        float64 // that have been learnt since the last block ended

	memory  memory
	seen    book.Snapshot // at the last look
	next    time.Time     // of the next look, or zero in a gap
	changed bool          // the book has, since the last look
	idle    float64       // paces since then
	// pending has the row of each of the last paces, whose outcome is still to come.
	pending [pacesInHorizon]*row
	oldest  int
	current *row                    // nil until a session's first look
	rows    [pacesInHorizon + 1]row // a ring that holds those
	looks   int                     // the place of the current row in it
}

// row is a training row. It stands for all the paces until the book changes, and is learnt once each has its outcome.
type row struct {
	view
	// regression is each model's forecast in the view's scale, and drift is what is left of it as a price, or NaN.
	regression, drift [2]float64
	waiting           int
	// These are sums over the paces that have an outcome.
	paces, moves, squares, limitedMoves float64
}

func newTrack(horizon time.Duration) *track {
	return &track{horizon: horizon, pace: horizon / pacesInHorizon, models: [2]model{{inputs: allInputs}, {inputs: pastInputs}}}
}

// change is told that the book which stood until a time has then changed.
func (t *track) change(stood *book.Snapshot, at time.Time, hours book.Hours) {
	if t.next.IsZero() {
		t.next = at.Add(t.pace - 1).Truncate(t.pace)
	}
	if t.next.Before(at) {
		open := hours.Cover(t.next.In(at.Location()), at)
		for ; t.next.Before(at); t.next = t.next.Add(t.pace) {
			if now := t.next.In(at.Location()); open || hours.Cover(now, now) {
				t.step(stood)
			} else if t.current != nil {
				t.interrupt()
			}
		}
	}
	t.changed = true
}

// interrupt drops the outcomes that a gap or the end of the hours cuts off.
func (t *track) interrupt() {
	for t.current = nil; t.pending != [pacesInHorizon]*row{}; {
		t.release(nil)
	}
	t.memory.session = session{}
}

// step passes one pace.
func (t *track) step(now *book.Snapshot) {
	if r := t.pending[t.oldest]; r != nil {
		move := now.Mid() - r.mid
		r.paces, r.moves, r.squares, r.limitedMoves = r.paces+1, r.moves+move, r.squares+move*move, r.limitedMoves+limited(move/r.scale)
	}
	if t.changed || t.current == nil {
		// No more rows than paces are pending, so the next place in the ring is free.
		t.looks = (t.looks + 1) % len(t.rows)
		t.rows[t.looks] = t.look(&t.memory, now)
		t.current = &t.rows[t.looks]
		keep(&t.seen, now)
		t.changed, t.idle = false, 0
	}
	t.idle++
	t.current.waiting++
	t.release(t.current)
}

// release gives the oldest pace's place to another row, and learns its own row if no other pace waits for that.
func (t *track) release(next *row) {
	r := t.pending[t.oldest]
	t.pending[t.oldest], t.oldest = next, (t.oldest+1)%pacesInHorizon
	if r == nil {
		return
	}
	if r.waiting--; r.waiting == 0 {
		t.learn(r)
	}
}

// look changes only the memory that it is given.
func (t *track) look(m *memory, now *book.Snapshot) (r row) {
	before := &t.seen
	if t.current == nil {
		before = nil
	}
	r.view = m.look(before, now, t.idle)
	for k := range t.models {
		r.regression[k] = t.models[k].regression(&r.view)
		if r.drift[k] = math.NaN(); t.blocks >= fewestBlocks {
			r.drift[k] = t.models[k].weight*r.regression[k]*r.scale + 0 // Adding 0 turns −0 into 0.
		}
	}
	return r
}

func (t *track) learn(r *row) {
	if r.paces == 0 || !(r.squares+r.scale < math.Inf(1)) {
		return
	}
	errors := [2]float64{r.squares, r.squares}
	for k := range t.models {
		t.models[k].learn(&r.view, r.regression[k], r.limitedMoves/r.paces, r.paces)
		if drift := r.drift[k]; !math.IsNaN(drift) {
			errors[k] += drift * (drift*r.paces - 2*r.moves)
			t.scores[k].add(r.paces, r.squares, errors[k])
		}
	}
	const rows = 3000
	t.errors.Add(min(errors[fromBook]/(r.scale*r.scale), r.paces*wild*wild), rows)
	t.variances.Add(r.paces*r.variance/(r.scale*r.scale), rows)
	if t.blockPaces += r.paces; t.blockPaces >= pacesInBlock {
		t.blocks, t.blockPaces = t.blocks+1, 0
		for k := range t.models {
			t.models[k].endBlock()
			t.scores[k].endBlock()
		}
	}
}

// forecast is what a look at the book would give now.
func (t *track) forecast(now *book.Snapshot) Forecast {
	if t.blocks < fewestBlocks {
		return unknown()
	}
	r := t.current
	if r == nil || t.changed || math.IsNaN(r.drift[fromBook]) {
		memory := t.memory
		r = new(t.look(&memory, now))
	}
	f := Forecast{Drift: r.drift[fromBook]}
	if t.variances.Sum > 0 {
		f.SD = math.Sqrt(r.variance * t.errors.Sum / t.variances.Sum)
	}
	return f
}

// keep copies a book into memory that is reused.
func keep(own, s *book.Snapshot) {
	own.Time, own.Bids, own.Asks = s.Time, append(own.Bids[:0], s.Bids...), append(own.Asks[:0], s.Asks...)
}
