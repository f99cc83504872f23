package synth

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Each part of the market draws from its own stream, so that a day with jumps
// and one without share their diffusion.
const (
	jumpStream = iota + 1
	priceStream
	orderStream
)

func (m Market) rand(stream uint64) *rand.Rand { return rand.New(rand.NewPCG(m.Seed, stream)) }

// Jump is one true jump of the hidden price.
type Jump struct {
	Time time.Time // without a date, like the snapshots'
	Size float64   // in log price
}

// Jumps returns the day's jumps in order, or none if the market is not valid.
func (m Market) Jumps() []Jump {
	if m.Validate() != nil || m.Model.Lambda == 0 {
		return nil
	}
	var jumps []Jump
	rng := m.rand(jumpStream)
	wait := func() float64 { return rng.ExpFloat64() / m.Model.Lambda * float64(Step) }
	for at := float64(m.Open) + wait(); at < float64(m.Close); at += wait() {
		jumps = append(jumps, Jump{book.Undated(time.Duration(at)), m.Model.RandJump(rng)})
	}
	return jumps
}

// hiddenPrice walks the efficient price from one event to the next.
type hiddenPrice struct {
	market    Market
	rng       *rand.Rand
	jumps     []Jump // those still to come
	rms, mean float64

	clock    time.Duration
	logPrice float64

	// The pattern is held for a second at a time.
	heldUntil       time.Duration
	sigma, meanWait float64
}

func newHiddenPrice(m Market) *hiddenPrice {
	p := &hiddenPrice{market: m, rng: m.rand(priceStream), jumps: m.Jumps(), clock: m.Open}
	p.rms, p.mean = m.patternMeans()
	return p
}

// advance moves to the next event, on the feed's millisecond clock, and
// reports whether the market is still open.
func (p *hiddenPrice) advance() bool {
	m := &p.market
	if p.clock >= p.heldUntil {
		pattern := m.pattern(p.clock)
		p.sigma = m.Model.Sigma * pattern / p.rms
		p.meanWait = (m.Close - m.Open).Seconds() * 1000 / float64(m.Events) * p.mean / pattern
		p.heldUntil = p.clock + time.Second
	}
	// An execution takes the millisecond before its event.
	wait := time.Duration(2+p.rng.ExpFloat64()*max(p.meanWait-1.5, 0)) * time.Millisecond
	p.clock += wait
	steps := float64(wait) / float64(Step)
	p.logPrice += m.Model.Drift*steps + p.sigma*math.Sqrt(steps)*p.rng.NormFloat64()
	for len(p.jumps) > 0 && !p.jumps[0].Time.After(book.Undated(p.clock)) {
		p.logPrice += p.jumps[0].Size
		p.jumps = p.jumps[1:]
	}
	return p.clock < m.Close
}

// ticks returns the price in ticks, held where the whole book stays positive
// and on a grid that float64 can tell apart.
func (p *hiddenPrice) ticks() float64 {
	return min(max(p.market.Price/p.market.Tick*math.Exp(p.logPrice), float64(p.market.Levels+2)), 1e15)
}
