package frame

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Plot draws some columns on one axis, as in Plot("bid", "ask"), with a line for each group. With none
// named it draws all those of numbers. Across runs the first column that is no key of the groups, which is
// the time in most frames, and the key after Summarize. Select chooses another. Columns that
// are all given through LogAxis get a logarithmic axis.
func (q Query) Plot(columns ...string) *chart.Figure {
	var figure *chart.Figure
	formulas := generic.Map(columns, func(c string) string { return strings.TrimSuffix(c, onLogAxis) })
	logarithmic := generic.Count(columns, func(c string) bool { return strings.HasSuffix(c, onLogAxis) })
	err := q.step("Plot", formulas, func(s scope, expressions []expression) (Query, error) {
		first := slices.IndexFunc(q.columns, func(c column) bool { return !slices.Contains(namesIn(q.keys), c.name) })
		switch {
		case first < 0:
			return q, errors.New("there is no column to draw against")
		case logarithmic > 0 && logarithmic < len(columns):
			return q, errors.New("the columns share one axis, so give LogAxis all of them or none")
		}
		across := q.columns[first]
		q.columns = slices.Delete(slices.Clone(q.columns), first, first+1)
		drawn, err := q.numericColumns(&s, expressions)
		if err == nil {
			figure, err = q.lines(s.groups, across, drawn, logarithmic > 0)
		}
		return q, err
	}).err
	if err != nil {
		return chart.Failed(err)
	}
	return figure
}

func (q Query) lines(g groups, across column, drawn []column, logarithmic bool) (*chart.Figure, error) {
	const mostLines = 2 * colours
	if n := len(drawn) * len(g.rows); n > mostLines {
		return nil, fmt.Errorf("that would be %d lines, and only %d can be told apart; name fewer columns, or Summarize the groups first", n, mostLines)
	}
	var variables []variable
	for _, c := range drawn {
		v, err := newVariable(c.name, slices.Clone(c.values().numbers), logarithmic)
		if err != nil {
			return nil, err
		}
		variables = append(variables, v)
	}
	axis, draw := placesOf(across)
	axes := chart.Axes{Title: strings.Join(namesIn(drawn), ", ") + " against " + across.name, X: axis, Y: sharedAxis(variables)}
	// The colours of the sides can be used only if no two lines would get the same.
	ownColours := len(g.rows) == 1 && !slices.ContainsFunc(variables, func(v variable) bool {
		return generic.Count(variables, func(other variable) bool { return other.color() == v.color() }) > 1
	})
	var lines []chart.Series
	for _, rows := range g.rows {
		for _, v := range variables {
			var name []string
			if len(variables) > 1 {
				name = append(name, v.name)
			}
			for _, key := range q.keys {
				name = append(name, key.name+" "+key.values().word(rows[0]))
			}
			next := draw(rows, v.values).Named(strings.Join(name, ", "))
			if ownColours {
				next = next.In(v.color())
			} else if len(lines) >= colours {
				next = next.Dashed()
			}
			lines = append(lines, next)
		}
	}
	figure := noteLeftOut(chart.New(axes, lines...), variables...)
	if q.rows == 0 {
		figure.Note = "The table has no rows."
	}
	return figure, nil
}

// placesOf returns the axis for a column that runs across, and what draws some rows of other values against it.
func placesOf(across column) (chart.Axis, func(rows []int, values []float64) chart.Series) {
	x := across.values()
	if x.kind == instant {
		return timeAxis(pick(x.times, complete(generic.Range(0, x.len()), x), noTime)), func(rows []int, values []float64) chart.Series {
			rows = complete(rows, x)
			return line(pick(x.times, rows, noTime), pick(values, rows, 0), chart.Seconds)
		}
	}
	axis, join := axisOf(across.name), chart.Line
	if x.kind != number && x.kind != whole {
		// Words have no order of their own, so they keep that of the table, and no line joins them.
		places, words := map[string]float64{}, x
		x = computed(number, words, func(i int) float64 {
			if _, seen := places[words.word(i)]; !seen {
				places[words.word(i)], axis.Names = float64(len(places)), append(axis.Names, words.word(i))
			}
			return places[words.word(i)]
		})
		join = func(name string, x, y []float64) chart.Series { return chart.Marks(name, x, y, chart.Circle) }
	}
	return axis, func(rows []int, values []float64) chart.Series {
		rows = complete(rows, x)
		slices.SortStableFunc(rows, x.compare)
		return join("", pick(x.numbers, rows, math.NaN()), pick(values, rows, 0))
	}
}

// sharedAxis is that of the only variable, or else is labelled with the unit that all have, if there is one.
func sharedAxis(variables []variable) chart.Axis {
	axis, unit := variables[0].axis, units[withoutSide(variables[0].name)]
	if len(variables) > 1 {
		axis.Label = unit
	}
	if slices.ContainsFunc(variables, func(v variable) bool { return units[withoutSide(v.name)] != unit }) {
		axis.Label = ""
	}
	return axis
}
