package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/feed"
)

// flagSpec describes a flag. One without an argument is a switch. An argument such as "bid|ask"
// lists the flag's choices, and ends in ",…" if several may be joined by commas.
type flagSpec struct {
	name, argument, help string
}

// choices returns the values that completion and hints offer, or nil if the flag has no fixed set.
func (f flagSpec) choices() []string {
	if !strings.Contains(f.argument, "|") {
		return nil
	}
	return strings.Split(strings.TrimSuffix(f.argument, ",…"), "|")
}

func (f flagSpec) takesSeveral() bool { return strings.HasSuffix(f.argument, ",…") }

func (f flagSpec) takesPath() bool { return f.argument == "FILE" || f.argument == "DIR" }

// shortNames are the letters that stand for some flags.
var shortNames = map[string]string{"out": "o", "quiet": "q"}

var readFlags = []flagSpec{
	{"symbol", "NAME", "the instrument to read, if the file holds several; a study also takes a list such as AAPL,MSFT"},
	{"trades", "FILE", "the book's trades, if they are in a file of their own"},
	{"levels", "N", "how many price levels of each side to read (default 6; snapshots reads all)"},
	{"format", strings.Join(feed.Formats(), "|"), "the format of the input, if it cannot be told from the content"},
	{"tz", "ZONE", "the time zone of the file's clock and of the output, such as Asia/Shanghai"},
	{"date", "YYYY-MM-DD", "the date, if the file has only times of day"},
	{"date-order", "dmy|mdy", "whether the day or the month comes first in a date such as 01/02/2024"},
	{"columns", "ROLE=NAME,…", "which column holds what, if their names do not tell, such as time=ts,bid_price=bp{k} where {k} is the level"},
	{"lenient", "", "skip corrupt rows and count them, instead of stopping"},
	{"sort", "", "put a table's rows in order of time first"},
	{"carry-sides", "", "if a row gives only one side of the book, keep the other side as it was"},
	{"drop-spikes", "", "drop and count quotes that leap far from the market and back"},
}

var sampleFlags = []flagSpec{
	{"step", "DURATION", "the time between samples, which is also the unit of time of the results (default 30s)"},
	{"window", "N", "how many past returns the rolling statistics use (default 30)"},
	{"hours", "PERIODS", "sample only in these hours, such as 09:30-11:30,13:00-14:57"},
	{"max-pause", "DURATION", "if the book does not change for longer than this, count it as a gap in the data (default 5m)"},
	{"distance", "weighted|last|level:0", "which order stands for a whole side: one at its mean price weighted by size (the default), " +
		"at the level that changed last, or at a given level, where 0 is the best"},
	{"from-mid", "", "measure an order's distance from the mid price, and not from the opposite best quote"},
	{"no-drift", "", "set the rolling mean of the returns, which is mostly noise, to 0"},
	{"book-drift", "", "put the book's forecast of the next step in the place of that mean"},
}

// openFlags are those of every command that opens a file.
var openFlags = slices.Concat(readFlags, sampleFlags)

var (
	outFlag     = flagSpec{"out", "FILE", "save the table as this .csv, .parquet or .json file instead of printing it"}
	outTextFlag = flagSpec{"out", "FILE", "write to this file instead of printing"}
	keepFlag    = flagSpec{"keep", "NAME,…", "add these columns of the file itself to the table, as they stood at each sample"}
	jsonFlag    = flagSpec{"json", "", "print the table and its sentences as JSON"}
	quietFlag   = flagSpec{"quiet", "", "print nothing but errors on standard error"}
)

// withOpenFlags returns a command's own flags, then the common ones.
func withOpenFlags(own ...flagSpec) []flagSpec {
	return slices.Concat(own, []flagSpec{outFlag, jsonFlag, quietFlag}, openFlags)
}

// flag returns the command's flag with a long or short name, or the zero flagSpec.
func (c command) flag(name string) flagSpec {
	for _, f := range c.flags {
		if name == f.name || name != "" && name == shortNames[f.name] {
			return f
		}
	}
	return flagSpec{}
}

// respell writes each flag in full and with two dashes. Either number is accepted, but pflag would
// take -step for a run of letters.
func (c command) respell(args []string) []string {
	args = slices.Clone(args)
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		if !strings.HasPrefix(args[i], "-") || args[i] == "-" {
			continue
		}
		word := strings.TrimPrefix(args[i][1:], "-")
		if word == "h" || word == "help" {
			return append(args[:i], "--help")
		}
		name, _, hasValue := strings.Cut(word, "=")
		f := c.flag(name)
		args[i] = "--" + cmp.Or(f.name, name) + word[len(name):]
		if f.argument != "" && !hasValue {
			i++ // its value may start with a dash too
		}
	}
	return args
}

// setOperands checks the words that are not flags, and keeps them.
func (in *invocation) setOperands(operands []string) error {
	switch c := in.command; {
	case c.operand == manyFiles:
		in.operands = operands
	case c.operand == "FILE" && len(operands) > 1:
		in.operand, in.operands = operands[0], operands
		in.also = operands[1:]
	case c.operand == "" && len(operands) > 0:
		return usagef("it takes only flags, but got %q", operands[0])
	case strings.HasPrefix(c.operand, "[") && len(operands) == 0: // it may be left out
	case c.operand != "" && len(operands) != 1:
		return usagef("it takes one %s, but got %d", strings.Trim(c.operand, "[]"), len(operands))
	case c.operand != "":
		in.operand = operands[0]
	}
	return nil
}

// given reports whether a flag was given, and not turned off as in --sort=false.
func (in *invocation) given(flag string) bool {
	value, ok := in.values[flag]
	return ok && value != "false"
}

// options returns the options behind those of the flags that were given.
func (in *invocation) options(flags ...flagSpec) ([]lobnb.Option, error) {
	var options []lobnb.Option
	for _, f := range flags {
		if value, given := in.values[f.name]; given {
			o, err := lobnb.ParseOption(f.name, value)
			if err != nil {
				return nil, err
			}
			options = append(options, o)
		}
	}
	return options, nil
}
