package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// invocation is one run of a command.
type invocation struct {
	ctx      context.Context // ends the reading early
	root     *cobra.Command
	command  command
	operand  string
	operands []string          // all of them, if there may be several
	also     []string          // the files that make one series with the operand
	values   map[string]string // of the flags that were given
	warnings []string          // held back until the command has succeeded
	remarks  tablefile.Remarks // what has been said so far, for JSON output
	stdout   io.Writer
	stderr   io.Writer
}

// open opens the operand under the common flags, and prints its notes. It also returns the
// options behind the command's own flags, which it checks before the file is read.
func (in *invocation) open(own []flagSpec) (*lobnb.Day, []lobnb.Option, error) {
	options, err := in.options(own...)
	if err != nil {
		return nil, nil, err
	}
	day, err := in.openQuietly()
	if err != nil {
		return nil, nil, err
	}
	report := day.Report()
	in.printNotes(report.Feed.Notes)
	in.warnings = report.Warnings
	return day, options, nil
}

// conclude prints the warnings after a command has succeeded. After a failure that the data
// caused they would only repeat its error, so it points to "lobnb check" instead.
func (in *invocation) conclude(err error) error {
	if err == nil {
		for _, warning := range in.warnings {
			in.warn(warning)
		}
	} else if len(in.warnings) > 0 && !isUsageError(err) && !errors.As(err, new(*fs.PathError)) {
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

// inputOptions returns the common options, and downloads the operand if it is a day of the catalogue.
func (in *invocation) inputOptions() ([]lobnb.Option, error) {
	options, err := in.options(append([]flagSpec{keepFlag}, openFlags...)...)
	_, errOut := in.destination() // before any long reading
	if err := cmp.Or(err, errOut); err != nil {
		return nil, err
	}
	return append(options, lobnb.Also(in.also...)), in.fetchIfNamed(in.operand)
}
