package study

import (
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/go-lob/lobnb/lobnb/internal/progress"
)

// run is one pass over a plan's files.
type run struct {
	Plan
	busy chan struct{} // holds a token for each worker at work

	mutex    sync.Mutex
	progress Progress
	bar      *progress.Task
}

// visitor returns the record of a file, or why the file has no results.
type visitor func(r *run, file string) (File, error)

// each visits every file, and returns the errors by file.
func (p Plan) each(visit visitor) map[string]string {
	if p.Workers <= 0 {
		p.Workers = runtime.GOMAXPROCS(0)
	}
	r := &run{Plan: p, busy: make(chan struct{}, p.Workers), progress: Progress{Files: len(p.Files)}}
	r.bar = progress.Start("Study")
	defer r.bar.End()
	failures := map[string]string{}
	var all sync.WaitGroup
	for _, name := range p.Files {
		r.busy <- struct{}{}
		all.Go(func() {
			defer func() { <-r.busy }()
			file, err := visit(r, name)
			if err != nil {
				file = failedFile(name, err.Error())
			}
			r.tell(&file, func(p *Progress) {
				if p.FilesDone++; err != nil {
					failures[name] = file.Error
				}
			})
		})
	}
	all.Wait()
	return failures
}

func (r *run) tell(file *File, update func(*Progress)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	update(&r.progress)
	r.bar.Report(int64(r.progress.FilesDone), int64(r.progress.Files), "files, "+count(r.progress.Days, "day"))
	if now := r.progress; r.Progress != nil {
		now.File = file
		r.Progress(now)
	}
}

func (r *run) tellDays(fitted, reused int) {
	r.tell(nil, func(p *Progress) { p.Days, p.Reused = p.Days+fitted+reused, p.Reused+reused })
}

func (r *run) shelfOf(name string) (shelf, error) {
	content, err := r.Method.Fingerprint(name)
	return newShelf(r.Dir, name, origin{digest(content), digest(r.Method.Key())}), err
}

// check is the visitor that only looks at what is stored.
func (r *run) check(name string) (File, error) {
	s, err := r.shelfOf(name)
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
	r.tellDays(0, len(file.Days))
	return file, nil
}
