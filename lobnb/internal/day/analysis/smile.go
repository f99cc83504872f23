package analysis

import (
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// SmileLevel sums up the points of a smile at one level of the book.
type SmileLevel struct {
	Side                   book.Side
	Level, Points, Missing int
	Moneyness, Sigma       float64 // the medians of the points that are not missing
}

// SmileLevels groups a smile's points, from the deepest bid to the deepest ask.
func SmileLevels(points []impatience.SmilePoint) []SmileLevel {
	place := func(p impatience.SmilePoint) float64 { return p.Side.Sign() * float64(p.Level+1) }
	return generic.Map(generic.Group(points, place), func(points []impatience.SmilePoint) SmileLevel {
		moneyness, sigma := SmileCoordinates(points, points[0].Side)
		return SmileLevel{points[0].Side, points[0].Level, len(points), len(points) - len(sigma),
			stats.Quantile(0.5, moneyness), stats.Quantile(0.5, sigma)}
	})
}

// ModelSmile returns the points of a smile at the rate r, each with the volatility of the GBM
// that discounts the wait for it as the fit's model does. That GBM has the day's rolling mean.
func (d *Sampled) ModelSmile(f *Fitted, points []impatience.SmilePoint, r float64) []impatience.SmilePoint {
	points = slices.Clone(points)
	for k, p := range points {
		i, b := d.SampleAt(p.Time), math.Log(p.Moneyness)
		points[k].Sigma = math.NaN()
		if model := f.ModelAt(i); !generic.IsNil(model) {
			points[k].Sigma = gbm.ImpliedSigma(d.Observations[i].Mean, b, r, model.LogDiscount(b, r))
		}
	}
	return points
}

// SmileCoordinates returns those of a side's points that have a volatility.
func SmileCoordinates(points []impatience.SmilePoint, side book.Side) (moneyness, sigma []float64) {
	for _, p := range points {
		if p.Side == side && !math.IsNaN(p.Sigma) {
			moneyness, sigma = append(moneyness, p.Moneyness), append(sigma, p.Sigma)
		}
	}
	return moneyness, sigma
}
