package lobnb_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// trueWaits has the wait of each trial order, by its time, side and price. It is NaN for no fill.
type trueWaits map[string]float64

func orderKey(at time.Time, side string, price float64) string {
	return fmt.Sprintf("%s %s %.6f", book.FormatTime(at.UTC()), side, price+0)
}

// outside counts the trials that stand at a wrong price, or whose true wait lies outside their bounds.
func (truth trueWaits) outside(trials []fill.Trial) (n int) {
	const rounding = 1e-3
	orNever := func(wait, watched float64) float64 {
		if wait <= watched {
			return wait
		}
		return 1e9
	}
	for _, t := range trials {
		wait, known := truth[orderKey(t.Time, t.Side.String(), t.Price)]
		if t.Watched < 6 {
			continue // The end of the file cut it off.
		}
		wait = orNever(wait, t.Watched)
		if !known || wait < orNever(t.Earliest, t.Watched)-rounding || wait > orNever(t.Latest, t.Watched)+rounding {
			n++
		}
	}
	return n
}

// fillsIn places trial orders in the files of a folder: a book, and perhaps its trades.csv.
func fillsIn(dir string, step time.Duration, columns string) (*lobnb.Fills, error) {
	options := []lobnb.Option{lobnb.Step(step), lobnb.MaxPause(time.Hour)}
	if columns != "" {
		option, err := lobnb.ParseOption("columns", columns)
		if err != nil {
			return nil, err
		}
		options = append(options, option)
	}
	var path string
	for _, name := range []string{"trades.csv", "book.csv", "orders.csv", "mbo.csv"} {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			continue
		}
		if path = filepath.Join(dir, name); name == "trades.csv" {
			options = append(options, lobnb.Trades(path))
		}
	}
	day, err := lobnb.Open(path, options...)
	if err != nil {
		return nil, err
	}
	return day.Fills(lobnb.Ticks(2), lobnb.Horizon(6))
}

var advisedOption = regexp.MustCompile(`: .*give (trade_\w+=\S+) in --columns`)

// expectSoundFills requires that no true wait lies outside its bounds, unless a warning or a
// refusal matches the cause. If that advises an option for the whole file, the option must mend it.
func expectSoundFills(t *testing.T, dir string, step time.Duration, columns string, truth trueWaits, cause string) (said string) {
	t.Helper()
	outside := len(truth)
	fills, err := fillsIn(dir, step, columns)
	if err != nil {
		said = err.Error()
	} else {
		said, outside = strings.Join(fills.Warnings(), "\n"), truth.outside(fills.Trials)
		if 10*len(fills.Trials) < 9*len(truth) {
			t.Errorf("there are only %d of %d trial orders", len(fills.Trials), len(truth))
		}
	}
	if outside > 0 && (cause == "" || !regexp.MustCompile(cause).MatchString(said)) {
		t.Errorf("%d of %d true waits lie outside their bounds, and %q is not in %q", outside, len(truth), cause, said)
	}
	if option := advisedOption.FindStringSubmatch(said); option != nil && strings.Contains(cause, "trade_") && !strings.Contains(said, "correct those") {
		if still := expectSoundFills(t, dir, step, option[1], truth, ""); strings.Contains(still, "order flow") {
			t.Errorf("with %s it still says %q", option[1], still)
		}
	}
	return said
}

func TestNoCaseOfFlowGivesWrongFillsInSilence(t *testing.T) {
	// The cases that are not listed are repaired.
	causes := map[string]string{
		"units":            `100 times .* give trade_scale=0.01 `,
		"hour-off":         `1h0m0s after .* give trade_shift=-1h0m0s `,
		"late-trades":      `40ms after .* give trade_shift=-40ms `,
		"trades-end-early": `from 2024-03-14T10:04:5.* to 2024-03-14T10:14:5.* trades are missing`,
	}
	truths, err := filepath.Glob(filepath.Join(testfiles.Case(t, "flow"), "*", "truth.csv"))
	if err != nil || len(truths) < 20 {
		t.Fatal(truths, err)
	}
	for _, path := range truths {
		dir, rows := filepath.Dir(path), testfiles.ReadCSV(t, path)
		name, step, columns := filepath.Base(dir), 10*time.Second, ""
		switch name {
		case "trade-side":
			continue // It has no book, and a test of its own.
		case "hour-off":
			step = 2 * time.Minute
		case "no-header-trades":
			columns = "trade_price=2,trade_size=3,trade_time=5"
		}
		truth := trueWaits{}
		for _, row := range rows {
			at, err := time.Parse(time.RFC3339, row["time"])
			if err != nil {
				t.Fatal(err)
			}
			truth[orderKey(at, row["side"], row.Float("price"))] = row.Float("wait")
		}
		t.Run(name, func(t *testing.T) {
			if said := expectSoundFills(t, dir, step, columns, truth, causes[name]); name == "control" && said != "" {
				t.Errorf("clean data has the warnings %q", said)
			}
		})
	}
}

func TestTradesAloneShowTheMakersSideByThePricesMoves(t *testing.T) {
	// Without the orders' ids, nothing but the prices can tell.
	text := "time,price,size,side\n"
	for _, row := range testfiles.ReadCSV(t, testfiles.Case(t, "flow/trade-side/trades.csv")) {
		text += strings.Join([]string{row["time"], row["price"], row["size"], row["side"]}, ",") + "\n"
	}
	path := written(t, text)
	tape, err := lobnb.ReadTrades(path)
	if err != nil || !strings.Contains(strings.Join(tape.Warnings(), "\n"), "give trade_side_of=maker") {
		t.Fatal(err, tape.Warnings())
	}
	tape, err = lobnb.ReadTrades(path, lobnb.Columns(map[string]string{"trade_side_of": "maker"}))
	if err != nil || len(tape.Warnings()) > 0 {
		t.Fatal(err, tape.Warnings())
	}
	truth := testfiles.ReadCSV(t, testfiles.Case(t, "flow/trade-side/truth.csv"))
	if !slices.EqualFunc(tape.Trades, truth, func(e book.Event, row testfiles.Row) bool { return e.Side == book.Bid == (row["side"] == "buy") }) {
		t.Error("the sides are not those of the truth")
	}
}

func TestOffBookPrintsAreHiddenAndCounted(t *testing.T) {
	dir := testfiles.Case(t, "flow/off-book")
	day, err := lobnb.Open(filepath.Join(dir, "book.csv"), lobnb.Step(10*time.Second), lobnb.Trades(filepath.Join(dir, "trades.csv")))
	if err != nil {
		t.Fatal(err)
	}
	tape, err := day.Trades()
	if err != nil {
		t.Fatal(err)
	}
	rows := testfiles.ReadCSV(t, filepath.Join(dir, "trades.csv"))
	if !slices.EqualFunc(tape.Trades, rows, func(e book.Event, row testfiles.Row) bool { return e.Hidden == (row["conditions"] != "@") }) {
		t.Error("the hidden trades are not those with a special condition")
	}
	if notes := day.Report().Feed.Notes; len(notes) != 1 || notes[0].Count != 8 || notes[0].DoubtsFills {
		t.Error(notes)
	}
}

func TestTrialOrdersRestOnSnapshotsWhereTradesAreKnownToBeMissing(t *testing.T) {
	dir := testfiles.Case(t, "flow/trades-end-early")
	fills, err := fillsIn(dir, 10*time.Second, "")
	if err != nil {
		t.Fatal(err)
	}
	// The trades end at 10:05.
	for _, trial := range fills.Trials {
		if minute := trial.Time.Minute(); math.Abs(float64(minute)-6) > 2 && fill.Rough(trial.Detail) != (minute > 6) {
			t.Fatalf("the order at %v rests on %v", trial.Time, trial.Detail)
		}
	}
}
