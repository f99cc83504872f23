package impatience

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Process is a price model that can discount the wait for a level b of the log
// price. Those of gbm, kou, hyper and regime all serve. It is all that FitWith needs.
type Process interface {
	// LogDiscount returns ln E[exp(−rτ_b)].
	LogDiscount(b, r float64) float64
}

// Toucher is a Process that also knows the chance of reaching a level in time.
// It is what a Trader needs.
type Toucher interface {
	Process
	// Touch returns P(τ_b ≤ t).
	Touch(b, t float64) float64
}

// Model is a Toucher that is also a forecast.Model, and so serves everywhere.
type Model interface {
	Toucher
	// Discount returns E[exp(−rτ_b)].
	Discount(b, r float64) float64
}

// WithTouch completes a Process, so that it serves in forecasts and for a Trader.
// It returns nil for nil. A Process that has a Touch keeps it.
//
// Otherwise Touch inverts the Laplace transform Discount(b, r)/r on the real
// axis, by the method of Gaver and Stehfest. That is within 1e-4 of the truth
// while the drift over the time t is at most the standard deviation over it, and
// within 0.01 while it is at most three times that. It is too coarse for a tiny
// chance. It magnifies errors a billion times, so LogDiscount must be exact to
// rounding, and not simulated: where the result is plainly no chance, it is NaN.
func WithTouch(p Process) Model {
	if generic.IsNil(p) {
		return nil
	}
	if m, ok := p.(Model); ok {
		return m
	}
	return withTouch{p}
}

// withTouch derives the rest of a Model from a Process.
type withTouch struct{ Process }

func (m withTouch) Discount(b, r float64) float64 { return math.Exp(m.LogDiscount(b, r)) }

func (m withTouch) Touch(b, t float64) float64 {
	if own, ok := m.Process.(Toucher); ok {
		return own.Touch(b, t)
	}
	switch {
	case !(t >= 0):
		return math.NaN()
	case b == 0:
		return 1
	case t == 0:
		return 0
	}
	var chance float64
	for i, weight := range stehfestWeights {
		chance += weight * m.Discount(b, float64(i+1)*math.Ln2/t)
	}
	if chance < -0.1 || chance > 1.1 {
		return math.NaN()
	}
	return solve.Clamp(chance, 0, 1)
}

// stehfestWeights are V_k/k for k from 1 to 2n, with the V_k of Stehfest (1970),
// Algorithm 368. With more terms, rounding would cost more than they gain.
var stehfestWeights = func() []float64 {
	const n = 8
	factorial := func(k int) float64 { return math.Gamma(float64(k + 1)) }
	weights := make([]float64, 2*n)
	for k := 1; k <= 2*n; k++ {
		for j := (k + 1) / 2; j <= min(k, n); j++ {
			below := factorial(n-j) * factorial(j) * factorial(j-1) * factorial(k-j) * factorial(2*j-k)
			weights[k-1] += math.Pow(float64(j), n) * factorial(2*j) / below
		}
		weights[k-1] *= math.Pow(-1, float64(n+k)) / float64(k)
	}
	return weights
}()

// LogUtility returns ln U, where U = |D|·E[exp(−rτ)] is the worth of an order at
// the distance d to a trader of impatience r. It is NaN if p is nil.
func LogUtility(p Process, d book.Distance, r float64) float64 {
	if generic.IsNil(p) {
		return math.NaN()
	}
	return utility{math.Abs(d.D), p.LogDiscount(d.Log(), r)}.log()
}

// Gap returns the paper's error term (a − b)/((a + b)/2) from ln a − ln b.
func Gap(logRatio float64) float64 { return 2 * math.Tanh(logRatio/2) }

// utility keeps the two factors of U apart. A ratio of utilities can then divide
// the distances first, so that scaling all prices by a power of two changes no
// rounding. That matters because the path of Algorithm 2 can be chaotic.
type utility struct {
	distance, logDiscount float64
}

func (u utility) log() float64 { return math.Log(u.distance) + u.logDiscount }

// logDiscountAt returns the log discount that makes an order at the distance d worth u.
func (u utility) logDiscountAt(d book.Distance) float64 {
	return math.Log(u.distance/math.Abs(d.D)) + u.logDiscount
}

// firstUtility returns the utility from which a fit starts.
func (s Settings) firstUtility(p Process, d book.Distance) utility {
	if s.U0 > 0 {
		return utility{distance: s.U0}
	}
	return utility{math.Abs(d.D), p.LogDiscount(d.Log(), s.R0)}
}

// Trader is someone with an order to place. For a model that has only
// LogDiscount, see WithTouch.
type Trader struct {
	Side    book.Side
	From    float64 // S, the price that has to travel: the opposite best quote
	Tick    float64
	Rate    float64 // the impatience r, per step
	Horizon float64 // in steps; it bears on the chance of a touch, not on U
}

// Placement is what an order is worth at one price.
type Placement struct {
	Ticks int // from the Trader's From
	Price float64
	LogU  float64
	// Touch is the chance that the price gets there within the horizon. A touch
	// is not a fill: the orders ahead in the queue trade first.
	Touch float64
}

// Place returns the worth of an order some ticks away.
func (t Trader) Place(p Toucher, ticks int) Placement {
	d := t.distance(ticks)
	placement := Placement{Ticks: ticks, Price: d.S + d.D, LogU: LogUtility(p, d, t.Rate), Touch: math.NaN()}
	if !math.IsNaN(placement.LogU) {
		placement.Touch = p.Touch(d.Log(), t.Horizon)
	}
	return placement
}

func (t Trader) distance(ticks int) book.Distance {
	return book.Distance{S: t.From, D: t.Side.Sign() * float64(ticks) * t.Tick}
}

// Best returns the placement of greatest utility. A seller so patient that the
// price's growth outruns r has none, and gets an error.
func (t Trader) Best(p Toucher) (Placement, error) {
	if !(t.Side.Valid() && t.Tick > 0 && t.From > t.Tick && t.Rate > 0 && t.Horizon >= 0) || math.IsInf(t.From+t.Rate, 0) {
		return Placement{}, fmt.Errorf("no order can be placed for %+v: it needs the side Bid or Ask, "+
			"a price above a positive tick, a positive rate and a horizon of 0 or more", t)
	}
	// A bid stays above 0, and an ask within a hundred times the price.
	last := int(min(math.Ceil(t.From/t.Tick)-1, math.MaxInt32/128))
	if t.Side == book.Ask {
		last *= 100
	}
	var err error
	logU := func(ticks int) float64 {
		d := t.distance(ticks)
		value := LogUtility(p, d, t.Rate)
		if err == nil && !(value <= math.Log(math.Abs(d.D))+discountRounding) {
			err = fmt.Errorf("%+v is not a price model: its LogDiscount(%.3g, %v) is not a number of at most 0", p, d.Log(), t.Rate)
		}
		return value
	}
	// With jumps U can have two peaks, one for the diffusion and one further
	// out, so the ticks are scanned in growing steps, and each peak is bisected.
	best := 1
	for before, at := 1, 1; before < last; {
		after := min(at+1+at/16, last)
		if here := logU(at); here >= logU(before) && here >= logU(after) {
			peak := before + sort.Search(after-before, func(i int) bool { return logU(before+i+1) <= logU(before+i) })
			if logU(peak) > logU(best) {
				best = peak
			}
		}
		before, at = at, after
	}
	if err == nil && t.Side == book.Ask && best == last {
		err = errors.New("the utility grows without limit, because the price drifts up faster than r discounts it: raise r")
	}
	if err != nil {
		return Placement{}, err
	}
	return t.Place(p, best), nil
}
