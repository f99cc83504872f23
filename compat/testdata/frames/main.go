// Command frames is a user's program, written against the first release. It
// saves every kind of frame in the working folder, as CSV and as Parquet. Its
// argument is an order-book file with dates.
//
// Each later release adds a file, named by its commit. Never edit one to make it compile.
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// later holds what the later releases add.
var later []func(dated string)

func main() {
	dated := os.Args[1]
	for _, saveMore := range later {
		saveMore(dated)
	}
	saveMethods(lobnb.Must(lobnb.Open("synthetic")))
	saveBooks("dated", lobnb.Must(lobnb.Open(dated, lobnb.TimeZone("Asia/Shanghai"))))

	market := synth.FDAX(2)
	market.Close = market.Open + 3*time.Hour
	market.Events = 5000
	saveBooks("undated", lobnb.Must(lobnb.Synthetic(market)))
	experiment := lobnb.Must(lobnb.RunExperiment(market, 2))
	save("experiment", experiment.Frame())
	save("experiment-medians", experiment.Medians())

	study := lobnb.Must(lobnb.RunStudy("study", []string{dated, "synthetic:3"}, lobnb.Step(time.Minute)))
	save("study", study.Frame())
	save("study-mean", study.Mean())
	save("study-fit", lobnb.Must(study.FitFrame(0, "dejd")))

	save("paper", lobnb.PaperDailyStatistics())
	save("paper-mean", lobnb.MeanRow(lobnb.PaperDailyStatistics()))
	save("paper-excerpt", lobnb.Must(lobnb.Must(lobnb.PaperExcerpt()).SnapshotFrame(100)))

	own := lobnb.NewTable("text", "whole", "real", "truth")
	own.Add("贵州, \"茅台\"", 1<<53+1, 0.1, true)
	own.Add("b", -1, math.NaN(), false)
	save("own-table", own.Frame())
}

func saveBooks(name string, day *lobnb.Day) {
	snapshots := lobnb.Must(day.SnapshotFrame(1000))
	save(name+"-snapshot-frame", snapshots)
	save(name+"-from-frame", lobnb.Must(lobnb.FromFrame(snapshots)).Frame())
	save(name+"-fit", lobnb.Must(day.FitGBM()).Frame())
	check(day.SaveSnapshots(name + "-snapshots.csv"))
	check(day.SaveSnapshots(name + "-snapshots.parquet"))
}

func saveMethods(day *lobnb.Day) {
	save("samples", day.Frame())
	save("samples-with", lobnb.Must(day.With(lobnb.Window(20), lobnb.FromMid())).Frame())
	save("report", day.Report().Frame())
	save("daily", lobnb.Must(lobnb.DailyStatistics(day)))

	gbm := lobnb.Must(day.FitGBM())
	dejd := lobnb.Must(day.FitDEJD())
	control := lobnb.Must(day.FitControl())
	for name, fit := range map[string]*lobnb.Fit{"gbm": gbm, "dejd": dejd, "control": control} {
		save(name, fit.Frame())
		save(name+"-remarks", fit.Remarks())
		save(name+"-calm", fit.CalmPeriods(lobnb.Ask))
		save(name+"-regressions", fit.Regressions(lobnb.Bid))
		save(name+"-sensitivity", fit.Sensitivity(lobnb.Ask))
	}
	for _, side := range []book.Side{lobnb.Bid, lobnb.Ask} {
		save(fmt.Sprint("smoothness-", side), lobnb.Smoothness(side, gbm, dejd, control))
		rest := lobnb.Must(day.Rest(side))
		save(fmt.Sprint("rest-", side), rest.Frame())
		save(fmt.Sprint("rest-ladder-", side), rest.Ladder())
	}

	smile := lobnb.Must(day.Smile())
	save("smile", smile.Frame())
	save("smile-by-level", smile.ByLevel())
	implied := lobnb.Must(day.Implied())
	save("implied", implied.Frame())
	save("implied-leeway", implied.Leeway())
	save("implied-path", lobnb.Must(implied.Through(4*time.Hour)).Frame())
	returns := lobnb.Must(day.FitReturns())
	save("returns", returns.Frame())
	save("returns-beside", returns.Beside(dejd, implied))

	save("waits", lobnb.Must(day.Waits()).Frame())
	save("forecasts", lobnb.Must(day.Forecasts(lobnb.Horizon(5))).Frame())
	save("jump-tests", lobnb.Must(day.JumpTests(lobnb.Significance(0.05))).Frame())
}

// save also records the columns' types, which CSV does not show.
func save(name string, frame dataframe.DataFrame) {
	check(lobnb.Save(name+".csv", frame))
	check(lobnb.Save(name+".parquet", frame))
	var types []any
	for _, t := range frame.Types() {
		types = append(types, string(t))
	}
	check(lobnb.Save(name+".types.csv", lobnb.NewTable(frame.Names()...).Add(types...).Frame()))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
