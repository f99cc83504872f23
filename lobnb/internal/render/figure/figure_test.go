package figure

import (
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

func TestDateTicksAreFewAndRound(t *testing.T) {
	start := chart.Seconds(time.Date(2010, time.June, 6, 12, 0, 0, 0, time.UTC))
	for days, want := range map[float64]string{
		1:    "7 Jun 10",
		70:   "7 Jun 10,21 Jun 10,5 Jul 10,19 Jul 10,2 Aug 10",
		365:  "Jul 2010,Oct 2010,Jan 2011,Apr 2011",
		3650: "2012,2014,2016,2018,2020",
	} {
		if got := strings.Join(generic.Map(dateTicks(start, start+days*secondsPerDay), func(t plot.Tick) string { return t.Label }), ","); got != want {
			t.Errorf("%v days: got %s, want %s", days, got, want)
		}
	}
}

func TestFitsKeepTheirFamilysColourAndNeverShareOne(t *testing.T) {
	gbm, dejd, own := analysis.GBM, analysis.DEJD, analysis.Own("mine", nil)
	for _, methods := range [][]analysis.Method{{gbm, gbm, dejd}, {gbm, own, dejd, own, gbm}} {
		colors := fitColors(generic.Map(methods, func(m analysis.Method) *analysis.Fitted { return &analysis.Fitted{Method: m} }))
		if colors[0] != chart.Amber || colors[2] != chart.Green {
			t.Errorf("the GBM is %v and the DEJD %v", colors[0], colors[2])
		}
		for k, c := range colors {
			if c == nil || slices.Contains(colors[:k], c) {
				t.Errorf("fit %d of %d has no colour of its own", k, len(colors))
			}
		}
	}
}
