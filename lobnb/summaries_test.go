package lobnb_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/forecast"
)

// expectToShow checks that Show prints a sentence for a result.
func expectToShow(t *testing.T, result any, want string) {
	t.Helper()
	stdout, path := os.Stdout, written(t, "")
	os.Stdout = lobnb.Must(os.Create(path))
	lobnb.Show(result)
	err := os.Stdout.Close()
	os.Stdout = stdout
	if got := string(lobnb.Must(os.ReadFile(path))); err != nil || !strings.Contains(got, want) {
		t.Errorf("want %q in\n%s(error %v)", want, got, err)
	}
}

func TestWaitsSayWhereEachModelIsInsideTheInterval(t *testing.T) {
	waits := lobnb.Must(thinDay().Waits())
	gbm := waits.Frame().Col("touch_gbm").Float()
	for i := range waits.Measured {
		waits.Measured[i].Touch = forecast.Interval{Low: gbm[i], High: gbm[i]}
		waits.Measured[i].Discount = forecast.Interval{Low: 0, High: 1}
	}
	waits.Measured[0].Touch = forecast.Interval{Low: math.NaN(), High: math.NaN()}
	waits.Measured[0].Discount = forecast.Interval{Low: 1, High: 1}
	expectToShow(t, waits, "For the touch, the GBM is inside the measured interval at 11 of the 12 distances, and Kou's model at 0.")
	expectToShow(t, waits, "For the discount, the GBM is inside the measured interval at 11 of the 12 distances, and Kou's model at 11.")
}

func TestForecastsSayWhichModelsBeatTheirRivals(t *testing.T) {
	forecasts := lobnb.Must(thinDay().Forecasts())
	forecasts.Scores[1].Touch.Excess[0] = forecast.Interval{Value: -1, Low: -3, High: 1}
	forecasts.Scores[2].Touch.Excess[0] = forecast.Interval{Value: -2, Low: -3, High: -1}
	forecasts.Scores[3].Touch.Excess[0] = forecast.Interval{Value: -2, Low: math.NaN(), High: math.NaN()}
	forecasts.Scores[4].Touch.Excess[3] = forecast.Interval{Value: 2, Low: 1, High: 3}
	expectToShow(t, forecasts,
		"dejd cannot be told from gbm; gbm_no_drift beats gbm; gbm_trained cannot be told from gbm; kou_trained loses to gbm_trained.")
}

func TestAStudyCountsTheFittedDaysOnWhichTheDEJDIsSmoother(t *testing.T) {
	t.Chdir(t.TempDir())
	lines := studyLines("A", "2024-03-01 09:00", 5*time.Minute, 9) // too short to fit
	smoother := 0
	for seed := range uint64(3) {
		today := studyLines("A", fmt.Sprintf("2024-03-0%d 09:00", seed+2), time.Hour, seed)
		lines = append(lines, today...)
		writeStudyFile(t, "today.csv", today)
		day := lobnb.Must(lobnb.Open("today.csv"))
		if lobnb.Must(day.FitDEJD()).Summary(lobnb.Ask).Variation() < lobnb.Must(day.FitGBM()).Summary(lobnb.Ask).Variation() {
			smoother++
		}
	}
	writeStudyFile(t, "all.csv", lines)
	expectToShow(t, lobnb.Must(lobnb.RunStudy("out", []string{"all.csv"})), fmt.Sprintf("than under the GBM on %d of 3 days.", smoother))
}
