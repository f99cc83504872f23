package frame

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/go-gota/gota/dataframe"
	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

func TestLogBinsAreEvenOnTheirAxisAndHoldEveryValue(t *testing.T) {
	edges := binEdges(0.01, 10, 3, true)
	if !floats.EqualApprox(edges, []float64{0.01, 0.1, 1, 10}, 1e-14) {
		t.Errorf("edges %v", edges)
	}
	if got := binCounts([]float64{0.01, 0.09, 0.5, 2, 3, 10}, edges); !slices.Equal(got, []float64{2, 1, 3}) {
		t.Errorf("counts %v", got)
	}
	if got := binCounts([]float64{0, 1, 2}, binEdges(0, 2, 2, false)); !slices.Equal(got, []float64{1, 2}) {
		t.Errorf("a value on an edge belongs above it, but the counts are %v", got)
	}
}

func TestFiguresGiveUnitsAndCountWhatTheyLeaveOut(t *testing.T) {
	df := timed("09:00:00", nil, "09:00:01", 0.0, "09:00:02", math.Inf(1), "09:00:03", 2.0).Rename("r_ask", "x")
	column := LogAxis("r_ask")
	for _, f := range []*chart.Figure{Histogram(df, column), TimeSeries(df, column), Scatter(df, column, column)} {
		if err := f.Encode(io.Discard, "svg"); err != nil {
			t.Fatal(err)
		}
		if want := "Left out: r_ask, 1 missing and 1 infinite and 1 not positive of 4"; !strings.HasPrefix(f.Note, want) {
			t.Errorf("%v: the note is %q", f, f.Note)
		}
		if labels := []string{f.Plot.X.Label.Text, f.Plot.Y.Label.Text}; !slices.Contains(labels, "r_ask (per step)") {
			t.Errorf("%v: the labels are %q", f, labels)
		}
	}
}

func TestALineIsBlankOnlyAcrossGaps(t *testing.T) {
	nan := math.NaN()
	for name, want := range map[string][]float64{
		"samples": {0, 30, 60, nan, 120, 150},
		"trades":  {0, 1, 3, 7, 100, nan, 500},
	} {
		seconds := slices.DeleteFunc(slices.Clone(want), math.IsNaN)
		slices.Reverse(seconds)
		times := generic.Map(seconds, func(s float64) time.Time { return time.Unix(int64(s), 0) })
		if got := line(times, seconds, chart.Seconds); fmt.Sprint(got) != fmt.Sprint(chart.Line("", want, want).Width(0.9)) {
			t.Errorf("%s: the line is %v, want the points %v", name, got, want)
		}
	}
}

func TestTheTimeAxisFollowsSummerTime(t *testing.T) {
	times, _ := timesOf(timed("2024-03-08T10:00:00-05:00", 1, "2024-03-11T10:00:00-04:00", 1))
	for _, at := range times {
		if shown := at.In(timeAxis(times).Clock); shown.Hour() != 10 {
			t.Errorf("%v is shown as %v", at, shown)
		}
	}
	if label := timeAxis(times[:1]).Label; label != "time (UTC-05:00)" {
		t.Errorf("the label is %q", label)
	}
}

// named is a source such as a Fit.
type named struct{ name, of string }

func (n *named) Name() string               { return n.name }
func (n *named) String() string             { return n.name + " of " + n.of }
func (n *named) Frame() dataframe.DataFrame { return timed("09:00:00", 1) }

func TestAnOverlayTellsItsSourcesApart(t *testing.T) {
	monday, tuesday := &named{"GBM", "Monday"}, &named{"GBM", "Tuesday"}
	dated := timed("2024-03-11T09:00:00Z", 1)
	for _, c := range []struct {
		sources []any
		want    []string
	}{
		{[]any{monday, &named{"DEJD", "Monday"}}, []string{"GBM", "DEJD"}},
		{[]any{monday, tuesday}, []string{"GBM of Monday", "GBM of Tuesday"}},
		{[]any{monday, monday}, []string{"GBM (1)", "GBM (2)"}},
		{[]any{"mine", monday, dated, monday.Frame()}, []string{"mine", "2024-03-11", "frame"}},
	} {
		tracks, err := tracksOf("x", c.sources)
		if got := legend(tracks); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("the legend is %q, want %q; error %v", got, c.want, err)
		}
	}
}

func TestAnOverlayChoosesItsAxes(t *testing.T) {
	mids := func(date string, price float64) dataframe.DataFrame {
		return timed(date+"T09:00:00Z", price, date+"T09:30:00Z", 1.01*price).Rename("mid", "x")
	}
	days := Overlay("mid", mids("2024-03-11", 100), mids("2024-03-12", 102)).Plot
	if days.X.Label.Text != "time of day" || days.X.Max-days.X.Min > 1900 || days.Y.Min < 99 {
		t.Errorf("two days: %q spans %v s, and y starts at %v", days.X.Label.Text, days.X.Max-days.X.Min, days.Y.Min)
	}
	pair := Overlay("mid", mids("2024-03-11", 100), mids("2024-03-11", 5000)).Plot
	if pair.X.Label.Text != "time" || pair.Y.Label.Text != "mid (% change since its start)" || math.Abs(pair.Y.Max-1) > 0.1 {
		t.Errorf("two instruments: x is %q, and %q ends at %v", pair.X.Label.Text, pair.Y.Label.Text, pair.Y.Max)
	}
}
