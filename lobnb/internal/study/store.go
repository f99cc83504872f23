package study

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/temporary"
)

const (
	fileRecord = "file.json"
	dayRecord  = ".day.json"
)

// store is the folder of one file's results. A day's tables are written first,
// then its record. At the end of the file, one record replaces those of the days.
// Each write is a rename, so a kill leaves whole days and temporary files only.
type store struct {
	dir    string // the study's, or its stage
	folder string // from there, with slashes
	origin origin
}

// newStore returns the file's own place in the study, unless that holds results of another origin.
func (p Plan) newStore(name string, from origin) (store, error) {
	inPlace := store{p.Dir, folderFor(name), from}
	staged := store{filepath.Join(p.Dir, p.stage()), folderFor(name), from}
	if inPlace.holdsOtherResults() {
		return staged, nil
	}
	// What was staged for other content must not be published in place of this.
	if exists(staged.path("")) {
		return inPlace, os.RemoveAll(staged.path(""))
	}
	return inPlace, nil
}

func (s store) holdsOtherResults() bool {
	entries, _ := os.ReadDir(s.path(""))
	return slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
		if entry.Name() != fileRecord && !strings.HasSuffix(entry.Name(), dayRecord) {
			return false
		}
		var r record[File] // a day's record reads as that of a file with no error
		text, err := os.ReadFile(s.path(entry.Name()))
		return err != nil || json.Unmarshal(text, &r) != nil || r.origin != s.origin && r.Result.Error == ""
	})
}

func (s store) path(name string) string {
	return filepath.Join(s.dir, filepath.FromSlash(s.folder), name)
}

func tablePath(dir string, day DayRecord, model string) string {
	return filepath.Join(dir, filepath.FromSlash(day.Path)+"."+model+".csv")
}

// stored returns the file's record, if it has this origin, and reports whether
// all its days are there.
func (s store) stored() (file File, whole bool) {
	r, ok := readRecord[File](s.path(fileRecord))
	if !ok || r.origin != s.origin {
		return File{}, false
	}
	return r.Result, r.Result.Error == "" && !slices.ContainsFunc(r.Result.Days, s.damaged)
}

func (s store) damaged(day DayRecord) bool {
	for model, sum := range day.Tables {
		if _, err := readTable(tablePath(s.dir, day, model), sum); err != nil {
			return true
		}
	}
	return false
}

func readTable(name, sum string) ([]byte, error) {
	text, err := os.ReadFile(name)
	if err == nil && fmt.Sprintf("%x", sha256.Sum256(text)) != sum {
		return nil, fmt.Errorf("%s has changed since the study wrote it; run the study again", name)
	}
	return text, err
}

// storedDay looks for a day in its own record, and then among the days of the file's earlier record.
func (s store) storedDay(task Task, earlier []DayRecord) (DayRecord, bool) {
	if r, ok := readRecord[DayRecord](s.path(dayName(task) + dayRecord)); ok && r.origin == s.origin && !s.damaged(r.Result) {
		return r.Result, true
	}
	if i, found := slices.BinarySearchFunc(earlier, DayRecord{Symbol: task.Symbol, Date: task.Date}, compareDays); found && !s.damaged(earlier[i]) {
		return earlier[i], true
	}
	return DayRecord{}, false
}

func (s store) storeDay(task Task) (DayRecord, error) {
	row, tables := task.Fit()
	day := DayRecord{task.Symbol, task.Date, row, path.Join(s.folder, dayName(task)), map[string]string{}}
	for model, write := range tables {
		hash := sha256.New()
		if err := atomicfile.Write(tablePath(s.dir, day, model), func(w io.Writer) error { return write(io.MultiWriter(w, hash)) }); err != nil {
			return day, err
		}
		day.Tables[model] = fmt.Sprintf("%x", hash.Sum(nil))
	}
	return day, writeRecord(s.path(dayName(task)+dayRecord), s.origin, day)
}

// finish records the end of a file. A failure never replaces a record with days.
func (s store) finish(file, earlier File) error {
	if file.Error != "" && len(earlier.Days) > 0 {
		return s.removeLeftovers(earlier)
	}
	if err := writeRecord(s.path(fileRecord), s.origin, file); err != nil {
		return err
	}
	return s.removeLeftovers(file)
}

// removeLeftovers removes the days' own records, and what earlier runs left.
func (s store) removeLeftovers(file File) error {
	wanted := map[string]bool{}
	for _, day := range file.Days {
		for model := range day.Tables {
			wanted[filepath.Base(tablePath(s.dir, day, model))] = true
		}
	}
	return removeFrom(s.path(""), func(name string) bool {
		return temporary.IsName(name) || strings.HasSuffix(name, dayRecord) || tableName.MatchString(name) && !wanted[name]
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

// folderFor returns the path from the study's folder to a file's results. It reads
// like the file's own, and no other file has it.
func folderFor(name string) string {
	parts := strings.Split(path.Clean(filepath.ToSlash(name)), "/")
	for i, part := range parts {
		switch part {
		case "":
			parts[i] = "%root"
		case "..":
			parts[i] = "%up"
		default:
			parts[i] = escape(part)
		}
	}
	return path.Join(daysFolder, path.Join(parts...))
}

func escape(part string) string {
	var b strings.Builder
	for valid := utf8.ValidString(part); part != ""; part = part[1:] {
		if c := part[0]; c == '%' || c == ':' || c < ' ' || c >= utf8.RuneSelf && !valid {
			fmt.Fprintf(&b, "%%%02X", c)
		} else {
			b.WriteByte(c)
		}
	}
	return b.String()
}

var (
	plainSymbol = regexp.MustCompile(`^[A-Z0-9][A-Z0-9._-]{0,63}$`)
	notPlain    = regexp.MustCompile(`[^A-Za-z0-9]+`)
	tableName   = regexp.MustCompile(`(\d{4}-\d\d-\d\d|undated)\.[a-z]+\.csv$`)
)

// dayName returns a file name for a day, without an ending. Symbols are the
// data's text, and some disks ignore case, so all but the plainest get a hash.
func dayName(task Task) string {
	symbol, date := task.Symbol, cmp.Or(task.Date, "undated")
	if symbol == "" {
		return date
	}
	if !plainSymbol.MatchString(symbol) {
		legible := notPlain.ReplaceAllString(symbol, "_")
		symbol = legible[:min(len(legible), 48)] + "+" + digest(symbol)[:12]
	}
	return symbol + "_" + date
}
