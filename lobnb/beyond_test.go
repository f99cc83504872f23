package lobnb_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// steadyMarket is a thin day with large jumps and no daily pattern.
func steadyMarket() synth.Market {
	m := synth.FDAX(1)
	m.Events, m.Seasonal = 20_000, false
	m.Model.Lambda, m.Model.Eta1, m.Model.Eta2 = 0.05, 700, 700
	return m
}

func TestResearchOnARealDayHasEveryNumberAndDraws(t *testing.T) {
	day := lobnb.Must(lobnb.Open(testfiles.Shared(t, "data/china/szse_000333_20230202.csv.gz")))
	control, dejd := lobnb.Must(day.FitControl()), lobnb.Must(day.FitDEJD(lobnb.EtaRatio(1), lobnb.PStep(0.1)))
	implied, tests, returns := lobnb.Must(day.Implied()), lobnb.Must(day.JumpTests()), lobnb.Must(day.FitReturns())
	path, waits := lobnb.Must(implied.Through(time.Hour)), lobnb.Must(day.Waits())
	forecasts, rest := lobnb.Must(day.Forecasts()), lobnb.Must(day.Rest(lobnb.Bid))
	for _, frame := range []dataframe.DataFrame{
		lobnb.Smoothness(lobnb.Ask, control, dejd), implied.Frame().Subset(1), implied.Leeway(), path.Frame().Subset(0), tests.Frame(),
		returns.Frame(), returns.Beside(dejd, implied), waits.Frame(), forecasts.Frame().Subset([]int{1, 4, 9}), rest.Frame(), rest.Ladder(),
	} {
		if frame.Err != nil || frame.Nrow() == 0 || slices.ContainsFunc(frame.Names(), func(name string) bool { return frame.Col(name).HasNaN() }) {
			t.Errorf("a value is missing: %v", frame)
		}
	}
	for _, figure := range []*chart.Figure{
		control.RatesTogether(lobnb.Bid, dejd), implied.Figure(), path.Figure(), tests.Figure(), returns.Figure(), waits.Figure(), forecasts.Figure(), rest.Figure(),
	} {
		if err := figure.Encode(io.Discard, "svg"); err != nil || !strings.Contains(figure.Source, "szse_000333") {
			t.Errorf("%v: error %v", figure, err)
		}
	}
}

func TestMarkedJumpsAreTheMarketsOwn(t *testing.T) {
	market := steadyMarket()
	day := lobnb.Must(lobnb.Synthetic(market))
	tests, samples := lobnb.Must(day.JumpTests()), day.Samples()
	if len(tests.LeeMykland.Found) < 10 || tests.BNS.P() > 1e-6 {
		t.Fatal(tests)
	}
	for _, found := range tests.LeeMykland.Found {
		// The thin market's next event may come a few seconds after the jump.
		from, to := samples[found.Index-1].Time.Add(-15*time.Second), samples[found.Index].Time
		if !slices.ContainsFunc(market.Jumps(), func(j synth.Jump) bool { return j.Time.After(from) && !j.Time.After(to) && j.Size*found.Size > 0 }) {
			t.Errorf("no true jump near %v", to)
		}
	}
	if fit := lobnb.Must(day.FitReturns()); !(math.Abs(fit.Model.Lambda-0.05) < 3*fit.StdErr.Lambda && math.Abs(fit.Model.Eta1-700) < 3*fit.StdErr.Eta1) {
		t.Errorf("the fit is far from the truth: %v", fit.Frame())
	}
}

func TestExcessIsTheDifferenceOfTwoScoresInEitherOrder(t *testing.T) {
	f := lobnb.Must(lobnb.Must(lobnb.Synthetic(steadyMarket())).Forecasts())
	for m, model := range f.Models {
		for r, rival := range f.Models {
			got, err := f.Excess(model, rival)
			want := f.Scores[m].Touch.Error.Value - f.Scores[r].Touch.Error.Value
			if (err != nil) != (m == r) || math.Abs(got.Value-want) > 1e-12 || got.Low > got.Value || got.High < got.Value {
				t.Errorf("%s less %s: got %v, error %v; want %v", model, rival, got, err, want)
			}
		}
	}
	if _, err := f.Excess("kou", "gbm"); err == nil {
		t.Error("an unknown model: no error")
	}
}

func TestExperimentFindsThePapersFindingsWithoutJumps(t *testing.T) {
	market := synth.FDAX(1)
	market.Close, market.Events = 12*time.Hour, 5000
	e := lobnb.Must(lobnb.RunExperiment(market, 3))
	if rows := e.Frame().Nrow(); rows != 3*2*5*3 {
		t.Errorf("got %d rows", rows)
	}
	row := e.Medians().Maps()[0]
	if row["jumps"] != false || row["gbm_alpha"].(float64) < 0.3 || row["smile_depth"].(float64) < 1.1 || row["dejd"].(float64) > row["gbm"].(float64) {
		t.Errorf("got %v", row)
	}
	if err := e.Figure().Encode(io.Discard, "svg"); err != nil {
		t.Error(err)
	}
	if _, err := lobnb.RunExperiment(market, 0); err == nil {
		t.Error("no seeds: no error")
	}
}

func TestResearchRefusesBadOptionsAndAStillPrice(t *testing.T) {
	table := lobnb.NewTable("time", "bid_price_0", "ask_price_0", "bid_size_0", "ask_size_0")
	for i := range 200 {
		table.Add(time.Unix(int64(30*i), 0).UTC(), 99, 101, i+1, 1)
	}
	day := lobnb.Must(lobnb.FromFrame(table.Frame()))
	for i, err := range []error{
		errorOf(day.FitControl(lobnb.EtaRatio(1))), errorOf(day.FitGBM(lobnb.PStep(1))), errorOf(day.FitDEJD(lobnb.EtaRatio(0.5))),
		errorOf(day.FitDEJD(lobnb.LambdaStep(math.NaN()))), errorOf(day.FitDEJD(lobnb.OnlySide(7))), errorOf(day.Implied(lobnb.Horizon(1))),
		errorOf(day.JumpTests(lobnb.Significance(1))), errorOf(day.Waits(lobnb.Horizon(0))),
	} {
		if !errors.Is(err, lobnb.ErrBadOption) {
			t.Errorf("option %d: got %v", i, err)
		}
	}
	for i, err := range []error{
		errorOf(day.FitControl()), errorOf(day.Implied()), errorOf(day.JumpTests()), errorOf(day.FitReturns()),
		errorOf(day.Waits()), errorOf(day.Forecasts()), errorOf(day.Rest(lobnb.Ask)),
	} {
		if err == nil || !strings.HasPrefix(err.Error(), "dataframe: ") {
			t.Errorf("function %d: got %v", i, err)
		}
	}
}

func ExampleDay_Rest() {
	day := lobnb.Must(lobnb.Synthetic(steadyMarket()))
	best := lobnb.Must(day.Rest(lobnb.Ask, lobnb.Rate(0.5))).Best
	fmt.Println(best[0].Ticks, "ticks under the GBM, and", best[1].Ticks, "with jumps")
	// Output: 6 ticks under the GBM, and 4 with jumps
}

// The expected values are from Python's statistics.linear_regression, on the fit's z and r.
func TestThePowerLawIsGivenWithAndWithoutRatesOnTheirFloor(t *testing.T) {
	fit := lobnb.Must(lobnb.Must(lobnb.Open(testfiles.Shared(t, "data/china/sse_600519_20230201.csv.gz"))).FitGBM())
	for _, frame := range []dataframe.DataFrame{lobnb.Smoothness(lobnb.Ask, fit), fit.Sensitivity(lobnb.Ask)} {
		if got := fmt.Sprintf("%.2f %.2f", frame.Col("alpha").Float()[0], frame.Col("alpha_off_bounds").Float()[0]); got != "0.47 0.81" {
			t.Errorf("got %s", got)
		}
	}
}
