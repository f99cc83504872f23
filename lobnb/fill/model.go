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
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// ErrTooLittleData is returned for a time by which too few trial orders had been
// watched to their horizon.
var ErrTooLittleData = errors.New("too little earlier data for a forecast")

// A model rests on at least leastRows training rows, and on the latest mostRows.
const leastRows, mostRows = 30, 20_000

// model is the estimate from the training rows that were known at some time.
type model struct {
	horizons  []regressions // from the shortest
	low, high inputs        // the range of each in the training
	samples   int
	detail    book.Detail
}

// regressions forecast the size that an order is offered within one horizon, and what that saves.
type regressions struct {
	horizon float64
	fills   int // the samples in which an order filled
	// These are the coefficients of the log odds of any fill, of the logarithm of
	// the size that is then offered over the usual volume, and of the saving.
	chance, size, saving []float64
	// ratios are evenly spaced quantiles of the size that was offered, over the regression's.
	// So no shape is assumed, and no size has a chance that is far beyond all that was seen.
	ratios []float64
	// lot is about the least that a fill brings.
	lot float64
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
	n -= n % min(1<<(bits.Len(uint(n))-5), 512)
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.models[n] == nil {
		f.models[n] = f.fit(f.rows[max(n-mostRows, 0):n])
	}
	return f.models[n], nil
}

// trainingOrder is one order of a trainingRow.
type trainingOrder struct {
	row    *trainingRow
	index  int
	inputs []float64
	weight float64
}

func (f *Forecaster) fit(rows []trainingRow) *model {
	m := &model{samples: len(rows), detail: book.WithOrders}
	byRow := make([][]trainingOrder, len(rows))
	for i := range rows {
		row := &rows[i]
		m.detail = min(m.detail, row.detail)
		// The market changes, so the latest training rows count most.
		const halfLife, floor = 80, 0.3
		weight := floor + math.Exp2(float64(i-len(rows))/halfLife)
		all := f.inputsOf(row)
		if i == 0 {
			m.low, m.high = all[0], all[0]
		}
		byRow[i] = make([]trainingOrder, len(all))
		for j := range all {
			byRow[i][j] = trainingOrder{row, j, all[j][:], weight}
			for input, x := range byRow[i][j].inputs {
				m.low[input], m.high[input] = min(m.low[input], x), max(m.high[input], x)
			}
		}
	}
	var orders []trainingOrder
	var start []float64
	for k, horizon := range f.horizons {
		r := regressions{horizon: float64(horizon)}
		orders, r.fills = f.choose(orders[:0], byRow, k)
		r.chance = fitChance(orders, k, start, float64(r.fills+1)/200)
		f.fitSize(&r, orders, k)
		f.fitSaving(&r, orders, k)
		m.horizons, start = append(m.horizons, r), r.chance
	}
	return m
}

// choose appends the orders that the kth horizon learns from, with their weights. It also counts the rows in which an order filled.
func (f *Forecaster) choose(orders []trainingOrder, byRow [][]trainingOrder, k int) (_ []trainingOrder, fills int) {
	filled := 0
	for _, row := range byRow {
		n := generic.Count(row[0].row.offered[k], func(size float64) bool { return size > 0 })
		filled, fills = filled+n, fills+min(n, 1)
	}
	// Orders that fill together tell little more than one of them would. The divisors of the inputs
	// suit a market where about seven do. Where fills come singly, each counts for more.
	const together = 7
	worth := together * float64(fills+1) / float64(filled+together)

	// Orders within one horizon have much the same outcome, so where rows are plenty some stand for the rest.
	// The prices take turns, so that no time is left out. The longest horizon is the one that was asked for.
	plenty := 100
	if k == len(f.horizons)-1 {
		plenty = 500
	}
	stride := max(min(f.horizons[k], len(byRow)/plenty), 1)
	for i, row := range byRow {
		for j := i % stride; j < len(row); j += stride {
			orders = append(orders, row[j])
			orders[len(orders)-1].weight *= worth * float64(stride)
		}
	}
	return orders, fills
}

func (f *Forecaster) inputsOf(row *trainingRow) []inputs {
	s := &f.states[row.state]
	market := [2]inputs{book.Bid: s.marketInputs(book.Bid), book.Ask: s.marketInputs(book.Ask)}
	return generic.Map(row.orders, func(o placement) inputs { return s.withPrice(market[o.side], o.side, o.price) })
}

// fitChance is a logistic regression for any fill by the kth horizon.
func fitChance(orders []trainingOrder, k int, start []float64, tolerance float64) []float64 {
	return stats.Regression{
		Rows: generic.Map(orders, func(o trainingOrder) []float64 { return o.inputs }),
		Loss: func(i int, logOdds float64) (loss, slope, curvature float64) {
			o := &orders[i]
			return stats.LogisticLoss(logOdds, stats.Indicator(o.row.offered[k][o.index] > 0), o.weight)
		},
		NonPositive: inputCount - inputDistance, Tolerance: tolerance,
	}.Fit(start)
}

// fitSize is a linear regression for the logarithm of the size that was offered, among the orders that had any.
func (f *Forecaster) fitSize(r *regressions, orders []trainingOrder, k int) {
	const crumb, quantiles, oddLots = 0.002, 128, 0.03
	var regression stats.LeastSquares
	var filled [][]float64
	var sizes, logs []float64
	for _, o := range orders {
		if size := o.row.offered[k][o.index]; size > 0 {
			// The logarithm of a mere crumb would rule the fit.
			y := math.Log(max(size/(r.horizon*f.states[o.row.state].volume()), crumb))
			regression.Add(o.inputs, y, o.weight)
			filled, sizes, logs = append(filled, o.inputs), append(sizes, size), append(logs, y)
		}
	}
	if len(filled) == 0 {
		return
	}
	r.size, r.lot = regression.Solve(1, inputCount-inputDistance), stats.Quantile(oddLots, sizes)
	for i, x := range filled {
		logs[i] -= floats.Dot(r.size, x)
	}
	slices.Sort(logs)
	for i := range quantiles {
		r.ratios = append(r.ratios, math.Exp(logs[(2*i+1)*len(logs)/(2*quantiles)]))
	}
}

// fitSaving is a linear regression for what the last unit of an order saved. Large
// orders fill at worse moments than small ones, so the orders take turns at several sizes.
func (f *Forecaster) fitSaving(r *regressions, orders []trainingOrder, k int) {
	volumes := [...]float64{0, 0.1, 0, 0.3, 0, 1, 0.03}
	var regression stats.LeastSquares
	for i, o := range orders {
		s, p := &f.states[o.row.state], o.row.orders[o.index]
		size, other := volumes[i%len(volumes)]*r.horizon*s.volume(), p.side.Opposite()
		paid := p.price
		if !completes(o.row.offered[k][o.index], size) {
			paid = f.states[o.row.state+f.horizons[k]].quote.Best(other)
		}
		x, noise := s.savingInputs(p.side, p.price, r.offer(s, o.inputs).chanceOf(size)), s.scale()+s.spread.Mean()
		regression.Add(x[:], p.side.Sign()*(paid-s.quote.Best(other)), 1/(noise*noise))
	}
	// A longer horizon is noisier, so its saving is pulled harder towards 0.
	r.saving = regression.Solve(2.5*r.horizon, 0)
}

// completes reports whether the size that an order is offered fills all of it.
func completes(offered, size float64) bool { return offered > 0 && offered >= size*(1-1e-11) }

// offer is the distribution of the size that an order will be offered.
type offer struct {
	*regressions
	any     float64 // the chance that it is above 0
	typical float64 // the size that the ratios multiply
}

func (r *regressions) offer(s *state, x []float64) offer {
	o := offer{regressions: r, any: stats.Logistic(floats.Dot(r.chance, x))}
	if r.size != nil {
		o.typical = r.horizon * s.volume() * math.Exp(floats.Dot(r.size, x))
	}
	return o
}

// chanceOf returns the chance that an order of some size is complete.
func (o offer) chanceOf(size float64) float64 {
	if size <= o.lot {
		return o.any
	}
	short, _ := slices.BinarySearch(o.ratios, size/o.typical)
	return o.any * float64(len(o.ratios)-short) / float64(max(len(o.ratios), 1))
}

// filledOf returns the expected fill of an order of some size.
func (o offer) filledOf(size float64) (sum float64) {
	for _, ratio := range o.ratios {
		sum += min(max(o.typical*ratio, o.lot), size)
	}
	return o.any * sum / float64(max(len(o.ratios), 1))
}
