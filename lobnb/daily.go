package lobnb

import (
	"fmt"
	"math"
	"slices"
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
			row, err := day.dailyRow()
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

func dailyColumns() []string {
	names := []string{"source", "date"}
	for _, model := range []string{"gbm", "dejd"} {
		for _, side := range sides {
			for _, figure := range []string{"r_mean", "r_std", "u_mean", "u_std"} {
				names = append(names, fmt.Sprintf("%s_%v_%s", model, side, figure))
			}
		}
	}
	return names
}

// dailyRow returns a whole row even with an error, which is the last of its fits'.
func (d *Day) dailyRow() (row []any, err error) {
	row = []any{d.source.label, ""}
	if samples := d.reading.Samples; len(samples) > 0 {
		row[1] = dateOf(samples[0])
	}
	for _, m := range []method{gbmMethod, dejdMethod} {
		fit, failure := d.fit(m, nil)
		if failure != nil {
			fit, err = &Fit{}, failure
		}
		for _, side := range sides {
			s := fit.Summary(side)
			row = append(row, s.RMean, s.RStd, s.UMean, s.UStd)
		}
	}
	return row, err
}

func dateOf(s book.Sample) string {
	if !book.Dated(s.Time) {
		return ""
	}
	return s.Time.Format(time.DateOnly)
}

// byDate splits the samples at midnight, and starts each part's window afresh.
func (d *Day) byDate() (days []*Day) {
	for rest := d.reading.Samples; len(rest) > 0 || days == nil; {
		n := slices.IndexFunc(rest, func(s book.Sample) bool { return dateOf(s) != dateOf(rest[0]) })
		if n < 0 {
			n = len(rest)
		}
		part := d.reading
		part.Samples, rest = rest[:n], rest[n:]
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
