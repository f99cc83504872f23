package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// didYouMean returns a further line for an error, which offers the known word nearest to a
// mistyped one, after a prefix. It returns "" if there is nothing to offer.
func didYouMean(prefix, typed string, known []string) string {
	nearest := phrase.Nearest(typed, known)
	if nearest == "" || slices.Contains(known, typed) {
		return ""
	}
	return fmt.Sprintf("\nDid you mean %q?", prefix+nearest)
}

// unknownCommand returns the error for a first word that names no command.
func unknownCommand(word string) error {
	names := append(generic.Map(commands, func(c command) string { return c.name }), "help", "--help", "--version")
	return usagef("there is no command %q.%s", word, cmp.Or(didYouMean("lobnb ", word, names), "\n\n"+overview()))
}

// flagError makes an error of pflag a usageError, with a hint if the flag is unknown.
func (c command) flagError(err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		name := unknown.GetSpecifiedName()
		names := append(generic.Map(c.flags, func(f flagSpec) string { return f.name }), "help")
		return usagef("there is no flag --%s%s", name, didYouMean("--", name, names))
	}
	return usageError{err}
}

// hint is didYouMean for the value or operand that an error quotes. Values are judged where
// they are used, so that what the command accepts does not depend on what it offers.
func (in *invocation) hint(err error) string {
	if !isUsageError(err) && !errors.Is(err, fs.ErrNotExist) {
		return ""
	}
	var hints string
	offer := func(prefix, typed string, known []string) {
		if strings.Contains(err.Error(), strconv.Quote(typed)) {
			hints += didYouMean(prefix, typed, known)
		}
	}
	for _, f := range in.command.flags {
		for value := range strings.SplitSeq(in.values[f.name], ",") {
			offer("--"+f.name+" ", value, f.choices())
		}
	}
	offer("", in.operand, in.command.operandChoices())
	return hints
}
