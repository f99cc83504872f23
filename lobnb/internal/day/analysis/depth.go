package analysis

import (
	"sort"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// depthWatch keeps, for each of some moments, as much of a rebuilt book as an order would walk
// through. The quotes show only ten levels of such a book, since more would slow every pass.
type depthWatch struct {
	next  func(from time.Time) (time.Time, bool) // gives the first of the moments from a time on
	size  float64                                // of the largest order
	pause time.Duration                          // the longest for which a book stands

	books         []book.Snapshot // in order of time
	due           time.Time       // the moment that the last of them may serve
	started, more bool
}

// watching returns a source whose readers show their books to the watch.
func (w *depthWatch) watching(src source.Origin) source.Origin {
	each := src.Each
	src.Each = func(o feed.Options, opened func(*feed.Reader), visit stream.Visitor) (feed.Report, error) {
		return each(o, func(r *feed.Reader) { r.OnBook(w.look); opened(r) }, visit)
	}
	return src
}

// look cannot know which book is the last before a moment, so it copies each that may be.
func (w *depthWatch) look(t time.Time, whole book.Depth) {
	if !w.started || w.more && t.After(w.due) {
		w.due, w.more = w.next(t)
		w.started, w.books = true, append(w.books, book.Snapshot{Time: t})
	}
	if !w.more || w.due.Sub(t) > w.pause {
		return
	}
	kept := &w.books[len(w.books)-1]
	kept.Time, kept.Bids, kept.Asks = t, w.reach(kept.Bids, whole, book.Bid), w.reach(kept.Asks, whole, book.Ask)
}

// reach returns enough levels of a side for the largest order, in the memory of some others.
func (w *depthWatch) reach(levels []book.Level, whole book.Depth, side book.Side) []book.Level {
	for n := max(len(levels)+1, 16); ; n *= 2 {
		if levels = whole.AppendBest(levels[:0], side, n); len(levels) < n {
			return levels
		}
		var size float64
		for k, level := range levels {
			if size += level.Size; size >= w.size {
				return levels[:k+1]
			}
		}
	}
}

// lookedAt reports whether a time is one of the moments.
func (w *depthWatch) lookedAt(t time.Time) bool {
	first, found := w.next(t)
	return found && first.Equal(t)
}

// at returns the book at one of the moments. It is nil if the file lists its levels.
func (w *depthWatch) at(t time.Time) *book.Snapshot {
	i := sort.Search(len(w.books), func(i int) bool { return w.books[i].Time.After(t) }) - 1
	if i < 0 {
		return nil
	}
	return &w.books[i]
}

func totalSize(levels []book.Level) (size float64) {
	for _, level := range levels {
		size += level.Size
	}
	return size
}
