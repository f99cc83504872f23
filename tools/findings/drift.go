package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/gbm"
)

// These are the horizons over which the drift is scored. The short ones take longest, and are spared the controls.
var (
	shortHorizons  = []time.Duration{time.Second, 3 * time.Second, 10 * time.Second}
	testedHorizons = []time.Duration{30 * time.Second, 2 * time.Minute, 10 * time.Minute}
	horizons       = slices.Concat(shortHorizons, testedHorizons)
)

func atHorizon(statistic string, horizon time.Duration) string {
	return fmt.Sprintf("%s_%gs", statistic, horizon.Seconds())
}

// isScored is true of the later half of a stock's dates, since the drift's inputs were chosen on the earlier half, and of a lone day.
func isScored(d day, stock []day) bool { return d.number >= (stock[len(stock)-1].number+1)/2 }

// driftSkill lets one learner go through a stock's days. It gives the R² of the book's forecasts, that of past returns', and the difference.
func driftSkill(horizons []time.Duration) ownAnalysis {
	return func(stock []day, record func(day, string, float64)) error {
		learner, err := drift.NewLearner(drift.Settings{Horizons: horizons})
		if err != nil {
			return err
		}
		for _, d := range stock {
			if err := d.data.Run(context.Background(), learner.Handler()); err != nil {
				return err
			}
			for _, s := range learner.TakeSkills() {
				if isScored(d, stock) {
					record(d, atHorizon("drift_r2", s.Horizon), s.Book.R2)
					record(d, atHorizon("past_r2", s.Horizon), s.Past.R2)
					record(d, atHorizon("drift_gain", s.Horizon), s.Book.R2-s.Past.R2)
				}
			}
		}
		return nil
	}
}

// driftAlone is the gain in R² over one step, for a learner that starts each day knowing nothing.
func driftAlone(stock []day, record func(day, string, float64)) error {
	for _, d := range stock {
		learnt, err := d.data.Drift()
		if err != nil {
			return err
		}
		record(d, "drift_gain_alone", learnt.Skill.Book.R2-learnt.Skill.Past.R2)
	}
	return nil
}

// driftInModel runs the paper's GBM with the book's drift, with the paper's own, and with none. A gain over the paper's
// drift says little of the book, since that drift is mostly noise, so the gains that are tested are over none.
func driftInModel(stock []day, record func(day, string, float64)) error {
	const learnFrom = 10 // days
	var earlier []*lobnb.Day
	for _, d := range stock {
		recent := earlier[max(len(earlier)-learnFrom, 0):]
		if earlier = append(earlier, d.data); !isScored(d, stock) {
			continue
		}
		withBook, errBook := d.data.With(lobnb.BookDrift(recent...))
		withNone, errNone := d.data.With(lobnb.NoDrift())
		touched, errTouched := touchesOf(d.data)
		if err := cmp.Or(errBook, errNone, errTouched); err != nil {
			return err
		}
		own, none, paper := flawsOf(withBook, touched), flawsOf(withNone, touched), flawsOf(d.data, touched)
		for k, name := range [...]string{"touch", "steadiness", "gap"} {
			record(d, name+"_drift_gain", none[k]-own[k])
			record(d, name+"_drift_gain_over_paper", paper[k]-own[k])
		}
		record(d, "touch_brier_of_paper", paper[0])
		record(d, "drift_over_half_spread", driftOverHalfSpread(withBook))
	}
	return nil
}

// flawsOf returns what a better drift might lower: Brier's score for a touch, the logarithm
// of the variation of the sellers' r, and the mean size of the gap between the sides' ln r.
func flawsOf(d *lobnb.Day, touched [][2]bool) [3]float64 {
	fit, err := d.FitGBM()
	if err != nil { // As in a study, a day that cannot be fitted has no values.
		return [3]float64{math.NaN(), math.NaN(), math.NaN()}
	}
	var gaps, n float64
	for _, e := range fit.Estimates() {
		if e.Fitted(lobnb.Bid) && e.Fitted(lobnb.Ask) {
			gaps, n = gaps+math.Abs(math.Log(e.R[lobnb.Ask]/e.R[lobnb.Bid])), n+1
		}
	}
	return [3]float64{touchBrier(d, touched), math.Log(fit.Summary(lobnb.Ask).Variation()), gaps / n}
}

// touchesOf says, for each sample and side, whether the opposite quote reached its best price within the next step.
func touchesOf(d *lobnb.Day) ([][2]bool, error) {
	samples := d.Samples()
	touched, i := make([][2]bool, len(samples)), -1
	for s, err := range d.Snapshots() {
		if err != nil {
			return nil, err
		}
		for i+1 < len(samples) && samples[i+1].Time.Before(s.Time) {
			i++
		}
		if i >= 0 && s.Usable() {
			touched[i][book.Bid] = touched[i][book.Bid] || s.Best(book.Ask) <= samples[i].Best(book.Bid)
			touched[i][book.Ask] = touched[i][book.Ask] || s.Best(book.Bid) >= samples[i].Best(book.Ask)
		}
	}
	return touched, nil
}

// touchBrier scores the GBM's chances of those touches.
func touchBrier(d *lobnb.Day, touched [][2]bool) float64 {
	samples, observations := d.Samples(), d.Observations()
	var squares, n float64
	for i, next := range samples[1:] {
		s, o := samples[i], observations[i]
		if next.Session != s.Session || !(o.SD > 0) {
			continue
		}
		for _, side := range []book.Side{book.Bid, book.Ask} {
			miss := gbm.Model{Drift: o.Mean, Sigma: o.SD}.Touch(math.Log(s.Best(side)/s.Best(side.Opposite())), 1)
			if touched[i][side] {
				miss--
			}
			squares, n = squares+miss*miss, n+1
		}
	}
	return squares / n
}

// driftOverHalfSpread is the drift's mean size over the mean cost of crossing the spread.
func driftOverHalfSpread(d *lobnb.Day) float64 {
	samples := d.Samples()
	var drifts, costs float64
	for i, o := range d.Observations() {
		if o.Known() {
			drifts, costs = drifts+math.Abs(o.Mean)*o.Mid, costs+samples[i].Spread()/2
		}
	}
	return drifts / costs
}
