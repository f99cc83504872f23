package fill_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// With -seeds 40 these tests give the tables of docs/method/impatience.md.
var (
	rateSeeds     = flag.Int("seeds", 2, "how many simulated days each market with a known rate gets")
	firstRateSeed = flag.Uint64("first-seed", 1, "the seed of the first of those days")
)

var knownRates = []float64{0.3, 1, 3}

func knownMarkets(r float64) []synth.Equilibrium {
	markets := make([]synth.Equilibrium, *rateSeeds)
	for i := range markets {
		markets[i] = synth.InEquilibrium(r, *firstRateSeed+uint64(i))
	}
	return markets
}

// allowed widens a limit that is meant for 40 days as the noise of fewer days grows.
func allowed(limit float64) float64 { return limit * math.Sqrt(max(40/float64(*rateSeeds), 1)) }

func equilibriumFlow(tb testing.TB, m synth.Equilibrium) fill.Flow {
	events := must(m.Events())(tb)
	return fill.Flow{Detail: book.WithOrders, Events: func(yield func(book.Event, error) bool) {
		for e := range events {
			if !yield(e, nil) {
				return
			}
		}
	}}
}

func equilibriumTrials(tb testing.TB, m synth.Equilibrium) []fill.Trial {
	return must(fill.Collect(equilibriumFlow(tb, m), fill.RateSettings()))(tb)
}

// rateTally sums up the rates that were measured where the truth is known. A day
// with no rate counts against the estimator in every count.
type rateTally struct {
	rates                     []float64
	covered, rejected, passed int // days
}

func (t *rateTally) add(rate fill.Rate, truth float64) {
	t.rates = append(t.rates, rate.R)
	if rate.Low <= truth && truth <= rate.High {
		t.covered++
	}
	if rate.P <= 0.05 {
		t.rejected++
	} else if rate.P > 0.05 {
		t.passed++
	}
}

func medianRate(rates []float64) float64 {
	sorted := slices.Sorted(slices.Values(rates))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func medianAndRange(rates []float64) string {
	return fmt.Sprintf("%.3g (%.3g to %.3g)", medianRate(rates), slices.Min(rates), slices.Max(rates))
}

func discountedGain(t fill.Trial, r float64) float64 {
	if math.IsNaN(t.Wait) {
		return 0
	}
	return t.Distance * math.Exp(-r*t.Wait)
}

func TestKnownRateIsMeasured(t *testing.T) {
	for _, r := range knownRates {
		tallies := map[string]*rateTally{"bid": {}, "ask": {}, "both": {}}
		worth := make([][]float64, 6) // of each level's orders at the true rate, over what the market promises
		for _, m := range knownMarkets(r) {
			trials := equilibriumTrials(t, m)
			for _, trial := range trials {
				if trial.Watched == fill.RateSettings().Horizon {
					worth[trial.Behind] = append(worth[trial.Behind], discountedGain(trial, r)/(m.Utility*m.Tick))
				}
			}
			rates := must(fill.MeasureRate(trials))(t)
			tallies["bid"].add(rates.Bid, r)
			tallies["ask"].add(rates.Ask, r)
			tallies["both"].add(rates.Both, r)
		}
		for k, values := range worth {
			mean := stat.Mean(values, nil)
			t.Logf("r = %v, level %d: worth %.4f of the market's utility", r, k, mean)
			if !near(mean, 1, allowed(0.025)) {
				t.Errorf("r = %v: level %d is not in equilibrium", r, k)
			}
		}
		for _, side := range []string{"bid", "ask", "both"} {
			got := tallies[side]
			t.Logf("r = %v, %s: measured %s, covered on %d days, rejected on %d", r, side, medianAndRange(got.rates), got.covered, got.rejected)
			fewest := (1 - allowed(0.15)) * float64(*rateSeeds)
			if !near(medianRate(got.rates)/r, 1, allowed(0.1)) || float64(got.covered) < fewest || float64(got.passed) < fewest {
				t.Errorf("r = %v, %s: on 40 days the median must be within 10%%, 85%% covered and at most 15%% rejected", r, side)
			}
		}
	}
}

func TestKnownRateIsRejectedOutOfEquilibrium(t *testing.T) {
	for _, r := range knownRates {
		var got rateTally
		for _, m := range knownMarkets(r) {
			m.Crowding = 2
			got.add(must(fill.MeasureRate(equilibriumTrials(t, m)))(t).Both, r)
		}
		t.Logf("r = %v, crowded: measured %s, rejected on %d days", r, medianAndRange(got.rates), got.rejected)
		if float64(got.rejected) < (1-allowed(0.2))*float64(*rateSeeds) {
			t.Errorf("r = %v: at least 80%% must be rejected", r)
		}
	}
}

// The paper's algorithms carry their first rate along, whatever the truth.
func TestKnownRateIsMissedByTheAlgorithms(t *testing.T) {
	type algorithm = func([]impatience.Observation, impatience.Settings) ([]impatience.Estimate, error)
	starts := []float64{0.1, 1, 10}
	for _, r := range knownRates {
		var medians [2][3][]float64 // of each day, by algorithm and start
		for _, m := range knownMarkets(r) {
			observations := equilibriumObservations(t, m)
			for a, fit := range []algorithm{impatience.FitGBM, impatience.FitDEJD} {
				for i, start := range starts {
					settings := impatience.DefaultSettings()
					settings.R0 = start
					var rates []float64
					for _, e := range must(fit(observations, settings))(t) {
						rates = append(rates, e.R[:]...)
					}
					rates = slices.DeleteFunc(rates, math.IsNaN)
					if len(rates) < len(observations) {
						t.Fatalf("r = %v, seed %d: Algorithm %d fits under half of the day", r, m.Seed, a+1)
					}
					medians[a][i] = append(medians[a][i], medianRate(rates))
				}
			}
		}
		for a, byStart := range medians {
			for i, start := range starts {
				t.Logf("r = %v, Algorithm %d from %v: %s", r, a+1, start, medianAndRange(byStart[i]))
			}
			if medianRate(byStart[2]) < 2*medianRate(byStart[0]) {
				t.Errorf("r = %v: Algorithm %d now forgets its start, which docs/method/impatience.md denies", r, a+1)
			}
		}
	}
}

func equilibriumObservations(tb testing.TB, m synth.Equilibrium) []impatience.Observation {
	sampler := must(book.NewSampler(book.DefaultSampling()))(tb)
	for e := range must(m.Events())(tb) {
		if e.Action != book.Quote {
			continue
		}
		if err := sampler.Add(*e.Book); err != nil {
			tb.Fatal(err)
		}
	}
	samples, _, err := sampler.Finish()
	if err != nil {
		tb.Fatal(err)
	}
	return impatience.Observe(samples, book.Rule{}, 30)
}
