package backtest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// Interval is an estimate with the ends of its 95% interval. Those are NaN if there is too little data.
type Interval struct{ Value, Low, High float64 }

// Comparison is how the rules fared, all on the same parent orders.
type Comparison struct {
	Task Task
	// Rules has an entry for each rule of the Task.
	Rules []Score
	// Parents are in order of time. CutOff counts those that a gap or the close kept from their deadline, which are left out.
	Parents []Worked
	CutOff  int
	// VolumeShare is the size over the market's mean volume until the deadline, and DepthShare is the median of the Parents'.
	VolumeShare, DepthShare float64
	// Detail is the least that the data showed of any queue in which an order waited.
	Detail book.Detail
	// Warnings are sentences that say why the result may mislead.
	Warnings []string
}

// Score sums up one rule. Its intervals allow for parent orders that overlap.
type Score struct {
	Rule string
	// Cost is the mean for each unit, and Latest is the same under the latest waits.
	Cost, Latest Interval
	// Saving is how much less it cost than the first rule did on the same orders.
	Saving Interval
	// SD is the standard deviation of the cost, which is the rule's risk.
	SD, LatestSD float64
	// Ticks and LatestTicks are the mean costs in ticks.
	Ticks, LatestTicks float64
	PassiveShare       float64
}

// Comparison sums up the parent orders that have been worked since it was last called, or else since the start.
func (x *Execution) Comparison() (Comparison, error) {
	x.dropCutOff()
	c := Comparison{Task: x.task, Parents: x.worked.All(), CutOff: x.cutOff, Detail: x.detail, Warnings: x.engine.warnings}
	x.worked, x.cutOff, x.detail, x.engine.warnings = generic.Pile[Worked]{}, 0, book.WithOrders, nil
	switch {
	case len(c.Parents) > 0:
	case c.CutOff > 0:
		return Comparison{}, fmt.Errorf("no parent order reached its deadline, since the market is never open for %v after a sample without a gap", x.task.Within)
	default:
		return Comparison{}, errors.New("no parent order could start, since the market is open at no sample time")
	}
	c.score()
	c.warn()
	return c, nil
}

func (c *Comparison) each(value func(Worked) float64) []float64 { return generic.Map(c.Parents, value) }

func (c *Comparison) score() {
	var series [][]float64
	for i, rule := range c.Task.Rules {
		costs := c.each(func(w Worked) float64 { return w.ByRule[i].Cost })
		latest := c.each(func(w Worked) float64 { return w.ByRule[i].Latest })
		series = append(series, costs, latest, c.each(func(w Worked) float64 { return w.ByRule[0].Cost - w.ByRule[i].Cost }))
		c.Rules = append(c.Rules, Score{
			Rule: rule.Name, SD: stat.StdDev(costs, nil), LatestSD: stat.StdDev(latest, nil),
			Ticks:        stat.Mean(c.each(func(w Worked) float64 { return w.ByRule[i].Cost / w.Tick }), nil),
			LatestTicks:  stat.Mean(c.each(func(w Worked) float64 { return w.ByRule[i].Latest / w.Tick }), nil),
			PassiveShare: stat.Mean(c.each(func(w Worked) float64 { return w.ByRule[i].PassiveShare }), nil),
		})
	}
	n := len(c.Parents)
	means := stats.Bootstrap{Samples: n, Memory: float64(c.overlap())}.Intervals(func(weights []float64) []float64 {
		return generic.Map(series, func(values []float64) float64 { return floats.Dot(weights, values) / float64(n) })
	})
	for i := range c.Rules {
		c.Rules[i].Cost, c.Rules[i].Latest, c.Rules[i].Saving = Interval(means[3*i]), Interval(means[3*i+1]), Interval(means[3*i+2])
	}
	c.VolumeShare = marketShare(c.Task.Size, stat.Mean(c.each(func(w Worked) float64 { return w.volume }), nil))
	c.DepthShare = stats.Median(c.each(func(w Worked) float64 { return w.DepthShare }))
}

// overlap returns the most parent orders that were under way at one time.
func (c *Comparison) overlap() (most int) {
	oldest := 0
	for i, w := range c.Parents {
		for w.Time.Sub(c.Parents[oldest].Time) > c.Task.Within {
			oldest++
		}
		most = max(most, i-oldest+1)
	}
	return most
}

func (c *Comparison) warn() {
	short := generic.Count(c.Parents, func(w Worked) bool {
		return slices.ContainsFunc(w.ByRule, func(cost Cost) bool { return cost.Unfilled > 0 })
	})
	if short > 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("for %s, the book could not supply what a rule had left at the deadline; "+
			"that is counted at the worst price shown, so the true cost is higher", phrase.Count(short, "parent order")))
	}
	if math.IsNaN(c.Rules[0].Cost.Low) {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the data holds too few separate stretches of %v for an interval; add more days", c.Task.Within))
	}
	c.Warnings = slices.DeleteFunc(append(c.Warnings, warnOfVolume(c.VolumeShare), warnOfDepth(c.DepthShare)), func(w string) bool { return w == "" })
}
