package main

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/go-lob/lobnb/lobnb"
)

const smallBook = `time,bid_price_0,ask_price_0,bid_size_0,ask_size_0,signal
10:00:00,99,100,1,2,0.5
10:00:20,98,100,3,4,"a ""quoted"" word"
10:00:19,97,100,5,6,=1+1
10:01:00,96,100,7,8,7
`

type printedJSON struct {
	Columns         []string
	Rows            []map[string]any
	Summary         string
	Notes, Warnings []string
}

func parseJSON(t *testing.T, out outcome) (parsed printedJSON) {
	t.Helper()
	if err := json.Unmarshal([]byte(out.stdout), &parsed); err != nil || out.status != 0 {
		t.Fatalf("status %d, %v: %s", out.status, err, out.stderr)
	}
	return parsed
}

func TestJSONHasTheCellsOfCSV(t *testing.T) {
	path := thinFeed(t)
	for _, command := range []string{"check", "snapshots", "samples", "trades", "fit --model dejd", "smile", "implied", "fills", "impatience"} {
		args := append(strings.Fields(command), path)
		want, err := csv.NewReader(strings.NewReader(invoke(args...).stdout)).ReadAll()
		got := parseJSON(t, invoke(append(args, "--json")...))
		if err != nil || len(want) < 2 || !slices.Equal(got.Columns, want[0]) || len(got.Rows) != len(want)-1 {
			t.Fatalf("%s: %d rows of %v in JSON, and %d lines of CSV (%v)", command, len(got.Rows), got.Columns, len(want), err)
		}
		for i, row := range got.Rows {
			for j, name := range got.Columns {
				text := want[i+1][j]
				number, _ := strconv.ParseFloat(text, 64)
				if cell := row[name]; cell != text && cell != number && cell != (text == "true") && (cell != nil || text != "") {
					t.Fatalf("%s, row %d: %s is %v in JSON and %q in CSV", command, i, name, cell, text)
				}
			}
		}
	}
}

func TestQuietKeepsErrorsAndLeavesTheRemarksToJSON(t *testing.T) {
	path := fileOf(t, "book.csv", smallBook)
	loud, quiet := invoke("samples", path), invoke("samples", "-q", path)
	if !strings.Contains(loud.stderr, "note:") || quiet.stderr != "" || quiet.stdout != loud.stdout {
		t.Errorf("loud: %+v\nquiet: %+v", loud, quiet)
	}
	remarks := parseJSON(t, invoke("samples", "--quiet", "--json", path))
	if len(remarks.Notes) != strings.Count(loud.stderr, "note:") || len(remarks.Warnings) != strings.Count(loud.stderr, "warning:") {
		t.Errorf("JSON has %q and %q, but standard error had %s", remarks.Notes, remarks.Warnings, loud.stderr)
	}
	if failed := invoke("fit", "-q", path); failed.status != 1 || failed.stderr == "" {
		t.Errorf("a failure under --quiet: %+v", failed)
	}
}

func TestTheShortOutSavesWhatWouldBePrinted(t *testing.T) {
	path := fileOf(t, "book.csv", smallBook)
	for name, flag := range map[string]string{"out.csv": "--json=false", "out.json": "--json"} {
		out := filepath.Join(t.TempDir(), name)
		printed := invoke("samples", path, "-o", out).stdout
		if saved, err := os.ReadFile(out); err != nil || printed != "" || string(saved) != invoke("samples", path, flag).stdout {
			t.Errorf("%s: printed %q, and saved %q (%v)", name, printed, saved, err)
		}
	}
	if got := invoke("samples", path, "--json", "-o", filepath.Join(t.TempDir(), "out.csv")); got.status != 2 {
		t.Errorf("JSON in a file that is named as CSV: %+v", got)
	}
}

func TestKeptTextStaysText(t *testing.T) {
	path := fileOf(t, "book.csv", smallBook)
	if got := invoke("samples", path, "--keep", "signal").stdout; !strings.Contains(got, ",volume,signal\n") || !strings.Contains(got, ",'=1+1\n") {
		t.Errorf("CSV: %s", got)
	}
	if got := parseJSON(t, invoke("samples", path, "--keep", "signal", "--json")).Rows[1]["signal"]; got != "=1+1" {
		t.Errorf("JSON: %v", got)
	}
}

func TestTheReadableReportLosesNothingAndFitsATerminal(t *testing.T) {
	report := lobnb.Must(lobnb.Open(fileOf(t, "book.csv", smallBook))).Report()
	report.Name = "a\x1b[2Jb"
	text := readable(report)
	for _, row := range report.Frame().Records()[2:] {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), row[1]) {
			t.Errorf("it lacks %q:\n%s", row, text)
		}
	}
	for line := range strings.SplitSeq(text, "\n") {
		if utf8.RuneCountInString(line) > 80 || strings.Contains(line, "\x1b") {
			t.Errorf("a terminal cannot show %q", line)
		}
	}
}

func TestSlipsGetASuggestion(t *testing.T) {
	for line, want := range map[string]string{
		"ftt synthetic":                `Did you mean "lobnb fit"?`,
		"--verison":                    `Did you mean "lobnb --version"?`,
		"fit --modle gbm synthetic":    `Did you mean "--model"?`,
		"fit --model djed synthetic":   `Did you mean "--model dejd"?`,
		"fit synthetci":                `Did you mean "synthetic"?`,
		"smile --model hyper,regmie x": `Did you mean "--model regime"?`,
		"completion zhs":               `Did you mean "zsh"?`,
	} {
		if got := invoke(strings.Fields(line)...); got.status == 0 || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: %+v", line, got)
		}
	}
	if got := invoke("fit", "--xyzzy"); strings.Contains(got.stderr, "Did you mean") {
		t.Errorf("a guess at nonsense: %s", got.stderr)
	}
}

func TestVersionGoesToStandardOutput(t *testing.T) {
	if got := invoke("--version"); got.status != 0 || !strings.HasPrefix(got.stdout, "lobnb ") || len(strings.Fields(got.stdout)) != 4 {
		t.Errorf("%+v", got)
	}
}
