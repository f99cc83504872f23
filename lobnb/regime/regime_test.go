package regime_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/regime"
)

var switching = regime.Model{Drift: 1e-5, Sigma: [2]float64{3e-4, 9e-4}, Leave: [2]float64{0.02, 0.06}, Start: 0.25}

func ExampleModel_Filter() {
	m := regime.Model{Sigma: [2]float64{1e-4, 1e-3}, Leave: [2]float64{0.01, 0.01}, Start: 0.5}
	models, _ := m.Filter([]float64{math.NaN(), 0.002, 0}, 0)
	fmt.Printf("the chance of the wild state goes from %.1f to %.1f\n", models[1].Start, models[2].Start)
	// Output: the chance of the wild state goes from 0.5 to 1.0
}

func TestDiscountMatchesHighPrecisionAndTouchKeepsWithinItsBounds(t *testing.T) {
	worst := 0.0
	for _, row := range testfiles.ReadCSV(t, "testdata/discounts.csv") {
		m := regime.Model{
			Drift: row.Float("drift"), Start: row.Float("start"),
			Sigma: [2]float64{row.Float("sigma0"), row.Float("sigma1")}, Leave: [2]float64{row.Float("leave0"), row.Float("leave1")},
		}
		b, r, want := row.Float("b"), row.Float("r"), row.Float("log_discount")
		miss := math.Abs(m.LogDiscount(b, r)-want) / max(1, -want)
		worst = max(worst, miss)
		// With P the chance of τ ≤ 1/r, the discount lies between P/e and P + (1 − P)/e.
		p, discount := m.Touch(b, 1/r), math.Exp(want)
		if !(miss < 1e-11 && p/math.E <= discount+1e-7 && discount <= p+(1-p)/math.E+1e-7) {
			t.Errorf("%v: LogDiscount is %v and Touch %v", row, m.LogDiscount(b, r), p)
		}
	}
	t.Logf("off by at most %.2g", worst)
}

func TestEqualVolatilitiesOrAStateNeverLeftAreTheGBM(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	power := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	for i := range 300 {
		plain := gbm.Model{Drift: 1e-4 * rng.NormFloat64(), Sigma: power(-4, -3)}
		leave := [2]float64{power(-3, 2) * float64(i%2), power(-3, 2) * float64(i%3)}
		b, r, horizon := rng.NormFloat64()*power(-4, -1), power(-3, 3)*float64(min(i%11, 1)), power(-1, 2)
		for _, m := range []regime.Model{
			{Drift: plain.Drift, Sigma: [2]float64{plain.Sigma, plain.Sigma}, Leave: leave, Start: 0.4},
			{Drift: plain.Drift, Sigma: [2]float64{plain.Sigma, plain.Sigma * (1 + 1e-14)}, Leave: leave, Start: 0.4},
			{Drift: plain.Drift, Sigma: [2]float64{plain.Sigma, power(-4, -3)}, Leave: [2]float64{0, leave[1]}, Start: 0},
			{Drift: plain.Drift, Sigma: [2]float64{power(-4, -3), plain.Sigma}, Leave: [2]float64{leave[0], 0}, Start: 1},
		} {
			if got, want := m.LogDiscount(b, r), plain.LogDiscount(b, r); !(math.Abs(got-want) < 1e-10*max(1, -want)) {
				t.Errorf("%+v at %v and %v: LogDiscount is %v, want %v", m, b, r, got, want)
			}
			if got, want := m.Touch(b, horizon), plain.Touch(b, horizon); !(math.Abs(got-want) < 2e-8) {
				t.Errorf("%+v at %v and %v: Touch is %v, want %v", m, b, horizon, got, want)
			}
		}
	}
}

func TestTouchMatchesSimulation(t *testing.T) {
	const paths = 100_000
	rng := rand.New(rand.NewPCG(2, 2))
	for _, b := range []float64{-0.008, -0.001, 0.0005, 0.005} {
		touches := 0.0
		for range paths {
			if switching.RandTouch(b, 40, rng) {
				touches++
			}
		}
		if p := switching.Touch(b, 40); !(math.Abs(touches/paths-p) < 4*math.Sqrt(p*(1-p)/paths)) {
			t.Errorf("at %v Touch is %v, and %v of the paths touch", b, p, touches/paths)
		}
	}
}

// day returns the return that ends at each sample of a rounded price, and the state there.
func day(n int, grid float64, rng *rand.Rand) (returns []float64, states []int) {
	path, states := switching.Path(n, 1, rng)
	returns = []float64{math.NaN()}
	for i := range n {
		returns = append(returns, grid*(math.Round(path[i+1]/grid)-math.Round(path[i]/grid)))
	}
	return returns, states
}

func TestFitIntervalsCoverTheTruth(t *testing.T) {
	const days, grid = 60, 4e-4
	parameters := func(m regime.Model) []float64 { return slices.Concat([]float64{m.Drift}, m.Sigma[:], m.Leave[:]) }
	rng := rand.New(rand.NewPCG(3, 3))
	covered, all := make([]float64, 5), 0.0
	for range days {
		returns, _ := day(1680, grid, rng)
		e, err := regime.Fit(returns, grid)
		if err != nil || e.LikelihoodRatio < 100 {
			t.Fatalf("got %+v, error %v", e, err)
		}
		for j, truth := range parameters(switching) {
			if math.Abs(parameters(e.Model)[j]-truth) > 6*parameters(e.StdErr)[j] {
				t.Errorf("parameter %d of %+v is far from the truth", j, e)
			}
			if parameters(e.Low)[j] <= truth && truth <= parameters(e.High)[j] {
				covered[j] += 1.0 / days
				all += 0.2 / days
			}
		}
	}
	t.Logf("coverage %.3f, and %.3f in all", covered, all)
	if slices.Min(covered) < 0.85 || all < 0.91 || all > 0.99 {
		t.Error("want about 0.95")
	}
}

func TestFilterIsCalibratedAndDoesNotLookAhead(t *testing.T) {
	returns, states := day(100_000, 2e-4, rand.New(rand.NewPCG(4, 4)))
	models, err := switching.Filter(returns, 2e-4)
	if err != nil {
		t.Fatal(err)
	}
	var counts, misses [4]float64
	for i, m := range models {
		bin := int(3.999 * m.Start)
		counts[bin]++
		misses[bin] += float64(states[i]) - m.Start
	}
	for bin, count := range counts {
		if !(math.Abs(misses[bin]/count) < 0.02) {
			t.Errorf("in quarter %d the chance of state 1 is off by %v", bin, misses[bin]/count)
		}
	}
	changed, _ := switching.Filter(append(returns[:500:500], 0.3, 0), 2e-4)
	if !slices.Equal(changed[:501], models[:501]) || !(changed[501].Start > 0.85) {
		t.Error("a return must change the models after its sample, and no others")
	}
}

func TestBadInput(t *testing.T) {
	ones := [2]float64{1, 1}
	for _, m := range []regime.Model{{}, {Sigma: ones, Start: 2}, {Sigma: ones, Leave: [2]float64{1, -1}}, {Sigma: ones, Drift: math.NaN()}} {
		if _, err := m.Filter(nil, 0); err == nil || !math.IsNaN(m.Discount(1, 1)) || !math.IsNaN(m.Touch(1, 1)) {
			t.Errorf("%+v passes for a model", m)
		}
	}
	if _, err := regime.Fit(make([]float64, 100), 0); err == nil {
		t.Error("a price that never moves is fitted")
	}
}

func BenchmarkLogDiscount(b *testing.B) {
	for b.Loop() {
		switching.LogDiscount(0.002, 0.5)
	}
}
