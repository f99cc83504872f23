package lobnb

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// oneOrder are the options that describe one order.
const oneOrder = analysis.Limit | analysis.Size | analysis.Horizon

// orderAt is Day.under for a function that is given an order's time and side.
func (d *Day) orderAt(at string, side book.Side, caller string, takes analysis.Kind, options []Option) (*analysis.Sampled, settings, time.Time, error) {
	day, s, err := d.under(caller, takes, options)
	t, errTime := day.ParseTime(at)
	return day, s, t, cmp.Or(err, checkSide(side), errTime)
}

// describeOrder returns a phrase such as "An order to buy 100 at 50.95, placed at 10:30:00".
func describeOrder(o fill.Order) string {
	verb := "buy"
	if o.Side == Ask {
		verb = "sell"
	}
	if o.Size == 0 {
		return fmt.Sprintf("A tiny order to %s at %v, placed at %s", verb, o.Price, book.FormatTime(o.Time))
	}
	return fmt.Sprintf("An order to %s %.10g at %v, placed at %s", verb, o.Size, o.Price, book.FormatTime(o.Time))
}

// OrderLife is one trial order's way through its queue.
type OrderLife struct {
	Life fill.Life

	day   *analysis.Sampled
	notes []feed.Note
}

// Follow places one trial order, and tells what became of it. The time is as
// WillItFill takes it. It takes the options Price or Behind, Size and Horizon.
func (d *Day) Follow(at string, side book.Side, options ...Option) (*OrderLife, error) {
	day, s, t, err := d.orderAt(at, side, "the order that is followed", oneOrder, options)
	if err != nil {
		return nil, err
	}
	settings, err := s.TrialSettings()
	if err := cmp.Or(err, day.CheckSampled()); err != nil {
		return nil, err
	}
	order, err := day.OrderAt(t, side, s.Order)
	if err != nil {
		return nil, err
	}
	life, err := fill.Follow(day.Flow(), settings, order)
	if err != nil {
		return nil, err
	}
	return &OrderLife{life, day, analysis.FlowNotes(day.Feed)}, nil
}

func (l *OrderLife) check() error {
	return checkMade(l != nil && l.day != nil, "OrderLife", "Day.Follow")
}

// String tells the order's fate.
func (l *OrderLife) String() string {
	return describe(l, func() string {
		t := l.Life.Trial
		ahead, fate := fmt.Sprint(t.Ahead), fmt.Sprintf("filled after %.3g steps", t.Wait)
		if math.IsNaN(t.Ahead) {
			ahead = "an unknown size"
		}
		if t.Censored {
			fate = fmt.Sprintf("was cut off by a gap or the close after %.3g steps", t.Watched)
		} else if math.IsNaN(t.Wait) {
			fate = fmt.Sprintf("was still waiting after %.3g steps", t.Watched)
		}
		basis := advice.Basis(l.day.Feed.Detail, t.Detail, t.Size, l.notes)
		return fmt.Sprintf("%s, had %s ahead of it and %s. %s", describeOrder(t.Order), ahead, fate, basis)
	})
}

// Frame returns a row for the order's joining and for each event that moved it on,
// with the columns time, ahead, filled and complete.
func (l *OrderLife) Frame() dataframe.DataFrame {
	return tabulate(l.check(), "time ahead filled complete", func(t *Table) {
		t.Add(l.Life.Time, l.Life.Ahead, 0.0, false)
		for _, m := range l.Life.Moves {
			t.Add(m.Time, m.Ahead, m.Filled, m.Complete)
		}
	})
}

// Figure draws the size ahead of the order until it filled, and marks the trades and cancels that shortened it.
func (l *OrderLife) Figure() *chart.Figure {
	return draw(l, func() *chart.Figure { return figure.Life(l.day, describeOrder(l.Life.Order), l.Life) })
}

func (l *OrderLife) summary() []any { return withWarnings(advice.OnFlow(l.day, l.notes), l.String()) }

// FillForecast says what may become of an order, from earlier data alone.
type FillForecast struct {
	Order  fill.Order
	Answer fill.Answer

	day   *analysis.Sampled
	notes []feed.Note
}

// WillItFill answers a trader's question: the chance that an order fills by each horizon, the share
// of it that is expected to, what it is expected to save against crossing the spread now, and the best price.
// It learns only from trial orders whose outcome was known by then.
//
// The time is on the day's own clock, as "10:30", "10:30:15.5" or "2023-07-11T10:30:00".
// In data of several days, one without a date is the last such time. It takes the options
// Price or Behind, Size, Horizon, MakerFee, TakerFee and LearnFrom. The Day keeps what it has
// learnt, so further questions are quick. It reads its file again for a new time between two
// samples, or for one at which the order is larger than the ten best levels.
func (d *Day) WillItFill(at string, side book.Side, options ...Option) (*FillForecast, error) {
	day, s, t, err := d.orderAt(at, side, "the forecast of a fill", oneOrder|analysis.Forecast, options)
	if err != nil {
		return nil, err
	}
	q, trained, err := day.Question(t, side, s)
	if err != nil {
		return nil, err
	}
	answer, err := trained.Ask(q)
	if err != nil {
		return nil, err
	}
	if whole := math.Ceil(s.Horizon); whole != s.Horizon {
		answer.Warnings = append(answer.Warnings, fmt.Sprintf("A forecast counts whole steps of %v, so the horizon of %.4g steps "+
			"was rounded up to %v. A shorter step gives a finer one.", s.Read.Sampling.Step, s.Horizon, whole))
	}
	return &FillForecast{q.Order, answer, day, trained.Notes}, nil
}

// ScoreFills tries the forecast of WillItFill out of sample. It learns from the first
// half of the day, and is scored on trial orders in the second. It takes the options
// Size, LearnFrom and Horizon, which is at least one step and is rounded up to whole ones.
func (d *Day) ScoreFills(options ...Option) (fill.Score, error) {
	day, s, err := d.under("the score of the forecast", analysis.Size|analysis.Horizon|analysis.Forecast, options)
	if err := cmp.Or(err, day.CheckWhole("ScoreFills")); err != nil {
		return fill.Score{}, err
	}
	if own := day.Settings.Order; s.Order.MakerFee != own.MakerFee || s.Order.TakerFee != own.TakerFee {
		return fill.Score{}, fmt.Errorf("%w: fees do not apply to the score of the forecast", ErrBadOption)
	}
	trained, split, horizon, err := day.Exam(s)
	if err != nil {
		return fill.Score{}, err
	}
	return trained.ScoreSize(split, horizon, s.Order.Size)
}

func (f *FillForecast) check() error {
	return checkMade(f != nil && f.day != nil && len(f.Answer.Outlooks) > 0, "FillForecast", "Day.WillItFill")
}

// String gives the answer at the longest horizon in words.
func (f *FillForecast) String() string {
	return describe(f, func() string {
		a := f.Answer
		last := a.Outlooks[len(a.Outlooks)-1]
		share := ""
		if f.Order.Size > 0 {
			share = fmt.Sprintf(", and %s of it is expected to fill", percent(last.Share))
		}
		basis := advice.Basis(f.day.Feed.Detail, a.Detail, f.Order.Size, f.notes)
		return fmt.Sprintf("%s, has a chance of %s to fill within %.4g steps%s. "+
			"It is expected to save %s on each unit against crossing now at %.10g. %s This was learnt from %d earlier samples. %s",
			describeOrder(f.Order), percent(last.Chance), last.Horizon, share, phrase.Digits(last.Saving, 2), a.Crossing, advise(last), a.Samples, basis)
	})
}

// advise says in a sentence what is best to do.
func advise(o fill.Outlook) string {
	saving := phrase.Digits(o.BestSaving, 2)
	switch o.Advice {
	case fill.CrossNow:
		return "It is best to cross now."
	case fill.WaitThenCross:
		return fmt.Sprintf("It is best to wait, then cross, which is expected to save %s. The best price, %v, has a chance of only %s.",
			saving, o.BestPrice, percent(o.BestChance))
	}
	share := ""
	if percent(o.BestShare) != percent(o.BestChance) {
		share = ", an expected share of " + percent(o.BestShare)
	}
	return fmt.Sprintf("The best price is %v, with a chance of %s%s and an expected saving of %s.", o.BestPrice, percent(o.BestChance), share, saving)
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// Warnings says why the forecast may be poor.
func (f *FillForecast) Warnings() []string {
	if err := f.check(); err != nil {
		return []string{err.Error()}
	}
	return slices.Concat(f.Answer.Warnings, advice.OnFlow(f.day, f.notes))
}

// Frame returns one row for each horizon, with the columns horizon (in steps), price, chance, saving, best_price,
// best_saving, share, best_chance, best_share, advice, crossing, time, side and size. A saving is for each unit,
// and counts on crossing at the horizon with whatever is unfilled. fill.Outlook describes the rest.
func (f *FillForecast) Frame() dataframe.DataFrame {
	if err := f.check(); err != nil {
		return tablefile.Failed(err)
	}
	return analysis.AnswerFrame([]analysis.Answered{{Order: f.Order, Answer: f.Answer}})
}

// Figure draws the order in its book, and its chance and share, its expected saving and the best price against the horizon.
func (f *FillForecast) Figure() *chart.Figure {
	return draw(f, func() *chart.Figure { return figure.FillForecast(f.day, describeOrder(f.Order), f.Order, f.Answer) })
}

func (f *FillForecast) summary() []any { return withWarnings(f.Warnings(), f.String(), f.Frame()) }
