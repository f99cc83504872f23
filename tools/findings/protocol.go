package main

import "math"

// test puts one claim on trial. It looks for an effect in the mean of one statistic over the days, pooled by lobnb.Pool.
type test struct {
	figure    string // the tests of one section of the page share a figure
	claim     string
	analysis  string // of those that a study can run
	statistic string // one of its columns
	about     string // what that is, in words that "above 0" can follow
	// The effect is a mean that lies beyond the threshold. Where that is not 0, it keeps trifles from counting.
	effect    direction
	threshold float64
	refutes   bool // whether the effect speaks against the claim
	// The effect must not show in any negative control, which lacks the cause that the claim is about.
	// It must show in the positive control, if a market is known that has that cause.
	negatives []*market
	positive  *market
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

// jumpless are the negative controls of every claim that jumps cause something. Short bursts of volatility look like jumps.
var jumpless = []*market{plain, bursting}

// clueless are the negative controls of the drift, in which the book knows nothing of the next move.
var clueless = []*market{plain, scrambled}

// protocol is every test that is run. Those of fills are run on the order-by-order days, that of drift-alone on
// the unseen stocks, and the others on the ten stocks. Say on the page if you change or add one after seeing any result.
var protocol = []test{
	{"smoothness", "r is smoother under the DEJD than under the GBM, thanks to jumps", "smoothness", "smoother_than_gbm",
		"ln(variation of r under the GBM / under the DEJD)", above, 0, supports, jumpless, nil},
	{"smoothness", "Jumps smooth r beyond what Algorithm 2's objective does", "smoothness", "smoother_than_control",
		"ln(variation of r in the control fit / under the DEJD)", above, 0, supports, jumpless, nil},
	{"shapes", "Traders' impatience follows a power law in the distance", "power-law", "alpha_off_bounds",
		"its exponent, off r's bounds,", above, 0, supports, []*market{plain}, nil},
	{"shapes", "The book's volatility smile is a sign of jumps", "book", "smile_rise",
		"ln(implied σ of the outermost ask / the least of any ask)", above, tenth, supports, jumpless, matched},
	{"shapes", "The levels are worth the same, thanks to jumps", "book", "flattened_kou",
		"share of the levels' sd of ln U that jumps remove", above, 0.1, supports, jumpless, matched},
	{"rate", "The fitted r is a measurement: it forgets its starting value", "start", "start_left_dejd",
		"share of a change in ln r₀ left late in the day", below, 0.1, supports, []*market{plain}, nil},
	{"rate", "Buyers and sellers are equally impatient", "sides", "side_gap",
		"ln(sellers' r / buyers' r)", outside, tenth, refutes, []*market{plain}, lopsided},
	// The regressions' p-values are only held to reject from 2% to 8% of unrelated prices.
	{"returns", "The level of r does not predict returns", "regressions", "rate_predicts",
		"share of days on which r predicts ten steps", above, 0.08, refutes, []*market{plain}, informed},
	{"returns", "A change in r does not predict returns", "regressions", "change_predicts",
		"share of days on which it predicts one step", above, 0.08, refutes, []*market{plain}, informed},
	{"jumps", "Prices jump", "jumps", "has_jumps",
		"share of days on which a 5% test finds jumps", above, 0.05, supports, jumpless, jumping},
	{"jumps", "Jumps describe returns better than two volatilities do", "models", "kou_over_regime",
		"Kou's lead in a day's log likelihood", above, 0, supports, jumpless, jumping},
	{"match", "The jumps that five levels imply are as large as the price's", "jumps", "book_jump_ratio",
		"ln(the book's mean jump / the price's)", outside, quarter, refutes, []*market{matched}, unmatched},
	{"match", "Traders expect the price's jumps, going by Algorithm 2", "jumps", "dejd_jump_ratio",
		"ln(Algorithm 2's mean jump / the price's)", outside, quarter, refutes, []*market{matched}, unmatched},
	{"stability", "Two jump sizes give steadier parameters than Kou's model", "models", "steadier_hyper",
		"Kou's daily change, less this model's,", above, 0, supports, []*market{jumping}, nil},
	{"stability", "Two volatilities give steadier parameters than Kou's model", "models", "steadier_regime",
		"Kou's daily change, less this model's,", above, 0, supports, []*market{jumping}, bursting},
	{"touch", "Algorithm 2's jumps forecast a touch better than the GBM does", "touch", "touch_gain_dejd",
		"Brier gain", above, 0, supports, jumpless, jumping},
	{"touch", "Kou's model forecasts a touch better than the GBM, thanks to jumps", "touch", "touch_gain_kou",
		"Brier gain", above, 0, supports, jumpless, jumping},
	{"future", "The book forecasts variance, beyond past returns", "future", "variance_gain",
		"gain in QLIKE", above, 0, supports, []*market{plain}, informed},
	{"future", "It does so for stocks that it has not seen", "future", "variance_gain_others",
		"gain in QLIKE", above, 0, supports, []*market{plain}, informed},
	{"future", "The book forecasts large moves, beyond past returns", "future", "move_gain",
		"Brier gain", above, 0, supports, []*market{plain}, informed},
	{"future", "It does so for stocks that it has not seen", "future", "move_gain_others",
		"Brier gain", above, 0, supports, []*market{plain}, informed},
	{"fills", "Fills reveal the traders' impatience rate", "impatience", "has_rate",
		"share of days on which r can be measured", above, 0.5, supports, []*market{crowded}, balanced},
	{"fills", "One rate makes every queue worth the same", "impatience", "unequal_z",
		"normal score against equilibrium", above, 0, refutes, []*market{balanced}, crowded},
	{"fills", "A touch is as good as a fill", "fills", "fill_less_touch",
		"chance of a fill, less that of a touch,", above, 0.01, refutes, []*market{plain}, balanced},
	{"drift", "The book forecasts the next 30 seconds, beyond past returns", "drift-skill", "drift_gain_30s",
		"gain in R²", above, 0.01, supports, clueless, informed},
	{"drift", "It does so for seven other stocks, learning within a day", "drift-alone", "drift_gain_alone",
		"gain in R²", above, 0.01, supports, clueless, informed},
	{"drift", "It forecasts the next two minutes", "drift-skill", "drift_gain_120s",
		"gain in R²", above, 0.01, supports, clueless, informed},
	{"drift", "It forecasts the next ten minutes", "drift-skill", "drift_gain_600s",
		"gain in R²", above, 0.01, supports, clueless, informed},
	// In the plain market, past returns alone foretell the bounce between ticks, and the threshold lies above what that gains.
	{"model", "The book's drift improves the GBM's forecast of a touch within a step", "drift-in-model", "touch_drift_gain",
		"Brier gain over no drift", above, 0.005, supports, clueless, informed},
	{"model", "The book's drift makes r steadier", "drift-in-model", "steadiness_drift_gain",
		"ln(variation of r with no drift / with the book's)", above, 0, supports, clueless, informed},
	{"model", "The book's drift brings the two sides' r together", "drift-in-model", "gap_drift_gain",
		"fall in the mean gap in ln r, against no drift,", above, 0, supports, clueless, nil},
}
