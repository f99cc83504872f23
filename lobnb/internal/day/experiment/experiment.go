// Package experiment measures the paper's findings on synthetic markets, with and without jumps.
package experiment

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/progress"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// Results hold a trial for each seed, kind of market, distance rule and method.
type Results struct {
	Seeds  int
	Rules  []string
	Trials []Trial
}

// Trial is the sellers' side of one fit of one synthetic day.
type Trial struct {
	Seed        uint64
	Jumps       bool
	Rule, Model string
	Findings    [4]float64 // by Finding
}

// Finding is one of the numbers of a trial.
type Finding int

// The findings.
const (
	Variation      Finding = iota // the sd of r over its mean
	Alpha                         // the exponent of the power law
	SmileDepth                    // the outermost level's implied σ over the lowest level's
	AlphaOffBounds                // the exponent without the rates on a bound
)

// Methods are the fits that are made of each day.
var Methods = []analysis.Method{analysis.GBM, analysis.Control, analysis.DEJD}

// Run simulates a market with so many seeds, and each again without jumps but with the same variance.
func Run(market synth.Market, seeds int) (*Results, error) {
	if err := market.Validate(); err != nil {
		return nil, err
	}
	if seeds < 1 || seeds > 100_000 || market.Model.Lambda == 0 {
		return nil, fmt.Errorf("an experiment takes from 1 to 100,000 seeds and a market with jumps; it got %d and λ = %v", seeds, market.Model.Lambda)
	}
	outermost := min(market.Levels, book.DefaultSampling().Levels) - 1
	rules := slices.Compact([]book.Rule{{}, {FromMid: true}, {Target: book.LastChanged}, {Target: book.AtLevel(0)}, {Target: book.AtLevel(outermost)}})

	task := progress.Start("Simulating and fitting")
	defer task.End()
	days, errs := make([][]Trial, 2*seeds), make([]error, 2*seeds)
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	var running sync.WaitGroup
	var done atomic.Int64
	for i := range days {
		m := market
		m.Seed += uint64(i / 2)
		if i%2 == 0 {
			m.Model.Sigma = math.Sqrt(m.Model.ReturnMoments(1).Variance)
			m.Model.Lambda = 0
		}
		cores <- struct{}{}
		running.Go(func() {
			days[i], errs[i] = runTrials(m, rules)
			task.Report(done.Add(1), int64(len(days)), "days")
			<-cores
		})
	}
	running.Wait()
	return &Results{seeds, generic.Map(rules, ruleName), slices.Concat(days...)}, cmp.Or(errs...)
}

// runTrials samples the market directly: writing and reading its feed would only take time, and fill the cache.
func runTrials(m synth.Market, rules []book.Rule) (trials []Trial, err error) {
	src := source.Sequence("synthetic day", func(yield func(book.Snapshot, error) bool) {
		m.Snapshots()(func(s book.Snapshot) bool { return yield(s, nil) })
	})
	s := analysis.Defaults()
	reading, err := src.Read(context.Background(), s.Read, source.Plan{View: source.Quotes})
	if err != nil {
		return nil, err
	}
	for _, rule := range rules {
		s.Rule = rule
		day := analysis.Observe(src, s, reading)
		depth := DepthOfSmile(day)
		for _, method := range Methods {
			fit, err := day.Fit(method)
			if err != nil {
				return nil, err
			}
			trials = append(trials, Trial{m.Seed, m.Model.Lambda > 0, ruleName(rule), method.Name, [4]float64{
				Variation:      impatience.Summarize(fit.Estimates, book.Ask).Variation(),
				Alpha:          -impatience.PowerLaw(fit.Estimates, book.Ask).Slope,
				SmileDepth:     depth,
				AlphaOffBounds: -impatience.PowerLawOffBounds(fit.Estimates, book.Ask).Slope,
			}})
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

// DepthOfSmile returns the outermost ask's median volatility over the least of any ask: 1 if the wing does not rise.
func DepthOfSmile(d *analysis.Sampled) float64 {
	var asks []float64
	points := impatience.Smile(d.Samples, d.Observations, d.Settings.Rate, impatience.DefaultSmileUtility(d.Samples))
	for _, level := range analysis.SmileLevels(points) {
		if level.Side == book.Ask {
			asks = append(asks, level.Sigma)
		}
	}
	if len(asks) < 2 {
		return math.NaN()
	}
	return asks[len(asks)-1] / stats.Quantile(0, asks)
}

// Values returns a finding for each seed.
func (r *Results) Values(rule string, jumps bool, m analysis.Method, f Finding) (values []float64) {
	for _, t := range r.Trials {
		if t.Rule == rule && t.Jumps == jumps && t.Model == m.Name {
			values = append(values, t.Findings[f])
		}
	}
	return values
}
