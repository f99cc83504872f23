package drift_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/stream"
)

const horizon = 30 * time.Second

var opening = time.Date(2024, time.March, 11, 9, 0, 0, 0, time.UTC)

// market returns a book every 3 s. Each has a fresh imbalance from −1 to 1, and the mid then
// moves by pull times that, and by a standard normal number.
func market(seed uint64, snapshots int, pull float64) (books []book.Snapshot, imbalances []float64) {
	rng, mid := rand.New(rand.NewPCG(seed, 0)), 10_000.0
	for i := range snapshots {
		imbalance := 2*rng.Float64() - 1
		s := book.Snapshot{Time: opening.Add(time.Duration(i) * 3 * time.Second)}
		for k := range 3 {
			s.Bids = append(s.Bids, book.Level{Price: mid - 0.5 - float64(k), Size: 100 * (1.001 + imbalance)})
			s.Asks = append(s.Asks, book.Level{Price: mid + 0.5 + float64(k), Size: 100 * (1.001 - imbalance)})
		}
		books, imbalances = append(books, s), append(imbalances, imbalance)
		mid += pull*imbalance + rng.NormFloat64()
	}
	return books, imbalances
}

func newLearner(t testing.TB, horizons ...time.Duration) *drift.Learner {
	t.Helper()
	l, err := drift.NewLearner(drift.Settings{Horizons: horizons})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func run(t testing.TB, books []book.Snapshot, sampling book.Sampling, handlers ...stream.Handler) {
	t.Helper()
	events := func(yield func(book.Event, error) bool) {
		for i := 0; i < len(books) && yield(book.Event{Time: books[i].Time, Action: book.Quote, Book: &books[i]}, nil); i++ {
		}
	}
	if err := stream.Run(t.Context(), stream.Events(events, book.WithSnapshots), sampling, handlers...); err != nil {
		t.Fatal(err)
	}
}

// forecasts returns the forecast at each sample.
func forecasts(t testing.TB, l *drift.Learner, books []book.Snapshot, sampling book.Sampling) (all []drift.Forecast) {
	t.Helper()
	run(t, books, sampling, l.Handler(), stream.AtSamples(
		func(at time.Time) drift.Forecast { return l.Forecast(at, horizon) },
		func(_ book.Sample, f drift.Forecast) error { all = append(all, f); return nil }))
	return all
}

func TestTheDriftAndItsSpreadAreRightWhereTheyAreKnown(t *testing.T) {
	const pull, snapshots = 3.0, 60_000
	books, imbalances := market(1, snapshots, pull)
	l := newLearner(t, horizon)
	all := forecasts(t, l, books, book.DefaultSampling())
	var products, squares, errors, variances float64
	for i := len(all) / 2; i < len(all); i++ {
		truth := pull * imbalances[10*i]
		products, squares = products+truth*all[i].Drift, squares+truth*truth
		errors, variances = errors+(all[i].Drift-truth)*(all[i].Drift-truth), variances+all[i].SD*all[i].SD
	}
	if slope := products / squares; slope < 0.85 || slope > 1.05 || errors > 0.1*squares {
		t.Errorf("the forecasts are %.2f times the truth, and miss %.2f of its square", slope, errors/squares)
	}
	// Each of the ten moves has the variance 1 + pull²/3, and only the pull of the first is known.
	variance, known := 10*(1+pull*pull/3), pull*pull/3
	if got := variances / float64(len(all)-len(all)/2); math.Abs(got/(variance-known)-1) > 0.05 {
		t.Errorf("the variance around the drift is %.1f, want %.1f", got, variance-known)
	}
	if s := l.TakeSkills()[0]; math.Abs(s.Book.R2-known/variance) > 0.01 || math.Abs(s.Past.R2) > 0.001 {
		t.Errorf("the skill is %+v, want %.3f from the book and none from the past", s, known/variance)
	}
}

func TestABookThatKnowsNothingDoesNoHarmAndIsNotCalledSkilled(t *testing.T) {
	skilled, zero := 0, 0
	const days = 60
	for seed := range uint64(days) {
		books, _ := market(seed, 5000, 0)
		l := newLearner(t, horizon)
		run(t, books, book.DefaultSampling(), l.Handler())
		score := l.TakeSkills()[0].Book
		if !(score.R2 > -0.005) {
			t.Errorf("seed %d: R² is %.4f", seed, score.R2)
		}
		if score.Low > 0 {
			skilled++
		}
		if score.Weight == 0 {
			zero++
		}
	}
	if skilled > days/20 || zero < days*9/10 {
		t.Errorf("of %d days, %d seem to have skill, and the drift ends at 0 on %d", days, skilled, zero)
	}
}

func TestTheIntervalIsAsWideAsTheScoreVaries(t *testing.T) {
	const days = 80
	l := newLearner(t, horizon)
	var scores []drift.Score
	mean := 0.0
	for seed := range uint64(days + 10) {
		books, _ := market(seed, 3000, 3)
		run(t, books, book.DefaultSampling(), l.Handler())
		if s := l.TakeSkills()[0].Book; seed >= 10 {
			scores, mean = append(scores, s), mean+s.R2/days
		}
	}
	missed := slices.DeleteFunc(scores, func(s drift.Score) bool { return s.Low < mean && mean < s.High })
	if len(missed) < 1 || len(missed) > 9 {
		t.Errorf("%d of %d intervals miss the mean score, want about 4", len(missed), days)
	}
}

// irregular moves the books to random times, with now and then a gap.
func irregular(rng *rand.Rand, books []book.Snapshot) []book.Snapshot {
	at := opening
	for i := range books {
		if at = at.Add(time.Duration(rng.IntN(5)) * time.Second); rng.IntN(500) == 0 {
			at = at.Add(6 * time.Minute)
		}
		books[i].Time = at
	}
	return books
}

func TestLaterEventsNeverChangeAForecast(t *testing.T) {
	sampling := book.DefaultSampling()
	sampling.Step = 7 * time.Second
	sampling.Hours, _ = book.ParseHours("09:05-10:30,10:32-23:00")
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 1))
		books, _ := market(seed, 6000, 6)
		others, _ := market(seed+100, 6000, -6)
		books = irregular(rng, books)
		cut := 4000 + rng.IntN(1900)
		for i := range others {
			others[i].Time = books[i].Time.Add(time.Duration(seed%3) * 200 * time.Second)
		}
		before := func(books []book.Snapshot, end time.Time) (all []drift.Forecast) {
			l := newLearner(t, horizon)
			run(t, books, sampling, l.Handler(), stream.Handler{Due: func(at time.Time) error {
				if at.Before(end) {
					all = append(all, l.Forecast(at, horizon))
				}
				return nil
			}})
			return all
		}
		want, got := before(books, books[cut].Time), before(slices.Concat(books[:cut], others[cut:]), books[cut].Time)
		if fmt.Sprint(got) != fmt.Sprint(want) || !slices.ContainsFunc(want, func(f drift.Forecast) bool { return f.Drift > 0 }) {
			t.Errorf("seed %d: another future changes the forecasts, or there are none", seed)
		}
	}
}

func TestAskingMoreOftenChangesNoForecast(t *testing.T) {
	books, _ := market(2, 6000, 6)
	books = irregular(rand.New(rand.NewPCG(2, 2)), books)
	l, sampling := newLearner(t, horizon), book.DefaultSampling()
	want := forecasts(t, newLearner(t, horizon), books, sampling)
	var got []drift.Forecast
	sampling.Step = time.Second
	run(t, books, sampling, l.Handler(), stream.AtSamples(func(at time.Time) drift.Forecast { return l.Forecast(at, horizon) },
		func(s book.Sample, f drift.Forecast) error {
			if s.Time.Second()%30 == 0 {
				got = append(got, f)
			}
			return nil
		}))
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Error("the forecasts differ")
	}
}

func TestAMirroredBookInOtherUnitsGivesTheMirroredDrift(t *testing.T) {
	books, _ := market(3, 6000, 6)
	mirrored := make([]book.Snapshot, len(books))
	for i, s := range books {
		s = s.Clone()
		for _, levels := range [][]book.Level{s.Bids, s.Asks} {
			for k, l := range levels {
				levels[k] = book.Level{Price: 50 - l.Price/1000, Size: 7 * l.Size}
			}
		}
		mirrored[i] = book.Snapshot{Time: s.Time, Bids: s.Asks, Asks: s.Bids}
	}
	want := forecasts(t, newLearner(t, horizon), books, book.DefaultSampling())
	got := forecasts(t, newLearner(t, horizon), mirrored, book.DefaultSampling())
	for i := len(want) / 2; i < len(want); i++ {
		if !(math.Abs(1000*got[i].Drift+want[i].Drift)+math.Abs(1000*got[i].SD-want[i].SD) < 1e-6) || want[i].Drift == 0 {
			t.Fatalf("sample %d: the mirror gives %v for %v", i, got[i], want[i])
		}
	}
}

func TestNothingIsLearntAcrossAGapOrOutsideTheHours(t *testing.T) {
	books, _ := market(4, 6000, 6)
	sampling := book.DefaultSampling()
	sampling.Hours, _ = book.ParseHours("09:00-10:00,10:10-23:00")
	for i := 3000; i < len(books); i++ {
		books[i].Time = books[i].Time.Add(time.Hour)
	}
	want := forecasts(t, newLearner(t, horizon), books, sampling)
	for i, s := range books {
		if !sampling.Hours.Cover(s.Time, s.Time) || i >= 3000 {
			for k := range s.Bids {
				s.Bids[k].Price, s.Asks[k].Price = s.Bids[k].Price+512, s.Asks[k].Price+512
			}
		}
	}
	got := forecasts(t, newLearner(t, horizon), books, sampling)
	for i := 100; i < len(want); i++ {
		if !(math.Abs(got[i].Drift-want[i].Drift)+math.Abs(got[i].SD-want[i].SD) < 1e-6) {
			t.Fatalf("sample %d: leaps in the breaks turn %v into %v", i, want[i], got[i])
		}
	}
}

func TestTheFirstForecastComesAfterTheHistoryThatItNeeds(t *testing.T) {
	books, _ := market(5, 1000, 1)
	all := forecasts(t, newLearner(t, horizon), books, book.DefaultSampling())
	first := slices.IndexFunc(all, func(f drift.Forecast) bool { return !math.IsNaN(f.Drift) })
	if want := int(drift.History(horizon) / horizon); first != want {
		t.Errorf("the first forecast is at sample %d, want %d", first, want)
	}
}

func TestOtherHorizonsLieBetweenThoseThatAreLearnt(t *testing.T) {
	books, _ := market(6, 6000, 6)
	l, last := newLearner(t, time.Minute, horizon, horizon), books[len(books)-1].Time
	if f := l.Forecast(last, horizon); !math.IsNaN(f.Drift) {
		t.Errorf("before any data the forecast is %v", f)
	}
	asked := false
	run(t, books, book.DefaultSampling(), stream.Handler{End: func() error {
		at := func(seconds time.Duration) drift.Forecast { return l.Forecast(last, seconds*time.Second) }
		short, long := at(30), at(60)
		for seconds, want := range map[time.Duration]drift.Forecast{
			15:  {Drift: short.Drift / 2, SD: short.SD / math.Sqrt2},
			45:  {Drift: (short.Drift + long.Drift) / 2, SD: math.Hypot(short.SD, long.SD) / math.Sqrt2},
			240: {Drift: long.Drift, SD: 2 * long.SD},
		} {
			if got := at(seconds); !(math.Abs(got.Drift-want.Drift)+math.Abs(got.SD-want.SD) < 1e-9) || got.Drift == 0 {
				t.Errorf("over %d s the forecast is %v, want %v", seconds, got, want)
			}
		}
		asked = math.IsNaN(l.Forecast(last.Add(time.Hour), horizon).Drift)
		return nil
	}}, l.Handler())
	if !asked {
		t.Error("there is a forecast from a book that is an hour old")
	}
}

func TestHorizonsOutOfRangeAreRefused(t *testing.T) {
	for _, horizons := range [][]time.Duration{nil, {0}, {-time.Second}, {time.Second, time.Millisecond}, {25 * time.Hour}} {
		if _, err := drift.NewLearner(drift.Settings{Horizons: horizons}); err == nil {
			t.Errorf("%v is accepted", horizons)
		}
	}
}

func TestOneWildQuoteDoesNotUndoWhatWasLearnt(t *testing.T) {
	books, imbalances := market(7, 12_000, 3)
	books[5000].Asks = []book.Level{{Price: 1e9, Size: 1e12}}
	all := forecasts(t, newLearner(t, horizon), books, book.DefaultSampling())
	var products, squares float64
	for i := len(all) - 200; i < len(all); i++ {
		truth := 3 * imbalances[10*i]
		products, squares = products+truth*all[i].Drift, squares+truth*truth
	}
	if slope := products / squares; slope < 0.6 || slope > 1.2 || all[len(all)-1].SD > 10 {
		t.Errorf("hours later the forecasts are %.2f times the truth, and the last is %v", slope, all[len(all)-1])
	}
}
