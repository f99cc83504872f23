package kou_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/kou"
)

var textbook = kou.Model{Drift: 0.1, Sigma: 0.2, Lambda: 3, P: 0.3, Eta1: 20, Eta2: 12}

func logUniform(rng *rand.Rand, lo, hi float64) float64 {
	return lo * math.Pow(hi/lo, rng.Float64())
}

// wildModel draws parameters from far wider ranges than any fit reaches.
func wildModel(rng *rand.Rand) kou.Model {
	sigma := logUniform(rng, 1e-7, 1)
	return kou.Model{
		Drift:  sigma * rng.NormFloat64() * logUniform(rng, 1e-3, 100),
		Sigma:  sigma,
		Lambda: logUniform(rng, 1e-14, 1e5),
		P:      []float64{0, 1, 1e-12, rng.Float64(), rng.Float64(), rng.Float64()}[rng.IntN(6)],
		Eta1:   logUniform(rng, 1e-4, 1e3) / sigma,
		Eta2:   logUniform(rng, 1e-4, 1e3) / sigma,
	}
}

// The table was computed from the quartic's roots in 80-digit arithmetic.
func TestDiscountMatchesHighPrecisionTable(t *testing.T) {
	rows := testfiles.ReadCSV(t, "testdata/kou_discount.csv")
	if len(rows) != 400 {
		t.Fatalf("got %d rows, want 400", len(rows))
	}
	worst := 0.0
	for _, row := range rows {
		got, want := modelOf(row).Discount(row.Float("b"), row.Float("r")), row.Float("discount")
		off := math.Abs(got/want - 1)
		if !(off <= 1e-9) {
			t.Errorf("%v: got %v", row, got)
		}
		worst = max(worst, off)
	}
	t.Logf("largest relative error: %.1e", worst)
}

func TestDiscountIsAProbabilityThatFallsWithDistanceAndRate(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 50_000 {
		m := wildModel(rng)
		b := m.Sigma * logUniform(rng, 1e-3, 1e3) * float64(1-2*rng.IntN(2))
		r := logUniform(rng, 1e-6, 1e5)
		at, further, hastier := m.LogDiscount(b, r), m.LogDiscount(1.5*b, r), m.LogDiscount(b, 1.5*r)
		const slack = 1e-13
		if !(at <= slack && further <= at+slack && hastier <= at+slack) || math.IsInf(at, 0) {
			t.Fatalf("%+v, b = %v, r = %v: got %v, further %v, hastier %v", m, b, r, at, further, hastier)
		}
	}
}

func TestRootsSolveGAndInterlaceThePoles(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 50_000 {
		m, r := wildModel(rng), logUniform(rng, 1e-6, 1e5)
		x := m.Roots(r)
		if !(x[0] <= -m.Eta2 && -m.Eta2*(1+1e-15) <= x[1] && x[1] < 0 && 0 < x[2] && x[2] <= m.Eta1*(1+1e-15) && m.Eta1 <= x[3]) {
			t.Fatalf("%+v, r = %v: roots %v are out of order", m, r, x)
		}
		for _, root := range x {
			const width = 1e-9
			onPole := math.Abs(root/m.Eta1-1) < 2*width || math.Abs(root/m.Eta2+1) < 2*width
			if brackets := m.G(root*(1-width)) < r && m.G(root*(1+width)) > r; !brackets && !onPole {
				t.Fatalf("%+v: G does not cross %v at %v", m, r, root)
			}
		}
	}
}

func TestDiscountWithoutJumpsIsBrownian(t *testing.T) {
	for _, b := range []float64{-0.3, 0.3} {
		want := gbm.Model{Drift: 0.1, Sigma: 0.2}.Discount(b, 0.5)
		for _, m := range []kou.Model{
			{Drift: 0.1, Sigma: 0.2},
			{Drift: 0.1, Sigma: 0.2, Lambda: 1e-18, P: 0.5, Eta1: 2, Eta2: 2},
			{Drift: 0.1, Sigma: 0.2, Lambda: 1e-18, P: 0.5, Eta1: 200, Eta2: 200},
		} {
			if got := m.Discount(b, 0.5); !(math.Abs(got/want-1) < 1e-13) {
				t.Errorf("%+v, b = %v: got %v, want %v", m, b, got, want)
			}
		}
	}
}

func TestDiscountMatchesSimulation(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	const paths, r = 200_000, 0.7
	for _, p := range []float64{0, 0.3, 1} {
		m := textbook
		m.P = p
		for _, b := range []float64{-0.25, 0.15} {
			touched := 0.0
			for range paths {
				if m.RandTouch(b, rng.ExpFloat64()/r, rng) {
					touched++
				}
			}
			want := m.Discount(b, r)
			if got := touched / paths; !(math.Abs(got-want) < 4*math.Sqrt(want*(1-want)/paths)) {
				t.Errorf("p = %v, b = %v: simulated %v, formula %v", p, b, got, want)
			}
		}
	}
}

func TestDiscountAtTheEdges(t *testing.T) {
	// The textbook model drifts down, so it surely reaches a lower level.
	if got := textbook.Discount(-1, 0); !(math.Abs(got-1) < 1e-12) {
		t.Errorf("chance of ever falling: got %v, want 1", got)
	}
	if got, want := textbook.Discount(1, 0), textbook.Discount(1, 1e-13); !(math.Abs(got-want) < 1e-9 && got < 0.9) {
		t.Errorf("chance of ever rising: got %v, want %v", got, want)
	}
	if got := textbook.Discount(0, 1); got != 1 {
		t.Errorf("b = 0: got %v, want 1", got)
	}
	if got := textbook.Discount(1, math.Inf(1)); got != 0 {
		t.Errorf("r = ∞: got %v, want 0", got)
	}
	for _, m := range []kou.Model{{}, {Sigma: 1, Lambda: 1}, {Sigma: 1, P: 2}, {Sigma: 1, Drift: math.NaN()}, {Sigma: 1, Lambda: -1}} {
		if m.Validate() == nil || !math.IsNaN(m.Discount(1, 1)) || !math.IsNaN(m.Roots(1)[0]) {
			t.Errorf("%+v passed as a model", m)
		}
	}
}

func TestDiscountDoesNotAllocate(t *testing.T) {
	if n := testing.AllocsPerRun(100, func() { textbook.Discount(0.3, 0.5) }); n != 0 {
		t.Errorf("got %v allocations", n)
	}
}

func BenchmarkDiscount(b *testing.B) {
	m := kou.Model{Drift: -5e-8, Sigma: 3e-4, Lambda: 8, P: 0.48, Eta1: 2e4, Eta2: 3e4}
	b.ReportAllocs()
	for b.Loop() {
		m.Discount(4e-4, 1)
	}
}

// The example of Kou and Wang (2003), to more digits than they print.
func TestTouchMatchesKnownValues(t *testing.T) {
	for _, c := range []struct{ drift, lambda, want float64 }{
		{0.1, 3, 0.2558430408}, {0.1, 0.01, 0.260598055}, {-0.1, 3, 0.06122279612}, {-0.1, 0.01, 0.05816173174},
	} {
		m := kou.Model{Drift: c.drift, Sigma: 0.2, Lambda: c.lambda, P: 0.5, Eta1: 50, Eta2: 100.0 / 3}
		if got := m.Touch(0.3, 1); !(math.Abs(got-c.want) < 1e-8) {
			t.Errorf("%+v: got %v, want %v", m, got, c.want)
		}
	}
}

// The table is from mpmath: de Hoog's inversion and polyroots, at 40 digits.
func TestTouchMatchesHighPrecisionTableAtIntradayScales(t *testing.T) {
	worst := 0.0
	for _, row := range testfiles.ReadCSV(t, "testdata/kou_touch.csv") {
		got := modelOf(row).Touch(row.Float("b"), row.Float("t"))
		off := math.Abs(got - row.Float("touch"))
		if !(off < 2e-8) {
			t.Errorf("%v: got %v", row, got)
		}
		worst = max(worst, off)
	}
	t.Logf("largest error: %.1e", worst)
}

func TestTouchWithRareJumpsIsBrownianEvenWhenDriftDominates(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 2000 {
		m, horizon := wildModel(rng), logUniform(rng, 1e-2, 1e3)
		m.Lambda = 1e-14
		b := m.Drift*horizon + m.Sigma*math.Sqrt(horizon)*rng.NormFloat64()
		want := gbm.Model{Drift: m.Drift, Sigma: m.Sigma}.Touch(b, horizon)
		if got := m.Touch(b, horizon); !(math.Abs(got-want) < 1e-6) {
			t.Fatalf("%+v, b = %v, t = %v: got %v, want %v", m, b, horizon, got, want)
		}
	}
}

func TestTouchGrowsWithTimeAndStaysUnderTheTransformsBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 3000 {
		m, horizon := wildModel(rng), logUniform(rng, 1e-3, 1e4)
		b := m.Sigma * logUniform(rng, 1e-3, 1e3) * float64(1-2*rng.IntN(2))
		now, later := m.Touch(b, horizon), m.Touch(b, 1.5*horizon)
		// Markov's inequality for exp(−τ/t), and the same for 1 − exp(−τ/t).
		discount := m.Discount(b, 1/horizon)
		if !(now <= later+1e-7 && now <= math.E*discount+1e-7 && 1-now <= (1-discount)/(1-1/math.E)+1e-7) {
			t.Fatalf("%+v, b = %v, t = %v: got %v, later %v, discount %v", m, b, horizon, now, later, discount)
		}
	}
}

func TestTouchMatchesSimulation(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	m := kou.Model{Drift: -2e-5, Sigma: 3e-4, Lambda: 0.4, P: 0.3, Eta1: 1500, Eta2: 2400}
	const paths, horizon = 100_000, 10
	for _, b := range []float64{-2e-3, 1e-4, 3e-3} {
		touched := 0.0
		for range paths {
			if m.RandTouch(b, horizon, rng) {
				touched++
			}
		}
		want := m.Touch(b, horizon)
		if got := touched / paths; !(math.Abs(got-want) < 4*math.Sqrt(want*(1-want)/paths)) {
			t.Errorf("b = %v: simulated %v, formula %v", b, got, want)
		}
	}
}

func TestTouchAtTheEdges(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range [][3]float64{{0, 0, 1}, {0, 1, 1}, {0.1, 0, 0}, {inf, 1, 0}, {1, inf, textbook.Discount(1, 0)}} {
		if got := textbook.Touch(c[0], c[1]); got != c[2] {
			t.Errorf("b = %v, t = %v: got %v, want %v", c[0], c[1], got, c[2])
		}
	}
	if !math.IsNaN(textbook.Touch(1, -1)) || !math.IsNaN(textbook.Touch(math.NaN(), 1)) || !math.IsNaN(kou.Model{}.Touch(1, 1)) {
		t.Error("bad input did not give NaN")
	}
}

func ExampleModel_Touch() {
	m := kou.Model{Drift: 0.1, Sigma: 0.2, Lambda: 3, P: 0.5, Eta1: 50, Eta2: 100.0 / 3}
	fmt.Printf("%.6f\n", m.Touch(0.3, 1))
	// Output: 0.255843
}

func BenchmarkTouch(b *testing.B) {
	m := kou.Model{Drift: -5e-8, Sigma: 3e-4, Lambda: 8, P: 0.48, Eta1: 2e4, Eta2: 3e4}
	b.ReportAllocs()
	for b.Loop() {
		m.Touch(8e-4, 10)
	}
}

func modelOf(row testfiles.Row) kou.Model {
	return kou.Model{
		Drift: row.Float("drift"), Sigma: row.Float("sigma"), Lambda: row.Float("lambda"),
		P: row.Float("p"), Eta1: row.Float("eta1"), Eta2: row.Float("eta2"),
	}
}
