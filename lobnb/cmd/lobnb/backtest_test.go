package main

import (
	"bytes"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
)

const myOrders = "id,time,side,price,size,cancel\nlate,08:05,sell,,10,\n007,08:01,buy,90,5,08:02\n"

func TestReplayAndExecuteKeepTheirContractsOnAPipe(t *testing.T) {
	path, content := orderFile(t, 30*time.Minute)
	orders := fileOf(t, "mine.csv", myOrders)
	for line, starts := range map[string][]string{
		"replay --latency 3s --orders " + orders: {"id,side,price,size,filled,wait,average_price,cost,", "late,sell,,10,10,0.1,", "007,buy,90,5,0,,,,"},
		"execute --side buy --within 1m --latency 3s": {
			"rule,orders,cost,cost_low,cost_high,cost_sd,passive_share,", "cross,58,", "join,58,", "peg,58,", "twap,58,", "advised,58,",
		},
	} {
		want := invoke(append(strings.Fields(line), path, "--figure", filepath.Join(t.TempDir(), "figure.svg"))...)
		rows := strings.Split(want.stdout, "\n")
		for i, start := range starts {
			if len(rows) != len(starts)+1 || !strings.HasPrefix(rows[i], start) {
				t.Fatalf("%s: got\n%s%s\nwant a row that starts with %s", line, want.stdout, want.stderr, start)
			}
		}
		cmd := program(append(strings.Fields(line), "-")...)
		cmd.Stdin = bytes.NewReader(content)
		if got, err := cmd.Output(); err != nil || string(got) != want.stdout {
			t.Errorf("%s: a pipe gives %v\n%s", line, err, got)
		}
	}
}

func TestReplayAndExecuteNameWhatIsWrong(t *testing.T) {
	path, _ := orderFile(t, 10*time.Minute)
	orders := func(row string) string { return "replay --orders " + fileOf(t, "mine.csv", myOrders+row) }
	mine := fileOf(t, "mine.csv", myOrders)
	for _, c := range []struct {
		line, want string
		status     int
	}{
		{orders("x,08:03,buy,99.995,1,\n"), "order x to buy at 2025-01-02T08:03:00Z: its price 99.995 is off the tick", 1},
		{orders("x,17:00,buy,99.99,1,\n"), "order x at 17:00:00 is outside the day", 1},
		{orders("x,08:03,buy,99.99,0,\n"), `line 4, column "size"`, 1},
		{"replay --orders " + mine + " --out " + mine, "choose another name", 2},
		{"replay", "--orders mine.csv", 2},
		{orders("") + " --latency 200", "with its unit", 2},
		{orders("") + " --latency -1s", "must not be negative", 2},
		{"execute --side buy", "--within 20m", 2},
		{"execute --side buy --within 1m --size 0", "must be above 0", 2},
		{"execute --side buy --within 1h", "no parent order reached its deadline", 1},
	} {
		if out := invoke(append(strings.Fields(c.line), path)...); out.status != c.status || out.stdout != "" || !strings.Contains(out.stderr, c.want) {
			t.Errorf("%s: got %+v, want the status %d and %q", c.line, out, c.status, c.want)
		}
	}
}

func TestAStudyPoolsWhatExecuteFinds(t *testing.T) {
	path, _ := orderFile(t, 30*time.Minute)
	rules := dataframe.ReadCSV(strings.NewReader(invoke("execute", path, "--side=both", "--within=1m", "--latency=3s").stdout))
	study := lobnb.Must(lobnb.RunStudy(t.TempDir(), []string{path}, lobnb.Analyses("execution"))).Analyses()
	for i, rule := range rules.Col("rule").Records() {
		if got, want := study.Col("cost_" + rule).Float()[0], rules.Col("cost_ticks").Float()[i]; !(math.Abs(got-want) < 1e-9) {
			t.Errorf("the study gives %s a cost of %v, and the command %v", rule, got, want)
		}
	}
}
