package progress

import (
	"slices"
	"strings"
	"testing"
	"time"
)

type watcher struct {
	clock time.Time
	seen  []string
}

func (w *watcher) start(title string) *Task {
	return start(title, func(text string, _ float64) { w.seen = append(w.seen, text) }, func() time.Time { return w.clock })
}

func (w *watcher) wait(d time.Duration) { w.clock = w.clock.Add(d) }

func TestOnlyLongWorkIsShownAndThenErased(t *testing.T) {
	var w watcher
	quick := w.start("Quick")
	w.wait(firstDelay / 2)
	quick.Report(1, 2, "MB")
	quick.End()

	long := w.start("Long")
	w.wait(firstDelay)
	long.Report(1, 9, "days")
	long.Report(2, 9, "days") // too soon after the last
	w.wait(interval)
	long.Report(3, 0, "days")
	long.End()
	w.wait(interval)
	long.Report(4, 9, "days")
	if want := []string{"Long: 1 of 9 days", "Long: 3 days", ""}; !slices.Equal(w.seen, want) {
		t.Errorf("shown %q, want %q", w.seen, want)
	}
}

func TestWorkWithinWorkIsNotShown(t *testing.T) {
	var w watcher
	outer, inner := w.start("Study"), w.start("Reading")
	w.wait(firstDelay)
	inner.Report(5, 0, "snapshots")
	inner.End()
	outer.Report(1, 2, "days")
	outer.End()
	if want := []string{"Study: 1 of 2 days", ""}; !slices.Equal(w.seen, want) {
		t.Errorf("shown %q, want %q", w.seen, want)
	}
}

func TestANameStaysText(t *testing.T) {
	if got, want := bar("<b>$x", 0.5), `<progress value="0.500"></progress> &lt;b&gt;<span>$</span>x`; got != want {
		t.Errorf("bar = %s, want %s", got, want)
	}
	var terminal strings.Builder
	draw := line(&terminal)
	draw("a\x1b[2J", 0)
	draw("", 0)
	if got, want := terminal.String(), "\ra\\x1b[2J\r\r        \r"; got != want {
		t.Errorf("line = %q, want %q", got, want)
	}
}
