package micro

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// Lifetimes describes the real orders that were placed at some distances behind the best quote of their side.
type Lifetimes struct {
	// From and To are in ticks, and both are included. The first class, of orders
	// within the spread, is from −∞, and the last is to +∞.
	From, To float64
	Orders   int
	// Filled, Cancelled and Open are the shares of each Fate.
	Filled, Cancelled, Open float64
	// Median is the median lifetime in steps, to within 2%. It is Kaplan and Meier's, so an order whose end
	// was not seen counts for as long as it was watched. It is NaN if too few were seen to end.
	Median float64
}

// The classes of distance are: within the spread, at the best quote, 1, 2 to 3, 4 to 7, and so on.
const distanceClasses = 11

// lifetimeSums gathers Lifetimes for each class of distance.
type lifetimeSums [distanceClasses]lives

type lives struct {
	fates [3]int
	// watched counts the orders by the leading bits of the time for which they were watched.
	// The last bit of a key is set if they were not seen to end.
	watched map[uint64]float64
}

// droppedBits leaves five of a number's 52, and so 32 bins in each octave.
const droppedBits = 47

func (s *lifetimeSums) add(o *Order) {
	if math.IsNaN(o.Ticks) {
		return
	}
	class := &s[0]
	if o.Ticks >= 0 {
		class = &s[min(1+bits.Len(uint(o.Ticks)), distanceClasses-1)]
	}
	if class.watched == nil {
		class.watched = map[uint64]float64{}
	}
	class.fates[o.Fate]++
	class.watched[math.Float64bits(o.Watched)>>droppedBits<<1|uint64(stats.Indicator(math.IsNaN(o.Lifetime)))]++
}

func (s *lifetimeSums) results() (whole Lifetimes, each []Lifetimes) {
	all := lives{watched: map[uint64]float64{}}
	for i, class := range s {
		from, to := math.Floor(math.Ldexp(1, i-2)), math.Ldexp(1, i-1)-1
		switch i {
		case 0:
			from, to = math.Inf(-1), -1
		case distanceClasses - 1:
			to = math.Inf(1)
		}
		if class.watched != nil {
			each = append(each, class.lifetimes(from, to))
		}
		for fate, n := range class.fates {
			all.fates[fate] += n
		}
		for key, n := range class.watched {
			all.watched[key] += n
		}
	}
	return all.lifetimes(math.Inf(-1), math.Inf(1)), each
}

func (l *lives) lifetimes(from, to float64) Lifetimes {
	n := l.fates[Filled] + l.fates[Cancelled] + l.fates[Open]
	share := func(fate Fate) float64 { return float64(l.fates[fate]) / float64(n) }
	return Lifetimes{from, to, n, share(Filled), share(Cancelled), share(Open), l.median()}
}

func (l *lives) median() float64 {
	var waits []stats.Wait
	var times, counts []float64
	for i, key := range slices.Sorted(maps.Keys(l.watched)) {
		var middle float64
		if bin := key >> 1; bin > 0 {
			middle = math.Float64frombits(bin<<droppedBits | 1<<(droppedBits-1))
		}
		waits = append(waits, stats.Wait{Sample: i, Length: middle, Happened: key&1 == 0})
		times, counts = append(times, middle), append(counts, l.watched[key])
	}
	for i, estimate := range stats.KaplanMeier(waits, times...)(counts) {
		if estimate.Chance >= 0.5-1e-12 {
			return times[i]
		}
	}
	return math.NaN()
}
