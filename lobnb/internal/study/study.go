// Package study works through many order-book files on all cores, and keeps each
// day's results in a folder as soon as they are known.
//
// A study that is stopped goes on where it was. Results are used again only for
// the same content under the same Method, and what is stored does not depend on
// the number of workers or machines. The package knows nothing of the models:
// package daily supplies those. The folder is described in docs/reference/studies.md.
package study

import (
	"fmt"
	"io"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// Plan is a study that is ready to run.
type Plan struct {
	Dir    string   // where the results go
	Files  []string // in the order of the table; see Find
	Method Method
	// Workers is how many files or days are worked on at once. 0 uses every core.
	Workers int
	// Progress, if set, is called after each day and each file, one call at a time.
	// A terminal or a live notebook shows the progress in any case.
	Progress func(Progress)
}

// Method is what a study does to its files. Workers share it.
type Method interface {
	// Key identifies the settings and the code.
	Key() string
	// Fingerprint identifies the content of a file.
	Fingerprint(file string) (string, error)
	// Split reads a file, and hands over each day of each instrument as soon as it
	// is whole. It returns what the reader skipped or repaired.
	Split(file string, each func(Task)) (notes []string, err error)
	// Publish writes the Table, the Mean and the Figure of a study, and the tables of any analyses.
	Publish(*Results) error
}

// Task is one instrument on one date, read but not yet fitted.
type Task struct {
	Symbol, Date string
	// Fit returns the day's row, and a writer for the table of each model by name.
	Fit func() (Row, map[string]func(io.Writer) error)
}

// Progress tells how far a study has come.
type Progress struct {
	Files, FilesDone int
	Days             int   // dealt with so far, in files that fail later too
	Reused           int   // those of the days that were already stored
	File             *File // set if the call is for the end of a file
}

// String returns the counts as a phrase.
func (p Progress) String() string {
	text := fmt.Sprintf("%d of %s, %s", p.FilesDone, phrase.Count(p.Files, "file"), phrase.Count(p.Days, "day"))
	if p.Reused > 0 {
		text += fmt.Sprintf(" (%d already done)", p.Reused)
	}
	return text
}

// Run fits every day that is not stored yet, and publishes the results. A file
// that fails is no error: the Results name it. Only if every file fails in a folder
// that has earlier results is there an error.
func (p Plan) Run() (*Results, error) { return p.visitAndPublish((*run).fitMissing) }

// Merge publishes what RunShard has stored, and fits nothing. The Results name
// every file whose days are missing, or were fitted to other content or settings.
func (p Plan) Merge() (*Results, error) { return p.visitAndPublish((*run).checkStored) }

// RunShard fits one of n shares of the files, counted from 1, and returns how
// many of them failed. Shards may run at once, on machines that share the folder.
func (p Plan) RunShard(shard, n int) (failed int, err error) {
	if shard < 1 || shard > n {
		return 0, fmt.Errorf("there is no shard %d of %d; they count from 1", shard, n)
	}
	// Shards run at once, so none of them can be the one to finish moving a stage.
	if earlier, err := Open(p.Dir); err == nil && earlier.Stage != "" {
		return 0, fmt.Errorf("the last run in %s was stopped as it ended; run it again, or its merge, before any shard", p.Dir)
	}
	all := p.Files
	p.Files = nil
	for round := range slices.Chunk(all, n) {
		if shard <= len(round) {
			p.Files = append(p.Files, round[shard-1])
		}
	}
	if len(p.Files) == 0 {
		p.Files = all // With no share of its own, it only sees to it that the folder is a study's.
		return 0, p.begin()
	}
	if err := p.begin(); err != nil {
		return 0, err
	}
	return len(p.visitAll((*run).fitMissing)), nil
}

func (p Plan) visitAndPublish(visit visitor) (*Results, error) {
	if err := p.begin(); err != nil {
		return nil, err
	}
	return p.publish(p.visitAll(visit))
}
