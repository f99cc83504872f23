package watch_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/synth"
	"github.com/go-lob/lobnb/lobnb/watch"
)

func ExampleRows() {
	stop := errors.New("enough")
	err := watch.Rows(context.Background(), "equilibrium", watch.Settings{Speed: 100_000}, func(r watch.Row) error {
		if math.IsNaN(r.R[lobnb.Bid]) {
			return nil
		}
		fmt.Printf("the first rate, at %s, is the fit's start of %v\n", r.Time.Format(time.TimeOnly), r.R[lobnb.Bid])
		return stop
	})
	fmt.Println(err)
	// Output:
	// the first rate, at 08:15:30, is the fit's start of 1
	// enough
}

func orders(length time.Duration) []byte {
	market := synth.InEquilibrium(1, 2)
	market.Close = market.Open + length
	var text bytes.Buffer
	lobnb.Must(0, market.WriteMBO(&text))
	return text.Bytes()
}

func fileOf(t *testing.T, content []byte) *os.File {
	file := lobnb.Must(os.Create(filepath.Join(t.TempDir(), "orders.csv")))
	t.Cleanup(func() { _ = file.Close() })
	lobnb.Must(file.Write(content))
	return file
}

func played(t *testing.T, path string, options ...lobnb.Option) (rows []watch.Row) {
	t.Helper()
	if err := watch.Rows(t.Context(), path, watch.Settings{Speed: math.Inf(1)}, func(r watch.Row) error {
		rows = append(rows, r)
		return nil
	}, options...); err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestEachValueIsWhatTheFinishedDayGives(t *testing.T) {
	path := fileOf(t, orders(time.Hour)).Name()
	for steps, reading := range map[int][]lobnb.Option{1: {lobnb.NoDrift()}, 2: nil, 3: {lobnb.BookDrift(), lobnb.Step(5 * time.Second)}} {
		day, rows := lobnb.Must(lobnb.Open(path, reading...)), played(t, path, append(reading, lobnb.Steps(steps))...)
		estimates, drifts := lobnb.Must(day.FitGBM(lobnb.Steps(steps))).Estimates(), lobnb.Must(day.Drift()).Forecasts
		if len(rows) != len(estimates) {
			t.Fatalf("there are %d rows for %d samples", len(rows), len(estimates))
		}
		for i, row := range rows {
			e := estimates[i]
			for side, r := range row.R {
				if math.IsNaN(r) != math.IsNaN(e.R[side]) || e.Settled[side] && math.Abs(r/e.R[side]-1) > 1e-5 {
					t.Fatalf("with %d steps, r at sample %d is %v, want %v", steps, i, row.R, e.R)
				}
			}
			if fmt.Sprint(row.Drift) != fmt.Sprint(drifts[i].Drift) {
				t.Fatalf("the drift at sample %d is %v, want %v", i, row.Drift, drifts[i].Drift)
			}
		}
		late := rows[len(rows)-15]
		chances := lobnb.Must(day.WillItFill(late.Time.Format(time.TimeOnly), lobnb.Ask, lobnb.Horizon(1))).Frame().Col("chance").Float()
		if want := chances[len(chances)-1]; !(math.Abs(late.Chance[lobnb.Ask]-want) < 1e-9) {
			t.Errorf("the chance is %v, want %v", late.Chance, want)
		}
	}
}

func TestAFileThatIsBeingWrittenGivesTheRowsOfTheFinishedOne(t *testing.T) {
	content := orders(40 * time.Minute)
	want := played(t, fileOf(t, content).Name())
	for seed := range uint64(3) {
		synctest.Test(t, func(t *testing.T) {
			file, rng := fileOf(t, nil), rand.New(rand.NewPCG(seed, 0))
			ctx, cancel := context.WithCancel(t.Context())
			go func() {
				for rest := content; len(rest) > 0; time.Sleep(time.Duration(rng.IntN(400)) * time.Millisecond) {
					rest = rest[lobnb.Must(file.Write(rest[:min(len(rest), 1+rng.IntN(3000))])):]
				}
				time.Sleep(time.Second)
				cancel()
			}()
			var got []watch.Row
			err := watch.Rows(ctx, file.Name(), watch.Settings{}, func(r watch.Row) error {
				got = append(got, r)
				return nil
			})
			if !errors.Is(err, context.Canceled) || fmt.Sprint(got) != fmt.Sprint(want) || len(got) < 80 {
				t.Errorf("seed %d: the %d rows differ from the finished file's %d, or the error is %v", seed, len(got), len(want), err)
			}
		})
	}
}

func TestARowComesWithTheNextChangeAndAStallIsTold(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := fileOf(t, []byte("time,bid,ask\n10:00:00,10,11\n10:00:20,11,12\n"))
		heard, start := make(chan string, 100), time.Now()
		ctx, cancel := context.WithCancel(t.Context())
		go func() {
			time.Sleep(50 * time.Second)
			lobnb.Must(file.WriteString("10:00:31,12,13\n"))
			time.Sleep(80 * time.Second) // which is less than twice the first silence
			cancel()
		}()
		say := func(text string) {
			heard <- fmt.Sprint(time.Since(start).Truncate(10*time.Second), " ", strings.TrimPrefix(text, file.Name()+" ")[:11])
		}
		_ = watch.Rows(ctx, file.Name(), watch.Settings{Say: say}, func(r watch.Row) error {
			say(fmt.Sprint("mid is ", r.Mid()))
			return nil
		})
		close(heard)
		var got []string
		for text := range heard {
			got = append(got, text)
		}
		got = slices.DeleteFunc(got, func(text string) bool { return !strings.Contains(text, " has ") && !strings.Contains(text, " mid ") })
		if want := []string{"0s mid is 10.5", "30s has stalled", "50s mid is 11.5", "50s has resumed"}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestASpeedKeepsToTheFilesClockAndCutsAGapShort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := fileOf(t, []byte("time,bid,ask\n10:00:00,10,11\n10:01:00,11,12\n15:00:00,12,13\n15:02:00,11,13\n"))
		start := time.Now()
		err := watch.Rows(t.Context(), file.Name(), watch.Settings{Speed: 60}, func(watch.Row) error { return nil })
		if took := time.Since(start); err != nil || took != (1+5+2)*time.Second {
			t.Errorf("it took %v, with the error %v", took, err)
		}
	})
}

func TestMistakesAreErrors(t *testing.T) {
	nothing := func(watch.Row) error { return nil }
	crossed := fileOf(t, []byte("time,bid,ask\n10:00:00,12,11\n10:01:00,13,12\n")).Name()
	for want, err := range map[string]error{
		"the speed is -1":   watch.Rows(t.Context(), "synthetic", watch.Settings{Speed: -1}, nothing),
		"does not apply":    watch.Rows(t.Context(), "synthetic", watch.Settings{}, nothing, lobnb.Size(1)),
		"cannot be sorted":  watch.Rows(t.Context(), "synthetic", watch.Settings{}, nothing, lobnb.Sort()),
		"a function":        watch.Rows(t.Context(), "synthetic", watch.Settings{}, nil),
		"absent.csv":        watch.Rows(t.Context(), "absent.csv", watch.Settings{}, nothing),
		"without a book":    watch.Rows(t.Context(), crossed, watch.Settings{Speed: 1e9}, nothing),
		"the horizon is 0.": watch.Rows(t.Context(), "synthetic", watch.Settings{}, nothing, lobnb.Horizon(0.5)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
