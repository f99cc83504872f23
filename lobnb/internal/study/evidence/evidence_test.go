package evidence

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
)

// walk returns two sessions of a random walk on a grid of 0.01. The function edit may change each book.
func walk(seed uint64, edit func(i int, s *book.Snapshot)) Subject {
	rng := rand.New(rand.NewPCG(seed, 0))
	samples, ticks := make([]book.Sample, 400), 2000.0
	for i := range samples {
		ticks += 2 * rng.NormFloat64()
		s := book.Snapshot{Time: book.Undated(time.Duration(i) * 30 * time.Second)}
		for k := range 5 {
			s.Bids = append(s.Bids, book.Level{Price: (math.Floor(ticks) - float64(k)) / 100, Size: 1 + rng.Float64()})
			s.Asks = append(s.Asks, book.Level{Price: (math.Floor(ticks) + float64(k+1)) / 100, Size: 1 + rng.Float64()})
		}
		if edit != nil {
			edit(i, &s)
		}
		samples[i] = book.Sample{Snapshot: s, Session: i / 200}
	}
	reading := source.Reading{Samples: samples, Census: book.Census{Snapshots: len(samples)}}
	return Subject{Sampled: analysis.Observe(source.Origin{}, analysis.Defaults(), reading)}
}

// otherFuture moves the prices after a sample off their grid, and changes the sizes.
func otherFuture(after int) func(int, *book.Snapshot) {
	return func(i int, s *book.Snapshot) {
		for k := 0; i > after && k < len(s.Bids); k++ {
			s.Bids[k].Price += 0.0137 * float64(i%7)
			s.Asks[k].Price += 0.0137 * float64(i%7)
			s.Asks[k].Size *= 5
		}
	}
}

func TestChooseOrdersNamesAndRefusesOthers(t *testing.T) {
	if got, err := Choose([]string{"fills", "start", "fills"}); err != nil || !slices.Equal(got, []string{"start", "fills"}) {
		t.Error(got, err)
	}
	if got, err := Choose([]string{"start", "all"}); err != nil || len(got) != len(All) {
		t.Error(got, err)
	}
	if _, err := Choose([]string{""}); err == nil {
		t.Error("an empty name was taken")
	}
}

func TestEachAnalysisOfSamplesFillsItsColumns(t *testing.T) {
	var records []Record
	for date := range 2 {
		day, record := walk(uint64(date), nil), Record{"A", fmt.Sprint(date), "", map[string][]float64{}}
		for _, a := range All {
			if slices.Contains([]string{"future", "impatience", "fills"}, a.Name) || a.Follow != nil {
				continue
			}
			values, _, err := a.Measure(day)
			if err != nil || a.compare == nil && len(values) != len(a.Columns) {
				t.Fatal(a.Name, values, err)
			}
			record.Measured[a.Name] = values
		}
		records = append(records, record)
	}
	table := Table(records)
	for _, name := range table.Names()[3:] {
		// A random walk has no jumps whose size could be compared.
		wantNone := name == "book_jump_ratio" || name == "dejd_jump_ratio"
		if value := table.Col(name).Float()[1]; math.IsNaN(value) != wantNone {
			t.Errorf("%s is %v", name, value)
		}
	}
}

func TestForecastsOfATouchIgnoreTheFuture(t *testing.T) {
	const half, changed = 200, 250
	q, forecasters, err := touchForecasts(walk(1, nil), half)
	otherQ, others, errOthers := touchForecasts(walk(1, otherFuture(changed)), half)
	if err != nil || errOthers != nil || !slices.Equal(q.Distances, otherQ.Distances) {
		t.Fatal(q, otherQ, err, errOthers)
	}
	for k := range forecasters {
		for i := range changed - half + 1 {
			if forecasters[k](i) != others[k](i) {
				t.Fatalf("forecaster %d has %v at sample %d, and %v with another future", k, forecasters[k](i), half+i, others[k](i))
			}
		}
	}
	if forecasters[0](100) == others[0](100) {
		t.Error("the future did not change")
	}
}

func measurePeriods(t *testing.T, day Subject) Measured {
	t.Helper()
	values, _, err := periods(day)
	if err != nil || len(values) == 0 {
		t.Fatal(values, err)
	}
	return Measured{Values: values}
}

func TestFeaturesIgnoreTheFutureAndTheUnitOfASessionsSizes(t *testing.T) {
	rows := rowsOf(measurePeriods(t, walk(1, nil)))
	// Each session has periods from its samples 20 to 160, so row 9 starts at sample 240.
	changed := rowsOf(measurePeriods(t, walk(1, otherFuture(240))))
	if len(rows) != 16 || rows[9].Past != changed[9].Past || rows[9].Book != changed[9].Book || rows[9].Variance == changed[9].Variance {
		t.Errorf("of %d rows, one is %v, and %v with another future", len(rows), rows[9], changed[9])
	}
	inLots := func(i int, s *book.Snapshot) {
		for k := 0; i >= 200 && k < len(s.Bids); k++ {
			s.Bids[k].Size *= 100
			s.Asks[k].Size *= 100
		}
	}
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	if !slices.EqualFunc(measurePeriods(t, walk(1, nil)).Values, measurePeriods(t, walk(1, inLots)).Values, near) {
		t.Error("the features depend on the unit of the afternoon's sizes")
	}
}

func TestScoresRestOnEarlierDatesAndOtherStocksAlone(t *testing.T) {
	const stocks, dates = 3, 8
	// The last day of the first stock is scored, after another day has been replaced.
	score := func(replaced int) []float64 {
		var days []Measured
		for i := range stocks * dates {
			seed := uint64(i)
			if i == replaced {
				seed += 100
			}
			day := measurePeriods(t, walk(seed, nil))
			day.Stock, day.Date = fmt.Sprint(i/dates), fmt.Sprint(i%dates)
			days = append(days, day)
		}
		scores := scorePeriods(days)
		if scores[dates/2-1] != nil {
			t.Error("a day of the training was scored")
		}
		return scores[dates-1]
	}
	want := score(-1)
	for _, later := range []int{dates / 2, dates + dates/2, 2*dates - 1} {
		if got := score(later); !slices.Equal(got, want) {
			t.Errorf("the scores are %v, and %v with another day %d", want, got, later)
		}
	}
	const others = 4 // the first column that leaves the stock out
	if got := score(0); got[0] == want[0] || !slices.Equal(got[others:], want[others:]) {
		t.Errorf("the scores are %v, and %v with another past of the same stock", want, got)
	}
	if got := score(dates); got[others] == want[others] {
		t.Error("another stock's past made no difference")
	}
}

func TestParametersAreComparedWithTheSameStocksDateBefore(t *testing.T) {
	ones := slices.Repeat([]float64{1}, 39)
	next := slices.Clone(ones)
	next[1], next[2], next[16] = 3, 0, 3 // the GBM's σ, one of Kou's five parameters, and one of the two volatilities' four
	rows := compareModels([]Measured{{"A", "2", next}, {"B", "1", next}, {"A", "1", ones}, {"A", "3", nil}, {"A", "4", ones}})
	want := "[[1 1 0.4 0 0.25 0 0 0 0 0.4 0.15] [1] [1] [] [1]]"
	if got := fmt.Sprintf("%.3g", rows); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
