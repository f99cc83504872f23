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
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Beyond these shares of the volume and of the depth, a real market would have reacted.
const largeVolumeShare, largeDepthShare = 0.1, 0.25

// Run tries some strategies in one pass. Give its Handler to the pass, and then ask for the Result.
type Run struct {
	engine     engine
	strategies []Strategy
	records    *records
	started    bool
}

// New returns a Run that has not begun. A strategy without a name is given its number.
func New(s Settings, strategies ...Strategy) (*Run, error) {
	if len(strategies) == 0 {
		return nil, errors.New("there is no strategy to try")
	}
	r := &Run{strategies: slices.Clone(strategies)}
	r.engine = engine{settings: s, opened: r.start, due: r.notePositions}
	if !s.TotalsOnly {
		r.records = new(records)
	}
	for i := range r.strategies {
		strategy := &r.strategies[i]
		strategy.Name = cmp.Or(strategy.Name, fmt.Sprint(i+1))
		own := cmp.Or(strategy.Settings, &s)
		switch err := cmp.Or(s.Validate(), own.Validate()); {
		case err != nil:
			return nil, err
		case strategy.Start == nil:
			return nil, fmt.Errorf("the strategy %q has no Start", strategy.Name)
		case slices.ContainsFunc(r.strategies[:i], func(other Strategy) bool { return other.Name == strategy.Name }):
			return nil, fmt.Errorf("two strategies are called %q; give each a name of its own", strategy.Name)
		}
		t := r.engine.newTrader(fmt.Sprintf("the strategy %q", strategy.Name), *own)
		t.totals.Strategy, t.records = strategy.Name, r.records
	}
	return r, nil
}

// Handler follows the order flow of one instrument, for one pass.
func (r *Run) Handler() stream.Handler { return r.engine.handler() }

func (r *Run) start() {
	if r.started {
		return
	}
	r.started = true
	for i, t := range r.engine.traders {
		r.engine.current = t
		r.strategies[i].Start(t)
	}
}

func (r *Run) notePositions() {
	if r.records == nil {
		return
	}
	mid := r.engine.quote.Mid()
	for _, t := range r.engine.traders {
		own := &t.totals
		r.records.positions.Add(Position{own.Strategy, r.engine.now, mid, own.Position, own.Cash, own.profitAt(mid)})
	}
	r.records.checkRoom()
}

// Result is what the strategies did, as the exchange knows it.
type Result struct {
	// Totals has an entry for each strategy.
	Totals []Totals
	// Orders are by strategy and id, and the other rows in order of time.
	Orders    []Outcome
	Fills     []Fill
	Stays     []Stay
	Positions []Position
	// Warnings are sentences that say why the result may mislead.
	Warnings []string
}

// Totals sum up one strategy.
type Totals struct {
	Strategy string
	// Closed counts the Orders that a gap or the close ended.
	Orders, Closed, Fills int
	// Volume is all that it bought and sold, and PassiveShare is the part of that which filled in a queue.
	Volume, PassiveShare float64
	// Cash is after the Fees. Profit adds the Position at the last mid.
	Position, Cash, Fees, Profit float64
	// Cost is the mean of its orders' costs, weighted by what they filled.
	Cost float64
	// VolumeShare is its Volume over the market's within its orders' periods. DepthShare is the largest of any order.
	VolumeShare, DepthShare float64
	// Detail is the least that the data showed of any queue in which it waited.
	Detail book.Detail
}

func (t *Totals) profitAt(mid float64) float64 {
	return generic.Tidy(t.Cash+t.Position*mid, t.Volume*math.Abs(mid))
}

// Outcome is what became of one order. Its prices and costs are NaN if nothing filled.
type Outcome struct {
	Strategy string
	ID       int
	// Label is the id that it has in a Script.
	Label string
	// Request has the price and the kind with which it was sent, and its last size.
	Request
	// Sent is when it was decided on, and Done when it ended at the exchange.
	Sent, Done time.Time
	Status     Status
	// Ahead is the size before it when it first joined a queue. It is NaN if it joined none, or one out of view.
	Ahead                      float64
	Filled, AveragePrice, Fees float64
	PassiveShare               float64
	// Cost is what each unit cost, with fees, against the Mid when the order was sent. A gain is negative.
	Mid, Cost float64
	// VWAP is the mean price of the market's trades in the order's period, which runs from Sent
	// to Done but lasts at least a step. CostVWAP is Cost against that.
	VWAP, CostVWAP float64
	// Markouts are the gain on each unit against the mid, at each of the settings' times after
	// its fills. One is NaN if a gap or the close came first.
	Markouts []float64
	// VolumeShare is Filled over the market's volume in the period. DepthShare is
	// the order's size over that of the other side's best five levels.
	VolumeShare, DepthShare float64
}

// Fill is one trade of an order.
type Fill struct {
	Strategy         string
	Order            int
	Time             time.Time
	Side             book.Side
	Price, Size, Fee float64
	// Passive is set if the order was waiting in a queue, and not if it crossed.
	Passive bool
}

// Stay is the time that an order spent in one queue.
type Stay struct {
	Strategy string
	Order    int
	Side     book.Side
	Price    float64
	From, To time.Time
}

// Position is where a strategy stood at a sample time. Profit is the Cash with the Position at the Mid.
type Position struct {
	Strategy                    string
	Time                        time.Time
	Mid, Position, Cash, Profit float64
}

// Result returns what the strategies did, once the pass has ended.
func (r *Run) Result() (Result, error) {
	if !r.engine.ended {
		return Result{}, errors.New("the backtest has no result, since its pass has not reached the end of any data")
	} else if !r.started {
		return Result{}, errNeverOpen
	}
	result := Result{Warnings: slices.Clone(r.engine.warnings)}
	place := map[string]int{}
	for i, t := range r.engine.traders {
		own := t.totals
		own.Profit, own.Cash = own.profitAt(t.tally.lastMid), generic.Tidy(own.Cash, own.Volume*math.Abs(t.tally.lastMid))
		own.PassiveShare, own.Cost = shareOf(t.tally.passive, own.Volume), generic.Tidy(shareOf(t.tally.cost, own.Volume), t.tally.lastMid)
		own.VolumeShare = marketShare(own.Volume, t.tally.marketVolume)
		result.Totals, place[own.Strategy] = append(result.Totals, own), i
	}
	result.Warnings = append(result.Warnings, warnOf(result.Totals)...)
	if r.records != nil {
		result.Orders = generic.Map(r.records.orders.All(), (*Outcome).settled)
		slices.SortFunc(result.Orders, func(a, b Outcome) int { return cmp.Or(place[a.Strategy]-place[b.Strategy], a.ID-b.ID) })
		result.Fills, result.Stays, result.Positions = r.records.fills.All(), r.records.stays.All(), r.records.positions.All()
	}
	return result, nil
}

var errNeverOpen = errors.New("the market never opened: the data has no book with a bid below an ask within the hours")

// settled turns the sums over an order's fills into means.
func (o *Outcome) settled() Outcome {
	done, sign := *o, direction(o.Side)
	tidy := func(x float64) float64 { return generic.Tidy(x, o.Mid) }
	price, fee := shareOf(o.AveragePrice, o.Filled), shareOf(o.Fees, o.Filled)
	done.AveragePrice, done.PassiveShare = tidy(price), min(shareOf(o.PassiveShare, o.Filled), 1)
	done.Mid, done.Cost = tidy(o.Mid), tidy(sign*(price-o.Mid)+fee)
	done.VWAP, done.CostVWAP = tidy(o.VWAP), tidy(sign*(price-o.VWAP)+fee)
	done.Markouts = generic.Map(o.Markouts, func(sum float64) float64 { return tidy(shareOf(sum, o.Filled)) })
	return done
}

// warnOf gives each warning once, for the strategy that deserves it most.
func warnOf(all []Totals) (warnings []string) {
	worst := func(value func(Totals) float64) Totals {
		return slices.MaxFunc(all, func(a, b Totals) int { return cmp.Compare(value(a), value(b)) })
	}
	about := func(t Totals, text string) {
		if text != "" && len(all) > 1 {
			text = fmt.Sprintf("for the strategy %q, %s", t.Strategy, text)
		}
		if text != "" {
			warnings = append(warnings, text)
		}
	}
	t := worst(func(t Totals) float64 { return t.VolumeShare })
	about(t, warnOfVolume(t.VolumeShare))
	t = worst(func(t Totals) float64 { return t.DepthShare })
	about(t, warnOfDepth(t.DepthShare))
	if t = worst(func(t Totals) float64 { return float64(t.Closed) }); t.Closed > 0 {
		about(t, "a gap or the close cancelled "+phrase.Count(t.Closed, "order"))
	}
	return warnings
}

func warnOfVolume(share float64) string {
	if !(share > largeVolumeShare) {
		return ""
	}
	return fmt.Sprintf("the orders come to %.0f%% of what the market traded meanwhile; a real market would react, so the true cost is higher", 100*share)
}

func warnOfDepth(share float64) string {
	if !(share > largeDepthShare) {
		return ""
	}
	return fmt.Sprintf("an order comes to %.0f%% of the size at the other side's best five levels; a real market would react to it", 100*share)
}
