package micro

import (
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Row is what is measured at one sample. Move, OFI and SignedVolume are of the step that ends
// there: what happened after the sample before, up to and at its own time. They are NaN after a gap.
type Row struct {
	Time      time.Time
	Mid, Move float64
	// OFI is the order-flow imbalance at the best quotes.
	OFI float64
	// SignedVolume is the size bought less the size sold, by the trades' Sign.
	// It is NaN if the data has no trades, or only volume without a price.
	SignedVolume float64
	// Inferred counts the trades in that which Lee and Ready's rule signed.
	Inferred int
	// Microprice is Stoikov's (2018): the mid plus its expected later moves, given the imbalance of the
	// best queues and the spread. It is learnt from the data up to Time, and is NaN for the first WarmUp moves.
	Microprice float64
}

// Rows returns a handler that gives a function the Row of each sample, once that is certain.
func Rows(each func(Row) error) stream.Handler { return (&meter{each: each}).handler() }

// meter follows the best quotes and the trades. It makes the rows, and tells a describer what it sees.
type meter struct {
	each      func(Row) error
	describer *describer // nil if only the rows are wanted

	market *stream.Market
	signer *Signer
	detail book.Detail
	pricer pricer

	best   book.Snapshot // the best quotes, with the time of the book's last change
	levels [2]book.Level // the memory of those
	open   bool          // there has been no gap since then

	step Row // the sums since the last sample time
	last book.Sample
}

func (m *meter) handler() stream.Handler {
	h := stream.AtSamples(m.endStep, m.sample)
	dropWaiting := h.Gap
	h.Start, h.Event, h.Change = m.start, m.event, m.change
	h.Gap = func(gap book.Gap) error {
		m.open = false
		return dropWaiting(gap)
	}
	return h
}

func (m *meter) start(market *stream.Market) error {
	m.market, m.signer, m.last.Session = market, NewSigner(market.Sampling.MaxPause), -1
	m.best.Bids, m.best.Asks = m.levels[:1], m.levels[1:]
	return nil
}

func (m *meter) event(e *book.Event) error {
	m.detail = e.Detail
	t := m.signer.Add(e)
	if t == nil {
		return nil
	}
	switch m.step.SignedVolume += t.Sign * t.Size; {
	case t.NoSide && math.IsNaN(t.Price):
		m.step.SignedVolume = math.NaN()
	case t.NoSide && t.Sign != 0:
		m.step.Inferred++
	}
	if m.describer != nil && m.open {
		m.describer.hold(t)
	}
	return nil
}

func (m *meter) change() error {
	now := m.market.Book()
	unbroken := m.open && m.market.Sampling.Hours.Cover(m.best.Time, now.Time)
	if m.describer != nil {
		m.describer.change(&m.best, &now, m.open, unbroken)
	}
	if !unbroken {
		m.pricer.restart(topOf(&now))
	} else if now.Bids[0] != m.levels[book.Bid] || now.Asks[0] != m.levels[book.Ask] {
		m.pricer.add(topOf(&now))
	}
	if m.open {
		m.step.OFI += OFI(&m.best, &now, 0)
	}
	m.best.Time, m.levels, m.open = now.Time, [2]book.Level{now.Bids[0], now.Asks[0]}, true
	return nil
}

func (m *meter) endStep(t time.Time) Row {
	row, top := m.step, topOf(&m.best)
	row.Time, row.Mid, row.Microprice, m.step = t, top.mid, top.mid+m.pricer.premium(top), Row{}
	if m.detail == book.WithSnapshots {
		row.SignedVolume = math.NaN()
	}
	return row
}

func (m *meter) sample(s book.Sample, row Row) error {
	if row.Time, row.Move = s.Time, row.Mid-m.last.Mid(); s.Session != m.last.Session {
		row.Move, row.OFI, row.SignedVolume, row.Inferred = math.NaN(), math.NaN(), math.NaN(), 0
	}
	if m.last = s; m.describer != nil {
		m.describer.sample(&m.last, row)
	}
	if m.each == nil {
		return nil
	}
	return m.each(row)
}

// top is what the best quotes show.
type top struct {
	mid, spread float64
	imbalance   float64 // the bid's size less the ask's, over their sum
}

func topOf(s *book.Snapshot) top {
	bid, ask := s.Bids[0], s.Asks[0]
	return top{(bid.Price + ask.Price) / 2, ask.Price - bid.Price, (bid.Size - ask.Size) / (bid.Size + ask.Size)}
}
