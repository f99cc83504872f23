package lobnb_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb"
)

func TestFigure8SaysWhenItsTableHasNoSecondRegime(t *testing.T) {
	// The whole day's periods are from pandas, by rolling means and standard deviations of log_u_ask.
	for hours, want := range map[string][]string{
		"08:00-22:00":    {"09:03–09:33", "10:16–10:46", "the whole day"},
		"08:00-08:45:30": {"08:15–08:45", "the whole day"}, // Only one half hour is fitted.
	} {
		fit := lobnb.Must(lobnb.Must(lobnb.Open("synthetic", lobnb.Hours(hours))).FitDEJD())
		if got := fit.CalmPeriods(lobnb.Ask).Col("period").Records(); !slices.Equal(got, want) {
			t.Errorf("%s: the table has %v, want %v", hours, got, want)
		}
		caption := fit.RateInCalmPeriods(lobnb.Ask).Source
		if strings.Contains(caption, "No second half hour") != (len(want) == 2) {
			t.Errorf("%s: the caption is %q", hours, caption)
		}
	}
}
