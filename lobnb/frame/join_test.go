package frame_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/frame"
)

func readText(t *testing.T, text string, options ...lobnb.Option) dataframe.DataFrame {
	t.Helper()
	path := filepath.Join(t.TempDir(), "signal.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return frame.Read(path, options...)
}

func frameAt(times ...string) dataframe.DataFrame {
	return dataframe.New(series.New(times, series.String, "time"))
}

func TestASignalJoinsInEveryFormOfTime(t *testing.T) {
	samples := frameAt("2024-03-14T09:30:00-04:00", "2024-03-14T09:31:00-04:00", "2024-03-14T09:32:00-04:00", "2024-03-14T09:33:00-04:00")
	// Each signal is 1 from 09:31 in New York, and 2 from 09:32:30.
	for name, text := range map[string]string{
		"with a zone":      "time,x\n2024-03-14T13:31:00Z,1\n2024-03-14T13:32:30Z,2\n",
		"without a zone":   "time,x\n2024-03-14 09:31:00,1\n2024-03-14 09:32:30,2\n",
		"seconds":          "ts,x\n1710423060,1\n1710423150,2\n",
		"nanoseconds":      "x,timestamp\n1,1710423060000000000\n2,1710423150000000000\n",
		"a date column":    "Datum;Time;x\n14.03.2024;09:31:00;1\n14.03.2024;09:32:30;2\n",
		"times of day":     "time,x\n09:31:00,1\n09:32:30,2\n",
		"packed digits":    "date,time,x\n20240314,93100000,1\n20240314,93230000,2\n",
		"twelve hours":     "time,x\n3/14/2024 9:31:00 AM,1\n3/14/2024 9:32:30 AM,2\n",
		"the newest first": "time,x\n2024-03-14T13:32:30Z,2\n2024-03-14T13:31:00Z,1\n",
		"JSON lines":       `{"time":1710423060000,"x":1}` + "\n" + `{"time":1710423150000,"x":2}` + "\n",
	} {
		signals := []dataframe.DataFrame{readText(t, text)}
		if !strings.ContainsAny(text, ";{") {
			signals = append(signals, dataframe.ReadCSV(strings.NewReader(text)))
		}
		for _, signal := range signals {
			joined := frame.JoinAsOf(samples, signal)
			if got := joined.Col("x").Float(); joined.Err != nil || fmt.Sprint(got) != "[NaN 1 1 2]" {
				t.Errorf("%s: got %v (%v)", name, got, joined.Err)
			}
		}
	}
}

func TestAJoinTakesTheLatestRowThatIsNotLater(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	start := time.Date(2024, 3, 14, 20, 0, 0, 0, time.UTC)
	draw := func(n int) (seconds []int, times []string) {
		for _, k := range rng.Perm(30_000)[:n] {
			seconds, times = append(seconds, k), append(times, start.Add(time.Duration(k)*time.Second).Format(time.RFC3339))
		}
		return seconds, times
	}
	asked, times := draw(500)
	known, signalTimes := draw(2000)
	joined := frame.JoinAsOf(frameAt(times...), frameAt(signalTimes...).Mutate(series.New(known, series.Int, "second")))
	for i, second := range asked {
		earlier := slices.DeleteFunc(slices.Clone(known), func(k int) bool { return k > second })
		got := joined.Col("second").Elem(i)
		if got.IsNA() != (len(earlier) == 0) || !got.IsNA() && got.Float() != float64(slices.Max(earlier)) {
			t.Fatalf("at second %d the signal is from second %v", second, got)
		}
	}
}

func TestReadKeepsEachColumnsKind(t *testing.T) {
	got := readText(t, "time;code;whole;part;flag\n10:00:00;000001;3;1,5;true\n10:00:01;000002;;2,5;false\n")
	want := []series.Type{series.String, series.String, series.Int, series.Float, series.Bool}
	if !slices.Equal(got.Types(), want) || got.Elem(0, 1).String() != "000001" || !got.Elem(1, 2).IsNA() || got.Elem(1, 3).Float() != 2.5 {
		t.Errorf("got %v", got)
	}
}

func TestASlowSignalHoldsAfterItsLastRow(t *testing.T) {
	for _, text := range []string{"time,x\n2024-03-14T08:00:00Z,2\n", "date,x\n2024-03-13,1\n2024-03-14,2\n"} {
		joined := frame.JoinAsOf(frameAt("2024-03-14T09:30:00Z", "2024-03-14T15:00:00Z"), readText(t, text))
		if joined.Err != nil || fmt.Sprint(joined.Col("x").Float()) != "[2 2]" {
			t.Errorf("%q gave %v", text, joined)
		}
	}
}

func TestAJoinThatCannotBeMeantIsAnError(t *testing.T) {
	samples := frameAt("2024-03-14T09:30:00Z", "2024-03-14T09:31:00Z")
	for want, signal := range map[string]dataframe.DataFrame{
		"do not overlap": readText(t, "time,x\n2024-03-15T09:30:00Z,1\n"),
		"another zone":   readText(t, "time,x\n2024-03-14T01:30:00Z,1\n2024-03-14T01:31:00Z,2\n"),
		"does not exist": frame.Read("typo.csv"),
		"line 3":         readText(t, "time,x\n2024-03-14T09:30:00Z,1\nsoon,2\n"),
		"takes only":     readText(t, "time,x\n2024-03-14T09:30:00Z,1\n", lobnb.Levels(2)),
		"no columns":     {},
	} {
		if err := frame.JoinAsOf(samples, signal).Err; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func ExampleJoinAsOf() {
	samples := dataframe.ReadCSV(strings.NewReader("time,mid\n09:30:00,100\n09:30:30,101\n09:31:00,102"))
	signal := dataframe.ReadCSV(strings.NewReader("time,mood\n09:29:00,calm\n09:30:31,nervous\n09:32:00,calm"))
	fmt.Println(frame.JoinAsOf(samples, signal).Col("mood"))
	// Output: [calm calm nervous]
}
