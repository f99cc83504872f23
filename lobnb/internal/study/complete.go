package study

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
)

// complete is the visitor that fits what is not stored. It tries a file that
// failed again, since the fault may have been the disk's or the network's.
func (r *run) complete(name string) (File, error) {
	before, _ := os.Stat(name)
	s, err := r.shelfOf(name)
	if err != nil {
		return File{}, err
	}
	file, whole := s.stored()
	if whole {
		r.tellDays(0, len(file.Days))
		return file, s.sweep(file)
	}
	if file, err = r.fit(s, name, file.Days); err != nil {
		return file, err
	}
	if after, _ := os.Stat(name); before != nil && (after == nil || after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime())) {
		file = failedFile(name, name+": it changed while it was being read; run the study again")
	}
	if err := s.finish(file); err != nil || file.Error == "" {
		return file, err
	}
	return file, errors.New(file.Error)
}

// fit returns an error only if results could not be stored. A bad file is one
// whose record has an Error.
func (r *run) fit(s shelf, name string, earlier []Day) (File, error) {
	var (
		mutex              sync.Mutex
		helpers            sync.WaitGroup
		days               []Day
		notes              []string
		fitErr, storingErr error
	)
	work := func(task Task) {
		var err error
		day, reused := s.storedDay(task, earlier)
		panicked := guarded(name, func() error {
			if reused {
				r.tellDays(0, 1)
			} else if day, err = s.storeDay(task); err == nil {
				r.tellDays(1, 0)
			}
			return nil
		})
		mutex.Lock()
		defer mutex.Unlock()
		days, fitErr, storingErr = append(days, day), cmp.Or(fitErr, panicked), cmp.Or(storingErr, err)
	}
	readErr := guarded(name, func() (err error) {
		notes, err = r.Method.Split(name, func(task Task) { r.share(&helpers, func() { work(task) }) })
		return err
	})
	helpers.Wait()
	slices.SortFunc(days, compareDays)
	if err := cmp.Or(readErr, fitErr, noneFitted(name, days)); err != nil {
		return failedFile(name, err.Error()), storingErr
	}
	return File{Source: sourceOf(name), Notes: notes, Days: days}, storingErr
}

// share gives work to an idle worker, or else does it, so that days never queue
// up in memory.
func (r *run) share(helpers *sync.WaitGroup, work func()) {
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

// guarded keeps a fault that one file brings out from stopping the rest.
func guarded(name string, work func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%s: a fault in lobnb: %v", name, fault)
		}
	}()
	return work()
}

func noneFitted(name string, days []Day) error {
	if len(days) == 0 {
		return fmt.Errorf("%s: it has no snapshots", name)
	}
	if slices.ContainsFunc(days, func(d Day) bool { return d.Problem == "" }) {
		return nil
	}
	longest := slices.MaxFunc(days, func(a, b Day) int { return a.Samples - b.Samples })
	return fmt.Errorf("%s: %s", name, longest.Problem)
}
