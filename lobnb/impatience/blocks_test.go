package impatience_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// The oracle files were computed with NumPy and SciPy.
func TestSamplesAndGBMFitMatchTheOracle(t *testing.T) {
	for day, oracle := range map[string]string{chineseDays[0]: "sse_600519_20230201.gbm.csv", bitstampDay: "bitstamp_20150501.samples.csv"} {
		samples, rows := samplesOf(t, day), testfiles.ReadCSV(t, testfiles.Shared(t, "oracle/"+oracle))
		if len(samples) != len(rows) {
			t.Fatalf("%s: got %d samples, want %d", day, len(samples), len(rows))
		}
		observations := observeDefaults(samples)
		estimates := must(impatience.FitGBM(observations, impatience.DefaultSettings()))
		worst := map[float64]float64{}
		for i, row := range rows {
			o, e := observations[i], estimates[i]
			if got := o.Time.Format("15:04:05"); got != row["time"] {
				t.Fatalf("%s: sample %d is at %s, want %s", day, i, got, row["time"])
			}
			if want := row.Float("mean"); o.Known() == math.IsNaN(want) || math.Abs(o.Mean-want) > 1e-15 {
				t.Errorf("%s at %s: mean is %v, want %v", day, row["time"], o.Mean, want)
			}
			for tolerance, columns := range map[float64]map[string]float64{
				1e-9: {
					"bid": samples[i].Best(book.Bid), "ask": samples[i].Best(book.Ask), "mid": o.Mid,
					"d_bid": o.Distance[book.Bid].D, "d_ask": o.Distance[book.Ask].D, "sd": o.SD, "rv": o.RV, "bv": o.BV,
				},
				1e-5: {"r_bid": e.R[book.Bid], "r_ask": e.R[book.Ask], "u_bid": e.U(book.Bid), "u_ask": e.U(book.Ask)},
			} {
				if day == bitstampDay && tolerance == 1e-5 {
					continue // that file holds samples only
				}
				for name, got := range columns {
					if want := row.Float(name); !agrees(got, want, tolerance) {
						t.Errorf("%s at %s: %s is %v, want %v", day, row["time"], name, got, want)
					} else if off := math.Abs(got/want - 1); off > worst[tolerance] {
						worst[tolerance] = off
					}
				}
			}
		}
		t.Logf("%s: largest relative error for each tolerance: %.1e", day, worst)
	}
}

func TestEveryBlockHasTheGlobalMinimum(t *testing.T) {
	diffusion := func(o impatience.Observation) impatience.Process { return o.GBM() }
	eachDay(t, []string{bitstampDay}, func(t *testing.T, samples []book.Sample) {
		checkBlocks(t, observeDefaults(samples), diffusion)
	})
	t.Run("with jumps", func(t *testing.T) {
		checkBlocks(t, observeDefaults(wideSamples(1))[:100], func(o impatience.Observation) impatience.Process {
			return kou.Model{Drift: o.Mean, Sigma: o.SD, Lambda: 0.1, P: 0.4, Eta1: 2000, Eta2: 3000}
		})
	})
}

// checkBlocks compares the r of each block with a fine grid.
func checkBlocks(t *testing.T, observations []impatience.Observation, model func(impatience.Observation) impatience.Process) {
	for _, steps := range []int{1, 2, 15} {
		estimates := must(impatience.FitWith(observations, model, impatience.Settings{Steps: steps, R0: 1}))
		side := bothSides[steps%2]
		var fitted []int
		for i, e := range estimates {
			if e.Fitted(side) {
				fitted = append(fitted, i)
			}
		}
		start := estimates[fitted[0]].LogU[side]
		for block := range slices.Chunk(fitted[1:], steps) {
			blockError := func(r float64) (sum float64) {
				previous := start
				for _, i := range block {
					logU := impatience.LogUtility(model(observations[i]), observations[i].Distance[side], r)
					sum, previous = sum+squaredGap(logU, previous), logU
				}
				return sum
			}
			last := estimates[block[len(block)-1]]
			got := blockError(last.R[side])
			for r := impatience.MinRate; r < impatience.MaxRate; r *= 1.02 {
				if better := blockError(r); !(got <= better+2e-9) {
					t.Fatalf("steps = %d, sample %d: r = %v gives %v, but r = %v gives %v", steps, block[0], last.R[side], got, r, better)
				}
			}
			for k, i := range block {
				if estimates[i].Settled[side] != (k == len(block)-1) {
					t.Fatalf("steps = %d, sample %d: r is known at a block's last sample, and only there", steps, i)
				}
			}
			start = last.LogU[side]
		}
	}
}

func observationAt(d, sd float64) impatience.Observation {
	return impatience.Observation{
		Mid: 1000, Distance: [2]book.Distance{{S: 1000, D: -d}, {S: 1000, D: d}},
		Stats: realized.Stats{SD: sd, RV: sd * sd, BV: sd * sd},
	}
}

func TestOneStepBlocksHoldUAtTheImpliedRate(t *testing.T) {
	observations := observeDefaults(madeUpSamples(1))
	estimates := must(impatience.FitGBM(observations, impatience.Settings{Steps: 1, R0: 1, U0: 0.3}))
	if first := estimates[31]; first.R != [2]float64{1, 1} || !agrees(first.U(book.Ask), 0.3, 1e-15) {
		t.Fatalf("the fit starts from %+v", first)
	}
	for i := 32; i < len(estimates); i++ {
		o := observations[i]
		want := o.GBM().ImpliedRate(o.Distance[book.Ask].Log(), estimates[i-1].LogU[book.Ask]-math.Log(o.Distance[book.Ask].D))
		if !(want > impatience.MinRate) {
			want = impatience.MinRate
		}
		if got := estimates[i].R[book.Ask]; !agrees(got, want, 1e-5) {
			t.Fatalf("sample %d: got r = %v, want %v", i, got, want)
		}
	}
}

func TestEqualMinimaGoToTheSmallerRate(t *testing.T) {
	// At these distances one gap is saturated wherever the other vanishes, which
	// is at r = 1 for the first and at a much smaller r for the second.
	observations := []impatience.Observation{observationAt(10, 1e-4), observationAt(10, 1e-4), observationAt(10*math.Exp(6), 1)}
	observations[2].SD = observations[2].Distance[book.Ask].Log() / (observations[1].Distance[book.Ask].Log()/1e-4 + 30)
	want := 6.0 * 6 / (2 * 30 * 30)
	if got := must(impatience.FitGBM(observations, impatience.DefaultSettings()))[1].R[book.Ask]; !agrees(got, want, 1e-5) {
		t.Errorf("got r = %v, want %v", got, want)
	}
}

func TestSamplesThatCannotBeFittedKeepTheirRow(t *testing.T) {
	noAsk := observationAt(1, 1e-3)
	noAsk.Distance[book.Ask].D = math.NaN()
	observations := []impatience.Observation{
		{Stats: realized.Of(nil)}, observationAt(1, 1e-3), observationAt(1, 0), noAsk, observationAt(1, 1e-3), observationAt(0.01, 1e-3),
	}
	settings := impatience.Settings{Steps: 1, R0: 1}
	for name, c := range map[string]struct {
		estimates []impatience.Estimate
		want      string
	}{
		"gbm":  {must(impatience.FitGBM(observations, settings)), "too_few_returns ok zero_volatility no_distance ok r_bid_floor+r_ask_floor "},
		"dejd": {must(impatience.FitDEJD(observations, settings)), "too_few_returns no_jumps zero_volatility no_distance no_jumps no_jumps "},
	} {
		got := ""
		for _, e := range c.estimates {
			got += e.Status.String() + " "
		}
		if got != c.want || c.estimates[2].Fitted(book.Bid) || c.estimates[3].Fitted(book.Ask) || !agrees(c.estimates[4].R[book.Ask], 1, 1e-6) {
			t.Errorf("%s: got %q, want %q; r after the break is %v", name, got, c.want, c.estimates[4].R)
		}
	}
	for _, s := range []impatience.Settings{{R0: 1}, {Steps: 1}, {Steps: 1, R0: 1, U0: -1}, {Steps: 1, R0: math.NaN()}} {
		if _, err := impatience.FitGBM(observations, s); err == nil {
			t.Errorf("%+v passed", s)
		}
	}
}

func TestScalingPricesScalesUAndLeavesRAlone(t *testing.T) {
	for seed, scale := range []float64{0x1p-20, 0.5, 2, 0x1p13} {
		samples := madeUpSamples(uint64(seed))
		scaled := slices.Clone(samples)
		for i := range scaled {
			scaled[i].Snapshot = scaled[i].Clone()
			for _, side := range bothSides {
				for k := range scaled[i].Levels(side) {
					scaled[i].Levels(side)[k].Price *= scale
				}
			}
		}
		for _, fit := range []func([]impatience.Observation, impatience.Settings) ([]impatience.Estimate, error){impatience.FitGBM, impatience.FitDEJD} {
			want := must(fit(observeDefaults(samples), impatience.DefaultSettings()))
			got := must(fit(observeDefaults(scaled), impatience.DefaultSettings()))
			for i := 31; i < len(want); i++ {
				for _, side := range bothSides {
					if got[i].R[side] != want[i].R[side] || !agrees(got[i].U(side), scale*want[i].U(side), 1e-13) {
						t.Fatalf("scale %v, sample %d: got %+v, unscaled %+v", scale, i, got[i], want[i])
					}
				}
			}
		}
	}
}

func ExampleFitGBM() {
	// The book stands still while the volatility doubles. To value it the same,
	// traders must be four times as impatient.
	observations := []impatience.Observation{observationAt(1, 0.001), observationAt(1, 0.002)}
	estimates, _ := impatience.FitGBM(observations, impatience.DefaultSettings())
	for _, e := range estimates {
		fmt.Printf("r = %.3f, U = %.3f\n", e.R[book.Ask], e.U(book.Ask))
	}
	// Output:
	// r = 1.000, U = 0.243
	// r = 4.000, U = 0.243
}

// The first gap of this block vanishes at r₀. The other two are saturated there
// and at both bounds, and vanish together only near the r at which they turn.
func TestAMinimumBetweenTwoPlateausIsFound(t *testing.T) {
	order := func(z, theta float64) impatience.Observation {
		o := observationAt(10, math.Log1p(0.01)/z)
		o.Mean = theta * o.SD
		return o
	}
	logDiscount := func(z, theta, r float64) float64 { return theta*z - z*math.Sqrt(2*r+theta*theta) }
	// The slopes z/√(2r + θ²) agree at r = 50, where z₂ = z₁√2 and θ₂ = 10.
	const z1, theta2, turn = 100, 10.0, 50
	z2 := z1 * math.Sqrt2
	observations := []impatience.Observation{order(z1, 0), order(z1, 0), order(z2, theta2), order(z1, 0)}
	scale := math.Exp(logDiscount(z1, 0, turn) - logDiscount(z2, theta2, turn) + 1)
	observations[2].Distance[book.Ask] = book.Distance{S: 1000 * scale, D: 10 * scale}
	settings := impatience.Settings{Steps: 3, R0: 1}
	for name, model := range map[string]func(impatience.Observation) impatience.Process{
		"a GBM":        func(o impatience.Observation) impatience.Process { return o.GBM() },
		"a hidden GBM": func(o impatience.Observation) impatience.Process { return transform(o.GBM().LogDiscount) },
	} {
		e := must(impatience.FitWith(observations, model, settings))
		if r := e[1].R[book.Ask]; r < 30 || r > turn || math.Abs(e[1].LogU[book.Ask]-e[2].LogU[book.Ask]) > 1e-4 {
			t.Errorf("%s: got r = %v, and ln U = %v and %v", name, r, e[1].LogU[book.Ask], e[2].LogU[book.Ask])
		}
	}
}
