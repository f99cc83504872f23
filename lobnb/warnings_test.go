package lobnb_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// walk writes a book with a row every so often, whose size changes in each.
// quote is given a random walk that moves once in `every` rows, and returns the
// bid and the distance of the second level.
func walk(t *testing.T, rows int, pause time.Duration, every int, quote func(i, ticks int) (bid, depth float64)) string {
	rng := rand.New(rand.NewPCG(1, 2))
	text := []byte("time,bid1,ask1,bid2,ask2,bid_size1,ask_size1,bid_size2,ask_size2\n")
	for i, ticks := 0, 0; i < rows; i++ {
		if rng.IntN(every) == 0 {
			ticks += 2*rng.IntN(2) - 1
		}
		bid, depth := quote(i, ticks)
		text = fmt.Appendf(text, "%d,%v,%v,%v,%v,%d,5,5,5\n", 1_700_000_000+i*int(pause.Seconds()), bid, bid+1, bid-depth, bid+1+depth, 1+i%7)
	}
	return written(t, string(text))
}

func ordinary(_, ticks int) (bid, depth float64) { return float64(1000 + ticks), 1 }

func warningOn(day *lobnb.Day, topic string) string {
	for _, warning := range day.Report().Warnings {
		if strings.Contains(warning, topic) {
			return warning
		}
	}
	return ""
}

func TestTheSuggestedValuesEndTheWarning(t *testing.T) {
	for _, c := range []struct{ topic, path string }{
		{"too few samples", walk(t, 600, time.Second, 1, ordinary)},
		{"too few samples", walk(t, 600, 10*time.Minute, 1, ordinary)},
		{"returns are zero", walk(t, 9000, 10*time.Second, 12, ordinary)},
		{"on a bound", walk(t, 2000, 10*time.Second, 1, func(i, ticks int) (float64, float64) {
			return float64(10_000 + ticks), float64(1 + 2000*(i/12%2))
		})},
	} {
		day := lobnb.Must(lobnb.Open(c.path))
		warning := warningOn(day, c.topic)
		var options []lobnb.Option
		for _, flag := range regexp.MustCompile(`--([a-z-]+) (\d\w*)`).FindAllStringSubmatch(warning, -1) {
			options = append(options, lobnb.Must(lobnb.ParseOption(flag[1], flag[2])))
		}
		if len(options) == 0 {
			t.Errorf("no values for %q in %q", c.topic, day.Report().Warnings)
		} else if still := warningOn(lobnb.Must(day.With(options...)), c.topic); still != "" {
			t.Errorf("after %q comes %q", warning, still)
		}
	}
}

func TestTheReportSaysWhyADayCannotBeFitted(t *testing.T) {
	for topic, quote := range map[string]func(i, ticks int) (float64, float64){
		"never moves":       func(_, _ int) (float64, float64) { return 1000, 1 },
		"positive prices":   func(_, ticks int) (float64, float64) { return float64(ticks - 1000), 1 },
		"mixes instruments": func(i, ticks int) (float64, float64) { return float64(1000*(1+i%2) + ticks), 1 },
	} {
		if day := lobnb.Must(lobnb.Open(walk(t, 900, 10*time.Second, 1, quote))); warningOn(day, topic) == "" || !strings.Contains(day.Report().String(), topic) {
			t.Errorf("nothing on %q in %q", topic, day.Report().Warnings)
		}
	}
	path := walk(t, 900, 10*time.Second, 1, ordinary)
	if warnings := lobnb.Must(lobnb.Open(path)).Report().Warnings; len(warnings) > 0 {
		t.Errorf("a good day has the warnings %q", warnings)
	}
	if day := lobnb.Must(lobnb.Open(path, lobnb.Hours("09:30-16:00"))); warningOn(day, "check --hours and --tz") == "" {
		t.Errorf("hours that miss the data give %q", day.Report().Warnings)
	}
}

func TestHoursThatMissTheDataAreNamedByTheFit(t *testing.T) {
	day := lobnb.Must(lobnb.Open(walk(t, 900, 10*time.Second, 1, ordinary), lobnb.Hours("09:30-16:00")))
	if _, err := day.FitGBM(); err == nil || !strings.Contains(err.Error(), "check --hours and --tz") {
		t.Errorf("got %v", err)
	}
}

func TestAJumpFitThatRunsAwayComesWithAWarning(t *testing.T) {
	path := testfiles.Shared(t, "data/bitstamp/2015-05-01.log.bz2")
	if got := lobnb.Must(lobnb.Must(lobnb.Open(path)).FitDEJD()).Warnings(); !strings.Contains(fmt.Sprint(got), "unstable") {
		t.Errorf("Bitstamp: got %q", got)
	}
	if got := lobnb.Must(thinDay().FitDEJD()).Warnings(); got != nil {
		t.Errorf("a steady fit: got %q", got)
	}
}

func TestAStudyKeepsItsDaysWarningsAndOutlivesATypo(t *testing.T) {
	dir := t.TempDir()
	names := []string{walk(t, 600, 10*time.Second, 1, ordinary), walk(t, 600, 10*time.Second, 12, ordinary)}
	lobnb.Must(lobnb.RunStudy(dir, names))
	if _, err := lobnb.RunStudy(dir, []string{"boks*"}); err == nil || !strings.Contains(err.Error(), "no file matches") {
		t.Errorf("a typo: got %v", err)
	}
	got := lobnb.Must(lobnb.OpenStudy(dir)).Frame().Col("warnings").Records()
	if len(got) != 2 || strings.Contains(got[0], "returns are zero") || !strings.Contains(got[1], "returns are zero") {
		t.Errorf("got %q", got)
	}
}
