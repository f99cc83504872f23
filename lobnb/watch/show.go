package watch

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
)

// Show is Rows as a figure of the latest 120 samples, which a notebook draws again as they come. It
// returns when the source ends, the cell is interrupted or a reloaded page needs the kernel, and leaves
// the last picture. Where nobody can be looking, as outside a notebook, it shows only that one. An error
// stops the program, as in lobnb.Must.
func Show(name string, s Settings, options ...lobnb.Option) {
	ctx, stop := cell.Live()
	defer stop()
	v := &view{id: gonbui.UniqueId(), name: name, changed: true}
	if src, err := source.Locate(name); err == nil {
		v.name = src.Label
	}
	say := s.Say
	s.Say = func(text string) {
		if v.update(func() { v.said = latest(append(v.said, text), 3) }); say != nil {
			say(text)
		}
	}
	ended := make(chan error, 1)
	go func() {
		ended <- Rows(ctx, name, s, func(r Row) error {
			v.update(func() { v.rows = latest(append(v.rows, r), 120) })
			return nil
		}, options...)
	}()
	for {
		select {
		case <-time.After(time.Second / 2):
			if cell.Watched() {
				v.draw()
			}
		case err := <-ended:
			if len(v.rows) > 0 || err == nil {
				v.draw()
			}
			if !errors.Is(err, context.Canceled) {
				lobnb.Show(err)
			}
			return
		}
	}
}

func latest[T any](items []T, n int) []T { return items[max(len(items)-n, 0):] }

// view is what the figure shows. The watch changes it while the figure is drawn, so a slow picture never holds the data up.
type view struct {
	id, name string

	mutex   sync.Mutex
	rows    []Row
	said    []string
	changed bool
}

func (v *view) update(change func()) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	change()
	v.changed = true
}

func (v *view) draw() {
	v.mutex.Lock()
	rows, said, changed := slices.Clone(v.rows), slices.Clone(v.said), v.changed
	v.changed = false
	v.mutex.Unlock()
	if !changed {
		return
	}
	status := "Waiting for the first sample."
	if len(rows) > 0 {
		status = "The latest sample is at " + rows[len(rows)-1].Time.Format(time.TimeOnly) + "."
	}
	for _, text := range said {
		status += " Note: " + strings.TrimSuffix(text, ".") + "."
	}
	if !cell.InNotebook() {
		if lobnb.Show(status); len(rows) > 0 {
			lobnb.Show(figure(v.name, rows))
		}
		return
	}
	cell.Output{ID: v.id, HTML: "<p>" + cell.Escape(status) + "</p>", Text: status}.Send()
	if len(rows) > 0 {
		f := figure(v.name, rows)
		png, _, err := f.Render()
		lobnb.Show(err)
		cell.Output{ID: v.id + "-figure", PNG: png, Width: int(f.Width.Dots(cell.DPI)), Text: f.String()}.Send()
	}
}
