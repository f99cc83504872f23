package main

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// test puts one claim on trial. It looks for an effect in the mean of one statistic over the days, pooled by lobnb.Pool.
type test struct {
	figure    string // the tests of one section of the page share a figure
	claim     string
	analysis  string // of those that a study can run
	statistic string // one of its columns
	about     string // what that is, in words that fit the question "Is … above 0?"
	// The effect is a mean that lies beyond the threshold. Where that is not 0, it keeps trifles from counting.
	effect    direction
	threshold float64
	refutes   bool // whether the effect speaks against the claim
	// The effect must not show in the negative control, which lacks the cause that the claim is about.
	// It must show in the positive control, if a market is known that has that cause.
	negative, positive *market
}

type direction int

const (
	above direction = iota
	below
	outside // above the threshold, or below its negative
)

// Marks for test.refutes.
const supports, refutes = false, true

// A ratio counts as other than 1 from these logarithms on.
var tenth, quarter = math.Log(1.1), math.Log(1.25)

// protocol is every test that is run. Those of fills are run on the order-by-order days, and the
// others on the ten stocks. Say on the page if you change or add one after seeing any result.
var protocol = []test{
	{"smoothness", "r is smoother under the DEJD than under the GBM, thanks to jumps", "smoothness", "smoother_than_gbm",
		"ln(variation of r under the GBM / under the DEJD)", above, 0, supports, plain, nil},
	{"smoothness", "It is the jumps that smooth r, and not what Algorithm 2 minimises", "smoothness", "smoother_than_control",
		"ln(variation of r in the control fit / under the DEJD)", above, 0, supports, plain, nil},
	{"shapes", "r follows a power law in the distance", "power-law", "alpha_off_bounds",
		"the exponent α, fitted without the rates on a bound,", above, 0, supports, plain, nil},
	{"shapes", "The book implies a volatility smile", "book", "smile_rise",
		"ln(implied σ of the outermost ask / the least of any ask)", above, tenth, supports, plain, matched},
	{"shapes", "Jumps make all levels worth the same", "book", "flattened_kou",
		"the share of the levels' sd of ln U that jumps remove", above, 0.1, supports, plain, matched},
	{"rate", "The fitted r is a measurement: it forgets its starting value", "start", "start_left_dejd",
		"the share of a change in ln r₀ that remains late in the day", below, 0.1, supports, plain, nil},
	{"rate", "Buyers and sellers have the same fitted r", "sides", "side_gap",
		"ln(sellers' r / buyers' r)", outside, tenth, refutes, plain, lopsided},
	// The regressions' p-values are only held to reject from 2% to 8% of unrelated prices.
	{"returns", "The level of r does not predict returns", "regressions", "rate_predicts",
		"the share of days on which r predicts the next ten steps, at p < 0.05,", above, 0.08, refutes, plain, informed},
	{"returns", "A change in r does not predict returns", "regressions", "change_predicts",
		"the share of days on which it predicts the next step, at p < 0.05,", above, 0.08, refutes, plain, informed},
	{"jumps", "Prices jump, even allowing for a slowly changing volatility", "jumps", "has_jumps",
		"the share of days on which a 5% test finds jumps", above, 0.05, supports, plain, jumping},
	{"jumps", "Jumps describe returns better than two volatilities do", "models", "kou_over_regime",
		"the lead of Kou's model in a day's log likelihood", above, 0, supports, bursting, jumping},
	{"match", "The jumps that the whole book implies are as large as the price's", "jumps", "book_jump_ratio",
		"ln(the book's mean jump / the price's)", outside, quarter, refutes, matched, unmatched},
	{"match", "Algorithm 2's jumps are as large as the price's", "jumps", "dejd_jump_ratio",
		"ln(Algorithm 2's mean jump / the price's)", outside, quarter, refutes, matched, unmatched},
	{"stability", "A model with two jump sizes has more stable parameters than Kou's", "models", "steadier_hyper",
		"the daily change in Kou's parameters, minus that in this model's,", above, 0, supports, jumping, nil},
	{"stability", "A model with two volatilities has more stable parameters than Kou's", "models", "steadier_regime",
		"the daily change in Kou's parameters, minus that in this model's,", above, 0, supports, jumping, bursting},
	{"touch", "Algorithm 2's jumps forecast a touch better than the GBM does", "touch", "touch_gain_dejd",
		"the gain in Brier's score", above, 0, supports, plain, jumping},
	{"touch", "Jumps fitted to earlier returns forecast a touch better than the GBM does", "touch", "touch_gain_kou",
		"the gain in Brier's score", above, 0, supports, plain, jumping},
	{"future", "The book improves forecasts of variance on later days", "future", "variance_gain",
		"the gain in QLIKE over past returns alone", above, 0, supports, plain, informed},
	{"future", "The book improves forecasts of variance on later days of other stocks", "future", "variance_gain_others",
		"the gain in QLIKE over past returns alone", above, 0, supports, plain, informed},
	{"future", "The book improves forecasts of large moves on later days", "future", "move_gain",
		"the gain in Brier's score over past returns alone", above, 0, supports, plain, informed},
	{"future", "The book improves forecasts of large moves on later days of other stocks", "future", "move_gain_others",
		"the gain in Brier's score over past returns alone", above, 0, supports, plain, informed},
	{"fills", "Fills reveal the traders' impatience rate", "impatience", "has_rate",
		"the share of days on which r can be measured", above, 0.5, supports, crowded, balanced},
	{"fills", "One rate makes every queue worth the same", "impatience", "unequal_z",
		"the evidence against equilibrium, as a normal score,", above, 0, refutes, balanced, crowded},
	{"fills", "A touch is as good as a fill", "fills", "fill_less_touch",
		"the chance of a fill, minus that of a touch,", above, 0.01, refutes, plain, balanced},
	// This one was added after the results of the others were seen.
	{"jumps", "Prices jump, even allowing for short bursts of volatility", "jumps", "has_jumps",
		"the share of days on which a 5% test finds jumps", above, 0.05, supports, bursting, jumping},
}

// level is the chance of any false finding on the real days, and that of a false one in each control.
const level = 0.05

// finding is a test's statistic over some days.
type finding struct {
	values []value
	pooled
	// excess is by how much the mean lies beyond the threshold, and p is the two-sided p-value of that.
	excess, p float64
}

func (t test) find(days []value) finding {
	f := finding{values: days, pooled: pool(t.statistic, days), p: math.NaN()}
	f.excess = [...]float64{above: f.mean - t.threshold, below: t.threshold - f.mean, outside: math.Abs(f.mean) - t.threshold}[t.effect]
	// As in the interval, the degrees of freedom are those of the stocks or the dates, whichever are fewer but not one.
	groups := min(f.stocks, f.dates)
	if groups == 1 {
		groups = max(f.stocks, f.dates)
	}
	if groups > 1 && f.excess == 0 {
		f.p = 1
	} else if groups > 1 {
		f.p = 2 * distuv.StudentsT{Sigma: 1, Nu: float64(groups - 1)}.Survival(math.Abs(f.excess)/f.stdErr)
	}
	return f
}

func (f finding) shows() bool { return f.p < level && f.excess > 0 }

// outcome is a test with its findings. The p of the real one allows for the number of tests.
type outcome struct {
	test
	real, inNegative, inPositive finding
}

// correct replaces the real p-values by Holm's. One that is missing counts as 1.
func correct(outcomes []outcome) {
	var ps []*float64
	for i := range outcomes {
		p := &outcomes[i].real.p
		if math.IsNaN(*p) {
			*p = 1
		}
		ps = append(ps, p)
	}
	slices.SortFunc(ps, func(a, b *float64) int { return cmp.Compare(*a, *b) })
	least := 0.0
	for k, p := range ps {
		least = max(least, min(*p*float64(len(ps)-k), 1))
		*p = least
	}
}

func (o outcome) negativePasses() bool { return !math.IsNaN(o.inNegative.p) && !o.inNegative.shows() }

func (o outcome) positivePasses() bool { return o.positive == nil || o.inPositive.shows() }

// verdict is about the claim. It holds or fails if the mean is clearly on one side of the threshold.
func (o outcome) verdict() string {
	switch {
	case !o.negativePasses() || !o.positivePasses():
		return "cannot tell"
	case o.real.p >= level && o.refutes:
		return "not refuted"
	case o.real.p >= level:
		return "not shown"
	case o.real.shows() == o.refutes:
		return "fails"
	}
	return "holds"
}
