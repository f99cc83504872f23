package frame

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Correlations returns a table of Pearson's correlation between each pair of some columns, over
// the rows that have both. With none named it takes all those of numbers. For Spearman's, give
// ranks, as in Correlations("rank(ofi)", "rank(ahead)"). Each group gets a table of its own.
func (q Query) Correlations(columns ...string) Query {
	return q.step("Correlations", columns, func(s scope, expressions []expression) (Query, error) {
		made, err := q.numericColumns(&s, expressions)
		if err != nil {
			return q, err
		}
		return q.stacked(s, append([]string{"column"}, namesIn(made)...), func(rows []int) (table [][]any) {
			for i, x := range made {
				table = append(table, []any{x.name})
				for j, y := range made {
					if j < i {
						table[i] = append(table[i], table[j][1+i])
					} else {
						table[i] = append(table[i], correlation(x.values(), y.values(), rows))
					}
				}
			}
			return table
		})
	})
}

// Regress fits y to a constant and some terms by least squares, in each group, over the rows that have
// them all. It returns a row for each term, with the columns term, estimate, std_error, t, p, r2, rows and lags.
//
// The errors are Newey and West's, so they allow for a changing variance and for rows that overlap, as returns
// over several steps do. The rows are taken in order of time, and lags grows with the likeness of
// neighbouring residuals. p is two-sided, by a t law with fewer degrees of freedom the more lags there are.
// Where a group has too few rows, or a term that the others explain, its numbers are missing.
func (q Query) Regress(y string, terms ...string) Query {
	return q.step("Regress", append([]string{y}, terms...), func(s scope, expressions []expression) (Query, error) {
		made, err := q.numericColumns(&s, expressions)
		if err != nil {
			return q, err
		}
		values := valuesIn(made)
		for k, v := range values {
			if slices.ContainsFunc(v.numbers, func(x float64) bool { return math.IsInf(x, 0) }) {
				return q, fmt.Errorf("%s is infinite in some rows; leave them out with Where", made[k].name)
			}
		}
		clock, _ := s.lookUp(timeColumn)
		fitted, fault := 0, errors.New("there are no rows")
		names := append([]string{"constant"}, namesIn(made[1:])...)
		result, err := q.stacked(s, []string{"term", "estimate", "std_error", "t", "p", "r2", "rows", "lags"}, func(rows []int) (table [][]any) {
			if rows = complete(rows, values...); clock.kind == instant {
				slices.SortStableFunc(rows, clock.compare)
			}
			samples := generic.Map(values, func(v vector) []float64 { return v.sample(rows) })
			fit, err := stats.FitOverlapping(samples[0], samples[1:])
			if err == nil {
				fitted++
			}
			for k, name := range names {
				if fault = err; err != nil {
					table = append(table, []any{name, nil, nil, nil, nil, nil, len(rows), nil})
					continue
				}
				t := fit.Estimates[k] / fit.StdErrors[k]
				table = append(table, []any{name, fit.Estimates[k], fit.StdErrors[k], t, fit.P(t), fit.R2, len(rows), fit.Lags})
			}
			return table
		})
		if fitted == 0 {
			return q, fault
		}
		return result, err
	})
}

// numericColumns computes some columns of numbers or, if there are no expressions, returns all that are no keys.
func (q Query) numericColumns(s *scope, expressions []expression) ([]column, error) {
	made, err := s.compute(expressions)
	if len(expressions) == 0 {
		made = slices.DeleteFunc(slices.Clone(q.columns), func(c column) bool {
			return !c.values().kind.isNumeric() || slices.Contains(namesIn(q.keys), c.name)
		})
	}
	for _, c := range made {
		if kind := c.values().kind; !kind.isNumeric() {
			return nil, fmt.Errorf("%s is %v, but must be a number", c.name, kind)
		}
	}
	if err == nil && len(made) == 0 {
		err = errors.New("there are no columns of numbers")
	}
	return made, err
}

// stacked returns the tables that a function makes of the groups, one below the other, with the keys before them.
func (q Query) stacked(s scope, names []string, tableOf func(rows []int) [][]any) (Query, error) {
	var all [][]any
	var keyRows []int
	for k, first := range s.firstRows() {
		table := tableOf(s.rows[k])
		all, keyRows = append(all, table...), append(keyRows, slices.Repeat([]int{first}, len(table))...)
	}
	result := Of(tablefile.FromRows(names, all...))
	for k := range result.columns {
		result.columns[k].name = names[k] // gota would rename those that clash
	}
	result.columns = append(q.take(keyRows).keys, result.columns...)
	return result, checkNames(result.columns)
}
