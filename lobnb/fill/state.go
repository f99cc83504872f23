package fill

import (
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/queue"
)

// state is the market at one moment, as far as it could be known then.
type state struct {
	quote   book.Snapshot
	ticks   book.Ticks
	tick    float64   // at the best bid
	changed time.Time // when the book last changed
	detail  book.Detail
	// These are the mid's range within a step, the same over a longer time, the spread, and the size of a level.
	midRange, usualRange, spread, queue stats.Fading

	activity [spans]activity
	drift    float64 // the expected move of the mid in a step, or 0 if it is unknown

	// session differs on the two sides of a gap. It is inGap for a sample that later
	// turned out to lie in one. It is hindsight, so no forecast at this time reads it.
	session int
}

const inGap = -1

// scale is the distance that the price moves in a step. A tenth of a tick keeps
// it above 0 in a market that has stood still.
func (s *state) scale() float64 { return s.midRange.Mean() + s.tick/10 }

func (s *state) usualScale() float64 { return s.usualRange.Mean() + s.tick/10 }

// volume is the size that usually trades against one side in a step. A hundredth
// of a level keeps it above 0 in a market without trades.
func (s *state) volume() float64 { return s.activity[spanUsual].volume() + s.queue.Mean()/100 }

// traded is the size that has been trading in a step, against both sides.
func (s *state) traded() float64 { return float64(len(bothSides)) * s.activity[spanUsual].volume() }

// The inputs of the forecast. Those before inputDistance describe the market as the order's side sees
// it. The others grow with the order's distance, and may only lower its chance.
const (
	inputConstant = iota
	inputChangesSquared
	inputSpread
	inputFacing
	inputImbalance
	inputTakenNow
	inputTaken
	inputVolume
	inputChanges
	inputFlow
	inputMove
	inputDrift
	inputDistance
	inputLogDistance
	inputBehind
	inputUsualBehind
	inputBetter
	inputAhead
	inputTimeAhead
	inputCount
)

// inputs are relative to what was usual of late, so that a model of a volatile morning also serves on a calm afternoon.
type inputs [inputCount]float64

// The orders of one sample share much of their luck, so they tell less than their number suggests, above all
// about the market. Smaller inputs need larger coefficients, which a regression's penalty holds back more.
const marketDivisor, orderDivisor = 6, 3

var inputNames = [inputCount]string{
	inputSpread: "spread", inputFacing: "facing", inputImbalance: "imbalance",
	inputTakenNow: "taken_now", inputTaken: "taken", inputVolume: "volume", inputChanges: "changes",
	inputFlow: "ofi", inputMove: "move", inputDrift: "drift",
	inputDistance: "distance", inputLogDistance: "log_distance", inputBehind: "behind", inputUsualBehind: "usual_behind",
	inputBetter: "better", inputAhead: "ahead", inputTimeAhead: "time_ahead",
}

// firstNamed follows the inputs that tell nothing of their own.
const firstNamed = inputSpread

// InputNames returns the names of an Example's inputs.
func InputNames() []string { return slices.Clone(inputNames[firstNamed:]) }

// marketInputs returns the inputs that all the orders of a side share.
func (s *state) marketInputs(side book.Side) inputs {
	own, other := s.quote.Level(side, 0), s.quote.Level(side.Opposite(), 0)
	instant, step, usual := &s.activity[spanInstant], &s.activity[spanStep], &s.activity[spanUsual]
	volume, queue := s.volume(), s.queue.Mean()
	x := inputs{
		inputSpread:    math.Log(s.quote.Spread() / s.tick),
		inputFacing:    logRatio(other.Size, queue),
		inputImbalance: (own.Size - other.Size) / (own.Size + other.Size),
		inputTakenNow:  logRatio(instant.perStep(instant.taken[side]), volume),
		inputTaken:     logRatio(step.perStep(step.taken[side]), volume),
		inputVolume:    logRatio(s.activity[spanFewSteps].volume(), volume),
		inputChanges:   logRatio(step.perStep(step.changes), usual.perStep(usual.changes)+1e-3),
		// These three are positive if the price is coming towards the order.
		inputFlow:  signedLog(side.Sign() * step.imbalance / queue),
		inputMove:  signedLog(side.Sign() * step.move / s.usualScale()),
		inputDrift: signedLog(side.Sign() * s.drift / (s.scale() / 4)),
	}
	// In a feed that comes at intervals, no fill can come until the next is due, which a straight line cannot say.
	x[inputChangesSquared] = x[inputChanges] * x[inputChanges] / 2
	for j := range x {
		x[j] /= marketDivisor
	}
	x[inputConstant] = 1
	return x
}

// withPrice returns all the inputs of an order, given those of its market.
func (s *state) withPrice(x inputs, side book.Side, price float64) inputs {
	levels, usual := s.quote.Levels(side), s.queue.Mean()
	behind := max(side.Sign()*(price-s.quote.Best(side)), 0)
	ahead := queue.SizeUpTo(levels, side, price)
	atPrice, _ := queue.SizeAt(levels, side, price)
	x[inputDistance] = math.Abs(price-s.quote.Best(side.Opposite())) / s.scale()
	x[inputLogDistance] = math.Log(x[inputDistance])
	x[inputBehind] = math.Log1p(behind / s.scale())
	x[inputUsualBehind] = math.Log1p(behind / s.usualScale())
	x[inputBetter] = logRatio(ahead-atPrice, usual)
	x[inputAhead] = logRatio(ahead, usual)
	x[inputTimeAhead] = logRatio(ahead, s.volume())
	for j := inputDistance; j < inputCount; j++ {
		x[j] /= orderDivisor
	}
	return x
}

// logRatio is the logarithm of a ratio that may be 0.
func logRatio(a, b float64) float64 { return math.Log(0.1 + a/b) }

func signedLog(x float64) float64 { return math.Copysign(math.Log1p(math.Abs(x)), x) }

// savingInputs describes what a unit with some chance of a fill may save. No input
// grows with the distance beyond the spread: if prices cannot be foreseen, a far
// order loses as much in chasing a price that ran away as it gains when it fills.
// Like the divisors above, the factors say how readily each effect is believed.
func (s *state) savingInputs(side book.Side, price, chance float64) [5]float64 {
	own, other := s.quote.Level(side, 0), s.quote.Level(side.Opposite(), 0)
	spread, usual := s.quote.Spread(), s.spread.Mean()
	imbalance := (own.Size - other.Size) / (own.Size + other.Size)
	return [...]float64{
		2 * chance * min(math.Abs(price-other.Price), spread), // A fill saves up to the spread.
		chance * (1 - chance) * s.scale(),                     // Fills come when the price moves against them.
		0.3 * (1 - chance) * (spread - usual),                 // A wide spread narrows.
		0.3 * (1 - chance) * usual * imbalance,                // The shorter queue gives way first.
		(1 - chance) * side.Sign() * s.drift,                  // What is left crosses after the drift.
	}
}
