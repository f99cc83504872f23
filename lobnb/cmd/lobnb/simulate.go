package main

import (
	"cmp"
	"strconv"

	"github.com/go-lob/lobnb/lobnb/synth"
)

var simulateCommand = command{
	name:    "simulate",
	summary: "print a synthetic day, as input for the other commands",
	details: `Prints a synthetic day that resembles the paper's DAX future. It runs from 08:00 to 22:00,
and has six levels and about 450,000 snapshots. The rows are in the paper's own format,
time;level;bid;ask;bid size;ask size. docs/reference/synthetic.md gives the day's true parameters.

With --rate it prints every order of another synthetic market, whose traders all have that
impatience rate. Those rows are in the format of Databento's market-by-order CSV.`,
	examples: []string{"lobnb simulate --seed 7 > day.csv", "lobnb simulate | lobnb fit -", "lobnb simulate --rate 3 -o orders.csv"},
	flags: []flagSpec{
		{"seed", "N", "the seed of the random numbers; each seed gives another day (default 1)"},
		{"rate", "R", "simulate a market whose traders have this impatience rate, from 0.01 to 100"},
		outTextFlag, quietFlag,
	},
	run: func(in *invocation) error {
		seed, err := strconv.ParseUint(cmp.Or(in.values["seed"], "1"), 10, 64)
		if err != nil {
			return usagef("the seed %q is not a whole number from 0 up", in.values["seed"])
		}
		text, given := in.values["rate"]
		if !given {
			return in.write(synth.FDAX(seed).WriteFeed)
		}
		rate, err := strconv.ParseFloat(text, 64)
		market := synth.InEquilibrium(rate, seed)
		if err != nil || market.Validate() != nil {
			return usagef("--rate takes a number from 0.01 to 100, not %q", text)
		}
		return in.write(market.WriteMBO)
	},
}
