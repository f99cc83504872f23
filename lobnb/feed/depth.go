package feed

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// OnBook shows a function all of each book that is rebuilt from changes, whose snapshot has only the best
// levels. So a few deep looks need not slow the reading. The function must not keep the book, and may be called
// some time before that snapshot is delivered. It is never called for a file that lists its levels.
func (r *Reader) OnBook(look func(t time.Time, whole book.Depth)) { r.out.OnBook = look }
