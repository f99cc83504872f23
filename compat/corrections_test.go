//go:build compat

package compat_test

import (
	"regexp"
	"strings"
)

// corrections are the only released results that may differ today, because they were wrong.
var corrections = []struct {
	wrongUntil version // the last release that was wrong
	where      string  // a regular expression for "TEST: TABLE", as a failure names them
	columns    string  // those that may differ, or anyRows
	reason     string
}{
	{
		"8703450", `^TestFrames/.*-regressions\.csv`, "std_err lags t p",
		"The slope's standard error was too small: a 5% test rejected on up to 45% of random walks.",
	},
}

// anyRows frees a table's rows and their number. Its columns must still be the release's.
const anyRows = "*"

// corrected returns the columns of a table that were wrong in this release.
func (v version) corrected(where string) (columns []string) {
	for _, c := range corrections {
		if !v.isAfter(c.wrongUntil) && regexp.MustCompile(c.where).MatchString(where) {
			columns = append(columns, strings.Fields(c.columns)...)
		}
	}
	return columns
}
