package impatience

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
)

// PowerLaw regresses ln r on ln |z| over a side's fitted samples. The paper's
// r = 1/z^α has α = −Slope. Neighbouring samples share most of their rolling
// window, so the standard error allows for at least 30 lags.
func PowerLaw(estimates []Estimate, side book.Side) Line {
	var x, y []float64
	for _, e := range estimates {
		if e.Fitted(side) {
			x, y = append(x, math.Log(math.Abs(e.Z[side]))), append(y, math.Log(e.R[side]))
		}
	}
	return fitLine(x, y, max(30, usualLags(len(x))))
}

// Signal is a quantity of a fit that might tell something about returns.
type Signal int

// Changes are in logarithms, from one settled sample to the next.
const (
	Rate          Signal = iota // r
	RateChange                  // Δ ln r
	UtilityChange               // Δ ln U
)

// String returns "r", "d_log_r" or "d_log_u".
func (s Signal) String() string {
	switch s {
	case Rate:
		return "r"
	case RateChange:
		return "d_log_r"
	}
	return "d_log_u"
}

// Regress regresses log returns of the mid on a signal. A positive horizon is
// the return over that many steps after the sample; 0 is the return at the
// same time, since the settled sample before. Only settled samples take part,
// so a future return never overlaps the data behind its signal, and neither a
// return nor a change spans a gap. The lags cover twice the overlap of
// neighbouring returns, plus the usual number.
func Regress(observations []Observation, estimates []Estimate, side book.Side, signal Signal, horizon int) Line {
	var x, y []float64
	before, spacing := -1, math.MaxInt
	for i, e := range estimates {
		if !e.Settled[side] {
			continue
		}
		previous := before
		before = i
		if previous < 0 || observations[previous].Session != observations[i].Session {
			continue
		}
		from, to := previous, i
		if horizon != 0 {
			from, to = i, i+horizon
		}
		if to < i || to >= len(observations) || observations[to].Session != observations[from].Session {
			continue
		}
		spacing = min(spacing, i-previous)
		y = append(y, math.Log(observations[to].Mid/observations[from].Mid))
		switch signal {
		case Rate:
			x = append(x, e.R[side])
		case RateChange:
			x = append(x, math.Log(e.R[side]/estimates[previous].R[side]))
		default:
			x = append(x, e.LogU[side]-estimates[previous].LogU[side])
		}
	}
	return fitLine(x, y, 2*(max(horizon-1, 0)/spacing)+usualLags(len(x)))
}
