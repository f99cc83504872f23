// Package daily is what a study does to each file: it splits it into days, fits both models to each, runs any
// analyses, and writes the tables. Package study schedules that work and stores its results.
package daily

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/cache"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/study"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Plan returns the study of some files, under the options of Open and of the GBM fit.
func Plan(dir string, files []string, options ...analysis.Option) (study.Plan, error) {
	s, err := analysis.Defaults().With("a study", analysis.Reading|analysis.GBM.Takes|analysis.Analyses, options)
	if err == nil && s.Read.Feed.Trades != "" && len(oneOfEachPair(files)) > 1 {
		err = fmt.Errorf("%w: one file of trades cannot go with several books; put each day's files in a zip of their own", analysis.ErrBadOption)
	}
	if err == nil && len(s.DriftFrom) > 0 {
		err = fmt.Errorf("%w: in a study the drift learns from each file's own earlier dates, so BookDrift takes no days", analysis.ErrBadOption)
	}
	s.Read.Feed.AllSymbols = s.Read.Feed.Symbol == "" || strings.Contains(s.Read.Feed.Symbol, ",")
	return study.Plan{Dir: tilde.Expand(dir), Files: oneOfEachPair(files), Method: method{s}}, err
}

// oneOfEachPair leaves out LOBSTER's message files where their books are listed too.
func oneOfEachPair(files []string) []string {
	messages := map[string]bool{}
	for _, name := range files {
		if strings.Contains(filepath.Base(name), "orderbook") {
			messages[feed.Partner(name)] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(files), func(name string) bool {
		return messages[name] && !strings.Contains(filepath.Base(name), "orderbook")
	})
}

// method implements study.Method.
type method struct{ settings analysis.Settings }

func (m method) Key() string { return fmt.Sprint(cache.ResultsVersion, " ", cache.Key(m.settings)) }

func (m method) Fingerprint(name string) (string, error) {
	if files, err := feed.Files(name); len(files) == 0 && !strings.ContainsAny(name, "*?[") {
		return "", errors.Join(fmt.Errorf("%s: no file was found in this folder", name), err)
	}
	src, err := source.Locate(name)
	if err != nil {
		return "", err
	}
	if src.Fingerprint == nil {
		return "", fmt.Errorf("%s can be read only once, and a study needs to read it again; save it to a file", src.Name)
	}
	return src.FingerprintWith(m.settings.Read.Feed)
}

func (m method) Split(name string, each func(study.Task)) (notes []string, err error) {
	src, err := source.Locate(name)
	if err != nil {
		return nil, err
	}
	src.Fingerprint = nil // which keeps the fits out of the cache: the study stores them
	report, err := splitDays(src, m.settings, func(day oneDate) {
		fit := func() (study.Row, map[string]func(io.Writer) error) { return m.fit(src, day.Reading, day.placed) }
		each(study.Task{Symbol: day.Symbol, Date: day.date, Fit: fit})
	})
	return generic.Map(report.Notes, feed.Note.String), err
}

func (m method) fit(src source.Origin, reading source.Reading, flow placed) (study.Row, map[string]func(io.Writer) error) {
	samples := reading.Samples
	census := book.Census{Snapshots: len(samples), Tick: book.UsualTick(samples)}
	if len(samples) > 0 {
		census.GapCount = samples[len(samples)-1].Session - samples[0].Session
		census.Depth = max(len(samples[0].Bids), len(samples[0].Asks))
	}
	reading.Census = census
	day := analysis.Observe(src, m.settings, reading)
	values, fits, err := day.DailyValues()
	row := study.Row{Samples: len(samples), Values: generic.Map(values, func(v float64) study.Value { return study.Value(v) })}
	row.Warnings = append(advice.OnData(day), advice.OnDoubts(day)...)
	switch {
	case len(samples) == 0 && day.Misreading() == "":
		row.Problem = "no samples: no sample time within the hours has a book with a bid below an ask; " +
			"check the hours (--hours, lobnb.Hours), or shorten the step (--step, lobnb.Step)"
	case err != nil:
		row.Problem = src.Reason(err)
	default:
		row.Warnings = append(row.Warnings, advice.OnSamples(day)...)
	}
	tables := map[string]func(io.Writer) error{}
	for _, fit := range fits {
		row.Warnings = append(row.Warnings, advice.OnFit(fit)...)
		tables[strings.ToLower(fit.Name)] = func(w io.Writer) error { return tablefile.WriteCSV(w, dataframe.New(fit.Columns()...)) }
	}
	analyse(&row, day, flow)
	return row, tables
}

func (method) Publish(results *study.Results) error {
	errTable := atomicfile.Write(filepath.Join(results.Dir, study.Table), func(w io.Writer) error { return WriteCSV(w, results) })
	errMean := tablefile.Save(filepath.Join(results.Dir, study.Mean), Mean(results))
	errMedian := tablefile.Save(filepath.Join(results.Dir, study.Median), Median(results))
	if err := errors.Join(errTable, errMean, errMedian); err != nil || results.Days == 0 {
		return err
	}
	if byDay := Analyses(results); !errors.Is(byDay.Err, ErrNoAnalyses) {
		errByDay := tablefile.Save(filepath.Join(results.Dir, study.Analyses), byDay)
		if err := cmp.Or(errByDay, tablefile.Save(filepath.Join(results.Dir, study.Pooled), evidence.PoolTable(byDay))); err != nil {
			return err
		}
	}
	return Figure(results).Save(filepath.Join(results.Dir, study.Figure))
}
