package lobnb

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
)

// DailyStatistics fits both models, with their defaults, to each calendar date
// of each Day, and returns the paper's daily table. The columns are source, date,
// and the mean and standard deviation of r and U for each model and side, named
// like gbm_bid_r_mean and dejd_ask_u_std. A date that cannot be fitted keeps its
// row, with NaN; it is an error if none of a Day's dates can.
func DailyStatistics(days ...*Day) (dataframe.DataFrame, error) {
	t := NewTable(dailyColumns()...)
	for _, whole := range days {
		var failure error
		fitted := false
		for _, day := range whole.byDate() {
			values, _, err := day.dailyValues()
			row := append([]any{day.source.label, day.date()}, collect(values, func(v float64) any { return v })...)
			if t.Add(row...); err != nil {
				failure = err
			} else {
				fitted = true
			}
		}
		if !fitted {
			return dataframe.DataFrame{}, failure
		}
	}
	return t.Frame(), nil
}

// dailyMethods are the fits of the daily table, in the order of its columns.
var dailyMethods = [...]method{gbmMethod, dejdMethod}

func dailyColumns() []string { return append([]string{"source", "date"}, dailyValueNames()...) }

func dailyValueNames() (names []string) {
	for _, m := range dailyMethods {
		for _, side := range sides {
			for _, figure := range []string{"r_mean", "r_std", "u_mean", "u_std"} {
				names = append(names, fmt.Sprintf("%s_%v_%s", strings.ToLower(m.name), side, figure))
			}
		}
	}
	return names
}

// dailyValues returns a row's numbers and the fits behind them. The numbers of a
// fit that fails are NaN, and the error is that of the last such fit.
func (d *Day) dailyValues() (values []float64, fits []*Fit, err error) {
	for _, m := range dailyMethods {
		fit, failure := d.fit(m, nil)
		if failure != nil {
			fit, err = &Fit{}, failure
		} else {
			fits = append(fits, fit)
		}
		for _, side := range sides {
			s := fit.Summary(side)
			values = append(values, s.RMean, s.RStd, s.UMean, s.UStd)
		}
	}
	return values, fits, err
}

// date returns that of the first sample, or "".
func (d *Day) date() string {
	if len(d.reading.Samples) == 0 {
		return ""
	}
	return dateOf(d.reading.Samples[0].Time)
}

func dateOf(t time.Time) string {
	if !book.Dated(t) {
		return ""
	}
	return t.Format(time.DateOnly)
}

// cutDate splits samples at the first change of date.
func cutDate(samples []book.Sample) (first, rest []book.Sample) {
	for n := range samples {
		if dateOf(samples[n].Time) != dateOf(samples[0].Time) {
			return samples[:n], samples[n:]
		}
	}
	return samples, nil
}

// byDate splits the samples at midnight, and starts each part's window afresh.
func (d *Day) byDate() (days []*Day) {
	for part, rest := d.reading, d.reading.Samples; len(rest) > 0 || days == nil; {
		part.Samples, rest = cutDate(rest)
		days = append(days, observe(d.source, d.settings, part))
	}
	return days
}

// MeanRow returns a dataframe of one row with the mean of each numeric column,
// leaving out missing values, like the last row of the paper's daily table. The
// first column, if it is text, reads "mean". Append it with the frame's RBind.
func MeanRow(frame dataframe.DataFrame) dataframe.DataFrame {
	if frame.Err != nil {
		return frame
	}
	cells := make([]any, frame.Ncol())
	for j, name := range frame.Names() {
		switch c := frame.Col(name); {
		case c.Type() == series.Float || c.Type() == series.Int:
			cells[j] = stat.Mean(slices.DeleteFunc(c.Float(), math.IsNaN), nil)
		case j == 0:
			cells[j] = "mean"
		default:
			cells[j] = ""
		}
	}
	return NewTable(frame.Names()...).Add(cells...).Frame()
}
