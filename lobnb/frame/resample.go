package frame

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Resample returns a statistic of some columns in each period, in order of time. The result
// has the period's start as its time, then the columns, and then for each the number of values
// behind it, under a name such as r_bid_count.
//
// Periods last from a second to 24 hours, include their start, and are counted from each
// midnight on the frame's own clock. Unlike in pandas, a period without rows, as in a night, is left out.
func Resample(df dataframe.DataFrame, every time.Duration, statistic Statistic, columns ...string) dataframe.DataFrame {
	times, err := timesOf(df)
	switch {
	case err != nil:
		return tablefile.Failed(err)
	case every < time.Second || every > 24*time.Hour:
		return tablefile.Failed(fmt.Errorf("cannot resample every %v; give a period from a second to 24 hours, such as 30*time.Minute", every))
	case statistic == nil || len(columns) == 0:
		return tablefile.Failed(errors.New(`resampling needs a statistic and a column, as in Resample(df, time.Hour, frame.Mean, "mid")`))
	}
	names := append([]string{timeColumn}, columns...)
	for _, column := range columns {
		if _, err := columnOf(df, column); err != nil {
			return tablefile.Failed(err)
		}
		names = append(names, column+"_count")
	}
	var rows [][]any
	starts := vector{kind: instant, times: periodStarts(times, every)}
	for _, period := range groupsOf(len(times), starts).rows {
		slices.SortStableFunc(period, vector{kind: instant, times: times}.compare)
		part := df.Subset(period)
		var values, counts []any
		for _, column := range columns {
			value, err := statistic(part, column)
			if err != nil {
				return tablefile.Failed(err)
			}
			values, counts = append(values, value), append(counts, countPresent(part.Col(column)))
		}
		rows = append(rows, slices.Concat([]any{starts.word(period[0])}, values, counts))
	}
	return tablefile.FromRows(names, rows...)
}
