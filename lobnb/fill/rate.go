package fill

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Rates is the impatience rate that a set of trial orders shows, for each side
// alone and for both sides' orders pooled level by level.
type Rates struct {
	// From and To are the times at which the first and last trial orders were placed.
	From, To       time.Time
	Bid, Ask, Both Rate
}

// Rate is an impatience rate measured from fills. In equilibrium the last place
// in every queue has the same utility, so with U_k(r) the mean of |D|·exp(−rτ)
// at level k, it is the r that makes the standard deviation of ln U_k least.
//
// Whatever could not be measured is NaN. Intervals are 95% block-bootstrap ones.
type Rate struct {
	// R is the rate per step, and Low and High are the ends of its interval.
	R, Low, High float64
	// U is the geometric mean of the utilities at R, in units of price.
	U float64
	// LogUSD is the population sd of their logarithms. If that is least at an end
	// of the range of rates, there is no R, and LogUSD is its value at that end.
	LogUSD float64
	// P is the p-value of the hypothesis that one rate fits all the levels that took part.
	P float64
	// LevelsUsed is how many levels took part.
	LevelsUsed int
	// Levels has every level at which orders were placed, best first.
	Levels []LevelUtility
	// Curve is the sd of ln U at rates from 0.01 to about 100. It is empty if
	// too few levels took part.
	Curve []RatePoint

	// Reason says why there is no R, and is empty if there is one.
	Reason string
	// Warnings say what weakens the result.
	Warnings []string
}

// LevelUtility is what the last place in the queue of one level is worth at the measured rate.
type LevelUtility struct {
	Level int // 0 is the best quote
	// Trials counts its trial orders, and Fills those that were filled.
	Trials, Fills int
	// Used reports whether it was filled on enough separate occasions to take part.
	Used bool
	// Distance is the mean of |D|.
	Distance float64
	// U is the mean of |D|·exp(−rτ). Its interval, from Low to High, takes r as known.
	U, Low, High float64
	// Net is what is left of U when each fill gains its markout instead of |D|.
	Net, NetLow, NetHigh float64
}

// RatePoint is how unequal the levels' utilities are at one rate.
type RatePoint struct {
	R, LogUSD float64
}

// RateSettings returns the settings for trial orders from which to measure the
// rate: tiny orders at the best six occupied levels, watched for 60 steps, which
// is long enough for rates from about 0.1.
func RateSettings() Settings {
	s := DefaultSettings()
	s.AtLevels, s.Horizon = true, 60
	return s
}

// MeasureRate measures the impatience rate from trial orders that were placed
// AtLevels, as with RateSettings, and are in order of time. The same trials
// always give the same result. Data that shows no rate is not an error: see
// Rate.Reason.
func MeasureRate(trials []Trial) (Rates, error) {
	for i, t := range trials {
		hasPlace := (t.Side == book.Bid || t.Side == book.Ask) && t.Behind >= 0 && t.Distance > 0 && isFinite(t.Distance)
		hasWait := isAmount(t.Watched) && (math.IsNaN(t.Wait) || t.Wait >= 0 && t.Wait <= t.Watched)
		if !hasPlace || !hasWait {
			return Rates{}, fmt.Errorf("trial order %d needs a side, a level, a positive distance, and no wait longer than its watch", i)
		}
	}
	rates := Rates{
		Bid:  newRateData(trials, book.Bid).measure(),
		Ask:  newRateData(trials, book.Ask).measure(),
		Both: newRateData(trials, book.Bid, book.Ask).measure(),
	}
	if len(trials) > 0 {
		rates.From, rates.To = trials[0].Time, trials[len(trials)-1].Time
	}
	return rates, nil
}

// MeasureRateByPeriod measures the rate from the orders placed in each period
// of the day. Periods start at the first order, and again after each gap, and
// the last before a gap takes in a remainder of less than half a period. A
// period with too little data has a Reason in place of its rate.
func MeasureRateByPeriod(trials []Trial, period time.Duration) ([]Rates, error) {
	if period <= 0 {
		return nil, fmt.Errorf("the period is %v; it must be positive", period)
	}
	var periods []Rates
	for len(trials) > 0 {
		n := firstPeriodLength(trials, period)
		rates, err := MeasureRate(trials[:n])
		if err != nil {
			return nil, fmt.Errorf("in the period from %s: %w", book.FormatTime(trials[0].Time), err)
		}
		periods = append(periods, rates)
		trials = trials[n:]
	}
	return periods, nil
}

// firstPeriodLength returns how many of the trials belong to their first period.
func firstPeriodLength(trials []Trial, period time.Duration) int {
	end, n := trials[0].Time.Add(period), 0
	for i, t := range trials {
		switch {
		case t.Session != trials[0].Session:
			return i
		case t.Time.Before(end):
			n = i + 1
		case t.Time.Sub(end) >= period/2:
			return n
		}
	}
	return len(trials)
}

const (
	// Two levels can nearly always be made equal by some rate, which then shows nothing.
	leastRateLevels = 3
	// leastRateSamples is the fewest sample times from which a rate is measured.
	leastRateSamples = 60
	// A fill after rateMemory/r steps is discounted to less than 1%.
	rateMemory = 5
)

func (d rateData) measure() Rate {
	nan := math.NaN()
	rate := Rate{R: nan, Low: nan, High: nan, U: nan, LogUSD: nan, P: nan, LevelsUsed: len(d.used)}
	for _, l := range d.levels {
		rate.Levels = append(rate.Levels, LevelUtility{
			Level: l.orders[0].Behind, Trials: len(l.orders), Fills: len(l.fills), Used: l.takesPart(), Distance: l.distance,
			U: nan, Low: nan, High: nan, Net: nan, NetLow: nan, NetHigh: nan,
		})
	}
	if d.samples < leastRateSamples {
		rate.Reason = fmt.Sprintf("a rate needs orders placed at %d times or more, and the data has %d", leastRateSamples, d.samples)
		return rate
	}
	if len(d.used) < leastRateLevels {
		rate.Reason = fmt.Sprintf("a rate needs %d levels that are each filled on %d occasions or more, and the data has %d",
			leastRateLevels, leastFillOccasions, len(d.used))
		return rate
	}
	if Rough(d.detail) {
		rate.warn("the waits are rough, because the data has %v", d.detail)
	}

	curves := d.logUtilityCurves(d.blockSums(1, nan)[0])
	for g, logU := range curves {
		rate.Curve = append(rate.Curve, RatePoint{R: rateAt(float64(g)), LogUSD: stat.PopStdDev(logU, nil)})
	}
	place, sd := curves.flattest(nil)
	r := rateAt(place)
	switch {
	case math.IsNaN(place):
		rate.Reason = "the fills of a level are too slow to be worth anything at any rate from 0.01"
	case place == 0:
		rate.LogUSD = sd
		rate.Reason = "the levels' utilities are most alike at the least rate tried, 0.01"
	case place == rateGridSize-1:
		rate.LogUSD = sd
		rate.Reason = fmt.Sprintf("the levels' utilities are most alike at the greatest rate tried, %.0f", r)
	default:
		r = d.refine(place)
		d.describe(&rate, r)
	}
	if r*d.horizon < rateMemory {
		rate.warn("the horizon of %.4g steps is not long beside 1/r = %.3g: it misses slow fills, which tends to make r too low",
			d.horizon, 1/r)
	}
	return rate
}

func (r *Rate) warn(format string, values ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, values...))
}
