package daily

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// oneDate is what a pass has collected of one instrument on one date.
type oneDate struct {
	source.Reading
	placed
	date    string
	isAlone bool // no other instrument has been seen
}

// placed is what the analyses found in the order flow of one date.
type placed struct {
	trials   map[string][]fill.Trial // by the name of their analysis
	followed map[string]evidence.Finding
	notes    []feed.Note
	err      error
}

// splitDays reads each file of a source once, and hands over each instrument's
// dates as soon as they are whole. It holds only those that are under way.
func splitDays(src source.Origin, s analysis.Settings, each func(oneDate)) (feed.Report, error) {
	inFlow := slices.DeleteFunc(slices.Clone(evidence.All), func(a evidence.Analysis) bool {
		return !slices.Contains(s.Analyses, a.Name) || a.Follow == nil && evidence.Trials[a.Name].Horizon == 0
	})
	split := func(view source.View, analyses []evidence.Analysis, each func(oneDate)) (feed.Report, error) {
		pass := source.Pass{Origin: src, Settings: s.Read, View: view, ByDate: true}
		err := pass.Run(context.Background(), func(symbol string) []stream.Handler {
			d := &dateSplitter{pass: &pass, symbol: symbol, each: each, midnight: math.MinInt64}
			return append(d.handlers(analyses), d.bookDrift(s.BookDrift)...)
		})
		return pass.Report, err
	}
	if len(inFlow) == 0 && s.Read.Feed.Trades == "" {
		return split(source.Quotes, nil, each)
	} else if len(inFlow) == 0 { // Nothing uses the trades, but whoever names them wants them checked.
		return split(source.QuotesAndTrades, nil, each)
	}
	// Where the snapshots and the orders are in files of their own, the trial orders wait for the pass over the snapshots.
	apart := map[[2]string]placed{}
	flow, err := split(source.OrderFlow, inFlow, func(day oneDate) {
		if !day.Feed.OrdersApart {
			each(day)
			return
		}
		if apart[[2]string{day.Symbol, day.date}] = day.placed; day.isAlone {
			apart[[2]string{"", day.date}] = day.placed
		}
	})
	if err != nil || !flow.OrdersApart {
		return flow, err
	}
	return split(source.Quotes, nil, func(day oneDate) {
		var found bool
		if day.placed, found = apart[[2]string{day.Symbol, day.date}]; !found && day.isAlone {
			day.placed = apart[[2]string{"", day.date}]
		}
		each(day)
	})
}

// dateSplitter collects one instrument's samples and trial orders, and lets go of each date when the next
// has begun and its last orders have their outcomes. A date with snapshots but no samples is handed over too.
type dateSplitter struct {
	pass   *source.Pass
	symbol string
	each   func(oneDate)

	dates   []*openDate // in order
	sampled *openDate   // that of the last sample
	trials  map[string]*generic.Pile[fill.Trial]

	followed *openDate // that which the analyses in takes are following
	takes    map[string]func() evidence.Finding

	midnight   int64 // the Unix time at which the date of the last snapshot ends
	tradingDay int32 // of that snapshot
}

type openDate struct {
	date    int32
	samples source.Held
	drifts  []float64
	found   map[string]evidence.Finding
}

func (d *dateSplitter) handlers(analyses []evidence.Analysis) []stream.Handler {
	handlers := []stream.Handler{{Event: d.noteDate, Sample: d.addSample}}
	d.trials, d.takes = map[string]*generic.Pile[fill.Trial]{}, map[string]func() evidence.Finding{}
	for _, a := range analyses {
		var h stream.Handler
		if a.Follow != nil {
			h, d.takes[a.Name] = a.Follow(d.pass.Settings.Sampling)
		} else {
			d.trials[a.Name] = new(generic.Pile[fill.Trial])
			h = analysis.HoldTrials(evidence.Trials[a.Name], d.trials[a.Name])
		}
		handlers = append(handlers, h)
	}
	return append(handlers, stream.Handler{End: func() error {
		d.follow(nil)
		for len(d.dates) > 0 {
			d.handOver()
		}
		return nil
	}})
}

// bookDrift returns the handlers that give each sample its drift, if that is wanted. It learns on through the dates.
func (d *dateSplitter) bookDrift(wanted bool) []stream.Handler {
	if !wanted {
		return nil
	}
	sampling := d.pass.Settings.Sampling
	learner, err := analysis.NewLearner(context.Background(), sampling, nil, sampling.Step)
	if err != nil {
		return []stream.Handler{{Start: func(*stream.Market) error { return err }}}
	}
	return append(analysis.EachDrift(learner, sampling.Step, func(r analysis.DriftRow) error {
		d.sampled.drifts = append(d.sampled.drifts, r.LogDrift())
		return nil
	}), analysis.NeedSizes(d.pass))
}

func (d *dateSplitter) noteDate(e *book.Event) error {
	s := e.Book
	if e.Action != book.Quote && d.tradingDay == 0 && e.Time.Unix() >= d.midnight {
		d.follow(nil) // A date may open with trades.
	}
	if e.Action != book.Quote || s.Time.Unix() < d.midnight && s.TradingDay == d.tradingDay {
		return nil
	}
	year, month, day := s.Time.Date()
	d.midnight, d.tradingDay = time.Date(year, month, day+1, 0, 0, 0, 0, s.Time.Location()).Unix(), s.TradingDay
	date, err := d.open(s.Date())
	d.follow(date)
	return err
}

// follow ends the date that the analyses have been following, if the next is another.
func (d *dateSplitter) follow(next *openDate) {
	if ended := d.followed; ended != nil && ended != next {
		ended.found = map[string]evidence.Finding{}
		for name, take := range d.takes {
			ended.found[name] = take()
		}
	}
	d.followed = next
}

// open returns a date that is under way, or starts it.
func (d *dateSplitter) open(date int32) (*openDate, error) {
	if d.sampled != nil && date < d.sampled.date {
		return nil, d.pass.Origin.Wrap(fmt.Errorf("the date goes back to %s, because the times are in several zones; name one (--tz, lobnb.TimeZone)", analysis.DateText(date)))
	}
	i, found := slices.BinarySearchFunc(d.dates, date, func(o *openDate, date int32) int { return cmp.Compare(o.date, date) })
	if !found {
		d.dates = slices.Insert(d.dates, i, &openDate{date: date})
	}
	return d.dates[i], nil
}

func (d *dateSplitter) addSample(s book.Sample) (err error) {
	if d.sampled, err = d.open(s.Date()); err != nil {
		return err
	}
	for d.dates[0] != d.sampled && d.hasOutcomes(d.dates[0]) {
		d.handOver()
	}
	return d.pass.Origin.Wrap(d.sampled.samples.Hold(s))
}

func (d *dateSplitter) hasOutcomes(o *openDate) bool {
	for _, trials := range d.trials {
		if o.samples.Len() > 0 && (trials.Len() == 0 || trials.Last().Time.Before(o.samples.Last().Time)) {
			return false
		}
	}
	return true
}

// handOver lets go of the first date.
func (d *dateSplitter) handOver() {
	o := d.dates[0]
	d.dates = d.dates[1:]
	day := oneDate{date: analysis.DateText(o.date)}
	day.Symbol, day.Samples, day.Findings = d.symbol, o.samples.All(), d.pass.Screens[d.symbol].Take(o.date)
	if day.Drifts = o.drifts; d.pass.Reader != nil {
		day.Symbol = d.pass.Reader.FullName(d.symbol) // Which venue a bare symbol stands for differs from file to file.
	}
	day.Feed, day.isAlone = d.pass.SoFar(d.symbol), len(d.pass.Screens) == 1
	day.placed = placed{map[string][]fill.Trial{}, o.found, analysis.FlowNotes(day.Feed), d.pass.CheckQueues(d.symbol)}
	for name, pile := range d.trials {
		all, later := pile.All(), generic.Pile[fill.Trial]{}
		n := sort.Search(len(all), func(i int) bool { return len(day.Samples) == 0 || all[i].Time.After(o.samples.Last().Time) })
		for _, trial := range all[n:] {
			later.Add(trial)
		}
		day.trials[name], *pile = all[:n:n], later
	}
	d.each(day)
}
