package kou_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/testfiles"
	"github.com/go-lob/lobnb/lobnb/kou"
)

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
