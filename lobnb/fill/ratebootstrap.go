package fill

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

const rateReplicates, leastRateBlocks = 999, 5

// describe fills in all that follows from the measured rate r.
func (d rateData) describe(rate *Rate, r float64) {
	residuals := d.logUtilities(r)
	mean, sd := stat.PopMeanStdDev(residuals, nil)
	floats.AddConst(-mean, residuals)
	rate.R, rate.U, rate.LogUSD = r, math.Exp(mean), sd
	for k, sums := range d.blockSums(1, r)[0] {
		rate.Levels[k].U, rate.Levels[k].Net = sums.utility(), sums.netUtility()
	}
	if len(d.used) == leastRateLevels {
		rate.warn("only three levels took part, and one rate can flatten three points of almost any hump")
	}

	// Orders placed close together share their fills, so a block must outlast the
	// waits that count. It also grows with the data, for busy spells last longer still.
	length := max(math.Sqrt(float64(d.samples)), min(rateMemory/r, 2*d.horizon))
	blocks := int(float64(d.samples) / length)
	if blocks < leastRateBlocks {
		rate.warn("there are no intervals and no test: at this rate they need %.0f steps of data", math.Ceil(leastRateBlocks*length))
		return
	}
	d.bootstrap(rate, d.blockSums(blocks, r), residuals)
	if rate.Low <= rateAt(0) || rate.High >= rateAt(rateGridSize-1) {
		rate.warn("the interval reaches an end of the rates tried, 0.01 to %.0f, so r may lie beyond it", rateAt(rateGridSize-1))
	}
}

// bootstrap sets the intervals and the p-value, by measuring the rate again on
// days that are made of blocks drawn at random. Its seed is fixed.
//
// Taking each level's residual of ln U off such a day gives one on which a single
// rate fits all levels but for chance. The p-value is the share of those days
// whose least sd of ln U is as large as the real day's.
func (d rateData) bootstrap(rate *Rate, blocks [][]rateSums, residuals []float64) {
	rng := rand.New(rand.NewPCG(1, 1))
	var rates []float64
	utilities, nets := make([][]float64, len(d.levels)), make([][]float64, len(d.levels))
	day := make([]rateSums, len(d.levels))
	atLeastAsUneven := 0
	for range rateReplicates {
		clear(day)
		// Drawing one block fewer than there are makes the variance of a mean unbiased.
		for range len(blocks) - 1 {
			block := blocks[rng.IntN(len(blocks))]
			for k := range day {
				day[k].add(&block[k])
			}
		}
		for k := range day {
			utilities[k] = append(utilities[k], day[k].utility())
			nets[k] = append(nets[k], day[k].netUtility())
		}
		curves := d.logUtilityCurves(day)
		place, _ := curves.flattest(nil)
		rates = append(rates, rateAt(place))
		if _, sd := curves.flattest(residuals); sd >= rate.LogUSD {
			atLeastAsUneven++
		}
	}
	rate.P = float64(1+atLeastAsUneven) / (1 + rateReplicates)

	// A day has few blocks, so the percentiles are moved out as far as Student's
	// quantile lies beyond the normal one.
	tail := distuv.UnitNormal.CDF(distuv.StudentsT{Sigma: 1, Nu: float64(len(blocks) - 1)}.Quantile(0.025))
	betweenTails := func(values []float64) (low, high float64) {
		return stats.Quantile(tail, values), stats.Quantile(1-tail, values)
	}
	rate.Low, rate.High = betweenTails(rates)
	for k := range rate.Levels {
		l := &rate.Levels[k]
		l.Low, l.High = betweenTails(utilities[k])
		l.NetLow, l.NetHigh = betweenTails(nets[k])
	}
}
