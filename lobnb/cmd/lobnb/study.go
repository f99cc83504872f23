package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kballard/go-shellquote"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/study"
	"github.com/go-lob/lobnb/lobnb/internal/study/daily"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
)

// manyFiles is the operand of a command that takes any number.
const manyFiles = "FILE…"

// studyFlags are the flags that a study's results depend on.
var studyFlags = slices.Concat([]flagSpec{
	{"analyses", strings.Join(evidence.Names(), "|") + "|all,…", "also run these analyses on each day"},
}, fitFlagsNamed("steps", "r0", "u0"), openFlags)

var studyCommand = command{
	name: "study", operand: manyFiles,
	summary: "fit every instrument and day in many files, on all cores",
	details: `Fits the models gbm and dejd to every instrument and day in the files, and prints the paper's
daily table. Each row has source, date, the mean and standard deviation of r and U for each
model and side, and then symbol, samples, status, path and warnings.

The results are kept in the folder that --out names. daily.csv is that table, mean.csv and
median.csv sum it up, daily.png is its figure, and days/ holds each day's fits. A warning says if
a few days carry a mean. With --analyses, each day's statistics are in daily-analyses.csv, and
their means, intervals and medians are in pooled-analyses.csv.

A FILE may be a folder, a quoted pattern, or a simulated day such as synthetic:7. If a file is
bad, the study reports it, goes on with the others, and exits with 1. Run the same command again
to resume a study: it fits only what is missing or has changed. docs/reference/studies.md has more.`,
	examples: []string{
		"lobnb study --out results synthetic:1 synthetic:2 synthetic:3",
		"lobnb study --out results 'data/2023*.csv.gz' --hours 09:30-11:30,13:00-14:57",
		"lobnb study --out results data --analyses smoothness,jumps",
		"lobnb study --out results data --slurm 100 --sbatch '--partition=short --time=4:00:00'",
	},
	flags: append([]flagSpec{
		{"out", "DIR", "the folder to keep the results in (required)"},
		{"workers", "N", "how many cores to use (default: all of them, or 1 for each task on Slurm)"},
		{"list", "FILE", "read the names of the files from this file, one on each line"},
		{"slurm", "N", "run on a Slurm cluster as a job array of N tasks, and wait for the results"},
		{"sbatch", "OPTIONS", "more options for Slurm's sbatch, quoted as in a shell"},
		{"shard", "K/N", "split the files into N parts, fit only part K, and print no table"},
		{"merge", "", "gather the results of the shards and name any that are missing, without fitting"},
		jsonFlag, quietFlag,
	}, studyFlags...),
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
	if !in.wantsJSON() {
		if err := daily.WriteCSV(in.stdout, results); err != nil {
			return err
		}
	}
	if results.Notice != "" {
		// Even --quiet must not hide that the folder lacks these results.
		in.say("lobnb: %s.", results.Notice)
		in.remarks.Summary = results.Notice + "."
	} else {
		s, err := lobnb.OpenStudy(results.Dir)
		if err != nil {
			return err
		}
		for _, warning := range s.Warnings() {
			in.warn(printable(warning))
		}
		in.summarise(fmt.Sprintf("%v. The results are in %s.", s, results.Dir))
	}
	if in.wantsJSON() {
		if err := in.writeFrame(daily.Frame(results)); err != nil {
			return err
		}
	}
	return failedFiles(results.Failed)
}

func failedFiles(n int) error {
	if n > 0 {
		return fmt.Errorf("no results for %d of the files, named above", n)
	}
	return nil
}

// positive returns the value of a flag that is a number from 1 up, or 0 if it was not given.
func (in *invocation) positive(flag string) (int, error) {
	value, given := in.values[flag]
	n, err := strconv.Atoi(value)
	if given && (err != nil || n < 1) {
		return 0, usagef("--%s takes a whole number from 1 up, not %q", flag, value)
	}
	return n, nil
}

func (in *invocation) planStudy() (plan study.Plan, err error) {
	modes := slices.DeleteFunc([]string{"slurm", "shard", "merge"}, func(flag string) bool { return !in.given(flag) })
	switch {
	case in.values["out"] == "":
		return plan, usagef("it needs a folder for the results: add --out DIR")
	case len(in.operands) == 0 && !in.given("list"):
		return plan, usagef("it needs at least one FILE")
	case len(modes) > 1:
		return plan, usagef("--%s and --%s do not go together", modes[0], modes[1])
	case in.given("sbatch") && !in.given("slurm"):
		return plan, usagef("--sbatch goes with --slurm")
	case in.given("list") && len(in.operands) > 0:
		return plan, usagef("name the files either after the flags or in --list")
	}
	files := study.Find(in.operands...)
	if in.given("list") {
		if files, err = readList(in.values["list"]); err != nil {
			return plan, err
		}
	}
	for _, name := range in.operands {
		if err := in.fetchIfNamed(name); err != nil {
			in.say("lobnb: %v", err) // the study goes on, and counts it as failed
		}
	}
	options, errOptions := in.options(studyFlags...)
	workers, errWorkers := in.positive("workers")
	plan, err = daily.Plan(in.values["out"], files, unwrap(options)...)
	plan.Workers = workers
	return plan, cmp.Or(errOptions, err, errWorkers)
}

// readList returns a file's lines, each once. It does not look for the files, of
// which a shard needs only a few.
func readList(path string) ([]string, error) {
	text, err := os.ReadFile(path)
	seen := map[string]bool{}
	lines := strings.FieldsFunc(strings.TrimPrefix(string(text), "\ufeff"), func(r rune) bool { return r == '\n' || r == '\r' })
	return slices.DeleteFunc(generic.Map(lines, tilde.Expand), func(name string) bool {
		name = filepath.Clean(name)
		again := seen[name]
		seen[name] = true
		return again
	}), err
}

func (in *invocation) runShard(plan study.Plan) error {
	first, second, _ := strings.Cut(in.values["shard"], "/")
	shard, errShard := strconv.Atoi(first)
	n, errN := strconv.Atoi(second)
	if errShard != nil || errN != nil || shard < 1 || shard > n {
		return usagef("--shard takes K/N with K from 1 to N, such as 3/10, not %q", in.values["shard"])
	}
	failed, err := plan.RunShard(shard, n)
	if err != nil {
		return err
	}
	return failedFiles(failed)
}

func (in *invocation) runOnSlurm(plan study.Plan) (*study.Results, error) {
	shards, err := in.positive("slurm")
	if err != nil {
		return nil, err
	}
	options, err := shellquote.Split(in.values["sbatch"])
	if err != nil {
		return nil, usagef("--sbatch has a quotation that is not closed, or ends in a backslash")
	}
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	command := []string{program, "study", "--out=" + plan.Dir}
	for _, f := range studyFlags {
		if value, given := in.values[f.name]; given {
			command = append(command, "--"+f.name+"="+value)
		}
	}
	results, err := plan.RunOnSlurm(study.Slurm{
		Command: command, Shards: shards, Options: options,
		Submitted: func(job, logs string) {
			in.inform("Submitted job %s, with its logs in %s. Waiting for it; the jobs go on if you stop waiting.", job, logs)
		},
	})
	if err != nil {
		return nil, err
	}
	for file, err := range results.All() {
		if err != nil {
			return nil, err
		}
		in.printProblems(file)
	}
	return results, nil
}

// studyLog prints each file's problems as they come. A terminal has a live line
// of progress, and a log gets one every ten seconds in its place.
func (in *invocation) studyLog() func(study.Progress) {
	terminal := isTerminal(in.stderr)
	lastPrinted := time.Now()
	return func(p study.Progress) {
		if p.File != nil {
			in.printProblems(*p.File)
		}
		if !terminal && time.Since(lastPrinted) > 10*time.Second || p.FilesDone == p.Files {
			in.inform("Looked at %v.", p)
			lastPrinted = time.Now()
		}
	}
}

func (in *invocation) printProblems(file study.File) {
	if file.Error != "" {
		in.say("lobnb: %s", printable(file.Error))
	}
	for _, note := range file.Notes {
		in.note(printable(file.Source + ": " + note))
	}
	for _, day := range file.Days {
		where := file.Source + ": " + strings.TrimSpace(day.Symbol+" "+day.Date)
		if day.Problem != "" {
			in.note(printable(where + ": " + day.Problem))
		}
		for _, warning := range day.Warnings {
			in.warn(printable(strings.TrimSuffix(where, ": ") + ": " + warning))
		}
	}
}
