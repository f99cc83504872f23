package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/progress"
)

// Flow returns the day's order flow, which reads the source anew each time. A pass
// adds to notes those of the reader's that the day's own report lacks.
func (d *Sampled) Flow(notes *[]feed.Note) fill.Flow {
	const defaultDepth = 10
	options := d.Settings.Read.Feed
	if options.Levels <= defaultDepth {
		options.Levels = 0 // An order's queue may sink below the levels that are sampled.
	}
	return fill.Flow{Detail: d.Feed.Detail, Events: func(yield func(book.Event, error) bool) {
		task := progress.Start("Reading the order flow of " + d.Source.Label)
		defer task.End()
		var count int64
		dropped := d.Findings.Dropped
		report, err := d.Source.Events(options, func(e book.Event) bool {
			for len(dropped) > 0 && e.Time.After(dropped[0].To) {
				dropped = dropped[1:]
			}
			if e.Action == book.Quote && len(dropped) > 0 && !e.Time.Before(dropped[0].From) {
				return true // The quote is a spike.
			}
			count++
			if count%10_000 == 0 {
				task.Report(count, 0, "events")
			}
			return yield(e, nil)
		})
		for _, note := range report.Notes {
			if !slices.ContainsFunc(d.Feed.Notes, func(known feed.Note) bool { return known.What == note.What && known.Count >= note.Count }) {
				*notes = append(*notes, note)
			}
		}
		if err != nil {
			yield(book.Event{}, err)
		}
	}}
}

// Traded sums up the trades of a day.
type Traded struct {
	// Volume is what traded in the step before each sample, or NaN if that is unknown.
	Volume []float64
	// Largest has the largest trade of each of the few dozen steps in which that was largest.
	Largest []book.Event
	// Tied counts the steps that are left out of Largest, although they tie with one that is in it.
	Tied  int
	Notes []feed.Note
}

// readTraded returns a volume for each sample, even with an error.
func (d *Sampled) readTraded() (Traded, error) {
	unknown := Traded{Volume: slices.Repeat([]float64{math.NaN()}, len(d.Samples))}
	if d.Feed.Detail == book.WithSnapshots {
		return unknown, nil
	}
	traded, _, err := source.Cached(d.Source, d.Settings.Read, "volume", d.sumTrades)
	if err != nil {
		return unknown, err
	}
	return traded, nil
}

func (d *Sampled) sumTrades() (Traded, error) {
	const marked = 40
	t := Traded{Volume: make([]float64, len(d.Samples))}
	largest := make([]book.Event, len(d.Samples))
	opensSession := func(i int) bool { return i == 0 || d.Samples[i].Session != d.Samples[i-1].Session }
	i := 0
	for e, err := range d.Flow(&t.Notes).Events {
		if err != nil {
			return t, err
		}
		if e.Action != book.Trade {
			continue
		}
		for i < len(d.Samples) && e.Time.After(d.Samples[i].Time) {
			i++
		}
		if i < len(d.Samples) && !opensSession(i) {
			t.Volume[i] += e.Size
			if e.Size > largest[i].Size && d.Feed.Detail >= book.WithTrades {
				largest[i] = e
			}
		}
	}
	for i := range t.Volume {
		if opensSession(i) {
			t.Volume[i] = math.NaN()
		}
	}
	largest = slices.DeleteFunc(largest, func(e book.Event) bool { return e.Size == 0 })
	t.Largest, t.Tied = largestOf(largest, marked)
	return t, nil
}

// largestOf returns the n largest of some trades, which are in order of time, and counts those that
// tie for the last places and get none. Those places go to evenly spaced trades: many markets
// have a usual size, and giving them to the earliest would crowd every mark into the morning.
func largestOf(trades []book.Event, n int) (largest []book.Event, leftOut int) {
	if len(trades) <= n {
		return slices.Clone(trades), 0
	}
	sizes := slices.Sorted(slices.Values(generic.Map(trades, func(e book.Event) float64 { return e.Size })))
	least := sizes[len(sizes)-n]
	var tied []book.Event
	for _, e := range trades {
		if e.Size > least {
			largest = append(largest, e)
		} else if e.Size == least {
			tied = append(tied, e)
		}
	}
	places := n - len(largest)
	for k := range places {
		largest = append(largest, tied[(2*k+1)*len(tied)/(2*places)])
	}
	return largest, len(tied) - places
}

// Aggressor returns "buy" or "sell" for the side that caused a trade, or "" if that is unknown.
func Aggressor(trade book.Event) string {
	switch {
	case trade.NoSide:
		return ""
	case trade.Side == book.Bid:
		return "buy"
	}
	return "sell"
}

// TrialSettings returns what package fill needs to know of some settings of the day.
func (d *Sampled) TrialSettings(s Settings) (fill.Settings, error) {
	trials := fill.Settings{
		Sampling: s.Read.Sampling, Tick: d.Census.Tick, Horizon: s.Horizon,
		Ticks: s.Order.Ticks, AtLevels: s.Order.AtLevels, Size: s.Order.Size,
	}
	if err := trials.Validate(); err != nil {
		return trials, fmt.Errorf("%w: %w", ErrBadOption, err)
	}
	if len(d.Samples) == 0 {
		return trials, d.CheckFittable()
	}
	return trials, nil
}

// Trials places trial orders through the day, unless the cache has them. It also returns the notes of that pass.
func (d *Sampled) Trials(s fill.Settings) ([]fill.Trial, []feed.Note, error) {
	type entry struct {
		Trials []fill.Trial
		Notes  []feed.Note
	}
	result, loaded, err := source.Cached(d.Source, d.Settings.Read, fmt.Sprintf("%#v", s), func() (e entry, err error) {
		e.Trials, err = fill.Collect(d.Flow(&e.Notes), s)
		return e, err
	})
	for i := 0; loaded && i < len(result.Trials); i++ {
		result.Trials[i].Time = d.inOwnZone(result.Trials[i].Time)
	}
	result.Trials = slices.DeleteFunc(result.Trials, func(t fill.Trial) bool { return !d.Covers(t.Time) })
	if err == nil && len(result.Trials) == 0 {
		err = d.Source.Wrap(fmt.Errorf("no trial order could be placed, because its order flow has no book at any multiple of %v", d.Step()))
	}
	return result.Trials, result.Notes, err
}

// inOwnZone gives a time from the cache the day's zone, or else keeps its offset.
func (d *Sampled) inOwnZone(t time.Time) time.Time {
	own := t.In(d.Census.First.Location())
	_, offset := t.Zone()
	if _, ownOffset := own.Zone(); ownOffset != offset {
		return t.In(time.FixedZone("", offset))
	}
	return own
}

// learnt keeps a day's last Forecaster, so that a further question costs no pass over the file.
type learnt struct {
	mutex      sync.Mutex
	horizon    float64
	earlier    []*Sampled
	forecaster *fill.Forecaster
	notes      []feed.Note
}

// Forecaster learns from the day and from the earlier days of the settings. It also returns the notes of those passes.
func (d *Sampled) Forecaster(s Settings) (*fill.Forecaster, []feed.Note, error) {
	settings, err := d.TrialSettings(s)
	if err != nil {
		return nil, nil, err
	}
	settings.Tick = 0 // The day's tick may have shown only after the question.
	l := d.learnt
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.forecaster != nil && l.horizon == s.Horizon && slices.Equal(l.earlier, s.Earlier) {
		return l.forecaster, l.notes, nil
	}
	var flows []fill.Flow
	var notes []feed.Note
	for _, day := range slices.SortedFunc(slices.Values(s.Earlier), func(a, b *Sampled) int { return a.Census.First.Compare(b.Census.First) }) {
		if err := day.CheckWhole("LearnFrom"); err != nil {
			return nil, nil, err
		}
		if !day.Census.Last.Before(d.Census.First) {
			return nil, nil, fmt.Errorf("%s does not end before %s begins, so it is not earlier data; "+
				"a file without dates needs one (lobnb.Date)", day.Name(), d.Name())
		}
		if day.Symbol != d.Symbol && day.Symbol != "" && d.Symbol != "" {
			notes = append(notes, feed.Note{What: "earlier days of another instrument", Count: 1, First: day.Name()})
		}
		notes = append(notes, day.Feed.Notes...)
		flows = append(flows, day.Flow(&notes))
	}
	forecaster, err := fill.Learn(settings, append(flows, d.Flow(&notes))...)
	if err != nil {
		return nil, nil, err
	}
	l.horizon, l.earlier, l.forecaster, l.notes = s.Horizon, s.Earlier, forecaster, notes
	return forecaster, notes, nil
}

// BookAt returns the last usable book of the order flow up to a time.
func (d *Sampled) BookAt(t time.Time) (book.Snapshot, error) {
	last := book.Snapshot{Time: t}
	for e, err := range d.Flow(new([]feed.Note)).Events {
		if err != nil {
			return last, err
		}
		if e.Time.After(t) {
			break
		}
		if e.Action == book.Quote && e.Book.Usable() {
			last.Bids, last.Asks = append(last.Bids[:0], e.Book.Bids...), append(last.Asks[:0], e.Book.Asks...)
		}
	}
	if !last.Usable() {
		return last, d.Source.Wrap(fmt.Errorf("there is no book yet at %s", book.FormatTime(t)))
	}
	return last, nil
}

// OrderIn returns the order that a trader describes, in the book of its time and with the tick known by then.
func (d *Sampled) OrderIn(quote book.Snapshot, side book.Side, o OrderSettings) fill.Order {
	if !o.HasPrice {
		known := sort.Search(len(d.Samples), func(i int) bool { return d.Samples[i].Time.After(quote.Time) })
		tick := cmp.Or(d.TickOf(known), book.UsualTick([]book.Sample{{Snapshot: quote}}))
		o.Price = addPrices(quote.Best(side), side.Sign()*float64(o.Behind)*tick)
	}
	return fill.Order{Time: quote.Time, Side: side, Price: o.Price, Size: o.Size}
}

// ParseTime reads a time within the day, on the day's own clock unless it has an
// offset. A clock time without a date stands for the last such moment in the data.
func (d *Sampled) ParseTime(text string) (time.Time, error) {
	first, last := d.Census.First, d.Census.Last
	for _, date := range []string{"", "2006-01-02T", "2006-01-02 "} {
		for _, clock := range []string{"15:04", "15:04:05", "15:04Z07:00", "15:04:05Z07:00"} {
			t, err := time.ParseInLocation(date+clock, text, last.Location())
			if err != nil {
				continue
			}
			if date == "" {
				year, month, day := last.In(t.Location()).Date()
				t = time.Date(year, month, day, t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), t.Location())
				if t.After(last) {
					t = t.AddDate(0, 0, -1)
				}
			}
			if t.Before(first) || t.After(last) {
				return t, d.Source.Wrap(fmt.Errorf("%s is outside the data, which runs from %s to %s", text, book.FormatTime(first), book.FormatTime(last)))
			}
			t = t.In(last.Location())
			if !d.Covers(t) {
				return t, d.Source.Wrap(fmt.Errorf("%s is outside this period; ask the whole day", text))
			}
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%w: %q is not a time; write it as 10:30, 10:30:15.5 or 2023-07-11T10:30:00", ErrBadOption, text)
}
