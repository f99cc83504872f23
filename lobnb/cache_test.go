package lobnb

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/stream"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// writeCacheInput writes an hour of a thin market as a table, with times in a layout.
func writeCacheInput(t *testing.T, name, layout string, seed uint64) {
	m := synth.FDAX(seed)
	m.Close, m.Events = m.Open+time.Hour, 1000
	text := []byte("time,bid_price_0,ask_price_0,bid_size_0,ask_size_0\n")
	for s := range m.Snapshots() {
		if s.Time.Minute()/10 != 3 {
			text = fmt.Appendf(text, "%s,%.1f,%.1f,1,1\n", s.Time.AddDate(2024, 0, 0).Format(layout), s.Level(Bid, 0).Price, s.Level(Ask, 0).Price)
		}
	}
	if err := os.WriteFile(name, text, 0o600); err != nil {
		t.Fatal(err)
	}
}

// spelledOut opens and fits a file through a cache, and returns every field of the
// results, and how often it read or fitted.
func spelledOut(t *testing.T, cache, name string, open, fit Option) (text string, computed int) {
	t.Setenv("LOBNB_CACHE", cache)
	src, s, err := locate(name, []Option{open})
	counting, m := Must(src, err), analysis.DEJD
	counting.Each = func(o feed.Options, opened func(*feed.Reader), visit stream.Visitor) (feed.Report, error) {
		computed++
		return src.Each(o, opened, visit)
	}
	m.Run = func(o []impatience.Observation, s impatience.Settings) ([]impatience.Estimate, error) {
		computed++
		return impatience.FitDEJD(o, s)
	}
	day := Must(analysis.Open(counting, s))
	text = fmt.Sprintf("%#v %#v", day.Reading, Must(day.Fit(m, analysis.Option(fit))).Estimates)
	return strings.NewReplacer("{}", "(nil)", ":-0,", ":0,").Replace(text), computed
}

func TestTheCacheChangesNothingButTheWork(t *testing.T) {
	cache, name := t.TempDir(), filepath.Join(t.TempDir(), "day.csv")
	// gob gives times at the machine's own offset the machine's zone.
	machine := time.Local
	time.Local = time.FixedZone("machine", 3600)
	defer func() { time.Local = machine }()
	const plain, offset, clock = "2006-01-02 15:04:05.000", "2006-01-02T15:04:05.000+", "15:04:05.000"
	for i, c := range []struct {
		layout    string
		seed      uint64
		open, fit Option
		work      int
	}{
		{layout: plain, work: 2},
		{layout: plain, seed: 1, work: 2},
		{layout: clock, work: 2},
		{layout: offset + "01:00", seed: 2, work: 2}, // the month, which is January
		{layout: plain, open: TimeZone("Europe/Berlin"), work: 2},
		{layout: plain, open: Step(20 * time.Second), work: 2},
		{layout: plain, open: Window(10), work: 1},
		{layout: plain, open: FromMid(), work: 1},
		{layout: plain, open: NoDrift(), work: 1},
		{layout: plain, fit: R0(2), work: 1},
		{layout: plain, fit: EtaRatio(1)},
		{layout: plain, fit: EtaRatio(2)},
	} {
		writeCacheInput(t, name, c.layout, c.seed)
		want, _ := spelledOut(t, "off", name, c.open, c.fit)
		for _, work := range []int{c.work, 0} {
			if got, computed := spelledOut(t, cache, name, c.open, c.fit); got != want || computed != work {
				t.Errorf("case %d: the same results: %v; computed %d times, want %d", i, got == want, computed, work)
			}
		}
	}
	want, _ := spelledOut(t, "off", name, Option{}, Option{})
	for _, entry := range Must(os.ReadDir(cache)) {
		_ = os.Truncate(filepath.Join(cache, entry.Name()), 100)
	}
	for _, cache := range []string{cache, name /* no folder */} {
		if got, computed := spelledOut(t, cache, name, Option{}, Option{}); got != want || computed != 2 {
			t.Errorf("a useless cache: the same results: %v; computed %d times", got == want, computed)
		}
	}
}
