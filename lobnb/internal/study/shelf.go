package study

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/atomicfile"
)

const (
	fileRecord = "file.json"
	dayRecord  = ".day.json"
)

// shelf is the folder of one file's results. A day's tables are written first,
// then its record. At the end of the file, one record replaces those of the days.
// Each write is a rename, so a kill leaves whole days and temporary files only.
type shelf struct {
	dir    string // the study's
	folder string // from there, with slashes
	origin origin
}

func newShelf(dir, name string, from origin) shelf {
	return shelf{dir, path.Join(daysFolder, mirror(name)), from}
}

func (s shelf) path(name string) string {
	return filepath.Join(s.dir, filepath.FromSlash(s.folder), name)
}

func tablePath(dir string, day Day, model string) string {
	return filepath.Join(dir, filepath.FromSlash(day.Path)+"."+model+".csv")
}

// stored returns the file's record, if it has this origin, and reports whether
// all its days are there.
func (s shelf) stored() (file File, whole bool) {
	r, ok := readRecord[File](s.path(fileRecord))
	if !ok || r.origin != s.origin {
		return File{}, false
	}
	return r.Result, r.Result.Error == "" && !slices.ContainsFunc(r.Result.Days, s.damaged)
}

func (s shelf) damaged(day Day) bool {
	for model := range day.Tables {
		if _, err := readTable(s.dir, day, model); err != nil {
			return true
		}
	}
	return false
}

func readTable(dir string, day Day, model string) ([]byte, error) {
	name := tablePath(dir, day, model)
	text, err := os.ReadFile(name)
	if err == nil && fmt.Sprintf("%x", sha256.Sum256(text)) != day.Tables[model] {
		return nil, fmt.Errorf("%s has changed since the study wrote it; run the study again", name)
	}
	return text, err
}

// storedDay looks for a day in its own record, and among those of the file's.
func (s shelf) storedDay(task Task, earlier []Day) (Day, bool) {
	if r, ok := readRecord[Day](s.path(dayName(task) + dayRecord)); ok && r.origin == s.origin && !s.damaged(r.Result) {
		return r.Result, true
	}
	if i, found := slices.BinarySearchFunc(earlier, Day{Symbol: task.Symbol, Date: task.Date}, compareDays); found && !s.damaged(earlier[i]) {
		return earlier[i], true
	}
	return Day{}, false
}

func (s shelf) storeDay(task Task) (Day, error) {
	row, tables := task.Fit()
	day := Day{task.Symbol, task.Date, row, path.Join(s.folder, dayName(task)), map[string]string{}}
	for model, write := range tables {
		hash := sha256.New()
		if err := atomicfile.Write(tablePath(s.dir, day, model), func(w io.Writer) error { return write(io.MultiWriter(w, hash)) }); err != nil {
			return day, err
		}
		day.Tables[model] = fmt.Sprintf("%x", hash.Sum(nil))
	}
	return day, writeRecord(s.path(dayName(task)+dayRecord), s.origin, day)
}

func (s shelf) finish(file File) error {
	if err := writeRecord(s.path(fileRecord), s.origin, file); err != nil {
		return err
	}
	return s.sweep(file)
}

// sweep removes the days' own records, and what earlier runs left.
func (s shelf) sweep(file File) error {
	wanted := map[string]bool{}
	for _, day := range file.Days {
		for model := range day.Tables {
			wanted[filepath.Base(tablePath(s.dir, day, model))] = true
		}
	}
	return removeFrom(s.path(""), func(name string) bool {
		return atomicfile.IsTemporary(name) || strings.HasSuffix(name, dayRecord) || tableName.MatchString(name) && !wanted[name]
	})
}

func removeFrom(dir string, unwanted func(name string) bool) error {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if !entry.IsDir() && unwanted(entry.Name()) {
			if failure := os.Remove(filepath.Join(dir, entry.Name())); !errors.Is(failure, fs.ErrNotExist) {
				err = cmp.Or(err, failure)
			}
		}
	}
	return err
}
