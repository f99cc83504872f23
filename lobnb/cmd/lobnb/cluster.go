package main

import (
	"os"
	"strconv"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/study"
)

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
	shards, err := in.count("slurm")
	if err != nil {
		return nil, err
	}
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	command := []string{program, "study", "--out=" + plan.Dir}
	for name, value := range in.studySettings() {
		command = append(command, "--"+name+"="+value)
	}
	results, err := plan.RunOnSlurm(study.Slurm{
		Command: command, Shards: shards, Options: strings.Fields(in.values["sbatch"]),
		Submitted: func(job, logs string) {
			in.say("Submitted job %s, with its logs in %s. Waiting for it; the jobs go on if you stop waiting.", job, logs)
		},
	})
	if err != nil {
		return nil, err
	}
	for file, err := range results.All() {
		if err != nil {
			return nil, err
		}
		in.tellProblems(file)
	}
	return results, nil
}
