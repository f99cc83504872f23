package main

import (
	"cmp"
	"strconv"

	"github.com/go-lob/lobnb/lobnb/synth"
)

var simulateCommand = command{
	name:    "simulate",
	summary: "a synthetic FDAX-like day, in the paper's feed format",
	details: `Prints a simulated day as rows of time;level;bid;ask;bid size;ask size: 08:00 to 22:00,
six levels and about 450,000 snapshots. The same seed gives the same day. Its true
parameters are in docs/synthetic.md.`,
	examples: []string{"lobnb simulate --seed 7 > day.csv", "lobnb simulate | lobnb fit -"},
	flags:    []flagSpec{{"seed", "1", "which day"}, outFlag},
	run: func(in *invocation) error {
		seed, err := strconv.ParseUint(cmp.Or(in.values["seed"], "1"), 10, 64)
		if err != nil {
			return usagef("the seed %q is not a whole number from 0 up", in.values["seed"])
		}
		return in.write(synth.FDAX(seed).WriteFeed)
	},
}
