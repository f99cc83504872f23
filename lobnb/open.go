package lobnb

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/progress"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// Open reads an order-book file and samples it. The format and compression are
// told from the content: see docs/formats.md. The name "-" is standard input,
// and "synthetic" or "synthetic:7" is the day of synth.FDAX with seed 1 or 7.
// One of datasets.Names is that day of the catalogue. A notebook downloads it
// when first asked; other programs need "lobnb fetch" or download.Fetch first.
func Open(name string, options ...Option) (*Day, error) {
	src, s, err := prepare(name, options)
	if err != nil {
		return nil, err
	}
	return newDay(src, s)
}

// prepare checks the options, and then finds what a name stands for.
func prepare(name string, options []Option) (source, settings, error) {
	s, err := defaultSettings().with("Open", forOpen, options)
	if err != nil {
		return source{}, s, err
	}
	src, err := locate(name)
	return src, s, err
}

// OpenDefault opens the day that the notebooks run on: what the environment
// variable LOBNB_DATA names, or else the synthetic day. LOBNB_OPTIONS may hold
// options as ParseOption reads them, such as "symbol=ESH4 step=10s". The options
// given here come after those.
func OpenDefault(options ...Option) (*Day, error) {
	var all []Option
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
	return Open(cmp.Or(os.Getenv("LOBNB_DATA"), syntheticName), append(all, options...)...)
}

// Synthetic simulates a market, writes it in the paper's feed format, and reads
// that like any file.
func Synthetic(m synth.Market, options ...Option) (*Day, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return openSource(syntheticSource(m), options)
}

// FromFrame samples a dataframe with one snapshot in each row. Its columns may
// be named in any of the ways that a snapshot table's may. Keep times as
// strings: gota turns int64 and time.Time into NaN.
func FromFrame(snapshots dataframe.DataFrame, options ...Option) (*Day, error) {
	if snapshots.Err != nil {
		return nil, frameError(snapshots)
	}
	snapshots = snapshots.Copy()
	return openSource(generatedSource("dataframe", func(w io.Writer) error { return writeCSV(w, snapshots, verbatimText) }), options)
}

func openSource(src source, options []Option) (*Day, error) {
	s, err := defaultSettings().with("Open", forOpen, options)
	if err != nil {
		return nil, err
	}
	return newDay(src, s)
}

// reading is all that one pass over a source yields.
type reading struct {
	Samples []book.Sample
	Census  book.Census
	Feed    feed.Report
	Symbol  string
}

func read(src source, s settings) (result reading, err error) {
	sampler, err := book.NewSampler(s.sampling)
	if err != nil {
		return result, err
	}
	r, done, err := src.open(s.read)
	if err != nil {
		return result, err
	}
	defer done()
	task := progress.Start("Reading " + src.label)
	defer task.End()
	for n := int64(1); r.Next(); n++ {
		if n%1000 == 0 {
			task.Report(n, 0, "snapshots")
		}
		if err := sampler.Add(r.Snapshot()); err != nil {
			return result, fmt.Errorf("%s: %w", src.name, err)
		}
		result.Symbol = r.Symbol()
	}
	if err := r.Err(); err != nil {
		return result, err
	}
	result.Feed = r.Report()
	if result.Samples, result.Census, err = sampler.Finish(); err != nil {
		return result, fmt.Errorf("%s: %w", src.name, err)
	}
	return result, nil
}
