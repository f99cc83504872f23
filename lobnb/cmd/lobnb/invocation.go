package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/atomicfile"
)

// invocation is one run of a command.
type invocation struct {
	operand  string
	operands []string          // of a command that takes manyFiles
	values   map[string]string // of the flags that were given
	warnings []string
	stdout   io.Writer
	stderr   io.Writer
	say      func(format string, args ...any) // writes a line to standard error
}

// open opens the operand under the common flags, and tells its notes.
func (in *invocation) open() (*lobnb.Day, error) {
	day, err := in.openQuietly()
	if err != nil {
		return nil, err
	}
	report := day.Report()
	in.tellNotes(report.Feed)
	in.warnings = report.Warnings
	return day, nil
}

// conclude tells the warnings after a command has succeeded. After a failure they
// would only repeat its error.
func (in *invocation) conclude(err error) error {
	if err == nil {
		for _, warning := range in.warnings {
			in.say("lobnb: warning: %s", warning)
		}
	} else if len(in.warnings) > 0 && !errors.As(err, new(*fs.PathError)) && !errors.Is(err, lobnb.ErrBadOption) && !errors.As(err, new(usageError)) {
		return fmt.Errorf(`%w. "lobnb check" suggests values`, err)
	}
	return err
}

func (in *invocation) openQuietly() (*lobnb.Day, error) {
	options, err := in.inputOptions()
	if err != nil {
		return nil, err
	}
	return lobnb.Open(in.operand, options...)
}

// inputOptions returns the common options, once the operand is there to be read.
func (in *invocation) inputOptions() ([]lobnb.Option, error) {
	options, err := in.options(openFlags...)
	if err != nil {
		return nil, err
	}
	return options, in.fetchIfNamed(in.operand)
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
	case isParquet(path):
		return usagef("this output is text, and cannot be saved as Parquet")
	}
	return atomicfile.Write(path, fill)
}

func isParquet(path string) bool { return strings.EqualFold(filepath.Ext(path), ".parquet") }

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
