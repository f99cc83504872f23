package study

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/ahead"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/internal/render/progress"
)

// run is one pass over a plan's files.
type run struct {
	Plan
	busy chan struct{} // holds a token for each worker at work

	mutex    sync.Mutex
	progress Progress
	bar      *progress.Task
}

// ballast is how many bytes a run holds and never touches. A day keeps so little memory alive that Go would
// otherwise collect garbage three times for each. Raising GOGC instead would multiply the memory of a large day.
const ballast = 16 << 20

// visitor returns the record of a file, or why the file has no results.
type visitor func(r *run, file string) (File, error)

// visitAll visits every file, and returns the errors by file.
func (p Plan) visitAll(visit visitor) map[string]string {
	if p.Workers <= 0 {
		p.Workers = runtime.GOMAXPROCS(0)
	}
	r := &run{Plan: p, busy: make(chan struct{}, p.Workers), progress: Progress{Files: len(p.Files)}}
	r.bar = progress.Start("Study")
	defer r.bar.End()
	failures := map[string]string{}
	defer runtime.KeepAlive(make([]byte, ballast))
	var all sync.WaitGroup
	for _, name := range p.Files {
		r.busy <- struct{}{}
		all.Go(func() {
			defer func() { <-r.busy }()
			defer ahead.Occupy()()
			file, err := visit(r, name)
			if err != nil {
				file = failedFile(name, err.Error())
			}
			r.report(&file, func(p *Progress) {
				p.FilesDone++
				if err != nil {
					failures[name] = file.Error
				}
			})
		})
	}
	all.Wait()
	return failures
}

// report updates the counts, and shows them.
func (r *run) report(file *File, update func(*Progress)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	update(&r.progress)
	r.bar.Report(int64(r.progress.FilesDone), int64(r.progress.Files), "files, "+phrase.Count(r.progress.Days, "day"))
	if now := r.progress; r.Progress != nil {
		now.File = file
		r.Progress(now)
	}
}

func (r *run) reportDays(fitted, reused int) {
	r.report(nil, func(p *Progress) { p.Days, p.Reused = p.Days+fitted+reused, p.Reused+reused })
}

func (r *run) storeOf(name string) (store, error) {
	content, err := r.Method.Fingerprint(name)
	if err != nil {
		return store{}, err
	}
	return r.newStore(name, origin{digest(content), digest(r.Method.Key())})
}

// checkStored is the visitor that only looks at what is stored.
func (r *run) checkStored(name string) (File, error) {
	s, err := r.storeOf(name)
	if err != nil {
		return File{}, err
	}
	file, whole := s.stored()
	switch {
	case file.Error != "":
		return file, errors.New(file.Error)
	case !whole:
		return file, fmt.Errorf("%s: missing: its days are not all stored for this content and these settings; run the study again", name)
	}
	r.reportDays(0, len(file.Days))
	return file, nil
}

// fitMissing is the visitor that fits what is not stored. It tries a file that
// failed again, since the fault may have been the disk's or the network's.
func (r *run) fitMissing(name string) (File, error) {
	before, _ := os.Stat(name)
	s, err := r.storeOf(name)
	if err != nil {
		return File{}, err
	}
	earlier, whole := s.stored()
	if whole {
		r.reportDays(0, len(earlier.Days))
		return earlier, s.removeLeftovers(earlier)
	}
	file, err := r.fit(s, name, earlier.Days)
	if err != nil {
		return file, err
	}
	if after, _ := os.Stat(name); before != nil && (after == nil || after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime())) {
		file = failedFile(name, name+": it changed while it was being read; run the study again")
	}
	if err := s.finish(file, earlier); err != nil || file.Error == "" {
		return file, err
	}
	return file, errors.New(file.Error)
}

// fit returns an error only if results could not be stored. A bad file is one
// whose record has an Error.
func (r *run) fit(s store, name string, earlier []DayRecord) (File, error) {
	var (
		mutex              sync.Mutex
		helpers            sync.WaitGroup
		days               []DayRecord
		notes              []string
		fitErr, storingErr error
	)
	work := func(task Task) {
		var err error
		day, reused := s.storedDay(task, earlier)
		panicked := recovering(name, func() error {
			if reused {
				r.reportDays(0, 1)
			} else if day, err = s.storeDay(task); err == nil {
				r.reportDays(1, 0)
			}
			return nil
		})
		mutex.Lock()
		defer mutex.Unlock()
		days = append(days, day)
		fitErr = cmp.Or(fitErr, panicked)
		storingErr = cmp.Or(storingErr, err)
	}
	readErr := recovering(name, func() (err error) {
		notes, err = r.Method.Split(name, func(task Task) { r.runOrDelegate(&helpers, func() { work(task) }) })
		return err
	})
	helpers.Wait()
	slices.SortFunc(days, compareDays)
	if err := cmp.Or(readErr, fitErr, noneFitted(name, days)); err != nil {
		return failedFile(name, err.Error()), storingErr
	}
	return File{Source: filepath.ToSlash(name), Notes: notes, Days: days}, storingErr
}

// runOrDelegate gives work to an idle worker, or else does it itself, so that days never
// queue up in memory.
func (r *run) runOrDelegate(helpers *sync.WaitGroup, work func()) {
	select {
	case r.busy <- struct{}{}:
		helpers.Go(func() {
			defer func() { <-r.busy }()
			work()
		})
	default:
		work()
	}
}

// recovering turns a panic into an error, so that one file cannot stop the rest.
func recovering(name string, work func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%s: a fault in lobnb: %v", name, fault)
		}
	}()
	return work()
}

func noneFitted(name string, days []DayRecord) error {
	if len(days) == 0 {
		return fmt.Errorf("%s: it has no snapshots", name)
	}
	if slices.ContainsFunc(days, func(d DayRecord) bool { return d.Problem == "" }) {
		return nil
	}
	longest := slices.MaxFunc(days, func(a, b DayRecord) int { return a.Samples - b.Samples })
	return fmt.Errorf("%s: %s", name, longest.Problem)
}
