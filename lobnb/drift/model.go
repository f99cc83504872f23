package drift

import (
	"gonum.org/v1/gonum/floats"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

const (
	// pacesInBlock is how long the coefficients stand. Outcomes of different blocks hardly overlap, so blocks count as independent.
	pacesInBlock = 5 * pacesInHorizon
	// fewestBlocks must be learnt from before there is a forecast.
	fewestBlocks = 6
	// fade is what a block leaves of the regression and its record, which so reach back over about 1,000.
	fade = 0.999
	// ridge weighs as much as so many rows in which each input is 1 and the price stands still.
	ridge = 100
	// doubt is the square of the number of standard errors that the record must show before it counts.
	doubt = 4
)

// model is a regression on the first so many inputs, which its own record shrinks.
type model struct {
	inputs       int
	rows         stats.LeastSquares
	coefficients []float64
	// weight is the share of the regression's forecast that its record supports, from 0 to 1.
	weight float64

	// These are sums over forecasts that were made before their outcomes were learnt. A hit is
	// the product of the two, so hits over squares is the slope of the outcomes on the forecasts.
	blockHits, hits, squaredHits, squares float64
}

// regression returns the forecast before it is shrunk, in the view's scale.
func (m *model) regression(v *view) float64 {
	return floats.Dot(m.coefficients, v.inputs[:len(m.coefficients)])
}

// learn takes the mean outcome of some paces that had one view, and what was forecast for them.
func (m *model) learn(v *view, forecast, outcome, paces float64) {
	m.rows.Add(v.inputs[:m.inputs], outcome, paces)
	m.blockHits += paces * forecast * outcome
	m.squares += paces * forecast * forecast
}

// endBlock fits the coefficients and the weight again.
func (m *model) endBlock() {
	m.coefficients = m.rows.Solve(ridge, 0)
	m.rows.Fade(fade)

	m.hits, m.squaredHits = m.hits+m.blockHits, m.squaredHits+m.blockHits*m.blockHits
	if m.weight = 0; m.hits > 0 {
		// Without skill the hits are as often below 0 as above, and their sum stays within a few
		// standard errors. This is James and Stein's shrinkage, by that number of errors.
		m.weight = min(m.hits/m.squares, 1) * max(1-doubt*m.squaredHits/(m.hits*m.hits), 0)
	}
	m.blockHits, m.hits, m.squaredHits, m.squares = 0, fade*m.hits, fade*fade*m.squaredHits, fade*m.squares
}
