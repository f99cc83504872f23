package lobnb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/display"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Day is the sampled order book of one instrument. It holds the samples only, and reads its source
// again when asked for snapshots, trades or fills. That is an error if the file has changed since. A
// file of several days is one Day with gaps. A Day never changes, so goroutines may share it.
type Day struct{ data *analysis.Sampled }

func newDay(data *analysis.Sampled, err error) (*Day, error) {
	if err != nil {
		return nil, err
	}
	return &Day{data}, nil
}

func (d *Day) check() error { return checkMade(d != nil && d.data != nil, "Day", "Open") }

// orEmpty returns what the Day holds, which for a nil or zero Day is a day without samples.
func (d *Day) orEmpty() *analysis.Sampled {
	if d.check() != nil {
		return &analysis.Sampled{}
	}
	return d.data
}

func unwrapDays(days []*Day) ([]*analysis.Sampled, error) {
	return generic.Map(days, (*Day).orEmpty), cmp.Or(generic.Map(days, (*Day).check)...)
}

// under returns what the Day holds, and its settings after the options that a caller was given.
func (d *Day) under(caller string, takes analysis.Kind, options []Option) (*analysis.Sampled, analysis.Settings, error) {
	s, err := d.orEmpty().Settings.With(caller, takes, unwrap(options))
	return d.orEmpty(), s, cmp.Or(d.check(), err)
}

// With returns the same data under further options of Open. It reads the source
// again only if the samples or the columns of Keep change, or for BookDrift.
func (d *Day) With(options ...Option) (*Day, error) {
	day, s, err := d.under("With", analysis.Reading|analysis.Keep, options)
	if err != nil {
		return nil, err
	}
	return newDay(day.Under(s))
}

// Between returns the period from one clock time to another, such as "10:00" and "11:00", as a
// Day of its own. As in pandas' between_time, both ends are included, the period may run over
// midnight, and data of several days gives that period of each.
//
// The samples keep the rolling statistics that they have in the whole day, so the window is
// warm and a fit starts, from R0, at the period's first sample. The option Hours differs:
// it is for closed markets and auctions, so its window starts afresh.
//
// Frames, fits, figures, snapshots and trades are those of the period, and With keeps it. Orders
// are placed within the period and followed past its end, and WillItFill also learns from the time
// before it. The Report's counts of snapshots and gaps are those of the whole file. CheckFills,
// ScoreFills and LearnFrom need a whole day, and say so.
func (d *Day) Between(from, to string) (*Day, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	hours, err := book.ParseHours(from + "-" + to)
	if err != nil || len(hours) != 1 {
		return nil, fmt.Errorf(`Between takes two different clock times, such as "10:00" and "11:00:30", not %q and %q`, from, to)
	}
	return newDay(d.data.Between(hours))
}

// InHours returns the day with only the snapshots and trades within the option Hours, as Between
// does for one period. Hours itself limits only the samples, and leaves an auction's snapshots in.
func (d *Day) InHours() (*Day, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	hours := d.data.Settings.Read.Sampling.Hours
	if len(hours) == 0 {
		return d, nil
	}
	return newDay(d.data.Between(hours))
}

// OpenLike opens other data, as Open would, under this day's options other than Trades.
// The result is a whole day, even if this one is from Between.
func (d *Day) OpenLike(name string) (*Day, error) {
	src, err := source.Locate(name)
	if err := cmp.Or(d.check(), err); err != nil {
		return nil, err
	}
	s := d.data.Settings
	s.Read.Feed.Trades = ""
	return newDay(analysis.Open(src, s))
}

// Name says which data this is, as the figures do: the file's name without its
// folder, and the symbol and date where known. A synthetic day says that it is.
func (d *Day) Name() string { return d.orEmpty().Name() }

// IsSynthetic reports whether the day was simulated by Synthetic, Equilibrium or Open.
func (d *Day) IsSynthetic() bool { return d.orEmpty().Source.Synthetic }

// Step returns the time between samples, which is the unit of time of every result.
func (d *Day) Step() time.Duration { return d.orEmpty().Step() }

// String returns the day's name and size.
func (d *Day) String() string {
	return describe(d, func() string {
		if !d.data.IsWhole() {
			return fmt.Sprintf("%s: %d samples", d.Name(), len(d.data.Samples))
		}
		return fmt.Sprintf("%s: %d snapshots, %d samples", d.Name(), d.data.Census.Snapshots, len(d.data.Samples))
	})
}

func (d *Day) summary() []any { return []any{d.Report()} }

// Samples returns the book at each sample time. The levels are shared with the
// Day: Clone a sample before changing them.
func (d *Day) Samples() []book.Sample { return slices.Clone(d.orEmpty().Samples) }

// Observations returns each sample's distances to fill and rolling statistics.
func (d *Day) Observations() []impatience.Observation { return slices.Clone(d.orEmpty().Observations) }

// Frame returns one row for each sample, with the columns time, bid, ask, mid,
// d_bid, d_ask, mean, sd, rv, bv, spread, bid_size, ask_size, imbalance and volume.
// The sizes are those at the best quotes, and imbalance is their difference over
// their sum. volume is what traded since the sample before. It is NaN after a gap, if the data
// has no trades, and if they cannot be read: FlowNotes then says why. Any columns of Keep come last.
func (d *Day) Frame() dataframe.DataFrame {
	if err := d.check(); err != nil {
		return tablefile.Failed(err)
	}
	if fault := d.data.TradesFault; fault != "" && d.data.Settings.Read.Feed.Trades != "" {
		return tablefile.Failed(errors.New(fault)) // These trades were asked for by name.
	}
	return d.data.Frame()
}

// Run reads the day's source again, and gives its order flow and its samples to handlers of
// your own, all in one pass. It ends early if the context does. See package stream.
func (d *Day) Run(ctx context.Context, handlers ...stream.Handler) error {
	if err := d.check(); err != nil {
		return err
	}
	_, err := d.data.Run(cmp.Or(ctx, context.Background()), d.data.CoveredSource(), handlers...)
	return err
}

// Snapshots reads the day's source again, and yields every snapshot in order,
// usable or not, and within the option Hours or not. An error ends the sequence.
// The slices are reused: Clone a snapshot to keep it.
func (d *Day) Snapshots() iter.Seq2[book.Snapshot, error] {
	return func(yield func(book.Snapshot, error) bool) {
		err := d.check()
		if err == nil {
			pass := source.Pass{Origin: d.data.CoveredSource(), Settings: d.data.Settings.Read, View: source.Quotes}
			err = pass.Read(func(_ string, e *book.Event) error {
				if !yield(*e.Book, nil) {
					return stream.ErrStop
				}
				return nil
			})
		}
		if err != nil && !errors.Is(err, stream.ErrStop) {
			yield(book.Snapshot{}, err)
		}
	}
}

// SnapshotFrame returns the first limit snapshots, or all of them if limit is 0.
// The columns are time, then bid_price_k, ask_price_k, bid_size_k and ask_size_k
// from k = 0. An empty level is NaN. A whole day takes gota some hundreds of MB.
//
// It includes the snapshots outside the option Hours, such as those of auctions, whose deep books
// can double a mean. A note counts them, and the day that InHours returns has none.
func (d *Day) SnapshotFrame(limit int) (dataframe.DataFrame, error) {
	hours, outside := d.orEmpty().Settings.Read.Sampling.Hours, 0
	counted := func(yield func(book.Snapshot, error) bool) {
		for s, err := range d.Snapshots() {
			if !hours.Cover(s.Time, s.Time) {
				outside++
			}
			if !yield(s, err) {
				return
			}
		}
	}
	frame, err := tablefile.SnapshotFrame(counted, d.orEmpty().Census.Depth, limit, d.orEmpty().Feed.NoSizes)
	if err == nil && outside > 0 {
		display.Note("%d of these %d snapshots lie outside the hours %v, which limit only the samples; "+
			"to leave them out, take the snapshots of day.InHours()", outside, frame.Nrow(), hours)
	}
	return frame, err
}

// Overview draws the day as the fits see it: the mid, the distances to fill and
// the rolling volatility.
func (d *Day) Overview() *chart.Figure {
	return draw(d, func() *chart.Figure { return figure.Overview(d.data) })
}

// HeatMap draws the size at each price through the day, with the mid. A second
// panel shows the same from the mid, since a day's range dwarfs its book. The
// price axes leave out orders that rest far beyond all the others. If the data
// has single trades, the largest are marked.
func (d *Day) HeatMap() *chart.Figure {
	return draw(d, func() *chart.Figure { return figure.HeatMap(d.data) })
}

// Line returns one value for each sample as a line over time, blank across the
// day's gaps. Draw it against TimeAxis. Values beyond the samples are ignored.
func (d *Day) Line(name string, values []float64) chart.Series {
	return figure.Line(d.orEmpty(), name, values)
}

// TimeAxis returns an axis of the day's own clock times.
func (d *Day) TimeAxis() chart.Axis { return figure.TimeAxis(d.orEmpty()) }
