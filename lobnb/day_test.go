package lobnb_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/synth"
)

func thinMarket() synth.Market {
	m := synth.FDAX(5)
	m.Close, m.Events = 11*time.Hour, 6000
	return m
}

var thinDay = sync.OnceValue(func() *lobnb.Day { return lobnb.Must(lobnb.Synthetic(thinMarket())) })

func csvOf(t *testing.T, frame dataframe.DataFrame) string {
	t.Helper()
	var text strings.Builder
	if err := lobnb.WriteCSV(&text, frame); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestFigure16ComesOutOfFigure15(t *testing.T) {
	got := csvOf(t, lobnb.Must(lobnb.Must(lobnb.PaperExcerpt()).SnapshotFrame(0)))
	// The paper prints an empty level as zeros, and milliseconds after a colon.
	want := strings.NewReplacer(",0,0,0,0", ",,,,", "32:430", "32.43", "32:460", "32.46", "32:490", "32.49", "32:", "32.").Replace(datasets.PrintedSnapshots())
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAFrameOfSnapshotsFitsLikeItsFile(t *testing.T) {
	snapshots := lobnb.Must(thinDay().SnapshotFrame(0))
	again := lobnb.Must(lobnb.FromFrame(snapshots))
	// Snapshots have no trades, and so no volume.
	if got, want := csvOf(t, lobnb.Must(again.FitDEJD()).Frame().Drop("volume")), csvOf(t, lobnb.Must(thinDay().FitDEJD()).Frame().Drop("volume")); got != want {
		t.Error("the fits differ")
	}
	if few := lobnb.Must(thinDay().SnapshotFrame(3)); few.Nrow() != 3 || few.Ncol() != 25 || snapshots.Nrow() != thinDay().Report().Census.Snapshots {
		t.Errorf("got %d × %d, and %d rows in all", few.Nrow(), few.Ncol(), snapshots.Nrow())
	}
	if _, err := lobnb.FromFrame(snapshots.Select("nothing")); err == nil {
		t.Error("a frame that holds an error passed")
	}
}

func TestWithEqualsOpeningAfresh(t *testing.T) {
	plain := csvOf(t, thinDay().Frame())
	for i, option := range []lobnb.Option{
		lobnb.Window(10), lobnb.FromMid(), lobnb.Distance(book.LastChanged), lobnb.Distance(book.AtLevel(5)),
		lobnb.Step(time.Minute), lobnb.Levels(2), lobnb.Hours("09:00-10:00"), lobnb.MaxPause(5 * time.Second), lobnb.Date("2010-08-20"),
	} {
		got, want := lobnb.Must(thinDay().With(option)), lobnb.Must(lobnb.Synthetic(thinMarket(), option))
		if text := csvOf(t, got.Frame()); text != csvOf(t, want.Frame()) || text == plain {
			t.Errorf("option %d: With differs from Synthetic, or changes nothing", i)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	d := thinDay()
	for want, err := range map[string]error{
		"Steps does not apply to Open":  errorOf(lobnb.Open("synthetic", lobnb.Steps(2))),
		"give it to Open":               errorOf(d.FitGBM(lobnb.Step(time.Second))),
		"Steps does not apply to the D": errorOf(d.FitDEJD(lobnb.Steps(2))),
		"steps is 0":                    errorOf(d.FitGBM(lobnb.Steps(0))),
		"r₀ is 0":                       errorOf(d.FitGBM(lobnb.R0(0))),
		"Utility is NaN":                errorOf(d.Smile(lobnb.Utility(math.NaN()))),
		"the window is 2":               errorOf(d.With(lobnb.Window(2))),
		"the step is 30ns":              errorOf(d.With(lobnb.Step(30))),
		"levels is 0":                   errorOf(d.With(lobnb.Levels(0))),
		"only levels 0 to 5":            errorOf(d.With(lobnb.Distance(book.AtLevel(6)))),
		"not a time zone":               errorOf(d.With(lobnb.TimeZone("Mars"))),
		"not a period":                  errorOf(d.With(lobnb.Hours("morning"))),
		"not a duration":                errorOf(lobnb.ParseOption("step", "30")),
		`there is no "stp"`:             errorOf(lobnb.ParseOption("stp", "30s")),
	} {
		if !errors.Is(err, lobnb.ErrBadOption) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// quotesFile writes a snapshot table with a row every 30 s.
func quotesFile(t *testing.T, rows int, quote func(i int) (bid, ask float64)) string {
	t.Helper()
	text := "time,bid_price_0,ask_price_0,bid_size_0,ask_size_0\n"
	for i := range rows {
		bid, ask := quote(i)
		at := time.Date(2024, 1, 1, 23, 0, 30*i, 0, time.UTC)
		text += fmt.Sprintf("%s,%v,%v,%d,1\n", at.Format(time.RFC3339), bid, ask, i+1)
	}
	path := filepath.Join(t.TempDir(), "quotes.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wobble(i int) (bid, ask float64) { return float64(100 + i*i%7), float64(101 + i*i%7) }

func TestADayThatCannotBeFittedOpensAndSaysWhy(t *testing.T) {
	for want, day := range map[string]*lobnb.Day{
		"too few samples":       lobnb.Must(lobnb.Open(quotesFile(t, 31, wobble))),
		"never moves":           lobnb.Must(lobnb.Open(quotesFile(t, 50, func(int) (float64, float64) { return 9, 10 }))),
		"are locked or crossed": lobnb.Must(lobnb.Open(quotesFile(t, 50, func(int) (float64, float64) { return 10, 10 }))),
		"need positive prices":  lobnb.Must(lobnb.Open(quotesFile(t, 50, func(i int) (float64, float64) { return float64(-2 - i), -1 }))),
		"an order at level:3":   lobnb.Must(lobnb.Open(quotesFile(t, 50, wobble), lobnb.Distance(book.AtLevel(3)))),
	} {
		for _, fit := range []func(...lobnb.Option) (*lobnb.Fit, error){day.FitGBM, day.FitDEJD} {
			if _, err := fit(); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "quotes.csv") {
				t.Errorf("got %v, want %q", err, want)
			}
		}
		if err := errors.Join(day.Frame().Err, day.Report().Frame().Err, day.Overview().Encode(io.Discard, "svg")); err != nil {
			t.Errorf("%s: %v", want, err)
		}
	}
}

func TestOpenDefaultFollowsTheEnvironment(t *testing.T) {
	t.Setenv("LOBNB_DATA", quotesFile(t, 50, wobble))
	t.Setenv("LOBNB_OPTIONS", "step=2m --from-mid")
	day := lobnb.Must(lobnb.OpenDefault(lobnb.Step(time.Minute)))
	if d := day.Observations()[0].Distance[lobnb.Ask].D; day.Name() != "quotes.csv, 2024-01-01" || day.Step() != time.Minute || d != 0.5 || day.IsSynthetic() {
		t.Errorf("got %v at %v, with D = %v", day, day.Step(), d)
	}
	if other := lobnb.Must(day.OpenLike(quotesFile(t, 9, wobble))); len(other.Samples()) != 5 {
		t.Errorf("got %v", other)
	}
}

func TestDailyStatisticsHasARowForEachDate(t *testing.T) {
	twoDates := lobnb.Must(lobnb.Open(quotesFile(t, 130, wobble)))
	table := lobnb.Must(lobnb.DailyStatistics(twoDates, thinDay()))
	if !slices.Equal(table.Names(), lobnb.PaperDailyStatistics().Names()) || fmt.Sprint(table.Col("date").Records()) != "[2024-01-01 2024-01-02 ]" {
		t.Fatalf("got %v", table)
	}
	r := slices.DeleteFunc(lobnb.Must(thinDay().FitDEJD()).Frame().Col("r_bid").Float(), math.IsNaN)
	var sum float64
	for _, v := range r {
		sum += v
	}
	if got := table.Col("dejd_bid_r_mean").Float(); !math.IsNaN(got[1]) || !(math.Abs(got[2]-sum/float64(len(r))) < 1e-12) {
		t.Errorf("got %v, want NaN for the short date and then %v", got, sum/float64(len(r)))
	}
}

func TestMeanRowIsThePapersLastRow(t *testing.T) {
	mean := lobnb.MeanRow(lobnb.PaperDailyStatistics())
	for j, want := range []float64{7.3128, 10.6631, 0.2144, 0.0262, 6.0309, 9.8203, 0.2166, 0.0319, 1.3374, 0.5272, 0.2858, 0.0483, 1.3501, 0.537, 0.2829, 0.0462} {
		if got := mean.Elem(0, j+2).Float(); !(math.Abs(got-want) <= 5.1e-5) {
			t.Errorf("%s: got %v, want %v", mean.Names()[j+2], got, want)
		}
	}
}

func TestEveryResultOfEveryRealDayIsWhole(t *testing.T) {
	for _, name := range []string{"china/sse_600519_20230202.csv.gz", "china/szse_000333_20230201.csv.gz", "bitstamp/2015-05-01.log.bz2"} {
		day := lobnb.Must(lobnb.Open(testfiles.Shared(t, "data/"+name)))
		figures := []*chart.Figure{day.Overview(), lobnb.Must(day.Smile()).Figure()}
		for _, fit := range []*lobnb.Fit{lobnb.Must(day.FitGBM()), lobnb.Must(day.FitDEJD())} {
			// The volume is unknown after a gap.
			whole := fit.Frame().Drop("volume").Filter(dataframe.F{Colname: "status", Comparator: series.Neq, Comparando: "too_few_returns"})
			for _, frame := range []dataframe.DataFrame{whole, fit.Regressions(lobnb.Bid), fit.Sensitivity(lobnb.Bid), fit.CalmPeriods(lobnb.Bid), fit.Remarks()} {
				if text := csvOf(t, frame); frame.Nrow() == 0 || strings.Contains(text, ",,") || strings.Contains(text, ",\n") || strings.Contains(text, "Inf") {
					t.Errorf("%v has an empty cell in\n%s", fit, text)
				}
			}
			figures = append(figures, fit.JumpParameters(), fit.RateInCalmPeriods(lobnb.Bid), lobnb.Compare("", (*lobnb.Fit).UtilityAndMid, fit))
		}
		for _, figure := range figures {
			if err := figure.Encode(io.Discard, "svg"); err != nil || !strings.Contains(figure.Source, filepath.Base(name)) {
				t.Errorf("%v: %v", figure, err)
			}
		}
	}
}

func TestCalmPeriodsCanBeChosen(t *testing.T) {
	table := lobnb.Must(thinDay().FitGBM()).CalmPeriods(lobnb.Ask, lobnb.Must(book.ParseHours("09:00-09:10,03:00-04:00"))...)
	if got := fmt.Sprint(table.Col("period").Records(), table.Col("n").Records()); got != "[09:00-09:10 03:00-04:00 the whole day] [21 0 329]" {
		t.Errorf("got %s", got)
	}
}

func BenchmarkSyntheticDayFromFile(b *testing.B) {
	path := filepath.Join(b.TempDir(), "day.csv")
	file := lobnb.Must(os.Create(path))
	if err := errors.Join(synth.FDAX(1).WriteFeed(file), file.Close()); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		day := lobnb.Must(lobnb.Open(path))
		lobnb.Must(day.FitGBM())
		lobnb.Must(day.FitDEJD())
	}
}

func TestASwitchSetToFalseUndoesAnEarlierOne(t *testing.T) {
	plain := lobnb.Must(lobnb.Open("synthetic"))
	fromMid := lobnb.Must(plain.With(lobnb.FromMid()))
	undone := lobnb.Must(fromMid.With(lobnb.Must(lobnb.ParseOption("from-mid", "false"))))
	distance := func(d *lobnb.Day) float64 { return d.Observations()[0].Distance[lobnb.Ask].D }
	if distance(undone) != distance(plain) || distance(fromMid) == distance(plain) {
		t.Errorf("the distance is %v, then %v from the mid, then %v", distance(plain), distance(fromMid), distance(undone))
	}
}
