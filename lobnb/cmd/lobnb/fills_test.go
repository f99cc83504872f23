package main

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/synth"
)

func rowsOf(text string) [][]string {
	return lobnb.Must(csv.NewReader(strings.NewReader(text)).ReadAll())
}

func TestFillsEqualTheOracle(t *testing.T) {
	got := invoke("fills", testfiles.Shared(t, "data/shanghai-orders/SHorders.zip"), "--trades", testfiles.Shared(t, "data/shanghai-orders/SHtrans.zip"),
		"--symbol", "600536.SH", "--hours", "09:30-11:30,13:00-14:57", "--ticks", "6", "--horizon", "10")
	got.expect(t, 0, "time,side,ticks,price,distance,ahead,wait,touch,markout,censored,", "every order")
	ours := map[string][]string{}
	for _, row := range rowsOf(got.stdout)[1:] {
		ours[row[0][len("2023-07-11T"):len("2023-07-11T09:30:00")]+row[1]+row[2]] = row
	}
	for _, want := range rowsOf(string(lobnb.Must(os.ReadFile(testfiles.Shared(t, "oracle/sse_600536_20230711.fills.csv")))))[1:] {
		row := ours[want[0]+want[1]+want[2]]
		if row == nil || row[9] != "false" {
			t.Fatalf("%v is missing or censored: %v", want, row)
		}
		for j := 3; j < len(want); j++ {
			a, _ := strconv.ParseFloat(want[j], 64)
			b, _ := strconv.ParseFloat(row[j], 64)
			if (want[j] == "") != (row[j] == "") || math.Abs(a-b) > 1e-8 {
				t.Fatalf("got %v, want %v", row, want)
			}
		}
	}
	if last := ours["14:56:30bid5"]; last[6] != "" || last[9] != "true" {
		t.Errorf("an order that the close cuts off is %v", last)
	}
}

func TestOrderFlowCommands(t *testing.T) {
	m := synth.InEquilibrium(3, 1)
	m.Close = m.Open + 2*time.Hour
	var text strings.Builder
	if err := m.WriteMBO(&text); err != nil {
		t.Fatal(err)
	}
	path, out := fileOf(t, "orders.csv", text.String()), t.TempDir()
	if whole := invoke("simulate", "--rate", "3").stdout; !strings.HasPrefix(whole, text.String()) {
		t.Error("simulate --rate writes another market")
	}
	for _, c := range []struct {
		command        string
		status         int
		stdout, stderr string
	}{
		{"check", 0, "kind of data,every order", ""},
		{"trades", 0, "time,price,size,side,kind,bid,ask\n2025-01-02T08:00:", ""},
		{"fills --at-levels --size 5", 0, ",data,filled,level\n", "price-time priority"},
		{"fills --summary", 0, "ticks,within,distance,fill,", ""},
		{"fills --ticks 0", 2, "", "number of ticks"},
		{"impatience --levels 6", 0, "side,r,r_low,r_high,u,log_u_sd,p_value,", "from 6 levels"},
		{"impatience --levels 2", 0, "\nboth,,,", "there is no rate"},
		{"impatience --by-level", 0, "\nboth,5,", ""},
		{"impatience --period 1h", 0, "\n2025-01-02T09:00:00Z,", ""},
		{"impatience --period soon", 2, "", "duration"},
		{"chance --at 09:30 --side buy --behind 2 --size 100", 0, "horizon,price,chance,saving,best_price,best_saving,share,best_chance,", "to buy 100"},
		{"chance --at 09:30 --side buy --price 1000", 1, "", "trade at once"},
		{"chance --at 23:00 --side buy", 1, "", "outside the data"},
		{"chance --at noon --side buy", 2, "", "not a time"},
		{"chance --at 09:30:15,5 --side buy", 0, "T09:30:15.5Z,bid,0\n", ""},
		{"chance --at 08:01,09:30 --side buy", 0, "T09:30:00Z,bid,0\n", "left out: too little"},
		{"chance --at 08:01,08:02 --side buy", 1, "", "too little"},
		{"chance --at 09:30, --side buy", 2, "", "not a time"},
		{"chance --at 09:30 --side buy,hold", 2, "", "hold"},
		{"chance --at 09:30 --side buy --size 5,000", 2, "", "list with commas"},
		{"chance --at 09:30 --side buy --size 1,500", 0, ",bid,500\n", "taken for 2 sizes"},
		{"chance --at 09:30 --side buy --size 5,-1", 2, "", "positive"},
		{"chance --score --size tiny,50 --horizon 2", 0, "\n50,2,", "learnt until"},
		{"chance --calibration --at 09:00", 0, "size,horizon,orders,chance,filled,", "until 2025-01-02T09:00:00Z"},
		{"chance --examples --size 5", 0, ",x_drift,", ""},
		{"chance --score --side buy", 2, "", "does not go with"},
		{"chance --score --at 09:00,09:10", 2, "", "the one time"},
		{"chance --side buy", 2, "", "--at"},
		{"chance --at 09:30 --side buy equilibrium", 1, "", "not earlier data"},
	} {
		t.Run(c.command, func(t *testing.T) {
			invoke(append(strings.Fields(c.command), path)...).expect(t, c.status, c.stdout, c.stderr)
		})
	}
	invoke("simulate", "--rate", "0").expect(t, 2, "", "0.01 to 100")
	both := rowsOf(invoke("impatience", path).stdout)[3]
	invoke("study", path, "--out", out, "--analyses", "impatience,typo").expect(t, 2, "", `no analysis "typo"`)
	invoke("study", path, "--out", out, "--analyses", "impatience").expect(t, 0, ",warnings\n", "")
	if table, err := os.ReadFile(filepath.Join(out, "daily-analyses.csv")); !strings.Contains(string(table), strings.Join(both[1:8], ",")) {
		t.Errorf("the study has %s, %v; want the rate %v", table, err, both)
	}
}

const threeBooks = `time,bid_price_0,ask_price_0,bid_size_0,ask_size_0
2024-03-01T10:00:00Z,50.94,50.95,30,10
2024-03-01T10:00:30Z,50.94,50.95,10,10
2024-03-01T10:01:00Z,50.94,50.96,10,30
`

func TestAFileOfTradesBesideABook(t *testing.T) {
	t.Setenv("LOBNB_CACHE", t.TempDir())
	const trades = "time,price,size,side\n2024-03-01T10:00:10Z,50.94,15,sell\n2024-03-01T10:00:30Z,50.94,5,sell\n"
	books, tape := fileOf(t, "book.csv", threeBooks), fileOf(t, "trades.csv", trades)
	invoke("samples", books).expect(t, 0, ",0.01,10,10,0,\n", "")
	invoke("samples", books, "--trades", tape).expect(t, 0, ",0.01,10,10,0,20\n", "")
	invoke("trades", books).expect(t, 1, "", "--trades")
	invoke("trades", tape).expect(t, 0, "\n2024-03-01T10:00:10Z,50.94,15,sell,trade,,\n", "")
	invoke("samples", books, "--trades", tape, "--out", tape).expect(t, 2, "", "overwrite")
	invoke("study", books, "synthetic", "--trades", tape, "--out", filepath.Join(t.TempDir(), "study")).expect(t, 2, "", "several books")

	// The cache must notice each change to the trades.
	rewrite := func(old, with string) {
		if err := os.WriteFile(tape, []byte(strings.ReplaceAll(trades, old, with)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	rewrite(",15,", ",16,")
	invoke("samples", books, "--trades", tape).expect(t, 0, ",0.01,10,10,0,21\n", "")
	rewrite("03-01", "03-02")
	for _, command := range []string{"check", "samples", "trades", "fills"} {
		invoke(command, books, "--trades", tape).expect(t, 1, "", "the same day")
	}
}

func TestVolumeDoesNotPassForTrades(t *testing.T) {
	invoke("trades", testfiles.Shared(t, "data/china/sse_600519_20230201.csv.gz")).expect(t, 0, ",,volume,", "no single trades")
}

func TestAHorizonIsInStepsOrADurationAndIsNeverRoundedInSilence(t *testing.T) {
	path := thinFeed(t)
	for _, command := range []string{"fills", "impatience", "chance --at 08:55 --side buy"} {
		with := func(horizon string) outcome {
			return invoke(append(strings.Fields(command), path, "--horizon", horizon, "--step", "10s")...)
		}
		if got := with("2m"); got.status != 0 || got != with("12") || got == with("11") {
			t.Errorf("%s: two minutes are not twelve steps: %s", command, got.stderr)
		}
		for _, bad := range []string{"0s", "-1m", "20 minutes"} {
			with(bad).expect(t, 2, "", "horizon")
		}
		if isForecast := command[0] == 'c'; strings.Contains(with("0.1").stderr, "rounded up to 1.") != isForecast {
			t.Errorf("%s: %s", command, with("0.1").stderr)
		}
	}
}
