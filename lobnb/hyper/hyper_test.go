package hyper_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/hyper"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// twoSizes has rare large jumps and frequent small ones.
var twoSizes = hyper.Model{
	Drift: 1e-5, Sigma: 3e-4,
	Up:   []hyper.Jump{{Lambda: 0.01, Eta: 200}, {Lambda: 0.15, Eta: 1200}},
	Down: []hyper.Jump{{Lambda: 0.02, Eta: 250}, {Lambda: 0.1, Eta: 1500}},
}

func Example() {
	m := hyper.Model{Sigma: 3e-4, Up: []hyper.Jump{{Lambda: 0.01, Eta: 200}, {Lambda: 0.15, Eta: 1200}}}
	fmt.Println("a rise is likelier than a fall:", m.Touch(0.002, 10) > m.Touch(-0.002, 10))
	// Output: a rise is likelier than a fall: true
}

func parseJumps(text string) []hyper.Jump {
	jumps := make([]hyper.Jump, len(strings.Fields(text))/2)
	for i := range jumps {
		_, _ = fmt.Sscan(strings.Join(strings.Fields(text)[2*i:], " "), &jumps[i].Lambda, &jumps[i].Eta)
	}
	return jumps
}

func TestDiscountMatchesHighPrecisionAndTouchKeepsWithinItsBounds(t *testing.T) {
	worst := 0.0
	for _, row := range testfiles.ReadCSV(t, "testdata/discounts.csv") {
		m := hyper.Model{Drift: row.Float("drift"), Sigma: row.Float("sigma"), Up: parseJumps(row["up"]), Down: parseJumps(row["down"])}
		b, r, want := row.Float("b"), row.Float("r"), row.Float("log_discount")
		miss := math.Abs(m.LogDiscount(b, r)-want) / max(1, -want)
		if !(miss < 1e-12) {
			t.Errorf("%v: got %v", row, m.LogDiscount(b, r))
		}
		worst = max(worst, miss)
		// With P the chance of τ ≤ 1/r, the discount lies between P/e and P + (1 − P)/e.
		if p := m.Touch(b, 1/r); !(p/math.E <= math.Exp(want)+1e-7 && math.Exp(want) <= p+(1-p)/math.E+1e-7) {
			t.Errorf("%v: Touch is %v", row, p)
		}
	}
	t.Logf("off by at most %.2g", worst)
}

func TestOneSizeIsKouHoweverItIsWritten(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	power := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	for i := range 300 {
		k := kou.Model{
			Drift: 1e-4 * rng.NormFloat64(), Sigma: power(-4, -3), Lambda: power(-20, 1) * float64(min(i%7, 1)),
			P: []float64{0, 0.3, 1}[i%3], Eta1: power(2, 4), Eta2: power(2, 4),
		}
		split, near := hyper.FromKou(k), hyper.FromKou(k)
		half := hyper.Jump{Lambda: split.Up[0].Lambda / 2, Eta: k.Eta1}
		split.Up = []hyper.Jump{half, {Eta: 7}, {}, half}
		near.Up = []hyper.Jump{half, {Lambda: half.Lambda, Eta: math.Nextafter(k.Eta1, 0)}}
		b, r, horizon := rng.NormFloat64()*power(-4, -1), power(-3, 3)*float64(min(i%11, 1)), power(-1, 2)
		for _, m := range []hyper.Model{hyper.FromKou(k), split, near} {
			if got, want := m.LogDiscount(b, r), k.LogDiscount(b, r); !(math.Abs(got-want) < 1e-11*max(1, -want)) {
				t.Errorf("%+v at %v and %v: LogDiscount is %v, want %v", m, b, r, got, want)
			}
			if got, want := m.Touch(b, horizon), k.Touch(b, horizon); !(math.Abs(got-want) < 1e-8) {
				t.Errorf("%+v at %v and %v: Touch is %v, want %v", m, b, horizon, got, want)
			}
		}
	}
}

func TestTouchMatchesSimulation(t *testing.T) {
	const paths = 100_000
	rng := rand.New(rand.NewPCG(2, 2))
	for _, b := range []float64{-0.006, -0.001, 0.0005, 0.004} {
		share := 0.0
		for range paths {
			if twoSizes.RandTouch(b, 10, rng) {
				share += 1.0 / paths
			}
		}
		if p := twoSizes.Touch(b, 10); !(math.Abs(share-p) < 4*math.Sqrt(p*(1-p)/paths)) {
			t.Errorf("at %v Touch is %v, and %v of the paths touch", b, p, share)
		}
	}
}

func roundedReturns(m hyper.Model, n int, grid float64, rng *rand.Rand) []float64 {
	path := m.Path(n, 1, rng)
	for i := range n {
		path[i] = grid * (math.Round(path[i+1]/grid) - math.Round(path[i]/grid))
	}
	return path[:n]
}

func parameters(m hyper.Model) []float64 {
	values := []float64{m.Drift, m.Sigma}
	for _, j := range slices.Concat(m.Up, m.Down) {
		values = append(values, j.Lambda, j.Eta)
	}
	return values
}

func TestFitIntervalsCoverTheTruth(t *testing.T) {
	const runs, grid = 40, 4e-4
	rng := rand.New(rand.NewPCG(3, 3))
	covered, all := make([]float64, 10), 0.0
	for range runs {
		e, err := hyper.Fit(roundedReturns(twoSizes, 20_000, grid, rng), grid, 2)
		if err != nil {
			t.Fatal(err)
		}
		for j, truth := range parameters(twoSizes) {
			if parameters(e.Low)[j] <= truth && truth <= parameters(e.High)[j] {
				covered[j] += 1.0 / runs
				all += 0.1 / runs
			}
		}
		if ratio := e.StdErr.Up[1].Eta / (e.High.Up[1].Eta - e.Low.Up[1].Eta); !(ratio > 0.2 && ratio < 0.26) {
			t.Errorf("a standard error is %v of its interval, want about a quarter", ratio)
		}
	}
	t.Logf("coverage %.3f, and %.3f in all", covered, all)
	if slices.Min(covered) < 0.82 || all < 0.91 || all > 0.985 {
		t.Error("want about 0.95")
	}
}

func TestFitOfOneSizeIsKous(t *testing.T) {
	returns := roundedReturns(twoSizes, 5000, 2e-4, rand.New(rand.NewPCG(4, 4)))
	got, err := hyper.Fit(returns, 2e-4, 1)
	want, _ := kou.Fit(returns, 2e-4)
	if err != nil || !(math.Abs(got.LikelihoodRatio-want.LikelihoodRatio) < 0.01 && math.Abs(got.StdErr.Up[0].Eta/want.StdErr.Eta1-1) < 0.01) {
		t.Errorf("got %+v, want %+v; error %v", got, want.Model, err)
	}
}

func TestBadInput(t *testing.T) {
	for _, m := range []hyper.Model{
		{}, {Sigma: math.Inf(1)}, {Sigma: 1, Up: []hyper.Jump{{Lambda: 1}}}, {Sigma: 1, Down: []hyper.Jump{{Lambda: -1, Eta: 1}}},
	} {
		if m.Validate() == nil || !math.IsNaN(m.Discount(1, 1)) || !math.IsNaN(m.Touch(1, 1)) {
			t.Errorf("%+v passes for a model", m)
		}
	}
	for _, sizes := range []int{0, 2, 5} {
		if _, err := hyper.Fit(make([]float64, 100), 0, sizes); err == nil {
			t.Errorf("%d sizes are fitted to a price that never moves", sizes)
		}
	}
}

func BenchmarkLogDiscount(b *testing.B) {
	for b.Loop() {
		twoSizes.LogDiscount(0.002, 0.5)
	}
}
