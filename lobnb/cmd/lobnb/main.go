// Command lobnb rebuilds a limit order book from a feed and fits traders'
// impatience to it. It prints its result to standard output, as CSV or JSON, and
// everything else to standard error. It exits with 1 on bad input and 2 on bad
// usage. Run "lobnb help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"syscall"
	_ "time/tzdata" // so that --tz works on a machine with no zone database

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/progress"
)

// command is one thing that lobnb does.
type command struct {
	name     string
	operand  string   // as help shows it, or "" if the command takes none
	choices  []string // what the operand may be, if it is not a FILE
	summary  string
	details  string // paragraphs, which help wraps anew
	examples []string
	flags    []flagSpec
	run      func(*invocation) error
}

// commands are in the order in which help lists them.
var commands = []command{
	checkCommand,
	snapshotsCommand,
	samplesCommand,
	tradesCommand,
	ordersCommand,
	measuresCommand,
	driftCommand,
	fitCommand,
	smileCommand,
	impliedCommand,
	fillsCommand,
	chanceCommand,
	replayCommand,
	executeCommand,
	impatienceCommand,
	watchCommand,
	studyCommand,
	figuresCommand,
	simulateCommand,
	fetchCommand,
	completionCommand,
}

// commandNamed returns the zero command if none has the name.
func commandNamed(name string) command {
	for _, c := range commands {
		if c.name == name {
			return c
		}
	}
	return command{}
}

// usageError is a mistake in the command line, as opposed to in the data.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func isUsageError(err error) bool {
	return errors.As(err, new(usageError)) || errors.Is(err, lobnb.ErrBadOption)
}

func main() {
	tidyUpOnSignals()
	exit(run(os.Args[1:], os.Stdout, os.Stderr))
}

// run returns the exit status.
func run(args []string, stdout, stderr io.Writer) int {
	in := &invocation{ctx: context.Background(), values: map[string]string{}, stdout: stdout, stderr: stderr}
	if len(args) == 0 {
		in.say("%s", overview())
		return 2
	}
	err := in.execute(args)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, syscall.EPIPE):
		return brokenPipe
	case in.command.name == "":
		in.say("lobnb: %v", err)
		return 2
	case isUsageError(err):
		in.say("lobnb %s: %v%s\nRun \"lobnb help %[1]s\" for its flags.", in.command.name, err, in.hint(err))
		return 2
	}
	in.say("lobnb: %v%s", err, in.hint(err))
	return 1
}

// execute runs the command that the first word names.
func (in *invocation) execute(args []string) error {
	in.root = in.cobraCommands()
	switch args[0] {
	case "version", "-version", "--version":
		_, err := fmt.Fprintln(in.stdout, version())
		return err
	case "help", "-h", "-help", "--help":
		if len(args) > 1 && args[1] != "help" {
			return in.execute([]string{args[1], "--help"})
		}
		return in.root.Help()
	case completeRequest, cobra.ShellCompRequestCmd:
		return in.complete(args[0], args[1:])
	}
	if in.command = commandNamed(args[0]); in.command.name == "" {
		return unknownCommand(args[0])
	}
	in.root.SetArgs(in.command.respell(args))
	return in.root.Execute()
}

// cobraCommands returns the root of all the commands, as cobra knows them.
func (in *invocation) cobraCommands() *cobra.Command {
	root := &cobra.Command{Use: "lobnb", Version: version(), SilenceErrors: true, SilenceUsage: true}
	root.Flags().Bool("version", false, "print the version")
	root.SetHelpFunc(func(*cobra.Command, []string) { in.say("%s", overview()) })
	for _, c := range commands {
		sub := &cobra.Command{Use: c.name, Short: c.summary, RunE: in.runCommand, ValidArgsFunction: c.completeOperand}
		sub.SetHelpFunc(func(*cobra.Command, []string) { in.say("%s", c.help()) })
		sub.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return c.flagError(err) })
		for _, f := range c.flags {
			if f.argument == "" {
				sub.Flags().Bool(f.name, false, f.help)
			} else {
				sub.Flags().String(f.name, "", f.help)
			}
			_ = sub.RegisterFlagCompletionFunc(f.name, f.completeValue) // it fails only for an unknown flag
		}
		root.AddCommand(sub)
	}
	return root
}

func (in *invocation) runCommand(parsed *cobra.Command, operands []string) error {
	parsed.Flags().Visit(func(f *pflag.Flag) {
		in.values[f.Name] = f.Value.String()
		if in.command.flag(f.Name).takesPath() {
			in.values[f.Name] = tilde.Expand(f.Value.String())
		}
	})
	if err := in.setOperands(generic.Map(operands, tilde.Expand)); err != nil {
		return err
	}
	if in.given("quiet") {
		// Only the outermost task shows its progress, and this one never reports any.
		defer progress.Start("").End()
	}
	return in.conclude(in.command.run(in))
}

// version returns what Go recorded of this build. In a clone the version is the commit's tag, or
// else is made of its time and hash. Where Go could not ask git, it is "(devel)".
func version() string {
	number := "(unknown)"
	if info, ok := debug.ReadBuildInfo(); ok {
		number = info.Main.Version
	}
	return fmt.Sprintf("lobnb %s %s %s/%s", number, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
