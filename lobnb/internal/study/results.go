package study

import (
	"encoding/json"
	"fmt"
	"iter"
	"os"
	"path/filepath"
)

// The files that Method.Publish writes in a study's folder.
const (
	Table  = "daily.csv"
	Mean   = "mean.csv"
	Figure = "daily.png"
)

const (
	manifestName = "study.json"
	indexName    = "files.jsonl"
	daysFolder   = "days"
	slurmFolder  = "slurm"
)

var (
	published = []string{indexName, Table, Mean, Figure}
	ownNames  = append([]string{manifestName, daysFolder, slurmFolder}, published...)
)

// Results is a finished study.
type Results struct {
	Dir    string `json:"-"`
	Files  int    `json:"files"`
	Failed int    `json:"failed"` // files without results
	Days   int    `json:"days"`
}

// manifest marks a folder as a study's. It has no Results until the study ends.
type manifest struct {
	Format  int      `json:"lobnb_study_format"`
	Results *Results `json:"results,omitempty"`
}

func readManifest(dir string) (m manifest, err error) {
	path := filepath.Join(dir, manifestName)
	text, err := os.ReadFile(path)
	switch {
	case err != nil:
		return m, fmt.Errorf("%s holds no study: %w", dir, err)
	case json.Unmarshal(text, &m) != nil || m.Format < 1:
		return m, fmt.Errorf(`%s is damaged, or not lobnb's; choose another folder, or replace its text with {"lobnb_study_format":%d} and run the study again`, path, Format)
	case m.Format > Format:
		return m, fmt.Errorf("%s holds a study of format %d, and this lobnb knows up to %d; use a newer lobnb, or another folder", dir, m.Format, Format)
	}
	return m, nil
}

// Open returns the finished study in a folder. It does not look at the files
// that the study read: Plan.Run brings it up to date with those.
func Open(dir string) (*Results, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	if m.Results == nil {
		return nil, fmt.Errorf("the study in %s has not finished; run it again to go on from where it stopped", dir)
	}
	m.Results.Dir = dir
	return m.Results, nil
}

// All yields each file of the study in order, reading one at a time. An error
// ends the sequence.
func (r *Results) All() iter.Seq2[File, error] {
	return func(yield func(File, error) bool) {
		index, err := os.Open(filepath.Join(r.Dir, indexName))
		if err != nil {
			yield(File{}, err)
			return
		}
		defer func() { _ = index.Close() }()
		lines := json.NewDecoder(index)
		for line := 1; line <= r.Files; line++ {
			var file File
			if err := lines.Decode(&file); err != nil {
				yield(File{}, fmt.Errorf("%s is damaged at line %d (%w); run the study again", index.Name(), line, err))
				return
			}
			if !yield(file, nil) {
				return
			}
		}
	}
}

// ReadTable returns the CSV text of one model's fit of a day.
func (r *Results) ReadTable(day Day, model string) ([]byte, error) {
	if _, ok := day.Tables[model]; !ok || !filepath.IsLocal(day.Path) {
		return nil, fmt.Errorf("%s has no %s fit", day.Path, model)
	}
	return readTable(r.Dir, day, model)
}
