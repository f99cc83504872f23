package frame

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"
	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/zones"
)

const onLogAxis = " on a log axis"

// colours is how many chart's palette has. Further lines are dashed.
const colours = 5

// LogAxis stands for a column's name in any figure of this package, and puts that column on a
// logarithmic axis. Values that are not positive are left out, and counted under the figure.
func LogAxis(column string) string { return column + onLogAxis }

// TimeSeries draws each column against time, in a panel of its own. The lines are blank
// across gaps, and a frame of several days is drawn without its nights.
func TimeSeries(df dataframe.DataFrame, columns ...string) *chart.Figure {
	times, err := timesOf(df)
	if err != nil {
		return chart.Failed(err)
	}
	if len(columns) == 0 {
		return chart.Failed(errors.New(`a time series needs a column, as in TimeSeries(df, "mid")`))
	}
	var panels []*chart.Figure
	var drawn []variable
	for k, column := range columns {
		v, err := variableOf(df, column)
		if err != nil {
			return chart.Failed(err)
		}
		axes := chart.Axes{X: timeAxis(times), Y: v.axis}
		if k < len(columns)-1 {
			axes.X.Label = ""
		}
		panels = append(panels, chart.New(axes, line(times, v.values, chart.Seconds).In(v.color())))
		drawn = append(drawn, v)
	}
	title := strings.Join(generic.Map(drawn, func(v variable) string { return v.name }), ", ") + " over time"
	figure := panels[0]
	if len(panels) > 1 {
		figure = chart.Grid("", 1, panels...)
	}
	figure.Plot.Title.Text = title
	return noteLeftOut(figure, drawn...)
}

// Scatter draws a dot for each row, with one column across and another up.
func Scatter(df dataframe.DataFrame, x, y string) *chart.Figure {
	across, errX := variableOf(df, x)
	up, errY := variableOf(df, y)
	if err := cmp.Or(errX, errY); err != nil {
		return chart.Failed(err)
	}
	axes := chart.Axes{Title: up.name + " against " + across.name, X: across.axis, Y: up.axis}
	return noteLeftOut(chart.New(axes, chart.Dots("", across.values, up.values).In(up.color())), across, up)
}

// Histogram counts a column's values in bins that are equally wide on their axis, so that a
// LogAxis has logarithmic bins. A last argument sets the number of bins, which is otherwise
// the square root of the number of values, up to 60.
func Histogram(df dataframe.DataFrame, column string, bins ...int) *chart.Figure {
	const mostBins = 10_000
	v, err := variableOf(df, column)
	if err != nil {
		return chart.Failed(err)
	}
	values := slices.DeleteFunc(slices.Clone(v.values), math.IsNaN)
	if len(values) == 0 {
		return chart.Failed(fmt.Errorf("the column %q has no values to count", v.name))
	}
	if len(bins) == 0 {
		bins = []int{min(int(math.Ceil(math.Sqrt(float64(len(values))))), 60)}
	}
	if len(bins) > 1 || bins[0] < 1 || bins[0] > mostBins {
		return chart.Failed(fmt.Errorf("a histogram takes one number of bins, from 1 to %d, not %v", mostBins, bins))
	}
	edges := binEdges(slices.Min(values), slices.Max(values), bins[0], v.axis.Log)
	axes := chart.Axes{Title: "The distribution of " + v.name, X: v.axis, Y: chart.Axis{Label: "count"}}
	figure := chart.New(axes, chart.Bins("", edges, binCounts(values, edges)).In(v.color()))
	figure.Plot.Y.Min = 0
	return noteLeftOut(figure, v)
}

func binEdges(lo, hi float64, bins int, logarithmic bool) []float64 {
	edges := make([]float64, bins+1)
	switch {
	case lo == hi && logarithmic:
		return floats.LogSpan(edges, lo/2, hi*2)
	case lo == hi:
		return floats.Span(edges, lo-0.5, hi+0.5)
	case logarithmic:
		return floats.LogSpan(edges, lo, hi)
	}
	return floats.Span(edges, lo, hi)
}

// binCounts counts a value on an edge in the bin above it. It looks at the inner
// edges only, so that the least and the greatest value are counted whatever the rounding.
func binCounts(values, edges []float64) []float64 {
	inner := edges[1 : len(edges)-1]
	counts := make([]float64, len(edges)-1)
	for _, v := range values {
		counts[sort.Search(len(inner), func(i int) bool { return inner[i] > v })]++
	}
	return counts
}

// variable is a column as a figure shows it.
type variable struct {
	name    string
	axis    chart.Axis
	values  []float64 // NaN where a value has no place on the axis
	leftOut []string  // how many those are, for each reason
}

// variableOf looks up a column's name, which may have come from LogAxis.
func variableOf(df dataframe.DataFrame, column string) (variable, error) {
	name, logarithmic := strings.CutSuffix(column, onLogAxis)
	values, err := numbersOf(df, name)
	if err != nil {
		return variable{}, err
	}
	return newVariable(name, values, logarithmic)
}

// newVariable takes over some values, and blanks those that have no place on its axis.
func newVariable(name string, values []float64, logarithmic bool) (variable, error) {
	v := variable{name: name, axis: axisOf(name), values: values}
	v.axis.Log = logarithmic
	var missing, infinite, notPositive int
	for i, value := range values {
		switch {
		case math.IsNaN(value):
			missing++
		case math.IsInf(value, 0):
			infinite++
		case logarithmic && value <= 0:
			notPositive++
		default:
			continue
		}
		values[i] = math.NaN()
	}
	if notPositive > 0 && missing+infinite+notPositive == len(values) {
		return v, fmt.Errorf("the column %q has no positive values, so it cannot go on a log axis", name)
	}
	for k, n := range []int{missing, infinite, notPositive} {
		if n > 0 {
			v.leftOut = append(v.leftOut, fmt.Sprintf("%d %s", n, []string{"missing", "infinite", "not positive"}[k]))
		}
	}
	return v, nil
}

func axisOf(column string) chart.Axis {
	if unit := units[withoutSide(column)]; unit != "" {
		return chart.Axis{Label: column + " (" + unit + ")"}
	}
	return chart.Axis{Label: column}
}

// units are those of lobnb's columns, by their names without a side. A step is the time between samples.
var units = map[string]string{
	"bid": "price", "ask": "price", "mid": "price", "microprice": "price",
	"spread": "price units", "d": "price units", "u": "price units",
	"r": "per step", "mu": "per step", "sd": "per step", "rv": "per step", "bv": "per step",
	"lambda": "jumps per step", "z": "standard deviations", "half_life": "seconds",
}

func withoutSide(name string) string {
	return strings.TrimSuffix(strings.TrimSuffix(name, "_bid"), "_ask")
}

// color returns the theme's colour of the bid, the ask or the mid if the column is about one of them.
func (v variable) color() color.Color {
	words := strings.Split(v.name, "_")
	switch {
	case slices.Contains(words, "bid"):
		return chart.Bid
	case slices.Contains(words, "ask"):
		return chart.Ask
	case slices.Contains(words, "mid"):
		return chart.Mid
	}
	return chart.Green
}

// noteLeftOut says under a figure how many values of each variable it leaves out.
func noteLeftOut(figure *chart.Figure, variables ...variable) *chart.Figure {
	var parts []string
	for _, v := range variables {
		if len(v.leftOut) > 0 {
			parts = append(parts, fmt.Sprintf("%s, %s of %d", v.name, strings.Join(v.leftOut, " and "), len(v.values)))
		}
	}
	if len(parts) > 0 {
		figure.Note = "Left out: " + strings.Join(parts, "; ") + "."
	}
	return figure
}

// timeAxis returns an axis that shows the times as they were written, on either side of a change to summer time.
func timeAxis(times []time.Time) chart.Axis {
	axis := chart.TimeAxis(times)
	if len(times) == 0 {
		return axis
	}
	own := axis.Clock
	axis.Clock = zones.Of(times)
	if _, offset := times[0].Zone(); axis.Clock == own && offset != 0 && book.Dated(times[0]) {
		axis.Label = "time (UTC" + times[0].Format("-07:00") + ")"
	}
	return axis
}

// line joins the values in order of time, with a blank at each gap and wherever their place on the axis steps back.
func line(times []time.Time, values []float64, place func(time.Time) float64) chart.Series {
	rows := inOrder(times)
	gap := shortestGap(pick(times, rows, noTime), 0.5)
	var x, y []float64
	for k, row := range rows {
		at := place(times[row])
		if k > 0 && (times[row].Sub(times[rows[k-1]]).Seconds() > gap || at < x[len(x)-1]) {
			x, y = append(x, math.NaN()), append(y, math.NaN())
		}
		x, y = append(x, at), append(y, values[row])
	}
	return chart.Line("", x, y).Width(0.9)
}

// shortestGap returns the seconds between two rows beyond which there is a gap. The rows are samples if more than
// some share of them come at the usual step, and then one that is absent makes a gap. Among times that come
// irregularly, as trades do, it takes at least five minutes.
func shortestGap(sorted []time.Time, regular float64) float64 {
	steps := stepsOf(sorted)
	usual := stats.Quantile(0.5, steps)
	if float64(generic.Count(steps, func(step float64) bool { return step == usual })) > regular*float64(len(steps)) {
		return 1.5 * usual
	}
	return max(10*usual, 5*60)
}
