package forecast_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// wanderingDay returns two sessions whose volatility wanders. The book's width
// wanders alike, and follows the volatility of the next 20 steps if it is informed.
func wanderingDay(informed bool, rng *rand.Rand) []book.Sample {
	const n = 402
	wander := func() []float64 {
		values, x := make([]float64, n+10), 0.4*rng.NormFloat64()
		for i := range values {
			x = 0.98*x + 0.08*rng.NormFloat64()
			values[i] = math.Exp(x)
		}
		return values
	}
	volatility, width := wander(), wander()
	if informed {
		width = volatility[10:]
	}
	samples, mid := make([]book.Sample, n), 100.0
	for i := range samples {
		mid *= math.Exp(1e-3 * volatility[i] * rng.NormFloat64())
		half := 1e-4 * mid * width[i]
		samples[i].Session = 2 * i / n
		samples[i].Bids = []book.Level{{Price: mid - half, Size: 1 + rng.Float64()}, {Price: mid - 3*half, Size: 2}}
		samples[i].Asks = []book.Level{{Price: mid + half, Size: 1 + rng.Float64()}, {Price: mid + 3*half, Size: 2}}
	}
	return samples
}

func wanderingRows(days int, informed bool, rng *rand.Rand) (tables [][]forecast.Row) {
	for range days {
		rows, _ := forecast.Rows(wanderingDay(informed, rng), 20)
		tables = append(tables, rows)
	}
	return tables
}

func ExampleTrain() {
	days := wanderingRows(100, true, rand.New(rand.NewPCG(1, 1))) // forecast.Rows of each day of a synthetic market
	earlier, later := slices.Concat(days[:50]...), slices.Concat(days[50:]...)
	past, _ := forecast.Train(earlier, forecast.FromPast)
	both, _ := forecast.Train(earlier, forecast.FromBoth)
	fmt.Println("the book helps:", both.Loss(later).QLIKE < past.Loss(later).QLIKE)
	// Output: the book helps: true
}

func TestTheBookGainsOnlyWhereItKnowsSomething(t *testing.T) {
	for _, informed := range []bool{true, false} {
		days := wanderingRows(600, informed, rand.New(rand.NewPCG(2, 2)))
		compare := func(source, rival forecast.Source) (qlike, brier stats.Pooled) {
			a, errA := forecast.Train(slices.Concat(days[:300]...), source)
			b, errB := forecast.Train(slices.Concat(days[:300]...), rival)
			if errA != nil || errB != nil {
				t.Fatal(errA, errB)
			}
			var qlikes, briers []stats.DailyValue
			for i, rows := range days[300:] {
				qlikes = append(qlikes, stats.DailyValue{Date: fmt.Sprint(i), Value: a.Loss(rows).QLIKE - b.Loss(rows).QLIKE})
				briers = append(briers, stats.DailyValue{Date: fmt.Sprint(i), Value: a.Loss(rows).Brier - b.Loss(rows).Brier})
			}
			qlike, brier = stats.Pool(qlikes), stats.Pool(briers)
			t.Logf("informed %v, %v less %v: QLIKE %.4f ± %.4f, Brier %.4f ± %.4f",
				informed, source, rival, qlike.Mean, qlike.StdErr, brier.Mean, brier.StdErr)
			return qlike, brier
		}
		for _, c := range []struct {
			source, rival forecast.Source
			wins          bool
		}{
			{forecast.FromPast, forecast.FromNothing, true},
			{forecast.FromBook, forecast.FromNothing, informed},
			{forecast.FromBoth, forecast.FromPast, informed},
		} {
			if qlike, brier := compare(c.source, c.rival); (qlike.High < 0) != c.wins || (brier.High < 0) != c.wins {
				t.Errorf("want a win to be %v", c.wins)
			}
		}
	}
}

func TestTrainRecoversAKnownLaw(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	rows := make([]forecast.Row, 20_000)
	for i := range rows {
		x := rng.NormFloat64()
		rows[i] = forecast.Row{Book: [7]float64{x}, Variance: 1e-6 * math.Exp(x) * rng.ExpFloat64()}
		if rng.Float64() < 1/(1+math.Exp(3-x)) {
			rows[i].Move = 1
		}
	}
	p, err := forecast.Train(rows, forecast.FromBoth)
	variance, chance := p.Predict(forecast.Row{Book: [7]float64{2}})
	if err != nil || !(math.Abs(variance/1e-6/math.Exp(2)-1) < 0.05 && math.Abs(chance-1/(1+math.E)) < 0.03) {
		t.Errorf("got %v and %v, error %v", variance, chance, err)
	}
}

func TestRowsDoNotLookAhead(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	day, other := wanderingDay(true, rng), wanderingDay(true, rng)
	rows, _ := forecast.Rows(day, 20)
	if len(rows) != 18 || rows[8].Sample != 180 || rows[9].Sample != 221 {
		t.Fatalf("want nine rows in each session, got %+v", rows)
	}
	for k, row := range rows {
		changed, _ := forecast.Rows(slices.Concat(day[:row.Sample+1], other[row.Sample+1:]), 20)
		if changed[k].Past != row.Past || changed[k].Book != row.Book || changed[k].Variance == row.Variance {
			t.Errorf("another future turns %+v into %+v", row, changed[k])
		}
		var variance, move float64
		for i := row.Sample + 1; i <= row.Sample+20; i++ {
			variance += math.Pow(math.Log(day[i].Mid()/day[i-1].Mid()), 2) / 20
			move = max(move, math.Abs(math.Log(day[i].Mid()/day[row.Sample].Mid())))
		}
		if !(math.Abs(row.Variance/variance-1) < 1e-9 && math.Abs(row.Move/move-1) < 1e-9) {
			t.Errorf("got %+v, want the outcomes %v and %v", row, variance, move)
		}
	}
}

func TestRowsAndTrainRefuseBadInput(t *testing.T) {
	if _, err := forecast.Rows(nil, 0); err == nil {
		t.Error("a period of 0 is accepted")
	}
	good := slices.Concat(wanderingRows(10, false, rand.New(rand.NewPCG(5, 5)))...)
	for _, rows := range [][]forecast.Row{nil, make([]forecast.Row, 200), append(slices.Clone(good), forecast.Row{Move: math.NaN()})} {
		if p, err := forecast.Train(rows, forecast.FromBoth); err == nil || !math.IsNaN(p.Loss(good).QLIKE) {
			t.Errorf("%d bad rows give a predictor", len(rows))
		}
	}
	if _, err := forecast.Train(good, 9); err == nil {
		t.Error("an unknown source is accepted")
	}
}
