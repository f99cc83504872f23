package main

import (
	"cmp"
	"time"

	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/stream"
)

var driftFlags = []flagSpec{{"horizon", "STEPS", "how far ahead to forecast, in steps or as a duration such as 5s (default 1)"}}

var driftCommand = command{
	name: "drift", operand: "FILE",
	summary: "forecast the mid's next move from the book",
	details: `Forecasts the change of the mid from the book's shape and its recent flow, and prints a row for
each sample. The columns are time, mid, drift and sd. drift is the expected change over the
horizon, and sd is the standard deviation of the change around it, both in the price's units.

It learns as it reads, from earlier data alone, so the first rows are empty. Give it several
days of one instrument, and it reads them in order of time and carries on learning. The forecast
is shrunk by its own record, so it is 0 where the book has had no skill. The quotes must have
sizes. docs/method/drift.md has the method.`,
	examples: []string{"lobnb drift equilibrium --horizon 5s", "lobnb drift monday.csv tuesday.csv --hours 09:30-11:30,13:00-14:57 --by-horizon"},
	flags: withOpenFlags(append([]flagSpec{
		{"by-horizon", "", "print its skill over horizons from 0.1 s to ten minutes instead, beside that of past returns"},
	}, driftFlags...)...),
	run: func(in *invocation) error {
		if in.given("by-horizon") && in.given("horizon") {
			return usagef("--by-horizon and --horizon do not go together")
		}
		return in.writeTable(in.writeDrift)
	},
}

func (in *invocation) writeDrift(out *tablefile.Writer) error {
	options, err := in.options(driftFlags...)
	if err != nil {
		return err
	}
	rows := tablefile.Rows[analysis.DriftRow]{Writer: out, Frame: analysis.DriftFrame, Fractional: []string{"drift", "sd"}}
	var learner *drift.Learner
	var sampled *analysis.Sampled
	_, err = in.read(func(d *analysis.Sampled) (source.Plan, error) {
		horizon, _, errHorizon := d.DriftHorizon(unwrap(options))
		horizons, each := []time.Duration{horizon}, rows.Add
		if sampled = d; in.given("by-horizon") {
			horizons, each = analysis.SkillHorizons, func(analysis.DriftRow) error { return nil }
		}
		learner, err = analysis.NewLearner(in.ctx, d.Settings.Read.Sampling, nil, horizons...)
		return advice.InStretches(d, source.Plan{View: source.Quotes, Handlers: func(pass *source.Pass) []stream.Handler {
			return append(analysis.EachDrift(learner, horizons[0], each), analysis.NeedSizes(pass))
		}}, stretch), cmp.Or(errHorizon, err)
	})
	if err != nil {
		return err
	}
	if err := sampled.CheckSampled(); err != nil {
		return err
	}
	in.printNotes(sampled.Feed.Notes)
	skills := learner.TakeSkills()
	if in.warnings = advice.OnDrift(sampled, skills[0]); in.given("by-horizon") {
		in.summarise(sampled.Name() + ": " + advice.Reach(skills))
		return out.WriteFrame(analysis.SkillFrame(skills, sampled.Step()))
	}
	in.summarise(sampled.Name() + ": " + advice.Skill(skills[0]))
	return rows.Flush()
}
