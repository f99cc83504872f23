package table

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
)

// TimesOf reads the times of one column, with any column of dates, in a table whose rows may be in any order.
func (t *Table) TimesOf(column int) (*Any, error) {
	given := t.Sink.Options.Columns
	defer func() { t.Sink.Options.Columns = given }()
	t.Sink.Options.Columns = map[string]string{"time": t.Names[column]}
	times, err := t.GuessTimes(time.UTC)
	if err != nil {
		return nil, err
	}
	times.probing, times.nights.inStamps = true, false
	return &Any{Table: t, times: times, symbol: NoColumn, shuffled: true, nights: map[string]*clock.Night{}}, nil
}
