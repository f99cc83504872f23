package fill

import (
	"errors"
	"math"
	"sort"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/queue"
	"github.com/go-lob/lobnb/lobnb/stream"
)

var bothSides = [2]book.Side{book.Bid, book.Ask}

// markoutSteps is how long after a fill the mid is read for its markout.
const markoutSteps = 2

// mostOpen limits the trial orders that are held at one time.
const mostOpen = 500_000

var errCrowded = errors.New("more than 500,000 trial orders are open at once: use a longer step, a shorter horizon or fewer ticks")

// batch is the trial orders that were placed at one time.
type batch struct {
	quote   book.Snapshot // the book then, with that time
	ticks   book.Ticks
	session int
	trials  []Trial

	orders   []*queue.Trial // the order of each trial
	deadline time.Time      // the end of the horizon, or the close if that is sooner
	markedAt []time.Time    // when each trial's markout was read
	// known is when the outcomes were certain, since no gap could cut them off any
	// more. It is set only if the batch is whole: watched to its horizon, with a change of the book after that.
	known time.Time
	whole bool
}

// watch places a batch of trial orders as each sample time falls due, and hands it on once its
// outcomes are certain. It takes back those that turn out to lie in a gap.
type watch struct {
	settings Settings
	place    func(*batch)
	handOn   func(*batch) error

	market queue.Market
	clock  *stream.Market
	quote  *book.Snapshot // the market's last usable one
	detail book.Detail    // of the last event
	now    time.Time
	busy   time.Time // the time of the last change of the book, trade or change to an order
	quiet  time.Time // nothing needs to be marked or withdrawn until after this

	open    []*batch // oldest first
	certain int      // how many of them are known not to lie in a gap
	expired int      // how many of them are past their deadline
}

func (w *watch) handler() stream.Handler {
	return stream.Handler{
		Start: w.start, Event: w.replay, Due: w.openBatch, Sample: w.confirm, Change: w.handOnExpired, Gap: w.gap,
		End: func() error { return w.endSession(w.busy) },
	}
}

func (w *watch) start(m *stream.Market) error {
	w.clock, w.quote, w.settings.Sampling = m, w.market.Quote(), m.Sampling
	return w.settings.Validate()
}

// replay applies one event, after doing all that was due before it.
func (w *watch) replay(e *book.Event) error {
	if len(w.open) > 0 && e.Time.After(w.quiet) {
		w.catchUp(e.Time)
	}
	w.now, w.detail = e.Time, e.Detail
	w.market.Apply(e)
	if e.Size > 0 {
		w.busy = e.Time
	}
	return nil
}

func (w *watch) confirm(s book.Sample) error {
	w.open[w.certain].session = s.Session
	w.certain++
	return nil
}

// handOnExpired follows a change of the book, which shows that no gap has cut the expired batches off.
func (w *watch) handOnExpired() (err error) {
	w.busy = w.now
	for err == nil && w.expired > 0 && w.now.After(w.open[0].deadline.Add(w.steps(markoutSteps))) {
		b := w.open[0]
		b.known, b.whole = w.now, b.deadline.Equal(b.quote.Time.Add(w.steps(w.settings.Horizon)))
		w.open, w.certain, w.expired = w.open[1:], w.certain-1, w.expired-1
		err = w.finish(b, w.now)
	}
	return err
}

func (w *watch) gap(g book.Gap) error {
	if rolled := g.To.Sub(g.From) < w.settings.Sampling.MaxPause; rolled {
		return w.endSession(g.From)
	}
	// The gap began when the market fell silent, unless it was only quiet until its close.
	end := w.closeBefore(g.From, g.To)
	if end.Equal(g.To) || end.Before(w.busy) {
		end = w.busy
	}
	return w.endSession(end)
}

func (w *watch) steps(n float64) time.Duration {
	return time.Duration(math.Round(n * float64(w.settings.Sampling.Step)))
}

// closeBefore returns the last instant, from one time up to a limit, until which the hours stay open.
func (w *watch) closeBefore(from, limit time.Time) time.Time {
	hours := w.settings.Sampling.Hours
	if hours.Cover(from, limit) {
		return limit
	}
	open := sort.Search(int(limit.Sub(from)), func(d int) bool { return !hours.Cover(from, from.Add(time.Duration(d+1))) })
	return from.Add(time.Duration(open))
}

// catchUp does all that falls before t, while the market is as the last event left it.
func (w *watch) catchUp(t time.Time) {
	w.withdrawBefore(t)
	// Looking again within a step is soon enough for the markout of any fill to come.
	w.quiet = t.Add(w.steps(1))
	if w.expired < len(w.open) {
		w.quiet = earlier(w.quiet, w.open[w.expired].deadline)
	}
	for _, b := range w.open {
		w.markOut(b, t)
	}
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func (w *watch) openBatch(at time.Time) error {
	if len(w.open) > 0 && len(w.open)*len(w.open[0].orders) > mostOpen {
		return errCrowded
	}
	w.withdrawBefore(at)
	// No event can change an order that has been filled and touched.
	w.market.WithdrawFunc(func(o *queue.Trial) bool { return o.Latest.Wait != queue.Never && o.Touch != queue.Never })
	b := &batch{quote: w.quote.Clone(), ticks: w.clock.Ticks(), deadline: w.closeBefore(at, at.Add(w.steps(w.settings.Horizon)))}
	b.quote.Time = at
	if tick := w.settings.Tick; tick > 0 {
		b.ticks = book.Ticks{Below: tick, Above: tick}
	}
	if len(w.open) > 0 {
		n := len(w.open[0].trials)
		b.trials, b.orders, b.markedAt = make([]Trial, 0, n), make([]*queue.Trial, 0, n), make([]time.Time, 0, n)
	}
	w.place(b)
	w.open, w.quiet = append(w.open, b), at
	return nil
}

// add places one trial order of a batch.
func (w *watch) add(b *batch, side book.Side, price, size float64, behind int) {
	o, ahead := w.market.Place(queue.Order{Time: b.quote.Time, Side: side, Price: price, Size: size})
	b.orders = append(b.orders, o)
	b.markedAt = append(b.markedAt, time.Time{})
	b.trials = append(b.trials, Trial{
		Order: Order(o.Order), Behind: behind, Ticks: b.ticks.Count(b.quote, side, price), Distance: difference(price, b.quote.Best(side.Opposite())),
		Ahead: ahead, Markout: math.NaN(),
	})
}

// withdrawBefore takes out of the market the orders whose deadline is before t.
func (w *watch) withdrawBefore(t time.Time) {
	for ; w.expired < len(w.open) && w.open[w.expired].deadline.Before(t); w.expired++ {
		for _, o := range w.open[w.expired].orders {
			w.market.Withdraw(o)
		}
	}
}

// markOut reads the mid for the markouts that fall before t.
func (w *watch) markOut(b *batch, t time.Time) {
	for i, o := range b.orders {
		if o.Likely.Wait == queue.Never || !math.IsNaN(b.trials[i].Markout) {
			continue
		}
		at := o.Time.Add(o.Likely.Wait + w.steps(markoutSteps))
		if at.Before(t) {
			b.trials[i].Markout = generic.Tidy(o.Side.Sign()*(o.Price-w.quote.Mid()), o.Price)
			b.markedAt[i] = at
		} else {
			w.quiet = earlier(w.quiet, at)
		}
	}
}

// endSession cuts every watch off at a gap or the end of the flow. Orders placed
// since the last change of the book lie inside the gap, and are dropped.
func (w *watch) endSession(end time.Time) (err error) {
	w.catchUp(end.Add(1))
	for i := 0; i < w.certain && err == nil; i++ {
		err = w.finish(w.open[i], end)
	}
	w.open, w.certain, w.expired = nil, 0, 0
	w.market.WithdrawFunc(func(*queue.Trial) bool { return true })
	return err
}

// finish fills in the outcomes of a batch in a market that was watched until end, and hands it on.
func (w *watch) finish(b *batch, end time.Time) error {
	start, hours := b.quote.Time, w.settings.Sampling.Hours
	watched := earlier(b.deadline, end).Sub(start)
	cutShort := watched < w.steps(w.settings.Horizon)
	inSteps := func(wait time.Duration) float64 {
		if wait > watched {
			return math.NaN()
		}
		return float64(wait) / float64(w.settings.Sampling.Step)
	}
	for i, o := range b.orders {
		t := &b.trials[i]
		t.Session = b.session
		t.Wait, t.Earliest, t.Latest = inSteps(o.Likely.Wait), inSteps(o.Earliest.Wait), inSteps(o.Latest.Wait)
		t.Filled, t.Detail = o.Likely.Filled, o.Detail
		t.Touch = inSteps(o.Touch)
		t.Watched = w.settings.Horizon
		if cutShort {
			t.Watched = inSteps(watched)
		}
		t.Censored = cutShort && math.IsNaN(t.Wait)
		if !math.IsNaN(t.Markout) && (b.markedAt[i].After(end) || !hours.Cover(start, b.markedAt[i])) {
			t.Markout = math.NaN()
		}
	}
	return w.handOn(b)
}

// difference returns |a − b| without the noise of subtracting two prices.
func difference(a, b float64) float64 {
	return generic.Tidy(math.Abs(a-b), max(math.Abs(a), math.Abs(b)))
}
