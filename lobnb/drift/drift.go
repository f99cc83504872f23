// Package drift forecasts the mid's next move from the order book.
//
// A regression on the book's shape, its recent flow and past returns learns as the data passes,
// from outcomes that are already known. Its forecast is shrunk by its own record, so it is 0
// where the book has told nothing. It needs quotes with sizes, and no trades. docs/method/drift.md has the method.
package drift

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Settings say what a Learner learns.
type Settings struct {
	// Horizons are the lengths of time over which it forecasts, each from 10 ms to a day.
	Horizons []time.Duration
}

// History returns how much data, without gaps, a Learner needs before its first forecast over a horizon.
func History(horizon time.Duration) time.Duration {
	return horizon * (1 + fewestBlocks*pacesInBlock/pacesInHorizon)
}

// Forecast is the expected change of the mid over a horizon, and the standard deviation of the
// change around that. Both are in the units of the price, and are NaN until enough has been learnt.
type Forecast struct{ Drift, SD float64 }

func unknown() Forecast { return Forecast{math.NaN(), math.NaN()} }

// Learner learns the drift of one instrument.
type Learner struct {
	tracks []*track // from the shortest horizon
	market *stream.Market
	latest book.Snapshot // has no levels in a gap
}

// NewLearner returns a Learner that knows nothing yet.
func NewLearner(s Settings) (*Learner, error) {
	if len(s.Horizons) == 0 {
		return nil, errors.New("the drift needs at least one horizon")
	}
	l := new(Learner)
	for _, horizon := range slices.Compact(slices.Sorted(slices.Values(s.Horizons))) {
		if horizon < 10*time.Millisecond || horizon > 24*time.Hour {
			return nil, fmt.Errorf("the drift's horizon is %v; it must be from 10ms to 24h", horizon)
		}
		l.tracks = append(l.tracks, newTrack(horizon))
	}
	return l, nil
}

// Handler returns the handler through which the Learner learns in a pass. To learn from
// several days, give one to the pass over each, in order of time.
func (l *Learner) Handler() stream.Handler {
	return stream.Handler{
		Start: func(m *stream.Market) error {
			l.market = m
			return l.pause()
		},
		Change: l.change,
		Gap:    func(book.Gap) error { return l.pause() },
		End:    l.pause,
	}
}

// change passes the time for which the book before stood, now that this is known to be no gap.
func (l *Learner) change() error {
	now := l.market.Book()
	for _, t := range l.tracks {
		t.change(&l.latest, now.Time, l.market.Sampling.Hours)
	}
	keep(&l.latest, &now)
	return nil
}

func (l *Learner) pause() error {
	for _, t := range l.tracks {
		t.interrupt()
		t.next = time.Time{}
	}
	l.latest.Bids = l.latest.Bids[:0]
	return nil
}

// Forecast returns the forecast for a moment that the pass has reached, such as a sample time that is
// due. It is unknown within a gap. Between two horizons of the settings it lies on the line between their
// forecasts. Beyond the longest, only the variance grows, since what a book knows soon runs out.
func (l *Learner) Forecast(at time.Time, horizon time.Duration) Forecast {
	if len(l.latest.Bids) == 0 || at.Sub(l.latest.Time) > l.market.Sampling.MaxPause || horizon <= 0 {
		return unknown()
	}
	i, found := slices.BinarySearchFunc(l.tracks, horizon, func(t *track, h time.Duration) int { return cmp.Compare(t.horizon, h) })
	if found {
		return l.tracks[i].forecast(&l.latest)
	}
	var shorter Forecast
	var from time.Duration
	if i > 0 {
		shorter, from = l.tracks[i-1].forecast(&l.latest), l.tracks[i-1].horizon
	}
	if i == len(l.tracks) {
		return Forecast{shorter.Drift, shorter.SD * math.Sqrt(float64(horizon)/float64(from))}
	}
	longer, part := l.tracks[i].forecast(&l.latest), float64(horizon-from)/float64(l.tracks[i].horizon-from)
	return Forecast{(1-part)*shorter.Drift + part*longer.Drift, math.Sqrt((1-part)*shorter.SD*shorter.SD + part*longer.SD*longer.SD)}
}
