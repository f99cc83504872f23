package lobnb_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/synth"
)

func shortMarket() synth.Equilibrium {
	m := synth.InEquilibrium(1, 1)
	m.Close = m.Open + time.Hour
	return m
}

var shortEquilibrium = sync.OnceValue(func() *lobnb.Day { return lobnb.Must(lobnb.Equilibrium(shortMarket())) })

func ExampleDay_MeasureRate() {
	day := lobnb.Must(lobnb.Open("equilibrium")) // a synthetic market whose true r is 1
	rate := lobnb.Must(day.MeasureRate()).Both
	fmt.Printf("r = %.1f, from %d levels\n", rate.R, rate.LevelsUsed)
	// Output: r = 1.0, from 6 levels
}

func ExampleDay_WillItFill() {
	day := lobnb.Must(lobnb.Open("equilibrium"))
	forecast := lobnb.Must(day.WillItFill("10:30", lobnb.Bid, lobnb.Behind(2), lobnb.Size(100)))
	last := forecast.Answer.Outlooks[len(forecast.Answer.Outlooks)-1]
	fmt.Printf("a chance of %.1f within %v steps\n", last.Chance, last.Horizon)
	// Output: a chance of 0.9 within 10 steps
}

func ExampleDay_Fills() {
	market := synth.InEquilibrium(1, 1)
	market.Close = market.Open + time.Hour
	fills := lobnb.Must(lobnb.Must(lobnb.Equilibrium(market)).Fills(lobnb.Ticks(3)))
	first := fills.Trials[0]
	fmt.Printf("%d orders; the first had %v lots ahead of it\n", len(fills.Trials), first.Ahead)
	// Output: 720 orders; the first had 152 lots ahead of it
}

func TestAMeasuredRateSaysWhatTheMarkoutLeavesOnlyIfItHasARate(t *testing.T) {
	rate := lobnb.Must(shortEquilibrium().MeasureRate())
	rate.Both.Levels[0] = fill.LevelUtility{U: 0.7, Net: -0.2, NetLow: -0.3, NetHigh: 0.1}
	const want = "At the best quote U is 0.7, and after the markout it is -0.2 (95% interval -0.3 to 0.1)."
	if text := printedByShow(t, rate); !strings.Contains(text, want) {
		t.Errorf("it shows as %s", text)
	}
	rate.Both.Reason = "too few levels fill"
	if text := printedByShow(t, rate); strings.Contains(text, "markout") {
		t.Errorf("without a rate it shows as %s", text)
	}
}

func TestTheForecastUsesTheBookOfItsOwnTime(t *testing.T) {
	day, moved := shortEquilibrium(), 0
	for _, sample := range day.Samples()[100:106] {
		at := sample.Time.Add(29 * time.Second)
		var want float64
		for s, err := range day.Snapshots() {
			if lobnb.Must(s, err).Time.After(at) {
				break
			}
			want = s.Best(lobnb.Ask)
		}
		if got := lobnb.Must(day.WillItFill(at.Format(time.TimeOnly), lobnb.Ask)).Order.Price; got != want {
			t.Errorf("at %v the order is at %v, but the best ask is %v", at, got, want)
		}
		if want != sample.Best(lobnb.Ask) {
			moved++
		}
	}
	if moved == 0 {
		t.Error("the quote never left that of the sample, so nothing was tested")
	}
}

func TestEarlierDaysAnswerAQuestionAtTheOpen(t *testing.T) {
	later := shortMarket()
	later.Seed, later.Open, later.Close = 2, 12*time.Hour, 12*time.Hour+10*time.Minute
	day := lobnb.Must(lobnb.Equilibrium(later))
	if _, err := day.WillItFill("12:01", lobnb.Bid); !errors.Is(err, fill.ErrTooLittleData) {
		t.Errorf("without earlier data: %v", err)
	}
	if n := lobnb.Must(day.WillItFill("12:01", lobnb.Bid, lobnb.LearnFrom(shortEquilibrium()))).Answer.Samples; n < 100 {
		t.Errorf("it learnt from %d of the 120 earlier samples", n)
	}
}

func TestTrialsFromTheCacheKeepTheirZone(t *testing.T) {
	t.Setenv("LOBNB_CACHE", t.TempDir())
	trials := func() []fill.Trial {
		return lobnb.Must(lobnb.Must(lobnb.Equilibrium(shortMarket(), lobnb.TimeZone("Asia/Shanghai"))).Fills()).Trials
	}
	if fresh, cached := fmt.Sprint(trials()), fmt.Sprint(trials()); fresh != cached {
		t.Errorf("fresh: %.200s\ncached: %.200s", fresh, cached)
	}
}
