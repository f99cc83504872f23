package daily

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// studyDays returns the symbol, date and number of samples of each day of some files.
func studyDays(t *testing.T, files []string, symbol, hours string) string {
	t.Helper()
	var days [][]any
	for _, name := range files {
		s := source.Settings{Feed: feed.Options{Symbol: symbol, AllSymbols: symbol == ""}, Sampling: book.DefaultSampling()}
		src, errSource := source.Locate(name)
		periods, errHours := book.ParseHours(hours)
		if err := errors.Join(errSource, errHours); err != nil {
			t.Fatal(err)
		}
		s.Sampling.Hours = periods
		_, err := splitDays(src, analysis.Settings{Read: s}, func(day oneDate) {
			days = append(days, []any{day.Symbol, day.date, len(day.Samples)})
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return fmt.Sprint(days)
}

func writeQuotes(t *testing.T, header string, rows ...string) string {
	t.Helper()
	text := header + ",bid,ask,bid_size,ask_size\n"
	for i, row := range rows {
		text += fmt.Sprintf("%s,10,11,%d,1\n", row, i+1)
	}
	path := filepath.Join(t.TempDir(), "quotes.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAStudyNamesVenuesAlikeInEveryFile(t *testing.T) {
	files := []string{
		writeQuotes(t, "time,symbol,ex", "2024-03-11 10:00:00,X,N", "2024-03-11 10:00:00,X,P", "2024-03-11 10:00:30,X,P"),
		writeQuotes(t, "time,symbol,ex", "2024-03-12 10:00:00,X,P", "2024-03-12 10:00:00,X,N", "2024-03-12 10:00:30,X,P"),
	}
	if got := studyDays(t, files, "", ""); got != "[[X@N 2024-03-11 1] [X@P 2024-03-11 2] [X@P 2024-03-12 2] [X@N 2024-03-12 1]]" {
		t.Error(got)
	}
	if got := studyDays(t, files, "X", ""); got != "[[X@N 2024-03-11 1] [X@P 2024-03-12 2]]" {
		t.Error(got)
	}
}

func TestAStudyKeepsANightWithItsTradingDay(t *testing.T) {
	file := writeQuotes(t, "symbol,TradingDay,ActionDay,UpdateTime", "X,20240308,20240308,14:00:00",
		"X,20240311,20240308,23:59:30", "X,20240311,20240309,00:00:30", "X,20240311,20240311,09:00:00", "X,20240312,20240311,21:00:00")
	if got := studyDays(t, []string{file}, "", ""); got != "[[X 2024-03-08 1] [X 2024-03-11 4] [X 2024-03-12 1]]" {
		t.Error(got)
	}
	if got := studyDays(t, []string{testfiles.Case(t, "night-session/m2405.csv")}, "", ""); got != "[[m2405 2024-03-11 570]]" {
		t.Error(got)
	}
}

func TestAStudyMakesNoDayOfAClosingMidnight(t *testing.T) {
	file := writeQuotes(t, "symbol,time", "X,2024-03-11 23:59:00", "X,2024-03-11 23:59:50")
	over := writeQuotes(t, "symbol,time", "X,2024-03-11 23:59:00", "X,2024-03-12 00:00:10")
	for name, want := range map[string]string{file: "[[X 2024-03-11 2]]", over: "[[X 2024-03-11 3] [X 2024-03-12 0]]"} {
		if got := studyDays(t, []string{name}, "", "20:00-24:00"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// roundTheClock writes two instruments' quotes and trades for three days without a pause.
// The quotes are in order of time, and the trades in order of symbol.
func roundTheClock(t *testing.T) (quotes, trades string) {
	rng := rand.New(rand.NewPCG(3, 4))
	texts := []string{"time,symbol,bid,ask,bid_size,ask_size\n", "time,symbol,price,size,side\n", ""}
	for i := range 3 * 24 * 30 {
		at := time.Date(2024, time.March, 11, 0, 2*i, 7, 0, time.UTC).Format(time.DateTime)
		for k, symbol := range []string{"A", "B"} {
			if taken := 1 + rng.IntN(9); i%2 == 0 {
				texts[0] += fmt.Sprintf("%s,%s,%d0,%[3]d1,10,10\n", at, symbol, k+1)
			} else {
				texts[0] += fmt.Sprintf("%s,%s,%d0,%[3]d1,%d,10\n", at, symbol, k+1, 10-taken)
				texts[1+k] += fmt.Sprintf("%s,%s,%d0,%d,sell\n", at, symbol, k+1, taken)
			}
		}
	}
	quotes, trades = filepath.Join(t.TempDir(), "quotes.csv"), filepath.Join(t.TempDir(), "trades.csv")
	if err := errors.Join(os.WriteFile(quotes, []byte(texts[0]), 0o600), os.WriteFile(trades, []byte(texts[1]+texts[2]), 0o600)); err != nil {
		t.Fatal(err)
	}
	return quotes, trades
}

func TestOneReadingGivesEveryInstrumentsTrialOrdersOnEveryDate(t *testing.T) {
	quotes, trades := roundTheClock(t)
	src, _ := source.Locate(quotes)
	counting, readings := src, 0
	counting.Each = func(o feed.Options, opened func(*feed.Reader), visit stream.Visitor) (feed.Report, error) {
		readings++
		return src.Each(o, opened, visit)
	}
	s := analysis.Defaults()
	s.Read.Feed.Trades, s.Read.Feed.AllSymbols, s.Read.Sampling.Step, s.Analyses = trades, true, 4*time.Minute, []string{"impatience", "fills"}
	got, days := map[[2]string][]fill.Trial{}, 0
	_, err := splitDays(counting, s, func(day oneDate) {
		days++
		for name, trials := range day.trials {
			got[[2]string{day.Symbol, name}] = append(got[[2]string{day.Symbol, name}], trials...)
			if len(trials) != 2*len(day.Samples) || !trials[0].Time.Equal(day.Samples[0].Time) || day.err != nil {
				t.Errorf("%s on %s has %d samples and %d trial orders, with the error %v", day.Symbol, day.date, len(day.Samples), len(trials), day.err)
			}
		}
	})
	if err != nil || readings != 1 || days != 6 || len(got) != 4 {
		t.Fatalf("%d readings gave %d days, with the error %v", readings, days, err)
	}
	for key, trials := range got {
		r, err := feed.Open(quotes, feed.Options{Symbol: key[0], Trades: trades, Events: true})
		if err != nil {
			t.Fatal(err)
		}
		settings := evidence.Trials[key[1]]
		settings.Sampling = s.Read.Sampling
		want, err := fill.Collect(fill.Flow{Events: r.Events(), Detail: book.WithTrades}, settings)
		if err := errors.Join(err, r.Close()); err != nil || fmt.Sprint(trials) != fmt.Sprint(want) || !(want[0].Wait > 0) {
			t.Errorf("%v: the trial orders differ from those of a reading of that instrument alone, or none filled: %v", key, err)
		}
	}
}

func TestAnAnalysisThatFollowsTheFlowFindsEachDatesOwnTrades(t *testing.T) {
	dates := func(book.Sampling) (stream.Handler, func() evidence.Finding) {
		var days []float64
		return stream.Handler{Event: func(e *book.Event) error {
				if e.Action == book.Trade {
					days = append(days, float64(e.Time.Day()))
				}
				return nil
			}}, func() (found evidence.Finding) {
				found.Values, days = slices.Compact(days), nil
				return found
			}
	}
	all := evidence.All
	t.Cleanup(func() { evidence.All = all })
	evidence.All = []evidence.Analysis{{Name: "dates", Follow: dates}}
	quotes, trades := roundTheClock(t)
	src, _ := source.Locate(quotes)
	s, days := analysis.Defaults(), 0
	s.Read.Feed.Trades, s.Read.Feed.AllSymbols, s.Analyses = trades, true, []string{"dates"}
	_, err := splitDays(src, s, func(day oneDate) {
		days++
		if got := day.followed["dates"].Values; !slices.Equal(got, []float64{float64(day.Samples[0].Time.Day())}) {
			t.Errorf("%s on %s has trades of the days %v", day.Symbol, day.date, got)
		}
	})
	if err != nil || days != 6 {
		t.Errorf("there are %d days, with the error %v", days, err)
	}
}
