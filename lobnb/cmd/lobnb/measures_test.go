package main

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/micro"
)

func TestMeasuresFromAPipeEqualTheFrames(t *testing.T) {
	path, content := orderFile(t, 30*time.Minute)
	day := lobnb.Must(lobnb.Open(path, lobnb.Step(time.Second)))
	m := lobnb.Must(day.Measures(micro.Settings{Horizon: 7 * time.Second}))
	byPeriod := lobnb.Must(day.Measures(micro.Settings{Period: 5 * time.Minute, Horizon: 7 * time.Second}))
	for line, frame := range map[string]dataframe.DataFrame{
		"measures": m.Frame(), "measures --summary --horizon 7": m.Overview(),
		"measures --table spreads --period 5m --horizon 7s": byPeriod.Table("spreads"), "orders": m.Orders(),
	} {
		cmd := program(append(strings.Fields(line), "-", "--step=1s")...)
		cmd.Stdin = bytes.NewReader(content)
		got, err := cmd.Output()
		var want bytes.Buffer
		if err := errors.Join(err, lobnb.WriteCSV(&want, frame)); err != nil {
			t.Fatal(line, err)
		}
		// The command lists orders as they end, and the frame as they arrive.
		sorted := func(text string) []string { return slices.Sorted(strings.Lines(text)) }
		if !slices.Equal(sorted(string(got)), sorted(want.String())) || frame.Nrow() < 6 {
			t.Errorf("%s:\ngot  %.300s\nwant %.300s", line, got, &want)
		}
	}
}

func TestOrdersKeepTheFilesOwnIds(t *testing.T) {
	const uuid = "d50ec984-77a8-460a-b958-66f114b0de9b"
	orders := fileOf(t, "orders.csv", `id,timestamp,price,volume,action,direction
18446744073709551615,2024-03-11 10:00:00,100,5,created,bid
007,2024-03-11 10:00:00,101,5,created,ask
`+uuid+`,2024-03-11 10:00:30,101,2,created,ask
6.56e+07,2024-03-11 10:00:45,99,1,created,bid
007,2024-03-11 10:01:00,101,0,deleted,ask
`+uuid+`,2024-03-11 10:02:00,101,2,deleted,ask
`)
	trades := fileOf(t, "trades.csv", "timestamp,price,volume,side,buy_order_id,sell_order_id\n2024-03-11 10:01:00,101,5,buy,x,007\n")
	want := `id,time,side,price,size,ahead,filled,lifetime,fate,ticks,watched,replaced,older
007,2024-03-11T10:00:00Z,ask,101,5,0,5,2,filled,,2,0,false
` + uuid + `,2024-03-11T10:00:30Z,ask,101,2,5,0,3,cancelled,0,3,0,false
18446744073709551615,2024-03-11T10:00:00Z,bid,100,5,0,0,,open,,4,0,false
65600000,2024-03-11T10:00:45Z,bid,99,1,0,0,,open,1,2.5,0,false
`
	if got := invoke("orders", orders, "--trades", trades); strings.ReplaceAll(got.stdout, ".0,", ",") != want {
		t.Errorf("got\n%s%swant\n%s", got.stdout, got.stderr, want)
	}
}

func TestOrdersOfOneDayAreNotAheadOfTheNextDays(t *testing.T) {
	dir := t.TempDir()
	for _, day := range []string{"11", "12"} {
		rows := func(text string) []byte { return []byte(strings.ReplaceAll(text, "DATE", "2023.07."+day)) }
		err := errors.Join(os.WriteFile(filepath.Join(dir, day+"_orders.csv"), rows(`MDDate,MDTime,OrderType,OrderPrice,OrderQty,OrderBSFlag,ApplSeqNum,OrderNO,SecurityID
DATE,10:00:00.000,2,10,300,1,1,`+day+`1,600000.SH
DATE,10:00:01.000,2,10.01,200,2,2,`+day+`2,600000.SH
`), 0o600), os.WriteFile(filepath.Join(dir, day+"_trades.csv"), rows(`MDDate,MDTime,TradeBuyNo,TradeSellNo,TradeBSFlag,TradePrice,TradeQty,ApplSeqNum,SecurityID
DATE,10:00:02.000,9,`+day+`2,1,10.01,100,3,600000.SH
`), 0o600))
		if err != nil {
			t.Fatal(err)
		}
	}
	if got := invoke("orders", dir); !strings.Contains(got.stdout, "121,2023-07-12T10:00:00Z,bid,10,300,0,") {
		t.Errorf("got\n%s%s", got.stdout, got.stderr)
	}
}

func TestMeasuresAndOrdersSayWhatIsWrong(t *testing.T) {
	short := fileOf(t, "short.csv", "time,bid,bid_size,ask,ask_size\n10:00:00,100,1,101,2\n10:00:30,100,4,101,2\n")
	unsized := fileOf(t, "unsized.csv", "time,bid,ask\n10:00:00,100,101\n10:00:30,101,102\n")
	for _, c := range []struct {
		line           string
		status         int
		stdout, stderr string
	}{
		{"measures " + short, 0, "time,mid,ofi,signed_volume,microprice\n10:00:00,100.5,,,\n10:00:30,100.5,3,,\n", "too little history"},
		{"measures " + unsized, 0, "10:00:30,101.5,,,\n", "no sizes"},
		{"measures --summary " + unsized, 0, `ofi_r2,,share,"needs quotes with sizes`, "no sizes"},
		{"measures --table impact " + short, 1, "", "needs 10 steps"},
		{"measures --hours 11:00-12:00 " + short, 1, "", "no sample lies within"},
		{"measures --table dpeth " + short, 2, "", "depth"},
		{"measures --summary --table depth " + short, 2, "", "do not go together"},
		{"measures --table impact --period 0s " + short, 2, "", "--period takes"},
		{"measures --summary --horizon 1e30 " + short, 2, "", "24h"},
		{"measures --horizon 2 " + short, 2, "", "needs --summary"},
		{"orders " + short, 1, "", "it has snapshots only"},
	} {
		got := invoke(strings.Fields(c.line)...)
		if got.status != c.status || !strings.Contains(got.stdout, c.stdout) || c.status > 0 && got.stdout != "" || !strings.Contains(got.stderr, c.stderr) {
			t.Errorf("%s: got %+v", c.line, got)
		}
	}
}

func TestAStudyHasEachDaysMeasures(t *testing.T) {
	path, _ := orderFile(t, time.Hour)
	folder := t.TempDir()
	if out := invoke("study", "--out", folder, "--analyses", "measures", path); out.status != 0 {
		t.Fatal(out.stderr)
	}
	got := testfiles.ReadCSV(t, filepath.Join(folder, "daily-analyses.csv"))[0]
	s := lobnb.Must(lobnb.Must(lobnb.Open(path)).Measures(micro.Settings{})).Summary
	for name, want := range map[string]float64{
		"ofi_r2": s.Whole.OnOFI.R2, "effective_bp": 1e4 * s.Whole.Effective.Mean / s.Whole.Mid, "cancelled_share": s.Orders.Cancelled,
	} {
		if !(math.Abs(got.Float(name)/want-1) < 1e-9) {
			t.Errorf("%s is %s, want %v", name, got[name], want)
		}
	}
}
