package micro

import (
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Period is the price impact and the spreads of a stretch of time. What it cannot show is NaN.
type Period struct {
	From time.Time
	// OnOFI and OnVolume regress the move of the mid in each step on that step's OFI, and on
	// its signed volume. The slope of the latter is Kyle's λ.
	OnOFI, OnVolume Line
	// Mid, Quoted and Depth are means over time: of the mid, the spread, and the size of a best queue.
	Mid, Quoted, Depth float64
	// Effective is 2·sign·(price − mid), with the mid that the trade met.
	// Realised is the same with the mid a Horizon later.
	Effective, Realised Spread
}

// Line is a regression on one term and a constant, by least squares.
type Line struct {
	Steps int
	// These are NaN with fewer than FewestSteps, and if either side of the regression never varies.
	Slope, Intercept, R2 float64
}

// FewestSteps is how many a Line needs.
const FewestSteps = 10

// Spread is a mean over single trades, in units of price.
type Spread struct {
	Trades int
	// Mean weights each trade by its size, and PerTrade counts each once.
	Mean, PerTrade float64
}

// pairs gathers the sums behind a regression or a correlation. Its terms must lie around 0.
type pairs struct{ n, x, y, xx, xy, yy float64 }

func (p *pairs) add(x, y float64) {
	if !math.IsNaN(x + y) {
		p.merge(pairs{1, x, y, x * x, x * y, y * y})
	}
}

func (p *pairs) merge(q pairs) {
	p.n, p.x, p.y, p.xx, p.xy, p.yy = p.n+q.n, p.x+q.x, p.y+q.y, p.xx+q.xx, p.xy+q.xy, p.yy+q.yy
}

func (p *pairs) fit() (slope, correlation float64) {
	const rounding = 1e-12
	xx, xy, yy := p.xx-p.x*p.x/p.n, p.xy-p.x*p.y/p.n, p.yy-p.y*p.y/p.n
	if p.n < FewestSteps || xx <= rounding*p.xx || yy <= rounding*p.yy {
		return math.NaN(), math.NaN()
	}
	return xy / xx, xy / math.Sqrt(xx*yy)
}

func (p *pairs) line() Line {
	slope, r := p.fit()
	return Line{int(p.n), slope, (p.y - slope*p.x) / p.n, min(r*r, 1)}
}

// costs gathers a Spread.
type costs struct{ trades, sum, size, bySize float64 }

func (c *costs) add(spread, size float64) { c.merge(costs{1, spread, size, spread * size}) }

func (c *costs) merge(d costs) {
	c.trades, c.sum, c.size, c.bySize = c.trades+d.trades, c.sum+d.sum, c.size+d.size, c.bySize+d.bySize
}

func (c *costs) spread() Spread { return Spread{int(c.trades), c.bySize / c.size, c.sum / c.trades} }

// periodSums gathers a Period.
type periodSums struct {
	from, to                    time.Time
	onOFI, onVolume             pairs
	seconds, mid, quoted, depth float64
	effective, realised         costs
}

// stood adds best quotes that stood for a while.
func (p *periodSums) stood(best *book.Snapshot, length time.Duration) {
	bid, ask, seconds := best.Bids[0], best.Asks[0], float64(length)/1e9
	p.seconds += seconds
	p.mid += seconds * (bid.Price + ask.Price) / 2
	p.quoted += seconds * (ask.Price - bid.Price)
	p.depth += seconds * (bid.Size + ask.Size) / 2
}

func (p *periodSums) merge(q *periodSums) {
	p.onOFI.merge(q.onOFI)
	p.onVolume.merge(q.onVolume)
	p.seconds, p.mid, p.quoted, p.depth = p.seconds+q.seconds, p.mid+q.mid, p.quoted+q.quoted, p.depth+q.depth
	p.effective.merge(q.effective)
	p.realised.merge(q.realised)
}

func (p *periodSums) period() Period {
	return Period{
		From: p.from, OnOFI: p.onOFI.line(), OnVolume: p.onVolume.line(),
		Mid: p.mid / p.seconds, Quoted: p.quoted / p.seconds, Depth: p.depth / p.seconds,
		Effective: p.effective.spread(), Realised: p.realised.spread(),
	}
}

// periods cuts each day into equal lengths, from its midnight.
type periods struct {
	length time.Duration
	all    []*periodSums // in order of time
}

// at returns the period of a time, which is nearly always the latest.
func (p *periods) at(t time.Time) *periodSums {
	i := len(p.all)
	for i > 0 && t.Before(p.all[i-1].from) {
		i--
	}
	if i > 0 && t.Before(p.all[i-1].to) {
		return p.all[i-1]
	}
	clock := sinceMidnight(t)
	from := t.Add(-clock % p.length)
	sums := &periodSums{from: from, to: book.Sampling{Step: p.length}.NextSample(t.Add(1))}
	p.all = slices.Insert(p.all, i, sums)
	return sums
}

// stood shares the time for which some best quotes stood among its periods.
func (p *periods) stood(best *book.Snapshot, until time.Time) {
	for from := best.Time; from.Before(until); {
		sums, to := p.at(from), until
		if sums.to.Before(to) {
			to = sums.to
		}
		sums.stood(best, to.Sub(from))
		from = to
	}
}

func (p *periods) results() (whole Period, each []Period) {
	var total periodSums
	for i, sums := range p.all {
		if i == 0 {
			total.from = sums.from
		}
		total.merge(sums)
		each = append(each, sums.period())
	}
	return total.period(), each
}

func sinceMidnight(t time.Time) time.Duration {
	h, m, s := t.Clock()
	return time.Duration(h*3600+m*60+s)*time.Second + time.Duration(t.Nanosecond())
}
