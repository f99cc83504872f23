package lobnb

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Backtest is what some strategies did on a day. See docs/method/backtest.md.
type Backtest struct {
	Result backtest.Result

	day      *analysis.Sampled
	settings backtest.Settings
	notes    []feed.Note
}

// Backtest runs strategies through the day's order flow, all in one pass and each in a market
// of its own. On a day from Between, the market is open only within that period.
func (d *Day) Backtest(s backtest.Settings, strategies ...backtest.Strategy) (*Backtest, error) {
	day := d.orEmpty()
	hours, err := day.Within(s.Hours)
	if err := cmp.Or(d.check(), err); err != nil {
		return nil, err
	}
	s.Hours, s.Markouts = hours, slices.Clone(s.Markouts)
	run, err := backtest.New(s, strategies...)
	if err != nil {
		return nil, err
	}
	notes, err := day.Trade(run.Handler(), true)
	if err != nil {
		return nil, err
	}
	result, err := run.Result()
	if err != nil {
		return nil, err
	}
	return &Backtest{result, day, s, notes}, nil
}

// ReadOrders returns the strategy that sends the orders of a file. That has the columns time, side, price
// and size, and perhaps id, cancel and type. An empty price crosses the spread. The file may be any kind
// of table that Open reads. Of the options of Open, DateOrder and Symbol apply.
func ReadOrders(path string, options ...Option) (backtest.Strategy, error) {
	s, err := analysis.Defaults().With("ReadOrders", analysis.Reading, unwrap(options))
	if err != nil {
		return backtest.Strategy{}, err
	}
	script, notes, err := analysis.ReadOrders(path, s.Read.Feed)
	if err != nil {
		return backtest.Strategy{}, err
	}
	strategy := script.Strategy(filepath.Base(path))
	send := strategy.Start
	strategy.Start = func(t *backtest.Trader) {
		for _, note := range notes {
			t.Warn(fmt.Sprintf("in %s, %v", filepath.Base(path), note))
		}
		send(t)
	}
	return strategy, nil
}

func (b *Backtest) check() error {
	return checkMade(b != nil && b.day != nil && len(b.Result.Totals) > 0, "Backtest", "Day.Backtest")
}

// checkRows is check for what needs more than the totals.
func (b *Backtest) checkRows() error {
	if b.check() == nil && b.settings.TotalsOnly {
		return errors.New("this backtest kept only its totals: run it without TotalsOnly")
	}
	return b.check()
}

// String counts the orders and the fills, and says what kind of data they rest on.
func (b *Backtest) String() string {
	return describe(b, func() string { return advice.DescribeBacktest(b.day, b.Result, b.notes) })
}

// Warnings says why the result may mislead, as it does if the orders are large beside the market.
func (b *Backtest) Warnings() []string {
	if err := b.check(); err != nil {
		return []string{err.Error()}
	}
	return slices.Concat(b.Result.Warnings, advice.OnFlow(b.day, b.notes))
}

// Frame returns a row for each strategy, with the columns strategy, orders, fills, volume,
// passive_share, cost, position, cash, fees, profit, volume_share and depth_share. See backtest.Totals.
func (b *Backtest) Frame() dataframe.DataFrame {
	return tabulate(b.check(), "strategy orders fills volume passive_share cost position cash fees profit volume_share depth_share", func(t *Table) {
		for _, s := range b.Result.Totals {
			t.Add(s.Strategy, s.Orders, s.Fills, s.Volume, s.PassiveShare, s.Cost, s.Position, s.Cash, s.Fees, s.Profit, s.VolumeShare, s.DepthShare)
		}
	})
}

// Orders returns a row for each order, with the columns id, side, price, size, filled, wait, average_price,
// cost, time, kind, status, done, mid, ahead, passive_share, fees, vwap, cost_vwap, volume_share and
// depth_share, then one such as markout_30s for each markout, and strategy. wait is the number
// of steps until the order was complete. See backtest.Outcome.
func (b *Backtest) Orders() dataframe.DataFrame {
	if err := b.checkRows(); err != nil {
		return tablefile.Failed(err)
	}
	orders := b.Result.Orders
	return analysis.OutcomeFrame(orders, b.day.Step(), b.settings.Markouts).
		Mutate(tablefile.Column("strategy", orders, func(o backtest.Outcome) string { return o.Strategy }))
}

// Fills returns a row for each fill, with the columns time, strategy, order, side, price, size, fee and passive.
func (b *Backtest) Fills() dataframe.DataFrame {
	return tabulate(b.checkRows(), "time strategy order side price size fee passive", func(t *Table) {
		for _, f := range b.Result.Fills {
			t.Add(f.Time, f.Strategy, f.Order, analysis.Verb(f.Side), f.Price, f.Size, f.Fee, f.Passive)
		}
	})
}

// Positions returns a row for each sample time and strategy, with the columns time, strategy, mid, position, cash and profit.
func (b *Backtest) Positions() dataframe.DataFrame {
	return tabulate(b.checkRows(), "time strategy mid position cash profit", func(t *Table) {
		for _, p := range b.Result.Positions {
			t.Add(p.Time, p.Strategy, p.Mid, p.Position, p.Cash, p.Profit)
		}
	})
}

// Figure draws the first strategy's orders and fills on the book, over its position and profit.
func (b *Backtest) Figure() *chart.Figure {
	return draw(b, func() *chart.Figure { return b.FigureOf(b.Result.Totals[0].Strategy) })
}

// FigureOf is Figure for the strategy with some name.
func (b *Backtest) FigureOf(strategy string) *chart.Figure {
	if err := b.checkRows(); err != nil {
		return chart.Failed(err)
	}
	if names := generic.Map(b.Result.Totals, func(t backtest.Totals) string { return t.Strategy }); !slices.Contains(names, strategy) {
		return chart.Failed(fmt.Errorf("there is no strategy %q, only %s", strategy, strings.Join(names, ", ")))
	}
	return figure.Backtest(b.day, b.Result, strategy)
}

func (b *Backtest) summary() []any { return withWarnings(b.Warnings(), b.String(), b.Frame()) }
