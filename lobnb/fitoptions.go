package lobnb

import (
	"fmt"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Steps sets how many samples share one r in FitGBM, two by default.
func Steps(n int) Option {
	return option("Steps", forGBM, func(s *settings) { s.fit.Steps = n })
}

// R0 sets the impatience rate of a fit's first sample, 1 by default.
func R0(r float64) Option {
	return option("R0", forGBM|forDEJD|forControl, func(s *settings) { s.fit.R0 = r })
}

// U0 sets the utility of a fit's first sample. By default it follows from R0.
func U0(u float64) Option {
	return positiveOption("U0", forGBM|forDEJD|forControl, u, func(s *settings) { s.fit.U0 = u })
}

// Rate sets the impatience rate that Smile, Implied, Waits, Forecasts and Rest
// hold fixed, 0.5 by default.
func Rate(r float64) Option {
	return positiveOption("Rate", forSmile|forImplied|forWaits, r, func(s *settings) { s.rate = r })
}

// Utility sets the utility that a smile holds fixed. By default it is 0.471
// times the median spread.
func Utility(u float64) Option {
	return positiveOption("Utility", forSmile, u, func(s *settings) { s.utility = u })
}

// EtaRatio keeps η₁ and η₂ of FitDEJD within a factor of one another. A factor
// of 1 makes them equal.
func EtaRatio(factor float64) Option {
	return option("EtaRatio", forDEJD, func(s *settings) { s.constraints.EtaRatio = factor })
}

// LambdaStep limits how far λ moves from one sample of FitDEJD to the next.
func LambdaStep(most float64) Option {
	return option("LambdaStep", forDEJD, func(s *settings) { s.constraints.LambdaStep = most })
}

// PStep limits how far p moves from one sample of FitDEJD to the next.
func PStep(most float64) Option {
	return option("PStep", forDEJD, func(s *settings) { s.constraints.PStep = most })
}

// OnlySide makes FitDEJD fit one side alone, and leave the other's results empty.
func OnlySide(side book.Side) Option {
	return option("OnlySide", forDEJD, func(s *settings) { s.constraints.Skip = [2]bool{side != Bid, side != Ask} })
}

// Horizon sets the number of steps within which Waits, Forecasts and Rest count
// a touch, 10 by default.
func Horizon(steps float64) Option {
	return positiveOption("Horizon", forWaits, steps, func(s *settings) { s.horizon = steps })
}

// Significance sets the chance that JumpTests finds a jump in a day that has
// none, 0.01 by default.
func Significance(alpha float64) Option {
	return Option{"Significance", forJumpTests, func(s *settings) error {
		if !(alpha > 0 && alpha < 1) {
			return fmt.Errorf("the significance is %v; it must lie between 0 and 1", alpha)
		}
		s.significance = alpha
		return nil
	}}
}
