package realized_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-lob/lobnb/lobnb/realized"
)

// walk returns n returns of a Brownian motion with σ(i) = 1e-4·sigma(i/n), whose
// price is rounded to a grid of that many 1e-4.
func walk(rng *rand.Rand, n int, grid float64, sigma func(float64) float64) []float64 {
	returns, x := make([]float64, n), 100*rng.Float64()
	seen := func() float64 {
		if grid == 0 {
			return x
		}
		return grid * math.Round(x/grid)
	}
	for i := range returns {
		from := seen()
		x += sigma(float64(i)/float64(n)) * rng.NormFloat64()
		returns[i] = 1e-4 * (seen() - from)
	}
	return returns
}

func flat(float64) float64 { return 1 }

// uShape is twice as volatile at the open and close as at noon.
func uShape(x float64) float64 { return 0.7 + 2.8*(x-0.5)*(x-0.5) }

func TestJumpTestsHoldTheirSize(t *testing.T) {
	const days, alpha = 500, 0.05
	for _, c := range []struct {
		name  string
		n     int
		grid  float64
		sigma func(float64) float64
	}{
		{"no grid", 480, 0, flat}, {"no grid, U-shaped", 480, 0, uShape}, {"a fine grid", 1680, 0.3, uShape},
		{"a third zeros", 1680, 1, flat}, {"half zeros", 1680, 1.5, uShape}, {"four fifths zeros", 1680, 4, flat},
	} {
		rng := rand.New(rand.NewPCG(1, 1))
		var bns, plain, lm, zeros float64
		for range days {
			returns := walk(rng, c.n, c.grid, c.sigma)
			b, err := realized.BNS(returns)
			j, err2 := realized.LeeMykland(returns, 60, alpha)
			if err != nil || err2 != nil {
				t.Fatal(err, err2)
			}
			zeros += b.Zeros / days
			for count, rejected := range map[*float64]bool{&bns: b.P() < alpha, &plain: b.PlainZ > 1.645, &lm: len(j.Found) > 0} {
				if rejected {
					*count += 1.0 / days
				}
			}
		}
		t.Logf("%s (%.0f%% zeros): BNS %.3f, Lee–Mykland %.3f, uncorrected BNS %.3f", c.name, 100*zeros, bns, lm, plain)
		if bns < 0.015 || bns > 0.09 || lm < 0.015 || lm > 0.08 {
			t.Errorf("%s: BNS rejects %.3f and Lee–Mykland %.3f of days without jumps, at a level of %v", c.name, bns, lm, alpha)
		}
		if zeros > 0.2 && plain < 0.5 {
			t.Errorf("%s: the uncorrected test rejects only %.3f, so the grid is no trial", c.name, plain)
		}
	}
}

func TestPlantedJumpsAreFoundWhereTheyAre(t *testing.T) {
	for _, grid := range []float64{0, 2} {
		returns := walk(rand.New(rand.NewPCG(2, 2)), 1000, grid, flat)
		planted := []int{3, 400, 870}
		for _, i := range planted {
			returns[i] -= 30e-4
		}
		returns[0], returns[500] = math.NaN(), math.NaN()
		jumps, err := realized.LeeMykland(returns, 60, 0.01)
		if err != nil || len(jumps.Found) != len(planted) {
			t.Fatalf("grid %v: got %+v, error %v", grid, jumps, err)
		}
		for k, j := range jumps.Found {
			if late := j.Index - planted[k]; late < 0 || late >= jumps.Stride || j.Size > -20e-4 {
				t.Errorf("grid %v: got %+v for the jump at %d", grid, j, planted[k])
			}
		}
		if b, err := realized.BNS(returns); err != nil || b.P() > 1e-6 {
			t.Errorf("grid %v: got %+v, error %v", grid, b, err)
		}
	}
}

// The expected value is from NumPy, for r_j = sin(j²)/1000 with 0.01 added at j = 20.
func TestBNSMatchesTheFormula(t *testing.T) {
	returns := make([]float64, 60)
	for j := range returns {
		returns[j] = math.Sin(float64((j+1)*(j+1))) / 1000
	}
	returns[19] += 0.01
	if b, err := realized.BNS(returns); err != nil || !(math.Abs(b.Z-5.9514494430) < 1e-9) || b.Z != b.PlainZ {
		t.Errorf("got %+v, error %v", b, err)
	}
}

func TestJumpTestsRefuseWhatTheyCannotJudge(t *testing.T) {
	lively := walk(rand.New(rand.NewPCG(3, 3)), 100, 0, flat)
	for name, returns := range map[string][]float64{
		"none": nil, "few": lively[:29], "still": make([]float64, 500), "all NaN": slices.Repeat([]float64{math.NaN()}, 50),
	} {
		_, bns := realized.BNS(returns)
		if _, lm := realized.LeeMykland(returns, 60, 0.01); bns == nil || lm == nil {
			t.Errorf("%s: errors %v and %v", name, bns, lm)
		}
	}
	_, window := realized.LeeMykland(lively, 2, 0.01)
	if _, level := realized.LeeMykland(lively, 60, 1); window == nil || level == nil {
		t.Errorf("bad settings: errors %v and %v", window, level)
	}
}

func ExampleLeeMyklandCritical() {
	// A day of five-minute returns in New York, at the 1% level.
	fmt.Printf("%.6f\n", realized.LeeMyklandCritical(78, 0.01))
	// Output: 4.067058
}
