package lobnb_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
)

// linesBetween is pandas' between_time on the text of a frame whose first column is a time.
func linesBetween(t *testing.T, frame dataframe.DataFrame, from, to string) string {
	t.Helper()
	lines := strings.SplitAfter(csvOf(t, frame), "\n")
	kept := lines[0]
	for _, line := range lines[1:] {
		stamp, _, _ := strings.Cut(line, ",")
		clock := strings.TrimSuffix(stamp[strings.Index(stamp, "T")+1:], "Z")
		if clock >= from+":00" && clock <= to+":00" {
			kept += line
		}
	}
	if kept == lines[0] {
		t.Fatalf("no row lies from %s to %s", from, to)
	}
	return kept
}

func TestAPeriodHasTheWholeDaysRowsForThatTime(t *testing.T) {
	t.Setenv("LOBNB_CACHE", t.TempDir())
	whole := lobnb.Must(lobnb.Equilibrium(shortMarket()))
	part := lobnb.Must(whole.Between("08:20", "08:40"))
	for name, frame := range map[string]func(*lobnb.Day) dataframe.DataFrame{
		"samples":      (*lobnb.Day).Frame,
		"snapshots":    func(d *lobnb.Day) dataframe.DataFrame { return lobnb.Must(d.SnapshotFrame(0)) },
		"trades":       func(d *lobnb.Day) dataframe.DataFrame { return lobnb.Must(d.Trades()).Frame() },
		"fills":        func(d *lobnb.Day) dataframe.DataFrame { return lobnb.Must(d.Fills(lobnb.Ticks(2))).Frame() },
		"other window": func(d *lobnb.Day) dataframe.DataFrame { return lobnb.Must(d.With(lobnb.Window(10))).Frame() },
		"other step":   func(d *lobnb.Day) dataframe.DataFrame { return lobnb.Must(d.With(lobnb.Step(time.Minute))).Frame() },
	} {
		// The period goes first, so that it would spoil the cache for the whole day if it could.
		got, all := csvOf(t, frame(part)), frame(whole)
		if got != linesBetween(t, all, "08:20", "08:40") || got == csvOf(t, all) {
			t.Errorf("the %s of the period are not those of the whole day", name)
		}
	}
	path := filepath.Join(t.TempDir(), "period.csv")
	if err := part.SaveSnapshots(path); err != nil {
		t.Fatal(err)
	}
	if got, want := lobnb.Must(lobnb.Open(path)).Report().Census.Snapshots, lobnb.Must(part.SnapshotFrame(0)).Nrow(); got != want {
		t.Errorf("%d snapshots were saved, of %d", got, want)
	}
	got, want := lobnb.Must(part.Follow("08:39", lobnb.Bid)), lobnb.Must(whole.Follow("08:39", lobnb.Bid))
	if got.String() != want.String() {
		t.Errorf("in the period: %v\nin the day: %v", got, want)
	}
}

func TestAPeriodIsFittedFromItsFirstSample(t *testing.T) {
	part := lobnb.Must(thinDay().Between("09:00", "10:00"))
	fit := lobnb.Must(part.FitGBM(lobnb.R0(3)))
	if fitted := fit.Fitted(); fitted.Nrow() != 121 || fitted.Col("r_bid").Float()[0] != 3 {
		t.Errorf("the fit of an hour has %d rows, and starts at %v", fitted.Nrow(), fitted.Col("r_bid").Float()[0])
	}
	if name := thinDay().Name() + ", 09:00-10:00"; part.Name() != name || !strings.Contains(part.Overview().Source, name) {
		t.Errorf("it is called %q, and %q in a figure", part.Name(), part.Overview().Source)
	}
	daily := lobnb.Must(lobnb.DailyStatistics(part))
	if got, want := daily.Col("gbm_bid_r_mean").Float()[0], lobnb.Must(part.FitGBM()).Summary(lobnb.Bid).RMean; got != want {
		t.Errorf("the daily table has a mean r of %v, and the fit %v", got, want)
	}
	if inner := lobnb.Must(part.Between("09:50", "10:30")); len(inner.Samples()) != 21 {
		t.Errorf("a period of a period has %d samples", len(inner.Samples()))
	}
}

func TestNoReturnSpansThePeriodsOfTwoDates(t *testing.T) {
	start := time.Date(2024, time.March, 11, 12, 0, 0, 0, time.UTC)
	var books []book.Snapshot
	for i := range 2 * 24 * 12 {
		bid, ask := wobble(i)
		books = append(books, book.Snapshot{Time: start.Add(time.Duration(i) * 5 * time.Minute),
			Bids: []book.Level{{Price: bid, Size: float64(1 + i)}}, Asks: []book.Level{{Price: ask, Size: 1}}})
	}
	whole := lobnb.Must(lobnb.FromSnapshots("never closed", sequenceOf(books...), lobnb.Step(5*time.Minute)))
	nights := lobnb.Must(whole.Between("23:30", "00:30"))
	returns, _ := nights.Returns()
	if len(returns) != 26 || !math.IsNaN(returns[13]) || slices.ContainsFunc(returns[1:13], math.IsNaN) {
		t.Errorf("the returns are %v", returns)
	}
	if !nights.Observations()[13].Known() {
		t.Error("the second night's window is cold")
	}
}

func TestAPeriodSaysWhatItCannotDo(t *testing.T) {
	whole := shortEquilibrium()
	part := lobnb.Must(whole.Between("08:20", "08:40"))
	for want, err := range map[string]error{
		"two different clock times":                          errorOf(whole.Between("8h", "9h")),
		"no sample lies within 20:00-21:00; the samples run": errorOf(whole.Between("20:00", "21:00")),
		"08:50 is outside this period":                       errorOf(part.WillItFill("08:50", lobnb.Bid)),
		"CheckFills needs a whole day":                       errorOf(part.CheckFills()),
		"ScoreFills needs a whole day":                       errorOf(part.ScoreFills()),
		"LearnFrom needs a whole day":                        errorOf(whole.WillItFill("08:50", lobnb.Bid, lobnb.LearnFrom(part))),
	} {
		if !errorSays(err, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestInHoursLeavesOutTheSnapshotsThatHoursKeeps(t *testing.T) {
	const auction = "time,bid,ask,bid_size,ask_size\n09:15:00,1,2,900,900\n09:30:00,1,2,3,4\n09:31:00,1,2,5,4\n12:00:00,1,2,900,900\n13:00:00,1,2,7,4\n"
	day := lobnb.Must(lobnb.Open(written(t, auction), lobnb.Hours("09:30-11:30,13:00-14:57")))
	for d, want := range map[*lobnb.Day]string{day: "[900 3 5 900 7]", lobnb.Must(day.InHours()): "[3 5 7]"} {
		if got := fmt.Sprint(lobnb.Must(d.SnapshotFrame(0)).Col("bid_size_0").Float()); got != want {
			t.Errorf("%v has the sizes %s, want %s", d, got, want)
		}
	}
}
