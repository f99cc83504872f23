package lobnb

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// What the report warns of.
const (
	fewSamples     = 100  // that can be fitted
	manyZeros      = 0.5  // of the returns
	oftenOnBound   = 0.1  // of the fitted samples, on either side
	wildReturn     = 0.1  // a log return that one instrument seldom has in a step
	unstableRate   = 2    // the sd of a jump fit's r over its mean; the paper's is below 1 on all its days
	maxTrialLength = 5000 // samples on which other settings are tried
)

// warnings says where the settings do not suit the data, and what would.
func (d *Day) warnings() (warnings []string) {
	census := d.reading.Census
	if census.Snapshots == 0 {
		return []string{"the file has no snapshot, so it cannot be fitted: see the notes, or use a longer file"}
	}
	known := 0
	for _, o := range d.observations {
		if o.Known() {
			known++
		}
	}
	usable := census.Snapshots - census.OneSided.Count - census.Crossed.Count
	negative := slices.ContainsFunc(d.reading.Samples, func(s book.Sample) bool { return s.Best(Bid) <= 0 })
	if known < fewSamples && usable > 0 && !negative {
		warnings = append(warnings, fmt.Sprintf("too few samples: %d in all, and %d with a full window of %d returns, where a fit wants %d; %s",
			len(d.observations), known, d.settings.window, fewSamples, d.moreSamples(usable-census.Repeated.Count)))
	}
	if err := d.checkFittable(); err != nil {
		if known > 0 || len(warnings) == 0 {
			warnings = append(warnings, "it cannot be fitted: "+strings.TrimPrefix(err.Error(), d.source.name+": "))
		}
		return warnings
	}
	return append(warnings, d.sampleWarnings()...)
}

// sampleWarnings are those that need only the samples of a day that can be fitted.
func (d *Day) sampleWarnings() (warnings []string) {
	if share := d.zeroShare(); share > manyZeros {
		warnings = append(warnings, fmt.Sprintf("%.0f%% of the returns are zero, so the volatility is poorly measured; %s",
			100*share, d.suggest((*Day).zeroShare, manyZeros, d.longerSteps())))
	}
	if share := d.boundShare(); share > oftenOnBound {
		warnings = append(warnings, fmt.Sprintf("the GBM's r is on a bound in %.0f%% of the samples, where it says nothing about impatience; %s",
			100*share, d.suggest((*Day).boundShare, oftenOnBound, slices.Concat(d.fewerLevels(), d.longerSteps()))))
	}
	if share := d.shareOfReturns(func(r float64) bool { return math.Abs(r) > wildReturn }); share > 0.1 {
		warnings = append(warnings, fmt.Sprintf("the mid moves by more than a tenth in %.0f%% of the steps; if the file mixes instruments, name their column with --columns symbol=NAME (lobnb.Columns)", 100*share))
	}
	if hours := d.source.hours; hours != "" && len(d.settings.sampling.Hours) == 0 {
		warnings = append(warnings, fmt.Sprintf("the day includes auctions, whose samples are stale; --hours %s (lobnb.Hours) leaves them out", hours))
	}
	return warnings
}

// Warnings says if the r of a jump-diffusion ran away.
// The day's Report has the warnings about the data.
func (f *Fit) Warnings() (warnings []string) {
	for _, side := range sides {
		if v := f.Summary(side).Variation(); f.method.jumps && v > unstableRate {
			warnings = append(warnings, fmt.Sprintf("the %s fit is unstable: the sd of r_%v is %.1f times its mean, so do not read meaning into its path; try a longer step (--step, lobnb.Step)", f.Model(), side, v))
		}
	}
	return warnings
}

func (d *Day) shareOfReturns(test func(float64) bool) float64 {
	n, passed := 0, 0
	for _, r := range realized.Returns(d.reading.Samples) {
		if !math.IsNaN(r) {
			if n++; test(r) {
				passed++
			}
		}
	}
	return float64(passed) / float64(n)
}

func (d *Day) zeroShare() float64 { return d.shareOfReturns(func(r float64) bool { return r == 0 }) }

// boundShare returns NaN if the day cannot be fitted.
func (d *Day) boundShare() float64 {
	head := *d
	head.observations = d.observations[:min(len(d.observations), maxTrialLength)]
	fit, err := head.FitGBM()
	if err != nil {
		return math.NaN()
	}
	fitted, onBound := 0, 0
	for _, e := range fit.estimates {
		if e.Fitted(Bid) || e.Fitted(Ask) {
			if fitted++; e.Status.Has(impatience.RateOnBound(Bid) | impatience.RateOnBound(Ask)) {
				onBound++
			}
		}
	}
	return float64(onBound) / float64(fitted)
}

// hoursAdvice is for a day whose hours hold no sample.
func (d *Day) hoursAdvice() string {
	census := d.reading.Census
	return fmt.Sprintf("the file runs from %s to %s, so check --hours and --tz (lobnb.Hours, lobnb.TimeZone)", book.FormatTime(census.First), book.FormatTime(census.Last))
}

// moreSamples suggests how to get enough samples out of so many changes to the book.
func (d *Day) moreSamples(changes int) string {
	census, sampling := d.reading.Census, d.settings.sampling
	wanted := fewSamples + d.settings.window + 2
	if changes < d.settings.window+2 {
		return fmt.Sprintf("the book changes only %d times, so use a longer file", changes)
	}
	if census.GapCount > changes/2 {
		pauses := collect(census.Gaps, func(g book.Gap) time.Duration { return g.To.Sub(g.From) })
		slices.Sort(pauses)
		usual := min(pauses[len(pauses)/2].Round(time.Second), 24*time.Hour)
		return fmt.Sprintf("the snapshots are further apart than the longest pause, so try --step %s --max-pause %s (lobnb.Step, lobnb.MaxPause)",
			shortDuration(usual), shortDuration(3*usual))
	}
	// The samples tell the time in trading. With none, it was less than a step.
	span := time.Duration(len(d.observations)) * sampling.Step
	if len(d.observations) < 3 {
		span = min(span+sampling.Step, census.Last.Sub(census.First))
	}
	if len(d.observations) == 0 && len(sampling.Hours) > 0 {
		return d.hoursAdvice()
	}
	for _, step := range slices.Backward(roundSteps) {
		// Samples closer together than the changes would only repeat themselves.
		if step < sampling.Step && span/step > time.Duration(min(wanted, max(changes/2, d.settings.window+2))) {
			return fmt.Sprintf("--step %s (lobnb.Step) would give about %d", shortDuration(step), span/step)
		}
	}
	return "use a longer file"
}
