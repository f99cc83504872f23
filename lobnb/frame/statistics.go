package frame

import (
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Statistic sums up a column in one number. Those of this package skip missing values,
// and give NaN if none is left. Resample takes any function of this form.
type Statistic func(df dataframe.DataFrame, column string) (float64, error)

// Mean returns the mean of a column.
func Mean(df dataframe.DataFrame, column string) (float64, error) { return reduce(df, column, mean) }

// Median returns the middle value of a column, or the mean of the two middle ones.
func Median(df dataframe.DataFrame, column string) (float64, error) {
	return reduce(df, column, stats.Median)
}

// SD returns the standard deviation of a column, with n − 1 as the divisor.
func SD(df dataframe.DataFrame, column string) (float64, error) { return reduce(df, column, sd) }

// Min returns the least value of a column.
func Min(df dataframe.DataFrame, column string) (float64, error) {
	return reduce(df, column, floats.Min)
}

// Max returns the greatest value of a column.
func Max(df dataframe.DataFrame, column string) (float64, error) {
	return reduce(df, column, floats.Max)
}

// Sum returns the sum of a column. If every value is missing it is NaN, where pandas gives 0.
func Sum(df dataframe.DataFrame, column string) (float64, error) {
	return reduce(df, column, floats.Sum)
}

// Last returns the last value of a column that is not missing.
func Last(df dataframe.DataFrame, column string) (float64, error) {
	return reduce(df, column, func(values []float64) float64 { return values[len(values)-1] })
}

// reduce applies a function to the values of a column that are not missing, if there are any.
func reduce(df dataframe.DataFrame, column string, of func([]float64) float64) (float64, error) {
	values, err := numbersOf(df, column)
	values = slices.DeleteFunc(values, math.IsNaN)
	if len(values) == 0 {
		return math.NaN(), err
	}
	return of(values), nil
}

func mean(values []float64) float64 { return stat.Mean(values, nil) }

func sd(values []float64) float64 { return stat.StdDev(values, nil) }

// Describe returns a row for each column of a frame, under the names column, count, missing,
// mean, sd, min, q25, median, q75 and max. Missing values are counted, and otherwise skipped.
// A column of text or times has only its counts, and empty text is missing.
func Describe(df dataframe.DataFrame) dataframe.DataFrame {
	if err := check(df); err != nil {
		return tablefile.Failed(err)
	}
	names := []string{"column", "count", "missing", "mean", "sd", "min", "q25", "median", "q75", "max"}
	quantile := func(p float64) func([]float64) float64 {
		return func(values []float64) float64 { return stats.Interpolated(p, values) }
	}
	statistics := []func([]float64) float64{mean, sd, floats.Min, quantile(0.25), quantile(0.5), quantile(0.75), floats.Max}
	return tablefile.FromRows(names, generic.Map(df.Names(), func(column string) []any {
		count := countPresent(df.Col(column))
		row := []any{column, count, df.Nrow() - count}
		for _, statistic := range statistics {
			value, _ := reduce(df, column, statistic) // NaN for text
			row = append(row, value)
		}
		return row
	})...)
}

// countPresent returns how many cells of a column are not missing.
func countPresent(cells series.Series) (n int) {
	for i := range cells.Len() {
		cell := cells.Elem(i)
		if !cell.IsNA() && (cell.Type() != series.String || cell.String() != "") {
			n++
		}
	}
	return n
}
