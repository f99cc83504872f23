package lobnb

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/progress"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// Experiment holds the paper's three findings as measured on synthetic markets
// with and without jumps. One that appears in both is no evidence of jumps.
type Experiment struct {
	seeds  int
	rules  []string
	trials []trial
}

// trial is the sellers' side of one fit of one synthetic day.
type trial struct {
	seed                    uint64
	jumps                   bool
	rule, model             string
	variation, alpha, smile float64
}

var experimentMethods = []method{gbmMethod, controlMethod, dejdMethod}

// RunExperiment simulates a market with that many seeds, from its own upwards,
// and each again without jumps but with the same variance. It runs the GBM fit,
// the control and the DEJD fit on every day under every distance rule, on all
// cores. A market with some 40,000 Events is quicker and does as well.
func RunExperiment(market synth.Market, seeds int) (*Experiment, error) {
	if err := market.Validate(); err != nil {
		return nil, err
	}
	if seeds < 1 || seeds > 100_000 || market.Model.Lambda == 0 {
		return nil, fmt.Errorf("an experiment takes from 1 to 100,000 seeds and a market with jumps; it got %d and λ = %v", seeds, market.Model.Lambda)
	}
	outermost := min(market.Levels, book.DefaultSampling().Levels) - 1
	rules := slices.Compact([]book.Rule{{}, {FromMid: true}, {Target: book.LastChanged}, {Target: book.AtLevel(0)}, {Target: book.AtLevel(outermost)}})

	days, errs := make([][]trial, 2*seeds), make([]error, 2*seeds)
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	var running sync.WaitGroup
	task := progress.Start("Simulating and fitting")
	defer task.End()
	var done atomic.Int64
	for i := range days {
		m := market
		if m.Seed += uint64(i / 2); i%2 == 0 {
			m.Model.Sigma, m.Model.Lambda = math.Sqrt(m.Model.ReturnMoments(1).Variance), 0
		}
		cores <- struct{}{}
		running.Go(func() {
			days[i], errs[i] = runTrials(m, rules)
			task.Report(done.Add(1), int64(len(days)), "days")
			<-cores
		})
	}
	running.Wait()
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return nil, errs[i]
	}
	return &Experiment{seeds, collect(rules, ruleName), slices.Concat(days...)}, nil
}

// runTrials samples the market directly: writing and reading its feed would
// only take time, and fill the cache.
func runTrials(m synth.Market, rules []book.Rule) (trials []trial, err error) {
	s := defaultSettings()
	sampler, err := book.NewSampler(s.sampling)
	if err != nil {
		return nil, err
	}
	for snapshot := range m.Snapshots() {
		err = errors.Join(err, sampler.Add(snapshot))
	}
	samples, census, failure := sampler.Finish()
	if err = errors.Join(err, failure); err != nil {
		return nil, err
	}
	for _, s.rule = range rules {
		day := observe(syntheticSource(m), s, reading{Samples: samples, Census: census})
		smile, err := day.Smile()
		if err != nil {
			return nil, err
		}
		depth := smile.depth()
		for _, method := range experimentMethods {
			fit, err := day.fit(method, nil)
			if err != nil {
				return nil, err
			}
			trials = append(trials, trial{m.Seed, m.Model.Lambda > 0, ruleName(s.rule), method.name, fit.Summary(Ask).Variation(), -fit.PowerLaw(Ask).Slope, depth})
		}
	}
	return trials, nil
}

func ruleName(r book.Rule) string {
	if r.FromMid {
		return "from mid"
	}
	return r.Target.String()
}

// depth returns the outermost ask's median volatility over the least of any
// ask: 1 if the wing does not rise.
func (s *Smile) depth() float64 {
	levels := s.ByLevel()
	asks := levels.Col("sigma").Float()[max(slices.Index(levels.Col("side").Records(), Ask.String()), 0):]
	if len(asks) < 2 {
		return math.NaN()
	}
	return asks[len(asks)-1] / quantile(0, asks)
}
