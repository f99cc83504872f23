package lobnb_test

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

func ExampleFromSnapshots() {
	// Any source will do: here, a book that rises by a tick every minute.
	open := time.Date(2024, time.March, 1, 9, 0, 0, 0, time.UTC)
	snapshots := func(yield func(book.Snapshot, error) bool) {
		for minute := range 3 {
			bid := 100 + 0.5*float64(minute)
			s := book.Snapshot{
				Time: open.Add(time.Duration(minute) * time.Minute),
				Bids: []book.Level{{Price: bid, Size: 3}},
				Asks: []book.Level{{Price: bid + 0.5, Size: 2}},
			}
			if !yield(s, nil) {
				return
			}
		}
	}
	day := lobnb.Must(lobnb.FromSnapshots("my database", snapshots, lobnb.Step(time.Minute)))
	fmt.Println(day)
	fmt.Println(day.Frame().Col("mid").Float())
	// Output:
	// my database, 2024-03-01: 3 snapshots, 3 samples
	// [100.25 100.75 101.25]
}

// brownian is a price model of a user's own: Brownian motion without drift. It has no Touch.
type brownian struct{ sigma float64 }

func (m brownian) LogDiscount(b, r float64) float64 { return -math.Abs(b) * math.Sqrt(2*r) / m.sigma }

func rollingBrownian(o impatience.Observation) impatience.Process { return brownian{o.SD} }

func ExampleDay_FitWith() {
	day := lobnb.Must(lobnb.Open("synthetic", lobnb.Hours("09:00-12:00")))
	// The paper's GBM, with the volatility that is left once jumps are taken out.
	fit := lobnb.Must(day.FitWith("bipower GBM", func(o impatience.Observation) impatience.Process {
		return gbm.Model{Drift: o.Mean, Sigma: math.Sqrt(o.BV)}
	}))
	fmt.Println(fit)
	fmt.Println(fit.Summary(lobnb.Ask).N, "samples fitted")
	// Output:
	// bipower GBM fit of synthetic day, seed 1
	// 330 samples fitted
}

func ExampleNamed() {
	day := lobnb.Must(lobnb.Open("synthetic", lobnb.Hours("09:00-12:00")))
	short, long := lobnb.Must(day.FitGBM()), lobnb.Must(day.FitGBM(lobnb.Steps(30), lobnb.Named("long blocks")))
	fmt.Println(lobnb.Smoothness(lobnb.Ask, short, long).Col("model"))
	// Output: [GBM long blocks]
}

func ExampleInclude() {
	day := lobnb.Must(lobnb.Open("synthetic", lobnb.Hours("09:00-12:00")))
	mine := lobnb.Must(day.FitWith("mine", func(o impatience.Observation) impatience.Process { return gbm.Model{Sigma: math.Sqrt(o.RV)} }))
	fmt.Println(lobnb.Must(day.Forecasts(lobnb.Include(mine))).Models)
	fmt.Println(lobnb.Must(day.Rest(lobnb.Ask, lobnb.Include(mine))).Frame().Col("model"))
	// Output:
	// [gbm dejd gbm_no_drift gbm_trained kou_trained mine]
	// [gbm kou mine]
}

func sequenceOf(snapshots ...book.Snapshot) iter.Seq2[book.Snapshot, error] {
	return func(yield func(book.Snapshot, error) bool) {
		for _, s := range snapshots {
			if !yield(s, nil) {
				return
			}
		}
	}
}

func quoteAt(second int, bids ...book.Level) book.Snapshot {
	return book.Snapshot{Time: time.Unix(1_700_000_000+int64(second), 0).UTC(), Bids: bids, Asks: []book.Level{{Price: 101, Size: 1}}}
}

func TestASequenceOfSnapshotsBehavesLikeItsFile(t *testing.T) {
	path := quotesFile(t, 100, wobble)
	for _, file := range []*lobnb.Day{thinDay(), lobnb.Must(lobnb.Open(path))} {
		own := lobnb.Must(lobnb.FromSnapshots("own", file.Snapshots()))
		options := []lobnb.Option{{}, lobnb.Step(time.Minute), lobnb.Levels(2)}
		if file != thinDay() {
			options = append(options, lobnb.TimeZone("Asia/Tokyo"))
		}
		for i, option := range options {
			got, want := lobnb.Must(own.With(option)), lobnb.Must(file.With(option))
			saved := filepath.Join(t.TempDir(), "saved.csv")
			if err := got.SaveSnapshots(saved); err != nil || string(lobnb.Must(os.ReadFile(saved))) != csvOf(t, lobnb.Must(want.SnapshotFrame(0))) {
				t.Errorf("%v, option %d: other snapshots were saved; error %v", file, i, err)
			}
			if csvOf(t, lobnb.Must(got.FitGBM()).Frame().Drop("volume")) != csvOf(t, lobnb.Must(want.FitGBM()).Frame().Drop("volume")) {
				t.Errorf("%v, option %d: the fits differ", file, i)
			}
			if got, want := got.Report(), want.Report(); fmt.Sprint(got.Census, got.Warnings) != fmt.Sprint(want.Census, want.Warnings) {
				t.Errorf("option %d: the report is\n%v\nwant\n%v", i, got, want)
			}
		}
	}
}

func TestBadSnapshotsAreRefusedByNumberOrCounted(t *testing.T) {
	good := book.Level{Price: 100, Size: 1}
	for want, bad := range map[string]book.Snapshot{
		"the time goes back": quoteAt(9, good),
		"Time is not set":    {},
		"the size NaN":       quoteAt(11, book.Level{Price: 100, Size: math.NaN()}),
		"the size -1":        quoteAt(11, good, book.Level{Price: 99, Size: -1}),
		"the size +Inf":      quoteAt(11, book.Level{Price: 100, Size: math.Inf(1)}),
		"the price NaN":      quoteAt(11, book.Level{Price: math.NaN(), Size: 1}),
	} {
		snapshots := sequenceOf(quoteAt(10, good), bad, quoteAt(12, good, book.Level{Price: math.NaN()}))
		if _, err := lobnb.FromSnapshots("own", snapshots); !errorSays(err, "own: snapshot 2: ", want) {
			t.Errorf("got %v, want %q", err, want)
		}
		report := lobnb.Must(lobnb.FromSnapshots("own", snapshots, lobnb.Lenient())).Report()
		if notes := report.Feed.Notes; report.Census.Snapshots != 2 || len(notes) != 1 || notes[0].Count != 1 || !strings.Contains(notes[0].First, want) {
			t.Errorf("%s, when lenient: %v", want, report)
		}
	}
	worstFirst := sequenceOf(quoteAt(0, book.Level{Price: 99, Size: 1}, good))
	if report := lobnb.Must(lobnb.FromSnapshots("own", worstFirst)).Report(); !strings.Contains(report.String(), "the best must come first") {
		t.Errorf("levels in the wrong order go unremarked: %v", report)
	}
	if _, err := lobnb.FromSnapshots("own", worstFirst, lobnb.Symbol("A")); !errorSays(err, "apply to files") {
		t.Errorf("a symbol: got %v", err)
	}
	broken := func(yield func(book.Snapshot, error) bool) { yield(book.Snapshot{}, io.ErrClosedPipe) }
	if _, err := lobnb.FromSnapshots("own", broken, lobnb.Lenient()); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("the sequence's own error: got %v", err)
	}
}

func errorSays(err error, parts ...string) bool {
	return err != nil && !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(err.Error(), part) })
}

func TestASecondPassOverASingleUseSequenceIsAnError(t *testing.T) {
	next, stop := iter.Pull2(thinDay().Snapshots())
	defer stop()
	day := lobnb.Must(lobnb.FromSnapshots("stream", func(yield func(book.Snapshot, error) bool) {
		for s, err, ok := next(); ok && yield(s, err); {
			s, err, ok = next()
		}
	}))
	lobnb.Must(lobnb.Must(day.With(lobnb.Window(10))).FitGBM()) // which needs only the samples
	path := filepath.Join(t.TempDir(), "saved.csv")
	for i, err := range []error{errorOf(day.With(lobnb.Step(time.Minute))), errorOf(day.SnapshotFrame(5)), day.SaveSnapshots(path)} {
		if !errorSays(err, "stream: ", "only once") {
			t.Errorf("pass %d: got %v", i, err)
		}
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("an empty table was saved")
	}
}

func TestTheGBMAsAUsersModelGivesTheBuiltInFit(t *testing.T) {
	builtIn := lobnb.Must(thinDay().FitGBM(lobnb.Steps(3), lobnb.Named("same")))
	own := lobnb.Must(thinDay().FitWith("own", func(o impatience.Observation) impatience.Process { return o.GBM() }, lobnb.Steps(3), lobnb.Named("same")))
	for i, frame := range []func(*lobnb.Fit) dataframe.DataFrame{
		(*lobnb.Fit).Frame,
		func(f *lobnb.Fit) dataframe.DataFrame { return f.Sensitivity(lobnb.Ask) },
		func(f *lobnb.Fit) dataframe.DataFrame { return f.Regressions(lobnb.Bid) },
		func(f *lobnb.Fit) dataframe.DataFrame { return lobnb.Smoothness(lobnb.Bid, f) },
	} {
		if csvOf(t, frame(own)) != csvOf(t, frame(builtIn)) {
			t.Errorf("frame %d differs", i)
		}
	}
	if own.Model() != "own" || builtIn.Model() != "GBM" || !strings.Contains(builtIn.RateAndMid(lobnb.Ask).String(), "same, sellers") {
		t.Errorf("the models are %q and %q, and the figure is %v", own.Model(), builtIn.Model(), builtIn.RateAndMid(lobnb.Ask))
	}
}

// The user's Brownian motion is gbm_no_drift by another route, and its best distance is known:
// D·exp(−|b|√(2r)/σ) peaks at |b| = σ/√(2r).
func TestAUsersModelIsForecastPlacedAndDrawn(t *testing.T) {
	day := thinDay()
	own := lobnb.Must(day.FitWith("own", rollingBrownian))
	forecasts := lobnb.Must(day.Forecasts(lobnb.Include(own, lobnb.Must(day.FitDEJD()))))
	for model, twin := range map[string]string{"own": "gbm_no_drift", "DEJD": "dejd"} {
		if excess := lobnb.Must(forecasts.Excess(model, twin)); !(math.Abs(excess.Value) < 1e-4) {
			t.Errorf("%s scores %v more than %s", model, excess.Value, twin)
		}
	}
	const rate = 0.02
	rest, observations := lobnb.Must(day.Rest(lobnb.Ask, lobnb.Include(own), lobnb.Rate(rate))), day.Observations()
	want := rest.Trader.From * observations[len(observations)-1].SD / math.Sqrt(2*rate) / rest.Trader.Tick
	if got := rest.Frame().Col("ticks").Float()[2]; !(math.Abs(got-want) < 1) || !slices.Contains(rest.Ladder().Col("model").Records(), "own") {
		t.Errorf("the best order is %v ticks away, want %v", got, want)
	}
	for _, figure := range []*chart.Figure{forecasts.Figure(), rest.Figure(), own.RatesTogether(lobnb.Bid, own), lobnb.Compare("", (*lobnb.Fit).RateAndMid, own)} {
		if err := figure.Encode(io.Discard, "svg"); err != nil {
			t.Error(err)
		}
	}

	otherStep := lobnb.Must(lobnb.Must(day.With(lobnb.Step(time.Minute))).FitGBM())
	for want, err := range map[string]error{
		"other samples":  errorOf(day.Forecasts(lobnb.Include(otherStep))),
		"two models":     errorOf(day.Rest(lobnb.Ask, lobnb.Include(own, own))),
		"the Fit is nil": errorOf(day.Forecasts(lobnb.Include(nil))),
		"fits no sample": errorOf(day.FitWith("none", func(impatience.Observation) impatience.Process { return nil })),
	} {
		if !errorSays(err, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
