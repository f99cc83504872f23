package stats_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

func TestPoolCoversTheTruthWhateverTheDaysShare(t *testing.T) {
	const runs, dates = 1000, 78
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		stocks          int
		byStock, byDate float64
	}{{10, 0, 0}, {10, 1, 0}, {10, 0, 1}, {10, 0.5, 0.5}, {3, 1, 1}, {1, 0, 1}} {
		covered := 0.0
		for range runs {
			var days []stats.DailyValue
			var dateEffects [dates]float64
			for date := range dateEffects {
				dateEffects[date] = c.byDate * rng.NormFloat64()
			}
			for stock := range c.stocks {
				// The stocks have unequal numbers of days.
				effect := c.byStock * rng.NormFloat64()
				for date, shared := range dateEffects[:dates-6*stock] {
					days = append(days, stats.DailyValue{Stock: strconv.Itoa(stock), Date: strconv.Itoa(date), Value: effect + shared + rng.NormFloat64()})
				}
			}
			if p := stats.Pool(days); p.Low < 0 && 0 < p.High && p.P > 0.05 {
				covered += 1.0 / runs
			}
		}
		t.Logf("%+v: covered on %.3f", c, covered)
		if covered < 0.925 || covered > 0.995 {
			t.Error("want 0.95, or a little more")
		}
	}
}

func TestPoolOfOneStockIsStudentsInterval(t *testing.T) {
	// The mean is 3 with the error √(7/3), and the 97.5% point of t with two degrees of freedom is 4.302653.
	p := stats.Pool([]stats.DailyValue{{Date: "a", Value: 1}, {Date: "b", Value: 2}, {Date: "c", Value: 6}, {Date: "d", Value: math.NaN()}})
	if p.Days != 3 || p.Stocks != 1 || !(math.Abs(p.High-3-4.302653*math.Sqrt(7.0/3)) < 1e-5) {
		t.Errorf("got %+v", p)
	}
	if one, none := stats.Pool([]stats.DailyValue{{Value: 2}}), stats.Pool(nil); one.Mean != 2 || !math.IsNaN(one.Low) || !math.IsNaN(none.Mean) {
		t.Errorf("one day gives %+v, and none %+v", one, none)
	}
}
