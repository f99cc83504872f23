package lobnb

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// Day is the sampled order book of one instrument. It holds the samples only,
// and reads its source again when asked for snapshots. A file of several days is
// one Day with gaps. A Day never changes, so goroutines may share it.
type Day struct {
	source       source
	settings     settings
	reading      reading
	observations []impatience.Observation
}

func newDay(src source, s settings) (*Day, error) {
	result, err := readCached(src, s)
	if err != nil {
		return nil, err
	}
	return observe(src, s, result), nil
}

func observe(src source, s settings, r reading) *Day {
	return &Day{src, s, r, impatience.Observe(r.Samples, s.rule, s.window)}
}

// With returns the same data under further options of Open. It reads the source
// again only if the samples change.
func (d *Day) With(options ...Option) (*Day, error) {
	s, err := d.settings.with("With", forOpen, options)
	if err != nil {
		return nil, err
	}
	if s.readingKey() == d.settings.readingKey() {
		return observe(d.source, s, d.reading), nil
	}
	return newDay(d.source, s)
}

// OpenLike opens other data, as Open would, under this day's options.
func (d *Day) OpenLike(name string) (*Day, error) {
	src, err := locate(name)
	if err != nil {
		return nil, err
	}
	return newDay(src, d.settings)
}

// Name says which data this is, as the figures do: the file's name without its
// folder, and the symbol and date where known. A synthetic day says that it is.
func (d *Day) Name() string {
	name := d.source.label
	if !strings.Contains(name, d.reading.Symbol) {
		name += ", " + d.reading.Symbol
	}
	if census := d.reading.Census; census.Snapshots > 0 && book.Dated(census.First) {
		first, last := census.First.Format(time.DateOnly), census.Last.Format(time.DateOnly)
		if last != first {
			first += " to " + last
		}
		if !strings.Contains(name, first) {
			name += ", " + first
		}
	}
	return name
}

// IsSynthetic reports whether the day was simulated by Synthetic or by Open.
func (d *Day) IsSynthetic() bool { return d.source.synthetic }

// Step returns the time between samples, which is the unit of time of every result.
func (d *Day) Step() time.Duration { return d.settings.sampling.Step }

// String returns the day's name and size.
func (d *Day) String() string {
	return fmt.Sprintf("%s: %d snapshots, %d samples", d.Name(), d.reading.Census.Snapshots, len(d.reading.Samples))
}

// Samples returns the book at each sample time. The levels are shared with the
// Day: Clone a sample before changing them.
func (d *Day) Samples() []book.Sample { return slices.Clone(d.reading.Samples) }

// Observations returns each sample's distances to fill and rolling statistics.
func (d *Day) Observations() []impatience.Observation { return slices.Clone(d.observations) }

// Frame returns one row for each sample, with the columns time, bid, ask, mid,
// d_bid, d_ask, mean, sd, rv and bv.
func (d *Day) Frame() dataframe.DataFrame { return dataframe.New(d.columns()...) }

func (d *Day) columns() []series.Series {
	type row = impatience.Observation
	samples, rows := d.reading.Samples, d.observations
	return []series.Series{
		column("time", rows, func(o row) string { return book.FormatTime(o.Time) }),
		column("bid", samples, func(s book.Sample) float64 { return s.Best(Bid) }),
		column("ask", samples, func(s book.Sample) float64 { return s.Best(Ask) }),
		column("mid", rows, func(o row) float64 { return o.Mid }),
		column("d_bid", rows, func(o row) float64 { return o.Distance[Bid].D }),
		column("d_ask", rows, func(o row) float64 { return o.Distance[Ask].D }),
		column("mean", rows, func(o row) float64 { return o.Mean }),
		column("sd", rows, func(o row) float64 { return o.SD }),
		column("rv", rows, func(o row) float64 { return o.RV }),
		column("bv", rows, func(o row) float64 { return o.BV }),
	}
}

// checkFittable returns an error, with what would help, if the day has no
// rolling statistics to work with.
func (d *Day) checkFittable() error {
	census, samples, name := d.reading.Census, d.reading.Samples, d.source.name
	if census.Snapshots == census.OneSided.Count+census.Crossed.Count {
		return fmt.Errorf("%s: none of its %d snapshots is usable: %d lack a side and %d are locked or crossed; a fit needs a bid below an ask, so use a file from continuous trading",
			name, census.Snapshots, census.OneSided.Count, census.Crossed.Count)
	}
	if hours := d.settings.sampling.Hours; len(samples) == 0 && len(hours) > 0 {
		return fmt.Errorf("%s: no sample lies within %v: %s", name, hours, d.hoursAdvice())
	}
	for _, s := range samples {
		if s.Best(Bid) <= 0 {
			return fmt.Errorf("%s: the bid is %v at %s, and log returns need positive prices; choose other hours (--hours, lobnb.Hours) or another instrument",
				name, s.Best(Bid), book.FormatTime(s.Time))
		}
	}
	if !slices.ContainsFunc(d.observations, func(o impatience.Observation) bool { return o.Known() }) {
		return fmt.Errorf("%s: too few samples: it has %d at a step of %v, with %d gaps, and a window of %d returns needs %d without a gap; shorten the step (--step, lobnb.Step) or the window (--window, lobnb.Window), or use a longer file",
			name, len(samples), d.Step(), census.GapCount, d.settings.window, d.settings.window+2)
	}
	if !slices.ContainsFunc(d.observations, func(o impatience.Observation) bool { return o.RV > 0 }) {
		return fmt.Errorf("%s: the mid never moves within a window, so there is no volatility to fit; use a longer file or a busier instrument", name)
	}
	return nil
}
