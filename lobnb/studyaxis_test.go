package lobnb

import (
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot"

	"github.com/go-lob/lobnb/lobnb/chart"
)

func TestDateTicksAreFewAndRound(t *testing.T) {
	start := chart.Seconds(time.Date(2010, time.June, 6, 12, 0, 0, 0, time.UTC))
	for days, want := range map[float64]string{
		1:    "7 Jun 10",
		70:   "7 Jun 10,21 Jun 10,5 Jul 10,19 Jul 10,2 Aug 10",
		365:  "Jul 2010,Oct 2010,Jan 2011,Apr 2011",
		3650: "2012,2014,2016,2018,2020",
	} {
		if got := strings.Join(collect(dateTicks(start, start+days*secondsPerDay), func(t plot.Tick) string { return t.Label }), ","); got != want {
			t.Errorf("%v days: got %s, want %s", days, got, want)
		}
	}
}
