package main

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/study"
)

// manyFiles is the operand of a command that takes any number.
const manyFiles = "FILE…"

// studySettings are the flags that a study's results depend on.
var studySettings = slices.Concat(fitFlagsNamed("steps", "r0", "u0"), openFlags)

func fitFlagsNamed(names ...string) []flagSpec {
	return slices.DeleteFunc(slices.Clone(fitFlags), func(f flagSpec) bool { return !slices.Contains(names, f.name) })
}

var studyCommand = command{
	name: "study", operand: manyFiles,
	summary: "both fits of every instrument and day in many files, on all cores",
	details: `Prints the paper's daily table: source, date, the mean and standard deviation of r and U
for each model and side, then symbol, samples, status, path and warnings. DIR gets that table as
daily.csv, its mean row as mean.csv, a figure as daily.png, and each day's fits under days/.

A FILE may be a folder, a quoted pattern, or a simulated day such as synthetic:7. A bad file
is reported and the rest go on; the exit status is then 1. Run the same command again to
resume: only what is missing or has changed is fitted. See docs/studies.md.`,
	examples: []string{
		"lobnb study --out results synthetic:1 synthetic:2 synthetic:3",
		"lobnb study --out results 'data/2023*.csv.gz' --hours 09:30-11:30,13:00-14:57",
		"lobnb study --out results data --slurm 100 --sbatch '--partition=short --time=4:00:00'",
	},
	flags: append([]flagSpec{
		{"out", "DIR", "the folder of the results (required)"},
		{"workers", "N", "cores to use (default: all; on Slurm, 1 for each task)"},
		{"list", "FILE", "study the files that this one names, one on each line"},
		{"slurm", "N", "run as a Slurm job array of N tasks, and wait for their merge"},
		{"sbatch", "OPTIONS", "more options for sbatch, separated by spaces"},
		{"shard", "K/N", "fit only share K of N of the files, and print no table"},
		{"merge", "", "fit nothing: gather the shards, and name what is missing"},
	}, studySettings...),
	run: func(in *invocation) error {
		plan, err := in.planStudy()
		if err != nil {
			return err
		}
		plan.Progress = in.studyLog()
		if in.given("shard") {
			return in.runShard(plan)
		}
		run := plan.Run
		if in.given("merge") {
			run = plan.Merge
		} else if in.given("slurm") {
			run = func() (*study.Results, error) { return in.runOnSlurm(plan) }
		}
		results, err := run()
		if err != nil {
			return err
		}
		return in.printStudy(results)
	},
}

func (in *invocation) printStudy(results *study.Results) error {
	s, err := lobnb.OpenStudy(results.Dir)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(in.stdout)
	if err := cmp.Or(s.WriteCSV(out), out.Flush()); err != nil {
		return err
	}
	in.say("%v. The results are in %s.", s, results.Dir)
	return failedFiles(results.Failed)
}

func failedFiles(n int) error {
	if n > 0 {
		return fmt.Errorf("no results for %d of the files, named above", n)
	}
	return nil
}
