package queue

import "math"

// Model says where in a queue its cancels fall, when the data has no order ids to show that.
// It sets the likely progress of an order, which stays between the earliest and the latest.
type Model interface {
	// ShareAhead returns the share of a cancelled size, from 0 to 1, that was ahead
	// of an order. It is given the sizes that were ahead of the order and behind it.
	ShareAhead(ahead, behind float64) float64
}

// Proportional takes every share in a queue to be cancelled as readily as any other. It is the default.
type Proportional struct{}

// ShareAhead is the share of the queue that is ahead.
func (Proportional) ShareAhead(ahead, behind float64) float64 { return ahead / (ahead + behind) }

// Power puts more of the cancels in the longer part of the queue, the further it is above 1.
// Power(1) is Proportional.
type Power float64

// ShareAhead is aheadⁿ / (aheadⁿ + behindⁿ).
func (n Power) ShareAhead(ahead, behind float64) float64 {
	return 1 / (1 + math.Pow(behind/ahead, float64(n)))
}
