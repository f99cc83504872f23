package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// rowsPrintedBy runs a command that should succeed, and returns its table.
func rowsPrintedBy(t *testing.T, args ...string) []testfiles.Row {
	t.Helper()
	var stdout, stderr strings.Builder
	if status := run(args, &stdout, &stderr); status != 0 {
		t.Fatalf("%v: status %d: %s", args, status, stderr.String())
	}
	path := filepath.Join(t.TempDir(), "out.csv")
	if err := os.WriteFile(path, []byte(stdout.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return testfiles.ReadCSV(t, path)
}

// The expected values are from an independent implementation in SciPy.
func TestImpliedPrintsBothModelsOfARealBook(t *testing.T) {
	rows := rowsPrintedBy(t, "implied", testfiles.Shared(t, "data/china/szse_000333_20230201.csv.gz"), "--levels", "10")
	if len(rows) != 2 || rows[0]["model"] != "gbm" || rows[1]["model"] != "kou" || !math.IsNaN(rows[0].Float("eta1")) ||
		math.Abs(rows[0].Float("log_u_sd")-0.240) > 0.0005 || !(rows[1].Float("log_u_sd") < 0.0235) {
		t.Errorf("got %v", rows)
	}
}

func TestImpliedNeedsOnlyOneSnapshot(t *testing.T) {
	path := filepath.Join(t.TempDir(), "book.csv")
	book := "10:00:01:000;0;99.5;100;1;1\n10:00:01:000;1;99;100.5;1;1\n10:00:01:000;2;98.5;101;1;1\n"
	if err := os.WriteFile(path, []byte(book), 0o600); err != nil {
		t.Fatal(err)
	}
	if rows := rowsPrintedBy(t, "implied", path, "--step", "1s"); !(rows[1].Float("log_u_sd") < rows[0].Float("log_u_sd")/100) {
		t.Errorf("got %v", rows)
	}
}

func TestFitFlagsReachTheConstrainedFit(t *testing.T) {
	file := testfiles.Shared(t, "data/china/sse_600519_20230201.csv.gz")
	var before testfiles.Row
	flagged := 0
	for _, row := range rowsPrintedBy(t, "fit", file, "--model", "dejd", "--eta-ratio", "1", "--lambda-step", "2", "--p-step", "0.2", "--side", "ask") {
		if row["r_ask"] == "" {
			continue
		}
		if before != nil {
			broken := math.Abs(row.Float("lambda")-before.Float("lambda")) > 2+1e-8 || math.Abs(row.Float("p")-before.Float("p")) > 0.2+1e-8
			if row["r_bid"] != "" || row["eta1"] != row["eta2"] || broken != strings.Contains(row["status"], "violated") || broken != (row.Float("violation") > 0) {
				t.Fatalf("got %v after %v", row, before)
			}
			if broken {
				flagged++
			}
		}
		before = row
	}
	if flagged == 0 {
		t.Error("no row was flagged")
	}
}

func TestTheOtherModelsReachEachCommand(t *testing.T) {
	file := testfiles.Shared(t, "data/china/sse_600519_20230201.csv.gz")
	invoke("fit", file, "--model", "regime", "--steps", "3").expect(t, 0, "r_bid", "so its r looks ahead")
	invoke("fit", "synthetic", "--model", "dejd").expect(t, 0, "r_bid", "still depends on r₀")
	invoke("fit", file, "--model", "hyper").expect(t, 0, "r_bid", "the hyper fit is unstable")
	invoke("smile", file, "--model", "hyper").expect(t, 0, "sigma,sigma_hyper\n", "looks ahead")
	invoke("implied", file, "--model", "dejd").expect(t, 2, "", "use one of hyper, regime")
	rows := rowsPrintedBy(t, "implied", file, "--model", "hyper,regime")
	if len(rows) != 4 || rows[2]["model"] != "hyper" || !strings.Contains(rows[3]["parameters"], "Leave:") {
		t.Errorf("got %v", rows)
	}
	if rows := rowsPrintedBy(t, "samples", file, "--no-drift"); rows[0]["mean"] != "" || rows[100]["mean"] != "0" {
		t.Errorf("without drift: got %v and %v", rows[0], rows[100])
	}
}
