package lobnb_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb"
)

// twoStocks has a row every 7 seconds for each of two instruments. Its column named second is the row's time, and is negative for BBB.
func twoStocks(t *testing.T) string {
	t.Helper()
	text := "time,symbol,bid_price_0,ask_price_0,bid_size_0,ask_size_0,second,mid\n"
	for s := 0; s < 3600; s += 7 {
		for symbol, sign := range map[string]int{"AAA": 1, "BBB": -1} {
			text += fmt.Sprintf("10:%02d:%02d,%s,%d,%d,1,1,%d,x\n", s/60, s%60, symbol, 1000+s*s%11, 1012+s%3, sign*s)
		}
	}
	path := filepath.Join(t.TempDir(), "book.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAKeptColumnIsAsOfEachSample(t *testing.T) {
	day := lobnb.Must(lobnb.Open(twoStocks(t), lobnb.Symbol("AAA"), lobnb.Keep("second", "mid")))
	for i, got := range day.Frame().Col("second").Float() {
		if want := 30 * i / 7 * 7; got != float64(want) {
			t.Fatalf("sample %d has the row of second %v, want %d", i, got, want)
		}
	}
	part := lobnb.Must(lobnb.Must(day.Between("10:30", "10:40")).FitGBM()).Frame()
	if !slices.Equal(part.Names()[18:22], []string{"log_u_ask", "second", "mid_kept", "spread"}) || part.Col("second").Float()[0] != 1799 {
		t.Errorf("the fit of a period has %v", part)
	}
	if notes := fmt.Sprint(day.Report().Feed.Notes); !strings.Contains(notes, "mid_kept") {
		t.Errorf("no note tells of the new name: %s", notes)
	}
}

func TestAColumnThatCannotBeKeptIsAnError(t *testing.T) {
	for name, want := range map[string]string{twoStocks(t): `no column "signal"`, "synthetic": "one row for each snapshot"} {
		options := []lobnb.Option{lobnb.Keep("signal")}
		if name != "synthetic" {
			options = append(options, lobnb.Symbol("AAA"))
		}
		if _, err := lobnb.Open(name, options...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
