package study

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/filename"
)

// The files that Method.Publish writes in a study's folder.
const (
	Table  = "daily.csv"
	Mean   = "mean.csv"
	Median = "median.csv"
	Figure = "daily.png"
	// Only a study with analyses has these two.
	Analyses = "daily-analyses.csv"
	Pooled   = "pooled-analyses.csv"
)

const (
	manifestName = "study.json"
	indexName    = "files.jsonl"
	daysFolder   = "days"
	slurmFolder  = "slurm"
	// pendingFolder exists from the start of a run until its results are in place. See publish.go.
	pendingFolder = ".lobnb-pending"
)

var (
	published = []string{indexName, Table, Mean, Median, Figure, Analyses, Pooled}
	ownNames  = append([]string{manifestName, daysFolder, slurmFolder}, published...)
)

// Results is a finished study.
type Results struct {
	Dir    string `json:"-"`
	Files  int    `json:"files"`
	Failed int    `json:"failed"` // files without results
	Days   int    `json:"days"`
	// Analysed reports whether the study has tables of analyses.
	Analysed bool `json:"analysed,omitempty"`
	// Stage, if set, leads from Dir to those of the study's files that are not in their places yet.
	Stage string `json:"stage,omitempty"`
	// Notice, if set, tells the user that the folder's table is that of an earlier run, and why.
	Notice string `json:"notice,omitempty"`
}

// manifest marks a folder as a study's. It has no Results until a run has ended.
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
	case json.Unmarshal(text, &m) != nil || m.Format < 1 || m.Results != nil && !isStage(m.Results.Stage):
		return m, fmt.Errorf(`%s is damaged, or not lobnb's; choose another folder, `+
			`or replace its text with {"lobnb_study_format":%d} and run the study again`, path, Format)
	case m.Format > Format:
		return m, fmt.Errorf("%s holds a study of format %d, and this lobnb knows up to %d; use a newer lobnb, or another folder", dir, m.Format, Format)
	}
	return m, nil
}

// Open returns the finished study in a folder. It does not look at the files
// that the study read: Plan.Run brings it up to date with those.
func Open(dir string) (*Results, error) {
	dir = tilde.Expand(dir)
	m, err := readManifest(dir)
	if errors.Is(err, fs.ErrNotExist) && !exists(dir) {
		return nil, fmt.Errorf("there is no study: %w", filename.Missing(dir, ""))
	}
	if err != nil {
		return nil, err
	}
	if m.Results == nil {
		return nil, fmt.Errorf("the study in %s has not finished; run it again to go on from where it stopped", dir)
	}
	m.Results.Dir = dir
	if m.Results.Stage == "" && exists(filepath.Join(dir, pendingFolder)) {
		m.Results.Notice = "These results are from an earlier run: the latest one did not finish, or had failures"
	}
	return m.Results, nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// locate returns the path of one of the study's files, which is in the stage or else in its place.
func (r *Results) locate(name string) string {
	if staged := filepath.Join(r.Dir, r.Stage, name); exists(staged) {
		return staged
	}
	return filepath.Join(r.Dir, name)
}

// All yields each file of the study in order, reading one at a time. An error
// ends the sequence.
func (r *Results) All() iter.Seq2[File, error] {
	return func(yield func(File, error) bool) {
		index, err := os.Open(r.locate(indexName))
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

// Entry is a row of the daily table: a day, with the name of its file.
type Entry struct {
	Source string
	DayRecord
}

// Entries yields every day of every file, each of which must have so many values. An error ends the sequence.
func (r *Results) Entries(values int) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		for file, err := range r.All() {
			if slices.ContainsFunc(file.Days, func(day DayRecord) bool { return len(day.Values) != values }) {
				err = fmt.Errorf("the study in %s is damaged at %s; run it again", r.Dir, file.Source)
			}
			if err != nil {
				yield(Entry{}, err)
				return
			}
			for _, day := range file.Days {
				if !yield(Entry{file.Source, day}, nil) {
					return
				}
			}
		}
	}
}

// ReadTable returns the CSV text of one model's fit of a day.
func (r *Results) ReadTable(day DayRecord, model string) ([]byte, error) {
	if _, ok := day.Tables[model]; !ok || !filepath.IsLocal(day.Path) {
		return nil, fmt.Errorf("%s has no %s fit", day.Path, model)
	}
	return readTable(r.locate(tablePath("", day, model)), day.Tables[model])
}

// begin makes the folder ready for a run, and takes nothing from the study that it holds.
func (p Plan) begin() error {
	if p.Dir == "" || len(p.Files) == 0 {
		return errors.New("a study needs a folder for its results, and at least one file")
	}
	if err := p.checkInputsAreSafe(); err != nil {
		return err
	}
	before, err := readManifest(p.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		err = p.claimFolder()
	}
	if err := cmp.Or(err, p.checkMedianIsOurs()); err != nil {
		return err
	}
	if before.Results != nil && before.Results.Days > 0 {
		if err := p.checkSomeInput(); err != nil {
			return p.leftAsItWas(err)
		}
	}
	if before.Results != nil && before.Results.Stage != "" {
		before.Results.Dir = p.Dir
		if err := before.Results.moveIntoPlace(); err != nil {
			return err
		}
	}
	stage := filepath.Join(p.Dir, p.stage())
	if err := os.MkdirAll(stage, 0o777); err != nil {
		return err
	}
	return removeFrom(stage, func(name string) bool { return slices.Contains(ownNames, name) })
}

func (p Plan) leftAsItWas(cause error) error {
	return fmt.Errorf("%w; the study in %s is left as it was, with the results of an earlier run", cause, p.Dir)
}

// claimFolder marks a folder as a study's, unless that would put other files at risk.
func (p Plan) claimFolder() error {
	for _, name := range ownNames {
		if !exists(filepath.Join(p.Dir, name)) {
			continue
		}
		if _, err := readManifest(p.Dir); err == nil {
			return nil // another shard has begun meanwhile
		}
		return fmt.Errorf("%s is not a study's folder, and its %s would be overwritten; choose another folder", p.Dir, name)
	}
	return writeJSON(filepath.Join(p.Dir, manifestName), manifest{Format: Format})
}

// checkInputsAreSafe refuses at once what would otherwise be overwritten, moved or removed later.
func (p Plan) checkInputsAreSafe() error {
	atomicfile.Protect(p.Files...)
	for _, name := range append([]string{pendingFolder}, ownNames...) {
		if err := atomicfile.CheckNotInput(filepath.Join(p.Dir, name)); err != nil {
			return fmt.Errorf("%w; choose another folder than %s", err, p.Dir)
		}
	}
	return nil
}

// checkSomeInput returns an error if not one file can be read, as after a typo.
func (p Plan) checkSomeInput() (first error) {
	for _, name := range p.Files {
		_, err := p.Method.Fingerprint(name)
		if err == nil {
			return nil
		}
		first = cmp.Or(first, err)
	}
	return first
}
