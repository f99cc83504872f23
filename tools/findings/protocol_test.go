package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb"
)

// around returns ten stocks of one day each, with the given mean and a standard error of 0.1.
func around(mean float64) (all []value) {
	for i := range 10 {
		all = append(all, value{stock: fmt.Sprint(i), x: mean + 0.3*float64(1-2*(i%2))})
	}
	return all
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		effect                          direction
		refutes                         bool
		real, plain, bursting, positive float64
		want                            string
	}{
		{above, supports, 2, 0, 0, 2, "holds"},
		// Student's t at nine degrees of freedom needs 2.26 standard errors, and 3.69 as one of ten tests.
		{above, supports, 1.2, 0, 0, 2, "undecided"},
		{above, supports, 1.25, 0, 0, 2, "probably holds"},
		{above, supports, 1.38, 0, 0, 2, "holds"},
		{above, refutes, 1.36, 0, 0, 2, "probably fails"},
		{above, supports, 0, 0, 0, 2, "fails"},
		{above, supports, 2, 2, 0, 2, "cannot tell"},
		{above, supports, 2, 0, 2, 2, "cannot tell"},
		{above, supports, 1.4, 0, 1.2, 2, "cannot tell"}, // The control is not clearly above 1, but nor are the real days above it.
		{above, supports, 2, 0, 0, 1, "cannot tell"},
		{above, supports, 2, math.NaN(), 0, 2, "cannot tell"},
		{above, supports, math.NaN(), 0, 0, 2, "undecided"},
		{below, supports, 0, 2, 2, 0, "holds"},
		{below, supports, 2, 2, 2, 0, "fails"},
		{outside, refutes, -2, 0, 0, 2, "fails"},
		{outside, refutes, -1.1, 0, 0, 2, "undecided"},
		{outside, refutes, 0.1, 0, 0, 2, "holds"},
	} {
		s := test{statistic: "x", effect: c.effect, threshold: 1, refutes: c.refutes, negatives: jumpless, positive: jumping}
		outcomes := make([]outcome, 10)
		for i := range outcomes {
			outcomes[i].real.p = 1
		}
		outcomes[0] = outcome{test: s, real: s.find(around(c.real)), in: map[*market]finding{
			plain: s.find(around(c.plain)), bursting: s.find(around(c.bursting)), jumping: s.find(around(c.positive)),
		}}
		if correct(outcomes); outcomes[0].verdict() != c.want {
			t.Errorf("%+v: %s", c, outcomes[0].verdict())
		}
	}
}

func TestHolmsCorrection(t *testing.T) {
	var outcomes []outcome
	for _, p := range []float64{0.01, 0.04, math.NaN(), 0.03, 0.005} {
		outcomes = append(outcomes, outcome{real: finding{pooled: pooled{p: p}}})
	}
	correct(outcomes)
	got := ""
	for _, o := range outcomes {
		got += fmt.Sprintf(" %.3g", o.corrected)
	}
	if got != " 0.04 0.09 1 0.09 0.025" {
		t.Error(got)
	}
}

// This reads the numbers back as a reader of the page would.
func TestAPrintedIntervalAgreesWithThePValueBesideIt(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for run := range 1000 {
		s := test{statistic: []string{"has_jumps", "alpha"}[run%2], effect: direction(run % 3), threshold: []float64{0.05, 0.1, 0.5}[rng.IntN(3)]}
		var days []value
		usual := 2*rng.Float64() - 1
		for i := range 6 + rng.IntN(30) {
			x := usual + 0.5*rng.NormFloat64()
			if s.statistic == "has_jumps" {
				x = math.Floor(rng.Float64() + math.Abs(usual))
			}
			days = append(days, value{stock: fmt.Sprint(i % 10), x: x})
		}
		f := s.find(days)
		cell := interval(f.pooled, s.thresholds()...) + ", " + pValue(f.p)
		var mean, low, high, p float64
		var relation string
		if _, err := fmt.Sscanf(strings.ReplaceAll(cell, "−", "-"), "%g (%g to %g), p %s %g", &mean, &low, &high, &relation, &p); err != nil {
			t.Fatal(cell, err)
		}
		if inside := slices.ContainsFunc(s.thresholds(), func(x float64) bool { return low <= x && x <= high }); inside == (p < level) {
			t.Errorf("%s against %v", cell, s.thresholds())
		}
	}
}

func TestEveryStatisticIsTestedOnceAndHasANegativeControl(t *testing.T) {
	tested := map[string]bool{}
	for _, s := range protocol {
		// Pool names the analysis that a statistic comes from.
		known := lobnb.Pool(lobnb.NewTable("source", "date", "symbol", s.statistic).Add("", "", "", 0.5).Frame()).Elem(0, 0).String() == s.analysis
		if !known && ownAnalyses[s.analysis] == nil || len(s.negatives) == 0 || tested[s.statistic] {
			t.Errorf("%q: the statistic is known: %v, and tested before: %v; its negative controls are %v", s.claim, known, tested[s.statistic], s.negatives)
		}
		tested[s.statistic] = true
	}
}

// Each range is what the market was built to give, with room for the chance of a few days.
func TestControlsHaveTheirKnownTruth(t *testing.T) {
	for _, c := range []struct {
		market              *market
		analysis, statistic string
		stocks, dates       int
		low, high           float64
	}{
		{plain, "jumps", "has_jumps", 2, 1, 0, 0},
		{jumping, "jumps", "has_jumps", 2, 1, 1, 1},
		{bursting, "models", "kou_over_regime", 1, 1, math.Inf(-1), 0},
		{jumping, "models", "kou_over_regime", 1, 1, 10, math.Inf(1)},
		{matched, "jumps", "book_jump_ratio", 2, 1, -quarter, quarter},
		{unmatched, "jumps", "book_jump_ratio", 2, 1, math.Inf(-1), -quarter},
		{plain, "regressions", "rate_predicts", 10, 4, 0, 0.125},
		{informed, "regressions", "rate_predicts", 10, 4, 0.15, 1},
		{plain, "future", "variance_gain_others", 10, 4, -0.05, 0.005},
		{informed, "future", "variance_gain_others", 10, 4, 0.05, math.Inf(1)},
		{plain, "drift-skill", "drift_gain_30s", 2, 4, -0.01, 0.005},
		{informed, "drift-skill", "drift_gain_30s", 2, 4, 0.05, 0.5},
		{informed, "drift-in-model", "touch_drift_gain", 2, 4, 0.005, 0.1},
		{plain, "fills", "fill_less_touch", 2, 1, 0, 0},
		{balanced, "fills", "fill_less_touch", 1, 1, 0.1, 1},
		{balanced, "impatience", "measured_r", 3, 1, 0.7, 1.4},
		{crowded, "impatience", "measured_r", 3, 1, 0, 0.6},
	} {
		p, err := c.market.simulate(c.stocks, c.dates, c.analysis)
		if mean := pool(c.statistic, p.values[c.statistic]).mean; err != nil || !(mean >= c.low && mean <= c.high) {
			t.Errorf("%s in the %s market is %v, want %v to %v; error %v", c.statistic, c.market.name, mean, c.low, c.high, err)
		}
	}
}

func TestScramblingKeepsTheBooksAndHidesTheDirection(t *testing.T) {
	var stock []day
	for date := range 4 {
		stock = append(stock, day{"0", fmt.Sprint(date), date, lobnb.Must(informed.open(0, date))})
	}
	whole, mixed := stock[0].data.Samples(), lobnb.Must(lobnb.FromSnapshots("", scramble(stock[0].data, 1))).Samples()
	for i, s := range whole {
		if math.Abs(s.Spread()-mixed[i].Spread()) > 1e-5 || s.Bids[2].Size != mixed[i].Bids[2].Size {
			t.Fatalf("%v became %v", s, mixed[i])
		}
	}
	p := lobnb.Must(scrambled.run(stock, "drift-skill"))
	if gain := pool("gain", p.values["drift_gain_30s"]); gain.days != 2 || !(math.Abs(gain.mean) < 0.005) {
		t.Errorf("the scrambled days give %+v", gain)
	}
}
