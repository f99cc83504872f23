package fill_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/forecast"
)

var shanghaiForecasters = map[string]*fill.Forecaster{}

// shanghaiForecaster returns what was learnt from a day, and the time of its noon.
func shanghaiForecaster(tb testing.TB, symbol string) (f *fill.Forecaster, noon time.Time) {
	day := shanghaiDay(tb, symbol)
	if shanghaiForecasters[symbol] == nil {
		shanghaiForecasters[symbol] = must(fill.Learn(shanghaiSettings(tb), day))(tb)
	}
	for e, err := range day.Events {
		must(e, err)(tb)
		year, month, date := e.Time.Date()
		noon = time.Date(year, month, date, 12, 0, 0, 0, e.Time.Location())
		break
	}
	return shanghaiForecasters[symbol], noon
}

// With -v this prints the scores and the calibration in docs/method/fills.md.
func TestForecastBeatsItsRivalsOnTheAfternoons(t *testing.T) {
	// The paper's scores in the independent replay.
	paper := map[string]float64{"600519": 0.272, "600536": 0.195, "600761": 0.179, "600961": 0.063, "601825": 0.0026, "605580": 0.076}
	var gain float64
	var tenths [10]struct{ n, forecast, observed float64 }
	var groups, missed int
	for _, symbol := range shanghaiSymbols {
		f, noon := shanghaiForecaster(t, symbol)
		score := must(f.Score(noon, 2))(t)
		estimate, better := score.Learnt.Brier.Value, 1-score.Learnt.Brier.Value/score.Paper.Brier.Value
		t.Logf("%s: %d trials; estimate %.4f, paper %.4f, morning's rate %.4f; %.1f%% better than the paper",
			symbol, score.Trials, estimate, score.Paper.Brier.Value, score.Rate.Brier.Value, 100*better)
		if estimate >= score.Rate.Brier.Value || !near(score.Paper.Brier.Value/paper[symbol], 1, 0.03) || score.Detail != book.WithOrders {
			t.Errorf("%s: want a score below that of the morning's rate, and %v for the paper", symbol, paper[symbol])
		}
		gain += better / float64(len(shanghaiSymbols))
		for _, g := range score.Learnt.Calibration {
			tenth, n := &tenths[int(10*g.Forecast)], float64(g.N)
			tenth.n += n
			tenth.forecast += n * g.Forecast
			tenth.observed += n * g.Observed.Value
			if g.N >= 100 {
				groups++
				missed += int(count(g.Forecast < g.Observed.Low || g.Forecast > g.Observed.High))
			}
		}
	}
	t.Logf("%.1f%% better than the paper on average", 100*gain)
	if gain < 0.2 {
		t.Error("want 20%")
	}
	t.Logf("within a day, the forecast is outside the interval of what happened in %d of %d groups of 100 or more", missed, groups)
	var gaps, trials float64
	for _, tenth := range tenths {
		t.Logf("%5.0f trials: forecast %.3f, filled %.3f", tenth.n, tenth.forecast/tenth.n, tenth.observed/tenth.n)
		gap := math.Abs(tenth.forecast - tenth.observed)
		if gap > 0.08*tenth.n {
			t.Error("that is not calibrated")
		}
		gaps += gap
		trials += tenth.n
	}
	t.Logf("the mean gap is %.4f", gaps/trials)
	if gaps > 0.02*trials {
		t.Error("that is not calibrated")
	}
}

// With -v this prints the savings in docs/method/fills.md, in ticks of 0.01.
func TestExpectedSavingsOnTheAfternoons(t *testing.T) {
	var groups, missed float64
	for _, symbol := range shanghaiSymbols {
		f, noon := shanghaiForecaster(t, symbol)
		for _, horizon := range []int{2, 10} {
			score := must(f.Score(noon, horizon))(t)
			inTicks := func(g forecast.Group) string {
				return fmt.Sprintf("expected %.2f, saved %.2f ± %.2f", 100*g.Forecast, 100*g.Observed.Value, 100*(g.Observed.High-g.Observed.Value))
			}
			t.Logf("%s in %2d steps: at the best quote %s; at the best price %s", symbol, horizon, inTicks(score.Savings[0]), inTicks(score.Best))
			for _, g := range score.Savings {
				if g.Observed.Low < g.Observed.High {
					groups++
					missed += count(g.Forecast < g.Observed.Low || g.Forecast > g.Observed.High)
				}
			}
			if score.Best.Observed.Value <= 0 || score.Best.Forecast > score.Best.Observed.High {
				t.Errorf("%s: the best price saved less than was promised", symbol)
			}
		}
	}
	t.Logf("the expected saving is outside the interval of the real one at %v of %v days, ticks and horizons", missed, groups)
	// The intervals hold the afternoon's noise only, and the morning's is as large again.
	if missed > 0.3*groups {
		t.Error("that is too many")
	}
}

// cost returns the price of taking a size from some levels, with any rest at the last.
func cost(levels []book.Level, size float64) (total float64) {
	for i, level := range levels {
		taken := min(size, level.Size)
		if i == len(levels)-1 {
			taken = size
		}
		total += taken * level.Price
		size -= taken
	}
	return total
}

// An order of several times the usual queue fills in parts, and walks the book
// when it crosses. Here each question is put to Ask, which learns as the day goes on.
func TestLargeOrdersOnAnAfternoon(t *testing.T) {
	const symbol, size = "600536", 5000
	f, noon := shanghaiForecaster(t, symbol)
	s := shanghaiSettings(t)
	s.Ticks, s.Size, s.Horizon = 1, size, 5
	var n, chance, filled, expected, saved float64
	for _, trial := range must(fill.Collect(shanghaiDay(t, symbol), s))(t) {
		if trial.Time.Before(noon) || trial.Watched < s.Horizon {
			continue
		}
		answer := must(f.Ask(fill.Question{Order: trial.Order, Horizons: []float64{s.Horizon}}))(t)
		end, other := must(f.Book(trial.Time.Add(5*s.Sampling.Step)))(t), trial.Side.Opposite()
		now := cost(answer.Book.Levels(other), size)
		paid := trial.Filled*trial.Price + cost(end.Levels(other), size-trial.Filled)
		if !near(answer.Crossing, now/size, 1e-9) {
			t.Fatalf("crossing is said to cost %v, want %v", answer.Crossing, now/size)
		}
		n++
		chance += answer.Outlooks[0].Chance
		filled += count(trial.Wait >= 0)
		expected += answer.Outlooks[0].Saving
		saved += trial.Side.Sign() * (paid - now) / size
	}
	t.Logf("%v orders: chance %.3f, filled %.3f; expected %.2f ticks, saved %.2f", n, chance/n, filled/n, 100*expected/n, 100*saved/n)
	if !near(chance/n, filled/n, 0.06) || !near(100*expected/n, 100*saved/n, 0.7) {
		t.Error("the forecasts are far from what happened")
	}
}

func BenchmarkForecast(b *testing.B) {
	day, s := shanghaiDay(b, "600519"), shanghaiSettings(b)
	f, noon := shanghaiForecaster(b, "600519")
	at := noon.Add(170 * time.Minute)
	q := fill.Question{Order: fill.Order{Time: at, Price: must(f.Book(at))(b).Best(book.Bid), Size: 100}}
	b.Run("learn", func(b *testing.B) {
		for b.Loop() {
			f = must(fill.Learn(s, day))(b)
		}
	})
	b.Run("learn and ask", func(b *testing.B) {
		for b.Loop() {
			f = must(fill.Learn(s, day))(b)
			must(f.Ask(q))(b)
		}
	})
	b.Run("ask again", func(b *testing.B) {
		must(f.Ask(q))(b)
		for b.Loop() {
			must(f.Ask(q))(b)
		}
	})
}
