package main

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
)

// around returns ten stocks of one day each, with the given mean and a standard error of 0.1.
func around(mean float64) (all days) {
	for i := range 10 {
		all = append(all, stats.DailyValue{Stock: fmt.Sprint(i), Value: mean + 0.3*float64(1-2*(i%2))})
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
		s := test{effect: c.effect, threshold: 1, refutes: c.refutes, negative: plain, positive: jumping}
		if got := (outcome{s, s.find(around(c.real)), s.find(around(c.negative)), s.find(around(c.positive))}).verdict(); got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}

func TestHolmsCorrection(t *testing.T) {
	outcomes := generic.Map([]float64{0.01, 0.04, math.NaN(), 0.03, 0.005}, func(p float64) outcome { return outcome{real: finding{p: p}} })
	correct(outcomes)
	if got := fmt.Sprintf("%.3g", generic.Map(outcomes, func(o outcome) float64 { return o.real.p })); got != "[0.04 0.09 1 0.09 0.025]" {
		t.Error(got)
	}
}

func TestEveryTestHasAStatisticAndANegativeControl(t *testing.T) {
	for _, s := range protocol {
		known := slices.ContainsFunc(evidence.All, func(a evidence.Analysis) bool { return slices.Contains(a.Columns, s.statistic) })
		if !known || s.negative == nil {
			t.Errorf("%q: the statistic is known: %v; its negative control is %v", s.claim, known, s.negative)
		}
	}
}

// Each range is what the market was built to give, with room for the chance of a few days.
func TestControlsHaveTheirKnownTruth(t *testing.T) {
	for _, c := range []struct {
		market        *market
		statistic     string
		stocks, dates int
		low, high     float64
	}{
		{plain, "has_jumps", 2, 1, 0, 0},
		{jumping, "has_jumps", 2, 1, 1, 1},
		{bursting, "kou_over_regime", 1, 1, math.Inf(-1), 0},
		{jumping, "kou_over_regime", 1, 1, 10, math.Inf(1)},
		{matched, "book_jump_ratio", 2, 1, -quarter, quarter},
		{unmatched, "book_jump_ratio", 2, 1, math.Inf(-1), -quarter},
		{plain, "rate_predicts", 10, 4, 0, 0.125},
		{informed, "rate_predicts", 10, 4, 0.15, 1},
		{plain, "variance_gain_others", 10, 4, -0.05, 0.005},
		{informed, "variance_gain_others", 10, 4, 0.05, math.Inf(1)},
		{plain, "fill_less_touch", 2, 1, 0, 0},
		{balanced, "fill_less_touch", 1, 1, 0.1, 1},
		{balanced, "measured_r", 3, 1, 0.7, 1.4},
		{crowded, "measured_r", 3, 1, 0, 0.6},
	} {
		p, err := c.market.simulate(c.stocks, c.dates, []string{c.statistic})
		if mean := stats.Pool(p[c.statistic]).Mean; err != nil || !(mean >= c.low && mean <= c.high) {
			t.Errorf("%s in the %s market is %v, want %v to %v; error %v", c.statistic, c.market.name, mean, c.low, c.high, err)
		}
	}
}
