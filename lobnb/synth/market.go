// Package synth simulates two limit order books, for when no real one is at hand
// and for when the truth must be known.
//
// A Market is like that of the DAX future in 2010.
// Its hidden price follows Kou's jump-diffusion, with a volatility that depends
// on the time of day. The quotes follow it on a tick grid, and the sizes come
// and go at random. Nobody in this market has an impatience rate or weighs a
// utility, so it shows what the method finds where the paper's equilibrium is
// absent by construction.
//
// An Equilibrium is the opposite: its traders have a known impatience rate and
// keep every queue worth the same. It gives every order and trade.
package synth

import (
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Step is the unit of time of a Market's Model.
const Step = 30 * time.Second

// Market holds the true parameters of a simulated day.
type Market struct {
	Seed        uint64
	Open, Close time.Duration // since midnight
	Price, Tick float64       // the opening price and the price grid
	Levels      int           // per side
	// Events is the expected number of snapshots. They come quicker when the
	// price is more volatile.
	Events int
	// ExecutionShare is the share of events that are small trades. Most moves
	// of the quotes bring a trade besides.
	ExecutionShare float64
	// Model is the hidden log price, per Step. Its Sigma is the root mean square
	// over the day; the jumps do not depend on the time.
	Model kou.Model
	// Seasonal switches the daily volatility pattern on. See Volatility.
	Seasonal bool
}

// FDAX returns the default market: 08:00 to 22:00, a tick of 0.5 near 6000, six
// levels and about 450,000 snapshots. The day's volatility is 1.3%, of which
// some 50 jumps of about five ticks carry a tenth of the variance.
func FDAX(seed uint64) Market {
	return Market{
		Seed: seed, Open: 8 * time.Hour, Close: 22 * time.Hour,
		Price: 6000, Tick: 0.5, Levels: 6, Events: 420_000, ExecutionShare: 0.04, Seasonal: true,
		Model: kou.Model{Sigma: 3e-4, Lambda: 0.03, P: 0.5, Eta1: 2400, Eta2: 2400},
	}
}

// Validate returns an error if the market cannot be simulated.
func (m Market) Validate() error {
	switch {
	case m.Open < 0 || m.Close-m.Open < time.Second || m.Close > 24*time.Hour:
		return errors.New("synth: the market must open for at least a second within one day")
	case m.Levels < 1 || m.Levels > 1000:
		return errors.New("synth: Levels must be from 1 to 1000")
	case !(m.Tick > 0 && m.Price/m.Tick > float64(2*m.Levels) && m.Price/m.Tick < 1e12):
		return errors.New("synth: Price must be from twice Levels to 1e12 positive Ticks")
	case m.Events < 1 || !(m.ExecutionShare >= 0 && m.ExecutionShare < 1):
		return errors.New("synth: Events must be positive, and ExecutionShare from 0 to below 1")
	}
	return m.Model.Validate()
}

// Volatility returns the true σ per Step at a time of day. If the market is
// Seasonal it is raised at the open, at 09:00 when shares open in Frankfurt, at
// 15:30 when they open in New York and at their close at 17:30, and falls away
// in the evening.
func (m Market) Volatility(clock time.Duration) float64 {
	scale, _ := m.patternMeans()
	return m.Model.Sigma * m.pattern(clock) / scale
}

func (m Market) pattern(clock time.Duration) float64 {
	if !m.Seasonal {
		return 1
	}
	hour := clock.Hours()
	burst := func(start, height, decay float64) float64 {
		if hour < start {
			return 0
		}
		return height * math.Exp((start-hour)/decay)
	}
	evening := 1 / (1 + math.Exp((18-hour)/0.4))
	return 1 - 0.35*evening + burst(m.Open.Hours(), 0.6, 0.2) + burst(9, 0.9, 0.8) + burst(15.5, 0.9, 1) + burst(17.5, 0.4, 0.15)
}

// patternMeans returns the root mean square and the mean of the day's pattern.
func (m Market) patternMeans() (rms, mean float64) {
	const points = 840
	for i := range time.Duration(points) {
		p := m.pattern(m.Open + (m.Close-m.Open)/points*i + (m.Close-m.Open)/(2*points))
		rms, mean = rms+p*p, mean+p
	}
	return math.Sqrt(rms / points), mean / points
}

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

// hiddenPrices simulates the log price that the quotes follow, at each event after the open.
// The events are on the feed's millisecond clock.
func (m Market) hiddenPrices() iter.Seq2[time.Duration, float64] {
	return func(yield func(time.Duration, float64) bool) {
		rng, jumps := m.rand(priceStream), m.Jumps()
		rms, mean := m.patternMeans()
		var logPrice, sigma, meanWait float64
		for clock, heldUntil := m.Open, m.Open; ; {
			// The daily pattern is evaluated only once a second.
			if clock >= heldUntil {
				pattern := m.pattern(clock)
				sigma = m.Model.Sigma * pattern / rms
				meanWait = (m.Close - m.Open).Seconds() * 1000 / float64(m.Events) * mean / pattern
				heldUntil = clock + time.Second
			}
			// Events are at least 2 ms apart, to leave a time stamp for a trade before each.
			wait := time.Duration(2+rng.ExpFloat64()*max(meanWait-1.5, 0)) * time.Millisecond
			clock += wait
			steps := float64(wait) / float64(Step)
			logPrice += m.Model.Drift*steps + sigma*math.Sqrt(steps)*rng.NormFloat64()
			for ; len(jumps) > 0 && !jumps[0].Time.After(book.Undated(clock)); jumps = jumps[1:] {
				logPrice += jumps[0].Size
			}
			if clock >= m.Close || !yield(clock, logPrice) {
				return
			}
		}
	}
}

// ticks returns a hidden price in ticks, held where the whole book stays positive
// and on a grid that float64 can tell apart.
func (m Market) ticks(logPrice float64) float64 {
	return min(max(m.Price/m.Tick*math.Exp(logPrice), float64(m.Levels+2)), 1e15)
}
