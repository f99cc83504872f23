// Package temporary makes every temporary file and folder, so that a program that is interrupted
// can remove them all.
package temporary

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// existing holds each temporary path, with its open file unless it is a folder.
var existing = struct {
	sync.Mutex
	paths map[string]*os.File
}{paths: map[string]*os.File{}}

const prefix, suffix = ".lobnb-", ".tmp"

// IsName reports whether a name is that of a file of FileIn, which a kill may have left behind.
func IsName(name string) bool {
	return strings.HasPrefix(name, prefix) && strings.HasSuffix(name, suffix)
}

// File is a temporary file.
type File struct{ *os.File }

// FileIn returns a new hidden file in a folder. Unless it is renamed, Discard removes it.
func FileIn(dir string, permissions os.FileMode) (File, error) {
	existing.Lock()
	defer existing.Unlock()
	path := filepath.Join(dir, prefix+rand.Text()+suffix)
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, permissions)
	if err == nil {
		existing.paths[path] = f
	}
	return File{f}, err
}

// Scratch returns a file that only this program needs, and must Discard.
func Scratch() (File, error) {
	f, err := FileIn(os.TempDir(), 0o600)
	if err != nil {
		return f, unwritable(err)
	}
	_ = os.Remove(f.Name()) // where an open file can be removed, not even a kill leaves it behind
	return f, nil
}

// Discard closes the file, if it is open, and removes it.
func (f File) Discard() error {
	_ = f.Close() // its content no longer matters
	return Remove(f.Name())
}

// Folder returns the path of a new private folder, which the caller must Remove.
func Folder() (string, error) {
	existing.Lock()
	defer existing.Unlock()
	path, err := os.MkdirTemp("", "lobnb-*")
	if err != nil {
		return "", unwritable(err)
	}
	existing.paths[path] = nil
	return path, nil
}

func unwritable(err error) error {
	return fmt.Errorf("making a temporary file (set TMPDIR to a writable folder): %w", err)
}

// Remove removes a temporary folder or file.
func Remove(path string) error {
	existing.Lock()
	defer existing.Unlock()
	delete(existing.paths, path)
	return os.RemoveAll(path)
}

// Abandon removes every temporary file and folder, for a program that is about to end on a signal.
// No other call to this package returns afterwards, so no new file appears and no failure is reported.
func Abandon() {
	existing.Lock()
	for path, f := range existing.paths {
		_ = f.Close() // Windows cannot remove an open file
		if os.RemoveAll(path) != nil {
			_ = os.RemoveAll(path) // a file was added to the folder meanwhile
		}
	}
}
