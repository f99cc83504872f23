//go:build compat

package compat_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/frame"
)

// TestEverydayTasksEqualPandas does ten tasks that need no expression. The script writes the
// inputs, and afterwards does the same tasks in pandas and compares the results.
func TestEverydayTasksEqualPandas(t *testing.T) {
	t.Setenv("LOBNB_CACHE", "off")
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	script := func(step string) string {
		return tool(t, ".", absolute("../.tools/bench/bin/python"), "testdata/everyday_tasks.py", step, dir)
	}
	script("write")

	friday := lobnb.Must(lobnb.Open(in("friday.csv")))
	monday := lobnb.Must(lobnb.Open(in("monday.csv")))
	other := lobnb.Must(lobnb.Open(in("other.csv")))
	both := lobnb.Must(lobnb.Open(in("friday.csv"), lobnb.Also(in("monday.csv")), lobnb.Keep("venue_load")))
	fit := lobnb.Must(both.FitGBM())
	slower := lobnb.Must(both.FitGBM(lobnb.Steps(10)))
	hour := lobnb.Must(both.Between("10:00", "11:00"))

	tables := map[string]dataframe.DataFrame{
		"fit":        fit.Frame(),
		"slower":     slower.Frame(),
		"described":  frame.Describe(fit.Frame()),
		"hour":       lobnb.Must(hour.FitGBM()).Frame(),
		"joined":     frame.JoinAsOf(fit.Frame(), frame.Read(in("signal.csv"))),
		"real_units": fit.InRealUnits(252, 6.5),
		"kept":       both.Frame(),
	}
	for name, statistic := range map[string]frame.Statistic{
		"mean": frame.Mean, "median": frame.Median, "std": frame.SD, "min": frame.Min, "max": frame.Max, "sum": frame.Sum, "last": frame.Last,
	} {
		tables["half_hour_"+name] = frame.Resample(fit.Frame(), 30*time.Minute, statistic, "r_bid", "r_ask")
	}
	for name, table := range tables {
		must(t, lobnb.Save(in(name+".csv"), table))
	}

	figures := map[string][]drawnSeries{}
	for name, figure := range map[string]*chart.Figure{
		"book":          frame.TimeSeries(friday.Frame(), "spread", "imbalance", "volume"),
		"histogram":     frame.Histogram(fit.Frame(), "r_bid", 25),
		"log_histogram": frame.Histogram(fit.Frame(), frame.LogAxis("r_bid")),
		"scatter":       frame.Scatter(fit.Frame(), "z_bid", frame.LogAxis("r_bid")),
		"days":          frame.Overlay("mid", friday, monday),
		"instruments":   frame.Overlay("mid", friday, other),
		"fits":          frame.Overlay("r_bid", fit, slower),
		"nights":        frame.TimeSeries(both.Frame(), "mid"),
	} {
		must(t, figure.Err())
		figures[name] = drawnIn(figure)
	}
	text, err := json.Marshal(figures)
	must(t, err)
	must(t, os.WriteFile(in("figures.json"), text, 0o600))
	t.Log(script("check"))
}

// drawnSeries is what a figure draws of one series. Across is each x as a share of the axis.
type drawnSeries struct {
	Name                 string
	X, Y, Widths, Across []any // nil stands for NaN, which JSON lacks
}

// drawnIn reads a figure's private fields, so that package chart need not export them for a test.
func drawnIn(figure *chart.Figure) (all []drawnSeries) {
	for _, layer := range reflect.ValueOf(*figure).FieldByName("layers").Seq2() {
		numbers := func(field string, convert func(float64) float64) (values []any) {
			for _, value := range layer.Elem().FieldByName(field).Seq2() {
				if math.IsNaN(value.Float()) {
					values = append(values, nil)
				} else {
					values = append(values, convert(value.Float()))
				}
			}
			return values
		}
		same := func(v float64) float64 { return v }
		all = append(all, drawnSeries{
			Name: layer.Elem().FieldByName("name").String(),
			X:    numbers("x", same), Y: numbers("y", same), Widths: numbers("barWidths", same), Across: numbers("x", figure.Plot.X.Norm),
		})
	}
	for _, panel := range figure.Panels {
		all = append(all, drawnIn(panel)...)
	}
	return all
}
