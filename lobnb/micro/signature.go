package micro

import (
	"math"
	"time"
)

// Volatility is the realised volatility of the mid, when that is sampled at one interval. The
// values at all the intervals make the signature plot, which is flat for a random walk.
type Volatility struct {
	Interval time.Duration
	Returns  int
	// PerStep is the root mean square of the log returns, scaled to one step. It is NaN unless the mid is positive.
	PerStep float64
}

// intervals are all multiples of the first.
var intervals = [...]time.Duration{
	100 * time.Millisecond, 300 * time.Millisecond, time.Second, 3 * time.Second, 10 * time.Second,
	30 * time.Second, time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute,
}

// signature samples the mid at the multiples of each interval.
type signature struct {
	midnight time.Time // before the last gap ended
	grids    [len(intervals)]struct {
		next    time.Duration // since then
		started bool
		mid     float64 // at the time before next, if started
		returns int
		squares float64
	}
}

func (s *signature) restart(t time.Time) {
	clock := sinceMidnight(t)
	s.midnight = t.Add(-clock)
	for i, interval := range intervals {
		s.grids[i].next, s.grids[i].started = (clock+interval-1)/interval*interval, false
	}
}

// stood takes the mid that stood until just before a time.
func (s *signature) stood(mid float64, until time.Time) {
	end := until.Sub(s.midnight)
	if end <= s.grids[0].next {
		return
	}
	for i, interval := range intervals {
		g := &s.grids[i]
		if end <= g.next {
			continue
		}
		passed := (end - g.next + interval - 1) / interval
		g.next, g.returns = g.next+passed*interval, g.returns+int(passed)
		switch {
		case !g.started:
			g.returns--
		case mid <= 0 || g.mid <= 0:
			g.squares = math.NaN()
		case mid != g.mid:
			r := math.Log(mid / g.mid)
			g.squares += r * r
		}
		g.mid, g.started = mid, true
	}
}

func (s *signature) volatilities(step time.Duration) (all []Volatility) {
	for i, g := range s.grids {
		if g.returns >= FewestSteps {
			variance := g.squares / float64(g.returns) * step.Seconds() / intervals[i].Seconds()
			all = append(all, Volatility{intervals[i], g.returns, math.Sqrt(variance)})
		}
	}
	return all
}
