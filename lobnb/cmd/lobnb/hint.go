package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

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
