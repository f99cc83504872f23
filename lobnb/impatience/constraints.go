package impatience

import (
	"fmt"
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Constraints are those that the paper proposes for Algorithm 2 but could not
// fit. Start from NoConstraints, where each limit is +Inf, and set any of them.
type Constraints struct {
	// EtaRatio is the most by which either η may exceed the other, as a factor.
	// At 1 they are equal. It can always be met, and always is.
	EtaRatio float64
	// LambdaStep and PStep are the most by which λ and p may differ from those
	// of the previous fitted sample.
	LambdaStep, PStep float64
	// Skip leaves a side out of the fit, so that the jumps serve the other alone.
	Skip [2]bool
}

// NoConstraints returns those of plain Algorithm 2, on both sides.
func NoConstraints() Constraints {
	return Constraints{EtaRatio: math.Inf(1), LambdaStep: math.Inf(1), PStep: math.Inf(1)}
}

// Validate returns an error if a limit is out of range.
func (c Constraints) Validate() error {
	switch {
	case !(c.EtaRatio >= 1):
		return fmt.Errorf("the ratio of the two η is limited to %v; the limit must be at least 1, which makes them equal", c.EtaRatio)
	case !(c.LambdaStep >= 0 && c.PStep >= 0):
		return fmt.Errorf("the steps in λ and p are limited to %v and %v; neither limit may be negative", c.LambdaStep, c.PStep)
	case c.Skip[book.Bid] && c.Skip[book.Ask]:
		return fmt.Errorf("both sides are skipped; fit at least one")
	}
	return nil
}

// limitJumps reports whether any limit is set.
func (c *Constraints) limitJumps() bool {
	return !math.IsInf(min(c.EtaRatio, c.LambdaStep, c.PStep), 1)
}

func (c *Constraints) sides() []book.Side {
	switch {
	case c.Skip[book.Bid]:
		return sides[book.Ask:]
	case c.Skip[book.Ask]:
		return sides[:book.Ask]
	}
	return sides[:]
}

// A violation below this is rounding.
const violationTolerance = 1e-8

// excess returns the sum of the squares of what the steps in λ and p exceed
// their limits by.
func (c *Constraints) excess(from, to *kou.Model) float64 {
	lambda, p := max(math.Abs(to.Lambda-from.Lambda)-c.LambdaStep, 0), max(math.Abs(to.P-from.P)-c.PStep, 0)
	return lambda*lambda + p*p
}

// closeEtas raises the lesser η until the two are close enough.
func (c *Constraints) closeEtas(eta [2]float64) [2]float64 {
	return [2]float64{max(eta[0], eta[1]/c.EtaRatio), max(eta[1], eta[0]/c.EtaRatio)}
}
