// Package progress tells a waiting user how far long work has come: as a bar in
// a notebook cell, or as one line on a terminal. Both vanish when the work ends.
// Quick work shows nothing, and nor does any in a pipe, a log or a headless run.
package progress

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
)

const (
	firstDelay = time.Second // how long work may take unreported
	interval   = 200 * time.Millisecond
)

// Task is a piece of work under way. Goroutines may share it.
type Task struct {
	title string
	draw  func(text string, share float64) // "" erases; nil if nobody is watching
	now   func() time.Time

	mu    sync.Mutex
	due   time.Time
	drawn bool
}

// running counts the tasks under way. Only the outermost is shown, so that a
// study is one bar and not one more for each file that it reads.
var running atomic.Int32

// Start begins a task with a title such as "Reading day.csv". Call End after it.
func Start(title string) *Task { return start(title, display(), time.Now) }

func start(title string, draw func(string, float64), now func() time.Time) *Task {
	if running.Add(1) > 1 {
		draw = nil
	}
	return &Task{title: title, draw: draw, now: now, due: now().Add(firstDelay)}
}

// Report says that done of total units, such as "MB" or "days", are done. The
// total is 0 if it is not known. A call costs a look at the clock.
func (t *Task) Report(done, total int64, units string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.draw == nil || t.now().Before(t.due) {
		return
	}
	t.due = t.now().Add(interval)
	t.drawn = true
	if total > 0 {
		t.draw(fmt.Sprintf("%s: %d of %d %s", t.title, done, total, units), float64(done)/float64(total))
	} else {
		t.draw(fmt.Sprintf("%s: %d %s", t.title, done, units), -1)
	}
}

// End erases what the task has shown. Call it once.
func (t *Task) End() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.drawn {
		t.draw("", 0)
	}
	t.draw, t.drawn = nil, false
	running.Add(-1)
}

func display() func(string, float64) {
	if cell.Watched() {
		id := gonbui.UniqueId()
		return func(text string, share float64) { cell.Output{ID: id, HTML: bar(text, share), Text: text}.Send() }
	}
	if info, err := os.Stderr.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
		return line(os.Stderr)
	}
	return nil
}

func bar(text string, share float64) string {
	switch {
	case text == "":
		return ""
	case share < 0:
		return "<progress></progress> " + cell.Escape(text)
	}
	return fmt.Sprintf(`<progress value="%.3f"></progress> %s`, share, cell.Escape(text))
}

// line draws on one line of a terminal. It erases with spaces, since not every terminal knows escape codes.
func line(w io.Writer) func(string, float64) {
	const longest = 78 // a line that wraps cannot be overwritten
	width := 0
	return func(text string, _ float64) {
		quoted := []rune(strconv.Quote(text)) // a file's name may hold control characters
		shown := quoted[max(1, len(quoted)-1-longest) : len(quoted)-1]
		_, _ = fmt.Fprintf(w, "\r%-*s\r", width, string(shown))
		width = len(shown)
	}
}
