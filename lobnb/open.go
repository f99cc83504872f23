package lobnb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// Open reads an order-book file and samples it. The format and compression are
// told from the content: see docs/reference/formats.md. A folder, a pattern such as "data/*.csv",
// or several files given with Also, open as one series. The name "-" is standard input,
// and "synthetic" or "synthetic:7" is the day of synth.FDAX with seed 1 or 7.
// "equilibrium" or "equilibrium:7" is that of synth.InEquilibrium with r = 1.
// One of datasets.Names is that day of the catalogue. A notebook downloads it
// when first asked; other programs need "lobnb fetch" or download.Fetch first.
// Its hours of trading are not applied, but a notebook and the Report say which to give.
func Open(name string, options ...Option) (*Day, error) {
	src, s, err := analysis.Locate("Open", analysis.Keep, name, unwrap(options))
	if err != nil {
		return nil, err
	}
	day, err := newDay(analysis.Open(src, s))
	if offer := advice.OnHours(day.orEmpty()); offer != "" {
		cell.Once("Warning: " + offer + ".")
	}
	return day, err
}

// OpenDefault opens the day that the notebooks run on: what the environment
// variable LOBNB_DATA names, or else the synthetic day. LOBNB_OPTIONS may hold
// options as ParseOption reads them, such as "symbol=ESH4 step=10s". The options
// given here come after those.
func OpenDefault(options ...Option) (*Day, error) {
	return OpenDefaultOr(source.SyntheticName, options...)
}

// OpenDefaultOr is OpenDefault with other data, such as "equilibrium", for when LOBNB_DATA names none.
func OpenDefaultOr(fallback string, options ...Option) (*Day, error) {
	all, err := DefaultOptions()
	if err != nil {
		return nil, err
	}
	return Open(cmp.Or(os.Getenv("LOBNB_DATA"), fallback), append(all, options...)...)
}

// DefaultOptions returns the options that LOBNB_OPTIONS holds, for a function other than OpenDefault.
func DefaultOptions() (all []Option, _ error) {
	for word := range strings.FieldsSeq(os.Getenv("LOBNB_OPTIONS")) {
		name, value, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
		if !hasValue {
			value = "true"
		}
		o, err := ParseOption(name, value)
		if err != nil {
			return nil, fmt.Errorf("LOBNB_OPTIONS: %w", err)
		}
		all = append(all, o)
	}
	return all, nil
}

// Synthetic simulates a market, writes it in the paper's feed format, and reads
// that like any file.
func Synthetic(m synth.Market, options ...Option) (*Day, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return openSource(source.Simulated(m), options)
}

// Equilibrium simulates a market whose traders have a known impatience rate, such
// as synth.InEquilibrium(3, 1), and reads its orders like those of any file.
func Equilibrium(m synth.Equilibrium, options ...Option) (*Day, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return openSource(source.Equilibrium(m), options)
}

// FromFrame samples a dataframe with one snapshot in each row. Its columns may
// be named in any of the ways that a snapshot table's may. Keep times as
// strings: gota turns int64 and time.Time into NaN.
func FromFrame(snapshots dataframe.DataFrame, options ...Option) (*Day, error) {
	if err := tablefile.Err(snapshots); err != nil {
		return nil, err
	}
	snapshots = snapshots.Copy()
	return openSource(source.Generated("dataframe", func(w io.Writer) error { return tablefile.WriteVerbatim(w, snapshots) }), options)
}

// FromSnapshots samples books from a source of your own, such as a database or a format that
// Open does not read. The name stands for it in figures and errors.
//
// Times must not go back, prices and sizes must be finite, and each side's best level comes
// first. A level of size 0 is empty. The sequence may reuse its slices, and an error from it ends
// the reading. It takes the options of Open that are not about a file's layout, and Lenient skips
// and counts bad snapshots.
//
// Snapshots, SnapshotFrame, SaveSnapshots, and With for other samples range over the sequence
// again. If it cannot start afresh, they return an error that says so.
func FromSnapshots(name string, snapshots iter.Seq2[book.Snapshot, error], options ...Option) (*Day, error) {
	if snapshots == nil {
		return nil, errors.New("the sequence of snapshots is nil")
	}
	return openSource(source.Sequence(cmp.Or(name, "snapshots"), snapshots), options)
}

// FromEvents is FromSnapshots for order flow, so that fills and all the rest work on a source of your
// own. The detail says what the events show. With book.WithTrades they are quotes and trades, and
// of two at one time the trade comes first. With book.WithOrders they are the changes to orders and
// the trades, and the book is rebuilt from those after each time stamp that has no quote of its own.
func FromEvents(name string, detail book.Detail, events iter.Seq2[book.Event, error], options ...Option) (*Day, error) {
	if events == nil || detail < book.WithSnapshots || detail > book.WithOrders {
		return nil, errors.New("FromEvents needs a sequence of events, and one of the four kinds of detail, such as book.WithTrades")
	}
	return openSource(source.EventSequence(cmp.Or(name, "events"), detail, events), options)
}

// Context has Open, or a Day's With, stop reading when a context ends.
func Context(ctx context.Context) Option {
	return option("Context", analysis.Keep, func(s *settings) { s.Context = ctx })
}

// PaperExcerpt opens the 31 rows of FDAX feed that the paper prints as figure 15.
// Its SnapshotFrame is figure 16.
func PaperExcerpt() (*Day, error) {
	return openSource(source.Generated("the paper's excerpt", func(w io.Writer) error {
		_, err := io.WriteString(w, datasets.RawExcerpt())
		return err
	}), nil)
}

// locate finds what a name stands for, under the options of reading alone.
func locate(name string, options []Option) (source.Origin, analysis.Settings, error) {
	return analysis.Locate("snapshots or trades", 0, name, unwrap(options))
}

func openSource(src source.Origin, options []Option) (*Day, error) {
	s, err := analysis.Defaults().With("Open", analysis.Reading|analysis.Keep, unwrap(options))
	if err != nil {
		return nil, err
	}
	return newDay(analysis.Open(src, s))
}
