package daily

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/screen"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
)

// splitDays reads a source once, and hands over the samples and findings of each instrument
// and trading day. It holds only each instrument's current day.
func splitDays(src source.Origin, s source.Settings, each func(symbol, date string, day source.Reading)) (feed.Report, error) {
	instruments := map[string]*dateSplitter{}
	var current *dateSplitter
	var spikes screen.Tally
	// Which venue a bare symbol stands for differs from file to file, so a day gets its full name.
	fullName := func(symbol string) string { return symbol }
	src = src.Watched(func(r *feed.Reader) { fullName = r.FullName })
	named := func(symbol, date string, day source.Reading) { each(fullName(symbol), date, day) }
	report, err := src.Each(s.Feed, func(symbol string, snapshot *book.Snapshot) error {
		if current == nil || current.symbol != symbol {
			current = instruments[symbol]
		}
		if current == nil {
			sampler, err := book.NewSampler(s.Sampling)
			if err != nil {
				return err
			}
			current = &dateSplitter{symbol: symbol, each: named, sampler: sampler, midnight: math.MinInt64}
			current.screens = screen.NewByDate(s.Sampling, s.DropSpikes, current.add)
			instruments[symbol] = current
		}
		return src.Wrap(current.screens.Add(snapshot))
	})
	for _, symbol := range slices.Sorted(maps.Keys(instruments)) {
		if err == nil {
			err = src.Wrap(instruments[symbol].finish())
		}
		spikes.Merge(instruments[symbol].screens.Spikes)
	}
	report.Notes = append(report.Notes, s.Dropped(spikes)...)
	return report, err
}

// dateSplitter samples one instrument, and lets go of each date when the next
// has begun. A date with snapshots but no samples is handed over too, empty.
type dateSplitter struct {
	symbol     string
	each       func(symbol, date string, day source.Reading)
	screens    *screen.ByDate
	sampler    *book.Sampler
	dates      []string // with snapshots, and not yet handed over
	midnight   int64    // the Unix time at which the last of them ends
	tradingDay int32    // of the last snapshot
	latest     *string  // the date last handed over
	err        error
}

func (d *dateSplitter) add(s *book.Snapshot) error {
	if s.Time.Unix() >= d.midnight || s.TradingDay != d.tradingDay {
		d.tradingDay = s.TradingDay
		if date := analysis.DateOf(*s); !slices.Contains(d.dates, date) {
			d.dates = append(d.dates, date)
		}
		year, month, day := s.Time.Date()
		d.midnight = time.Date(year, month, day+1, 0, 0, 0, 0, s.Time.Location()).Unix()
	}
	if err := d.sampler.Add(*s); err != nil {
		return err
	}
	for len(d.dates) > 1 {
		samples := d.sampler.TakeDate()
		if samples == nil {
			break
		}
		d.handOver(samples)
	}
	return d.err
}

func (d *dateSplitter) finish() error {
	if err := d.screens.Finish(); err != nil {
		return err
	}
	rest, _, err := d.sampler.Finish()
	for _, samples := range analysis.ByDate(rest) {
		d.handOver(samples)
	}
	for _, date := range d.dates {
		d.emit(date, nil)
	}
	return cmp.Or(err, d.err)
}

// handOver emits the samples of one date, after any earlier dates that had snapshots but no samples.
func (d *dateSplitter) handOver(samples []book.Sample) {
	date := analysis.DateOf(samples[0].Snapshot)
	for ; len(d.dates) > 0 && d.dates[0] <= date; d.dates = d.dates[1:] {
		if d.dates[0] != date {
			d.emit(d.dates[0], nil)
		}
	}
	d.emit(date, samples)
}

func (d *dateSplitter) emit(date string, samples []book.Sample) {
	if d.latest != nil && date <= *d.latest {
		d.err = fmt.Errorf("the date goes back to %s, because the times are in several zones; name one (--tz, lobnb.TimeZone)", date)
		return
	}
	d.latest = &date
	number, _ := strconv.ParseInt(strings.ReplaceAll(date, "-", ""), 10, 32) // 0 if there is no date
	d.each(d.symbol, date, source.Reading{Samples: samples, Findings: d.screens.Take(int32(number))})
}
