package watch

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// voice tells the user how the source is doing.
type voice struct {
	pass   *source.Pass
	market *stream.Market
	told   map[string]bool // the kinds of note
	rows   int
	events atomic.Int64

	mutex sync.Mutex
	say   func(string)
}

func (v *voice) tell(format string, args ...any) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	if v.say != nil {
		v.say(fmt.Sprintf(format, args...))
	}
}

func (v *voice) handler() stream.Handler {
	return stream.Handler{
		Start: func(m *stream.Market) error {
			v.market = m
			return nil
		},
		Event: func(*book.Event) error {
			const plenty = 1000
			if v.events.Add(1) == plenty && v.market.Book().Bids == nil {
				v.tell("none of the first %d events has left a book with a bid below an ask, so there are no rows yet", plenty)
			}
			return nil
		},
		Sample: func(book.Sample) error {
			v.rows++
			return v.tellNotes()
		},
		Gap: func(g book.Gap) error {
			v.tell("there is a gap after %s, which has no rows", book.FormatTime(g.From))
			return nil
		},
	}
}

// tellNotes tells each kind of note once, and returns any fault in the trades.
func (v *voice) tellNotes() error {
	report := v.pass.SoFar(v.market.Symbol)
	once := func(kind, text string) {
		if !v.told[kind] {
			v.told[kind] = true
			v.tell("%s", text)
		}
	}
	for _, note := range report.Notes {
		once(note.What, note.String())
	}
	if report.NoSizes {
		once("sizes", "the quotes have no sizes, so there is neither a drift nor a chance of a fill")
	} else if report.Detail < book.WithTrades {
		once("rough", fmt.Sprintf("the data has %v, so the chances of a fill are rough guesses", report.Detail))
	}
	return v.pass.TradesErr(v.market.Symbol)
}

// conclude is for a source that has ended.
func (v *voice) conclude() error {
	if v.market == nil || v.market.Book().Bids == nil {
		return v.pass.Origin.Wrap(errors.New("it ended without a book that has a bid below an ask"))
	}
	if v.rows == 0 {
		v.tell("it ended before any sample time within the hours")
	}
	return v.tellNotes()
}

// watchForStalls says when no event has come for a step, and when they resume, until its result is called.
// A source that is silent between its batches is then given twice as long, up to the longest pause.
func (v *voice) watchForStalls(s book.Sampling) (stop func()) {
	const least = 2 * time.Second
	done, ticker := make(chan struct{}), time.NewTicker(least/8)
	var running sync.WaitGroup
	running.Go(func() {
		patience, seen, since, stalled := max(min(s.Step, s.MaxPause), least), int64(0), time.Now(), false
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
			}
			silence := time.Since(since)
			switch events := v.events.Load(); {
			case events != seen:
				if stalled {
					v.tell("%s has resumed after %v", v.pass.Origin.Name, silence.Round(time.Second))
					patience = max(min(2*silence, s.MaxPause), least)
				}
				seen, since, stalled = events, time.Now(), false
			case !stalled && silence >= patience:
				v.tell("%s has stalled: no quote or trade has come for %v, and the watch waits for more", v.pass.Origin.Name, silence.Round(time.Second))
				stalled = true
			}
		}
	})
	return func() {
		ticker.Stop()
		close(done)
		running.Wait()
	}
}
