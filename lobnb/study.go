package lobnb

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/study"
)

// Study is both fits of many days, stored in a folder. It holds none of them in
// memory: each method reads what it needs.
type Study struct{ results *study.Results }

// RunStudy fits both models to every instrument and date in some files, folders
// or patterns, on all cores, and stores the results in dir. Days that are there
// already, from the same content and options, are not fitted again. It takes the
// options of Open, and Steps, R0 and U0. Long work shows its progress.
//
// The folder is described in docs/studies.md. A bad file does not stop the
// rest, and is no error: see Failures.
func RunStudy(dir string, names []string, options ...Option) (*Study, error) {
	plan, err := planStudy(dir, study.Find(names...), options...)
	if err != nil {
		return nil, err
	}
	return studyOf(plan.Run())
}

// OpenStudy returns the finished study in a folder, as it was stored. It needs
// none of the files that the study read.
func OpenStudy(dir string) (*Study, error) { return studyOf(study.Open(dir)) }

func studyOf(results *study.Results, err error) (*Study, error) {
	if err != nil {
		return nil, err
	}
	return &Study{results}, nil
}

// String counts the days and the files.
func (s *Study) String() string {
	r := s.results
	text := fmt.Sprintf("A study of %s from %s", counted(r.Days, "day"), counted(r.Files-r.Failed, "file"))
	if r.Failed > 0 {
		text += fmt.Sprintf("; %s failed", counted(r.Failed, "other file"))
	}
	return text
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Failures returns one error for each file that has no results, or nil.
func (s *Study) Failures() (failures []error) {
	for file, err := range s.results.All() {
		if file.Error != "" {
			err = errors.New(file.Error)
		}
		if err != nil {
			failures = append(failures, err)
		}
	}
	return failures
}

// FitFrame returns what Fit.Frame gave for a row of the table, counted from 0.
// The model is "gbm" or "dejd".
func (s *Study) FitFrame(row int, model string) (dataframe.DataFrame, error) {
	at := 0
	for day, err := range studyRows(s.results) {
		if err != nil {
			return dataframe.DataFrame{}, err
		}
		if at++; at-1 != row {
			continue
		}
		text, err := s.results.ReadTable(day.Day, strings.ToLower(model))
		if err != nil {
			return dataframe.DataFrame{}, err
		}
		frame := dataframe.ReadCSV(bytes.NewReader(text), dataframe.DetectTypes(false), dataframe.DefaultType(series.Float),
			dataframe.WithTypes(map[string]series.Type{"time": series.String, "status": series.String}))
		return frame, frame.Err
	}
	return dataframe.DataFrame{}, fmt.Errorf("there is no row %d in a study of %s; rows count from 0", row, counted(at, "day"))
}

// meanBySide returns Mean with a row for each model and side, which is easier to read.
func (s *Study) meanBySide() *Table {
	mean, t := s.Mean(), NewTable("mean over the days", "r_mean", "r_std", "u_mean", "u_std")
	for j, name := range mean.Names() {
		if whose, first := strings.CutSuffix(name, "_r_mean"); first {
			t.Add(whose, mean.Elem(0, j).Float(), mean.Elem(0, j+1).Float(), mean.Elem(0, j+2).Float(), mean.Elem(0, j+3).Float())
		}
	}
	return t
}

func (s *Study) summary() []any {
	const mostListed = 20
	items, failures := []any{s.String() + ".", s.meanBySide()}, s.Failures()
	doubted := 0
	for row, err := range studyRows(s.results) {
		if err != nil {
			return []any{err}
		}
		if len(row.Warnings) > 0 {
			doubted++
		}
	}
	if doubted > 0 {
		items = append(items, fmt.Sprintf("There are warnings on %s: see the table's last column.", counted(doubted, "day")))
	}
	for _, err := range failures[:min(len(failures), mostListed)] {
		items = append(items, "Failed: "+err.Error())
	}
	return items
}
