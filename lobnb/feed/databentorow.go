package feed

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/dbn"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// time returns the zero time if the row has none.
func (s *databentoTable) time() (time.Time, error) {
	undefined := func(ts *times) bool {
		cell := s.t.cell(ts.column)
		n, isCount := scan.Uint(cell)
		return isCount && (n == dbn.NoTime || n == 0) || len(cell) < 8 && scan.Missing(cell)
	}
	switch {
	case !undefined(s.received):
		return s.received.read(&s.clock)
	case s.sent == nil || undefined(s.sent):
		return time.Time{}, nil
	}
	s.r.note(noReceiveTime, nil)
	return s.sent.read(&s.clock)
}

func (s *databentoTable) parseOrder(o *orderRecord) (err error) {
	t := s.t
	for _, column := range [...]int{s.action, s.side} {
		if len(t.cell(column)) != 1 {
			return t.badCell(column, "is not a single letter")
		}
	}
	o.action, o.side = t.cell(s.action)[0]&^0x20, t.cell(s.side)[0]&^0x20
	if o.id, err = t.orderID(s.orderID); err != nil {
		return err
	}
	size, err := t.count(s.size, math.MaxUint32)
	if o.size = float64(size); err != nil {
		return err
	}
	if o.price, err = t.float(s.price); err != nil {
		return err
	}
	if o.price, err = s.prices.scale(t, s.price, o.price); err != nil {
		return err
	}
	return o.check(s.r)
}

func (s *databentoTable) parseLevels() error {
	if err := s.levels.read(); err != nil {
		return err
	}
	for side, levels := range s.levels.sides {
		for k, l := range levels {
			price, err := s.prices.scale(s.t, s.levels.prices[side][k], l.Price)
			if err != nil {
				return err
			}
			levels[k] = levelOrEmpty(price, l.Size)
		}
	}
	return nil
}
