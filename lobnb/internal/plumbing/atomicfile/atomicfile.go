// Package atomicfile writes files by rename, so that a reader sees the old
// content or the new, and never a part.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// Write replaces the file at path with what fill writes, creating its folder if
// need be. On an error the path is left as it was. A file that exists keeps its
// permissions, and a symbolic link is followed.
func Write(path string, fill func(io.Writer) error) error {
	if err := write(path, fill); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// IsTemporary reports whether a name is that of a file that Write is filling, or
// left behind when its program was killed.
func IsTemporary(name string) bool {
	return strings.HasPrefix(name, ".lobnb-") && strings.HasSuffix(name, ".tmp")
}

// unfinished holds the temporary files that are being filled.
var unfinished = struct {
	sync.Mutex
	files map[*os.File]bool
}{files: map[*os.File]bool{}}

// Abandon removes the temporary file of every Write in progress, for a program
// that is about to end on a signal. No Write returns afterwards.
func Abandon() {
	unfinished.Lock() // for good, so that no new file appears and no failure is reported
	for f := range unfinished.files {
		_ = f.Close() // Windows cannot remove an open file
		_ = os.Remove(f.Name())
	}
}

func createTemporary(dir string) (*os.File, error) {
	unfinished.Lock()
	defer unfinished.Unlock()
	f, err := os.OpenFile(filepath.Join(dir, ".lobnb-"+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		unfinished.files[f] = true
	}
	return f, err
}

func discardTemporary(f *os.File) {
	_ = os.Remove(f.Name()) // gone already if all went well
	unfinished.Lock()
	defer unfinished.Unlock()
	delete(unfinished.files, f)
}

func write(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return errors.New("it is not an ordinary file")
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	f, err := createTemporary(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer discardTemporary(f)
	if err := errors.Join(fillAndSync(f, old, fill), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}

func fillAndSync(f *os.File, old fs.FileInfo, fill func(io.Writer) error) error {
	if old != nil {
		if err := f.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	buffered := bufio.NewWriterSize(f, 1<<16)
	if err := fill(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return f.Sync()
}
