// Package interact puts sliders over a figure in a notebook, and draws it again
// whenever one moves. It is apart from lobnb so that other cells need not link it.
package interact

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/comms"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
)

// Run shows the sliders and what draw makes of them, until the reader presses
// Done or interrupts the kernel. Other cells wait until then, unless the page has been
// reloaded. With no browser to answer, it shows the first state and returns. A bad
// slider or figure stops the program, as in lobnb.Must.
func Run(draw func() *chart.Figure, sliders ...*Slider) {
	for _, s := range sliders {
		if s == nil || len(s.values) == 0 && s.err == nil {
			lobnb.Show(errors.New("make each slider with Linear, Log or Choice"))
		}
		lobnb.Show(s.err)
	}
	if draw == nil {
		lobnb.Show(errors.New("the function that draws the figure is nil"))
	}
	if !cell.Watched() {
		lobnb.Show(settings(sliders), draw())
		return
	}
	live, stop := cell.Live()
	defer stop()

	p := &panel{id: gonbui.UniqueId(), sliders: sliders, moved: make(chan struct{}, 1)}
	p.showControls("Connecting…")
	p.showFigure(draw())
	if !p.connect() {
		p.showControls(settings(sliders) + " The sliders could not reach the browser. " +
			"They need JupyterLab on http://localhost; if this is that, run the cell again.")
		return
	}
	for done := false; !done; {
		select {
		case <-live.Done():
			done = true
		case <-p.moved:
			var changed bool
			changed, done = p.catchUp()
			if changed {
				p.showFigure(draw())
			}
		}
	}
	p.showControls(settings(sliders) + " Run the cell again for its sliders.")
}

func settings(sliders []*Slider) string {
	var parts []string
	for _, s := range sliders {
		parts = append(parts, s.name+" = "+s.labels[s.position])
	}
	return "At " + strings.Join(parts, "; ") + "."
}

// panel is the sliders of one Run. It talks to the page over GoNB's widget
// channel, but not through widgets.Slider, which waits for ever if the browser
// does not answer, and delivers the values of a quick drag out of order.
type panel struct {
	id      string
	sliders []*Slider
	moved   chan struct{}

	mu     sync.Mutex
	latest state
}

// state is what panel.js sends after every change.
type state struct {
	Serial    int
	Positions []int
	Done      bool
}

//go:embed panel.js
var script string

// connect shows the sliders, and reports whether the page answered. Where it cannot,
// GoNB first waits 3 s for its handshake, so the cell gives up after 7 s.
func (p *panel) connect() bool {
	var specs []map[string]any
	for _, s := range p.sliders {
		specs = append(specs, map[string]any{"name": s.name, "labels": s.labels, "position": s.position})
	}
	data := lobnb.Must(json.Marshal(specs)) // escapes < and >, so no label can end the script
	comms.Subscribe(p.id, func(_, message string) { p.receive(message) })
	cell.Output{ID: p.id, Text: settings(p.sliders),
		HTML: fmt.Sprintf("<div><script>(() => {%s panel(document.currentScript, %q, %s)})()</script></div>", script, p.id, data)}.Send()
	select {
	case <-p.moved:
		p.wake()
		return true
	case <-time.After(4 * time.Second):
		return false
	}
}

// receive keeps the newest state, so a drag never queues up stale figures.
func (p *panel) receive(message string) {
	var s state
	p.mu.Lock()
	defer p.mu.Unlock()
	if json.Unmarshal([]byte(message), &s) == nil && s.Serial > p.latest.Serial && len(s.Positions) == len(p.sliders) {
		p.latest = s
		p.wake()
	}
}

func (p *panel) wake() {
	select {
	case p.moved <- struct{}{}:
	default:
	}
}

// catchUp moves the sliders to where the page has them.
func (p *panel) catchUp() (changed, done bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, position := range p.latest.Positions {
		if s := p.sliders[i]; position != s.position && position >= 0 && position < len(s.values) {
			s.position, changed = position, true
		}
	}
	return changed, p.latest.Done
}

func (p *panel) showControls(text string) {
	cell.Output{ID: p.id, HTML: "<p>" + cell.Escape(text) + "</p>", Text: text}.Send()
}

func (p *panel) showFigure(f *chart.Figure) {
	png, _, err := f.Render()
	lobnb.Show(err)
	cell.Output{ID: p.id + "-figure", PNG: png, Width: int(f.Width.Dots(cell.DPI)), Text: f.String()}.Send()
}
