package frame

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// tape has a missing number, an empty text, a lunch break, and names that Go would not take.
func tape() Query {
	return Of(tablefile.FromRows([]string{"time", "x", "side", "type", "my col", "id"},
		[]any{"2024-03-11T11:29:00+08:00", 1.0, "buy", 1, true, 1<<60 + 1},
		[]any{"2024-03-11T11:29:30+08:00", 4.0, "sell", 2, false, 1 << 60},
		[]any{"2024-03-11T11:30:00+08:00", nil, "buy", 2, nil, 9},
		[]any{"2024-03-11T13:00:00+08:00", 2.0, "", 1, true, 1<<60 + 1},
		[]any{"2024-03-11T13:00:30+08:00", -3.0, "sell", 3, true, nil}))
}

// lastColumn returns it as words with spaces between them, and _ for a missing value.
func lastColumn(q Query) string {
	if q.Err() != nil {
		return q.Err().Error()
	}
	df := q.Frame()
	v := vectorOf(df.Col(df.Names()[df.Ncol()-1]))
	return strings.Join(generic.Map(generic.Range(0, df.Nrow()), func(i int) string {
		if v.isMissing(i) {
			return "_"
		}
		return strings.TrimSuffix(strings.TrimPrefix(v.word(i), "2024-03-11T"), "+08:00")
	}), " ")
}

func TestExpressionsGiveValuesWorkedOutByHand(t *testing.T) {
	for formula, want := range map[string]string{
		"1 + 2*x - -x/2":                    "3.5 11 _ 6 -6.5",
		"x % 3":                             "1 1 _ 2 0",
		"x<-1":                              "false false _ false true",
		"x--1e-1 + 1_0":                     "11.1 14.1 _ 12.1 7.1",
		"x > 1 && type == 1":                "false false false true false",
		"x > 1 or type == 2":                "false true true true false",
		"not x > 1 and `my col`":            "true false _ false true",
		"side == “buy” || side == ''":       "true false true true false",
		`time >= "13:00"`:                   "false false false true true",
		"11:29:30 < time":                   "false false true true true",
		"time == '2024-03-11'":              "true true true true true",
		"time > '2024-03-11 11:30'":         "false false false true true",
		"time <= '2024-03-11T03:29:30Z'":    "true true false false false",
		"time - first(time)":                "0 30 60 5460 5490",
		"diff(time)":                        "_ 30 30 5400 30",
		"lag(side)":                         "_ buy sell buy _",
		"lead(x, 3)":                        "2 -3 _ _ _",
		"lead(type, '45s')":                 "2 _ _ _ _",
		"lead(type, 30s)":                   "2 2 _ 3 _",
		"lag(type, '90min')":                "_ _ _ 2 _",
		"session()":                         "1 1 1 2 2",
		"rolling_mean(x, 2)":                "_ 2.5 _ _ -0.5",
		"rolling_sum(x, '1m')":              "1 5 4 2 -1",
		"cummax(x) + cumsum(x)":             "2 9 _ 11 8",
		"ffill(x)":                          "1 4 4 2 -3",
		"ewma(x, 1)":                        "1 3 3 2.272727273 -0.8518518519",
		"qcut(x, 2)":                        "1 2 _ 2 1",
		"qcut(type, 5)":                     "1 3 3 1 5",
		"rank(type)":                        "1.5 3.5 3.5 1.5 5",
		"bucket(x/10, 0.1)":                 "0.1 0.4 _ 0.2 -0.3",
		"bucket(time, 60)":                  "11:29:00 11:29:00 11:30:00 13:00:00 13:00:00",
		"bucket(time, '1d')":                "00:00:00 00:00:00 00:00:00 00:00:00 00:00:00",
		"hour(time) + row()":                "12 13 14 17 18",
		"ifelse(x > 1, side, 'small')":      "small sell _ _ small",
		"ifelse(x > 1, x)":                  "_ 4 _ 2 _",
		"min(max(x, 0), 3)":                 "1 3 _ 2 0",
		"pow(x, 0) + sign(x)":               "2 2 _ 2 0",
		"round(x/3, 1)":                     "0.3 1.3 _ 0.7 -1",
		"x - median(x)":                     "-0.5 2.5 _ 0.5 -4.5",
		"missing(x) || contains(side, 'l')": "false true true false true",
		"return = x; range = return * 2":    "2 8 _ 4 -6",
		"id == '1152921504606846977'":       "true false false true false",
		"y = lag(id)":                       "_ 1152921504606846977 1152921504606846976 9 1152921504606846977",
	} {
		if got := lastColumn(tape().With(formula)); got != want {
			t.Errorf("%s is %s, want %s", formula, got, want)
		}
	}
}

func TestStepsWorkWithinGroups(t *testing.T) {
	q, bySide := tape(), tape().By("side")
	for k, c := range []struct {
		got  Query
		want string
	}{
		{bySide.With("diff(x)"), "_ _ _ _ -7"},
		{bySide.Where("x == max(x)").Select("x"), "1 4 2"},
		{bySide.Tail(1).Select("x"), "_ 2 -3"},
		{bySide.Sort("-x").Head(1).Select("x"), "4 2 1"},
		{bySide.By().With("count()"), "5 5 5 5 5"},
		{bySide.Summarize(), "_ buy sell"},
		{bySide.Summarize("count(x)"), "1 1 2"},
		{bySide.Summarize("count(x > 1)"), "1 0 1"},
		{bySide.Summarize("sd(x)"), "_ _ 4.949747468"},
		{bySide.Summarize("x = sum(x)", "y = x * 10 + max(x)"), "22 11 14"},
		{bySide.Summarize("n = count()").With("n / sum(n)"), "0.2 0.4 0.4"},
		{bySide.Summarize("mean(x)").Sort("-mean_x").Select("side"), "_ buy sell"},
		{q.By("x > 0").Summarize("count()"), "1 3"},
		{q.By("x > 0").With("count()"), "3 3 _ 3 1"},
		{q.By("type, side").Summarize("first(time)"), "13:00:00 11:29:00 11:30:00 11:29:30 13:00:30"},
		{q.By("bucket(time, '1h')").Summarize("last(time) - first(time)"), "60 30"},
		{q.By("id").Summarize("distinct(side)"), "1 1 1"},
		{q.Sort("-side", "x").Select("x"), "-3 4 1 _ 2"},
		{q.Sort("-id").Select("x"), "1 2 4 _ -3"},
		{q.DropMissing().Select("x"), "1 4 2"},
		{q.DropMissing("side", "my col").Select("x"), "1 4 -3"},
		{q.Where("x > 9").Summarize("count()"), "0"},
		{q.Where("x > 9").By("side").Summarize("mean(x)"), ""},
		{q.Where("x != 1", "type < 3").Select("x"), "4 2"},
	} {
		if got := lastColumn(c.got); got != c.want {
			t.Errorf("case %d is %s, want %s", k, got, c.want)
		}
	}
	if got := lastColumn(q.Select("x")); got != "1 4 _ 2 -3" {
		t.Errorf("the steps changed the query that they started from: %s", got)
	}
}

func TestMistakesNameThemselves(t *testing.T) {
	q := tape()
	foreign := Of(timed("03/11/2024 09:30", 1))
	for want, got := range map[string]Query{
		`With("y = lag(sdie)"): there is no column "sdie" (did you mean "side"?)`: q.With("y = lag(sdie)").Sort("y").Head(1),
		"(did you mean sd?)":              q.Summarize("std(x)"),
		"(did you mean rolling_mean?)":    q.With("rolling_maen(x, 2)"),
		"as in mean(mid)":                 q.With("x.mean()"),
		"write == and not =":              q.Where("x = 1"),
		"to compare, write ==":            q.Where("x > 0 && type = 1"),
		"write pow(x, 2)":                 q.With("2*x^2"),
		"write floor(x / y)":              q.With("x // 2"),
		"joined with && and ||":           q.Where("(x > 0) & (x < 2)"),
		"compares three things":           q.Where("0 < x < 2"),
		"if it is text, write 'buy'":      q.Where("side == buy"),
		"x is a number, but must be a co": q.Where("x"),
		"side is text, but must be a num": q.With("side * 2"),
		"too long for a float":            q.With("id + 1"),
		"such as '14:00'":                 q.Where("time > 14"),
		"let frame.Read convert":          foreign.Where("time > '09:00'"),
		"has no dates":                    Of(timed("09:30:00", 1)).Where("time > '2024-03-11'"),
		"lag(values, [rows])":             q.With("lag(x, 1, 2)"),
		"whole number of at least 0":      q.With("lag(x, -1)"),
		"must be a fixed value":           q.With("lag(x, type)"),
		"not a length of time":            q.With("bucket(time, 'soon')"),
		"in order of time":                q.Sort("x").With("lead(x, '1m')"),
		"x has a value in each row":       q.Summarize("x"),
		"use With after Summarize":        q.By("side").Summarize("n = count()", "n / sum(n)"),
		"the same in every row":           q.By("side").Summarize("count()").Where("count() > 1"),
		`two columns would be called "x"`: q.Select("x", "x"),
		"write -x":                        q.Sort("x desc"),
		"is not an expression":            q.With("lag(x"),
		"cannot be negative":              q.Head(-1),
		"follows from the others":         q.Regress("x", "type", "2*type"),
		"is infinite in some rows":        q.Regress("x", "1/(type - 1)"),
		"only 2 rows":                     q.Head(2).Regress("x", "type"),
		"is no table":                     Of("book.csv"),
		"make one with frame.Of":          Query{}.With("x"),
	} {
		if err := got.Frame().Err; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOnlySamplesHaveAGapWhereOneRowIsAbsent(t *testing.T) {
	for absentEvery, want := range map[int]float64{5: 1, 50: 4} {
		var cells []any
		for second := 1; second < 200; second++ {
			if second%absentEvery != 0 {
				cells = append(cells, book.FormatTime(book.Undated(time.Duration(second)*time.Second)), 1)
			}
		}
		if got, err := Of(timed(cells...)).Value("max(session())"); got != want {
			t.Errorf("without one second in %d, there are %v sessions, want %v: %v", absentEvery, got, want, err)
		}
	}
}

func TestTimesWithoutAZoneAreOnTheClockOfThoseWithOne(t *testing.T) {
	trips := Of(timed("2024-03-11T09:30:00+08:00", "2024-03-11 09:31:30"))
	wantRows(t, trips.Select("held = x - time", "later = x > time").Frame(), "held,later", "90,true")
}

func TestANoteTellsOfAnAnswerThatMayMislead(t *testing.T) {
	q := tape()
	for want, ask := range map[string]func(){
		"lead(x) sees only the rows that Where has left": func() { q.Where("type != 2").Sort("time").With("lead(x)") },
		"mean(x > 1) skips 1 of 5 rows":                  func() { q.Summarize("mean(x > 1)") },
		"y has no values":                                func() { q.With("y = lag(x, 9)").DropMissing() },
		`side is never "bid"`:                            func() { q.Where("side == 'bid'") },
		`"x" is called "x_right".`:                       func() { JoinAsOf(q.Frame(), q.With("x = 2*x").Frame()) },
		"": func() {
			q.With("lead(x)").Where("time >= '11:30'").With("diff(x)").Summarize("mean(type > 1), mean(x)")
			JoinAsOf(q.Frame(), q.Frame())
		},
	} {
		file, err := os.CreateTemp(t.TempDir(), "")
		if err != nil {
			t.Fatal(err)
		}
		stderr := os.Stderr
		os.Stderr = file
		ask()
		os.Stderr = stderr
		said, _ := os.ReadFile(file.Name())
		if file.Close() != nil || !strings.Contains(string(said), want) || strings.Count(string(said), "Note") != min(len(want), 1) {
			t.Errorf("got %q, want %q", said, want)
		}
	}
}

func TestBucketsKeepADayWholeWhenSummerTimeEnds(t *testing.T) {
	autumn := Of(timed("2024-11-03T00:10:00-04:00", 1, "2024-11-03T01:10:00-04:00", 2, "2024-11-03T01:10:00-05:00", 4, "2024-11-03T23:30:00-05:00", 8))
	night := Of(timed("23:59:00", 1, "00:01:00", 2))
	unzoned := Of(timed("2024-03-11T09:30:10", 1))
	wantRows(t, autumn.By("bucket(time, '1d')").Summarize("x = sum(x)").Frame(), "time,x", "2024-11-03T00:00:00-04:00,15")
	wantRows(t, autumn.By("bucket(time, '1h')").Summarize("x = sum(x)").Select("x").Frame(), "x", "1", "2", "4", "8")
	wantRows(t, night.By("bucket(time, '1h')").Summarize("x = sum(x)").Frame(), "time,x", "23:00:00,1", "00:00:00,2")
	wantRows(t, unzoned.Select("time = bucket(time, '1m')").Frame(), "time", "2024-03-11T09:30:00")
}

// A spike would leave its rounding in a running sum long after it has left the window.
func TestARollingWindowEqualsItsRowsSummedUpAfresh(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	x := generic.Map(generic.Range(0, 300), func(int) float64 { return 6000 + random.NormFloat64() })
	x[40], x[150] = 1e18, math.NaN()
	q := Of(dataframe.New(series.New(x, series.Float, "x")))
	for name, afresh := range map[string]func([]float64) float64{"mean": mean, "sd": sd, "min": slices.Min[[]float64], "max": slices.Max[[]float64]} {
		got := q.Select("y = rolling_" + name + "(x, 7)").Frame().Col("y").Float()
		for last := 6; last < len(x); last++ {
			want := afresh(x[last-6 : last+1])
			if math.IsNaN(got[last]) != math.IsNaN(want) || math.Abs(got[last]/want-1) > 1e-10 {
				t.Fatalf("rolling_%s is %v in row %d, want %v", name, got[last], last, want)
			}
		}
	}
}

func TestPlotDrawsEachColumnAndGroupOnOneAxis(t *testing.T) {
	q := tape()
	for want, figure := range map[string]interface{ String() string }{
		"Figure: x, type against time": q.Plot("x", "type"),
		"Figure: type against time":    q.Head(0).By("side").Plot("type"),
		"Figure: x against time":       q.By("side").Plot(LogAxis("x")),
		"Figure: mean_x against side":  q.By("side").Summarize("mean(x)").Plot(),
		"Figure: count against type":   q.By("side", "type").Summarize("count()").By("side").Plot(),
	} {
		if figure.String() != want {
			t.Errorf("got %v, want %s", figure, want)
		}
	}
	for want, err := range map[string]error{
		"must be a number": q.Plot("side").Err(), "all of them or none": q.Plot("x", LogAxis("type")).Err(),
		"no column to draw against": q.Select("x").By("x").Plot().Err(), "15 lines": q.By("k = row()").Plot("x", "type", "my col").Err(),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Whatever is typed, a step gives a table or an error.
func FuzzExpression(f *testing.F) {
	for _, seed := range []string{
		"y = lead(x, '1m')/x - 1", "time >= 14:00 && `my col`", "bucket(time, 1h), qcut(x, 5)", "ifelse(x > 0, side, 'a')",
		"rolling_sd(id, 2)", "-max(time)", "quantile(x, .5); count()", "date(lag(time)) < side", "round(x, 1e9)",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, formula string) {
		for _, q := range []Query{tape(), tape().By("x"), tape().Head(0)} {
			for _, result := range []Query{
				q.With(formula), q.Select(formula), q.Where(formula), q.Sort(formula), q.DropMissing(formula), q.Summarize(formula),
				q.By(formula).Summarize("count()"), q.Correlations(formula), q.Regress("x", formula),
			} {
				if df := result.Frame(); result.Err() == nil && (df.Err != nil || df.Nrow() != result.rows) {
					t.Errorf("%q gave %d rows for %d: %v", formula, df.Nrow(), result.rows, df.Err)
				}
			}
			_ = q.Plot(formula)
		}
	})
}

// BenchmarkQuery sets questions of a million trades beside gota's own copy of that frame.
func BenchmarkQuery(b *testing.B) {
	random, rows := rand.New(rand.NewPCG(1, 2)), generic.Range(0, 1_000_000)
	at, price := time.Date(2024, 3, 11, 8, 0, 0, 0, time.FixedZone("", 3600)), 6000.0
	df := dataframe.New(
		tablefile.Column("time", rows, func(int) string { at = at.Add(time.Duration(random.IntN(1e8))); return book.FormatTime(at) }),
		tablefile.Column("price", rows, func(int) float64 { price += float64(random.IntN(3)-1) / 2; return price }),
		tablefile.Column("size", rows, func(int) float64 { return float64(1 + random.IntN(20)) }),
		tablefile.Column("side", rows, func(int) string { return []string{"buy", "sell"}[random.IntN(2)] }),
		tablefile.Column("imbalance", rows, func(int) float64 { return 2*random.Float64() - 1 }))
	for name, ask := range map[string]func() dataframe.DataFrame{
		"copy": df.Copy,
		"quintiles": func() dataframe.DataFrame {
			return Of(df).With("ahead = lead(price, 2)/price - 1").Where("size > median(size)").By("qcut(imbalance, 5)").Summarize("mean(ahead)").Frame()
		},
		"bars": func() dataframe.DataFrame {
			return Of(df).By("bucket(time, '1m')").Summarize("first(price), max(price), min(price), last(price), sum(price*size)/sum(size)").Frame()
		},
		"rolling": func() dataframe.DataFrame { return Of(df).By("side").With("rolling_sd(price, '5m')").Frame() },
		"sort":    func() dataframe.DataFrame { return Of(df).Where("time >= '09:00'").Sort("-imbalance").Frame() },
		"regress": func() dataframe.DataFrame {
			return Of(df).Regress("lead(price, 20) - price", "imbalance", "size").Frame()
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := ask().Err; err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
