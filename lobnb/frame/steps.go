package frame

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/display"
)

// With adds columns, or replaces them, as in With("ahead = lead(mid, 2)/mid - 1"). Each may use those before it.
func (q Query) With(columns ...string) Query {
	return q.step("With", columns, func(s scope, expressions []expression) (Query, error) {
		made, err := s.compute(expressions)
		q.columns = set(q.columns, made...)
		return q, err
	})
}

// Select keeps only some columns, in the order given. As in With, any may be computed or get a new name.
func (q Query) Select(columns ...string) Query {
	return q.step("Select", columns, func(s scope, expressions []expression) (_ Query, err error) {
		q.columns, err = s.compute(expressions)
		return q, cmp.Or(err, checkNames(q.columns))
	})
}

// Where keeps the rows in which all the conditions hold, as in Where("spread > median(spread)").
// A condition on a missing number does not hold, and nor does its opposite.
func (q Query) Where(conditions ...string) Query {
	return q.step("Where", conditions, func(s scope, expressions []expression) (Query, error) {
		rows := generic.Range(0, q.rows)
		for _, e := range expressions {
			if e.named {
				return q, errors.New("to compare, write == and not =")
			}
			v, err := q.varying(s, e)
			s.source = e.source
			if err := cmp.Or(err, s.need("a condition", v, e.node)); err != nil {
				return q, err
			}
			rows = slices.DeleteFunc(rows, func(row int) bool { return v.numbers[row] != 1 })
		}
		q.thinned = q.thinned || len(rows) > 0 && rows[len(rows)-1]-rows[0] >= len(rows)
		return q.take(rows), nil
	})
}

// varying evaluates an expression that is to tell rows apart. After Summarize("count()"),
// count() > 5 would count the groups, and so silently keep all of them or none.
func (q Query) varying(s scope, e expression) (vector, error) {
	v, err := s.evaluate(e)
	switch {
	case err != nil:
		return v, err
	case v.extent == constant || v.extent == eachGroup && len(q.keys) == 0:
		return v, fmt.Errorf("it is the same in every row, so use a column: %s", strings.Join(namesIn(q.columns), ", "))
	}
	return s.spread(v, eachRow), nil
}

// DropMissing leaves out the rows that lack a value in any of some columns. With none named it
// looks at all but those of text, where an empty cell, such as a note, is seldom a fault.
func (q Query) DropMissing(columns ...string) Query {
	return q.step("DropMissing", columns, func(s scope, expressions []expression) (Query, error) {
		made, err := s.compute(expressions)
		if len(columns) == 0 {
			made = slices.DeleteFunc(slices.Clone(q.columns), func(c column) bool { return c.values().kind == text })
		}
		all := generic.Range(0, q.rows)
		for _, c := range made {
			if q.rows > 0 && generic.Count(all, c.values().isMissing) == q.rows {
				display.Note("%s has no values, so DropMissing leaves no rows; name only the columns that you need", c.name)
			}
		}
		return q.take(complete(all, valuesIn(made)...)), err
	})
}

// By groups the rows by some keys, as in By("side") or By("q = qcut(imbalance, 5)"). Until Summarize,
// or a By without keys, every step works within each group: lag stays in it, mean is its mean,
// and Head takes its first rows. A row whose key is a missing number or time is in no group.
func (q Query) By(keys ...string) Query {
	q.keys = nil
	return q.step("By", keys, func(s scope, expressions []expression) (_ Query, err error) {
		for k, e := range expressions {
			if bucketed := e.bucketed(); bucketed != "" && !e.named {
				expressions[k].name = bucketed // so that bars have their time
			}
		}
		if q.keys, err = s.compute(expressions); err != nil || len(keys) == 0 {
			return q, err
		}
		// A key leaves a column of its name as it is, so that bars can still see the time of each trade.
		for _, key := range q.keys {
			if !slices.Contains(namesIn(q.columns), key.name) {
				q.columns = set(q.columns, key)
			}
		}
		return q, checkNames(q.keys)
	})
}

// Summarize returns a row for each group, in order of the keys, or one row if there are no groups.
// It has the keys, and then the summaries, as in Summarize("vwap = sum(price*size)/sum(size)").
// Each may use those before it, but within a function such as sum, a name is first that of a column.
func (q Query) Summarize(summaries ...string) Query { return q.summarize("Summarize", summaries) }

func (q Query) summarize(method string, summaries []string) Query {
	return q.step(method, summaries, func(s scope, expressions []expression) (Query, error) {
		result := Query{rows: len(s.rows), columns: q.take(s.firstRows()).keys}
		add := func(name string, v vector) {
			v.extent = eachGroup
			s.columns = append(s.columns, columnFrom(name, v))
		}
		for _, key := range result.columns {
			add(key.name, key.values())
		}
		for _, e := range expressions {
			v, err := s.evaluate(e)
			if err == nil && v.extent == eachRow {
				err = fmt.Errorf("%s has a value in each row; sum it up with such as mean(…) or last(…)", strings.TrimSpace(e.source))
			}
			if err != nil {
				return q, err
			}
			v = s.spread(v, eachGroup)
			add(e.name, v)
			v.extent = eachRow
			result.columns = append(result.columns, columnFrom(e.name, v))
		}
		return result, checkNames(result.columns)
	})
}

// Value returns one summary of all the rows as a number, as in Value("count(spread > 1)").
func (q Query) Value(summary string) (float64, error) {
	result := q.summarize("Value", []string{summary})
	switch {
	case result.err != nil:
		return math.NaN(), result.err
	case len(result.columns) > 1 || !result.columns[0].values().kind.isNumeric():
		return math.NaN(), fmt.Errorf("Value(%q): it gives one number; for groups, text or times, use Summarize", summary)
	}
	return result.columns[0].values().numbers[0], nil
}

// Sort orders the rows by some keys. A minus sign before a key puts the greatest first, as in
// Sort("-size", "time"). Missing values go last, and equal rows keep their order.
func (q Query) Sort(keys ...string) Query {
	return q.step("Sort", keys, func(s scope, expressions []expression) (Query, error) {
		order, count := make([]int, q.rows), 1
		for _, e := range expressions {
			minus, descends := e.node.(*ast.UnaryExpr)
			if descends = descends && minus.Op == token.SUB; descends {
				e.node = minus.X
			}
			v, err := q.varying(s, e)
			if err != nil {
				return q, err
			}
			ranks, distinct := v.ranks()
			for row, rank := range ranks {
				if v.isMissing(row) {
					ranks[row] = distinct
				} else if descends {
					ranks[row] = distinct - 1 - rank
				}
			}
			order, count = refine(order, count, ranks, distinct+1)
		}
		if len(keys) == 0 {
			return q, errors.New("it needs a key")
		}
		return q.take(slices.Concat(rowsByRank(order, count)...)), nil
	})
}

// Head keeps the first n rows, or those of each group.
func (q Query) Head(n int) Query {
	return q.ends("Head", n, func(rows []int) []int { return rows[:min(n, len(rows))] })
}

// Tail keeps the last n rows, or those of each group.
func (q Query) Tail(n int) Query {
	return q.ends("Tail", n, func(rows []int) []int { return rows[max(len(rows)-n, 0):] })
}

func (q Query) ends(method string, n int, of func(rows []int) []int) Query {
	if n < 0 {
		return Query{err: cmp.Or(q.Err(), fmt.Errorf("%s(%d): the number of rows cannot be negative", method, n))}
	}
	return q.step(method, nil, func(s scope, _ []expression) (Query, error) {
		rows := slices.Concat(generic.Map(s.rows, of)...)
		slices.Sort(rows)
		return q.take(rows), nil
	})
}
