package main

import (
	"io"
	"os"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/atomicfile"
)

// invocation is one run of a command.
type invocation struct {
	operand string
	values  map[string]string // of the flags that were given
	stdout  io.Writer
	say     func(format string, args ...any) // writes a line to standard error
}

// open opens the operand under the common flags.
func (in *invocation) open() (*lobnb.Day, error) {
	options, err := in.options(openFlags...)
	if err != nil {
		return nil, err
	}
	day, err := lobnb.Open(in.operand, options...)
	if err != nil {
		return nil, err
	}
	in.tellNotes(day.Report().Feed)
	return day, nil
}

// tellNotes makes sure that nothing is skipped or repaired unseen.
func (in *invocation) tellNotes(report feed.Report) {
	for _, note := range report.Notes {
		in.say("lobnb: note: %v", note)
	}
}

// destination returns the file that --out names, or "" for standard output.
func (in *invocation) destination() (string, error) {
	path := in.values[outFlag.name]
	if path == "-" {
		return "", nil
	}
	input, errIn := os.Stat(in.operand)
	if output, errOut := os.Stat(path); errIn == nil && errOut == nil && os.SameFile(input, output) {
		return "", usagef("--out %s would overwrite the input", path)
	}
	return path, nil
}

// write sends what fill writes to the destination.
func (in *invocation) write(fill func(io.Writer) error) error {
	path, err := in.destination()
	switch {
	case err != nil:
		return err
	case path == "":
		return fill(in.stdout)
	}
	return atomicfile.Write(path, fill)
}

// writeFrame sends a table to the destination.
func (in *invocation) writeFrame(frame dataframe.DataFrame) error {
	path, err := in.destination()
	switch {
	case err != nil:
		return err
	case path == "":
		return lobnb.WriteCSV(in.stdout, frame)
	}
	return lobnb.Save(path, frame)
}
