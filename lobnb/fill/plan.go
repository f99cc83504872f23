package fill

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/queue"
)

// parts is the number of equal parts of an order, which fill one after another, whose savings are worked out.
const parts = 4

// plan weighs the prices at which the order of a question could rest.
type plan struct {
	model    *model
	state    *state
	question Question
	market   inputs
	across   []book.Level // all that is known of the other side
	// spared is what a unit of each part gains by a fill beside its price: the fees, and a walk through the book.
	spared [parts]float64
}

// prospect is what is expected of an order at one price, by one horizon.
type prospect struct {
	chance, share, saving float64
	waiting               float64 // the saving of placing no order, and crossing at the horizon
}

func (m *model) plan(s *state, q Question) *plan {
	other := q.Side.Opposite()
	p := &plan{model: m, state: s, question: q, market: s.marketInputs(q.Side), across: s.quote.Levels(other)}
	if q.Deeper != nil {
		p.across = extended(p.across, q.Deeper.Levels(other), other)
	}
	// What is left at the horizon is taken to meet a book as deep as the
	// present one, so the first part to fill spares the dearest part of crossing.
	for i := range p.spared {
		p.spared[i] = q.TakerFee - q.MakerFee
		if part := q.Size / parts; part > 0 {
			left := q.Size - float64(i)*part
			p.spared[i] += (slippage(p.across, left) - slippage(p.across, left-part)) / part
		}
	}
	return p
}

// at returns the prospect of a price at each horizon of the question. Between two fitted horizons it interpolates.
func (p *plan) at(price float64) []prospect {
	m, horizons := p.model, p.question.Horizons
	fitted := p.atFitted(price, m.fitted(slices.Max(horizons)))
	prospects := make([]prospect, len(horizons))
	for i, horizon := range horizons {
		k := m.fitted(horizon)
		prospects[i] = fitted[k]
		if after := m.horizons[k].horizon; after > horizon {
			before := m.horizons[k-1].horizon
			way, a, b := math.Log(horizon/before)/math.Log(after/before), fitted[k-1], fitted[k]
			between := func(a, b float64) float64 { return a + way*(b-a) }
			prospects[i] = prospect{between(a.chance, b.chance), between(a.share, b.share), between(a.saving, b.saving), between(a.waiting, b.waiting)}
		}
	}
	return prospects
}

// atFitted returns the prospects up to some fitted horizon. Each has regressions
// of its own, so its chances are kept from falling below the earlier ones.
func (p *plan) atFitted(price float64, last int) []prospect {
	s, q := p.state, &p.question
	x, unfilled := s.withPrice(p.market, q.Side, price), s.savingInputs(q.Side, price, 0)
	prospects := make([]prospect, last+1)
	var chance float64
	var shares [parts]float64 // of each part
	for k := range prospects {
		r := &p.model.horizons[k]
		offer, now := r.offer(s, x[:]), &prospects[k]
		chance = max(chance, offer.chanceOf(q.Size))
		now.chance, now.waiting = chance, floats.Dot(r.saving, unfilled[:])
		var filled float64
		for i := range shares {
			if part := q.Size / parts; part > 0 {
				before := filled
				filled = offer.filledOf(float64(i+1) * part)
				shares[i] = max(shares[i], min((filled-before)/part, 1))
			}
			shares[i] = max(shares[i], chance)
			inputs := s.savingInputs(q.Side, price, shares[i])
			now.saving += (floats.Dot(r.saving, inputs[:]) + shares[i]*p.spared[i]) / parts
		}
		now.share = max(floats.Sum(shares[:])/parts, chance)
	}
	return prospects
}

// fitted returns the index of the first fitted horizon that is at least as long as one.
func (m *model) fitted(horizon float64) int {
	return sort.Search(len(m.horizons), func(k int) bool { return m.horizons[k].horizon >= horizon })
}

// extended returns a side's levels, and then those of a deeper view of it that lie beyond them.
func extended(levels, deeper []book.Level, side book.Side) []book.Level {
	levels = slices.DeleteFunc(slices.Clone(levels), book.Level.Empty)
	for _, level := range deeper {
		if !level.Empty() && queue.Compare(side, level.Price, levels[len(levels)-1].Price) < 0 {
			levels = append(levels, level)
		}
	}
	return levels
}

// slippage returns how much more it costs to take a size from a side's levels
// than it would if all were at the best. What they cannot supply is priced at the last.
func slippage(levels []book.Level, size float64) (cost float64) {
	away := 0.0
	for _, level := range levels {
		if !level.Empty() && size > 0 {
			away = math.Abs(level.Price - levels[0].Price)
			cost += away * min(level.Size, size)
			size -= level.Size
		}
	}
	return cost + away*max(size, 0)
}
