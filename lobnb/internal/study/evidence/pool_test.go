package evidence

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// independent returns one day of a stock of its own for each value.
func independent(values ...float64) (days []stats.DailyValue) {
	for i, v := range values {
		days = append(days, stats.DailyValue{Stock: strconv.Itoa(i), Value: v})
	}
	return days
}

func TestAnIntervalHoldsOnlyPossibleValues(t *testing.T) {
	for _, c := range []struct {
		statistic string
		values    []float64
		low, high float64
	}{
		// The shares' ends are those of SciPy's binomtest(k, n).proportion_ci().
		{"has_rate", []float64{1, 1, 1, 1, 0, 1}, 0.358765, 0.995789},
		{"has_jumps", []float64{1, 1, 1, 1, 1, 1, 1, 1}, 0.630583, 1},
		{"rate_predicts", []float64{0, 0, 0, math.NaN()}, 0, 0.707598},
		// Student's interval for these is 0.5 ± 12.706205 × 0.1.
		{"side_gap", []float64{0.4, 0.6}, -0.770620, 1.770620},
		{"measured_r", []float64{0.4, 0.6}, 0, 1.770620},
		{"fill_chance", []float64{0.4, 0.6}, 0, 1},
		{"flattened_kou", []float64{0.4, 0.6}, 0, 1},
		{"side_gap_with_drift", []float64{-0.4, -0.6}, -1, 0.770620},
		// A user's own column is a share of days if it holds both 1 and 0, and nothing else.
		{"mine", []float64{1, 1, 1, 1, 0, 1}, 0.358765, 0.995789},
		{"mine", []float64{0.4, 0.6}, -0.770620, 1.770620},
		{"mine", []float64{0, 0}, 0, 0},
	} {
		p := Pool(c.statistic, independent(c.values...), 0)
		if !(math.Abs(p.Low-c.low) < 1e-6 && math.Abs(p.High-c.high) < 1e-6) {
			t.Errorf("%s of %v is from %v to %v, want %v to %v", c.statistic, c.values, p.Low, p.High, c.low, c.high)
		}
	}
	if p := Pool("has_jumps", independent(1), 0); !math.IsNaN(p.Low) || !math.IsNaN(p.High) {
		t.Errorf("one day has the interval %v to %v, want none", p.Low, p.High)
	}
}

func TestTheIntervalOfAShareCoversTheTruthThoughStocksDiffer(t *testing.T) {
	const runs, stocks, dates = 500, 10, 20
	source := rand.NewPCG(1, 1)
	for _, truth := range []float64{0.05, 0.4, 0.9} {
		ofStock := distuv.Beta{Alpha: 10 * truth, Beta: 10 * (1 - truth), Src: source}
		covered := 0.0
		for range runs {
			var days []stats.DailyValue
			for stock := range stocks {
				ofDay := distuv.Bernoulli{P: ofStock.Rand(), Src: source}
				for date := range dates {
					days = append(days, stats.DailyValue{Stock: strconv.Itoa(stock), Date: strconv.Itoa(date), Value: ofDay.Rand()})
				}
			}
			if p := Pool("has_jumps", days, 0); p.Low < truth && truth < p.High {
				covered += 1.0 / runs
			}
		}
		t.Logf("a share of %v is covered on %.3f", truth, covered)
		if covered < 0.925 || covered > 0.995 {
			t.Error("want 0.95, or a little more")
		}
	}
}

func TestPValuesAreSciPys(t *testing.T) {
	// They are twice the tail of binomtest(5, 6, 0.5), and that of ttest_1samp([1, 2, 6], 1).
	share, mean := Pool("has_rate", independent(1, 1, 1, 1, 0, 1), 0.5), Pool("alpha", independent(1, 2, 6), 1)
	if !(math.Abs(share.P-0.21875) < 1e-9 && math.Abs(mean.P-0.320634) < 1e-6) {
		t.Errorf("the share has p = %v, and the mean %v", share.P, mean.P)
	}
}

func TestAPValueIsSmallJustWhenTheIntervalLeavesTheThresholdOut(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for run := range 3000 {
		statistic := []string{"has_jumps", "mine", "fill_chance", "measured_r", "side_gap"}[run%5]
		stocks, dates, usual, spread := 2+rng.IntN(9), 1+rng.IntN(8), 1.2*rng.Float64()-0.1, 0.3*float64(rng.IntN(3))
		var days []stats.DailyValue
		for stock := range stocks {
			own := usual + spread*rng.NormFloat64()
			for date := range dates {
				v := min(max(own+spread*rng.NormFloat64(), 0), 1)
				if run%5 < 2 {
					v = stats.Indicator(rng.Float64() < v)
				}
				days = append(days, stats.DailyValue{Stock: strconv.Itoa(stock), Date: strconv.Itoa(date), Value: v})
			}
		}
		i := Pool(statistic, days, 0)
		if run%5 < 3 && !(0 <= i.Low && i.Low <= i.Mean && i.Mean <= i.High && i.High <= 1) {
			t.Fatalf("%s is %+v", statistic, i)
		}
		for _, threshold := range []float64{-0.1, 0, 1, 1.1, rng.Float64(), i.Mean, i.Low - 1e-6, i.Low + 1e-6, i.High - 1e-6, i.High + 1e-6} {
			if p := Pool(statistic, days, threshold); (p.P < 0.05) != (threshold < p.Low || threshold > p.High) || !(p.P >= 0 && p.P <= 1) {
				t.Fatalf("%s against %v is %+v", statistic, threshold, p)
			}
		}
	}
}

func TestEveryLimitIsOfAStatistic(t *testing.T) {
	names := slices.Clone(indicators)
	for _, l := range limits {
		names = append(names, l.statistics...)
	}
	for _, name := range names {
		if analysisOf(name) == "" {
			t.Errorf("no analysis has the column %s", name)
		}
	}
}
