package fill_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

func TestTrialsEqualAnIndependentReplay(t *testing.T) {
	oracle := testfiles.ReadCSV(t, testfiles.Shared(t, "oracle/sse_600536_20230711.fills.csv"))
	trials := map[string]fill.Trial{}
	for _, trial := range must(fill.Collect(shanghaiDay(t, "600536"), shanghaiSettings(t)))(t) {
		trials[fmt.Sprint(trial.Time.Format("15:04:05"), " ", trial.Side, " ", trial.Behind)] = trial
	}
	for _, want := range oracle {
		key := want["time"] + " " + want["side"] + " " + want["ticks"]
		got, found := trials[key]
		if !found || got.Watched != 10 || got.Price != want.Float("price") || got.Distance != want.Float("distance") ||
			got.Ahead != want.Float("ahead") || !near(got.Wait, want.Float("wait"), 1e-9) || !near(got.Touch, want.Float("touch"), 1e-9) {
			t.Fatalf("got %+v, want %v", got, want)
		}
		delete(trials, key)
	}
	// The other replay leaves out the orders that the close might cut off, and
	// those at 09:30:00, when the book is still as the opening auction left it.
	for key, trial := range trials {
		if trial.Watched == 10 && !strings.HasPrefix(key, "09:30:00") {
			t.Errorf("the trial order %s is one too many", key)
		}
	}
}

func TestEveryRealOrderPassesTheCheck(t *testing.T) {
	var traded, cancelled int
	for _, symbol := range shanghaiSymbols {
		got := must(fill.Check(shanghaiDay(t, symbol), shanghaiSettings(t).Sampling.Hours))(t)
		if got.Failed() > 0 {
			t.Errorf("%s: %+v", symbol, got)
		}
		traded += got.Traded
		cancelled += got.Cancelled
	}
	t.Logf("%d orders traded and %d were cancelled", traded, cancelled)
	if traded != 77_604 {
		t.Errorf("%d orders traded, but the independent replay has 77,604", traded)
	}
}

// An order that fails on the E-mini was either in the book before the opening
// auction, when crossed orders rest without trading, or was cancelled by the very
// match that passed over it, as CME does to keep a firm from trading with itself.
// The counts of failures were confirmed in the raw records, order by order.
func TestRealOrdersOfOtherMarkets(t *testing.T) {
	const emini, lobster = "databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst", "lobster/MSFT_2012-06-21_34200000_37800000_message_50.csv"
	alone := filepath.Join(t.TempDir(), filepath.Base(lobster))
	if err := os.WriteFile(alone, must(os.ReadFile(testfiles.Shared(t, "data/"+lobster)))(t), 0o600); err != nil {
		t.Fatal(err)
	}
	messages := must(feed.Open(alone, feed.Options{Events: true}))(t)
	defer func() { _ = messages.Close() }()

	for _, c := range []struct {
		name  string
		flow  fill.Flow
		hours string
		want  [4]int // traded, and apart; cancelled, and passed over
	}{
		{"the E-mini after its auction", realFlow(t, emini, feed.Options{}), "23:00:01-23:59:59", [4]int{5220, 0, 21_094, 114}},
		{"the whole E-mini file", realFlow(t, emini, feed.Options{}), "", [4]int{5420, 105, 22_571, 710}},
		{"LOBSTER's pair", realFlow(t, lobster, feed.Options{}), "", [4]int{28, 0, 283, 0}},
		{"LOBSTER's messages", fill.Flow{Events: messages.Events(), Detail: book.WithOrders}, "", [4]int{28, 0, 283, 0}},
	} {
		a := must(fill.Check(c.flow, must(book.ParseHours(c.hours))(t)))(t)
		if got := [4]int{a.Traded, a.TradedApart, a.Cancelled, a.PassedOver}; got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

// The expected shares are those of the independent replay, which leaves out the
// orders at each opening and near each close.
func TestChancesEqualThoseOfAnIndependentReplay(t *testing.T) {
	for symbol, want := range map[string][2][3]float64{
		"600519": {{0.828, 0.725, 0.705}, {0.703, 0.617, 0.590}},
		"600536": {{0.774, 0.597, 0.471}, {0.687, 0.519, 0.406}},
		"600761": {{0.735, 0.464, 0.293}, {0.563, 0.343, 0.222}},
		"600961": {{0.588, 0.199, 0.104}, {0.477, 0.167, 0.089}},
		"601825": {{0.047, 0, 0}, {0.036, 0, 0}},
		"605580": {{0.589, 0.222, 0.127}, {0.482, 0.191, 0.110}},
	} {
		trials := slices.DeleteFunc(must(fill.Collect(shanghaiDay(t, symbol), shanghaiSettings(t)))(t), func(trial fill.Trial) bool {
			clock := trial.Time.Format("15:04:05")
			return trial.Behind > 2 || trial.Watched < 10 || clock == "09:30:00" || clock == "13:00:00"
		})
		for k, curve := range must(fill.Summarize(trials, 2))(t) {
			if got := curve.Chances[0]; !near(got.Fill.Value, want[0][k], 0.00051) || !near(got.Touch.Value, want[1][k], 0.00051) {
				t.Errorf("%s at %d ticks: got %+v, want %v filled and %v touched", symbol, k, got, want[0][k], want[1][k])
			}
		}
	}
}

func BenchmarkShanghaiDay(b *testing.B) {
	flow, s := shanghaiDay(b, "600519"), shanghaiSettings(b)
	b.ReportAllocs()
	for b.Loop() {
		for _, err := range fill.Trials(flow, s) {
			if err != nil {
				b.Fatal(err)
			}
		}
	}
}
