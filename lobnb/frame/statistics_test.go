package frame

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// timed returns a frame of the columns time and x, from times and values in turn.
func timed(cells ...any) dataframe.DataFrame {
	var rows [][]any
	for i := 0; i < len(cells); i += 2 {
		rows = append(rows, cells[i:i+2])
	}
	return tablefile.FromRows([]string{"time", "x"}, rows...)
}

func wantRows(t *testing.T, df dataframe.DataFrame, rows ...string) {
	t.Helper()
	var text strings.Builder
	if err := tablefile.WriteVerbatim(&text, df); err != nil {
		t.Fatal(err)
	}
	if want := strings.Join(rows, "\n") + "\n"; text.String() != want {
		t.Errorf("got\n%swant\n%s", &text, want)
	}
}

func TestDescribeSkipsAndCountsWhatIsMissingInEveryType(t *testing.T) {
	df := tablefile.FromRows([]string{"float", "int", "text", "none", "one"},
		[]any{math.NaN(), 5, "a", nil, nil},
		[]any{1.5, nil, "", nil, true},
		[]any{3.5, 1, nil, nil, nil},
		[]any{2.5, 3, "b", nil, nil})
	wantRows(t, Describe(df), "column,count,missing,mean,sd,min,q25,median,q75,max",
		"float,3,1,2.5,1,1.5,2,2.5,3,3.5", "int,3,1,3,2,1,2,3,4,5", "text,2,2,,,,,,,", "none,0,4,,,,,,,", "one,1,3,1,,1,1,1,1,1")
}

func TestEachStatisticSkipsMissingValues(t *testing.T) {
	df := timed("09:00:00", nil, "09:00:01", 7.0, "09:00:02", 1.0, "09:00:03", 1.0, "09:00:04", 3.0, "09:00:05", nil)
	for i, want := range []float64{3, 2, math.Sqrt(8), 1, 7, 12, 3} {
		statistic := []Statistic{Mean, Median, SD, Min, Max, Sum, Last}[i]
		if got, err := statistic(df, "x"); !(math.Abs(got-want) < 1e-14) || err != nil {
			t.Errorf("statistic %d is %v, %v; want %v", i, got, err, want)
		}
		if got, err := statistic(timed("09:00:00", nil), "x"); !math.IsNaN(got) || err != nil {
			t.Errorf("statistic %d of nothing is %v, %v", i, got, err)
		}
	}
	wantRows(t, df.Select("x"), "x", "", "7", "1", "1", "3", "")
}

func TestResampleFollowsTheFramesOwnClock(t *testing.T) {
	autumn := timed("2024-11-03T00:10:00-04:00", 1, "2024-11-03T01:10:00-04:00", 2, "2024-11-03T01:10:00-05:00", 4, "2024-11-03T23:30:00-05:00", 8)
	for name, c := range map[string]struct {
		df    dataframe.DataFrame
		every time.Duration
		want  []string
	}{
		"a zone off the hour, out of order": {
			timed("2024-03-11T10:00:00+05:30", 1, "2024-03-11T09:59:59.9+05:30", 2, "2024-03-11T09:15:00+05:30", nil), time.Hour,
			[]string{"2024-03-11T09:00:00+05:30,2,1", "2024-03-11T10:00:00+05:30,1,1"}},
		"the hour that comes twice": {autumn, time.Hour, []string{
			"2024-11-03T00:00:00-04:00,1,1", "2024-11-03T01:00:00-04:00,2,1", "2024-11-03T01:00:00-05:00,4,1", "2024-11-03T23:00:00-05:00,8,1"}},
		"the day of 25 hours":     {autumn, 24 * time.Hour, []string{"2024-11-03T00:00:00-04:00,15,4"}},
		"no date, past midnight":  {timed("23:10:00", 1, "00:10:00", 2), time.Hour, []string{"23:00:00,1,1", "00:00:00,2,1"}},
		"no date, and shuffled":   {timed("22:10:00", 1, "09:10:00", 2, "08:10:00", 4), time.Hour, []string{"08:00:00,4,1", "09:00:00,2,1", "22:00:00,1,1"}},
		"a period without values": {timed("09:10:00", nil), time.Hour, []string{"09:00:00,,0"}},
	} {
		t.Run(name, func(t *testing.T) {
			wantRows(t, Resample(c.df, c.every, Sum, "x"), append([]string{"time,x,x_count"}, c.want...)...)
		})
	}
}

func TestResampleCountsEveryValueOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		var cells []any
		total := 0
		for i := range 200 {
			cells = append(cells, time.Unix(1e9+random.Int64N(3*86400), 0).In(time.FixedZone("", 3600*random.IntN(2))), i)
			total += i
		}
		every := time.Duration(1+random.IntN(24*60)) * time.Minute
		periods := Resample(timed(cells...), every, Sum, "x")
		sum, _ := Sum(periods, "x")
		count, err := Sum(periods, "x_count")
		if sum != float64(total) || count != 200 {
			t.Fatalf("every %v: %v values sum to %v, want 200 and %d; error %v", every, count, sum, total, err)
		}
	}
}

func TestMistakesGetAnErrorThatHelps(t *testing.T) {
	df := timed("09:00:00", -1.0, "09:00:30", -2.0)
	failed := tablefile.Failed(errors.New("the first error"))
	for i, c := range []struct {
		result any
		want   string
	}{
		{Describe(failed), "the first error"},
		{Describe(dataframe.DataFrame{}), "no columns"},
		{Resample(failed, time.Hour, Mean, "x"), "the first error"},
		{Resample(df, 30, Mean, "x"), "30*time.Minute"},
		{Resample(df, time.Hour, nil, "x"), "needs a statistic"},
		{Resample(df, time.Hour, Mean), "and a column"},
		{Resample(df, time.Hour, Mean, "time"), "holds text"},
		{Resample(df, time.Hour, Mean, "X"), `did you mean "x"`},
		{Resample(df.Select("x"), time.Hour, Mean, "x"), `no column "time"`},
		{Resample(timed("noon", 1), time.Hour, Mean, "x"), `row 1 has the time "noon"`},
		{Resample(timed("09:00:00", 1, "2024-03-11T09:00:00Z", 1), time.Hour, Mean, "x"), "one has a date"},
		{TimeSeries(df), "needs a column"},
		{TimeSeries(df, "x", LogAxis("spread")), `no column "spread"; the columns are time, x`},
		{Scatter(failed, "x", "x"), "the first error"},
		{Scatter(df, "x", LogAxis("x")), "no positive values"},
		{Histogram(timed("09:00:00", nil), "x"), "no values"},
		{Histogram(df, "x", 0), "number of bins"},
		{Overlay("x"), "needs sources"},
		{Overlay("x", df, "late"), "after its name"},
		{Overlay("x", "y", "z", df), "draws one column"},
		{Overlay("x", df, 3), "of type int"},
		{Overlay("x", (*named)(nil)), "is nil"},
		{Overlay("x", df.Subset([]int{})), "no rows"},
	} {
		var err error
		switch result := c.result.(type) {
		case dataframe.DataFrame:
			err = result.Err
		case *chart.Figure:
			err = result.Err()
		}
		if !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("case %d: error %v, want one with %q", i, err, c.want)
		}
	}
}
