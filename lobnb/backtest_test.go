package lobnb_test

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

var buyOnce = backtest.Strategy{Name: "once", Start: func(t *backtest.Trader) { t.Limit(lobnb.Bid, t.Best(lobnb.Bid), 50) }}

func TestABacktestOfAPeriodTradesOnlyThen(t *testing.T) {
	part := lobnb.Must(shortEquilibrium().Between("08:10", "08:20"))
	run := lobnb.Must(part.Backtest(backtest.Settings{Markouts: []time.Duration{90 * time.Second}}, buyOnce))
	orders, positions := run.Orders(), run.Positions()
	if sent := orders.Col("time").Records()[0]; !strings.Contains(sent, "T08:10:00Z") || orders.Col("markout_90s").HasNaN() {
		t.Errorf("got %v", orders)
	}
	if positions.Nrow() != 21 || positions.Col("position").Max() != run.Fills().Col("size").Sum() || run.Frame().Col("position").Max() != 50 {
		t.Errorf("got %v and %v", positions, run.Fills())
	}
	execution := lobnb.Must(part.Execute(backtest.Task{Within: time.Minute}, backtest.Settings{}))
	if got := execution.Parents().Nrow(); got != 5*21 {
		t.Errorf("got %d rows, want five rules for each of 21 parent orders", got)
	}
	for _, figure := range []interface{ Encode(io.Writer, string) error }{run.Figure(), execution.Figure()} {
		if err := figure.Encode(io.Discard, "svg"); err != nil {
			t.Error(err)
		}
	}
}

func TestOrdersFromAFileFillAsAFollowedOrderDoes(t *testing.T) {
	day, path := shortEquilibrium(), filepath.Join(t.TempDir(), "mine.csv")
	life := lobnb.Must(day.Follow("08:10:07", lobnb.Ask, lobnb.Size(80))).Life
	orders := lobnb.NewTable("time", "side", "price", "size", "note").Add("08:10:07", "sell", life.Price, 80, "mine")
	if err := lobnb.Save(path, orders.Frame()); err != nil {
		t.Fatal(err)
	}
	run := lobnb.Must(day.Backtest(backtest.Settings{}, lobnb.Must(lobnb.ReadOrders(path))))
	if wait := run.Orders().Col("wait").Float()[0]; wait != life.Wait || !strings.Contains(run.Warnings()[0], "note") {
		t.Errorf("got a wait of %v and the warnings %q, want %v and one of the unused column", wait, run.Warnings(), life.Wait)
	}
}

func TestCrossingWalksAllOfABookThatIsRebuiltFromLevels(t *testing.T) {
	text := "exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\n"
	for k := range 40 {
		text += "x,A,1700000000000000,1700000000000000,true,ask," + strconv.Itoa(101+k) + ",1\n"
	}
	text += "x,A,1700000000000000,1700000000000000,true,bid,100,1\nx,A,1700000060000000,1700000060000000,false,bid,100,2\n"
	path := filepath.Join(t.TempDir(), "book.csv")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	all := backtest.Strategy{Start: func(t *backtest.Trader) { t.Market(lobnb.Bid, 40) }}
	if o := lobnb.Must(lobnb.Must(lobnb.Open(path)).Backtest(backtest.Settings{}, all)).Result.Orders[0]; o.Filled != 40 || o.AveragePrice != 120.5 {
		t.Errorf("got %+v, want 40 at a mean of 120.5", o)
	}
}

func TestOnARealDayAdvisedIsNoWorseThanCrossOrJoin(t *testing.T) {
	day := lobnb.Must(lobnb.Open(testfiles.Shared(t, "data/china/szse_000333_20230201.csv.gz"), lobnb.Hours("09:30-11:30,13:00-14:57")))
	s := backtest.Settings{Latency: backtest.FixedLatency(3*time.Second, 3*time.Second)}
	rules := lobnb.Must(day.Execute(backtest.Task{BothSides: true, Within: time.Minute}, s)).Comparison.Rules
	cross, join, advised := rules[0], rules[1], rules[4]
	if advised.Ticks > math.Min(cross.Ticks, join.Ticks) || advised.LatestTicks > math.Min(cross.LatestTicks, join.LatestTicks) {
		t.Errorf("got %+v", rules)
	}
}
