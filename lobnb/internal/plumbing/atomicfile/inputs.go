package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// ErrInput is in the chain of every refusal to replace an input.
var ErrInput = errors.New("would overwrite the input")

// inputs holds the files that the program has taken as input, by their real paths.
var inputs = struct {
	sync.Mutex
	files map[string]fs.FileInfo
}{files: map[string]fs.FileInfo{}}

// Protect makes Write refuse to replace these files for as long as the program runs. It passes
// over pipes and missing files. The name of os.Stdin stands for the file behind it.
func Protect(names ...string) {
	for _, name := range names {
		info, err := os.Stat(name)
		if name == os.Stdin.Name() {
			info, err = os.Stdin.Stat() // not every system has a file of that name
		}
		if err == nil && (info.Mode().IsRegular() || info.IsDir()) {
			path := RealPath(name)
			inputs.Lock()
			inputs.files[path] = info
			inputs.Unlock()
		}
	}
}

// CheckNotInput returns an error if a path leads to a protected file, or to a folder that holds one.
func CheckNotInput(path string) error {
	target, err := os.Stat(path)
	if err != nil {
		return nil // there is nothing to replace
	}
	resolved := RealPath(path)
	folder := resolved + string(filepath.Separator)
	inputs.Lock()
	defer inputs.Unlock()
	for name, opened := range inputs.files {
		if name == resolved || strings.HasPrefix(name, folder) || isStill(name, opened, target) {
			return fmt.Errorf("saving to %s %w %s, which this program reads", path, ErrInput, name)
		}
	}
	return nil
}

// isStill reports whether the target is the file that was opened by a name. A new file may take
// over the identity of a deleted one, so it must also be unchanged, or still have that name.
func isStill(name string, opened, target fs.FileInfo) bool {
	if !os.SameFile(opened, target) {
		return false
	}
	now, err := os.Stat(name)
	return err == nil && os.SameFile(now, target) ||
		opened.ModTime().Equal(target.ModTime()) && opened.Size() == target.Size()
}

// RealPath returns the absolute path of a file with its links followed, as far as that can be told.
func RealPath(name string) string {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	if dir, err := os.Getwd(); err == nil && !filepath.IsAbs(name) {
		return filepath.Join(RealPath(dir), name)
	}
	return name
}
