package fill

import (
	"errors"
	"fmt"
	"maps"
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
	groups := map[int]*group{}
	sample, horizon := 0, 0.0
	for i, t := range trials {
		if i > 0 && t.Time.Before(trials[i-1].Time) {
			return nil, fmt.Errorf("the trial order at %s is out of order: sort them by time", book.FormatTime(t.Time))
		}
		if i > 0 && t.Time.After(trials[i-1].Time) {
			sample++
		}
		if groups[t.Behind] == nil {
			groups[t.Behind] = &group{curve: Curve{Behind: t.Behind, Detail: t.Detail}}
		}
		groups[t.Behind].add(t, sample)
		horizon = max(horizon, t.Watched)
	}
	var curves []Curve
	for _, behind := range slices.Sorted(maps.Keys(groups)) {
		curves = append(curves, groups[behind].summarize(times, sample+1, horizon))
	}
	return curves, nil
}

// group gathers the trials of one curve.
type group struct {
	curve                            Curve
	fills, touches, earliest, latest waits
	markouts                         []stats.Outcome
}

func (g *group) add(t Trial, sample int) {
	c := &g.curve
	c.Trials++
	if t.Censored {
		c.Censored++
	}
	c.Distance += (t.Distance - c.Distance) / float64(c.Trials)
	c.Detail = min(c.Detail, t.Detail)
	g.fills.add(sample, t.Wait, t.Watched)
	g.touches.add(sample, t.Touch, t.Watched)
	g.earliest.add(sample, t.Earliest, t.Watched)
	g.latest.add(sample, t.Latest, t.Watched)
	if !math.IsNaN(t.Markout) {
		g.markouts = append(g.markouts, stats.Outcome{Sample: sample, Value: t.Markout})
	}
}

func (g *group) summarize(times []float64, samples int, horizon float64) Curve {
	bootstrap := stats.Bootstrap{Samples: samples, Memory: horizon}
	fill, touch := bootstrap.Intervals(g.fills.chances(times)), bootstrap.Intervals(g.touches.chances(times))
	evenly := slices.Repeat([]float64{1}, samples)
	least, most := g.latest.chances(times)(evenly), g.earliest.chances(times)(evenly)
	c := g.curve
	for i, t := range times {
		c.Chances = append(c.Chances, Chance{Time: t, Fill: asChance(fill[i]), Touch: asChance(touch[i]), Least: least[i], Most: most[i]})
	}
	bootstrap.Memory += markoutSteps
	c.Markout = forecast.Interval(bootstrap.Mean(g.markouts))
	return c
}

func asChance(i stats.Interval) forecast.Interval { return forecast.Interval(i.AsChance()) }

type waits []stats.Wait

// add takes a wait that is NaN if its event did not come while the order was watched.
func (w *waits) add(sample int, wait, watched float64) {
	if math.IsNaN(wait) {
		*w = append(*w, stats.Wait{Sample: sample, Length: watched})
	} else {
		*w = append(*w, stats.Wait{Sample: sample, Length: wait, Happened: true})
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
