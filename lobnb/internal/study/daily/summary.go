package daily

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/internal/study"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Mean returns the mean of each statistic over the days that have it.
func Mean(results *study.Results) dataframe.DataFrame { return summary(results, "mean", mean) }

// Median returns the median of each statistic over the days that have it.
func Median(results *study.Results) dataframe.DataFrame {
	return summary(results, "median", stats.Median)
}

func summary(results *study.Results, label string, of func([]float64) float64) dataframe.DataFrame {
	columns, err := columnsOf(results)
	if err != nil {
		return tablefile.Failed(err)
	}
	cells := []any{label, ""}
	for _, c := range columns {
		cells = append(cells, of(c.values))
	}
	return tablefile.FromRows(analysis.DailyColumns(), cells)
}

// mean adds in the days' order, so that its last digit is the same on every processor.
func mean(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

// column is one statistic of the days that have it.
type column struct {
	values     []float64
	highest    float64
	highestDay string
}

func columnsOf(results *study.Results) ([]column, error) {
	columns := make([]column, len(analysis.DailyValueNames()))
	for row, err := range Rows(results) {
		if err != nil {
			return nil, err
		}
		for j, stored := range row.Values {
			c, v := &columns[j], float64(stored)
			if !math.IsNaN(v) {
				c.values = append(c.values, v)
			}
			if v > c.highest {
				c.highest, c.highestDay = v, strings.Join(strings.Fields(row.Source+" "+row.Symbol+" "+row.Date), " ")
			}
		}
	}
	return columns, nil
}

// Warnings says if a few days carry any of the means, and describes the mean that the fewest carry.
func Warnings(results *study.Results) []string {
	columns, _ := columnsOf(results) // The tables of a damaged study say what is wrong with it.
	var carried []int
	few := make([]int, len(columns))
	for j, c := range columns {
		if few[j] = carriers(c.values); few[j] > 0 {
			carried = append(carried, j)
		}
	}
	if len(carried) == 0 {
		return nil
	}
	var names []string
	for _, j := range carried {
		names = append(names, analysis.DailyValueNames()[j])
	}
	worst := slices.MinFunc(carried, func(a, b int) int { return cmp.Compare(few[a], few[b]) })
	c := columns[worst]
	return []string{fmt.Sprintf("a few days carry the mean of %s, so go by the medians. With %s of %d left out at the top, "+
		"the mean of %s falls from %.3g to %.3g, and its median is %.3g. It is highest in %s, at %.3g",
		strings.Join(names, ", "), phrase.Count(few[worst], "day"), len(c.values), analysis.DailyValueNames()[worst], mean(c.values),
		mean(slices.Sorted(slices.Values(c.values))[:len(c.values)-few[worst]]), stats.Median(c.values), c.highestDay, c.highest)}
}

// carriers returns the fewest days without which the mean of a positive statistic would be under half of what it is.
// It is 0 if that takes more than one day in twenty, or more than one day of a short study. Of two days, neither is the odd one.
func carriers(values []float64) int {
	n, whole := len(values), mean(values)
	sorted, rest := slices.Sorted(slices.Values(values)), whole*float64(n)
	for few := 1; n > 2 && few <= max(n/20, 1); few++ {
		if rest -= sorted[n-few]; rest/float64(n-few) < whole/2 {
			return few
		}
	}
	return 0
}
