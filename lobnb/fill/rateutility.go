package fill

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/solve"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// rateData is the trial orders of one side, or of both, sorted by level.
type rateData struct {
	levels  []*rateLevel
	used    []int // the places in levels of those that take part
	samples int   // how many times orders were placed at
	horizon float64
	detail  book.Detail
}

// rateLevel is the trial orders of one level.
type rateLevel struct {
	orders   []sampledTrial
	distance float64 // the mean of |D|
	fills    []rateFill
	// occasions counts the steps in which an order was filled. One sweep of the
	// book fills every order that is waiting, so the fills would overstate the evidence.
	occasions int
}

type rateFill struct {
	sample                  int
	wait, distance, markout float64
	// weight is 1 over the share of the level's orders that were watched for as
	// long as this one waited. It lets the fill stand in for those like it that a
	// gap or the close hid. Calling them misses would understate U, and dropping
	// only the orders that were cut off would overstate it.
	weight float64
}

// leastFillOccasions is how often a level must be filled to take part.
const leastFillOccasions = 10

func (l *rateLevel) takesPart() bool { return l.occasions >= leastFillOccasions }

func newRateData(trials []Trial, sides ...book.Side) rateData {
	orders, samples := numberSamples(trials)
	orders = slices.DeleteFunc(orders, func(o sampledTrial) bool { return !slices.Contains(sides, o.Side) })
	d := rateData{levels: generic.Map(byLevel(orders), newRateLevel), samples: samples, detail: book.WithOrders}
	for _, o := range orders {
		d.horizon, d.detail = max(d.horizon, o.Watched), min(d.detail, o.Detail)
	}
	for k, l := range d.levels {
		if l.takesPart() {
			d.used = append(d.used, k)
		}
	}
	return d
}

func newRateLevel(orders []sampledTrial) *rateLevel {
	l, steps := &rateLevel{orders: orders}, map[int]bool{}
	watched := generic.Map(orders, func(o sampledTrial) float64 { return o.Watched })
	slices.Sort(watched)
	for i, o := range orders {
		l.distance += (o.Distance - l.distance) / float64(i+1)
		if !math.IsNaN(o.Wait) {
			cutOff := sort.SearchFloat64s(watched, o.Wait)
			weight := float64(len(orders)) / float64(len(orders)-cutOff)
			l.fills = append(l.fills, rateFill{o.sample, o.Wait, o.Distance, o.Markout, weight})
			steps[o.sample+int(o.Wait)] = true
		}
	}
	l.occasions = len(steps)
	return l
}

// The rates that are tried run from 0.01 to 97, four to each doubling.
const rateGridSize, ratesPerDoubling = 54, 4

// rateAt returns the rate at a place on the grid, which need not be whole.
func rateAt(place float64) float64 { return 0.01 * math.Exp2(place/ratesPerDoubling) }

// rateSums are sums over some of a level's orders.
type rateSums struct {
	orders float64
	// onGrid is the sum of |D|·exp(−rτ) at each rate of the grid.
	onGrid [rateGridSize]float64
	// At one chosen rate, gain is that sum, and marked is the part of it from the
	// fills that have a markout. net is the same part with the markout for |D|.
	gain, marked, net float64
}

func (s *rateSums) add(other *rateSums) {
	s.orders += other.orders
	floats.Add(s.onGrid[:], other.onGrid[:])
	s.gain += other.gain
	s.marked += other.marked
	s.net += other.net
}

func (s *rateSums) utility() float64 { return s.gain / s.orders }

// netUtility supposes that the few fills just before a gap, which have no
// markout, keep the same share of their gain as the rest.
func (s *rateSums) netUtility() float64 {
	if s.gain == 0 {
		return 0
	}
	return s.utility() * s.net / s.marked
}

// blockSums cuts the samples into blocks of equal length, and returns the sums
// of each block and level, with r as the chosen rate.
func (d rateData) blockSums(blocks int, r float64) [][]rateSums {
	sums := make([][]rateSums, blocks)
	for b := range sums {
		sums[b] = make([]rateSums, len(d.levels))
	}
	var lowest [ratesPerDoubling]float64
	for g := range lowest {
		lowest[g] = rateAt(float64(g))
	}
	for k, l := range d.levels {
		for _, o := range l.orders {
			sums[o.sample*blocks/d.samples][k].orders++
		}
		for _, f := range l.fills {
			s := &sums[f.sample*blocks/d.samples][k]
			for first, rate := range lowest {
				// Doubling the rate squares the discount.
				discount := math.Exp(-rate * f.wait)
				for g := first; g < rateGridSize && discount > 1e-100; g += ratesPerDoubling {
					s.onGrid[g] += f.weight * f.distance * discount
					discount *= discount
				}
			}
			discount := f.weight * math.Exp(-r*f.wait)
			s.gain += discount * f.distance
			if !math.IsNaN(f.markout) {
				s.marked += discount * f.distance
				s.net += discount * f.markout
			}
		}
	}
	return sums
}

// logUtilities returns ln U at the rate r for each level that takes part.
func (d rateData) logUtilities(r float64) []float64 {
	logs := make([]float64, len(d.used))
	for i, k := range d.used {
		gain := 0.0
		for _, f := range d.levels[k].fills {
			gain += f.weight * f.distance * math.Exp(-r*f.wait)
		}
		logs[i] = math.Log(gain / float64(len(d.levels[k].orders)))
	}
	return logs
}

// refine returns the rate of the exact minimum near a place on the grid.
func (d rateData) refine(place float64) float64 {
	variance := func(place float64) float64 { return stat.PopVariance(d.logUtilities(rateAt(place)), nil) }
	start := solve.Point{X: place, F: variance(place)}
	return rateAt(solve.Minimize(variance, max(place-1, 0), min(place+1, rateGridSize-1), start, 1e-4).X)
}

// rateCurves has, at each rate of the grid, ln U of every level that takes part
// less the mean over those levels. They are NaN where a level's U is 0.
type rateCurves [rateGridSize][]float64

func (d rateData) logUtilityCurves(sums []rateSums) *rateCurves {
	var c rateCurves
	n := len(d.used)
	all := make([]float64, rateGridSize*n)
	for g := range c {
		c[g] = all[g*n : (g+1)*n]
		for i, k := range d.used {
			c[g][i] = math.Log(sums[k].onGrid[g] / sums[k].orders)
		}
		floats.AddConst(-stat.Mean(c[g], nil), c[g])
	}
	return &c
}

// flattest returns the place on the grid at which the curves, less an offset for
// each level, have the least sd, and that sd. It takes the curves as straight
// between the grid's rates, so that each stretch has its minimum in closed form
// and the least of all needs no starting value. Without one, the place is NaN.
func (c *rateCurves) flattest(offsets []float64) (place, sd float64) {
	place = math.NaN()
	least := math.Inf(1)
	for g := range rateGridSize - 1 {
		var squares, products, slopes float64
		for i, value := range c[g] {
			slope := c[g+1][i] - value
			if offsets != nil {
				value -= offsets[i]
			}
			squares += value * value
			products += value * slope
			slopes += slope * slope
		}
		along := 0.0
		if slopes > 0 {
			along = solve.Clamp(-products/slopes, 0, 1)
		}
		if sum := squares + along*(2*products+along*slopes); sum < least {
			place = float64(g) + along
			least = sum
		}
	}
	return place, math.Sqrt(max(least, 0) / float64(len(c[0])))
}
