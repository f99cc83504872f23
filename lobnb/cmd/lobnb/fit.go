package main

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
)

type fitter func(*lobnb.Day, ...lobnb.Option) (*lobnb.Fit, error)

var models = map[string]fitter{
	"gbm":     (*lobnb.Day).FitGBM,
	"dejd":    (*lobnb.Day).FitDEJD,
	"control": (*lobnb.Day).FitControl,
	"hyper":   trained(lobnb.Hyper),
	"regime":  trained(lobnb.Regime),
}

func trained(model func() lobnb.Model) fitter {
	return func(day *lobnb.Day, options ...lobnb.Option) (*lobnb.Fit, error) {
		return day.FitModel(model(), options...)
	}
}

func modelNamed(name string, known []string) (fitter, error) {
	if !slices.Contains(known, strings.ToLower(name)) {
		return nil, usagef("there is no model %q; use one of %s", name, strings.Join(known, ", "))
	}
	return models[strings.ToLower(name)], nil
}

var includeFlag = flagSpec{"model", "hyper|regime,…", "add more models: hyper has two sizes of jump each way, and regime has two volatilities"}

// openIncluding is open for a command with the includeFlag. The options include the fits that it names.
func (in *invocation) openIncluding(own []flagSpec) (*lobnb.Day, []lobnb.Option, error) {
	var fitters []fitter
	for _, name := range strings.Fields(strings.ReplaceAll(in.values[includeFlag.name], ",", " ")) {
		model, err := modelNamed(name, includeFlag.choices())
		if err != nil {
			return nil, nil, err
		}
		fitters = append(fitters, model)
	}
	day, options, err := in.open(own)
	if err != nil {
		return nil, nil, err
	}
	for _, model := range fitters {
		fit, err := model(day)
		if err != nil {
			return nil, nil, err
		}
		options = append(options, lobnb.Include(fit))
	}
	return day, options, nil
}

var modelFlag = flagSpec{"model", strings.Join(slices.Sorted(maps.Keys(models)), "|"), "the model of the price (default gbm)"}

var fitFlags = []flagSpec{
	{"steps", "N", "how many consecutive samples share one r under gbm, hyper and regime (default 2)"},
	{"r0", "R", "the impatience rate that the fit starts from (default 1)"},
	{"u0", "U", "the utility that the fit starts from (by default it follows from --r0)"},
	{"eta-ratio", "FACTOR", "keep eta1 and eta2 within this factor of each other; 1 makes them equal (dejd only)"},
	{"lambda-step", "LIMIT", "the most that lambda may change from one sample to the next (dejd only)"},
	{"p-step", "LIMIT", "the most that p may change from one sample to the next (dejd only)"},
	{"side", "bid|ask", "fit only this side of the book (dejd only)"},
}

func fitFlagsNamed(names ...string) []flagSpec {
	return slices.DeleteFunc(slices.Clone(fitFlags), func(f flagSpec) bool { return !slices.Contains(names, f.name) })
}

var fitCommand = command{
	name: "fit", operand: "FILE",
	summary: "fit the impatience of buyers and sellers through the day",
	details: `Fits the paper's model to each sample of the book. An order's utility U is the gain from its
fill, discounted for the wait at the impatience rate r. The higher r is, the more traders mind
waiting. Rates are per step.

The columns start as those of "lobnb samples" do, up to bv. Then come each side's rate (r_bid,
r_ask), utility (u_bid, u_ask) and distance in standard deviations (z_bid, z_ask). status is ok,
or says why the row is empty or what limited its fit; docs/method/paper.md explains each remark.
Last come the logarithms of the utilities, log_u_bid and log_u_ask, and the rest of the samples'
columns: spread, bid_size, ask_size, imbalance and volume.

--model chooses how the price moves. gbm is geometric Brownian motion, which never jumps.

dejd is Kou's jump-diffusion. After status it adds the drift mu, the rate of jumps lambda, the
share p of jumps that go up, eta1 and eta2, which are one over the mean jump up and down, and
the fit's error. If a row cannot keep to --lambda-step and --p-step, it breaks them as little as
it can. Its status then says violated, and a further column says by how much.

control is fitted in the same way as dejd but has no jumps, so it shows what is not owed to them.

hyper has two sizes of jump each way, and regime has two volatilities. They are fitted as gbm
is, but take their parameters from the whole day's returns, so their r uses information from
later in the day. docs/method/beyond.md has more on these models.

If r still depends on its starting value --r0, a note on standard error says by how much.`,
	examples: []string{
		"lobnb fit --model gbm synthetic",
		"lobnb fit book.csv.gz --model dejd -o fit.csv",
		"lobnb fit synthetic --model dejd --eta-ratio 1 --p-step 0.1",
	},
	flags: withOpenFlags(append([]flagSpec{modelFlag, keepFlag}, fitFlags...)...),
	run: func(in *invocation) error {
		model, err := modelNamed(cmp.Or(in.values["model"], "gbm"), modelFlag.choices())
		if err != nil {
			return err
		}
		day, options, err := in.openBy(source.Plan{}, fitFlags) // The trades give the volume.
		if err != nil {
			return err
		}
		fit, err := model(day, options...)
		if err != nil {
			return err
		}
		for _, note := range fit.Notes() {
			in.note(note)
		}
		in.warnings = append(in.warnings, fit.Warnings()...)
		return in.writeFrame(fit.Frame())
	},
}

var smileFlags = []flagSpec{
	{"rate", "R", "the impatience rate that the smile assumes (default 0.5)"},
	{"utility", "U", "the utility that the smile gives every order (default 0.471 × the median spread)"},
}

var smileCommand = command{
	name: "smile", operand: "FILE",
	summary: "find the volatility that each level of the book implies",
	details: `Supposes that an order at every level of the book has the same utility, and finds the volatility
that would make it so. Plotted against the orders' prices, these volatilities form the smile.

It prints a row for each level of each sample, once there are enough returns to fill the window.
The columns are time, side, level, moneyness and sigma. moneyness is the order's price over the
price that has to reach it. sigma is the volatility per step, and is empty if no volatility
gives that utility.

--model adds the column sigma_hyper or sigma_regime, which is the smile that this model would
produce: the volatility at which a geometric Brownian motion discounts the wait as much as the
model does. The model's parameters come from the whole day's returns, so that column uses
information from later in the day.`,
	examples: []string{"lobnb smile synthetic", "lobnb smile book.csv.gz --levels 10 --rate 1"},
	flags:    withOpenFlags(append([]flagSpec{includeFlag}, smileFlags...)...),
	run: func(in *invocation) error {
		day, options, err := in.openIncluding(smileFlags)
		if err != nil {
			return err
		}
		smile, err := day.Smile(options...)
		if err != nil {
			return err
		}
		in.summarise(smile)
		if in.values[includeFlag.name] != "" {
			in.note("the parameters of each --model come from the whole day's returns, so its column looks ahead")
		}
		return in.writeFrame(smile.Frame())
	},
}

var impliedFlags = []flagSpec{{"rate", "R", "the impatience rate to assume, which only scales sigma² and lambda (default 0.5)"}}

var impliedCommand = command{
	name: "implied", operand: "FILE",
	summary: "find the price models that make all levels worth the same",
	details: `Asks how the price would have to move for an order at every level of the book to have the
same utility U. It takes each level's median distance over the day, and finds the parameters
under which ln U varies least between the levels of both sides.

It prints one row for geometric Brownian motion without drift (gbm), and one for Kou's
jump-diffusion (kou). The columns are model, the parameters sigma, lambda, p, eta1 and eta2, and
the standard deviation log_u_sd and mean log_u of ln U. Kou's model has five parameters and the
other has one, so it fits any book better, and its lower log_u_sd is no evidence of jumps.
docs/method/beyond.md has more.

--model adds a row for each model that it names, and a last column, parameters, with their
parameters as text. The file must then be long enough for "lobnb fit".`,
	examples: []string{"lobnb implied synthetic", "lobnb implied book.csv.gz --levels 10 --model hyper,regime"},
	flags:    withOpenFlags(append([]flagSpec{includeFlag}, impliedFlags...)...),
	run: func(in *invocation) error {
		day, options, err := in.openIncluding(impliedFlags)
		if err != nil {
			return err
		}
		implied, err := day.Implied(options...)
		if err != nil {
			return err
		}
		in.summarise(implied)
		return in.writeFrame(implied.Frame())
	},
}
