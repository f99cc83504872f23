package frame

import (
	"cmp"
	"fmt"
	"go/ast"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/display"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// function is one that an expression can call.
type function struct {
	// parameters has a name for each, as a message shows it. The names say what they take, by sorts.
	// Those in square brackets may be left out.
	parameters string
	// ofRows is set if the function looks at more than one row.
	ofRows bool
	// apply is given vectors of one extent, apart from the settings, which are constants.
	apply func(s scope, args []vector) (vector, error)
}

// sorts says what a parameter of each name takes. Any other is a setting, such as a count of rows.
var sorts = map[string]string{
	"x": "a number", "y": "a number", "condition": "a condition", "text": "text", "part": "text", "time": "a time",
	"values": "any", "then": "any", "otherwise": "any",
}

// functions has all those of an expression, by name.
var functions = func() map[string]function {
	all := maps.Clone(ofOneRow)
	for _, some := range []map[string]function{ofNeighbours, summaries, overWindows()} {
		for name, f := range some {
			f.ofRows = true
			all[name] = f
		}
	}
	return all
}()

// synonyms are what pandas, R and SQL call some of the functions.
var synonyms = map[string]string{
	"std": "sd", "stddev": "sd", "var": "pow(sd(x), 2)", "avg": "mean", "n": "count", "len": "count", "size": "count", "nunique": "distinct",
	"cor": "corr", "percentile": "quantile", "shift": "lag", "pct_change": "x/lag(x) - 1", "ntile": "qcut", "cut": "bucket", "resample": "bucket",
	"if": "ifelse", "where": "ifelse", "isna": "missing", "isnan": "missing", "isnull": "missing", "fillna": "ifelse(missing(x), 0, x)",
	"ln": "log", "clip": "min(max(x, low), high)", "rolling_std": "rolling_sd", "ewm": "ewma", "between": "x >= low && x <= high",
}

func unknownFunction(name string) error {
	if strings.Contains(name, ".") {
		return fmt.Errorf("there is no function %s; write a call as in mean(mid), with nothing before the function's name", name)
	}
	names := slices.Sorted(maps.Keys(functions))
	if like := cmp.Or(synonyms[strings.ToLower(name)], phrase.Nearest(name, names)); like != "" {
		return fmt.Errorf("there is no function %s (did you mean %s?)", name, like)
	}
	return fmt.Errorf("there is no function %s; the functions are %s", name, strings.Join(names, ", "))
}

func (s scope) call(name string, n *ast.CallExpr) (vector, error) {
	f, known := functions[name]
	if pair, ok := ofPairs[name]; ok && len(n.Args) == 2 {
		f = pair
	}
	if !known {
		return vector{}, unknownFunction(name)
	}
	parameters := strings.Fields(f.parameters)
	needed := generic.Count(parameters, func(p string) bool { return p[0] != '[' })
	if len(n.Args) < needed || len(n.Args) > len(parameters) {
		return vector{}, fmt.Errorf("%s does not fit %s(%s)", s.textOf(n), name, strings.Join(parameters, ", "))
	}
	s.ofRows = s.ofRows || f.ofRows
	args, widest := make([]vector, len(n.Args)), constant
	sortOf := func(k int) string { return sorts[strings.Trim(parameters[k], "[]")] }
	for k, node := range n.Args {
		v, err := s.value(node)
		if err == nil && sortOf(k) == "" && v.extent != constant {
			err = fmt.Errorf("in %s, %s must be a fixed value", s.textOf(n), s.textOf(node))
		}
		if err := cmp.Or(err, s.need(cmp.Or(sortOf(k), "any"), v, node)); err != nil {
			return v, err
		}
		args[k], widest = v, max(widest, v.extent)
	}
	if f.ofRows && widest == eachGroup {
		return vector{}, fmt.Errorf("in %s, %s is a summary already; to work across the groups, use With after Summarize", s.textOf(n), s.textOf(n.Args[0]))
	} else if f.ofRows {
		widest = eachRow
	}
	for k := range args {
		if sortOf(k) != "" {
			args[k] = s.spread(args[k], widest)
		}
	}
	v, err := f.apply(s, args)
	if err != nil {
		return v, fmt.Errorf("in %s, %w", s.textOf(n), err)
	}
	s.noteIfMisleading(name, n, args)
	return v, nil
}

// noteIfMisleading speaks up for two calls whose answer is often not to the question that was meant.
func (s scope) noteIfMisleading(name string, n *ast.CallExpr, args []vector) {
	if s.thinned && (name == "lag" || name == "lead" || name == "diff") {
		display.Note("%s sees only the rows that Where has left; if it should see all, put it in a With before the Where", s.textOf(n))
	}
	// An order that never filled has no wait, so mean(wait < 10) would count only those that did.
	if name == "mean" && args[0].kind == truth {
		const fewest = 0.02
		if missing := generic.Count(args[0].numbers, math.IsNaN); float64(missing) > fewest*float64(len(s.of)) {
			display.Note("%s skips %d of %d rows, which lack a value; to take those for false, write count(%s)/count()",
				s.textOf(n), missing, len(s.of), s.textOf(n.Args[0]))
		}
	}
}
