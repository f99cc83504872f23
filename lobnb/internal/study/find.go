package study

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/filename"
)

// Find returns the files that some names stand for, in order and each once. A
// name is a file, a folder, which is searched to any depth, or a pattern of
// filepath.Match. Folders and patterns leave out hidden files and what a study
// wrote, and folders the notes beside the data. A folder of the parts of one table
// stands for itself. A name that stands for nothing is kept, for the study to report.
func Find(names ...string) []string {
	f := finder{seen: map[string]bool{}}
	for _, name := range names {
		name = tilde.Expand(name)
		matches := []string{name}
		if _, err := os.Lstat(name); err != nil {
			matches, _ = filepath.Glob(name)
			matches = slices.DeleteFunc(matches, func(match string) bool { return isHidden(match) && !isHidden(name) })
		}
		before := f.met
		for _, match := range matches {
			f.add(filepath.Clean(match), atomicfile.RealPath(match))
		}
		if f.met == before {
			f.addFile(name, name)
		}
	}
	return f.files
}

type finder struct {
	files []string
	seen  map[string]bool // by real path
	met   int             // how many files were come upon, even those seen before; a name that adds none matched nothing
}

func (f *finder) add(name, real string) {
	if isOutput(name) || f.seen[real] {
		f.met++
		return
	}
	if info, err := os.Stat(name); err != nil || !info.IsDir() {
		f.addFile(name, real)
		return
	}
	entries, err := os.ReadDir(name)
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return isHidden(e.Name()) || !e.IsDir() && !filename.MayBeData(e.Name()) })
	inParts := len(entries) > 1 && !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.IsDir() || !filename.IsPart(e.Name()) })
	if err != nil || inParts {
		f.addFile(name, real)
		return
	}
	f.seen[real] = true
	for _, entry := range entries {
		if inner := filepath.Join(name, entry.Name()); entry.Type()&os.ModeSymlink != 0 {
			f.add(inner, atomicfile.RealPath(inner))
		} else {
			f.add(inner, filepath.Join(real, entry.Name()))
		}
	}
}

func (f *finder) addFile(name, real string) {
	f.met++
	if !f.seen[real] {
		f.seen[real] = true
		f.files = append(f.files, name)
	}
}

func isHidden(name string) bool { return strings.HasPrefix(filepath.Base(name), ".") }

// isOutput reports whether a file or folder is one that a study wrote.
func isOutput(name string) bool {
	if !slices.Contains(ownNames, filepath.Base(name)) {
		return false
	}
	_, err := readManifest(filepath.Dir(name))
	return err == nil
}
