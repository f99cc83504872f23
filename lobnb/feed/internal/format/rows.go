package format

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// RowSource is a Stepper with one row of a table for each snapshot, whose other columns can be read in place of the book.
type RowSource interface {
	Rows() *table.Table
	// NextRow is used in place of Step. It moves Rows on by one row, and returns the time that
	// its snapshot would have, and whether its instrument is wanted.
	NextRow() (t time.Time, wanted bool, err error)
}
