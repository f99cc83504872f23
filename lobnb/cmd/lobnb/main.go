// Command lobnb rebuilds a limit order book from a feed and fits traders'
// impatience to it. It prints its result to standard output, as CSV or JSON, and
// everything else to standard error. It exits with 1 on bad input and 2 on bad
// usage. Run "lobnb help" for its commands.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	_ "time/tzdata" // so that --tz works on a machine with no zone database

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
	fitCommand,
	smileCommand,
	impliedCommand,
	fillsCommand,
	chanceCommand,
	impatienceCommand,
	studyCommand,
	figuresCommand,
	simulateCommand,
	fetchCommand,
	completionCommand,
}

func commandNamed(name string) (command, bool) {
	i := slices.IndexFunc(commands, func(c command) bool { return c.name == name })
	if i < 0 {
		return command{}, false
	}
	return commands[i], true
}

// usageError is a mistake in the command line, as opposed to in the data.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func isUsageError(err error) bool {
	return errors.As(err, new(usageError)) || errors.Is(err, lobnb.ErrBadOption)
}

func main() {
	tidyUpOnSignals()
	os.Exit(run(os.Args[1:], os.Stdout, os.Stderr))
}

// run returns the exit status.
func run(args []string, stdout, stderr io.Writer) int {
	in := &invocation{ctx: context.Background(), stdout: stdout, stderr: stderr}
	if len(args) == 0 {
		in.say("%s", overview())
		return 2
	}
	switch args[0] {
	case "help", "-h", "-help", "--help":
		if len(args) == 1 || args[1] == "help" {
			in.say("%s", overview())
			return 0
		}
		args = []string{args[1], "--help"}
	case "version", "-version", "--version":
		_, _ = fmt.Fprintln(stdout, version())
		return 0
	case "__complete":
		_, _ = fmt.Fprint(stdout, complete(args[1:]))
		return 0
	}
	c, known := commandNamed(args[0])
	if !known {
		names := append(generic.Map(commands, func(c command) string { return c.name }), "help", "--help", "--version")
		if hint := didYouMean("lobnb ", args[0], names); hint != "" {
			in.say("lobnb: there is no command %q.%s", args[0], hint)
		} else {
			in.say("lobnb: there is no command %q.\n\n%s", args[0], overview())
		}
		return 2
	}
	err := in.parse(c, args[1:])
	if in.given("quiet") {
		// Only the outermost task shows its progress, and this one never reports any.
		defer progress.Start("").End()
	}
	if err == nil {
		err = in.conclude(c.run(in))
	}
	switch {
	case err == nil:
		return 0
	case errors.Is(err, flag.ErrHelp):
		in.say("%s", c.help())
		return 0
	case isUsageError(err):
		in.say("lobnb %s: %v%s\nRun \"lobnb help %[1]s\" for its flags.", c.name, err, in.hint(err))
		return 2
	}
	in.say("lobnb: %v%s", err, in.hint(err))
	return 1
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
