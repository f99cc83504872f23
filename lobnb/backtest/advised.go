package backtest

import (
	"math"
	"slices"
	"time"
)

// These two were chosen on the earlier half of the dates of ten stocks: see docs/method/backtest.md.
const (
	// patience is the worth of being free to cross later, as a share of the drift's usual size.
	patience = 0.5
	// retreat is how far behind an order waits, as a multiple of how far the price is expected to come.
	retreat = 4
)

// adviser works one parent order by the rule advised.
type adviser struct {
	*Trader
	Parent
	advice *advice
	fills  *fillModel

	// A large order is cut into parts that the best quote can usually supply. They rest
	// together, and cross one at a time, so that the book has a pace in which to fill up again.
	parts     []*Order // those that have not been sent across. One is nil until it is first sent.
	part      float64
	pace      time.Duration
	lastCross time.Time
	price     float64 // at which the parts rest
	ahead     float64 // the most that can be before them at the best quote
}

func advised(t *Trader, p Parent) {
	const mostParts = 10
	a := &adviser{Trader: t, Parent: p, advice: t.engine.advice, price: math.NaN()}
	if a.fills = &a.advice.fills[0]; t.settings.Latest {
		a.fills = &a.advice.fills[1]
	}
	parts := min(math.Ceil(p.Size/a.advice.queue.Mean()), mostParts)
	a.parts, a.part, a.pace = make([]*Order, int(parts)), p.Size/parts, a.advice.within/time.Duration(2*parts)
	a.decide()
	t.OnBook(a.decide)
}

func (a *adviser) decide() {
	a.parts = slices.DeleteFunc(a.parts, func(o *Order) bool { return o != nil && o.Done() })
	if len(a.parts) == 0 {
		return
	}
	best := a.engine.quote.Level(a.Side, 0)
	switch {
	case best.Price == a.price:
		a.ahead = min(a.ahead, best.Size)
	case direction(a.Side)*(a.price-best.Price) > 0:
		a.ahead = 0
	default:
		a.ahead = best.Size
	}
	left, last := a.Deadline.Sub(a.Now()), len(a.parts)-1
	isLate := left < time.Duration(last)*a.pace
	if (a.lastCross.IsZero() || a.Now().Sub(a.lastCross) >= a.pace) && (isLate || a.shouldCross(left)) {
		if a.parts[last] == nil {
			a.Market(a.Side, a.part)
		} else {
			a.Cross(a.parts[last])
		}
		a.parts, a.lastCross = a.parts[:last], a.Now()
	}
	// Where fills do harm, as they do if the spread is small beside the price's leaps, it seeks none.
	if price := a.restingPrice(left); a.advice.worth(a.fills) > 0 || direction(a.Side)*(price-a.price) < 0 {
		a.rest(price)
	}
}

// shouldCross reports whether the last part is expected to cost less now than if it is kept. Keeping it
// loses the drift. In return it may fill, and it can still cross later, when the drift may have turned.
func (a *adviser) shouldCross(left time.Duration) bool {
	advice, latency, spread := a.advice, a.latency.Entry(a.Now()), a.engine.quote.Spread()
	share := float64(left) / float64(advice.within)
	loss := direction(a.Side) * (advice.drift(latency+left) - advice.drift(latency))
	if loss -= patience * math.Sqrt(advice.squaredDrift.Mean()*share); loss < 0 {
		return false
	}
	chance := a.fills.chance(advice.terms(a.Side, a.ahead+a.part*float64(len(a.parts)-1)), max(share, 0.01))
	return loss >= chance*advice.worth(a.fills)*spread
}

// restingPrice is the best quote, unless the price is expected to come the order's way.
// A fill would then come too soon, so the order waits well behind.
func (a *adviser) restingPrice(left time.Duration) float64 {
	best, sign := a.Best(a.Side), direction(a.Side)
	if coming := -sign * a.advice.drift(a.latency.Entry(a.Now())+left); coming > 0 {
		tick := a.engine.grid().At(best)
		if back := int((retreat*coming - (a.engine.quote.Spread()-tick)/2) / tick); back > 0 {
			return a.Behind(a.Side, back)
		}
	}
	if sign*(a.price-best) > 0 {
		return a.price // It is itself the best quote.
	}
	return best
}

func (a *adviser) rest(price float64) {
	a.price = price
	for i, o := range a.parts {
		if o == nil {
			a.parts[i] = a.Limit(a.Side, price, a.part)
		} else {
			a.Reprice(o, price)
		}
	}
}
