package main

import (
	"slices"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

var sizeFlag = flagSpec{"size", "Q", "the order's size (by default it is so small that any fill completes it)"}

var fillsFlags = []flagSpec{
	{"ticks", "N", "how many orders to place on each side: at the best quote, one tick behind it, and so on (default 6)"},
	{"at-levels", "", "place the orders at the book's occupied levels, and not one tick apart"},
	{"horizon", "STEPS", "how long each order is watched, in steps or as a duration such as 20m (default 10)"},
	sizeFlag,
}

var fillsCommand = command{
	name: "fills", operand: "FILE",
	summary: "place trial orders through the day, and see which would fill",
	details: `Places imaginary orders on both sides of the book at each sample, and follows the real orders
and trades to see when each would have filled. It prints a row for each of these trial orders.

The first columns describe the order: time, side, the ticks behind the best quote of its side,
price, the distance to the opposite quote, and the size ahead of it in the queue. wait is the
number of steps until it filled, and touch is the number until the opposite quote reached its
price. markout is its gain against the mid two steps after the fill.

censored is true if a gap or the close cut the order's wait short, and watched is the number of
steps for which it was followed. So an empty wait means a miss only if censored is false.

Unless the data has every order, wait is an estimate that lies between the columns earliest and
latest. The last column, data, says which kind of data it was. Orders are assumed to fill by
best price and then by age. docs/method/fills.md has the rules.`,
	examples: []string{"lobnb fills equilibrium --summary", "lobnb fills orders.csv --trades trades.csv --hours 09:30-11:30,13:00-14:57 --size 500"},
	flags: withOpenFlags(append([]flagSpec{
		{"summary", "", "print the chance of a fill by distance and time, instead of each order"},
	}, fillsFlags...)...),
	run: func(in *invocation) error {
		options, err := in.options(fillsFlags...)
		if err != nil {
			return err
		}
		if !in.given("summary") {
			return in.writeTable(func(out *tablefile.Writer) error { return in.writeTrials(out, options) })
		}
		day, err := in.readFlow(planTrials(options))
		if err != nil {
			return err
		}
		fills, err := day.Fills(options...)
		if err != nil {
			return err
		}
		in.summarise(fills)
		in.warnings = fills.Warnings()
		return in.writeFrame(fills.Chances())
	},
}

// writeTrials writes each trial order as soon as its outcome is certain.
func (in *invocation) writeTrials(out *tablefile.Writer, options []lobnb.Option) error {
	var sampled *analysis.Sampled
	var settings fill.Settings
	var fates advice.Fates
	rows := tablefile.Rows[fill.Trial]{Writer: out, Fractional: []string{"watched"}, Frame: func(trials []fill.Trial) dataframe.DataFrame {
		return analysis.TrialFrame(trials, settings)
	}}
	_, err := in.readFlow(func(d *analysis.Sampled) (_ source.Plan, err error) {
		sampled = d
		settings, err = d.TrialSettings(unwrap(options))
		return advice.InStretches(d, analysis.InOrderFlow(fill.Handler(settings, func(t fill.Trial) error {
			fates.Add(t)
			return rows.Add(t)
		})), stretch), err
	})
	if err != nil {
		return err
	}
	if err := sampled.CheckSampled(); err != nil {
		return err
	}
	notes := analysis.FlowNotes(sampled.Feed)
	in.summarise(fates.Describe(sampled, settings, notes))
	in.warnings = advice.OnFlow(sampled, notes)
	return rows.Flush()
}

// planTrials places, while the file is read, the trial orders that Day.Fills will be asked for.
func planTrials(options []lobnb.Option) analysis.Plan {
	return func(d *analysis.Sampled) (source.Plan, error) {
		settings, err := d.TrialSettings(unwrap(options))
		return d.PlanTrials(settings), err
	}
}

// readFlow is read for a plan that follows the queues. It prints only the notes
// on the book, since the result gives those on the order flow as warnings.
func (in *invocation) readFlow(plan analysis.Plan) (*lobnb.Day, error) {
	var sampled *analysis.Sampled
	day, err := in.read(func(d *analysis.Sampled) (source.Plan, error) {
		sampled = d
		return plan(d)
	})
	if err == nil {
		in.printNotes(slices.DeleteFunc(slices.Clone(sampled.Feed.Notes), analysis.IsAboutFlow))
	}
	return day, err
}

var impatienceFlags = []flagSpec{{"horizon", "STEPS", "how long each order is watched, in steps or as a duration such as 1h; it must be much longer than 1/r (default 60)"}}

var impatienceCommand = command{
	name: "impatience", operand: "FILE",
	summary: "measure the impatience rate from fills, with no price model",
	details: `Measures the impatience rate r from how long orders really wait. If traders are content with the
levels they chose, then joining the back of the queue is worth the same at every level. This
command finds the r at which that is most nearly true.

It prints a row for the bid side, the ask side and both. r is per step, and r_low and r_high are
the ends of its 95% interval. u is what a place in the queue is worth, and log_u_sd is how much
its logarithm still varies between the levels. A small p_value is evidence that no single rate
suits them all.

levels is the number of levels that were used. status is ok, or says why there is no rate, and
data says which kind of data it was. docs/method/impatience.md has the method.`,
	examples: []string{"lobnb impatience equilibrium", "lobnb impatience day.zip --hours 09:30-11:30,13:00-14:57 --period 1h"},
	flags: withOpenFlags(append([]flagSpec{
		{"by-level", "", "print each level's utility instead, without and with the price's move after a fill"},
		{"period", "DURATION", "print a rate for each period of this length instead, such as 1h"},
	}, impatienceFlags...)...),
	run: func(in *invocation) error {
		period, err := time.ParseDuration(in.values["period"])
		switch {
		case in.given("period") && (err != nil || period <= 0):
			return usagef("--period takes a duration such as 30m or 2h, not %q", in.values["period"])
		case in.given("period") && in.given("by-level"):
			return usagef("--period and --by-level do not go together")
		}
		options, err := in.options(impatienceFlags...)
		if err != nil {
			return err
		}
		day, err := in.readFlow(planTrials(append([]lobnb.Option{lobnb.AtLevels(), lobnb.Horizon(fill.RateSettings().Horizon)}, options...)))
		if err != nil {
			return err
		}
		rate, err := day.MeasureRate(options...)
		if err != nil {
			return err
		}
		in.summarise(rate)
		in.warnings = rate.Warnings()
		switch {
		case in.given("period"):
			return in.writeFrame(rate.ByPeriod(period))
		case in.given("by-level"):
			return in.writeFrame(rate.ByLevel())
		}
		return in.writeFrame(rate.Frame())
	},
}
