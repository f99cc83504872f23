package main

import (
	"fmt"
	"math"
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
		effect                   direction
		refutes                  bool
		real, negative, positive float64
		want                     string
	}{
		{above, supports, 2, 0, 2, "holds"},
		{above, supports, 1.2, 0, 2, "not shown"}, // Student's t at nine degrees of freedom needs 2.26 standard errors.
		{above, supports, 1.25, 0, 2, "holds"},
		{above, supports, 0, 0, 2, "fails"},
		{above, supports, 2, 2, 2, "cannot tell"},
		{above, supports, 2, 0, 1, "cannot tell"},
		{above, supports, 2, math.NaN(), 2, "cannot tell"},
		{below, supports, 0, 2, 0, "holds"},
		{below, supports, 2, 2, 0, "fails"},
		{outside, refutes, -2, 0, 2, "fails"},
		{outside, refutes, -1.1, 0, 2, "not refuted"},
		{outside, refutes, 0.1, 0, 2, "holds"},
	} {
		s := test{statistic: "x", effect: c.effect, threshold: 1, refutes: c.refutes, negative: plain, positive: jumping}
		if got := (outcome{s, s.find(around(c.real)), s.find(around(c.negative)), s.find(around(c.positive))}).verdict(); got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}

func TestHolmsCorrection(t *testing.T) {
	var outcomes []outcome
	for _, p := range []float64{0.01, 0.04, math.NaN(), 0.03, 0.005} {
		outcomes = append(outcomes, outcome{real: finding{p: p}})
	}
	correct(outcomes)
	got := ""
	for _, o := range outcomes {
		got += fmt.Sprintf(" %.3g", o.real.p)
	}
	if got != " 0.04 0.09 1 0.09 0.025" {
		t.Error(got)
	}
}

func TestEveryTestHasAStatisticAndANegativeControl(t *testing.T) {
	for _, s := range protocol {
		// Pool names the analysis that a statistic comes from.
		known := lobnb.Pool(lobnb.NewTable("source", "date", "symbol", s.statistic).Add("", "", "", 0.5).Frame()).Elem(0, 0).String() == s.analysis
		if !known || s.negative == nil {
			t.Errorf("%q: the statistic is known: %v; its negative control is %v", s.claim, known, s.negative)
		}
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
