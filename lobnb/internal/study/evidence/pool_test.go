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
	} {
		p := Pool(c.statistic, independent(c.values...))
		if !(math.Abs(p.Low-c.low) < 1e-6 && math.Abs(p.High-c.high) < 1e-6) {
			t.Errorf("%s of %v is from %v to %v, want %v to %v", c.statistic, c.values, p.Low, p.High, c.low, c.high)
		}
	}
	if p := Pool("has_jumps", independent(1)); !math.IsNaN(p.Low) || !math.IsNaN(p.High) {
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
			if p := Pool("has_jumps", days); p.Low < truth && truth < p.High {
				covered += 1.0 / runs
			}
		}
		t.Logf("a share of %v is covered on %.3f", truth, covered)
		if covered < 0.925 || covered > 0.995 {
			t.Error("want 0.95, or a little more")
		}
	}
}

func TestEveryLimitIsOfAStatistic(t *testing.T) {
	for _, name := range slices.Concat(indicators, atMostOne, nonNegative) {
		if !slices.ContainsFunc(All, func(a Analysis) bool { return slices.Contains(a.Columns, name) }) {
			t.Errorf("no analysis has the column %s", name)
		}
	}
}
