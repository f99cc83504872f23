package main

import (
	"bytes"
	"cmp"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/synth"
)

type outcome struct {
	status         int
	stdout, stderr string
}

func invoke(args ...string) outcome {
	var stdout, stderr strings.Builder
	status := run(args, &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func fileOf(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func thinFeed(t *testing.T) string {
	t.Helper()
	m := synth.FDAX(2)
	m.Close, m.Events = 9*time.Hour, 3000
	var text bytes.Buffer
	if err := m.WriteFeed(&text); err != nil {
		t.Fatal(err)
	}
	return fileOf(t, "feed.csv", text.String())
}

// Scripts depend on these columns and their order.
func TestColumns(t *testing.T) {
	const samples = "time,bid,ask,mid,d_bid,d_ask,mean,sd,rv,bv"
	const fit = samples + ",r_bid,r_ask,u_bid,u_ask,z_bid,z_ask,status"
	const market = ",spread,bid_size,ask_size,imbalance,volume\n"
	path := thinFeed(t)
	for command, want := range map[string]string{
		"snapshots --levels 2": "time,bid_price_0,ask_price_0,bid_size_0,ask_size_0,bid_price_1,ask_price_1,bid_size_1,ask_size_1\n08:00:00,",
		"samples":              samples + market + "08:00:00,6000,6000.5,6000.25,",
		"fit --model gbm":      fit + ",log_u_bid,log_u_ask" + market,
		"fit --model dejd":     fit + ",mu,lambda,p,eta1,eta2,error,log_u_bid,log_u_ask" + market,
		"smile":                "time,side,level,moneyness,sigma\n08:15:30,bid,0,0.999",
	} {
		if got := invoke(append(strings.Fields(command), path)...); got.status != 0 || !strings.HasPrefix(got.stdout, want) {
			t.Errorf("%s: status %d, %s%.200s", command, got.status, got.stderr, got.stdout)
		}
	}
}

func TestTheFitOfARealDayMatchesTheOracle(t *testing.T) {
	want := testfiles.ReadCSV(t, testfiles.Shared(t, "oracle/sse_600519_20230201.gbm.csv"))
	out := invoke("fit", testfiles.Shared(t, "data/china/sse_600519_20230201.csv.gz"), "--model", "gbm", "--tz", "Asia/Shanghai")
	got := testfiles.ReadCSV(t, fileOf(t, "fit.csv", out.stdout))
	if len(got) != len(want) {
		t.Fatalf("got %d rows, want %d", len(got), len(want))
	}
	for i, row := range want {
		for name := range row {
			if name == "time" {
				if got[i][name] != "2023-02-01T"+row[name]+"+08:00" {
					t.Fatalf("row %d is at %s, want %s", i, got[i][name], row[name])
				}
			} else if (got[i][name] == "") != (row[name] == "") || math.Abs(got[i].Float(name)-row.Float(name)) > 1e-5*math.Abs(row.Float(name))+1e-15 {
				t.Fatalf("row %d: %s is %q, want %q", i, name, got[i][name], row[name])
			}
		}
	}
}

func TestFlagsStandAnywhereAndTakeEffect(t *testing.T) {
	path := thinFeed(t)
	plain := invoke("fit", path).stdout
	for _, flags := range []string{
		"--levels 3", "--step=20s", "-window 10", "--hours 08:10-08:50", "--max-pause 7s", "--distance last", "--distance level:2",
		"--from-mid", "--steps 5", "--r0 2", "--u0 0.1", "--model dejd", "--date 2010-08-20",
	} {
		before := invoke(append(append([]string{"fit"}, strings.Fields(flags)...), "--", path)...)
		after := invoke(append([]string{"fit", path}, strings.Fields(flags)...)...)
		if before.status != 0 || before != after || before.stdout == plain {
			t.Errorf("%s: status %d, %s", flags, before.status, before.stderr)
		}
	}
}

func TestFailuresHaveTheRightStatusAndPrintNoTable(t *testing.T) {
	path := thinFeed(t)
	corrupt := fileOf(t, "corrupt.csv", strings.Replace(datasets.RawExcerpt(), "6025.5;25;30", "6025.5;25;3O", 1))
	for _, c := range []struct {
		args   []string
		status int
		want   string
	}{
		{nil, 2, "Usage"},
		{[]string{"fitt"}, 2, `no command "fitt"`},
		{[]string{"fit"}, 2, "one FILE"},
		{[]string{"fetch", "a", "b"}, 2, "it takes one"},
		{[]string{"fit", path, "--modle", "gbm"}, 2, "no flag --modle"},
		{[]string{"fit", path, "--model", "heston"}, 2, "heston"},
		{[]string{"fit", path, "--step"}, 2, "--step"},
		{[]string{"fit", path, "--step", "30"}, 2, "such as 30s"},
		{[]string{"fit", path, "--levels", "0"}, 2, "at least 1"},
		{[]string{"fit", path, "--model", "dejd", "--steps", "3"}, 2, "does not apply"},
		{[]string{"samples", path, "--format", "fix"}, 2, "fix"},
		{[]string{"samples", path, "--out", path}, 2, "overwrite the input"},
		{[]string{"simulate", "--seed", "-1"}, 2, "seed"},
		{[]string{"simulate", "7"}, 2, "only flags"},
		{[]string{"fit", "absent.csv"}, 1, "absent.csv"},
		{[]string{"fit", t.TempDir()}, 1, "holds no data file"},
		{[]string{"snapshots", corrupt}, 1, "line 7"},
		{[]string{"samples", corrupt}, 1, "corrupt.csv"},
		{[]string{"fit", fileOf(t, "short.csv", datasets.RawExcerpt())}, 1, "too few samples"},
	} {
		if got := invoke(c.args...); got.status != c.status || got.stdout != "" || !strings.Contains(got.stderr, c.want) {
			t.Errorf("%v: got %+v, want status %d and %q", c.args, got, c.status, c.want)
		}
	}
}

func TestOutWritesWhatWouldBePrinted(t *testing.T) {
	path, out := thinFeed(t), filepath.Join(t.TempDir(), "out.csv")
	for _, command := range []string{"snapshots", "smile"} {
		got := invoke(command, path, "--out", out)
		if written, _ := os.ReadFile(out); got.status != 0 || got.stdout != "" || string(written) != invoke(command, path).stdout {
			t.Errorf("%s: got %+v", command, got)
		}
	}
}

func TestASimulatedDayIsTheSyntheticOne(t *testing.T) {
	path := fileOf(t, "day.csv", invoke("simulate", "--seed", "3").stdout)
	if got, want := invoke("samples", path), invoke("samples", "synthetic:3"); got.stdout != want.stdout || strings.Count(got.stdout, "\n") != 1681 {
		t.Errorf("the samples differ, or are not 1,680: %s", got.stderr)
	}
}

func TestEveryCommandHasHelpWithExamplesThatParse(t *testing.T) {
	for _, c := range commands {
		got := invoke("help", c.name)
		if got.status != 0 || got != invoke(c.name, "--help") || !strings.Contains(got.stdout+got.stderr, "Examples:\n  lobnb") {
			t.Errorf("%s: got %+v", c.name, got)
		}
		for _, example := range c.examples {
			line, _, _ := strings.Cut(strings.ReplaceAll(regexp.MustCompile(`'.*?'|".*?"`).ReplaceAllString(example, "quoted"), " | ", " > "), " > ")
			if words := strings.Fields(line); words[1] == c.name {
				in := &invocation{command: c}
				parsed, rest, _ := in.cobraCommands().Find(c.respell(words[1:]))
				if err := cmp.Or(parsed.ParseFlags(rest), in.setOperands(parsed.Flags().Args())); err != nil {
					t.Errorf("%s: %v", example, err)
				}
			}
		}
	}
}

func TestReleasedSpellingsOfFlags(t *testing.T) {
	filesIn(t, "-b.csv", smallBook, "help", smallBook)
	want := invoke("samples", "--step", "10s", "--quiet", "help")
	for _, line := range []string{"-step 10s -q -- -b.csv", "help --step=10s --q -o -", "-step=1s help -step 10s -quiet=1 --o=-"} {
		if got := invoke(strings.Fields("samples " + line)...); got != want || got.status != 0 {
			t.Errorf("%s: %+v", line, got)
		}
	}
	invoke("samples", "help", "--levels", "-12").expect(t, 2, "", "at least 1")
	invoke("samples", "help", "-oout.csv").expect(t, 2, "", "no flag --oout.csv")
	invoke("-h", "fit").expect(t, 0, "", "Usage: lobnb fit")
}

func TestAScriptSavedFromTheReleaseStillGetsItsAnswers(t *testing.T) {
	for typed, want := range map[string]string{
		"fit --model=de":        "words\n--model=dejd\n",
		"smile -model hyper,re": "words\nhyper,regime\n",
		"fills --trades my":     "files\n",
		"check synth":           "files\nsynthetic\n",
	} {
		if got := invoke(strings.Fields("__complete " + typed)...); got != (outcome{stdout: want}) {
			t.Errorf("%s: %+v", typed, got)
		}
	}
}
