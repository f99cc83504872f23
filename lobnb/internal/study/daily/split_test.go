package daily

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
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
		_, err := splitDays(src, s, func(symbol, date string, day source.Reading) {
			days = append(days, []any{symbol, date, len(day.Samples)})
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
