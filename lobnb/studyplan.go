package lobnb

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/study"
)

func init() {
	study.NewPlan = func(dir string, files []string, flags map[string]string) (study.Plan, error) {
		var options []Option
		for _, name := range slices.Sorted(maps.Keys(flags)) {
			o, err := ParseOption(name, flags[name])
			if err != nil {
				return study.Plan{}, err
			}
			options = append(options, o)
		}
		return planStudy(dir, files, options...)
	}
}

func planStudy(dir string, files []string, options ...Option) (study.Plan, error) {
	s, err := defaultSettings().with("a study", forOpen|forGBM, options)
	s.read.AllSymbols = s.read.Symbol == ""
	return study.Plan{Dir: dir, Files: oneOfEachPair(files), Method: studyMethod{s}}, err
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

// studyMethod fits both models to each day.
type studyMethod struct{ settings settings }

func (m studyMethod) Key() string {
	rest := m.settings
	rest.read = feed.Options{} // its zone is a pointer, which readingKey spells out
	return fmt.Sprintf("%s %s %#v", codeFingerprint(), m.settings.readingKey(), rest)
}

func (m studyMethod) Fingerprint(name string) (string, error) {
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		_, err := os.ReadDir(name)
		return "", errors.Join(fmt.Errorf("%s: no file was found in this folder", name), err)
	}
	src, err := locate(name)
	if errors.Is(err, os.ErrNotExist) && strings.ContainsAny(name, "*?[") {
		return "", fmt.Errorf("%s: no file matches this pattern", name)
	}
	if err != nil {
		return "", err
	}
	if src.fingerprint == nil {
		return "", fmt.Errorf("%s can be read only once, and a study needs to read it again; save it to a file", src.name)
	}
	return src.fingerprint()
}

func (m studyMethod) Split(name string, each func(study.Task)) (notes []string, err error) {
	src, err := locate(name)
	if err != nil {
		return nil, err
	}
	src.fingerprint = nil // which keeps the fits out of the cache: the study stores them
	report, err := splitDays(src, m.settings, func(symbol, date string, samples []book.Sample) {
		each(study.Task{Symbol: symbol, Date: date, Fit: func() (study.Row, map[string]func(io.Writer) error) {
			return m.fit(src, samples)
		}})
	})
	return collect(report.Notes, feed.Note.String), err
}

func (m studyMethod) fit(src source, samples []book.Sample) (study.Row, map[string]func(io.Writer) error) {
	part := reading{Samples: samples, Census: book.Census{Snapshots: len(samples)}}
	if len(samples) > 0 {
		part.Census.GapCount = samples[len(samples)-1].Session - samples[0].Session
		part.Census.Depth = max(len(samples[0].Bids), len(samples[0].Asks))
	}
	day := observe(src, m.settings, part)
	values, fits, err := day.dailyValues()
	row := study.Row{Samples: len(samples), Values: collect(values, func(v float64) study.Value { return study.Value(v) })}
	if len(samples) == 0 {
		row.Problem = "no samples: no sample time within the hours has a book with a bid below an ask; check the hours (--hours, lobnb.Hours), or shorten the step (--step, lobnb.Step)"
	} else if err != nil {
		row.Problem = strings.TrimPrefix(err.Error(), src.name+": ")
	} else {
		row.Warnings = day.sampleWarnings()
	}
	tables := map[string]func(io.Writer) error{}
	for _, fit := range fits {
		row.Warnings = append(row.Warnings, fit.Warnings()...)
		tables[strings.ToLower(fit.Model())] = func(w io.Writer) error { return WriteCSV(w, fit.Frame()) }
	}
	return row, tables
}
