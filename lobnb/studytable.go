package lobnb

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/internal/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/study"
)

// studyRow is a day with the name of its file.
type studyRow struct {
	source string
	study.Day
}

func (r studyRow) status() string { return cmp.Or(r.Problem, "ok") }

func (r studyRow) warnings() string { return strings.Join(r.Warnings, ". ") }

func studyColumns() []string {
	return append(dailyColumns(), "symbol", "samples", "status", "path", "warnings")
}

// studyRows streams the daily table, which may be too long to hold.
func studyRows(results *study.Results) iter.Seq2[studyRow, error] {
	return func(yield func(studyRow, error) bool) {
		width := len(dailyValueNames())
		for file, err := range results.All() {
			if err != nil {
				yield(studyRow{}, err)
			}
			for _, day := range file.Days {
				if len(day.Values) != width {
					yield(studyRow{}, fmt.Errorf("the study in %s is damaged at %s; run it again", results.Dir, file.Source))
					return
				}
				if !yield(studyRow{file.Source, day}, nil) {
					return
				}
			}
		}
	}
}

func (studyMethod) Publish(results *study.Results) error {
	s, in := &Study{results}, func(name string) string { return filepath.Join(results.Dir, name) }
	if err := errors.Join(atomicfile.Write(in(study.Table), s.WriteCSV), Save(in(study.Mean), s.Mean())); err != nil || results.Days == 0 {
		return err
	}
	return s.Figure().Save(in(study.Figure))
}

// Frame returns the paper's daily table: the columns of DailyStatistics, then
// symbol, samples, status ("ok", or why the row is empty), path, which is where
// in the study's folder the day's fits are, and warnings.
func (s *Study) Frame() dataframe.DataFrame {
	t := NewTable(studyColumns()...)
	for row, err := range studyRows(s.results) {
		if err != nil {
			return dataframe.DataFrame{Err: err}
		}
		cells := append([]any{row.source, row.Date}, collect(row.Values, func(v study.Value) any { return v })...)
		t.Add(append(cells, row.Symbol, row.Samples, row.status(), row.Path, row.warnings())...)
	}
	return t.Frame()
}

// WriteCSV writes what the function WriteCSV would write of Frame, in constant memory.
func (s *Study) WriteCSV(w io.Writer) error {
	line := appendCSVHeader(nil, studyColumns(), inertText)
	for row, err := range studyRows(s.results) {
		if err == nil {
			_, err = w.Write(line)
		}
		if err != nil {
			return err
		}
		line = appendCSVText(line[:0], inertText(row.source))
		line = append(append(line, ','), row.Date...)
		for _, v := range row.Values {
			line = appendFloat(append(line, ','), float64(v))
		}
		for _, text := range []string{row.Symbol, strconv.Itoa(row.Samples), row.status(), row.Path, row.warnings()} {
			line = appendCSVText(append(line, ','), inertText(text))
		}
		line = append(line, '\n')
	}
	_, err := w.Write(line)
	return err
}

// Mean returns the last row of the paper's daily table, as MeanRow does: the mean
// of each statistic over the days that have it.
func (s *Study) Mean() dataframe.DataFrame {
	sums, counts := make([]float64, len(dailyValueNames())), make([]float64, len(dailyValueNames()))
	for row, err := range studyRows(s.results) {
		if err != nil {
			return dataframe.DataFrame{Err: err}
		}
		for j, v := range row.Values {
			if !math.IsNaN(float64(v)) {
				sums[j], counts[j] = sums[j]+float64(v), counts[j]+1
			}
		}
	}
	cells := []any{"mean", ""}
	for j, sum := range sums {
		cells = append(cells, sum/counts[j])
	}
	return NewTable(dailyColumns()...).Add(cells...).Frame()
}
