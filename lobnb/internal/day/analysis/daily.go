package analysis

import (
	"fmt"
	"iter"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// DailyMethods are the fits of the paper's daily table, in the order of its columns.
var DailyMethods = [...]Method{GBM, DEJD}

// DailyColumns returns the names of the daily table's columns.
func DailyColumns() []string { return append([]string{"source", "date"}, DailyValueNames()...) }

// DailyValueNames returns the names of those that hold numbers.
func DailyValueNames() (names []string) {
	for _, m := range DailyMethods {
		for _, side := range Sides {
			for _, statistic := range []string{"r_mean", "r_std", "u_mean", "u_std"} {
				names = append(names, DailyValueName(m, side, statistic))
			}
		}
	}
	return names
}

// DailyValueName returns a name such as gbm_bid_r_mean.
func DailyValueName(m Method, side book.Side, statistic string) string {
	return fmt.Sprintf("%s_%v_%s", strings.ToLower(m.Name), side, statistic)
}

// DailyValues returns a row's numbers and the fits behind them. The numbers of a
// fit that fails are NaN, and the error is that of the last such fit.
func (d *Sampled) DailyValues() (values []float64, fits []*Fitted, err error) {
	for _, m := range DailyMethods {
		var estimates []impatience.Estimate
		if fit, failure := d.Fit(m); failure != nil {
			err = failure
		} else {
			estimates = fit.Estimates
			fits = append(fits, fit)
		}
		for _, side := range Sides {
			s := impatience.Summarize(estimates, side)
			values = append(values, s.RMean, s.RStd, s.UMean, s.UStd)
		}
	}
	return values, fits, err
}

// DateOf returns the date to which a snapshot counts, as in 2024-03-11, or "" if it has none.
func DateOf(s book.Snapshot) string { return DateText(s.Date()) }

// DateText is DateOf for a result of book.Snapshot.Date.
func DateText(date int32) string {
	if date == 0 {
		return ""
	}
	return fmt.Sprintf("%04d-%02d-%02d", date/10000, date/100%100, date%100)
}

// ByDate yields the samples of each date, with that date.
func ByDate(samples []book.Sample) iter.Seq2[string, []book.Sample] {
	return func(yield func(string, []book.Sample) bool) {
		for rest := samples; len(rest) > 0; {
			date := DateOf(rest[0].Snapshot)
			n := 1
			for n < len(rest) && rest[n].Date() == rest[0].Date() {
				n++
			}
			if !yield(date, rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}
