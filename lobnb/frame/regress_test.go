package frame_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/frame"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// In each of many days a slow signal adds 0.05 of itself to the return over the next so many steps.
func TestRegressCoversAKnownSlopeDespiteOverlap(t *testing.T) {
	const days, rows, slope = 400, 1000, 0.05
	random := rand.New(rand.NewPCG(3, 4))
	var day, signal, price []float64
	for d := range days {
		x, p := random.NormFloat64(), 0.0
		for range rows {
			x, p = 0.95*x+math.Sqrt(1-0.95*0.95)*random.NormFloat64(), p+random.NormFloat64()
			day, signal, price = append(day, float64(d)), append(signal, x), append(price, p)
		}
	}
	q := frame.Of(dataframe.New(series.New(day, series.Int, "day"), series.New(signal, series.Float, "x"), series.New(price, series.Float, "p"))).By("day")
	for _, steps := range []string{"1", "5", "20"} {
		ahead := "lead(p, " + steps + ") - p"
		fits := q.Regress(ahead+" + 0.05*x", "x").Where("term == 'x'")
		bias := lobnb.Must(fits.Value("(mean(estimate) - 0.05) / (sd(estimate)/sqrt(count()))"))
		rejected := lobnb.Must(q.Regress(ahead, "x").Where("term == 'x'").Value("mean(p < 0.05)"))
		// Without the allowance, t would be the correlation times the root of the rows.
		naive := lobnb.Must(q.Summarize("t = corr(" + ahead + ", x) * sqrt(count())").Value("mean(abs(t) > 1.96)"))
		t.Logf("over %s steps, %.3f are rejected at 5%%, and %.3f with plain errors", steps, rejected, naive)
		if math.Abs(bias) > 3 || rejected < 0.02 || rejected > 0.1 || steps == "20" && naive < 0.4 {
			t.Errorf("over %s steps, the slope of %v is missed by %.1f errors, and %.3f are rejected (%.3f naively)", steps, slope, bias, rejected, naive)
		}
	}
}

// The imbalance of a week before cannot tell the returns that follow now.
func TestRegressSeldomFindsAStaleSignalOnRealDays(t *testing.T) {
	days := frame.Of(lobnb.Must(lobnb.Open(testfiles.Shared(t, "data/tsinghua/sym5.csv.xz")))).With("signal = rolling_mean(imbalance, 10)")
	for _, steps := range []string{"2", "10"} {
		var rejected, naive, tests float64
		for _, rows := range []string{"2000", "2500", "3000", "3500", "4000"} {
			q := days.With("stale = lag(signal, " + rows + ")").By("session()").With("ahead = lead(mid, " + steps + ")/mid - 1").By("date(time)")
			fits := q.Regress("ahead", "stale").Where("term == 'stale'")
			rejected, tests = rejected+lobnb.Must(fits.Value("count(p < 0.05)")), tests+lobnb.Must(fits.Value("count(p)"))
			naive += lobnb.Must(q.Summarize("t = corr(ahead, stale) * sqrt(count(ahead))").Value("count(abs(t) > 1.96)"))
		}
		t.Logf("over %s steps, %v of %v are rejected at 5%%, and %v with plain errors", steps, rejected, tests, naive)
		if tests < 200 || rejected > 0.12*tests {
			t.Errorf("over %s steps, %v of %v are rejected at 5%%", steps, rejected, tests)
		}
	}
}
