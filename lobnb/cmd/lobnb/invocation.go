package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/spf13/cobra"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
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

// open opens the operand's quotes under the common flags. It also returns the options
// behind the command's own flags, which it checks before the file is read.
func (in *invocation) open(own []flagSpec) (*lobnb.Day, []lobnb.Option, error) {
	return in.openBy(source.Plan{View: source.Quotes}, own)
}

// openBy is open for a command that needs more than the quotes.
func (in *invocation) openBy(plan source.Plan, own []flagSpec) (*lobnb.Day, []lobnb.Option, error) {
	options, err := in.options(own...)
	if err != nil {
		return nil, nil, err
	}
	day, err := in.read(func(*analysis.Sampled) (source.Plan, error) { return plan, nil })
	if err == nil {
		in.tell(day.Report())
	}
	return day, options, err
}

// tell prints a report's notes, and keeps its warnings for the end.
func (in *invocation) tell(report lobnb.Report) {
	in.printNotes(report.Feed.Notes)
	in.warnings = report.Warnings
}

// read makes the command's one pass over the operand.
func (in *invocation) read(plan analysis.Plan, more ...lobnb.Option) (*lobnb.Day, error) {
	options, err := in.inputOptions()
	if err != nil {
		return nil, err
	}
	return lobnb.Open(in.operand, slices.Concat(options, more, []lobnb.Option{lobnb.Context(in.ctx), lobnb.Option(analysis.During(plan))})...)
}

// stretch is how many samples a command holds at a time for its warnings, if it writes its rows as they come.
const stretch = 6000

func unwrap(options []lobnb.Option) []analysis.Option {
	return generic.Map(options, func(o lobnb.Option) analysis.Option { return analysis.Option(o) })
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

// inputOptions returns the common options, and downloads the operand if it is a day of the catalogue.
func (in *invocation) inputOptions() ([]lobnb.Option, error) {
	options, err := in.options(append([]flagSpec{keepFlag}, openFlags...)...)
	_, errOut := in.destination() // before any long reading
	if err := cmp.Or(err, errOut); err != nil {
		return nil, err
	}
	return append(options, lobnb.Also(in.also...)), in.fetchIfNamed(in.operand)
}
