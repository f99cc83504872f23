package analysis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Trained is a Forecaster that has learnt from a day and its earlier days, with the notes of those passes.
type Trained struct {
	*fill.Forecaster
	Notes  []feed.Note
	depths *depthWatch
}

// Question returns the question about an order at a time, and what can answer it. A time between
// samples, or an order that is deeper than the quotes, takes a new pass unless the last one looked out for it.
func (d *Sampled) Question(t time.Time, side book.Side, s Settings) (q fill.Question, trained Trained, err error) {
	trained, err = d.learn(s, t, func(trained Trained) bool {
		quote, err := trained.Book(t)
		return err != nil || quote.Time.Equal(t) || trained.depths.lookedAt(t)
	})
	if err != nil {
		return q, trained, err
	}
	quote, err := trained.Book(t)
	if err != nil {
		return q, trained, err
	}
	quote.Time = t
	q = fill.Question{Order: s.Order.In(quote, trained.Ticks(t), side), MakerFee: s.Order.MakerFee, TakerFee: s.Order.TakerFee}
	if q.Size > totalSize(quote.Levels(side.Opposite())) {
		q.Deeper, err = d.deeperAt(t, trained.depths)
	}
	return q, trained, err
}

// deeperAt returns the whole book at a time, or nil if the quotes show all that the file has. It is given the watch of the last pass.
func (d *Sampled) deeperAt(t time.Time, last *depthWatch) (*book.Snapshot, error) {
	if last.lookedAt(t) || !last.started {
		return last.at(t), nil
	}
	depths := &depthWatch{next: only(t), size: math.Inf(1), pause: last.pause}
	_, err := d.Run(context.Background(), depths.watching(d.Source), stream.Handler{Event: func(e *book.Event) error {
		if e.Action == book.Quote && e.Time.After(t) {
			return stream.ErrStop
		}
		return nil
	}})
	if err != nil {
		return nil, err
	}
	d.answers.mutex.Lock()
	defer d.answers.mutex.Unlock()
	d.answers.depths = depths
	return depths.at(t), nil
}

// Exam returns what a score needs: the forecaster, the time at which its training ends, and the horizon.
func (d *Sampled) Exam(s Settings) (trained Trained, split time.Time, horizon int, err error) {
	if s.Horizon < 1 {
		return trained, split, 0, fmt.Errorf("%w: the horizon is %.4g steps; a score needs at least 1", ErrBadOption, s.Horizon)
	}
	if trained, err = d.learn(s, time.Time{}, func(Trained) bool { return true }); err != nil {
		return trained, split, 0, err
	}
	return trained, d.Samples[len(d.Samples)/2].Time, int(math.Ceil(s.Horizon)), nil
}

// learn returns what the day has already learnt under these settings, if that serves. Otherwise
// it learns from the earlier days and from this one, and looks out for a time unless that is zero.
func (d *Sampled) learn(s Settings, at time.Time, serves func(Trained) bool) (Trained, error) {
	forecaster, err := s.NewForecaster()
	if err = cmp.Or(err, d.CheckSampled(), d.Source.CheckUnchanged(d.Settings.Read.Feed)); err != nil {
		return Trained{}, err
	}
	a := d.answers
	a.mutex.Lock()
	defer a.mutex.Unlock()
	known := a.forecaster != nil && a.horizon == s.Horizon && slices.Equal(a.earlier, s.Earlier) && serves(a.trained())
	if known && a.notes != nil {
		return a.trained(), nil
	}
	notes := []feed.Note{}
	days := slices.SortedFunc(slices.Values(s.Earlier), func(a, b *Sampled) int { return a.Census.First.Compare(b.Census.First) })
	for _, day := range days {
		if err := cmp.Or(day.CheckWhole("LearnFrom"), day.checkEndsBefore(d.Name(), d.Census.First)); err != nil {
			return Trained{}, err
		}
		if day.Symbol != d.Symbol && day.Symbol != "" && d.Symbol != "" {
			notes = append(notes, feed.Note{What: "earlier days of another instrument", Count: 1, First: day.Name()})
		}
		notes = append(notes, day.Feed.Notes...)
	}
	if known { // The passes that opened the days have done the learning.
		a.notes = append(notes, FlowNotes(d.Feed)...)
		return a.trained(), nil
	}
	depths := &depthWatch{next: only(at), size: math.Inf(1), pause: s.Read.Sampling.MaxPause}
	forecaster.Expect(depths.next)
	for _, day := range append(days, d) {
		pass := *day
		pass.Settings.Read.Sampling = s.Read.Sampling
		if day == d {
			pass.Source = depths.watching(d.Source)
		}
		own, err := pass.FollowQueues(forecaster.Handler())
		if err != nil {
			return Trained{}, err
		}
		notes = append(notes, slices.DeleteFunc(own, func(n feed.Note) bool { return slices.Contains(notes, n) })...)
	}
	a.horizon, a.earlier, a.forecaster, a.depths, a.notes = s.Horizon, s.Earlier, forecaster, depths, notes
	return a.trained(), nil
}

func (a *answers) trained() Trained { return Trained{a.forecaster, a.notes, a.depths} }

// only returns the schedule of a single moment.
func only(t time.Time) func(from time.Time) (time.Time, bool) {
	return func(from time.Time) (time.Time, bool) { return t, !t.IsZero() && !from.After(t) }
}

// NewForecaster returns one that has yet to learn.
func (s Settings) NewForecaster() (*fill.Forecaster, error) {
	settings, err := s.TrialSettings()
	if err != nil {
		return nil, err
	}
	return fill.NewForecaster(settings)
}

func (d *Sampled) checkEndsBefore(name string, start time.Time) error {
	if d.Census.Last.Before(start) {
		return nil
	}
	return fmt.Errorf("%s does not end before %s begins, so it is not earlier data; a file without dates needs one (lobnb.Date)", d.Name(), name)
}

// PlanForecast returns a plan for opening some days in order of time. Each pass teaches one Forecaster, and looks out for some
// times. So a day can answer questions about then, for orders up to a size, with the days before it as earlier ones.
func PlanForecast(times []string, size float64, options []Option) Plan {
	var forecaster *fill.Forecaster
	var days []*Sampled
	return func(d *Sampled) (plan source.Plan, _ error) {
		s, err := d.Settings.With("the forecast of a fill", Limit|Size|Horizon|Forecast, options)
		when := make(moments, len(times))
		for i := 0; i < len(times) && err == nil; i++ {
			when[i], err = parseMoment(times[i])
		}
		if forecaster == nil && err == nil {
			forecaster, err = s.NewForecaster()
		}
		if err != nil {
			return plan, err
		}
		earlier := slices.Clone(days)
		days = append(days, d)
		depths := &depthWatch{next: when.firstFrom, size: size, pause: s.Read.Sampling.MaxPause}
		forecaster.Expect(depths.next)
		d.answers = &answers{horizon: s.Horizon, earlier: earlier, forecaster: forecaster, depths: depths}
		if size > 0 {
			d.Source = depths.watching(d.Source)
		}
		checkOrder := stream.Handler{Due: func(t time.Time) error {
			if len(earlier) == 0 {
				return nil
			}
			return earlier[len(earlier)-1].checkEndsBefore(d.Source.Label, t)
		}}
		return InOrderFlow(checkOrder, forecaster.Handler()), nil
	}
}

// OrderAt returns the order that a trader describes, in the last usable book of the order flow up to its time.
func (d *Sampled) OrderAt(t time.Time, side book.Side, o OrderSettings) (fill.Order, error) {
	var market *stream.Market
	var quote book.Snapshot
	var ticks book.Ticks
	_, err := d.FollowQueues(stream.Handler{
		Start: func(m *stream.Market) error { market = m; return nil },
		Event: func(e *book.Event) error {
			if e.Action != book.Quote || !e.Time.After(t) {
				return nil
			}
			quote, ticks = market.Book().Clone(), market.Ticks()
			return stream.ErrStop
		},
		End: func() error { quote, ticks = market.Book(), market.Ticks(); return nil },
	})
	if err == nil && !quote.Usable() {
		err = d.Source.Wrap(fmt.Errorf("there is no book yet at %s", book.FormatTime(t)))
	}
	if err != nil {
		return fill.Order{}, err
	}
	quote.Time = t
	return o.In(quote, ticks, side), nil
}

// In returns the order in the book of its time.
func (o OrderSettings) In(quote book.Snapshot, ticks book.Ticks, side book.Side) fill.Order {
	if !o.HasPrice {
		o.Price = ticks.Behind(quote, side, o.Behind)
	}
	return fill.Order{Time: quote.Time, Side: side, Price: o.Price, Size: o.Size}
}
