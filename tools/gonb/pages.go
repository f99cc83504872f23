package goexec

import (
	"os"
	"path/filepath"
	"sync"

	"github.com/janpfeifer/gonb/internal/kernel"
)

// pages tells when the running cell was sent by one page, and another has a request waiting. A page
// that is reloaded counts as another, and gets none of that cell's output, so it could never end its sliders.
var pages struct {
	sync.Mutex
	running string // the session of the cell that is running, or ""
	latest  string // the session of the latest request
	told    string // the session that has been told why it waits, so that Run All is told once
}

// Arrived is told of each request that must wait for the cells before it.
func (s *State) Arrived(msg kernel.Message) {
	header := msg.ComposedMsg().Header
	if header.MsgType == "kernel_info_request" {
		return // A page sends this when it is merely opened.
	}
	pages.Lock()
	defer pages.Unlock()
	pages.latest = header.Session
	if s.markIfLeft() && header.MsgType == "execute_request" && pages.told != header.Session {
		pages.told = header.Session
		_ = kernel.PublishWriteStream(msg, kernel.StreamStderr, "Note: a cell was still running, from before the page was reloaded or from another tab.\n"+
			"Its sliders or live figure end now. Other work goes on, and the square button interrupts it.\n")
	}
}

// Running is told of each cell as it starts, and returns a function to call when it ends.
func (s *State) Running(msg kernel.Message) (end func()) {
	set := func(session string) {
		pages.Lock()
		defer pages.Unlock()
		pages.running, pages.told = session, ""
		s.markIfLeft()
	}
	set(msg.ComposedMsg().Header.Session)
	return func() { set("") }
}

// markIfLeft reports whether the running cell's page has been left, and keeps the file that tells cell.Live so.
func (s *State) markIfLeft() bool {
	mark := filepath.Join(s.TempDir, ".left")
	if pages.running == "" || pages.running == pages.latest {
		_ = os.Remove(mark)
		return false
	}
	_ = os.WriteFile(mark, nil, 0o600)
	return true
}
