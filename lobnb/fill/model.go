package fill

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sort"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// ErrTooLittleData is returned for a time by which too few trial orders had been
// watched to their horizon.
var ErrTooLittleData = errors.New("too little earlier data for a forecast")

// A model rests on at least leastRows training rows, and on the latest mostRows.
const leastRows, mostRows = 30, 2000

// The terms of the chance of a fill. Those from termDistance on grow with an
// order's distance or size, and may only lower the chance.
const (
	termConstant = iota
	termSpread
	termFacing
	termDistance
	termLogDistance
	termBehind
	termDepth
	termSize
)

// termNames has a name for each term whose range is worth a warning.
var termNames = [termSize + 1]string{
	termSpread:   "the spread",
	termFacing:   "the size at the opposite best quote",
	termDistance: "the order's distance, for how fast the price is moving,",
	termDepth:    "the size that must trade before the order is complete",
	termSize:     "the order's size",
}

// chanceTerms describes an order in this state. Distances and sizes are relative
// to those of late, so that a model of a volatile morning also serves on a calm afternoon.
func (s *state) chanceTerms(side book.Side, price, size float64) []float64 {
	other, queue := s.quote.Level(side.Opposite(), 0), s.queue.value()
	distance := math.Abs(price-other.Price) / s.scale()
	behind := max(side.Sign()*(price-s.quote.Best(side)), 0) / s.scale()
	return []float64{
		termConstant:    1,
		termSpread:      math.Log(s.quote.Spread() / s.tick),
		termFacing:      math.Log(0.1 + other.Size/queue),
		termDistance:    distance,
		termLogDistance: math.Log(distance),
		termBehind:      math.Log1p(behind),
		termDepth:       math.Log(0.1 + (sizeUpTo(s.quote.Levels(side), side, price)+size)/queue),
		termSize:        math.Log1p(size / queue),
	}
}

// savingTerms describes what an order with some chance of a fill may save. No term
// grows with the distance beyond the spread: if prices cannot be foreseen, a far
// order loses as much in chasing a price that ran away as it gains when it fills.
func (s *state) savingTerms(side book.Side, price, chance float64) []float64 {
	own, other := s.quote.Level(side, 0), s.quote.Level(side.Opposite(), 0)
	spread, usual := s.quote.Spread(), s.spread.value()
	imbalance := (own.Size - other.Size) / (own.Size + other.Size)
	return []float64{
		chance * min(math.Abs(price-other.Price), spread), // A fill saves up to the spread.
		chance * (1 - chance) * s.scale(),                 // Fills come when the price moves against them.
		(1 - chance) * (spread - usual),                   // A wide spread narrows.
		(1 - chance) * usual * imbalance,                  // The shorter queue gives way first.
	}
}

// model is the estimate from the training rows that were known at some time.
type model struct {
	horizons       []int
	chance, saving [][]float64 // the weights of the terms, at each horizon
	fills          []int       // the samples in which an order filled, by each horizon
	low, high      []float64   // the range of each term of the chance
	samples        int
	detail         book.Detail
}

// sampleAt returns the index of the last sample up to a time, or −1.
func (f *Forecaster) sampleAt(t time.Time) int {
	return sort.Search(len(f.states), func(i int) bool { return f.states[i].quote.Time.After(t) }) - 1
}

// knownAt returns the number of training rows that were known at a time.
func (f *Forecaster) knownAt(t time.Time) int {
	return sort.Search(len(f.rows), func(i int) bool { return f.rows[i].known.After(t) })
}

// modelAt returns the model of the training rows that were known at a time.
func (f *Forecaster) modelAt(t time.Time) (*model, error) {
	n := f.knownAt(t)
	if n < leastRows {
		return nil, fmt.Errorf("%w: by %s the trial orders of %d samples had been watched to the horizon, and %d are needed",
			ErrTooLittleData, book.FormatTime(t), n, leastRows)
	}
	// Leaving out the newest few training rows, at most one in sixteen, lets nearby times share a model.
	n -= n % min(1<<(bits.Len(uint(n))-5), 16)
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.models[n] == nil {
		f.models[n] = f.fit(f.rows[max(n-mostRows, 0):n])
	}
	return f.models[n], nil
}

// fit makes, for each horizon, a logistic regression for the chance of a fill and
// a linear one for the saving.
func (f *Forecaster) fit(rows []trainingRow) *model {
	m := &model{horizons: f.horizons, samples: len(rows), detail: book.WithOrders}
	var design [][]float64
	var orderWeights []float64
	for i, row := range rows {
		s := &f.states[row.state]
		m.detail = min(m.detail, row.detail)
		// The market changes through the day, so the latest training rows count most.
		const halfLife, floor = 60, 0.1
		weight := floor + math.Exp2(float64(i-len(rows))/halfLife)
		for _, o := range row.orders {
			design, orderWeights = append(design, s.chanceTerms(o.side, o.price, o.size)), append(orderWeights, weight)
		}
	}
	m.low, m.high = slices.Clone(design[0]), slices.Clone(design[0])
	for _, terms := range design {
		for j, x := range terms {
			m.low[j], m.high[j] = min(m.low[j], x), max(m.high[j], x)
		}
	}

	var weights, filled []float64
	loss := func(i int, logOdds float64) (loss, slope, curvature float64) {
		return stats.LogisticLoss(logOdds, filled[i], orderWeights[i])
	}
	chance := stats.Regression{Rows: design, Loss: loss, NonPositive: len(design[0]) - termDistance, Tolerance: 0.01}
	for k, horizon := range f.horizons {
		fills := 0
		filled = filled[:0]
		for _, row := range rows {
			for _, o := range row.orders {
				filled = append(filled, stats.Indicator(o.filledBy(horizon)))
			}
			if slices.ContainsFunc(row.orders, func(o outcome) bool { return o.filledBy(horizon) }) {
				fills++
			}
		}
		weights = chance.Fit(weights)
		m.chance, m.fills = append(m.chance, weights), append(m.fills, fills)

		var saving stats.LeastSquares
		next := design
		for _, row := range rows {
			s := &f.states[row.state]
			noise := s.scale() + s.spread.value()
			for j, o := range row.orders {
				terms := s.savingTerms(o.side, o.price, m.chanceBy(k, next[j]))
				saving.Add(terms, f.saved(row, o, horizon), 1/(noise*noise))
			}
			next = next[len(row.orders):]
		}
		// A longer horizon is noisier, so its saving is pulled harder towards 0.
		m.saving = append(m.saving, saving.Solve(5*float64(horizon), 0))
	}
	return m
}

func (o outcome) filledBy(horizon int) bool { return o.wait <= float64(horizon) }

// saved returns what the last unit of an order saved against taking the opposite
// best quote at once, if it takes that quote at the horizon when it is unfilled.
func (f *Forecaster) saved(row trainingRow, o outcome, horizon int) float64 {
	other := o.side.Opposite()
	price := f.states[row.state+horizon].quote.Best(other)
	if o.filledBy(horizon) {
		price = o.price
	}
	return o.side.Sign() * (price - f.states[row.state].quote.Best(other))
}

// chanceBy returns the chance of a fill by the kth fitted horizon. Each horizon
// has a regression of its own, so it is kept from falling below the earlier ones.
func (m *model) chanceBy(k int, terms []float64) float64 {
	logOdds := math.Inf(-1)
	for _, weights := range m.chance[:k+1] {
		logOdds = max(logOdds, floats.Dot(weights, terms))
	}
	return stats.Logistic(logOdds)
}

// fitted returns the index of the first fitted horizon that is at least as long as one.
func (m *model) fitted(horizon float64) int {
	return sort.Search(len(m.horizons), func(k int) bool { return float64(m.horizons[k]) >= horizon })
}

// forecast returns the chance of a fill and the expected saving of the last unit
// of an order. Between two fitted horizons it interpolates.
func (m *model) forecast(s *state, order Order, horizon float64) (chance, saving float64) {
	terms := s.chanceTerms(order.Side, order.Price, order.Size)
	at := func(k int) (chance, saving float64) {
		chance = m.chanceBy(k, terms)
		return chance, floats.Dot(m.saving[k], s.savingTerms(order.Side, order.Price, chance))
	}
	k := m.fitted(horizon)
	chance, saving = at(k)
	if after := float64(m.horizons[k]); after > horizon {
		before := float64(m.horizons[k-1])
		share := math.Log(horizon/before) / math.Log(after/before)
		earlyChance, earlySaving := at(k - 1)
		chance = earlyChance + share*(chance-earlyChance)
		saving = earlySaving + share*(saving-earlySaving)
	}
	return chance, saving
}
