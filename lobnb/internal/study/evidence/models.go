package evidence

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/hyper"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/experiment"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
	"github.com/go-lob/lobnb/lobnb/regime"
)

// These analyses are of the price models that the book implies, and of those that the returns show.

// wholeBook gives the logarithm of the smile's depth, and the share of the sd of ln U
// across the levels that Kou's model, or two volatilities, take off that of the best GBM.
func wholeBook(d Subject) ([]float64, []string, error) {
	levels, r := impatience.MedianBook(d.Samples, d.Settings.Rule), d.Settings.Rate
	plain, errPlain := impatience.ImplyGBM(levels, r)
	jumping, errJumping := impatience.ImplyKou(levels, r)
	switching, errSwitching := impatience.Imply(impatience.RegimeFamily(), levels, r)
	if err := cmp.Or(errPlain, errJumping, errSwitching); err != nil {
		return nil, nil, err
	}
	return []float64{math.Log(experiment.DepthOfSmile(d.Sampled)), 1 - jumping.LogUSD/plain.LogUSD, 1 - switching.LogUSD/plain.LogUSD}, nil, nil
}

// jumps says whether the returns show jumps, with a changing volatility allowed for and without. If they do in
// the first case, it gives the logarithm of the book's mean jump over theirs. That size does not depend on r, as λ does.
func jumps(d Subject) ([]float64, []string, error) {
	returns, grid := realized.Returns(d.Samples), gridOf(d.Samples)
	varying, errVarying := kou.FitVarying(returns, grid)
	constant, errConstant := kou.Fit(returns, grid)
	implied, errImplied := impatience.ImplyKou(impatience.MedianBook(d.Samples, d.Settings.Rule), d.Settings.Rate)
	dejd, errDEJD := d.Fit(analysis.DEJD)
	if err := cmp.Or(errVarying, errConstant, errImplied, errDEJD); err != nil {
		return nil, nil, err
	}
	seen := math.NaN()
	if varying.HasJumps() {
		seen = meanJump(varying.Model)
	}
	fitted := stats.Median(generic.Map(dejd.Estimates, func(e impatience.Estimate) float64 { return meanJump(e.Model) }))
	return []float64{
		stats.Indicator(varying.HasJumps()), stats.Indicator(kou.VaryingEstimate{Estimate: constant}.HasJumps()),
		math.Log(meanJump(implied.Model) / seen), math.Log(fitted / seen),
	}, nil, nil
}

// meanJump returns the mean absolute size of a jump, or NaN if there are none.
func meanJump(m kou.Model) float64 {
	if !(m.Lambda > 0) {
		return math.NaN()
	}
	return m.P/m.Eta1 + (1-m.P)/m.Eta2
}

// gridOf returns the tick over the median price. The tick is the least step that these samples show,
// between the two best bids or from one best bid to the next, so that it owes nothing to later data.
func gridOf(samples []book.Sample) float64 {
	price, tick := stats.Median(generic.Map(samples, book.Sample.Mid)), math.Inf(1)
	for i, s := range samples {
		for _, other := range []book.Level{s.Level(book.Bid, 1), samples[max(i-1, 0)].Level(book.Bid, 0)} {
			if step := math.Abs(s.Best(book.Bid) - other.Price); !other.Empty() && step > 1e-9*price {
				tick = min(tick, step)
			}
		}
	}
	if math.IsInf(tick, 1) {
		return 0
	}
	return tick / price
}

var modelColumns = strings.Fields(`kou_over_regime change_gbm change_kou change_hyper change_regime
	change_book_gbm change_book_kou change_book_hyper change_book_regime steadier_hyper steadier_regime`)

// parameterCounts are those of the GBM, Kou's model, two jump sizes each way, and two volatilities, without the drift.
var parameterCounts = []int{1, 5, 9, 4}

// models measures by how much the log likelihood of Kou's model exceeds that of two volatilities. Then come
// the parameters of the four models as they are fitted to the returns, and again as the book implies them.
func models(d Subject) ([]float64, []string, error) {
	returns, grid := realized.Returns(d.Samples), gridOf(d.Samples)
	one, errOne := kou.Fit(returns, grid)
	two, errTwo := hyper.Fit(returns, grid, 2)
	switching, errSwitching := regime.Fit(returns, grid)
	levels, r := impatience.MedianBook(d.Samples, d.Settings.Rule), d.Settings.Rate
	plain, errPlain := impatience.ImplyGBM(levels, r)
	if err := cmp.Or(errOne, errTwo, errSwitching, errPlain); err != nil {
		return nil, nil, err
	}
	values := slices.Concat([]float64{(one.LikelihoodRatio - switching.LikelihoodRatio) / 2, one.Diffusion.Sigma},
		parameters(one.Model), parameters(two.Model), parameters(switching.Model), []float64{plain.Model.Sigma})
	for k, family := range []impatience.Family{impatience.KouFamily(), impatience.HyperFamily(), impatience.RegimeFamily()} {
		implied, err := impatience.Imply(family, levels, r)
		if err != nil {
			return nil, nil, err
		}
		// A book that is best served by a GBM has no other parameters, which counts as 0.
		own := make([]float64, parameterCounts[k+1])
		copy(own, parameters(implied.Model))
		values = append(values, own...)
	}
	return values, nil, nil
}

// parameters returns a model's volatilities, rates and η, in an order that is the same on every day.
func parameters(p impatience.Process) (values []float64) {
	switch m := p.(type) {
	case kou.Model:
		return []float64{m.Sigma, m.Lambda * m.P, m.Eta1, m.Lambda * (1 - m.P), m.Eta2}
	case regime.Model:
		return []float64{m.Sigma[0], m.Sigma[1], m.Leave[0], m.Leave[1]}
	case hyper.Model:
		values = []float64{m.Sigma}
		for _, side := range [][]hyper.Jump{m.Up, m.Down} {
			for _, j := range slices.SortedFunc(slices.Values(side), func(a, b hyper.Jump) int { return cmp.Compare(a.Eta, b.Eta) }) {
				values = append(values, j.Lambda, j.Eta)
			}
		}
	}
	return values
}

// compareModels gives each model's change in parameters since the same stock's last date.
func compareModels(days []Measured) [][]float64 {
	order := generic.Order(days, func(a, b Measured) int { return cmp.Compare(a.Date, b.Date) })
	rows, last := make([][]float64, len(days)), map[string]Measured{}
	for _, i := range order {
		day, before := days[i], last[days[i].Stock]
		last[day.Stock] = day
		if len(day.Values) == 0 {
			continue
		}
		rows[i] = []float64{day.Values[0]}
		counts := slices.Repeat(parameterCounts, 2)
		if len(before.Values) != len(day.Values) || before.Date == day.Date {
			continue
		}
		from := 1
		for _, n := range counts {
			to := min(from+n, len(day.Values))
			rows[i] = append(rows[i], meanChange(before.Values[from:to], day.Values[from:to]))
			from = to
		}
		ofKou, ofHyper, ofRegime := rows[i][2], rows[i][3], rows[i][4]
		rows[i] = append(rows[i], ofKou-ofHyper, ofKou-ofRegime)
	}
	return rows
}

// meanChange is the mean of the paper's error term |a − b|/((a + b)/2). It is at most 2, so one wild parameter cannot swamp the rest.
func meanChange(before, after []float64) (mean float64) {
	for j, a := range before {
		if b := after[j]; a != b {
			mean += 2 * math.Abs(a-b) / (a + b) / float64(len(before))
		}
	}
	return mean
}
