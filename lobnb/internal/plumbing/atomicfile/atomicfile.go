// Package atomicfile writes files by rename, so that a reader sees the old
// content or the new, and never a part. It never replaces an input of the program.
package atomicfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/temporary"
)

// Write replaces the file at path with what fill writes, creating its folder if
// need be. On an error the path is left as it was. A file that exists keeps its
// permissions, and a symbolic link is followed.
func Write(path string, fill func(io.Writer) error) error {
	path = tilde.Expand(path)
	if err := CheckNotInput(path); err != nil {
		return fmt.Errorf("%w; choose another name", err)
	}
	if err := write(path, fill); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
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
	f, err := temporary.FileIn(filepath.Dir(path), 0o666)
	if err != nil {
		return err
	}
	defer func() { _ = f.Discard() }() // gone already if all went well
	// The check comes again, since fill may have opened the file.
	if err := cmp.Or(fillAndSync(f.File, old, fill), f.Close(), CheckNotInput(path)); err != nil {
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
