// Package analysis holds a sampled day, its settings and its fits, in the form that figures,
// advice and studies work on. Package lobnb wraps them for users, and checks what those pass.
package analysis

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Sides are the two sides of a book, in the order of every table.
var Sides = [2]book.Side{book.Bid, book.Ask}

// Sampled is the sampled book of one instrument, for a day or more. It never changes once it is made.
type Sampled struct {
	Source   source.Origin
	Settings Settings
	source.Reading
	Observations []impatience.Observation
	// Kept are the further columns of the file, with a row for each sample. KeptNotes say which were renamed.
	Kept      []series.Series
	KeptNotes []feed.Note

	// plainGBM is the GBM fit under the day's own settings. The warnings need it, and so do most users.
	plainGBM func() ([]impatience.Estimate, error)
	// Traded reads the order flow when it is first called.
	Traded func() (Traded, error)
	learnt *learnt
	cut    *cut // nil for a whole day
}

// Open reads and samples a source.
func Open(src source.Origin, s Settings) (*Sampled, error) {
	reading, err := src.Read(s.Read)
	if err != nil {
		return nil, err
	}
	return observeAndKeep(src, s, reading)
}

func observeAndKeep(src source.Origin, s Settings, r source.Reading) (*Sampled, error) {
	d := Observe(src, s, r)
	if err := d.keep(); err != nil {
		return nil, err
	}
	return d, nil
}

// Observe makes a day of samples that have been read.
func Observe(src source.Origin, s Settings, r source.Reading) *Sampled {
	observations := impatience.Observe(r.Samples, s.Rule, s.Window)
	if s.NoDrift {
		observations = impatience.WithoutDrift(observations)
	}
	return newDay(src, s, r, observations)
}

func newDay(src source.Origin, s Settings, r source.Reading, observations []impatience.Observation) *Sampled {
	d := &Sampled{Source: src, Settings: s, Reading: r, Observations: observations, learnt: new(learnt)}
	d.plainGBM = sync.OnceValues(func() ([]impatience.Estimate, error) { return impatience.FitGBM(observations, s.Fit) })
	d.Traded = sync.OnceValues(d.readTraded)
	return d
}

// WithSamples returns the day with other samples, whose rolling window starts afresh.
func (d *Sampled) WithSamples(samples []book.Sample) *Sampled {
	reading := d.Reading
	reading.Samples = samples
	return Observe(d.Source, d.Settings, reading)
}

// Name returns the source's label, and the symbol and dates where that does not give them.
func (d *Sampled) Name() string {
	if d.cut != nil {
		return d.cut.whole.Name() + ", " + d.cut.hours.String()
	}
	name := d.Source.Label
	if d.Source.Synthetic {
		return name
	}
	if !strings.Contains(name, d.Symbol) {
		name += ", " + d.Symbol
	}
	if census := d.Census; census.Snapshots > 0 && book.Dated(census.First) {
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

// TickOf returns the tick that the first n samples show, which owes nothing to the later ones.
func (d *Sampled) TickOf(n int) float64 {
	if d.cut != nil && n > 0 {
		return d.cut.whole.TickOf(d.cut.rows[n-1] + 1)
	}
	if n == len(d.Samples) {
		return d.Census.Tick
	}
	return book.UsualTick(d.Samples[:n])
}

// Step returns the time between samples.
func (d *Sampled) Step() time.Duration { return d.Settings.Read.Sampling.Step }

// SampleAt returns the index of the sample that was taken at a time.
func (d *Sampled) SampleAt(t time.Time) int {
	i, _ := slices.BinarySearchFunc(d.Samples, t, func(s book.Sample, t time.Time) int { return s.Time.Compare(t) })
	return i
}

// Columns returns those that the table of samples shares with the table of a fit.
func (d *Sampled) Columns() []series.Series {
	type row = impatience.Observation
	samples, rows := d.Samples, d.Observations
	return []series.Series{
		tablefile.Column("time", rows, func(o row) string { return book.FormatTime(o.Time) }),
		tablefile.Column("bid", samples, func(s book.Sample) float64 { return s.Best(book.Bid) }),
		tablefile.Column("ask", samples, func(s book.Sample) float64 { return s.Best(book.Ask) }),
		tablefile.Column("mid", rows, func(o row) float64 { return o.Mid }),
		tablefile.Column("d_bid", rows, func(o row) float64 { return o.Distance[book.Bid].D }),
		tablefile.Column("d_ask", rows, func(o row) float64 { return o.Distance[book.Ask].D }),
		tablefile.Column("mean", rows, func(o row) float64 { return o.Mean }),
		tablefile.Column("sd", rows, func(o row) float64 { return o.SD }),
		tablefile.Column("rv", rows, func(o row) float64 { return o.RV }),
		tablefile.Column("bv", rows, func(o row) float64 { return o.BV }),
	}
}

// BookColumns returns the last columns of the table of samples, given the volume before each.
func (d *Sampled) BookColumns(volume []float64) []series.Series {
	size := func(side book.Side) func(book.Sample) float64 {
		if d.Feed.NoSizes {
			return func(book.Sample) float64 { return math.NaN() }
		}
		return func(s book.Sample) float64 { return s.Level(side, 0).Size }
	}
	bid, ask := size(book.Bid), size(book.Ask)
	return []series.Series{
		tablefile.Column("spread", d.Samples, func(s book.Sample) float64 { return addPrices(s.Best(book.Ask), -s.Best(book.Bid)) }),
		tablefile.Column("bid_size", d.Samples, bid),
		tablefile.Column("ask_size", d.Samples, ask),
		tablefile.Column("imbalance", d.Samples, func(s book.Sample) float64 { return (bid(s) - ask(s)) / (bid(s) + ask(s)) }),
		series.New(volume, series.Float, "volume"),
	}
}

// addPrices returns a + b without the noise of rounding, so that 50.95 − 50.94 is 0.01.
func addPrices(a, b float64) float64 {
	scale := math.Pow10(13 - int(math.Ceil(math.Log10(max(math.Abs(a), math.Abs(b), 1e-9)))))
	return math.Round((a+b)*scale) / scale
}

// CheckFittable returns an error, with what would help, if the day has no rolling statistics to work with.
func (d *Sampled) CheckFittable() error {
	err := d.whyNotFittable()
	if err != nil && d.Misreading() != "" {
		return fmt.Errorf("%s: %s", d.Source.Name, d.Misreading())
	}
	return err
}

func (d *Sampled) whyNotFittable() error {
	census, name := d.Census, d.Source.Name
	if census.Snapshots == census.OneSided.Count+census.Crossed.Count {
		return fmt.Errorf("%s: none of its %d snapshots is usable: %d lack a side and %d are locked or crossed; "+
			"a fit needs a bid below an ask, so use a file from continuous trading", name, census.Snapshots, census.OneSided.Count, census.Crossed.Count)
	}
	if hours := d.Settings.Read.Sampling.Hours; len(d.Samples) == 0 && len(hours) > 0 {
		return fmt.Errorf("%s: no sample lies within %v: %s", name, hours, d.HoursAdvice())
	}
	for _, s := range d.Samples {
		if s.Best(book.Bid) <= 0 {
			return fmt.Errorf("%s: the bid is %v at %s, and log returns need positive prices; "+
				"choose other hours (--hours, lobnb.Hours) or another instrument", name, s.Best(book.Bid), book.FormatTime(s.Time))
		}
	}
	if !slices.ContainsFunc(d.Observations, func(o impatience.Observation) bool { return o.Known() }) {
		return fmt.Errorf("%s: too few samples: it has %d at a step of %v, with %d gaps, and a window of %d returns needs %d without a gap; "+
			"shorten the step (--step, lobnb.Step) or the window (--window, lobnb.Window), or use a longer file",
			name, len(d.Samples), d.Step(), census.GapCount, d.Settings.Window, d.Settings.Window+2)
	}
	if !slices.ContainsFunc(d.Observations, func(o impatience.Observation) bool { return o.RV > 0 }) {
		return fmt.Errorf("%s: the mid never moves within a window, so there is no volatility to fit; use a longer file or a busier instrument", name)
	}
	return nil
}

// HoursAdvice is for a day whose hours hold no sample.
func (d *Sampled) HoursAdvice() string {
	return fmt.Sprintf("the file runs from %s to %s, so check --hours and --tz (lobnb.Hours, lobnb.TimeZone)",
		book.FormatTime(d.Census.First), book.FormatTime(d.Census.Last))
}

// SmileLevel sums up the points of a smile at one level of the book.
type SmileLevel struct {
	Side                   book.Side
	Level, Points, Missing int
	Moneyness, Sigma       float64 // the medians of the points that are not missing
}

// SmileLevels groups a smile's points, from the deepest bid to the deepest ask.
func SmileLevels(points []impatience.SmilePoint) []SmileLevel {
	byPlace := map[float64][]impatience.SmilePoint{}
	for _, p := range points {
		place := p.Side.Sign() * float64(p.Level+1)
		byPlace[place] = append(byPlace[place], p)
	}
	return generic.Map(slices.Sorted(maps.Keys(byPlace)), func(place float64) SmileLevel {
		points := byPlace[place]
		moneyness, sigma := SmileCoordinates(points, points[0].Side)
		return SmileLevel{points[0].Side, points[0].Level, len(points), len(points) - len(sigma),
			stats.Quantile(0.5, moneyness), stats.Quantile(0.5, sigma)}
	})
}

// ModelSmile returns the points of a smile at the rate r, each with the volatility of the GBM
// that discounts the wait for it as the fit's model does. That GBM has the day's rolling mean.
func (d *Sampled) ModelSmile(f *Fitted, points []impatience.SmilePoint, r float64) []impatience.SmilePoint {
	points = slices.Clone(points)
	for k, p := range points {
		i, b := d.SampleAt(p.Time), math.Log(p.Moneyness)
		points[k].Sigma = math.NaN()
		if model := f.ModelAt(i); !generic.IsNil(model) {
			points[k].Sigma = gbm.ImpliedSigma(d.Observations[i].Mean, b, r, model.LogDiscount(b, r))
		}
	}
	return points
}

// SmileCoordinates returns those of a side's points that have a volatility.
func SmileCoordinates(points []impatience.SmilePoint, side book.Side) (moneyness, sigma []float64) {
	for _, p := range points {
		if p.Side == side && !math.IsNaN(p.Sigma) {
			moneyness, sigma = append(moneyness, p.Moneyness), append(sigma, p.Sigma)
		}
	}
	return moneyness, sigma
}
