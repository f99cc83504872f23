package lobnb

import (
	"cmp"
	"slices"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Execution compares rules for working a large order. See docs/method/backtest.md.
type Execution struct {
	Comparison backtest.Comparison

	day   *analysis.Sampled
	notes []feed.Note
}

// Execute starts a parent order at each sample time, and has each rule work it in a market of its own:
//
//	day.Execute(backtest.Task{Side: lobnb.Bid, Size: 5000, Within: 20 * time.Minute}, backtest.Settings{})
//
// For many days, open their files as one series. On a day from Between, parent orders
// start only within that period, and the rule advised also learns from the time before it.
func (d *Day) Execute(task backtest.Task, s backtest.Settings) (*Execution, error) {
	day := d.orEmpty()
	hours, err := day.Within(s.Hours)
	if err := cmp.Or(d.check(), err); err != nil {
		return nil, err
	}
	s.Hours = hours
	execution, err := backtest.NewExecution(task, s)
	if err != nil {
		return nil, err
	}
	notes, err := day.Trade(execution.Handler(), task.Size > backtest.Tiny)
	if err != nil {
		return nil, err
	}
	comparison, err := execution.Comparison()
	if err != nil {
		return nil, day.Source.Wrap(err)
	}
	return &Execution{comparison, day, notes}, nil
}

func (x *Execution) check() error {
	return checkMade(x != nil && x.day != nil && len(x.Comparison.Rules) > 0, "Execution", "Day.Execute")
}

// String names the cheapest rule and the safest, and says what kind of data that rests on.
func (x *Execution) String() string {
	return describe(x, func() string { return advice.DescribeExecution(x.day, x.Comparison, x.notes) })
}

// Warnings says why the result may mislead, as it does if the order is large beside the market.
func (x *Execution) Warnings() []string {
	if err := x.check(); err != nil {
		return []string{err.Error()}
	}
	return slices.Concat(x.Comparison.Warnings, advice.OnFlow(x.day, x.notes))
}

// Frame returns a row for each rule. Its columns are rule, orders, the mean cost with its 95% interval (cost,
// cost_low, cost_high), cost_sd, passive_share and cost_ticks; what it saved against the first rule (saving,
// saving_low, saving_high); the cost under the latest waits (cost_latest, cost_latest_low, cost_latest_high,
// cost_latest_ticks); and the order's volume_share and depth_share.
func (x *Execution) Frame() dataframe.DataFrame {
	if err := x.check(); err != nil {
		return tablefile.Failed(err)
	}
	return analysis.RuleFrame(x.Comparison)
}

// Parents returns a row for each parent order and rule, with the columns time, side, rule, mid, tick,
// cost, cost_latest, passive_share, unfilled_share, volume_share and depth_share. See backtest.Worked.
func (x *Execution) Parents() dataframe.DataFrame {
	if err := x.check(); err != nil {
		return tablefile.Failed(err)
	}
	return analysis.ParentFrame(x.Comparison)
}

// Figure draws each rule's mean cost against its risk.
func (x *Execution) Figure() *chart.Figure {
	return draw(x, func() *chart.Figure {
		return figure.Execution(x.day, advice.DescribeTask(x.Comparison.Task), x.Comparison)
	})
}

func (x *Execution) summary() []any {
	const contract = 7 // The further columns would not fit on a page.
	frame := x.Frame()
	return withWarnings(x.Warnings(), x.String(), frame.Select(append(frame.Names()[:contract], "cost_latest")))
}
