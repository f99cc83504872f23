package snapshots

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// Rows implements format.RowSource.
func (r *rows) Rows() *table.Table { return r.Table }

// NextRow implements format.RowSource.
func (r *rows) NextRow() (t time.Time, wanted bool, err error) {
	if err := r.Next(); err != nil {
		return t, false, err
	}
	in, err := r.symbols.Instrument()
	if in == nil {
		return t, false, err
	}
	if t, err = r.times.Read(&in.Night); err == nil {
		t, _, err = r.Sink.Advance(in, t)
	}
	return t, err == nil, err
}
