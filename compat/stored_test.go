//go:build compat

package compat_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
)

func TestSavedFilesOpen(t *testing.T) {
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release version) {
		for name, source := range map[string]string{
			"undated": " $INPUTS/undated.csv",
			"dated":   " $INPUTS/dated.csv --tz Asia/Shanghai",
		} {
			for _, file := range []string{"saved.csv", "saved.parquet"} {
				// reopen runs a line in a folder in which the release has saved a command's table.
				reopen := func(t *testing.T, v version, command, line string) outcome {
					dir := t.TempDir()
					runIn(t, dir, release.command(t), command+" --out "+file+source).succeeded(t)
					return runIn(t, dir, v.command(t), line).succeeded(t)
				}
				t.Run(name+" snapshots "+file, func(t *testing.T) {
					original := release.run(t, "snapshots"+source).succeeded(t)
					release.checkOutcome(t, original, reopen(t, today, "snapshots", "snapshots "+file))
				})
				// Results have no sizes, so they open as a book only with other columns in their place.
				t.Run(name+" fit "+file, func(t *testing.T) {
					line := "snapshots " + file + " --columns bid_size=mid,ask_size=d_ask"
					release.checkOutcome(t, reopen(t, release, "fit", line), reopen(t, today, "fit", line))
				})
			}
		}
	})
}

func TestStoredStudyOpensAndRunsAgain(t *testing.T) {
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release version) {
		dir := t.TempDir()
		line := "study --out . synthetic $INPUTS/dated.csv $INPUTS/symbols.csv"
		hasAnalyses := slices.Contains(release.flags(t, "study"), "analyses")
		if hasAnalyses {
			line += " $INPUTS/orders.csv --analyses all"
		}
		released := runIn(t, dir, release.command(t), line).succeeded(t)
		check := func(file string, frame dataframe.DataFrame) {
			release.checkTable(t, "the frame of "+file, released.files[file], asCSV(t, frame))
		}

		study, err := lobnb.OpenStudy(dir)
		must(t, err)
		check("daily.csv", study.Frame())
		check("mean.csv", study.Mean())
		if hasAnalyses {
			check("daily-analyses.csv", study.Analyses())
			check("pooled-analyses.csv", study.Pooled())
		}
		for row, day := range study.Frame().Col("path").Records() {
			for _, model := range []string{"gbm", "dejd"} {
				fit, err := study.FitFrame(row, model)
				must(t, err)
				check(day+"."+model+".csv", fit)
			}
		}

		release.checkOutcome(t, released, runIn(t, dir, today.command(t), line))
	})
}

func asCSV(t *testing.T, frame dataframe.DataFrame) string {
	t.Helper()
	var text strings.Builder
	must(t, lobnb.WriteCSV(&text, frame))
	return text.String()
}

func TestPyarrowReadsWhatIsSaved(t *testing.T) {
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release version) {
		python := absolute("../.tools/bench/bin/python")
		t.Log(tool(t, ".", python, "testdata/check_parquet.py", release.frames(t), today.frames(t)))
	})
}
