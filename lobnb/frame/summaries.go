package frame

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// summaries are the functions with one value for each group. They skip missing values.
var summaries = map[string]function{
	"mean": ofSample(1, mean), "median": ofSample(1, stats.Median), "sd": ofSample(2, sd), "sum": ofSample(1, floats.Sum),
	"skew":     ofSample(3, func(x []float64) float64 { return stat.Skew(x, nil) }),
	"kurtosis": ofSample(4, func(x []float64) float64 { return stat.ExKurtosis(x, nil) }),
	"quantile": {parameters: "x share", apply: func(s scope, args []vector) (vector, error) {
		p := args[1]
		if p.kind != number || !(p.numbers[0] >= 0 && p.numbers[0] <= 1) {
			return p, errors.New("the share must be from 0 to 1")
		}
		return ofSample(1, func(x []float64) float64 { return stats.Interpolated(p.numbers[0], x) }).apply(s, args)
	}},
	"corr": {parameters: "x y", apply: func(s scope, args []vector) (vector, error) {
		return s.summarize(number, func(rows []int) float64 { return correlation(args[0], args[1], rows) }), nil
	}},
	"first": choosing(func(vector, int, int) bool { return false }),
	"last":  choosing(func(vector, int, int) bool { return true }),
	"min":   choosing(func(v vector, row, chosen int) bool { return v.compare(row, chosen) < 0 }),
	"max":   choosing(func(v vector, row, chosen int) bool { return v.compare(row, chosen) > 0 }),
	"count": {parameters: "[values]", apply: func(s scope, args []vector) (vector, error) {
		counts := func(row int) bool {
			return len(args) == 0 || !args[0].isMissing(row) && (args[0].kind != truth || args[0].numbers[row] == 1)
		}
		return s.summarize(whole, func(rows []int) float64 { return float64(generic.Count(rows, counts)) }), nil
	}},
	"distinct": {parameters: "values", apply: func(s scope, args []vector) (vector, error) {
		ranks, _ := args[0].ranks()
		return s.summarize(whole, func(rows []int) float64 {
			own := pick(ranks, complete(rows, args[0]), absent)
			slices.Sort(own)
			return float64(len(slices.Compact(own)))
		}), nil
	}},
}

func (s scope) summarize(k kind, of func(rows []int) float64) vector {
	return vector{kind: k, extent: eachGroup, numbers: generic.Map(s.rows, of)}
}

// ofSample makes a summary of a statistic that needs so many numbers.
func ofSample(least int, statistic func([]float64) float64) function {
	return function{parameters: "x", apply: func(s scope, args []vector) (vector, error) {
		return s.summarize(number, func(rows []int) float64 {
			if sample := args[0].sample(rows); len(sample) >= least {
				return statistic(sample)
			}
			return math.NaN()
		}), nil
	}}
}

// choosing makes a summary that is one of a group's own values, of whatever kind.
func choosing(replaces func(v vector, row, chosen int) bool) function {
	return function{parameters: "values", apply: func(s scope, args []vector) (vector, error) {
		v := args[0]
		return v.take(generic.Map(s.rows, func(rows []int) int {
			chosen := absent
			for _, row := range rows {
				if !v.isMissing(row) && (chosen == absent || replaces(v, row, chosen)) {
					chosen = row
				}
			}
			return chosen
		}), eachGroup), nil
	}}
}

// sample returns a copy of the numbers in some rows, less the missing ones.
func (v vector) sample(rows []int) []float64 {
	return slices.DeleteFunc(pick(v.numbers, rows, 0), math.IsNaN)
}

// complete returns those of some rows in which none of the vectors is missing.
func complete(rows []int, vectors ...vector) []int {
	rows = slices.Clone(rows)
	for _, v := range vectors {
		rows = slices.DeleteFunc(rows, v.isMissing)
	}
	return rows
}

// correlation is Pearson's, over the rows that have both values.
func correlation(x, y vector, rows []int) float64 {
	rows = complete(rows, x, y)
	a, b := x.sample(rows), y.sample(rows)
	if len(rows) < 2 || isFlat(a) || isFlat(b) {
		return math.NaN()
	}
	return stat.Correlation(a, b, nil)
}

// isFlat reports whether some numbers are all the same. Rounding can leave their variance above 0.
func isFlat(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(x float64) bool { return x != numbers[0] })
}
