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
	order, _, err := day.OrderAt(t, side, s.Order)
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

// WillItFill answers a trader's question: the chance that an order fills by each
// horizon, what it is expected to save against crossing the spread now, and the best price.
// It learns only from trial orders whose outcome was known by then.
//
// The time is on the day's own clock, as "10:30", "10:30:15.5" or "2023-07-11T10:30:00".
// In data of several days, one without a date is the last such time. It takes the options
// Price or Behind, Size, Horizon, MakerFee, TakerFee and LearnFrom. The Day keeps what
// it has learnt, so further questions are quick.
func (d *Day) WillItFill(at string, side book.Side, options ...Option) (*FillForecast, error) {
	day, s, t, err := d.orderAt(at, side, "the forecast of a fill", oneOrder|analysis.Forecast, options)
	if err != nil {
		return nil, err
	}
	forecaster, notes, err := day.Forecaster(s)
	if err != nil {
		return nil, err
	}
	q := fill.Question{MakerFee: s.Order.MakerFee, TakerFee: s.Order.TakerFee}
	quote, err := forecaster.Book(t)
	if err == nil && quote.Time.Equal(t) {
		q.Order = s.Order.In(quote, forecaster.Ticks(t), side)
	} else if err == nil { // The book may have changed since the last sample.
		q.Order, quote, err = day.OrderAt(t, side, s.Order)
		q.Book = &quote
	}
	if err != nil {
		return nil, err
	}
	answer, err := forecaster.Ask(q)
	if err != nil {
		return nil, err
	}
	if whole := math.Ceil(s.Horizon); whole != s.Horizon {
		answer.Warnings = append(answer.Warnings, fmt.Sprintf("A forecast counts whole steps of %v, so the horizon of %.4g steps "+
			"was rounded up to %v. A shorter step gives a finer one.", s.Read.Sampling.Step, s.Horizon, whole))
	}
	return &FillForecast{q.Order, answer, day, notes}, nil
}

// ScoreFills tries the forecast of WillItFill out of sample. It learns from the first
// half of the day, and is scored on tiny orders in the second. It takes the options
// Horizon, which is at least one step and is rounded up to whole ones, and LearnFrom.
func (d *Day) ScoreFills(options ...Option) (fill.Score, error) {
	day, s, err := d.under("the score of the forecast", analysis.Horizon|analysis.Forecast, options)
	if err := cmp.Or(err, day.CheckWhole("ScoreFills")); err != nil {
		return fill.Score{}, err
	}
	if s.Order != day.Settings.Order {
		return fill.Score{}, fmt.Errorf("%w: fees do not apply to the score of the forecast", ErrBadOption)
	}
	if s.Horizon < 1 {
		return fill.Score{}, fmt.Errorf("%w: the horizon is %.4g steps; a score needs at least 1", ErrBadOption, s.Horizon)
	}
	forecaster, _, err := day.Forecaster(s)
	if err != nil {
		return fill.Score{}, err
	}
	return forecaster.Score(day.Samples[len(day.Samples)/2].Time, int(math.Ceil(s.Horizon)))
}

func (f *FillForecast) check() error {
	return checkMade(f != nil && f.day != nil && len(f.Answer.Outlooks) > 0, "FillForecast", "Day.WillItFill")
}

// String gives the answer at the longest horizon in words.
func (f *FillForecast) String() string {
	return describe(f, func() string {
		a := f.Answer
		last := a.Outlooks[len(a.Outlooks)-1]
		best := fmt.Sprintf("The best price is %v", last.BestPrice)
		if last.BestSaving <= 0 {
			best = "It is best to cross now"
		}
		basis := advice.Basis(f.day.Feed.Detail, a.Detail, f.Order.Size, f.notes)
		return fmt.Sprintf("%s, has a chance of %.0f%% to fill within %.4g steps. "+
			"It is expected to save %.2g on each unit against crossing now at %.10g. %s. This was learnt from %d earlier samples. %s",
			describeOrder(f.Order), 100*last.Chance, last.Horizon, last.Saving, a.Crossing, best, a.Samples, basis)
	})
}

// Warnings says why the forecast may be poor.
func (f *FillForecast) Warnings() []string {
	if err := f.check(); err != nil {
		return []string{err.Error()}
	}
	return slices.Concat(f.Answer.Warnings, advice.OnFlow(f.day, f.notes))
}

// Frame returns one row for each horizon, with the columns horizon (in steps), price,
// chance, saving, best_price and best_saving. A saving is for each unit, and counts on
// crossing at the horizon with whatever is unfilled.
func (f *FillForecast) Frame() dataframe.DataFrame {
	return tabulate(f.check(), "horizon price chance saving best_price best_saving", func(t *Table) {
		for _, o := range f.Answer.Outlooks {
			t.Add(o.Horizon, f.Order.Price, o.Chance, o.Saving, o.BestPrice, o.BestSaving)
		}
	})
}

// Figure draws the order in its book, and its chance, its expected saving and the best price against the horizon.
func (f *FillForecast) Figure() *chart.Figure {
	return draw(f, func() *chart.Figure { return figure.FillForecast(f.day, describeOrder(f.Order), f.Order, f.Answer) })
}

func (f *FillForecast) summary() []any { return withWarnings(f.Warnings(), f.String(), f.Frame()) }
