package lobnb

import (
	"fmt"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

var roundSteps = []time.Duration{
	10 * time.Millisecond, 20 * time.Millisecond, 50 * time.Millisecond, 100 * time.Millisecond, 200 * time.Millisecond, 500 * time.Millisecond,
	time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 15 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 30 * time.Minute, time.Hour,
}

// shortDuration writes 2m for 2m0s.
func shortDuration(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	return strings.Replace(text, "h0m", "h", 1)
}

// attempt is another setting, which can be tried on the samples at hand without
// reading the file again.
type attempt struct {
	flag string
	// change returns a sample as the setting would have it, and whether it has it.
	change func(book.Sample) (book.Sample, bool)
}

func (d *Day) longerSteps() (trials []attempt) {
	for _, step := range roundSteps {
		if step > d.Step() && step%d.Step() == 0 {
			trials = append(trials, attempt{fmt.Sprintf("--step %s (lobnb.Step)", shortDuration(step)), func(s book.Sample) (book.Sample, bool) {
				_, offset := s.Time.Zone()
				clock := s.Time.Add(time.Duration(offset) * time.Second)
				return s, clock.Truncate(step).Equal(clock)
			}})
		}
	}
	return trials
}

func (d *Day) fewerLevels() (trials []attempt) {
	for _, n := range []int{3, 1} {
		if n < min(d.settings.sampling.Levels, d.reading.Census.Depth) && d.settings.rule.Target == book.WeightedMean {
			trials = append(trials, attempt{fmt.Sprintf("--levels %d (lobnb.Levels)", n), func(s book.Sample) (book.Sample, bool) {
				s.Bids, s.Asks = s.Bids[:min(n, len(s.Bids))], s.Asks[:min(n, len(s.Asks))]
				return s, true
			}})
		}
	}
	return trials
}

// suggest names the first trial that brings a share within its limit and leaves
// enough samples, or else the one that comes nearest.
func (d *Day) suggest(share func(*Day) float64, limit float64, trials []attempt) string {
	advice, least := "no other step or depth that was tried does better, so use a longer file or a busier instrument", share(d)
	for _, t := range trials {
		var r reading
		for _, s := range d.reading.Samples {
			if s, ok := t.change(s); ok && len(r.Samples) < maxTrialLength {
				r.Samples = append(r.Samples, s)
			}
		}
		if r.Census = d.reading.Census; len(r.Samples) < fewSamples+d.settings.window || least <= limit {
			continue
		}
		if v := share(observe(d.source, d.settings, r)); v < least {
			advice, least = fmt.Sprintf("%s would make it about %.0f%%", t.flag, 100*v), v
		}
	}
	return advice
}
