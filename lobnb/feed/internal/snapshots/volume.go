package snapshots

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// volume reads a column of the volume traded so far in the day.
type volume struct {
	t                 *table.Table
	column, lastPrice int
}

// findVolume returns nil unless the table has a volume that adds up from row to row.
func findVolume(t *table.Table) (*volume, error) {
	column, err := t.Column("volume", t.Find("totalvolumetrade", "tradvolume", "totalvolume", "cumvolume", "cumulativevolume", "accvolume", "cumvol", "volume"))
	if err != nil || column == table.NoColumn {
		return nil, err
	}
	rises, ok := t.AddsUp(column)
	if !ok {
		return nil, nil
	}
	if rises > 0 {
		t.Sink.Detail = book.WithVolume
	}
	v := &volume{t, column, t.Find("lastprice", "lastpx", "last")}
	if v.lastPrice != table.NoColumn {
		t.LearnFractions(v.lastPrice)
	}
	return v, nil
}

// send reports the volume since the instrument's last row as one trade, at the last price.
func (v *volume) send(in *sink.Instrument, t time.Time) {
	s := v.t.Sink
	size, undoes := sink.State[state](in).volume.Rise(v.t.NumberIn(v.column))
	if undoes {
		s.Note(table.Dropouts, nil)
	}
	if size == 0 {
		return
	}
	price := v.t.NumberIn(v.lastPrice)
	if price == 0 || math.Abs(price) >= input.NoPrice {
		price = math.NaN()
	}
	s.Detail = book.WithVolume
	s.Send(in, book.Event{Time: t, Action: book.Trade, NoSide: true, Price: price, Size: size})
}
