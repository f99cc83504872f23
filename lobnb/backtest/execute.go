package backtest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/memory"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// mostAtOnce limits the parent orders of one side that are under way at a time. More would overlap too much to tell anything new.
const mostAtOnce = 60

// Task is a parent order, and the rules that are to be compared on it.
type Task struct {
	// Side is book.Bid to buy and book.Ask to sell. BothSides tries each, so that the day's trend cancels out.
	Side      book.Side
	BothSides bool
	// Size is Tiny if it is 0.
	Size float64
	// Within is the time from the decision to the deadline.
	Within time.Duration
	// Rules are the five of Rules if there are none.
	Rules []Rule
}

// Validate returns an error if the task makes no sense.
func (t Task) Validate() error {
	switch {
	case !t.Side.Valid():
		return errors.New("the parent order's side is neither bid nor ask")
	case !(t.Size >= 0 && isFinite(t.Size)):
		return fmt.Errorf("the parent order's size is %v; it must be positive, or 0 for a tiny order", t.Size)
	case t.Within < 200*time.Millisecond || t.Within > day:
		return fmt.Errorf("the time to work the order is %v; it must be from 200ms to 24h", t.Within)
	}
	for i, rule := range t.Rules {
		if rule.Start == nil || rule.Name == "" {
			return fmt.Errorf("rule %d needs a Name and a Start", i+1)
		} else if slices.ContainsFunc(t.Rules[:i], func(other Rule) bool { return other.Name == rule.Name }) {
			return fmt.Errorf("two rules are called %q; give each a name of its own", rule.Name)
		}
	}
	return nil
}

func (t Task) sides() []book.Side {
	if t.BothSides {
		return []book.Side{book.Bid, book.Ask}
	}
	return []book.Side{t.Side}
}

// Execution starts a parent order at each sample time, and has each rule work it in a market of its
// own. Give its Handler to a pass, and then ask for the Comparison.
type Execution struct {
	engine engine
	task   Task
	hours  book.Hours // within which parent orders start
	// worlds are the settings as they were given, and the same under the latest waits.
	worlds [2]Settings

	next    time.Time // no parent order starts before it
	worked  generic.Pile[Worked]
	cutOff  int
	detail  book.Detail
	running []*attempt
}

// Worked is one parent order with what it cost under each rule.
type Worked struct {
	Time time.Time
	Side book.Side
	// Mid and Tick are those at the Time.
	Mid, Tick float64
	// VolumeShare is the size over what the market traded until the deadline, and
	// DepthShare is the size over that of the other side's best five levels at the start.
	VolumeShare, DepthShare float64
	// ByRule has an entry for each rule.
	ByRule []Cost

	volume float64
}

// Cost is how one rule fared with one parent order.
type Cost struct {
	// Cost is what each unit cost, with fees, against the mid at the start. Latest is the same under the latest waits.
	Cost, Latest float64
	// PassiveShare is the part that filled in a queue. Unfilled is the part that the book could
	// not supply even at the deadline, which is counted at the worst price that the book showed.
	PassiveShare, Unfilled float64
}

// attempt is a parent order that is under way.
type attempt struct {
	Worked
	closes  int
	before  flow
	traders [][]*Trader // by world and rule
}

// NewExecution returns an Execution that has not begun. The settings' Hours limit when parent orders start.
func NewExecution(task Task, s Settings) (*Execution, error) {
	if err := cmp.Or(task.Validate(), s.Validate()); err != nil {
		return nil, err
	}
	if task.Size = cmp.Or(task.Size, Tiny); len(task.Rules) == 0 {
		task.Rules = Rules()
	}
	x := &Execution{task: task, hours: s.Hours, worlds: [2]Settings{s, s}, detail: book.WithOrders}
	x.worlds[1].Latest, s.Hours, s.Markouts = true, nil, nil
	x.engine = engine{settings: s, opened: func() {}, due: x.startParents}
	return x, x.engine.learnToAdvise(task.Within, x.worlds)
}

// Handler follows the order flow of one instrument, for one pass.
func (x *Execution) Handler() stream.Handler { return x.engine.handler() }

func (x *Execution) startParents() {
	e := &x.engine
	if !x.next.IsZero() && e.now.Before(x.next) || !x.hours.Cover(e.now, e.now) {
		return
	}
	x.next = e.now.Add(x.task.Within / mostAtOnce)
	x.dropCutOff()
	for _, side := range x.task.sides() {
		x.start(Parent{Side: side, Size: x.task.Size, Deadline: e.now.Add(x.task.Within)})
	}
}

func (x *Execution) start(p Parent) {
	e := &x.engine
	a := &attempt{closes: e.closes, before: e.traded, Worked: Worked{
		Time: e.now, Side: p.Side, Mid: e.quote.Mid(), Tick: e.grid().At(e.quote.Mid()), DepthShare: depthShare(p.Size, e.quote, p.Side),
	}}
	x.running = append(x.running, a)
	for i, world := range x.worlds {
		if i > 0 && (x.worlds[0].Latest || e.market.IsExact()) {
			break
		}
		a.traders = append(a.traders, generic.Map(x.task.Rules, func(rule Rule) *Trader {
			e.current = e.newTrader("the rule \""+rule.Name+"\"", world)
			rule.Start(e.current, p)
			return e.current
		}))
	}
	e.current = nil
	e.schedule(p.Deadline, nil, func() {
		// The rules fall silent, but what they have sent still arrives before the order to cross.
		arrival := a.traders[0][0].delayed(x.worlds[0].latency().Entry(e.now), time.Time{})
		for _, t := range slices.Concat(a.traders...) {
			t.silence()
			arrival = later(arrival, t.lastArrival)
		}
		a.volume = e.traded.volume - a.before.volume
		e.schedule(arrival, nil, func() { x.finish(a) })
	})
}

// dropCutOff lets go of the parent orders whose session has ended. They count for no rule.
func (x *Execution) dropCutOff() {
	x.running = slices.DeleteFunc(x.running, func(a *attempt) bool {
		if a.closes != x.engine.closes {
			x.cutOff++
			a.stop()
		}
		return a.closes != x.engine.closes
	})
	x.engine.dropStopped()
}

func (a *attempt) stop() {
	for _, t := range slices.Concat(a.traders...) {
		t.stop()
	}
}

// finish crosses what each rule has left, and takes down the costs.
func (x *Execution) finish(a *attempt) {
	if x.dropCutOff(); a.closes != x.engine.closes {
		return
	}
	a.ByRule, a.VolumeShare = make([]Cost, len(x.task.Rules)), marketShare(x.task.Size, a.volume)
	for world, traders := range a.traders {
		for i, t := range traders {
			cost := x.crossRest(t, a)
			if world == 0 {
				a.ByRule[i] = cost
			}
			a.ByRule[i].Latest = cost.Cost
			x.detail = min(x.detail, t.totals.Detail)
		}
	}
	a.stop()
	x.running = without(x.running, a)
	x.worked.Add(a.Worked)
	const costsInGiB = 6_000_000
	if err := memory.Check(x.worked.Len()*len(a.ByRule), max(costsInGiB, memory.Most(costsInGiB)), "costs of parent orders", "use a longer step"); err != nil {
		panic(mistake{err})
	}
}

func (x *Execution) crossRest(t *Trader, a *attempt) Cost {
	const rounding = 1e-9
	size, sign := x.task.Size, direction(a.Side)
	t.endAll(Cancelled)
	left := size - sign*t.totals.Position
	if left < -rounding*size {
		t.fail("it traded %.10g of a parent order of %.10g at %s; an order may fill while its cancel is on the way, so use Change or Cross",
			size-left, size, book.FormatTime(a.Time))
	}
	paid := -t.totals.Cash - t.totals.Position*a.Mid
	pay := func(price, part float64) { paid += part * (sign*(price-a.Mid) + t.settings.TakerFee) }
	unfilled := 0.0
	if left > rounding*size {
		if unfilled = t.account.Take(a.Side, sign*math.Inf(1), left, pay); unfilled > 0 {
			pay(t.account.Farthest(a.Side), unfilled)
		}
	}
	return Cost{Cost: generic.Tidy(paid/size, a.Mid), PassiveShare: min(t.tally.passive/size, 1), Unfilled: unfilled / size}
}
