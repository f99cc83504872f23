package main

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb"
)

var models = map[string]func(*lobnb.Day, ...lobnb.Option) (*lobnb.Fit, error){
	"gbm":     (*lobnb.Day).FitGBM,
	"dejd":    (*lobnb.Day).FitDEJD,
	"control": (*lobnb.Day).FitControl,
}

var fitFlags = []flagSpec{
	{"steps", "2", "samples that share one r (gbm only)"},
	{"r0", "1", "the first sample's impatience rate"},
	{"u0", "U", "the first sample's utility, if not the one that follows from r0"},
	{"eta-ratio", "FACTOR", "keep η₁ and η₂ within this factor; 1 makes them equal (dejd only)"},
	{"lambda-step", "MOST", "the most that λ may move between samples (dejd only)"},
	{"p-step", "MOST", "the most that p may move between samples (dejd only)"},
	{"side", "bid|ask", "fit this side alone (dejd only)"},
}

var fitCommand = command{
	name: "fit", operand: "FILE",
	summary: "the impatience rate and utility of each side",
	details: `Prints the columns of "lobnb samples", then r_bid, r_ask, u_bid, u_ask, z_bid, z_ask
and status. The jump-diffusion adds mu, lambda, p, eta1, eta2 and error. Last come
log_u_bid and log_u_ask. Rates are per step. status is ok, or says why a row is empty
or what limits it: see docs/method.md.

The control minimises the jump-diffusion's error without jumps. Where --lambda-step and
--p-step cannot hold, a row takes the least violation, which has a column of its own,
and its status says violated: see docs/beyond.md.`,
	examples: []string{"lobnb fit --model gbm synthetic", "lobnb fit book.csv.gz --model dejd --out fit.csv", "lobnb fit synthetic --model dejd --eta-ratio 1 --p-step 0.1"},
	flags: withOpenFlags(append([]flagSpec{
		{"model", "NAME", "gbm (the default), dejd for Kou's jump-diffusion, or control"},
	}, fitFlags...)...),
	run: func(in *invocation) error {
		name := cmp.Or(in.values["model"], "gbm")
		model, ok := models[strings.ToLower(name)]
		if !ok {
			return usagef("there is no model %q; use one of %s", name, strings.Join(slices.Sorted(maps.Keys(models)), ", "))
		}
		options, err := in.options(fitFlags...)
		if err != nil {
			return err
		}
		day, err := in.open()
		if err != nil {
			return err
		}
		fit, err := model(day, options...)
		if err != nil {
			return err
		}
		in.warnings = append(in.warnings, fit.Warnings()...)
		return in.writeFrame(fit.Frame())
	},
}
