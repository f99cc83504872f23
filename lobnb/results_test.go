package lobnb_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/day/cache"
	"github.com/go-lob/lobnb/lobnb/synth"
)

var record = flag.Bool("record", false, "record the results of the known days under a new cache.ResultsVersion")

// knownResults boils each column of the results that get stored down to two sums: of the rows that
// have a value, and of the values' sizes. Rows are weighted unevenly, so that a shift shows too.
func knownResults() map[string][2]float64 {
	sums := map[string][2]float64{}
	add := func(table string, frame dataframe.DataFrame) {
		lobnb.Must(frame, frame.Err)
		for _, name := range frame.Names() {
			if frame.Col(name).Type() == series.String {
				continue // rewording is no change of the results
			}
			var sum [2]float64
			for i, x := range frame.Col(name).Float() {
				if weight := float64(1 + i%7); math.Abs(x) < math.Inf(1) {
					sum = [2]float64{sum[0] + weight, sum[1] + weight*(math.Abs(x)+x/2)}
				}
			}
			sums[table+": "+name] = sum
		}
	}
	market, traders := synth.FDAX(1), synth.InEquilibrium(1, 1)
	market.Close, market.Events, traders.Close = market.Open+3*time.Hour, 8000, traders.Open+time.Hour
	// Large jumps determine the fits well, so that rounding hardly moves them.
	market.Model.Lambda, market.Model.Eta1, market.Model.Eta2 = 0.1, 0.12/market.Model.Sigma, 0.12/market.Model.Sigma
	feed, orders := lobnb.Must(lobnb.Synthetic(market)), lobnb.Must(lobnb.Equilibrium(traders))
	snapshots := lobnb.Must(lobnb.FromSnapshots("snapshots", orders.Snapshots()))
	for name, day := range map[string]*lobnb.Day{"feed": feed, "orders": orders, "snapshots": snapshots} {
		add(name+", samples", day.Frame())
		add(name+", fills", lobnb.Must(day.Fills()).Frame())
		add(name+", large fills", lobnb.Must(day.Fills(lobnb.Size(200), lobnb.AtLevels())).Frame())
	}
	add("gbm", lobnb.Must(feed.FitGBM()).Frame())
	add("dejd", lobnb.Must(feed.FitDEJD()).Frame())
	add("analyses", lobnb.AnalyzeDays([]*lobnb.Day{feed}, "all"))
	add("orders, analyses", lobnb.AnalyzeDays([]*lobnb.Day{orders}, "impatience", "fills"))
	first := lobnb.Must(feed.With(lobnb.Date("2020-01-01"), lobnb.Step(3*time.Second)))
	second := lobnb.Must(first.With(lobnb.Date("2020-01-02"), lobnb.Hours("09:00-11:00")))
	add("two days, analyses", lobnb.AnalyzeDays([]*lobnb.Day{first, second}, "future"))
	return sums
}

// The record says nothing of whether the results are right, which other tests do.
func TestResultsChangeOnlyWithTheirVersion(t *testing.T) {
	const path, command = "testdata/results.json", "go test ./lobnb -run OnlyWithTheirVersion -record"
	var recorded struct {
		Version int
		Sums    map[string][2]float64
	}
	if text, err := os.ReadFile(path); err == nil {
		lobnb.Must(path, json.Unmarshal(text, &recorded))
	}
	t.Setenv("LOBNB_CACHE", "off")
	sums := knownResults()
	if recorded.Version != cache.ResultsVersion {
		if !*record {
			t.Fatalf("version %d of the results has no record; run: %s", cache.ResultsVersion, command)
		}
		var lines []string
		for _, name := range slices.Sorted(maps.Keys(sums)) {
			lines = append(lines, fmt.Sprintf("%q: [%v, %.12g]", name, sums[name][0], sums[name][1]))
		}
		text := fmt.Sprintf("{\"Version\": %d, \"Sums\": {\n%s\n}}\n", cache.ResultsVersion, strings.Join(lines, ",\n"))
		lobnb.Must(path, os.WriteFile(path, []byte(text), 0o666))
		return
	}
	var changed []string
	for name, was := range recorded.Sums {
		// Fusing multiplications with additions, as some processors do, moves a fit by up to 1e-5.
		tolerance := 1e-3
		if strings.Contains(name, "samples:") || strings.Contains(name, "fills:") {
			tolerance = 1e-9
		}
		if now, ok := sums[name]; !ok || now[0] != was[0] || math.Abs(now[1]-was[1]) > tolerance*was[1] {
			changed = append(changed, fmt.Sprintf("%s was %v, and is %v (%.1g)", name, was, now, now[1]/was[1]-1))
		}
	}
	if slices.Sort(changed); changed != nil {
		t.Errorf("these results have changed, so stored ones would be stale:\n%s\nIf that is meant, raise ResultsVersion in "+
			"lobnb/internal/day/cache/key.go, and run: %s", strings.Join(changed, "\n"), command)
	}
}
