package lobnb_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
)

// knowingFile writes four hours of some dates in March 2024. Every 30 s the book leans
// afresh, and the mid then moves that way by up to 3 ticks, beside noise with an sd of 1.
func knowingFile(t *testing.T, dates ...int) string {
	t.Helper()
	text := []byte("time,bid_price,bid_size,ask_price,ask_size\n")
	for _, date := range dates {
		rng, mid, lean := rand.New(rand.NewPCG(uint64(date), 0)), 1000.0, 0.0
		for i := range 4800 {
			if i%10 == 0 {
				lean = 2*rng.Float64() - 1
			}
			at := time.Date(2024, time.March, date, 9, 0, 3*i, 0, time.UTC)
			text = fmt.Appendf(text, "%s,%.0f,%.0f,%.0f,%.0f\n", at.Format(time.DateTime), mid, 110+100*lean+float64(i%2), mid+1, 110-100*lean)
			mid += 0.3*lean + rng.NormFloat64()/math.Sqrt(10)
		}
	}
	path := filepath.Join(t.TempDir(), "book.csv")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func ExampleDay_Drift() {
	day := lobnb.Must(lobnb.Open("equilibrium")) // a synthetic market whose book knows nothing of the price
	drift := lobnb.Must(day.Drift())
	fmt.Println(drift)
	fmt.Println(drift.Frame().Names())
	// Output:
	// synthetic market in equilibrium, r = 1, seed 1: the book has shown no skill over the next 30s, so its drift is 0 throughout.
	// [time mid drift sd]
}

func TestEarlierDaysTeachTheDriftAsInOneFile(t *testing.T) {
	monday, tuesday := lobnb.Must(lobnb.Open(knowingFile(t, 11))), lobnb.Must(lobnb.Open(knowingFile(t, 12)))
	both := lobnb.Must(lobnb.Must(lobnb.Open(knowingFile(t, 11, 12))).Drift()).Forecasts
	taught := lobnb.Must(tuesday.Drift(lobnb.LearnFrom(monday)))
	if !slices.Equal(taught.Forecasts, both[len(monday.Samples()):]) || !strings.Contains(taught.String(), "explains") {
		t.Errorf("the forecasts differ from those of one file: %v", taught)
	}
	if _, err := monday.Drift(lobnb.LearnFrom(tuesday)); err == nil || !strings.Contains(err.Error(), "not earlier") {
		t.Errorf("learning from a later day gives %v", err)
	}
	if _, err := monday.With(lobnb.BookDrift(tuesday)); err == nil || !strings.Contains(err.Error(), "not earlier") {
		t.Errorf("the book's drift from a later day gives %v", err)
	}
	noon := lobnb.Must(lobnb.Must(tuesday.Between("12:00", "12:10")).Drift(lobnb.LearnFrom(monday)))
	if !slices.Equal(noon.Forecasts, taught.Forecasts[360:381]) {
		t.Error("a period has other forecasts than its day")
	}
}

func TestBookDriftIsTheMeanOfEveryModel(t *testing.T) {
	plain := lobnb.Must(lobnb.Open(knowingFile(t, 11, 12)))
	day, forecasts := lobnb.Must(plain.With(lobnb.BookDrift())), lobnb.Must(plain.Drift()).Forecasts
	fit, before := lobnb.Must(day.FitGBM()), plain.Observations()
	for i, o := range day.Observations() {
		want := math.Log1p(forecasts[i].Drift / o.Mid)
		if o.Known() != before[i].Known() || o.Known() && (o.Mean != want || o.SD != before[i].SD) {
			t.Fatalf("sample %d has the mean %v, want %v", i, o.Mean, want)
		}
	}
	if got, want := fit.Frame().Col("mean").Float()[700], day.Observations()[700].Mean; got != want || got == 0 {
		t.Errorf("the fit's mean is %v, want %v", got, want)
	}
	if got := lobnb.Must(day.Between("12:00", "12:10")).Observations()[3].Mean; got != day.Observations()[363].Mean {
		t.Errorf("a period's mean is %v", got)
	}
	if got := lobnb.Must(day.With(lobnb.NoDrift())).Observations()[700].Mean; got != 0 {
		t.Errorf("after NoDrift the mean is %v", got)
	}

	scores, paper := lobnb.Must(day.Forecasts(lobnb.Horizon(1))), lobnb.Must(plain.Forecasts(lobnb.Horizon(1)))
	if excess := lobnb.Must(scores.Excess("gbm", "gbm_rolling")); !(excess.High < 0) || scores.Scores[5].Touch.Error != paper.Scores[0].Touch.Error {
		t.Errorf("the book's drift changes Brier's score by %v, or gbm_rolling is not the paper's model", excess)
	}
	// The lean lasts one step, so to repeat it ten times would be far worse than no drift.
	if excess := lobnb.Must(lobnb.Must(day.Forecasts()).Excess("gbm", "gbm_no_drift")); excess.Low > 0 {
		t.Errorf("over ten steps the book's drift does harm: %v", excess)
	}
	farthest := func(d *lobnb.Day) float64 {
		return lobnb.Must(d.Waits(lobnb.Horizon(1))).Frame().Col("touch_gbm").Float()[2]
	}
	if with, without := farthest(day), farthest(plain); !(with > 2*without) {
		t.Errorf("a drift that varies makes a far touch %v likely, against %v", with, without)
	}
}

func TestAStudyTakesTheBooksDriftAndScoresIt(t *testing.T) {
	path := knowingFile(t, 11, 12)
	day := lobnb.Must(lobnb.Open(path, lobnb.BookDrift()))
	study := lobnb.Must(lobnb.RunStudy(t.TempDir(), []string{path}, lobnb.BookDrift(), lobnb.Analyses("drift")))
	got, want := study.Frame().Col("gbm_ask_r_mean").Float(), lobnb.Must(lobnb.DailyStatistics(day)).Col("gbm_ask_r_mean").Float()
	if plain := lobnb.Must(lobnb.DailyStatistics(lobnb.Must(lobnb.Open(path)))).Col("gbm_ask_r_mean").Float(); !slices.Equal(got, want) || slices.Equal(got, plain) {
		t.Errorf("the study's r is %v, the day's %v, and without the book's drift %v", got, want, plain)
	}
	tuesday := lobnb.Must(lobnb.Must(lobnb.Open(knowingFile(t, 12))).Drift(lobnb.LearnFrom(lobnb.Must(lobnb.Open(knowingFile(t, 11))))))
	if got := study.Analyses().Col("drift_r2").Float()[1]; math.Abs(got-tuesday.Skill.Book.R2) > 1e-9 || !(got > 0.1) {
		t.Errorf("the study's R² is %v, want %v", got, tuesday.Skill.Book.R2)
	}
}

func TestADriftThatCannotBeLearntSaysWhy(t *testing.T) {
	path := filepath.Join(t.TempDir(), "prices.csv")
	if err := os.WriteFile(path, []byte("time,bid,ask\n09:00:00,10,11\n09:00:40,11,12\n09:01:10,10,11\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, errDrift := lobnb.Must(lobnb.Open(path)).Drift()
	_, errOpen := lobnb.Open(path, lobnb.BookDrift())
	for _, err := range []error{errDrift, errOpen} {
		if err == nil || !strings.Contains(err.Error(), "no sizes") {
			t.Errorf("quotes without sizes give %v", err)
		}
	}
	long := lobnb.Must(shortEquilibrium().Drift(lobnb.HorizonDuration(5 * time.Minute)))
	if warnings := strings.Join(long.Warnings(), ""); !strings.Contains(warnings, "too little history: the drift over 5m needs 2h35m") {
		t.Errorf("an hour of data gives the warnings %q", warnings)
	}
	if report := lobnb.Must(shortEquilibrium().With(lobnb.BookDrift())).Report(); !strings.Contains(strings.Join(report.Warnings, ""), "drift is 0 throughout") {
		t.Errorf("a book without skill gives the warnings %q", report.Warnings)
	}
	for _, option := range []lobnb.Option{lobnb.Horizon(1e-9), lobnb.Horizon(1e300), lobnb.TakerFee(1)} {
		if _, err := shortEquilibrium().Drift(option); !errors.Is(err, lobnb.ErrBadOption) {
			t.Errorf("a bad option gives %v", err)
		}
	}
}

func TestTheFigureCreditsTheBookOnlyWithWhatPastReturnsLack(t *testing.T) {
	for day, want := range map[*lobnb.Day]string{
		lobnb.Must(lobnb.Open(knowingFile(t, 11, 12))): "The book clearly beats past returns up to",
		lobnb.Must(lobnb.Open("synthetic")):            "There is skill up to 3s, but not clearly more than past returns have.",
	} {
		if note := lobnb.Must(day.Drift()).Figure().Note; !strings.HasPrefix(note, want) {
			t.Errorf("%s has the note %q", day.Name(), note)
		}
	}
}
