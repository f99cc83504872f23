package frame

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
	"github.com/go-lob/lobnb/lobnb/internal/render/display"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Query is a table in a chain of steps, each of which takes expressions and returns a new Query.
// The package's comment describes the expressions. A step that fails passes its error on to the
// end of the chain. lobnb.Show takes a Query as it is, and Frame makes it a dataframe again.
type Query struct {
	columns []column
	keys    []column // of the groups, since By
	rows    int
	thinned bool // some rows have been left out between others
	err     error
}

// column has two forms, each made when it is first asked for. One that no expression
// names is never converted, and one that the result lacks is never copied.
type column struct {
	name   string
	cells  func() series.Series
	values func() vector
}

func columnFrom(name string, v vector) column {
	return column{name, sync.OnceValue(v.series), func() vector { return v }}
}

func (c column) take(rows []int) column {
	return column{
		c.name,
		sync.OnceValue(func() series.Series { return c.cells().Subset(rows) }),
		sync.OnceValue(func() vector { return c.values().take(rows, eachRow) }),
	}
}

func namesIn(columns []column) []string {
	return generic.Map(columns, func(c column) string { return c.name })
}

func valuesIn(columns []column) []vector {
	return generic.Map(columns, func(c column) vector { return c.values() })
}

// Of starts a Query on a dataframe, or on anything with a Frame method, such as a lobnb.Day or Fit.
func Of(table any) Query {
	df, err := frameOf(table)
	if err := cmp.Or(err, check(df)); err != nil {
		return Query{err: err}
	}
	return Query{rows: df.Nrow(), columns: generic.Map(df.Names(), func(name string) column {
		cells := df.Col(name)
		return column{name, func() series.Series { return cells }, sync.OnceValue(func() vector { return vectorOf(cells) })}
	})}
}

// Err returns the error of the first step that failed, or nil.
func (q Query) Err() error {
	if q.err == nil && q.columns == nil {
		return errors.New("the Query is empty; make one with frame.Of")
	}
	return q.err
}

// Frame returns the result as a dataframe. If a step failed, the frame holds the error. In a
// notebook the error stops the cell instead, since such a frame would pass for one without rows.
func (q Query) Frame() dataframe.DataFrame {
	if err := q.Err(); err != nil {
		if cell.InNotebook() {
			display.Stop(err)
		}
		return tablefile.Failed(err)
	}
	return dataframe.New(generic.Map(q.columns, func(c column) series.Series {
		cells := c.cells()
		cells.Name = c.name
		return cells
	})...)
}

// Save writes the result as lobnb.Save does: as CSV, Parquet or JSON, by the ending of the name.
func (q Query) Save(path string) error { return tablefile.Save(path, q.Frame()) }

// String returns the result as lobnb.Show prints it, or else the error.
func (q Query) String() string {
	if err := q.Err(); err != nil {
		return err.Error()
	}
	return display.Text(q.Frame())
}

// step does the work of a method on the expressions that it was given, and says in any error which step that was.
func (q Query) step(method string, formulas []string, work func(scope, []expression) (Query, error)) Query {
	if err := q.Err(); err != nil {
		return Query{err: err}
	}
	expressions, err := parseAll(formulas, namesIn(q.columns))
	if err == nil {
		q, err = work(scope{groups: groupsOf(q.rows, valuesIn(q.keys)...), columns: slices.Clone(q.columns), thinned: q.thinned}, expressions)
	}
	if err != nil {
		return Query{err: fmt.Errorf("%s(%s): %w", method, strings.Join(generic.Map(formulas, strconv.Quote), ", "), err)}
	}
	return q
}

// compute returns a column with a value for each row, for each expression. One that
// is named can be used by those after it, so it also joins the scope's own columns.
func (s *scope) compute(expressions []expression) (made []column, _ error) {
	for _, e := range expressions {
		v, err := s.evaluate(e)
		if err != nil {
			return nil, err
		}
		c := columnFrom(e.name, s.spread(v, eachRow))
		if name, isColumn := nameOf(e.node); isColumn && v.extent == eachRow {
			c.cells = s.columns[slices.Index(namesIn(s.columns), name)].cells // to the letter
		}
		if made = append(made, c); e.named {
			s.columns = set(s.columns, c)
		}
	}
	return made, nil
}

// set puts some columns in the place of those with their names, or else last.
func set(columns []column, others ...column) []column {
	columns = slices.Clone(columns)
	for _, c := range others {
		if k := slices.Index(namesIn(columns), c.name); k >= 0 {
			columns[k] = c
		} else {
			columns = append(columns, c)
		}
	}
	return columns
}

// checkNames returns an error unless some columns can make a table.
func checkNames(columns []column) error {
	names := namesIn(columns)
	for k, name := range names {
		if slices.Contains(names[:k], name) {
			return fmt.Errorf("two columns would be called %q; give one another name with =", name)
		}
	}
	if len(names) == 0 {
		return errors.New("it needs an expression")
	}
	return nil
}

func (q Query) take(rows []int) Query {
	taken := func(c column) column { return c.take(rows) }
	return Query{columns: generic.Map(q.columns, taken), keys: generic.Map(q.keys, taken), rows: len(rows), thinned: q.thinned}
}
