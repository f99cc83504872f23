// Package advice says what is implausible in a day's data, where the settings do not suit it, and which would.
package advice

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// The limits beyond which there is a warning.
const (
	fewSamples     = 100  // that can be fitted
	manyZeros      = 0.5  // of the returns
	oftenOnBound   = 0.1  // of the fitted samples, on either side
	unstableRate   = 2    // the sd of a jump fit's r over its mean; the paper's is below 1 on all its days
	maxTrialLength = 5000 // samples on which other settings are tried
)

// OnDay returns all the warnings about a day's data.
func OnDay(d *analysis.Sampled) (warnings []string) {
	if d.Census.Snapshots == 0 {
		return []string{"the file has no snapshot, so it cannot be fitted: see the notes, or use a longer file"}
	}
	// Advice on the settings would mislead until the file is read right.
	if misreading := d.Misreading(); misreading != "" {
		return []string{misreading}
	}
	warnings = append(OnData(d), OnDoubts(d)...)
	if d.TradesFault != "" {
		warnings = append(warnings, "its order flow was not read, so there is no volume: "+d.TradesFault)
	}
	for _, warning := range append(onSettings(d), onBookDrift(d)...) {
		warnings = append(warnings, inStretch(d, warning))
	}
	return warnings
}

func onSettings(d *analysis.Sampled) (warnings []string) {
	census := d.Census
	known := generic.Count(d.Observations, impatience.Observation.Known)
	usable := census.Snapshots - census.OneSided.Count - census.Crossed.Count
	negative := slices.ContainsFunc(d.Samples, func(s book.Sample) bool { return s.Best(book.Bid) <= 0 })
	tooFew := known < fewSamples && usable > 0 && !negative
	if tooFew {
		warnings = append(warnings, fmt.Sprintf("too few samples: %d in all, and %d with a full window of %d returns, where a fit wants %d; %s",
			len(d.Observations), known, d.Settings.Window, fewSamples, moreSamples(d, usable-census.Repeated.Count)))
	}
	if err := d.CheckFittable(); err != nil {
		if known > 0 || !tooFew {
			warnings = append(warnings, "it cannot be fitted: "+d.Source.Reason(err))
		}
		return warnings
	}
	return append(warnings, OnSamples(d)...)
}

// OnDoubts returns, as warnings, those of a day's notes that make its fills doubtful.
func OnDoubts(d *analysis.Sampled) []string {
	return OnNotes(slices.DeleteFunc(slices.Clone(d.Feed.Notes), func(n feed.Note) bool { return !n.DoubtsFills }))
}

// OnTrades returns the notes of a pass over trades as warnings, and says if the rows are not single trades.
func OnTrades(report feed.Report) []string {
	warnings := generic.Map(report.Notes, feed.Note.String)
	if report.Detail == book.WithVolume {
		warnings = append(warnings, "the data has no single trades: each row is all the volume between two snapshots, at the last price if that is known")
	}
	return warnings
}

// OnSamples returns the warnings that need only the samples of a day that can be fitted.
func OnSamples(d *analysis.Sampled) (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if share := zeroShare(d); share > manyZeros {
		warn("%.0f%% of the returns are zero, so the volatility is poorly measured; %s", 100*share, suggest(d, zeroShare, manyZeros, longerSteps(d)))
	}
	if share := boundShare(d); share > oftenOnBound {
		warn("the GBM's r is on a bound in %.0f%% of the samples, where it says nothing about impatience; %s",
			100*share, suggest(d, boundShare, oftenOnBound, slices.Concat(fewerLevels(d), longerSteps(d))))
	}
	return warnings
}

// OnFit returns a warning for each side on which the r of a jump-diffusion or a trained model ran away.
func OnFit(f *analysis.Fitted) (warnings []string) {
	canRunAway := f.Method.FitsJumps() || f.Method.Train != nil
	for _, side := range analysis.Sides {
		if v := impatience.Summarize(f.Estimates, side).Variation(); canRunAway && v > unstableRate {
			warnings = append(warnings, fmt.Sprintf("the %s fit is unstable: the sd of r_%v is %.1f times its mean, "+
				"so do not read meaning into its path; try a longer step (--step, lobnb.Step)", f.Name, side, v))
		}
	}
	return warnings
}

func zeroShare(d *analysis.Sampled) float64 {
	returns := slices.DeleteFunc(realized.Returns(d.Samples), math.IsNaN)
	return float64(generic.Count(returns, func(r float64) bool { return r == 0 })) / float64(len(returns))
}

// boundShare returns the share of fitted samples whose GBM r is on a bound, or NaN if the day cannot be fitted.
func boundShare(d *analysis.Sampled) float64 {
	if len(d.Samples) > maxTrialLength {
		d = d.WithSamples(d.Samples[:maxTrialLength])
	}
	fit, err := d.Fit(analysis.GBM)
	if err != nil {
		return math.NaN()
	}
	fitted := generic.Count(fit.Estimates, func(e impatience.Estimate) bool { return e.Fitted(book.Bid) || e.Fitted(book.Ask) })
	onBound := impatience.RateOnBound(book.Bid) | impatience.RateOnBound(book.Ask)
	return float64(generic.Count(fit.Estimates, func(e impatience.Estimate) bool { return e.Status.Has(onBound) })) / float64(fitted)
}

// moreSamples suggests how to get enough samples out of so many changes to the book.
func moreSamples(d *analysis.Sampled, changes int) string {
	census, sampling := d.Census, d.Settings.Read.Sampling
	wanted := fewSamples + d.Settings.Window + 2
	if changes < d.Settings.Window+2 {
		return fmt.Sprintf("the book changes only %d times, so use a longer file", changes)
	}
	if census.GapCount > changes/2 {
		pauses := generic.Map(census.Gaps, func(g book.Gap) time.Duration { return g.To.Sub(g.From) })
		slices.Sort(pauses)
		usual := min(pauses[len(pauses)/2].Round(time.Second), 24*time.Hour)
		return fmt.Sprintf("the snapshots are further apart than the longest pause, so try --step %s --max-pause %s (lobnb.Step, lobnb.MaxPause)",
			shortDuration(usual), shortDuration(3*usual))
	}
	// The number of samples tells how long the market was open, unless there are next to none.
	span := time.Duration(len(d.Observations)) * sampling.Step
	if len(d.Observations) < 3 {
		span = min(span+sampling.Step, census.Last.Sub(census.First))
	}
	if len(d.Observations) == 0 && len(sampling.Hours) > 0 {
		return d.HoursAdvice()
	}
	for _, step := range slices.Backward(roundSteps) {
		// Samples closer together than the changes would only repeat themselves.
		if step < sampling.Step && span/step > time.Duration(min(wanted, max(changes/2, d.Settings.Window+2))) {
			return fmt.Sprintf("--step %s (lobnb.Step) would give about %d", shortDuration(step), span/step)
		}
	}
	return "use a longer file"
}

var roundSteps = []time.Duration{
	10 * time.Millisecond, 20 * time.Millisecond, 50 * time.Millisecond, 100 * time.Millisecond, 200 * time.Millisecond, 500 * time.Millisecond,
	time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 15 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 30 * time.Minute, time.Hour,
}

// shortDuration writes 2m for 2m0s, as a user would in a flag.
func shortDuration(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	return strings.Replace(text, "h0m", "h", 1)
}

// alternative is another setting, which can be tried on the samples at hand without reading the file again.
type alternative struct {
	flag string
	// resample returns a sample as it would be under the setting, and whether it would be taken at all.
	resample func(book.Sample) (book.Sample, bool)
}

func longerSteps(d *analysis.Sampled) (alternatives []alternative) {
	for _, step := range roundSteps {
		if step > d.Step() && step%d.Step() == 0 {
			flag := fmt.Sprintf("--step %s (lobnb.Step)", shortDuration(step))
			alternatives = append(alternatives, alternative{flag, func(s book.Sample) (book.Sample, bool) {
				_, offset := s.Time.Zone()
				clock := s.Time.Add(time.Duration(offset) * time.Second)
				return s, clock.Truncate(step).Equal(clock)
			}})
		}
	}
	return alternatives
}

func fewerLevels(d *analysis.Sampled) (alternatives []alternative) {
	for _, n := range []int{3, 1} {
		if n < min(d.Settings.Read.Sampling.Levels, d.Census.Depth) && d.Settings.Rule.Target == book.WeightedMean {
			alternatives = append(alternatives, alternative{fmt.Sprintf("--levels %d (lobnb.Levels)", n), func(s book.Sample) (book.Sample, bool) {
				s.Bids, s.Asks = s.Bids[:min(n, len(s.Bids))], s.Asks[:min(n, len(s.Asks))]
				return s, true
			}})
		}
	}
	return alternatives
}

// suggest names the first alternative that brings a share within its limit and leaves
// enough samples, or else the one that comes nearest.
func suggest(d *analysis.Sampled, shareOf func(*analysis.Sampled) float64, limit float64, alternatives []alternative) string {
	text := "no other step or depth that was tried does better, so use a longer file or a busier instrument"
	least := shareOf(d)
	for _, a := range alternatives {
		var samples []book.Sample
		for _, s := range d.Samples {
			if s, taken := a.resample(s); taken && len(samples) < maxTrialLength {
				samples = append(samples, s)
			}
		}
		if least <= limit || len(samples) < fewSamples+d.Settings.Window {
			continue
		}
		if v := shareOf(d.WithSamples(samples)); v < least {
			least = v
			text = fmt.Sprintf("%s would make it about %.0f%%", a.flag, 100*v)
		}
	}
	return text
}
