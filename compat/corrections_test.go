//go:build compat

package compat_test

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-lob/lobnb/lobnb"
)

// corrections are the only released results that may differ today, because they were wrong.
var corrections = []struct {
	wrongUntil version // the last release that was wrong
	where      string  // a regular expression for "TEST: TABLE", as a failure names them
	columns    string  // those that may differ, or anyRows; NAME±0.1 may move by that much
	reason     string
}{
	{
		"8703450", `^TestFrames/.*-regressions\.csv`, "std_err lags t p",
		"The slope's standard error was too small: a 5% test rejected on up to 45% of random walks.",
	},
	{
		"9b1f050", `^TestOrderFlowOfRealDays/.*/fills_--size`, "wait earliest latest markout censored watched filled",
		"A share that rested across a large order filled it again at each repricing.",
	},
	{
		"9b1f050", `/chance_|will-it-fill`, "chance saving best_price best_saving",
		"The forecast of a fill ignored the traded volume, so that an order beyond all that traded had a good chance, and it priced crossing at ten levels.",
	},
	{
		"9b1f050", `pooled-analyses\.csv`, "low high",
		"An interval over a few days held values that its statistic cannot take.",
	},
}

// anyRows frees a table's rows and their number. Its columns must still be the release's.
const anyRows = "*"

// corrected returns the columns of a table that were wrong in this release, and how far each may move.
func (v version) corrected(where string) map[string]float64 {
	leeway := map[string]float64{}
	for _, c := range corrections {
		if v.isAfter(c.wrongUntil) || !regexp.MustCompile(c.where).MatchString(where) {
			continue
		}
		for column := range strings.FieldsSeq(c.columns) {
			name, most, isBounded := strings.Cut(column, "±")
			if leeway[name] = math.Inf(1); isBounded {
				leeway[name] = lobnb.Must(strconv.ParseFloat(most, 64))
			}
		}
	}
	return leeway
}
