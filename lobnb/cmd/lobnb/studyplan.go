package main

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/study"
)

func (in *invocation) given(flag string) bool {
	value, ok := in.values[flag]
	return ok && value != "false"
}

// count returns the value of a flag that is a number from 1 up, or 0 if it was not given.
func (in *invocation) count(flag string) (int, error) {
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
	if plan, err = study.NewPlan(in.values["out"], files, in.studySettings()); err == nil {
		plan.Workers, err = in.count("workers")
	}
	return plan, err
}

// studySettings returns the values of those that were given.
func (in *invocation) studySettings() map[string]string {
	given := map[string]string{}
	for _, f := range studySettings {
		if value, ok := in.values[f.name]; ok {
			given[f.name] = value
		}
	}
	return given
}

// readList returns a file's lines, each once. It does not look for the files, of
// which a shard needs only a few.
func readList(path string) ([]string, error) {
	text, err := os.ReadFile(path)
	seen := map[string]bool{}
	lines := strings.FieldsFunc(strings.TrimPrefix(string(text), "\ufeff"), func(r rune) bool { return r == '\n' || r == '\r' })
	return slices.DeleteFunc(lines, func(name string) bool {
		name = filepath.Clean(name)
		again := seen[name]
		seen[name] = true
		return again
	}), err
}
