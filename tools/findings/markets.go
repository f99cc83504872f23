package main

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// market is a simulated control, in which the truth is known. All its draws are seeded by the stock and the date.
type market struct {
	name string
	// A market of snapshots is shaped like the real stocks: 200 minutes of five levels every 3 s. Its volatility starts
	// the day high, wanders slowly, and differs from day to day. Its book is a ladder of ticks with random sizes.
	jumps    kou.Model // their sizes are in units of the day's σ
	bursts   bool      // the volatility switches between two values every few steps, and has no other changes
	matched  bool      // the book's levels are those that are worth the same under the true model
	informed bool      // the sizes lean with the coming drift, and thin out with the coming volatility
	lopsided bool      // the bids are twice as far apart as the asks, as if buyers were a quarter as impatient
	// A market of orders is that of synth.InEquilibrium, for four hours.
	orders   bool
	crowding float64
}

var largeJumps = kou.Model{Lambda: 0.1, P: 0.5, Eta1: 0.11, Eta2: 0.11}

var (
	plain     = &market{name: "plain"}
	jumping   = &market{name: "jumping", jumps: kou.Model{Lambda: 0.05, P: 0.5, Eta1: 0.2, Eta2: 0.2}}
	bursting  = &market{name: "bursting", bursts: true}
	matched   = &market{name: "matched", jumps: largeJumps, matched: true}
	unmatched = &market{name: "unmatched", jumps: largeJumps}
	informed  = &market{name: "informed", informed: true}
	lopsided  = &market{name: "lopsided", lopsided: true}
	balanced  = &market{name: "balanced", orders: true}
	crowded   = &market{name: "crowded", orders: true, crowding: 2}
	// This one is not simulated, but made of the real stocks by scramble.
	scrambled = &market{name: "scrambled"}
)

// controls simulates every market that the tests name, and runs the analyses that they need of it.
func controls(stocks []day) (map[*market]panel, error) {
	wanted := map[*market][]string{}
	for _, t := range protocol {
		for _, m := range t.controls() {
			if !slices.Contains(wanted[m], t.analysis) {
				wanted[m] = append(wanted[m], t.analysis)
			}
		}
	}
	panels := map[*market]panel{}
	for m, names := range wanted {
		var err error
		if panels[m], err = m.run(stocks, names...); err != nil {
			return nil, fmt.Errorf("the %s market: %w", m.name, err)
		}
	}
	return panels, nil
}

func (m *market) run(stocks []day, analyses ...string) (panel, error) {
	switch {
	case m.orders:
		return m.simulate(20, 1, analyses...) // like most of the real days of orders, they share a date
	case m != scrambled:
		return m.simulate(10, 40, analyses...)
	}
	days := slices.Clone(stocks)
	for i, d := range days {
		var err error
		if days[i].data, err = lobnb.FromSnapshots(d.stock, scramble(d.data, uint64(i)), stockHours); err != nil {
			return panel{}, err
		}
	}
	return analyse(days, analyses...)
}

// scramble gives each move of a day's mid a random sign, and carries the whole book along. The sizes,
// spreads and volatility stay real, but nothing can foretell the direction unless it sees the future.
func scramble(d *lobnb.Day, seed uint64) iter.Seq2[book.Snapshot, error] {
	return func(yield func(book.Snapshot, error) bool) {
		rng := rand.New(rand.NewPCG(seed, 2))
		shift, before := 0.0, math.NaN()
		for s, err := range d.Snapshots() {
			if s = s.Clone(); s.Usable() {
				if move := s.Mid() - before; !math.IsNaN(move) && rng.IntN(2) == 0 {
					shift -= 2 * move
				}
				before = s.Mid()
			}
			for _, levels := range [][]book.Level{s.Bids, s.Asks} {
				for k := range levels {
					if !levels[k].Empty() {
						levels[k].Price = math.Round((levels[k].Price+shift)*1e6) / 1e6 // so that equal prices stay equal
					}
				}
			}
			if !yield(s, err) {
				return
			}
		}
	}
}

// simulate analyses so many stocks and dates. The days are independent, and their dates only put them in order.
func (m *market) simulate(stocks, dates int, analyses ...string) (panel, error) {
	var days []day
	for stock := range stocks {
		for date := range dates {
			data, err := m.open(stock, date)
			if err != nil {
				return panel{}, err
			}
			days = append(days, day{fmt.Sprint(stock), fmt.Sprint(date), date, data})
		}
	}
	return analyse(days, analyses...)
}

// open simulates one stock on one date, both counted from 0.
func (m *market) open(stock, date int) (*lobnb.Day, error) {
	seed := uint64(1000*stock + date)
	if !m.orders {
		// Nobody trades in these markets, so only a move of the price fills an order.
		return lobnb.FromEvents(fmt.Sprint(stock), book.WithTrades, m.quotes(stock, seed, time.Date(2001, 1, 1+date, 9, 0, 0, 0, time.UTC)))
	}
	e := synth.InEquilibrium(1, seed)
	e.Close, e.Crowding = e.Open+4*time.Hour, m.crowding
	return lobnb.Equilibrium(e)
}

// quotes simulates a day of a stock whose tick is from a quarter of a step's σ to one and a half times it.
func (m *market) quotes(stock int, seed uint64, start time.Time) iter.Seq2[book.Event, error] {
	const steps, perStep, price = 400, 10, 20.0
	return func(yield func(book.Event, error) bool) {
		rng := rand.New(rand.NewPCG(seed, 1))
		sigma := 1e-3 * math.Exp(0.25*rng.NormFloat64())
		tick := price * 1e-3 * 0.25 * math.Pow(6, float64(stock%10)/9)
		distances := []float64{1, 2, 3, 4, 5} // in ticks from the opposite quote
		if m.matched {
			tick = price * sigma / 20
			distances = equalDistances(m.jumps, 20)
		}
		var logPrice, slow, lean, burst float64
		var stir, coming float64 // added to ln σ of an informed market, in these ten minutes and the next
		for i := range steps*perStep + 1 {
			if i%perStep == 1 {
				slow = 0.98*slow + 0.06*rng.NormFloat64()
				lean = 0.8*lean + 0.6*rng.NormFloat64()
			}
			if m.informed && i%(20*perStep) == 1 {
				stir = coming
				coming = 0.4 * rng.NormFloat64()
			}
			if rng.Float64() < 0.2/perStep {
				burst = 1 - burst
			}
			volatility := math.Exp(slow) * (0.8 + 0.8*math.Exp(-float64(i)/(60*perStep)))
			if m.bursts {
				volatility = 0.5 + burst
			} else if m.informed {
				volatility *= math.Exp(stir)
			}
			move := volatility * rng.NormFloat64() / math.Sqrt(perStep)
			if rng.Float64() < m.jumps.Lambda/perStep {
				move += m.jumps.RandJump(rng)
			}
			if m.informed {
				move += 0.7 * volatility * lean / perStep
			}
			logPrice += sigma * move
			s := book.Snapshot{Time: start.Add(time.Duration(i) * synth.Step / perStep)}
			bid := math.Floor(price*math.Exp(logPrice)/tick - distances[0]/2 + 0.5)
			ask := bid + distances[0]
			for k, d := range distances {
				bidSize, askSize, bidDistance := 1+rng.Float64(), 1+rng.Float64(), d
				if m.informed {
					bidSize *= math.Exp(-8*coming - lean*float64(k-2))
					askSize *= math.Exp(-8*coming + lean*float64(k-2))
				}
				if m.lopsided {
					bidDistance += float64(k)
				}
				s.Bids = append(s.Bids, book.Level{Price: (ask - bidDistance) * tick, Size: bidSize})
				s.Asks = append(s.Asks, book.Level{Price: (bid + d) * tick, Size: askSize})
			}
			if !yield(book.Event{Time: s.Time, Action: book.Quote, Book: &s}, nil) {
				return
			}
		}
	}
}

// equalDistances returns the distances, in so many ticks to a σ, at which an order is worth the same to a trader of the
// default rate. Large jumps give U two peaks, so there are four: where U crosses the value halfway from its dip to its lower peak.
func equalDistances(jumps kou.Model, ticksPerSigma float64) (distances []float64) {
	jumps.Sigma = 1
	worth := make([]float64, 40*int(ticksPerSigma))
	var turns []float64
	for k := range worth {
		b := float64(k) / ticksPerSigma
		worth[k] = b * jumps.Discount(b, impatience.DefaultSmileRate)
		if k >= 2 && (worth[k]-worth[k-1])*(worth[k-1]-worth[k-2]) < 0 {
			turns = append(turns, worth[k-1])
		}
	}
	level := (turns[1] + min(turns[0], turns[2])) / 2
	for k := 1; k < len(worth); k++ {
		if (worth[k] > level) != (worth[k-1] > level) {
			distances = append(distances, float64(k))
		}
	}
	return distances
}
