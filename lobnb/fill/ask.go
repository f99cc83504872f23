package fill

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/queue"
)

// Question asks what may become of an order.
type Question struct {
	Order
	// Horizons are in steps, from 1 to the horizon of the training. If there are
	// none, the answer has a few that span that range.
	Horizons []float64
	// MakerFee is paid on each unit that fills in the queue, and TakerFee on each
	// that crosses the spread. They are in the units of the price. A rebate is negative.
	MakerFee, TakerFee float64
	// Book is the book at the order's time. If it is nil, that of the last sample is
	// used, unless the Forecaster was told to Expect this time.
	Book *book.Snapshot
	// Deeper is the book at that time with more levels than the flow's quotes show, if there
	// is one. It serves for the cost of crossing.
	Deeper *book.Snapshot
}

// Answer is the forecast for a Question.
type Answer struct {
	// Book and Tick are those on which the answer rests.
	Book book.Snapshot
	Tick float64
	// Crossing is the mean price of taking the whole size from the other side now, before fees.
	Crossing float64
	// Outlooks has one entry for each horizon.
	Outlooks []Outlook
	// Samples counts the earlier samples whose trial orders trained the model, and
	// Detail is the least detailed kind of data among them.
	Samples int
	Detail  book.Detail
	// Warnings are sentences that say why the answer may be poor.
	Warnings []string
	// Volume is the size that has been trading in a step, and Drift is the mid's expected move in the next.
	Volume, Drift float64
}

// Outlook is the forecast for an order that rests until a horizon, when what is
// left of it crosses the spread.
type Outlook struct {
	Horizon float64
	// Chance is that of the whole order being filled by then. It rises with the
	// horizon, and falls with the order's distance and size.
	Chance float64
	// Saving is the expected gain on each unit against crossing the spread now, after fees.
	Saving float64
	// BestPrice is the limit with the greatest expected saving, which is BestSaving.
	// If no limit is expected to save anything, it is the opposite best quote: cross now.
	BestPrice, BestSaving float64
	// Share is the expected share of the order that is filled by then. For a tiny order it is the Chance.
	Share float64
	// BestChance and BestShare are the Chance and the Share at the BestPrice. They are 1 if that crosses.
	BestChance, BestShare float64
	// Advice says what an order at the BestPrice amounts to.
	Advice Advice
}

// Advice is what is best to do with an order.
type Advice int

// The kinds of advice.
const (
	// CrossNow holds if no limit is expected to save anything.
	CrossNow Advice = iota
	// Rest holds if it is best to rest at a price, and to cross with what is left at the horizon.
	Rest
	// WaitThenCross holds if the best price hardly matters: less than a hundredth of the order is
	// expected to fill there, or less than a tenth while waiting alone would bring most of the saving.
	WaitThenCross
)

// String returns "cross now", "rest" or "wait then cross".
func (a Advice) String() string {
	switch a {
	case Rest:
		return "rest"
	case WaitThenCross:
		return "wait then cross"
	}
	return "cross now"
}

// Book returns the book from which to choose a price at a time. It is that of the last
// sample up to then, unless the Forecaster was told to Expect the time.
func (f *Forecaster) Book(t time.Time) (book.Snapshot, error) {
	s, err := f.stateAt(t)
	return s.quote.Clone(), err
}

// Ticks returns the price grid near that book, or the zero Ticks if there is none.
func (f *Forecaster) Ticks(t time.Time) book.Ticks {
	s, _ := f.stateAt(t)
	return s.ticks
}

func (f *Forecaster) stateAt(t time.Time) (state, error) {
	i, sampling := f.sampleAt(t), f.settings.Sampling
	if i < 0 || t.Sub(f.states[i].quote.Time) >= sampling.Step || !sampling.Hours.Cover(t, t) {
		return state{}, errNoBook(t)
	}
	if s, expected := f.moments[t.UTC()]; expected {
		return s, nil
	}
	return f.states[i], nil
}

// Ask answers a question from the trial orders whose outcomes were known at its
// time, so that no later event changes the answer. If there are too few of them
// the error is ErrTooLittleData.
func (f *Forecaster) Ask(q Question) (Answer, error) {
	if err := q.validate(f.settings.Horizon); err != nil {
		return Answer{}, err
	}
	s, err := f.stateAt(q.Time)
	if err != nil {
		return Answer{}, err
	}
	if q.Book != nil {
		s.quote, s.changed = *q.Book, q.Time
	}
	if err := checkRests(q.Order, s.quote); err != nil {
		return Answer{}, err
	}
	m, err := f.modelAt(q.Time)
	if err != nil {
		return Answer{}, err
	}
	if len(q.Horizons) == 0 {
		for _, h := range f.horizons {
			q.Horizons = append(q.Horizons, float64(h))
		}
	}

	other := q.Side.Opposite()
	plan := m.plan(&s, q)
	answer := Answer{
		Book: s.quote.Clone(), Tick: s.tick, Crossing: s.quote.Best(other),
		Samples: m.samples, Detail: min(m.detail, s.detail), Warnings: f.warnings(plan),
		Volume: s.traded(), Drift: s.drift,
	}
	if q.Size > 0 {
		answer.Crossing += other.Sign() * slippage(plan.across, q.Size) / q.Size
	}
	for i, own := range plan.at(q.Price) {
		answer.Outlooks = append(answer.Outlooks, Outlook{
			Horizon: q.Horizons[i], Chance: own.chance, Share: own.share, Saving: own.saving,
			BestPrice: s.quote.Best(other), BestChance: 1, BestShare: 1,
		})
	}
	for _, price := range append(m.pricesToTry(&s, q.Side), q.Price) {
		for i, try := range plan.at(price) {
			if o := &answer.Outlooks[i]; try.saving > o.BestSaving {
				o.BestPrice, o.BestSaving, o.BestChance, o.BestShare, o.Advice = price, try.saving, try.chance, try.share, Rest
				if try.share < 0.01 || try.share < 0.1 && try.waiting > try.saving/2 {
					o.Advice = WaitThenCross
				}
			}
		}
	}
	return answer, nil
}

func (q Question) validate(longest float64) error {
	for _, h := range q.Horizons {
		if err := checkHorizon(h, longest); err != nil {
			return err
		}
	}
	if !isFinite(q.MakerFee) || !isFinite(q.TakerFee) {
		return fmt.Errorf("the fees are %v and %v; they must be numbers", q.MakerFee, q.TakerFee)
	}
	if q.Book != nil && !q.Book.Usable() {
		return errors.New("the question's book needs a best bid below a best ask")
	}
	return q.Order.validate()
}

func checkHorizon(h, longest float64) error {
	if !(h >= 1 && h <= longest) {
		return fmt.Errorf("the horizon is %v steps; it must be from 1 to %v, or be learnt with a shorter step or a longer horizon", h, longest)
	}
	return nil
}

// pricesToTry returns limits from inside the spread to as far as the training reached,
// at every tick near the best quote and more sparsely away from it.
func (m *model) pricesToTry(s *state, side book.Side) (prices []float64) {
	spread := int(math.Round(s.quote.Spread() / s.tick))
	farthest := int(min(orderDivisor*m.high[inputDistance], 8)*s.scale()/s.tick) - spread
	for k := 0; k == 0 || k <= farthest; k += 1 + k/8 {
		prices = append(prices, s.ticks.Behind(s.quote, side, k))
	}
	for k := 1; k < spread; k += 1 + k/8 {
		prices = append(prices, s.ticks.Behind(s.quote, side, -k))
	}
	return prices
}

// doubts names each input whose range is worth a warning.
var doubts = map[int]string{
	inputSpread:   "the spread",
	inputFacing:   "the size at the opposite best quote",
	inputDistance: "the order's distance, for how fast the price is moving,",
	inputAhead:    "the size ahead of the order",
}

func (f *Forecaster) warnings(p *plan) (warnings []string) {
	m, s, q := p.model, p.state, p.question
	warn := func(format string, values ...any) { warnings = append(warnings, fmt.Sprintf(format, values...)) }
	sampling := f.settings.Sampling
	if detail := min(m.detail, s.detail); Rough(detail) {
		warn("The data has %v, so the fills that were learnt from are rough guesses.", detail)
	}
	const leastStretches, leastFills = 10, 20
	longest, shortest := slices.Max(q.Horizons), slices.Min(q.Horizons)
	if float64(m.samples) < leastStretches*longest {
		warn("The earlier data has %d samples, which is few for a horizon of %v steps.", m.samples, longest)
	}
	if fills := m.horizons[m.fitted(shortest)].fills; fills < leastFills {
		warn("Only %d earlier samples had a fill at the shortest horizon, so the chances are uncertain.", fills)
	}
	for j, x := range s.withPrice(p.market, q.Side, q.Price) {
		if doubts[j] != "" && (x < m.low[j]-1e-6 || x > m.high[j]+1e-6) {
			warn("The forecast is a guess, because %s is outside what the earlier data had.", doubts[j])
		}
	}
	if volume := longest * s.traded(); q.Size > volume/2 {
		warn("The order is large for this market, in which about %s has been trading within the horizon. "+
			"Others would react to it, and the forecast takes no account of that.", phrase.Digits(volume, 3))
	}
	other := q.Side.Opposite()
	if shown := queue.SizeUpTo(p.across, other, other.Sign()*math.MaxFloat64); q.Size > shown {
		warn("The book shows only %.10g on the other side, so crossing would cost more than is counted here.", shown)
	}
	if onGrid := s.ticks.Behind(s.quote, q.Side, s.ticks.Count(s.quote, q.Side, q.Price)); math.Abs(q.Price-onGrid) > s.tick/10 {
		warn("The price %v is not a whole number of ticks of %v from the best quote.", q.Price, s.ticks.At(q.Price))
	}
	if !sampling.Hours.Cover(q.Time, q.Time.Add(time.Duration(longest*float64(sampling.Step)))) {
		warn("The market closes within %v steps, and the forecast takes no account of that.", longest)
	}
	if still := q.Time.Sub(s.changed); still > max(sampling.MaxPause/5, 2*sampling.Step) {
		warn("The book had not changed for %v, so the market may have been closed.", still.Round(time.Second))
	}
	return warnings
}
