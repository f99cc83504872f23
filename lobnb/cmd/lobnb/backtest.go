package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/stream"
)

var tradingFlags = []flagSpec{
	{"latency", "DURATION", "how long an order or a cancel takes to reach the exchange, such as 200ms (default 0)"},
	{"maker-fee", "FEE", "the fee on each unit that fills while it waits; a rebate is negative"},
	{"taker-fee", "FEE", "the fee on each unit that trades at once by crossing the spread"},
	{"tick", "STEP", "the price step, if the quotes do not show it"},
	{"figure", "FILE", "also save a figure as this .png, .svg or .pdf file"},
}

var replayCommand = command{
	name: "replay", operand: "FILE",
	summary: "see what would have become of your own orders",
	details: `Sends your orders into the recorded market, and prints a row for each. The file of orders is any
table with the columns time, side, price and size, and perhaps id, cancel (a time) and type (limit,
market, post-only, ioc or fok). An empty price crosses the spread.

filled is the size that traded, at average_price. wait is the number of steps from the order's own
time until it was complete, and is empty if it never was: status says why. cost is what each unit
cost against the mid at the order's time, with fees. cost_vwap is the same against the market's
mean price while the order was open, or for one step if that is longer. A markout is the gain
against the mid some time after the fills.

Your orders share what the market offers, but the market does not react to them. volume_share and
depth_share say how large they are beside it. docs/method/backtest.md has the rules.`,
	examples: []string{"lobnb replay day.zip --orders mine.csv --latency 200ms", "lobnb replay day.zip --orders mine.xlsx --markouts 1s,1m --figure orders.png"},
	flags: withOpenFlags(append([]flagSpec{
		{"orders", "FILE", "the table of your orders (required)"},
		{"markouts", "HORIZON,…", "when to value each fill against the mid, in steps or as durations such as 1s,5m (default 2)"},
		{"latest", "", "if the data lacks order ids, count only on the fills that are certain"},
	}, tradingFlags...)...),
	run: func(in *invocation) error {
		path := in.values["orders"]
		switch {
		case path == "":
			return usagef("it needs your orders, as in --orders mine.csv")
		case path == "-" && in.operand == "-":
			return usagef("the data and the orders cannot both come from standard input")
		}
		atomicfile.Protect(path)
		reading, settings, err := in.tradingSettings()
		if err != nil {
			return err
		}
		for word := range strings.SplitSeq(cmp.Or(in.values["markouts"], "2"), ",") {
			after, err := parseSpan("markouts", word, reading.Sampling.Step)
			if err != nil {
				return err
			} else if !slices.Contains(settings.Markouts, after) {
				settings.Markouts = append(settings.Markouts, after)
			}
		}
		script, notes, err := analysis.ReadOrders(path, reading.Feed)
		if err != nil {
			return err
		}
		for _, note := range notes {
			in.note(fmt.Sprintf("in %s, %v", path, note))
		}
		run, err := backtest.New(settings, script.Strategy(path))
		if err != nil {
			return usageError{err}
		}
		day, err := in.trade(run.Handler(), true)
		if err != nil {
			return err
		}
		result, err := run.Result()
		if err != nil {
			return day.Source.Wrap(err)
		}
		if in.given("figure") {
			if err := cmp.Or(day.CheckSampled(), atomicfile.CheckNotInput(in.values["figure"])); err != nil {
				return err
			} else if err := figure.Backtest(day, result, path).Save(in.values["figure"]); err != nil {
				return err
			}
		}
		flowNotes := analysis.FlowNotes(day.Feed)
		in.summarise(advice.DescribeBacktest(day, result, flowNotes))
		in.warnings = slices.Concat(result.Warnings, advice.OnFlow(day, flowNotes))
		return in.writeFrame(analysis.OutcomeFrame(result.Orders, day.Step(), settings.Markouts))
	},
}

var executeCommand = command{
	name: "execute", operand: "FILE",
	summary: "compare five rules for working a large order",
	details: `Starts a parent order at each sample, and has five rules work it until its deadline, when each
crosses the spread with what is left. cross crosses at once. join waits at the best quote, and peg
follows that quote when it moves away. twap crosses in ten equal slices. advised rests, waits or
crosses by the book's drift and the chance of a fill, which it learns from the past alone.

It prints a row for each rule. cost is the mean for each unit against the mid at the start, with
fees, and cost_low and cost_high are the ends of its 95% interval, which allows for orders that
overlap. cost_sd is the risk, and passive_share is the part that filled without crossing. saving
is against cross, on the same orders. cost_latest counts only on the fills that are certain.

Several FILEs are days of one instrument, and are pooled. The market does not react, so mind
volume_share and depth_share if you give a size. docs/method/backtest.md has the rules.`,
	examples: []string{
		"lobnb execute equilibrium --side buy --within 1m --latency 3s",
		"lobnb execute monday.csv tuesday.csv --side sell --size 5000 --within 20m --figure risk.png",
	},
	flags: withOpenFlags(append([]flagSpec{
		{"side", "buy|sell|both", "whether it buys or sells; with both, the day's trend cancels out (required)"},
		{"within", "HORIZON", "the time until the deadline, in steps or as a duration such as 20m (required)"},
		sizeFlag,
		{"each", "", "print each parent order's cost under each rule instead"},
	}, tradingFlags...)...),
	run: func(in *invocation) error {
		reading, settings, err := in.tradingSettings()
		if err != nil {
			return err
		}
		task, err := in.task(reading.Sampling.Step)
		if err != nil {
			return err
		}
		execution, err := backtest.NewExecution(task, settings)
		if err != nil {
			return usageError{err}
		}
		day, err := in.trade(execution.Handler(), task.Size > 0)
		if err != nil {
			return err
		}
		comparison, err := execution.Comparison()
		if err := cmp.Or(day.CheckSampled(), day.Source.Wrap(err)); err != nil {
			return err
		}
		if in.given("figure") {
			if err := figure.Execution(day, advice.DescribeTask(comparison.Task), comparison).Save(in.values["figure"]); err != nil {
				return err
			}
		}
		notes := analysis.FlowNotes(day.Feed)
		in.summarise(advice.DescribeExecution(day, comparison, notes))
		in.warnings = slices.Concat(comparison.Warnings, advice.OnFlow(day, notes))
		if in.given("each") {
			return in.writeFrame(analysis.ParentFrame(comparison))
		}
		return in.writeFrame(analysis.RuleFrame(comparison))
	},
}

func (in *invocation) task(step time.Duration) (task backtest.Task, err error) {
	sides := map[string]book.Side{"buy": lobnb.Bid, "bid": lobnb.Bid, "sell": lobnb.Ask, "ask": lobnb.Ask, "both": lobnb.Bid}
	word := strings.ToLower(in.values["side"])
	side, known := sides[word]
	switch {
	case !in.given("side") || !in.given("within"):
		return task, usagef("it needs a side and a time, as in --side buy --within 20m")
	case !known:
		return task, usagef("--side takes buy, sell or both, not %q", in.values["side"])
	}
	task.Side, task.BothSides = side, word == "both"
	if task.Size, err = in.number("size"); err == nil && in.given("size") && task.Size <= 0 {
		err = usagef("--size is %v, and must be above 0; leave it out for a tiny order", task.Size)
	}
	if err == nil {
		task.Within, err = parseSpan("within", in.values["within"], step)
	}
	return task, err
}

// tradingSettings returns how the data is to be read, and the settings behind tradingFlags.
func (in *invocation) tradingSettings() (source.Settings, backtest.Settings, error) {
	options, errOptions := in.options(openFlags...)
	all, errSettings := analysis.Defaults().With("Open", analysis.Reading, unwrap(options))
	s := backtest.Settings{Latest: in.given("latest")}
	var errs [3]error
	s.MakerFee, errs[0] = in.number("maker-fee")
	s.TakerFee, errs[1] = in.number("taker-fee")
	s.Tick, errs[2] = in.number("tick")
	latency, err := time.ParseDuration(cmp.Or(in.values["latency"], "0"))
	if s.Latency = backtest.FixedLatency(latency, latency); err != nil {
		err = usagef("--latency takes a duration with its unit, such as 200ms or 3s, not %q", in.values["latency"])
	}
	return all.Read, s, cmp.Or(errOptions, errSettings, err, errors.Join(errs[:]...))
}

// number returns a flag's value, or 0 if it was not given.
func (in *invocation) number(flag string) (float64, error) {
	x, err := strconv.ParseFloat(cmp.Or(in.values[flag], "0"), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, usagef("--%s takes a number, not %q", flag, in.values[flag])
	}
	return x, nil
}

// parseSpan reads a length of time that is a number of steps, or a duration.
func parseSpan(flag, text string, step time.Duration) (time.Duration, error) {
	span, err := time.ParseDuration(strings.TrimSpace(text))
	if steps, errSteps := strconv.ParseFloat(strings.TrimSpace(text), 64); errSteps == nil && math.Abs(steps)*float64(step) < math.MaxInt64 {
		span, err = time.Duration(steps*float64(step)), nil
	}
	if err != nil || span <= 0 {
		return 0, usagef("--%s takes a number of steps or a duration such as 20m, above 0, not %q", flag, text)
	}
	return span, nil
}

// trade makes the command's one pass for a handler that trades.
func (in *invocation) trade(h stream.Handler, wholeBook bool) (day *analysis.Sampled, err error) {
	var more []lobnb.Option
	if wholeBook {
		more = append(more, lobnb.Option(analysis.WholeBook))
	}
	_, err = in.read(func(d *analysis.Sampled) (source.Plan, error) {
		day = d
		if in.given("figure") { // which draws all the samples
			return analysis.InOrderFlow(h), nil
		}
		return advice.InStretches(d, analysis.InOrderFlow(h), stretch), nil
	}, more...)
	if err == nil {
		in.printNotes(slices.DeleteFunc(slices.Clone(day.Feed.Notes), analysis.IsAboutFlow))
	}
	return day, err
}
