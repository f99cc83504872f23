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
	temporary := filepath.Join(filepath.Dir(path), ".lobnb-"+rand.Text()+".tmp")
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(temporary) }() // gone already if all went well
	if err := errors.Join(fillAndSync(f, old, fill), f.Close()); err != nil {
		return err
	}
	return os.Rename(temporary, path)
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
