package fill

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/forecast"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Curve summarises the trial orders at one number of ticks or levels behind the best quote.
type Curve struct {
	Behind int
	// Trials counts the orders, and Censored those that were cut off while waiting.
	Trials, Censored int
	// Distance is their mean distance from the opposite best quote.
	Distance float64
	// Chances has one entry for each time that was asked for.
	Chances []Chance
	// Markout is the mean over the orders that filled and have one.
	Markout forecast.Interval
	// Detail is the least detailed kind of data among the trials.
	Detail book.Detail
}

// Chance is the chance of a fill, and of a touch, within some time. It is NaN
// for a time longer than any order was watched, unless all had filled by then.
type Chance struct {
	Time        float64
	Fill, Touch forecast.Interval
	// Least and Most are the chances of a fill at the latest and earliest waits.
	// They equal Fill.Value if the data shows every order.
	Least, Most float64
}

// Summarize returns the chance of a fill within each of some times, for each
// distance from the best quote. It pools all the trials that it is given, which
// must be in order of time: for one side, pass only that side's. The chances are
// Kaplan and Meier's, in which a censored order counts for as long as it was
// watched. Their intervals resample blocks of time, because trials overlap.
func Summarize(trials []Trial, times ...float64) ([]Curve, error) {
	if len(trials) == 0 {
		return nil, errors.New("there are no trial orders to summarise")
	}
	for i, t := range times {
		if !isAmount(t) || i > 0 && t <= times[i-1] {
			return nil, fmt.Errorf("the times are %v; they must be positive and rising", times)
		}
	}
	horizon := 0.0
	for i, t := range trials {
		if i > 0 && t.Time.Before(trials[i-1].Time) {
			return nil, fmt.Errorf("the trial order at %s is out of order: sort them by time", book.FormatTime(t.Time))
		}
		horizon = max(horizon, t.Watched)
	}
	orders, samples := numberSamples(trials)
	bootstrap := stats.Bootstrap{Samples: samples, Memory: horizon}
	return generic.Map(byLevel(orders), func(level []sampledTrial) Curve { return curveOf(level, times, bootstrap) }), nil
}

// sampledTrial is a trial order with the number of the sample at which it was placed.
type sampledTrial struct {
	*Trial
	sample int
}

func numberSamples(trials []Trial) (orders []sampledTrial, samples int) {
	for i, t := range trials {
		if i == 0 || !t.Time.Equal(trials[i-1].Time) {
			samples++
		}
		orders = append(orders, sampledTrial{&trials[i], samples - 1})
	}
	return orders, samples
}

func byLevel(orders []sampledTrial) [][]sampledTrial {
	return generic.Group(orders, func(o sampledTrial) int { return o.Behind })
}

func curveOf(level []sampledTrial, times []float64, bootstrap stats.Bootstrap) Curve {
	c := Curve{Behind: level[0].Behind, Trials: len(level), Detail: level[0].Detail}
	var fills, touches, earliest, latest waits
	var markouts []stats.Outcome
	for i, o := range level {
		if o.Censored {
			c.Censored++
		}
		c.Distance += (o.Distance - c.Distance) / float64(i+1)
		c.Detail = min(c.Detail, o.Detail)
		fills.add(o, o.Wait)
		touches.add(o, o.Touch)
		earliest.add(o, o.Earliest)
		latest.add(o, o.Latest)
		if !math.IsNaN(o.Markout) {
			markouts = append(markouts, stats.Outcome{Sample: o.sample, Value: o.Markout})
		}
	}
	fill, touch := bootstrap.Intervals(fills.chances(times)), bootstrap.Intervals(touches.chances(times))
	evenly := slices.Repeat([]float64{1}, bootstrap.Samples)
	least, most := latest.chances(times)(evenly), earliest.chances(times)(evenly)
	for i, t := range times {
		c.Chances = append(c.Chances, Chance{Time: t, Fill: asChance(fill[i]), Touch: asChance(touch[i]), Least: least[i], Most: most[i]})
	}
	bootstrap.Memory += markoutSteps
	c.Markout = forecast.Interval(bootstrap.Mean(markouts))
	return c
}

func asChance(i stats.Interval) forecast.Interval { return forecast.Interval(i.AsChance()) }

type waits []stats.Wait

// add takes a wait that is NaN if its event did not come while the order was watched.
func (w *waits) add(o sampledTrial, wait float64) {
	if math.IsNaN(wait) {
		*w = append(*w, stats.Wait{Sample: o.sample, Length: o.Watched})
	} else {
		*w = append(*w, stats.Wait{Sample: o.sample, Length: wait, Happened: true})
	}
}

// chances returns the chance of the event within each of some rising times, as a
// function of the samples' weights.
func (w waits) chances(times []float64) func(weights []float64) []float64 {
	estimate := stats.KaplanMeier(w, times...)
	return func(weights []float64) []float64 {
		return generic.Map(estimate(weights), func(s stats.Survival) float64 {
			if s.Unseen {
				return math.NaN()
			}
			return s.Chance
		})
	}
}
