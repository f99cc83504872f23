package micro

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Settings say how a Summary is made. The zero Settings are the usual ones.
type Settings struct {
	// Period is the length of each period of the day. It is 30 minutes if it is 0.
	Period time.Duration
	// Horizon is how long after a trade the mid is read for its realised spread. It is a minute if it is 0.
	Horizon time.Duration
	// Covers, if set, limits the Summary to the times that pass it. Unlike the hours of the sampling, it
	// changes no row, and a trade or an order is followed past its end.
	Covers func(time.Time) bool
}

// Validate returns an error if a setting is out of range.
func (s Settings) Validate() error {
	switch s = s.WithDefaults(); {
	case s.Period < time.Second || s.Period > 24*time.Hour:
		return fmt.Errorf("the period is %v; it must be from 1s to 24h", s.Period)
	case s.Horizon < time.Microsecond || s.Horizon > 24*time.Hour:
		return fmt.Errorf("the horizon is %v; it must be from 1µs to 24h", s.Horizon)
	}
	return nil
}

// WithDefaults returns the settings with the usual value in place of each that is not set.
func (s Settings) WithDefaults() Settings {
	s.Period, s.Horizon = cmp.Or(s.Period, 30*time.Minute), cmp.Or(s.Horizon, time.Minute)
	if s.Covers == nil {
		s.Covers = func(time.Time) bool { return true }
	}
	return s
}

// Summary describes an instrument's data. What the data cannot show is NaN, or an empty slice.
type Summary struct {
	// Samples and Moves count the samples, and the moves of the mid.
	Samples, Moves int
	// Whole is all the Periods together.
	Whole   Period
	Periods []Period
	Signs   Signs

	NextMove []NextMove
	// Called is the chance that the mid's next move is towards the shorter of the best queues.
	Called Chance
	Score  Score
	// Premiums are what the microprice had learnt by the end.
	Premiums []Premium

	Depth     []Depth
	Signature []Volatility
	// Orders is all of the Lifetimes together.
	Orders    Lifetimes
	Lifetimes []Lifetimes
}

// Summarize returns a handler that takes every measure. Unless it is nil, each is given what Rows would give it.
// Call take after the pass, or as each date ends: it returns the Summary of the data since its last call.
// The microprice keeps what it has learnt.
func Summarize(s Settings, each func(Row) error) (h stream.Handler, take func() Summary) {
	d := &describer{Settings: s.WithDefaults()}
	d.periods.length = d.Period
	m := &meter{each: each, describer: d}
	orders := &tracker{each: func(o *Order) error {
		if d.Covers(o.Time) {
			d.lifetimes.add(o)
		}
		return nil
	}}
	h = m.handler()
	meterDue, meterGap := h.Due, h.Gap
	h.Start = func(market *stream.Market) error {
		d.sampling, d.ticks = market.Sampling, market.Ticks
		return cmp.Or(s.Validate(), m.start(market), orders.start(market))
	}
	h.Event = func(e *book.Event) error { return cmp.Or(m.event(e), orders.event(e)) }
	h.Change = func() error { return cmp.Or(m.change(), orders.change()) }
	h.Due = func(t time.Time) error { return cmp.Or(meterDue(t), orders.due(t)) }
	h.Gap = func(gap book.Gap) error { return cmp.Or(meterGap(gap), orders.gap(gap)) }
	return h, func() Summary {
		_ = orders.end() // Only its function could fail.
		summary := d.summary()
		summary.Premiums = m.pricer.premiums()
		d.sums = sums{periods: periods{length: d.Period}}
		d.signature.restart(m.best.Time)
		return summary
	}
}

// describer gathers a Summary from what a meter tells it.
type describer struct {
	Settings
	sampling book.Sampling
	ticks    func() book.Ticks
	sums

	// Trades wait for the next change of the book, which shows that they were not in a gap.
	// Those before the index settled have had it, and wait for the mid a Horizon later.
	trades  []heldTrade
	settled int
}

// sums are what has been gathered since the last Summary.
type sums struct {
	periods   periods
	signs     signSums
	nextMoves nextMoves
	depth     depthSums
	signature signature
	lifetimes lifetimeSums

	scorer  scorer
	samples int
}

type heldTrade struct {
	time                time.Time
	price, size, mid    float64
	sign, leeReady      float64
	inferred, continues bool
}

func (d *describer) hold(t *Trade) {
	single := t.Detail >= book.WithTrades && t.Sign != 0 && !math.IsNaN(t.Price)
	if single && d.sampling.Hours.Cover(t.Time, t.Time) && d.Covers(t.Time) {
		d.trades = append(d.trades, heldTrade{t.Time, t.Price, t.Size, t.Mid(), t.Sign, t.LeeReady, t.NoSide, t.Continues})
	}
}

// change takes a change of the book, and the best quotes before it. It is open
// if no gap lies between the two, and unbroken if the hours have not closed either.
func (d *describer) change(before, now *book.Snapshot, open, unbroken bool) {
	if !open {
		d.trades, d.settled = d.trades[:0], 0
	}
	old, top := topOf(before), topOf(now)
	if unbroken = unbroken && d.Covers(before.Time) && d.Covers(now.Time); unbroken {
		d.periods.stood(before, now.Time)
		d.signature.stood(old.mid, now.Time)
		if move := direction(old.mid, top.mid); move != 0 {
			d.nextMoves.move(move)
			d.scorer.move(top.mid)
		}
	} else {
		d.signs.restart()
		d.nextMoves.restart()
		d.scorer.restart()
		d.signature.restart(now.Time)
	}
	if !unbroken || before.Bids[0] != now.Bids[0] || before.Asks[0] != now.Asks[0] {
		d.nextMoves.see(top.imbalance)
	}
	d.settleTrades(old.mid, now.Time)
}

// settleTrades takes the mid that stood until just before a time.
func (d *describer) settleTrades(mid float64, until time.Time) {
	for ; d.settled < len(d.trades); d.settled++ {
		t := &d.trades[d.settled]
		if d.signs.add(t); !math.IsNaN(t.mid) {
			d.periods.at(t.time).effective.add(2*t.sign*(t.price-t.mid), t.size)
		}
	}
	for ; len(d.trades) > 0 && until.Sub(d.trades[0].time) > d.Horizon; d.trades, d.settled = d.trades[1:], d.settled-1 {
		if t := &d.trades[0]; !math.IsNaN(t.mid) && d.sampling.Hours.Cover(t.time, t.time.Add(d.Horizon)) {
			d.periods.at(t.time).realised.add(2*t.sign*(t.price-mid), t.size)
		}
	}
}

func (d *describer) sample(s *book.Sample, row Row) {
	if !d.Covers(s.Time) {
		return
	}
	d.samples++
	d.scorer.forecast(topOf(&s.Snapshot), row.Microprice)
	d.depth.add(&s.Snapshot, d.ticks())
	start := s.Time.Add(-d.sampling.Step)
	if math.IsNaN(row.Move) || !d.Covers(start) {
		return
	}
	period := d.periods.at(start)
	period.onOFI.add(row.OFI, row.Move)
	period.onVolume.add(row.SignedVolume, row.Move)
}

func (d *describer) summary() Summary {
	s := Summary{
		Samples: d.samples, Moves: d.nextMoves.moves, Signs: d.signs.signs(),
		NextMove: d.nextMoves.chances(), Called: d.nextMoves.called.chance(),
		Score: d.scorer.score(),
		Depth: d.depth.depths(), Signature: d.signature.volatilities(d.sampling.Step),
	}
	s.Whole, s.Periods = d.periods.results()
	s.Orders, s.Lifetimes = d.lifetimes.results()
	return s
}

// SignMemory returns the autocorrelations of signs at the lag 1, which are NaN if there were too few trades.
func (s *Summary) SignMemory() SignMemory {
	if len(s.Signs.Memory) == 0 {
		return SignMemory{1, math.NaN(), math.NaN()}
	}
	return s.Signs.Memory[0]
}

// VolatilityAt returns the volatility per step at an interval of the Signature, or NaN if that lacks it.
func (s *Summary) VolatilityAt(interval time.Duration) float64 {
	for _, v := range s.Signature {
		if v.Interval == interval {
			return v.PerStep
		}
	}
	return math.NaN()
}
