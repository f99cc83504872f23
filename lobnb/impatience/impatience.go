// Package impatience fits the rate r at which traders discount waiting, after
// Langnau and Punchev (2011), and tests what the paper claims of it.
//
// An order at the distance D from the market is worth U = |D|·E[exp(−rτ)],
// where τ is the time that the price takes to reach it. The unit of time is one
// sampling step throughout. Arrays of two are indexed by book.Bid and book.Ask.
// Any other side has no fitted samples, so its statistics are NaN or empty.
package impatience

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
)

var sides = [2]book.Side{book.Bid, book.Ask}

// Observation is all that a fit knows of one sample.
type Observation struct {
	Time     time.Time
	Session  int // as in book.Sample
	Mid      float64
	Distance [2]book.Distance
	// Stats are of the returns that end before the sample.
	realized.Stats
}

// Observe measures each sample's distances to fill, and the rolling statistics
// of the window returns before it.
func Observe(samples []book.Sample, rule book.Rule, window int) []Observation {
	rolling := realized.Rolling(realized.Returns(samples), window)
	observations := make([]Observation, len(samples))
	for i, s := range samples {
		observations[i] = Observation{
			Time: s.Time, Session: s.Session, Mid: s.Mid(), Stats: rolling[i],
			Distance: [2]book.Distance{rule.Distance(s, book.Bid), rule.Distance(s, book.Ask)},
		}
	}
	return observations
}

// WithoutDrift returns a copy of the observations in which every rolling mean is
// 0. Over 30 returns that mean is mostly noise, and it moves the buyers' r and the
// sellers' in opposite ways. The copy serves every fit and the smile, and its
// other statistics are as they were.
func WithoutDrift(observations []Observation) []Observation {
	observations = slices.Clone(observations)
	for i := range observations {
		if observations[i].Known() {
			observations[i].Mean = 0
		}
	}
	return observations
}

// whyUnfittable returns why a side cannot be fitted with the volatility sigma, or 0.
func (o *Observation) whyUnfittable(side book.Side, sigma float64) Status {
	switch {
	case !o.Known():
		return TooFewReturns
	case sigma == 0:
		return ZeroVolatility
	case !onSide(o.Distance[side], side):
		return NoDistance
	}
	return 0
}

// onSide reports whether a distance is that of an order on the side, at a positive price.
func onSide(d book.Distance, side book.Side) bool {
	return side.Sign()*d.D > 0 && d.S > 0 && d.S+d.D > 0
}

// The range in which every fit keeps r.
const (
	MinRate = 0.01
	MaxRate = 1e4
)

// Settings are the free choices of a fit.
type Settings struct {
	Steps int     // how many samples share one r in Algorithm 1
	R0    float64 // the rate of the first sample
	U0    float64 // its utility; 0 for the one that follows from R0
}

// DefaultSettings returns the paper's: blocks of two samples, from r₀ = 1.
func DefaultSettings() Settings { return Settings{Steps: 2, R0: 1} }

// Validate returns an error if a setting is out of range.
func (s Settings) Validate() error {
	switch {
	case s.Steps < 1:
		return fmt.Errorf("steps is %d; it must be at least 1", s.Steps)
	case s.R0 < MinRate || s.R0 > MaxRate || math.IsNaN(s.R0):
		return fmt.Errorf("r₀ is %v; it must be from %v to %v", s.R0, MinRate, MaxRate)
	case !(s.U0 >= 0) || math.IsInf(s.U0, 1):
		return fmt.Errorf("the first utility U₀ is %v; it must be a positive number", s.U0)
	}
	return nil
}

// Estimate is what a fit makes of one sample. Where a side was not fitted its
// numbers are NaN, and Status says why.
type Estimate struct {
	R    [2]float64 // the impatience rate
	LogU [2]float64 // the logarithm of the utility, since U itself can underflow
	Z    [2]float64 // ln(1 + D/S)/σ
	// Settled reports whether R is known at this sample. In Algorithm 1 that
	// is only so at the last sample of a block.
	Settled [2]bool

	// Model is the price process. Under a GBM it has no jumps.
	Model kou.Model
	// Mu is the drift μ of the price between jumps.
	Mu float64
	// Error is Algorithm 2's mean squared gap to the previous fitted sample. It
	// is 0 at the first, and NaN in Algorithm 1.
	Error float64
	// Violation is by how much the steps in λ and p exceed their Constraints,
	// as the root of the sum of the two squares.
	Violation float64
	Status    Status
}

// Fitted reports whether the side has a result.
func (e Estimate) Fitted(side book.Side) bool { return side.Valid() && !math.IsNaN(e.R[side]) }

// U returns the utility of a side.
func (e Estimate) U(side book.Side) float64 {
	if !side.Valid() {
		return math.NaN()
	}
	return math.Exp(e.LogU[side])
}

func unfitted() Estimate {
	nan := math.NaN()
	none := [2]float64{nan, nan}
	return Estimate{
		R: none, LogU: none, Z: none, Mu: nan, Error: nan, Violation: nan,
		Model: kou.Model{Drift: nan, Sigma: nan, Lambda: nan, P: nan, Eta1: nan, Eta2: nan},
	}
}

// record stores the result of one side.
func (e *Estimate) record(side book.Side, r float64, u utility, z float64) {
	e.R[side], e.LogU[side], e.Z[side] = r, u.log(), z
	switch r {
	case MinRate:
		e.Status |= rateFloor[side]
	case MaxRate:
		e.Status |= rateCeiling[side]
	}
}

// Status is a set of remarks on an estimate. The empty set means all is well.
type Status uint32

// The first three remarks and NoModel say why a sample was not fitted. The rest qualify a result.
const (
	TooFewReturns  Status = 1 << iota // the rolling window is not yet full
	ZeroVolatility                    // sd (GBM) or bv (DEJD) is 0
	NoDistance                        // the distance rule names no order on a side
	BidRateFloor                      // the buyers' r is MinRate
	BidRateCeiling                    // the buyers' r is MaxRate
	AskRateFloor                      // the sellers' r is MinRate
	AskRateCeiling                    // the sellers' r is MaxRate
	NoJumps                           // rv = bv, so λ = 0 and the drift carries the mean
	NonzeroMu                         // no allowed η keeps μ = 0
	EtaFloor                          // an η is the least allowed: jumps are as large as they may be
	EtaCeiling                        // an η is the greatest allowed: jumps are as small as they may be
	Violated                          // the steps in λ and p cannot keep within their Constraints
	NoModel                           // the model given to FitWith is nil or NaN here
)

var statusNames = []string{
	"too_few_returns", "zero_volatility", "no_distance",
	"r_bid_floor", "r_bid_ceiling", "r_ask_floor", "r_ask_ceiling",
	"no_jumps", "nonzero_mu", "eta_floor", "eta_ceiling", "violated", "no_model",
}

var rateFloor, rateCeiling = [2]Status{BidRateFloor, AskRateFloor}, [2]Status{BidRateCeiling, AskRateCeiling}

// RateOnBound returns the remarks that a side's r is MinRate or MaxRate.
func RateOnBound(side book.Side) Status {
	if !side.Valid() {
		return 0
	}
	return rateFloor[side] | rateCeiling[side]
}

// Has reports whether s holds any of the remarks.
func (s Status) Has(remarks Status) bool { return s&remarks != 0 }

// String returns "ok", or the remarks joined by "+", such as "r_ask_floor+no_jumps".
func (s Status) String() string {
	var names []string
	for i, name := range statusNames {
		if s.Has(1 << i) {
			names = append(names, name)
		}
	}
	return cmp.Or(strings.Join(names, "+"), "ok")
}
